"""Which Qt is chosen, and its tools. Each search sees only the Qts that its test has made."""

import os
import re

import pytest

import machine
from automoc_core.base.diagnostics import AutomocError
from automoc_core.base.files import MemoryStore
from automoc_core.qt import debian
from automoc_core.qt.executables import Program, Tools
from automoc_core.qt.headers import Qt
from automoc_core.qt.installations import choose
from made_up_qt import ARM_LIBRARY, add_pc_file, add_qmake, find, make_qt

pytestmark = pytest.mark.unix  # its made-up Qts have shell scripts for tools

MOC = Program("moc")


@pytest.mark.parametrize("major", [5, 6])
def test_each_installed_qt_gets_its_own_tools(major):
    found = choose(major, os.environ)
    qt = Qt(found.version, found.headers)
    assert qt.version[0] == major
    for name in ("moc", "uic", "rcc"):
        assert Tools(MemoryStore()).find(Program(name), qt, "", os.environ).version == qt.version


def test_qt_4_is_found_in_its_folder():
    assert find({"QTDIR": machine.qt4()}).version == (4, 8, 7)


@pytest.mark.parametrize(
    ("by_pkg_config", "on_path", "wanted", "chosen"),
    [
        ("6.4.2", ["6.8.0"], None, (6, 8, 0)),
        ("6.8.0", ["6.4.2"], None, (6, 8, 0)),
        ("6.4.2", ["6.5.0", "6.10.0", "6.9.0"], None, (6, 10, 0)),
        ("5.15.2", ["6.2.0"], None, (6, 2, 0)),
        ("5.15.2", ["6.2.0"], 5, (5, 15, 2)),
        ("6.4.2", ["6.8.0"], "6.5", (6, 8, 0)),
    ],
)
def test_the_newest_that_fits_wins(tmp_path, by_pkg_config, on_path, wanted, chosen):
    packages = add_pc_file(make_qt(tmp_path / "system", by_pkg_config), by_pkg_config)
    pkg_config = machine.script(
        tmp_path / "pkg-config", f'PKG_CONFIG_LIBDIR={packages} {machine.need("pkg-config")} "$@"'
    )
    folders = [add_qmake(make_qt(tmp_path / version, version)) for version in on_path]
    environ = {"PKG_CONFIG": pkg_config, "PATH": os.pathsep.join(map(str, folders))}
    assert find(environ, wanted).version == chosen


def test_a_named_qt_beats_a_newer_one_and_is_never_replaced_by_it(tmp_path):
    newer = add_qmake(make_qt(tmp_path / "newer", "6.9.0"))
    environ = {"QTDIR": make_qt(tmp_path / "named", "6.2.0"), "PATH": newer}
    assert find(environ).version == (6, 2, 0)
    with pytest.raises(AutomocError, match=r"Qt 6\.5 or newer is needed, but QTDIR=.* has Qt 6\.2"):
        find(environ, "6.5")


@pytest.mark.parametrize("leftover", ["removed", "empty", "five"])
def test_a_leftover_qtdir_does_not_spoil_qt6dir(tmp_path, leftover):
    (tmp_path / "empty").mkdir()
    make_qt(tmp_path / "five", "5.15.2")
    assert find({"QT6DIR": make_qt(tmp_path / "six"), "QTDIR": tmp_path / leftover}).major == 6


def test_a_qtdir_of_another_major_version_is_passed_over(tmp_path):
    six = add_qmake(make_qt(tmp_path / "six"))
    assert find({"QTDIR": make_qt(tmp_path / "five", "5.15.2"), "PATH": six}, 6).major == 6


@pytest.mark.parametrize(
    ("headers", "libraries"),
    [
        ("include", "lib"),
        ("include", "lib64"),
        ("include/qt6", "lib64"),
        ("include/qt6", "lib/x86_64-linux-gnu"),
        ("include/aarch64-linux-gnu/qt6", "lib/aarch64-linux-gnu"),
    ],
)
def test_layouts_with_no_qmake_that_runs(tmp_path, headers, libraries):
    make_qt(tmp_path, headers=headers, libraries=libraries)
    machine.script(tmp_path / "bin/qmake", "exit 126")
    qt = find({"QTDIR": tmp_path})
    assert (qt.headers, qt.libraries) == (f"{tmp_path}/{headers}", f"{tmp_path}/{libraries}")


