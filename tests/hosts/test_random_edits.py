"""After seeded random edits, an incremental build gives what a clean one gives."""

import os
import random

from cxx import LAMP, PING, catalogue, form, header, main, qrc, source, when
from projects import Project, app


class Model:
    """A project in one of many states. `CHOICES` has the values of each part of a state."""

    CHOICES = ()

    def __init__(self, host):
        self.random = random.Random(os.environ.get("AUTOMOC_TEST_SEED", host))
        self.state = {part: values[0] for part, values in self.CHOICES}
        self.written = {}

    def edit(self, count):
        for part, values in self.random.sample(self.CHOICES, count):
            others = [value for value in values if value != self.state[part]]
            self.state[part] = self.random.choice(others)

    def apply(self, project):
        """Writes only what has changed, as an editor would."""
        files = self.files()
        before = self.written.get(project.root, {})
        project.write(dict.fromkeys(before.keys() - files.keys()))
        project.write({name: text for name, text in files.items() if before.get(name) != text})
        self.written[project.root] = files
        return project.declare(self.target())


class Classes(Model):
    CHOICES = (
        ("level", (1, 2)),
        ("prefix_level", (1, 2)),
        ("mode", ("fold", "unity", "separate")),
        ("autopch", ("prefix.h", False, True)),
        ("autounity", (False, True)),
        *((f"macro{n}", (True, False)) for n in range(3)),
        *((f"signal{n}", (False, True)) for n in range(3)),
        *((f"included{n}", (False, True)) for n in range(3)),
        *((f"home{n}", (f"s{n % 2}.cpp", f"s{1 - n % 2}.cpp")) for n in range(3)),
        *((f"stem{n}", (f"h{n}a", f"h{n}b")) for n in range(3)),
    )

    def files(self):
        state = self.state
        files = {
            "level.h": f"#define LEVEL {state['level']}\n",
            "prefix.h": '#pragma once\n#include <QObject>\n#include "prefix_level.h"\n',
            "prefix_level.h": f"#define PREFIX_LEVEL {state['prefix_level']}\n",
            "s0.cpp": "",
            "s1.cpp": "",
        }
        for number in range(3):
            name, stem = f"C{number}", state[f"stem{number}"]
            files[f"{stem}.h"] = self._header(number)
            tail = f'#include "moc_{stem}.cpp"' if state[f"included{number}"] else ""
            files[state[f"home{number}"]] += source(name, f"{stem}.h", tail)
        headers = [f"{state[f'stem{number}']}.h" for number in range(3)]
        shows_prefix = when("PREFIX_LEVEL > 1", 'static int shown = std::puts("prefix");')
        files["s0.cpp"] += main(*headers, "C0", "C1", "C2", tail=shows_prefix)
        return files

    def _header(self, number):
        if not self.state[f"macro{number}"]:
            return header(f"C{number}", macro="")
        body = when("LEVEL > 1", PING)
        if self.state[f"signal{number}"]:
            body += "\nsignals: void more();"
        return header(f"C{number}", body, '#include "level.h"')

    def target(self):
        state = self.state
        return app(
            "s0.cpp s1.cpp",
            automoc_compile=state["mode"],
            autopch=state["autopch"],
            autounity=state["autounity"],
        )


class OtherFiles(Model):
    """A file for each generator. Each can change, and most can go."""

    CHOICES = (
        ("form", ("one", "two", None)),
        ("word", ("one", "two")),
        ("embedded", ("word", "de.qm", "word de.qm glow.frag.qsb")),
        ("globbed", ("a", "a b", "b")),
        ("translation", ("eins", "zwei")),
        ("signal", ("dimmed", "lit", None)),
        ("property", ("int hour", "int minute", None)),
        ("tint", ("1.0", "0.5")),
        ("qml", ("Main", "Main parts/Dial", "parts/Dial")),
        ("qml_value", (1, 2)),
        ("uic_options", ((), ("--no-protection",))),
    )

    def files(self):
        state = self.state
        files = {
            "word": state["word"],
            "r.qrc": qrc(*state["embedded"].split()),
            "de.ts": catalogue(state["translation"]),
            "tint.glsl": f"#define TINT {state['tint']}\n",
            "glow.frag": (
                "#version 440\n#extension GL_GOOGLE_include_directive : require\n"
                '#include "tint.glsl"\nlayout(location = 0) out vec4 colour;\n'
                "void main() { colour = vec4(TINT); }\n"
            ),
            "main.cpp": "",
        }
        for name in state["globbed"].split():
            files[f"art/{name}.txt"] = name
        for name in state["qml"].split():
            files[f"{name}.qml"] = (
                f"import QtQml\nQtObject {{ property int n: {state['qml_value']} }}"
            )
        if state["form"]:
            files["panel.ui"] = form(state["form"])
            files["main.cpp"] += '#include "ui_panel.h"\n'
        if state["signal"]:
            files["org.example.Lamp.xml"] = LAMP.replace("dimmed", state["signal"])
            files["main.cpp"] += '#include "lamp_adaptor.h"\n'
        if state["property"]:
            files["clock.rep"] = f"class Clock\n{{\n    PROP({state['property']});\n}};\n"
            files["main.cpp"] += '#include "rep_clock_source.h"\n'
        return files

    def target(self):
        suffixes = (".cpp", ".qrc", ".ts", ".frag", ".qml", ".xml", ".rep")
        return app(
            [name for name in self.files() if name.endswith(suffixes)],
            autorcc_files={"/": ["art/*.txt"]},
            autouic_options=list(self.state["uic_options"]),
            autoqml_uri="Demo",
        )


def test_classes_prefix_headers_and_batches(project, tmp_path):
    model = Classes(project.host)
    for step in range(4):
        clean = Project(tmp_path / f"clean{step}", project.host)
        model.apply(clean).build()
        model.apply(project).check(clean.prints())
        model.edit(7)


def generated_files(model, project):
    project.qt, project.modules = 6, ["Qml", "Widgets", "DBus", "RemoteObjects"]
    model.apply(project).build_arguments()
    project.call("autogen")
    paths = [*project.generated(), *project.out.rglob("*.qm"), *project.out.rglob("*.qsb")]
    return {str(path.relative_to(project.out)): path.read_bytes() for path in paths}


def test_every_generator(project, tmp_path):
    model = OtherFiles(project.host)
    for step in range(5):
        clean = generated_files(model, Project(tmp_path / f"clean{step}", project.host))
        assert any(name.endswith("qrc_r.cpp") for name in clean)
        assert generated_files(model, project) == clean, model.state
        model.edit(5)
