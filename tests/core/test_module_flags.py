"""What a module brings to a compile and a link."""

import os

import pytest

import machine
import qmake
from automoc_core.base.diagnostics import AutomocError
from automoc_core.qt.build_flags import build_flags, defines_for_tests, standard_flags
from made_up_qt import add_module, compiler_flags, flags_for, make_qt

pytestmark = pytest.mark.unix  # it reads Linux's Qts


def names(libraries):
    return [os.path.basename(library) for library in libraries]


@pytest.mark.parametrize(("program", "major"), [("/usr/lib/qt5/bin/qmake", 5), ("qmake6", 6)])
@pytest.mark.parametrize("module", ["widgets", "testlib", "dbus", "quick", "gui-private"])
def test_real_modules_get_what_qmake_gives(program, major, module):
    program = machine.need(program)
    assert qmake.differences(program, module, qmake.environs(program), major) == []


def test_needs_come_from_main_headers_where_there_are_no_pri_files(tmp_path):
    files = {
        "include/QtGui/QtGuiDepends": "#include <QtCore/QtCore>",
        "include/QtWidgets/QtWidgetsDepends": "#include <QtCore/QtCore>\n#include <QtGui/QtGui>",
        "lib/libQt6Gui.so": "",
        "lib/libQt6Widgets.so": "",
    }
    machine.write(make_qt(tmp_path), files)
    flags = flags_for(tmp_path, "Widgets")
    paths = [f"{tmp_path}/lib/libQt6{name}.so" for name in ("Widgets", "Gui", "Core")]
    assert flags.libraries == [*paths, "pthread"]
    assert {f"-isystem{tmp_path}/include/QtGui", "-fPIC"} <= set(flags.compile)
    assert flags.run_path == [f"{tmp_path}/lib"]


def test_a_module_of_headers_only_has_no_library(tmp_path):
    add_module(make_qt(tmp_path), "QmlIntegration", library="", depends="core")
    add_module(tmp_path, "Qml", depends="core qmlintegration")
    flags = flags_for(tmp_path, "Qml")
    assert names(flags.libraries) == ["libQt6Qml.so", "libQt6Core.so", "pthread"]
    assert f"{tmp_path}/include/QtQmlIntegration" in flags.includes


@pytest.mark.parametrize("spelling", ["QuickPrivate", "quick-private", "quick_private"])
def test_a_private_module_brings_its_own_needs(tmp_path, spelling):
    make_qt(tmp_path)
    for name in ("Quick", "QmlModels"):
        add_module(tmp_path, name, depends="core")
    with pytest.raises(AutomocError, match=f"no module '{spelling}'"):
        flags_for(tmp_path, spelling)
    lines = [
        "QT.quick_private.name = QtQuick",
        "QT.quick_private.includes = $$QT_MODULE_INCLUDE_BASE/QtQuick/6.8.0",
        "QT.quick_private.depends = quick qmlmodels",
    ]
    pri = "mkspecs/modules/qt_lib_quick_private.pri"
    machine.write(tmp_path, {pri: "\r\n".join(lines), "include/QtQuick/6.8.0/x_p.h": ""})
    flags = flags_for(tmp_path, spelling)
    assert flags.modules == ["QuickPrivate", "Quick", "QmlModels", "Core"]
    assert f"{tmp_path}/include/QtQuick/6.8.0" in flags.includes


@pytest.mark.parametrize(("infix", "system"), [("Mine", "linux-gnu"), ("_x86_64", "linux-android")])
def test_library_names_with_an_infix(tmp_path, infix, system):
    make_qt(tmp_path, core=f"libQt6Core{infix}.so")
    add_module(tmp_path, "Xml", library=f"libQt6Xml{infix}.so")
    flags = flags_for(tmp_path, "Xml", f"clang++ --target=x86_64-{system}")
    assert names(flags.libraries)[:2] == [f"libQt6Xml{infix}.so", f"libQt6Core{infix}.so"]


@pytest.mark.parametrize(
    ("module", "message"),
    [
        ("Widgts", "Did you mean 'Widgets'"),
        ("Sql", "no module 'Sql'"),  # although this machine's Qt has it
        ("Svg", "no module 'xml', which Svg needs"),
        ("Help", r"Looked for .*libQt6Help\.so"),
    ],
)
def test_a_module_that_this_qt_lacks(tmp_path, module, message):
    add_module(make_qt(tmp_path), "Widgets")
    add_module(tmp_path, "Svg", depends="xml")
    add_module(tmp_path, "Help", library="other.so")
    with pytest.raises(AutomocError, match=message) as failure:
        flags_for(tmp_path, module)
    assert "Debian" not in str(failure.value)


