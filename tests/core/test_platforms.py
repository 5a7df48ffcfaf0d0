"""Qt's installer, Windows and macOS, as far as pure functions and made-up folders can show them."""

import ntpath
import os

import pytest

import machine
from automoc_core import api
from automoc_core.base import files, names
from automoc_core.generators.job_run import _LOCATED
from automoc_core.model.compiler_flags import _split_windows
from automoc_core.scan.lexer import lex
from cxx import header, main, source

QT6 = {"include/QtCore/qconfig.h": '#define QT_VERSION_STR "6.8.0"'}


def flags_for(folder, modules, *compiler):
    qt = api.qt.find_qt(6, "", {"QTDIR": str(folder), "PATH": ""})
    return api.qt.module_flags(
        qt, modules, api.parse_flags(compiler or ["g++"], str(folder), {}), {}
    )


def described(name, needs="", has_library=True):
    key = name.lower()
    text = f"QT.{key}.name = Qt{name}\nQT.{key}.module = {f'Qt6{name}' * has_library}\nQT.{key}.depends = {needs}\n"
    return {f"mkspecs/modules/qt_lib_{key}.pri": text, f"include/Qt{name}/Qt{name}": ""}


def test_the_installers_modules_get_their_needs_and_no_library_that_does_not_exist(tmp_path):
    modules = (
        described("Core")
        | described("QmlIntegration", "core", False)
        | described("Qml", "core qmlintegration")
    )
    machine.write(tmp_path, QT6 | modules)
    flags = flags_for(tmp_path, ["Qml"])
    assert flags.libraries == ["Qt6Qml", "Qt6Core"]
    assert f"-isystem{tmp_path}/include/QtQmlIntegration" in flags.compile


def test_a_static_qts_link_lines(tmp_path):
    prl = "QMAKE_PRL_CONFIG = static\nQMAKE_PRL_LIBS = $$[QT_INSTALL_LIBS]/libQt6BundledPcre2.a -ldl\n"
    machine.write(tmp_path, QT6 | {"lib/libQt6Core.prl": prl})
    assert flags_for(tmp_path, ["Core"]).libraries == ["Qt6Core", "Qt6BundledPcre2", "dl"]


def test_windows_gets_an_entry_point_and_no_fpic(tmp_path):
    machine.write(tmp_path, QT6 | {"lib/Qt6EntryPoint.lib": ""})
    flags = flags_for(tmp_path, ["Core"], "clang++", "--target=x86_64-pc-windows-msvc")
    assert flags.libraries[0] == "Qt6EntryPoint"
    assert "-fPIC" not in flags.compile
    assert {"UNICODE", "_UNICODE", "WIN32", "WIN64", "_ENABLE_EXTENDED_ALIGNED_STORAGE"} <= set(
        flags.defines
    )


@pytest.mark.parametrize(
    ("words", "is_release"),
    [
        ("g++", False),
        ("g++ -DNDEBUG", True),
        ("g++ -DNDEBUG -UQT_NO_DEBUG", False),
        ("cl", True),
        ("cl /MDd", False),
    ],
)
def test_release_builds_get_qt_no_debug(words, is_release):
    assert (
        "-DQT_NO_DEBUG" in api.qt.build_flags("6.8.0", api.parse_flags(words.split(), "/", {}))
    ) == is_release


def test_a_folder_that_ends_in_a_backslash():
    assert _split_windows(r'cl "/IC:\My Libs\\" /DA=\"b\"') == ["cl", "/IC:\\My Libs\\", '/DA="b"']


def test_a_response_file_in_utf16(tmp_path):
    machine.write(tmp_path, {"flags.rsp": "/DONE /DTWO".encode("utf-16")})
    assert api.parse_flags(["cl", "@flags.rsp"], str(tmp_path), {}).macros == ("-DONE", "-DTWO")


def test_a_build_folder_on_another_drive(monkeypatch):
    monkeypatch.setattr(names, "os", type("Windows", (), {"path": ntpath, "sep": "\\"}))
    assert names.relative("D:\\build\\a.cpp", "C:\\project") == "D:\\build\\a.cpp"


def test_mocs_message_in_msvcs_form():
    found = _LOCATED.search("C:\\src\\a.h(12:1): error: Parse error")
    assert (found[1], found[3], found[4]) == ("C:\\src\\a.h", "12", "Parse error")


def test_an_include_in_another_letter_case_gives_one_moc_run(tree, monkeypatch):
    tree.write({"a.h": header("A"), "a.cpp": source("A", "A.h"), "main.cpp": main("a.h", "A")})
    os.link(tree.root / "a.h", tree.root / "A.h")
    listing = files.DiskFiles.listing
    monkeypatch.setattr(
        files.DiskFiles,
        "listing",
        lambda *it: {k: v for k, v in listing(*it).items() if k != "A.h"},
    )
    assert tree.places("a.cpp main.cpp") == {"a.h": "folded a.cpp"}


def test_an_unquoted_moc_include():
    assert [
        each.name for each in lex(header("A", "Q_MOC_INCLUDE(b.h)").encode()).moc_only_includes
    ] == ["b.h"]
