"""QML modules, built and run. What planning alone decides is in core/test_qml_planning.py."""

import pytest

import machine
from cxx import qml_class, qml_main
from projects import Project, app, target

MAIN = """import QtQml 2.15
import "../pages"
import Demo.App 1.2
import Demo.Kit 1.0
import Demo.App 1.2 as App
Gauge {
    property QtObject local: Local {}
    property QtObject knob: Knob {}
    property QtObject home: Home {}
    property QtObject badge: Badge {}
    property string text: [
        level, local.level, knob.level, knob.size, home.text, badge.text,
        Math.min(Util.six(), App.Util.six()), Hand.objectName, Modes.Auto, "first"
    ].join(" ")
}
"""
THEME = """\ufeffpragma Singleton\r
import Demo.App 1.0\r
Gauge { property string name: "dark" + level }\r
"""
HAND = """QObject hand;
    hand.setObjectName("hand");
    qmlRegisterSingletonInstance("Demo.App", 1, 0, "Hand", &hand);
    QQmlEngine engine;"""
FILES = {
    "main.cpp": qml_main("Demo.App", "Main").replace("QQmlEngine engine;", HAND),
    "qml/Main.qml": MAIN,
    "qml/Theme.qml": THEME,
    "qml/Util.js": "function six() { return 6 }\n",
    # These two import nothing of their module.
    "pages/Home.qml": "import QtQml 2.15\nSecret { property string text: Theme.name + word }\n",
    "round badge.qml": 'import QtQml 2.15\nSecret { property string text: "badge" }\n',
    "größe/Secret.qml": 'import QtQml 2.15\nQtObject { property string word: "!" }\n',
    "include/gauge.h": '#include "wrapper.h"\n#include "modes.h"\n'
    + qml_class("Gauge", 1, "MY_ELEMENT"),
    "include/wrapper.h": "#define MY_ELEMENT QML_ELEMENT\n",
    "include/modes.h": "#pragma once\n#include <QtQml/qqml.h>\n"
    "namespace Modes { Q_NAMESPACE QML_ELEMENT enum Mode { Auto = 7 }; Q_ENUM_NS(Mode) }\n",
    "local.cpp": qml_class("Local", 2),
    "kit/dial.cpp": qml_class("Dial", 3),
    "kit/Knob.qml": "import Demo.Kit 1.0\nDial { property int size: 4 }\n",
}
APP = "main.cpp local.cpp include/gauge.h qml/Main.qml qml/Theme.qml qml/Util.js pages/Home.qml"
PER_FILE = {
    "round badge.qml": {"name": "Badge", "path": "badge.qml"},
    "größe/Secret.qml": {"internal": True},
}


def qml_project(folder, host, qt):
    project = Project(folder, host)
    project.qt, project.modules = qt, ["Qml"]
    project.env["QML_DISABLE_DISK_CACHE"] = "1"
    return project


@pytest.mark.parametrize(("host", "qt", "kind"), [("scons", 5, "shared"), ("waf", 6, "static")])
def test_a_module_with_folders_that_builds_on_a_librarys_module(tmp_path, host, qt, kind):
    project = qml_project(tmp_path, host, qt).write(FILES)
    if qt == 6:
        importing = "#include <QtQml/qqmlextensionplugin.h>\nQ_IMPORT_QML_PLUGIN(Demo_KitPlugin)\n"
        project.write({"main.cpp": FILES["main.cpp"] + importing})
    project.declare(
        target(
            "kit", "kit/dial.cpp kit/Knob.qml", kind, autoqml_uri="Demo.Kit", autoqml_prefix="/"
        ),
        app(
            APP, use=["kit"], autoqml_uri="Demo.App", autoqml_version="1.2", autoqml_files=PER_FILE
        ),
    )
    project.check("1 2 3 4 dark1! badge 6 hand 7 first")

    project.write({"qml/Main.qml": MAIN.replace("first", "edited")})
    log = project.check("1 2 3 4 dark1! badge 6 hand 7 edited")
    assert (log.moced, len(log.compiled)) == ([], 2)  # the bytecode, and the resource with the text

    project.write({"qml/Main.qml": MAIN.replace("Gauge {", "Gauge { )")})
    assert "qml/Main.qml:6" in project.build(ok=False)


def test_bindings_as_cxx_in_subfolders_that_see_the_modules_classes(tmp_path):
    project = qml_project(tmp_path, "scons", 6)
    part = "import QtQml\nDial { property int twice: 2 * level; property Other other: Other {} }\n"
    files = {
        "main.cpp": qml_main("Demo", "Main"),
        "dial.h": qml_class("Dial", 3),
        "Util.js": "function six() { return 6 }\n",
        "Main.qml": "import Demo\nPart {\n    property real more: twice * level\n"
        '    property string text: more + " " + other.six\n}\n',
        "a/Part.qml": part,
        "a/Other.qml": "import Demo\nDial { property int six: Util.six() }\n",
        "b/Unused.qml": "import Demo\nDial { property int square: level * level }\n",
    }
    project.write(files).declare(app(list(files), autoqml_uri="Demo", autoqml_compile="c++"))
    project.check("18 6")
    assert any("generate_Mul" in path.read_text() for path in project.generated("*.cpp"))

    # Any C++ for Main.qml rests on this property's type.
    project.write({"a/Part.qml": part.replace("int twice: 2 * level", "real twice: 0.5")})
    assert project.check("1.5 6").moced == []


