"""D-Bus, shaders, translations, and resources that are big or have no .qrc."""

import random

import machine
from cxx import LAMP, catalogue, form, main, prints_resource, qrc
from projects import app, target

SHADER = (
    '#version 440\n#extension GL_GOOGLE_include_directive : require\n#include "tint.glsl"\n'
    "layout(location = 0) out vec4 colour;\nvoid main() { colour = vec4(TINT); }\n"
)


def autogen(project, ok=True):
    project.build_arguments()
    return project.call("autogen", ok=ok)


def test_dbus_by_qmakes_and_cmakes_names(project):
    project.modules = ["DBus"]
    code = main("lamp_adaptor.h", "lampinterface.h", "LampAdaptor", "OrgExampleLampInterface")
    project.write({"org.example.Lamp.xml": LAMP, "main.cpp": code}).declare(
        app("main.cpp org.example.Lamp.xml")
    )
    project.build()
    assert "LampAdaptor(dimmed)" in project.prints()
    assert project.prints().endswith(" OrgExampleLampInterface(dimmed)")
    assert "org.example.Lamp.xml:1: error" in project.write(
        {"org.example.Lamp.xml": LAMP[:-9]}
    ).build(ok=False)


def test_a_shader_follows_its_includes(project):
    project.qt = 6
    project.write(
        {
            "a.frag": SHADER,
            "tint.glsl": "#define TINT 1.0\n",
            "r.qrc": qrc("a.frag.qsb"),
            "main.cpp": "",
        }
    )
    autogen(project.declare(app("main.cpp a.frag r.qrc")))
    assert autogen(project).idle
    written = autogen(project.write({"tint.glsl": "#define TINT 0.5\n"})).written
    assert {"a.frag.qsb", "qrc_r.cpp"} <= {path.name for path in written}
    assert "a.frag:5: error: qsb" in autogen(project.write({"tint.glsl": "\n"}), ok=False)


def test_lupdate_runs_only_when_asked(project):
    code = '#include <QObject>\n#include "ui_p.h"\nQString text = QObject::tr("from a source");\n'
    project.write({"de.ts": catalogue("hallo"), "a.cpp": code, "p.ui": form("from a form")})
    autogen(project.declare(app("a.cpp de.ts", autolupdate_options="-no-obsolete")))
    assert (project.root / "de.ts").read_text() == catalogue("hallo")
    project.call("lupdate")
    text = (project.root / "de.ts").read_text()
    assert ["from a source" in text, "from a form" in text, "hallo" in text] == [True, True, False]


def test_files_with_no_qrc_in_a_static_library_and_a_big_resource(project):
    blob = b"big" + b'\0?\\"' + random.Random(1).randbytes(400_000)
    files = {"art/one.txt": "one", "blob": blob, "r.qrc": qrc("blob"), "kit.cpp": ""}
    same = '\nstatic bool same() { QFile a(":/blob"), b(FILE); a.open(a.ReadOnly); b.open(b.ReadOnly);\n'
    same += 'return a.readAll() == b.readAll(); }\nstruct End { ~End() { std::puts(same() ? "same" : "other"); } };'
    code = prints_resource("icons/art/one.txt", "blob").replace(
        "int main() {", same + "\nint main() { End end;"
    )
    kit = target("kit", "kit.cpp", "static", autorcc_files={"/icons": "art/*.txt"})
    program = app("main.cpp r.qrc", use=["kit"], flags=["-flto"])
    project.write({**files, "main.cpp": code.replace("FILE", f'"{project.root}/blob"')}).declare(
        kit, program
    )
    project.check("one big same")
    assert project.generated("qrc_r.cpp")[0].stat().st_size < 3.5 * len(
        blob
    )  # rcc's own array takes 5 times


def test_any_other_tool_is_one_call_away(project):
    call = "env.QtTool" if project.host == "scons" else "bld.qt_tool"
    project.before = f"print('tool:', {call}('lconvert'))"
    path = project.declare().build().partition("tool: ")[2].split()[0]
    assert "lconvert" in machine.run([path, "-help"])
    project.before = f"{call}('nosuch')"
    assert "found no nosuch" in project.declare().build(ok=False)


def test_lupdate_reads_linked_libraries_and_embedded_scripts(project):
    files = {
        "de.ts": catalogue("hallo"),
        "a.cpp": 'auto text = QObject::tr("from the program");\n',
        "kit.cpp": 'auto text = QObject::tr("from a library");\n',
        "r.qrc": qrc("Page.qml"),
        "Page.qml": 'import QtQml 2.0\nQtObject { property string text: qsTr("from QML") }\n',
    }
    kit = target("kit", "kit.cpp", "static")
    project.write(files).declare(kit, app("a.cpp r.qrc de.ts", use=["kit"])).build_arguments()
    project.call("lupdate")
    text = (project.root / "de.ts").read_text()
    assert all(words in text for words in ("from the program", "from a library", "from QML"))


def test_lupdate_that_cannot_read_a_file_changes_nothing(project):
    files = {
        "de.ts": catalogue("hallo"),
        "a.cpp": "",
        "r.qrc": qrc("Page.qml"),
        "Page.qml": "Item {",
    }
    project.write(files).declare(app("a.cpp r.qrc de.ts")).build_arguments()
    assert "Page.qml:1" in project.call("lupdate", ok=False)
    assert (project.root / "de.ts").read_text() == catalogue("hallo")


def test_resources_of_one_name_in_a_static_and_a_shared_library(project):
    files = {"main.cpp": prints_resource("one", "two")}
    for name in ("one", "two"):
        files |= {f"{name}/res.qrc": qrc(name), f"{name}/{name}": name, f"{name}/kit.cpp": ""}
    libraries = [
        target("first", "one/kit.cpp one/res.qrc", "static"),
        target("second", "two/kit.cpp two/res.qrc", "shared"),
    ]
    program = app("main.cpp", use=["first", "second"])
    project.write(files).declare(*libraries, program).check("one two")
    project.write({"two/res.qrc": qrc("one"), "two/one": "other"})
    assert ":/one" in project.build(ok=False)


def test_a_remote_object_gets_moc(project):
    project.qt, project.modules = 6, ["RemoteObjects"]
    files = {
        "clock.rep": "class Clock\n{\n    SIGNAL(rang());\n};\n",
        "main.cpp": main("rep_clock_source.h", "ClockSource"),
    }
    project.write(files).declare(app("main.cpp clock.rep")).build()
    assert project.prints().startswith("ClockSource(rang)[Clock]")
