import os
import re

import pytest

import machine
from automoc_core.base.names import digest
from cxx import PING, form, header, inline, pair, when
from made_up_qt import find


class Folder:
    def __init__(self, root):
        self.root, self.build = root, root / "build"
        self.outfile = self.build / "app_automoc.cpp"
        self.moc = machine.qt_tool("moc", 5)

    def write(self, files):
        machine.write(self.root, files)
        return self

    def request(self, sources, defines="", includes="", flags="", before=""):
        def paths(names):
            return ";".join(str(self.root / name) for name in names.split())

        values = {
            "SOURCES": paths(sources),
            "MOC_COMPILE_DEFINITIONS": defines,
            "MOC_DEFINITIONS": flags,
            "MOC_INCLUDES": paths(includes),
            "CMAKE_INCLUDE_DIRECTORIES_PROJECT_BEFORE": before,
            "CMAKE_BINARY_DIR": self.build,
            "CMAKE_SOURCE_DIR": self.root / "src",
        }
        text = "".join(f"{key}:\n{value}\n" for key, value in values.items())
        return self.write({f"build/{self.outfile.name}.files": text})

    def run(self, *more, ok=True, **env):
        return machine.run(
            [
                machine.need("automoc4"),
                self.outfile,
                self.root,
                self.build,
                self.moc,
                "cmake",
                *more,
            ],
            env=env,
            ok=ok,
        )

    def generated(self):
        return sorted(line.removeprefix("Generating ") for line in self.run().splitlines())

    def text(self, name):
        return (self.build / name).read_text()


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def test_usage_and_version():
    command = machine.need("automoc4")
    assert machine.run([command, "--version"]) == "automoc4 0.9.89\n"
    assert machine.run([command, "--help"]) == machine.run([command, "a", "b"], ok=False)


@pytest.mark.parametrize("qt", [4, 5, 6])
def test_the_originals_rules(folder, qt):
    folder.moc = machine.qt4() / "bin/moc" if qt == 4 else machine.qt_tool("moc", qt)
    folder.write(
        {
            **pair("A", "a"),
            "a_p.h": header("APrivate"),
            **pair("B", "b", tail='#include "b.moc"\n#include "sub/moc_near.cpp"'),
            "b_p.h": header("Ignored"),
            "near.h": header("Near"),
            "sub/near.h": header("Far"),
            "c.cpp": inline("C") + '#include "any.moc"',
            "gadget.h": header("Gadget", macro="Q_GADGET"),
            "gadget.cpp": '/*\n#include "gadget.moc"\n*/',
            "comment.h": "/*\nQ_OBJECT\n*/",
            "comment.cpp": "int a;",
            "listed.h": "",
        }
    )
    folder.request(
        "a.cpp b.cpp c.cpp gadget.cpp comment.cpp listed.h b.h notes.txt", defines="ONE;TWO=2"
    )
    gadget = f"moc_gadget_{digest(str(folder.root / 'gadget.h'))}.cpp"
    assert folder.generated() == [
        "any.moc",
        "b.moc",
        "moc_a.cpp",
        "moc_a_p.cpp",
        gadget,
        "moc_listed.cpp",
        "sub/moc_near.cpp",
    ]
    includes = [
        f'#include "{name}"' for name in ("moc_a.cpp", "moc_a_p.cpp", gadget, "moc_listed.cpp")
    ]
    assert folder.outfile.read_text().splitlines()[1:] == ["-DONE -DTWO=2", "*/", *includes]
    for name, owner in (("b.moc", "B"), ("any.moc", "C"), ("sub/moc_near.cpp", "Near")):
        assert f"{owner}::staticMetaObject" in folder.text(name)
    assert folder.generated() == []