def test_a_static_qts_link_line_keeps_its_paths_and_its_order(tmp_path):
    line = '"/opt/my z/libz.a" -lone $$[QT_INSTALL_LIBS]/objects/init.o -ltwo -lone'
    prl = f"QMAKE_PRL_CONFIG = static\nQMAKE_PRL_LIBS = {line}\n"
    machine.write(make_qt(tmp_path, core="libQt6Core.a"), {"lib/libQt6Core.prl": prl})
    flags = flags_for(tmp_path, "Core")
    lib = tmp_path / "lib"
    in_order = [f"{lib}/libQt6Core.a", "/opt/my z/libz.a", "one", f"{lib}/objects/init.o"]
    assert flags.libraries == [*in_order, "two", "one", "pthread"]
    assert flags.run_path == []


def test_a_static_qt_for_macos_keeps_its_frameworks(tmp_path):
    prl = "QMAKE_PRL_CONFIG = static\nQMAKE_PRL_LIBS = -weak_framework Metal -framework IOKit\n"
    machine.write(make_qt(tmp_path, core="libQt6Core.a"), {"lib/libQt6Core.prl": prl})
    machine.write(tmp_path, {"lib/libQt6Core.a": ""})
    flags = flags_for(tmp_path, "Core", "clang++ --target=arm64-apple-macos12")
    assert (flags.frameworks, flags.link) == (["IOKit"], ["-Wl,-weak_framework,Metal"])


def test_frameworks(tmp_path):
    version = '#define QT_VERSION_STR "6.5.0"'
    machine.write(tmp_path, {"lib/QtCore.framework/Headers/qconfig.h": version})
    flags = flags_for(tmp_path, "Core", "clang++ --target=arm64-apple-macos12")
    assert (flags.frameworks, flags.libraries) == (["QtCore"], [])
    assert flags.framework_folders == flags.run_path == [f"{tmp_path}/lib"]


@pytest.mark.parametrize(("prefix", "run_path"), [("usr", []), ("opt/qt", ["/opt/qt/lib"])])
def test_a_sysroot_stays_out_of_the_run_path(tmp_path, prefix, run_path):
    add_module(make_qt(tmp_path / prefix), "Gui", uses="egl")
    machine.write(tmp_path / prefix, {"mkspecs/qmodule.pri": "QMAKE_LIBS_EGL = /usr/lib/libEGL.so"})
    flags = flags_for(tmp_path / prefix, "Gui", f"x86_64-linux-gnu-g++ --sysroot={tmp_path}")
    assert flags.run_path == run_path
    assert f"{tmp_path}/usr/lib/libEGL.so" in flags.libraries


def test_windows_gets_an_entry_point_and_no_fpic(tmp_path):
    machine.write(make_qt(tmp_path, core="Qt6Core.lib"), {"lib/Qt6EntryPoint.lib": ""})
    flags = flags_for(tmp_path, "Core", "clang++ --target=x86_64-pc-windows-msvc")
    assert names(flags.libraries) == ["Qt6EntryPoint.lib", "shell32", "Qt6Core.lib"]
    assert "-fPIC" not in flags.compile
    assert {"UNICODE", "_UNICODE", "WIN32", "WIN64"} <= set(flags.defines)


@pytest.mark.parametrize(
    ("command", "is_release"),
    [
        ("g++", False),
        ("g++ -DNDEBUG", True),
        ("g++ -DNDEBUG -UQT_NO_DEBUG", False),
        ("cl", True),
        ("cl /MDd", False),
    ],
)
def test_release_builds_get_qt_no_debug(command, is_release):
    assert ("-DQT_NO_DEBUG" in build_flags(6, compiler_flags(command))) == is_release


def test_the_standard_is_17_unless_the_user_chooses():
    assert "/Zc:__cplusplus" in build_flags(6, compiler_flags("cl"))
    assert standard_flags(6, compiler_flags("cl")) == ["/std:c++17"]
    assert standard_flags(6, compiler_flags("g++ -std=c++20")) == []


def test_only_tests_get_the_compilers_folder():
    gcc = compiler_flags("g++")
    defines = defines_for_tests(["QT_TESTLIB_LIB"], gcc, '/a b/"$')
    assert defines == [r'QT_TESTCASE_BUILDDIR="/a\040b/\042\044"']
    assert defines_for_tests(["QT_CORE_LIB"], gcc, "/a") == []
    own = compiler_flags("g++ -DQT_TESTCASE_BUILDDIR=x")
    assert defines_for_tests(["QT_TESTLIB_LIB"], own, "/a") == []