def test_a_moved_qt_whose_qmake_names_another(tmp_path):
    add_qmake(make_qt(tmp_path / "moved"), answers_for=make_qt(tmp_path / "other", "6.9.0"))
    assert find({"QTDIR": tmp_path / "moved"}).headers == f"{tmp_path}/moved/include"


@pytest.mark.parametrize(
    "compiler",
    ["x86_64-w64-mingw32-g++", "aarch64-linux-gnu-g++", "clang++ --target=arm64-apple-macos12"],
)
@pytest.mark.parametrize("variable", ["QTDIR", "PATH"])
def test_a_qt_for_another_platform_is_not_found(tmp_path, compiler, variable):
    programs = add_qmake(make_qt(tmp_path))
    with pytest.raises(AutomocError, match=r"(?s)found no Qt for this .*is for Unix on x86_64"):
        find({variable: tmp_path if variable == "QTDIR" else programs}, compiler=compiler)


def test_a_cross_compiler_gets_its_own_qt_out_of_a_multiarch_folder(tmp_path):
    for triplet in ("aarch64-linux-gnu", "x86_64-linux-gnu"):
        make_qt(tmp_path, headers=f"include/{triplet}/qt6", libraries=f"lib/{triplet}")
    machine.write(tmp_path, {"lib/aarch64-linux-gnu/libQt6Core.so": ARM_LIBRARY})
    for triplet in ("aarch64-linux-gnu", "x86_64-linux-gnu"):
        qt = find({"QTDIR": tmp_path}, compiler=f"{triplet}-g++")
        assert qt.libraries == f"{tmp_path}/lib/{triplet}"


def test_the_compilers_sysroot_is_searched(tmp_path):
    make_qt(tmp_path / "usr")
    qt = find({}, compiler=f"x86_64-linux-gnu-g++ --sysroot={tmp_path}")
    assert (qt.libraries, qt.sysroot) == (f"{tmp_path}/usr/lib", str(tmp_path))


@pytest.mark.parametrize(
    ("environ", "wanted", "message"),
    [
        ({}, None, "found no Qt"),
        ({"QTDIR": "/nowhere"}, None, "QTDIR is '/nowhere', but no Qt is there"),
        ({}, 6.5, "must be 4, 5 or 6"),
    ],
)
def test_no_qt(environ, wanted, message):
    with pytest.raises(AutomocError, match=message):
        find(environ, wanted)


def test_a_package_is_named_only_on_debian_and_for_its_qt(monkeypatch):
    monkeypatch.setattr(debian, "_MARK", __file__)
    assert debian.install_hint(debian.module_package(6, "Svg")) == " (Debian: qt6-svg-dev)"
    assert debian.install_hint(debian.module_package(6, "Nonesuch")) == ""
    assert debian.install_hint("qt6-svg-dev", "/opt/Qt/include") == ""
    monkeypatch.setattr(debian, "_MARK", "/nowhere")
    assert debian.install_hint("qt6-svg-dev") == ""


@pytest.fixture
def qt_with_moc(tmp_path):
    machine.script(tmp_path / "libexec/moc", f"echo run >>{tmp_path}/calls; echo moc 6.99.1")
    return Qt((6, 99, 1), str(make_qt(tmp_path, "6.99.1") / "include"))


def test_a_tool_is_asked_for_its_version_only_once(qt_with_moc, tmp_path):
    store = MemoryStore()
    first = Tools(store).find(MOC, qt_with_moc, "", {})
    assert Tools(store).find(MOC, qt_with_moc, "", {}) == first
    assert (tmp_path / "calls").read_text() == "run\n"


def test_no_moc_that_fits_lists_those_that_do_not(qt_with_moc):
    with pytest.raises(AutomocError, match=r"found no moc for Qt 6\.98\.0") as failure:
        Tools(MemoryStore()).find(MOC, qt_with_moc._replace(version=(6, 98, 0)), "", {})
    assert re.search(r"libexec/moc \(Qt 6\.99\.1\)", str(failure.value))