def test_it_reruns_when_it_must_and_writes_only_what_differs(folder):
    folder.write(
        {
            **pair("A", "a", when("LEVEL > 1", PING), top="#include <level.h>"),
            "one/level.h": "#define LEVEL 1",
            "two/level.h": "#define LEVEL 1",
        }
    )
    folder.request("a.cpp", includes="one").run()
    times = [path.stat().st_mtime_ns for path in (folder.outfile, folder.build / "moc_a.cpp")]
    assert folder.request("a.cpp", includes="two").generated() == ["moc_a.cpp"]
    folder.moc = machine.script(folder.root / "moc", f'exec {folder.moc} "$@"')
    assert folder.generated() == ["moc_a.cpp"]
    assert [
        path.stat().st_mtime_ns for path in (folder.outfile, folder.build / "moc_a.cpp")
    ] == times
    folder.write({"two/level.h": "#define LEVEL 2"}).run("--touch")
    assert "ping" in folder.text("moc_a.cpp")
    assert (
        times[0]
        < folder.outfile.stat().st_mtime_ns
        < os.stat(f"{folder.outfile}.files").st_mtime_ns
    )
    folder.outfile.unlink()
    assert folder.generated() == ["moc_a.cpp"]


def test_same_named_headers_in_one_target_and_in_two(folder):
    folder.write({**pair("L", "l/i"), **pair("R", "r/i"), **pair("O", "o/i")})
    first = folder.request("l/i.cpp r/i.cpp").generated()
    folder.outfile = folder.build / "other_automoc.cpp"
    names = {*first, *folder.request("o/i.cpp").generated()}
    assert sorted(
        owner
        for name in names
        for owner in "LRO"
        if f" {owner}::staticMetaObject" in folder.text(name)
    ) == [
        "L",
        "O",
        "R",
    ]


def test_flags_verbose_and_color(folder):
    folder.write(pair("A", "a")).request(
        "a.cpp x.txt",
        flags="-Wall -DX",
        includes="other src/a build/b K.framework/Headers",
        before="ON",
    )
    log = folder.run(VERBOSE="0", CLICOLOR_FORCE="1").replace(str(folder.root), "")
    assert "-DX -I/build/b -I/src/a -I/other -I/K.framework/Headers -F " in log
    assert "\033[1mGenerating /build/moc_a.cpp from /a.h" in log
    assert "ignoring /x.txt" in log
    assert "-Wall" not in log
    folder.outfile.unlink()
    assert folder.run(COLOR="OFF", CLICOLOR_FORCE="1") == "Generating moc_a.cpp\n"


def test_files_as_windows_saves_them_short_and_malformed(folder):
    path = folder.write(pair("A", "a")).request("a.cpp").build / "app_automoc.cpp.files"
    text = path.read_text()
    path.write_bytes(b"\xef\xbb\xbf" + text.replace("\n", "\r\n").encode())
    assert folder.generated() == ["moc_a.cpp"]
    path.write_text(text.replace("MOC_INCLUDES", "OTHER"))
    assert f"{path}:7: error: expected 'MOC_INCLUDES:'" in folder.run(ok=False)
    path.write_text(f"SOURCES:\n{folder.root}/gone.cpp\n")
    assert "warning: this source is empty or missing" in folder.run()
    assert "enum" in folder.outfile.read_text()
    path.unlink()
    assert "cannot read" in folder.run(ok=False)


def test_failures(folder):
    folder.write({**pair("A", "a"), **pair("B", "b", tail='#include "moc_gone.cpp"')}).request(
        "a.cpp b.cpp"
    )
    assert "b.cpp:3: error:" in folder.run(ok=False)
    assert not (folder.build / "moc_a.cpp").exists()
    folder.write(pair("B", "b")).run()
    before = folder.outfile.stat().st_mtime_ns
    folder.write(
        {"a.h": header("A", "class N : public QObject { Q_OBJECT };"), "b.h": header("B", PING)}
    )
    assert "a.h:9: error: moc:" in folder.run(ok=False)
    assert not (folder.build / "moc_a.cpp").exists()
    assert "ping" in folder.text("moc_b.cpp")
    assert folder.outfile.stat().st_mtime_ns == before
    folder.write(pair("A", "a")).run()
    assert folder.outfile.stat().st_mtime_ns > before
    folder.moc = "/nowhere/moc"
    assert "cannot start /nowhere/moc" in folder.run(ok=False)


def test_moc_a_dot_moc_stands_for_the_header(folder):
    folder.write({"a.h": header("A"), "b.cpp": inline("B") + '#include "moc_a.moc"'})
    folder.request("b.cpp")
    assert folder.generated() == ["moc_a.moc"]
    assert "A::staticMetaObject" in folder.text("moc_a.moc")


