"""EnableQtModules and check_qt in real builds."""

import re

import machine
from made_up_qt import make_qt
from projects import app

HAS_SQL = """#include <cstdio>
#include <QtCore/qglobal.h>
#ifdef QT_SQL_LIB
#include <qtsqlglobal.h>
#endif
int main() { std::printf("Qt %c, %s", qVersion()[0], QT_STRINGIFY(QT_SQL_LIB)); }
"""


def test_an_optional_module(project):
    """One that is missing adds nothing, and one that is there is usable."""
    check = "env.EnableQtModules" if project.host == "scons" else "conf.check_qt"
    project.setup = (
        f"assert not {check}(['Xml', 'Nonesuch'], mandatory=False)\n"
        f"assert {check}(['sql'], mandatory=False)"
    )
    project.write({"main.cpp": HAS_SQL}).declare(app("main.cpp", qt_modules="Sql"))
    log = project.check("Qt 5, 1", *(["-v"] if project.host == "waf" else []))
    assert "libQt5Sql.so" in log
    assert "Xml" not in log


def test_a_modules_name_asks_for_its_version_unless_one_is_set(project):
    project.qt, project.modules = None, ["Qt5Core"]
    project.write({"main.cpp": HAS_SQL}).declare(app("main.cpp")).check("Qt 5, QT_SQL_LIB")
    project.qt = 6
    project.declare(app("main.cpp")).check("Qt 6, QT_SQL_LIB")


def test_a_script_states_its_least_version(project):
    if project.host == "scons":
        project.setup = "print('found', env['QT_FULL_VERSION'])\n"
        project.setup += "env.Clone(QT_VERSION='5.99').EnableQtModules([])"
        log = project.declare().call(ok=False)
    else:
        project.setup = (
            "conf.check_cxx(header_name='QtGlobal', qt_modules='Core')\n"
            "print('found', conf.env.QT_FULL_VERSION)\n"
            "conf.check_qt('Core', version='5.99')"
        )
        log = project.declare().call("configure", ok=False)
    assert "found 5.15." in log
    assert "Qt 5.99 or newer is needed" in log


def test_one_environment_takes_one_qt(project):
    if project.host == "scons":
        project.setup = "env['QT_VERSION'] = 6\nenv.EnableQtModules(['Xml'])"
        log = project.declare().call(ok=False)
    else:
        project.setup = "conf.check_qt('Xml', version=6)"
        log = project.declare().call("configure", ok=False)
    assert re.search(r"has the Qt in \S+qt5, and cannot take that in \S+qt6", log)


def test_another_qt_on_the_library_path_is_not_linked(project, tmp_path):
    folder = str(make_qt(tmp_path / "other", "5.9.0") / "lib")  # no linker can read its library
    if project.host == "scons":
        project.setup = f"env.Prepend(LIBPATH=[{folder!r}])"
    else:
        project.setup = f"conf.env.LIBPATH = [{folder!r}]"
    project.write({"main.cpp": HAS_SQL}).declare(app("main.cpp")).check("Qt 5, QT_SQL_LIB")


def test_qfindtestdata_works_from_any_folder(project):
    project.root = project.root.with_name("my 'project'")
    project.out = project.root / "build"
    project.modules = ["testlib"]
    code = '#include <qtestcase.h>\nint main() { return QFINDTESTDATA("data.txt").isEmpty(); }'
    project.write({"tests/main.cpp": code, "tests/data.txt": ""}).declare(app("tests/main.cpp"))
    project.build()
    machine.run([project.out / "app"], cwd="/")


def test_a_visual_studio_project_gets_qts_folders_and_defines(scons):
    script = """env = Environment(tools=[], MSVC_VERSION='14.3', MSVS_VERSION='14.3', QT_VERSION=5,
    MSVC_USE_SCRIPT=False, CPPPATH=['mine'])
for tool in ('msvc', 'msvs', 'automoc'):
    env.Tool(tool)
env.EnableQtModules(['Xml'])
env.MSVSProject('app.vcxproj', srcs=['main.cpp'], buildtarget='app.exe', variant='Release',
    auto_build_solution=0)
assert env['CPPPATH'] == ['mine']
"""
    scons.write({"SConstruct": script, "main.cpp": ""}).call("app.vcxproj")
    text = (scons.root / "app.vcxproj").read_text()
    assert re.search("<NMakeIncludeSearchPath.*mine;.*QtXml", text)
    assert re.search("<NMakePreprocessorDefinitions.*QT_XML_LIB", text)
