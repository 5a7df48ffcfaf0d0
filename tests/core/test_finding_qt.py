import os

import pytest

import machine
from automoc_core.base.diagnostics import AutomocError
from automoc_core.base.files import MemoryStore
from automoc_core.generators.registry import GENERATORS
from automoc_core.model.compiler_flags import Flags
from automoc_core.qt.build_flags import build_flags, standard_flags
from automoc_core.qt.executables import Tools
from automoc_core.qt.headers import Qt, qt_on_path
from automoc_core.qt.installations import choose
from automoc_core.qt.module_flags import module_flags

GCC = Flags(("g++",))
MOC = GENERATORS["moc"].program


@pytest.fixture
def installer_qt(tmp_path):
    """Laid out as by Qt's own installer, with no .pc files."""
    machine.write(
        tmp_path,
        {
            "include/QtCore/qconfig.h": '#define QT_VERSION_STR "6.99.1"',
            "include/QtGui/QtGuiDepends": "#include <QtCore/QtCore>",
            "include/QtWidgets/QtWidgetsDepends": "#include <QtCore/QtCore>\n#include <QtGui/QtGui>",
        },
    )
    machine.script(
        tmp_path / "bin/qmake",
        f"echo QT_INSTALL_HEADERS:{tmp_path}/include; echo QT_INSTALL_LIBS:{tmp_path}/lib",
    )
    machine.script(tmp_path / "libexec/moc", f"echo run >>{tmp_path}/calls; echo moc 6.99.1")
    return tmp_path


@pytest.mark.parametrize("major", [5, 6])
def test_each_installed_qt_gets_its_own_tools(major):
    qt = qt_on_path(Flags(includes=(choose(major, os.environ).headers + "/QtCore",)))
    for name in ("moc", "uic", "rcc", "lrelease"):
        assert (
            Tools(MemoryStore()).find(GENERATORS[name].program, qt, "", os.environ).version
            == qt.version
        )
    assert qt.version[0] == major


def test_the_newest_qt_is_the_default_and_qtdir_beats_it():
    assert choose(None, os.environ).major == 6
    assert choose(None, {**os.environ, "QTDIR": str(machine.qt4())}).version == (4, 8, 7)


@pytest.mark.parametrize("variable", ["QTDIR", "QT6DIR", "PATH"])
def test_a_qt_with_no_pc_files(installer_qt, variable):
    qt = choose(
        6, {"PATH": "", variable: str(installer_qt / "bin" if variable == "PATH" else installer_qt)}
    )
    flags = module_flags(qt, ["Widgets"], GCC, {})
    assert sorted(flags.libraries) == ["Qt6Core", "Qt6Gui", "Qt6Widgets"]
    assert {f"-isystem{installer_qt}/include/QtGui", "-fPIC"} <= set(flags.compile)
    assert flags.library_folders == flags.run_path == [f"{installer_qt}/lib"]


def test_private_headers(installer_qt):
    qt = choose(6, {"PATH": "", "QTDIR": str(installer_qt)})
    with pytest.raises(AutomocError, match=r"(?s)no module 'GuiPrivate'.*qt6-base-private-dev"):
        module_flags(qt, ["GuiPrivate"], GCC, {})
    folders = [f"include/Qt{name}/6.99.1/Qt{name}" for name in ("Gui", "Core")]
    machine.write(installer_qt, {f"{folder}/private/x_p.h": "" for folder in folders})
    flags = module_flags(qt, ["GuiPrivate"], GCC, {})
    assert {f"-isystem{installer_qt / folder}" for folder in folders} <= set(flags.compile)
    assert flags.libraries == ["Qt6Gui", "Qt6Core"]


def test_frameworks_and_msvc(tmp_path):
    machine.write(
        tmp_path, {"lib/QtCore.framework/Headers/qconfig.h": '#define QT_VERSION_STR "6.5.0"'}
    )
    qt = choose(None, {"QTDIR": str(tmp_path)})
    flags = module_flags(qt, ["Core"], GCC, {})
    assert (flags.frameworks, flags.framework_folders, flags.libraries) == (
        ["QtCore"],
        [f"{tmp_path}/lib"],
        [],
    )
    assert "/Zc:__cplusplus" in build_flags("6.5.0", Flags(("cl",), "msvc"))
    assert standard_flags(6, Flags(("cl",), "msvc")) == ["/std:c++17"]
    assert standard_flags(6, GCC._replace(rest=("-std=c++20",))) == []


@pytest.mark.parametrize(
    ("module", "message"),
    [("Widgts", "Did you mean 'Widgets'"), ("WebEngineCore", "Debian: qt6-webenginecore-dev")],
)
def test_a_missing_module(module, message):
    with pytest.raises(AutomocError, match=f"(?s)Tried pkg-config Qt6{module}.*{message}"):
        module_flags(choose(6, os.environ), [module], GCC, os.environ)


@pytest.mark.parametrize(
    ("environ", "message"),
    [({"PATH": ""}, "found no Qt"), ({"QTDIR": "/nowhere"}, "no Qt is there")],
)
def test_no_qt(environ, message):
    with pytest.raises(AutomocError, match=message):
        choose(None, environ)


def test_a_tool_is_asked_for_its_version_only_once(installer_qt):
    store, qt = MemoryStore(), Qt((6, 99, 1), str(installer_qt / "include"))
    assert Tools(store).find(MOC, qt, "", {}) == Tools(store).find(MOC, qt, "", {})
    assert (installer_qt / "calls").read_text() == "run\n"


def test_no_moc_that_fits_lists_those_that_do_not(installer_qt):
    with pytest.raises(
        AutomocError,
        match=r"(?s)found no moc for Qt 6\.98\.0.*libexec/moc \(Qt 6\.99\.1\).*AUTOMOC_EXECUTABLE",
    ):
        Tools(MemoryStore()).find(MOC, Qt((6, 98, 0), str(installer_qt / "include")), "", {})