def test_the_moc_of_qt4_gets_the_systems_include_folder(folder):
    folder.moc = machine.qt4() / "bin/moc"
    folder.write(pair("A", "a", when("defined(_ELF_H)", PING), top="#include <elf.h>"))
    folder.request("a.cpp", includes="/usr/include")
    assert folder.generated() == ["moc_a.cpp"]
    assert "A::ping()" in folder.text("moc_a.cpp")


def test_a_ui_header_counts_if_it_is_written_by_hand(folder):
    top = '#include "ui_options.h"\n#include "ui_panel.h"'
    folder.write({**pair("A", "a", when("WITH_PING", PING), top=top), "ui_options.h": ""})
    folder.write({"p.ui": form()}).request("a.cpp", includes="build").run()
    machine.run([machine.qt_tool("uic"), "p.ui", "-o", "build/ui_panel.h"], folder.root)
    assert folder.generated() == []
    assert folder.write({"ui_options.h": "#define WITH_PING 1"}).generated() == ["moc_a.cpp"]
    assert "A::ping()" in folder.text("moc_a.cpp")


CLASS = "#include <QObject>\nclass A : public QObject {%sQ_OBJECT };\n"


@pytest.mark.parametrize(
    ("source", "code", "before_macro", "gives_way"),
    [
        ("a.cpp", "int a;", "\n  ", False),
        ("a.cpp", "int a;", "\r\n", False),
        ("a.cpp", "int a;", " ", True),
        ("a.cpp", "int a;", "\npublic: ", True),
        ("a.impl.cpp", "int a;", "\n", True),
        ("a.cpp", '/*\n#include "a.moc"\n*/', "\n", True),
    ],
)
def test_only_what_the_original_overlooked_gives_way(folder, source, code, before_macro, gives_way):
    folder.write({source: code, source.replace(".cpp", ".h"): CLASS % before_macro})
    (name,) = folder.request(source).generated()
    assert ("weak" in folder.text(name)) == gives_way
    assert (name == "moc_" + source) != gives_way


def test_an_include_in_a_source_that_the_original_dropped_may_come_from_elsewhere(folder):
    folder.write({"a.impl.cpp": '#include "moc_far.cpp"'})
    assert folder.request("a.impl.cpp").generated() == []


OVERLOOKED = """#include <QtCore/QObject>
namespace n { class A : public QObject { Q_OBJECT
#if QT_VERSION >= 0x050000
    Q_PLUGIN_METADATA(IID "a")
#endif
Q_SIGNALS:
    void ping(int) const;
    QList<int> *ask(const QString &);
}; }
"""


@pytest.mark.parametrize("major", [4, 5, 6])
def test_each_definition_that_gives_way_is_weak(folder, major):
    """nm is the judge, so that a moc which defines more cannot go unnoticed."""
    qt = find({"QTDIR": machine.qt4()} if major == 4 else os.environ, major)
    folder.moc = machine.qt4() / "bin/moc" if major == 4 else machine.qt_tool("moc", major)
    folder.write({"a.h": OVERLOOKED, "a.cpp": "int a;"})
    folder.request("a.cpp", includes=qt.headers).run()
    flags = ["-std=c++11" if major == 4 else "-std=c++17", "-fPIC", "-isystem", qt.headers]
    machine.run(["g++", *flags, "-c", folder.outfile, "-o", "a.o"], folder.root)
    symbols = machine.run(["nm", "-gC", "--defined-only", "a.o"], folder.root)
    assert "W n::A::ping(int) const" in symbols
    assert re.findall(r"(?m)^\w+ [^WVu] .*", symbols) == []


def test_a_state_file_that_is_old_or_damaged_costs_only_a_run(folder):
    folder.write(pair("A", "a")).request("a.cpp").run()
    for state in ('{\n"moc_a.cpp": [\n"0123",\n"4567"\n]\n}', '{"moc_a.cpp": 1}', "[]", "{"):
        folder.write({"build/app_automoc.cpp.state": state})
        assert folder.generated() == ["moc_a.cpp"]
    assert folder.generated() == []
