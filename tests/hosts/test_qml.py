import pytest

import machine
from cxx import header, qml_class, qml_main
from projects import Project, app, target

MAIN = """import QtQml 2.15
import Demo.App 1.0
import Demo.Kit 1.0
Gauge {
    property QtObject local: Local {}
    property QtObject knob: Knob {}
    property string text: [level, local.level, knob.level, knob.size, Theme.name, "first"].join(" ")
}
"""
FILES = {
    "main.cpp": qml_main("Demo.App", "Main"),
    "qml/Main.qml": MAIN,
    "qml/Theme.qml": '\ufeffpragma Singleton\r\nimport QtQml 2.15\r\nQtObject { property string name: "dark" }\r\n',
    "include/gauge.h": '#include "wrapper.h"\n' + qml_class("Gauge", 1, "MY_ELEMENT"),
    "include/wrapper.h": "#define MY_ELEMENT QML_ELEMENT\n",
    "local.cpp": qml_class("Local", 2),
    "kit/dial.cpp": qml_class("Dial", 3),
    "kit/Knob.qml": "import Demo.Kit 1.0\nDial { property int size: 4 }\n",
}
APP = "main.cpp local.cpp include/gauge.h qml/Main.qml qml/Theme.qml"


@pytest.mark.parametrize(("host", "qt", "kind"), [("scons", 5, "shared"), ("waf", 6, "static")])
def test_a_module_that_builds_on_a_librarys_module(tmp_path, host, qt, kind):
    project = Project(tmp_path, host)
    project.qt, project.modules = qt, ["Qml"]
    kit = target("kit", "kit/dial.cpp kit/Knob.qml", kind, autoqml_uri="Demo.Kit")
    project.write(FILES).declare(kit, app(APP, use=["kit"], autoqml_uri="Demo.App")).check(
        "1 2 3 4 dark first"
    )
    log = project.write({"qml/Main.qml": MAIN.replace("first", "edited")}).check(
        "1 2 3 4 dark edited"
    )
    assert (log.moced, len(log.compiled)) == ([], 2)  # the bytecode, and the resource with the text
    assert "qml/Main.qml:4" in project.write(
        {"qml/Main.qml": MAIN.replace("Gauge {", "Gauge { )")}
    ).build(ok=False)


def test_qmllint_finds_the_module_in_the_build_folder(waf):
    waf.qt, waf.modules = 6, ["Qml"]
    use = "import Demo\nKnob {{ {0}: 1 }}\n"
    files = {"dial.h": qml_class("Dial", 3), "Knob.qml": "import Demo\nDial {}\n", "main.cpp": ""}
    waf.write(
        {
            **files,
            "other/good.qml": use.format("objectName").replace("1", '"a"'),
            "other/bad.qml": use.format("lost"),
        }
    )
    waf.declare(app(list(files), autoqml_uri="Demo")).build_arguments()
    waf.call("autogen")
    lint = [machine.need("/usr/lib/qt6/bin/qmllint"), "-I", "build/app_autogen/qml"]
    assert machine.run([*lint, "other/good.qml"], waf.root) == ""
    assert "lost" in machine.run([*lint, "other/bad.qml"], waf.root, ok=None)


def test_a_missing_uri_and_a_wrong_one(project):
    project.modules = ["Qml"]
    project.write(
        {"a.h": header("A", "QML_ELEMENT", "#include <QtQml/qqml.h>"), "a.cpp": "", "A.qml": ""}
    )
    project.declare(app("a.cpp a.h")).build_arguments()
    assert "a.h:9: warning: QML will not know this class" in project.call("autogen")
    assert "warning" not in project.declare(app("a.cpp a.h", autoqml_uri=False)).call("autogen")
    log = project.declare(app("a.cpp A.qml")).call("autogen", ok=False)
    assert "A.qml:1: error: this file is listed, but its target is no QML module" in log
    log = project.declare(app("a.cpp", autoqml_uri="my-app")).call("autogen", ok=False)
    assert "AUTOQML_URI is 'my-app', but must be names" in log