@pytest.mark.parametrize(("host", "qt"), [("waf", 5), ("scons", 6)])
def test_a_plugin_is_loaded_where_it_is_built_and_where_it_is_installed(tmp_path, host, qt):
    project = qml_project(tmp_path / "project", host, qt)
    installed = tmp_path / "installed"
    files = {
        "dial.h": qml_class("Dial", 3),
        "dial.cpp": "",
        "Theme.qml": 'pragma Singleton\nimport Demo.Kit 1.0\nDial { property string name: "dark" }\n',
        "parts/Knob.qml": "import Demo.Kit 1.0\nDial { property string text: Theme.name + level }\n",
        "lib/Util.js": "function six() { return 6 }\n",
        "Six.qml": "import Demo.Kit 1.0 as Kit\nKit.Knob { objectName: Kit.Util.six() }\n",
    }
    project.write({**files, "main.cpp": qml_main("Demo.Kit", "Six")})
    kit = target("kit", list(files), "shared", autoqml_uri="Demo.Kit", autoqml_plugin=True)
    if host == "waf":
        kit.settings["install_path"] = f"{installed}/Demo/Kit"
    else:
        project.after = (
            f"files = env.Install('{installed}/Demo/Kit', env.PluginFiles(File('libkit.so')))\n"
            "Alias('install', files)"
        )
    project.declare(kit, app("main.cpp")).build("install")
    project.build()
    project.call("qmllint")

    def run_with(import_path):
        return machine.run([project.out / "app"], env={"QML2_IMPORT_PATH": str(import_path)})

    (in_build,) = project.out.glob("*kit*_autogen/qml")
    assert run_with(in_build) == "dark3\n"
    assert "is not installed" in run_with(tmp_path)
    names = sorted(path.name for path in (installed / "Demo/Kit").iterdir())
    assert names == ["Demo_Kit.qmltypes", "libkit.so", "qmldir"]
    (project.out / "libkit.so").unlink()
    assert run_with(installed) == "dark3\n"


def test_qmllint_finds_the_module_in_the_build_folder(waf):
    waf.qt, waf.modules = 6, ["Qml"]
    files = {"dial.h": qml_class("Dial", 3), "Knob.qml": "import Demo\nDial {}\n", "main.cpp": ""}
    waf.write(files).declare(app(list(files), autoqml_uri="Demo")).build_arguments()
    waf.write({"other/good.qml": 'import Demo\nKnob { objectName: "a" }\n'})
    waf.write({"other/bad.qml": "import Demo\nKnob { lost: 1 }\n"})
    waf.call("autogen")
    lint = [machine.need("/usr/lib/qt6/bin/qmllint"), "-I", "build/app_autogen/qml"]
    assert machine.run([*lint, "other/good.qml"], waf.root) == ""
    assert "lost" in machine.run([*lint, "other/bad.qml"], waf.root, ok=False)


def test_the_goal_qmllint_checks_every_module_and_compiles_nothing(project):
    project.qt, project.modules = 6, ["Qml"]
    kit = {
        "dial.h": qml_class("Dial", 3),
        "kit.cpp": "",
        "my parts/Knob.qml": "import Kit\nDial {}\n",
        "pages/Home.qml": "import QtQml\nKnob { objectName: Theme.name }\n",
        "Theme.qml": "pragma Singleton\nimport QtQml\nQtObject { property string name }\n",
    }
    project.write({**kit, "main.cpp": "", "Main.qml": "import Kit\nKnob { enabled: 1 }\n"})
    moved = {"my parts/*": {"path": "parts/"}}
    project.declare(
        target("kit", list(kit), "static", autoqml_uri="Kit", autoqml_files=moved),
        app("main.cpp Main.qml", use=["kit"], autoqml_uri="Demo"),
    ).build_arguments()
    log = project.call("qmllint", ok=False)
    assert "qmllint found faults in Demo" in log
    assert "Main.qml:2:8" in log
    project.write({"Main.qml": 'import Kit\nKnob { objectName: "a" }\n'})
    assert project.call("qmllint").compiled == []


def test_a_class_that_qml_would_lack_stops_the_build(waf):
    waf.qt, waf.modules = 6, ["Qml"]
    named = "QML_NAMED_ELEMENT(Dial)"
    waf.write({"a.h": qml_class("A", 1, named), "b.h": qml_class("B", 2, named), "main.cpp": ""})
    waf.declare(app("main.cpp a.h b.h", autoqml_uri="Demo")).build_arguments()
    assert "QML would know only one of them" in waf.call("autogen", ok=False)

    waf.write({"b.h": qml_class("B", 2, "QML_ELEMENT QML_ADDED_IN_VERSION(2, 1)")})
    assert "Set AUTOQML_VERSION to '2.1'" in waf.call("autogen", ok=False)
    waf.declare(app("main.cpp a.h b.h", autoqml_uri="Demo", autoqml_version="2.1")).call("autogen")
