"""Qt's installer, Windows and macOS, as far as pure functions and made-up folders can show them."""

import ntpath
import os

import pytest

import machine
from automoc_core import api
from automoc_core.base import files, names
from automoc_core.base.shell_words import split_for_windows
from automoc_core.jobs.tool_messages import ToolMessages
from automoc_core.scan.lexer import lex
from cxx import header, main, source


def test_a_folder_that_ends_in_a_backslash():
    assert split_for_windows(r'cl "/IC:\My Libs\\" /DA=\"b\"') == [
        "cl",
        "/IC:\\My Libs\\",
        '/DA="b"',
    ]


def test_a_response_file_in_utf16(tmp_path):
    machine.write(tmp_path, {"flags.rsp": "/DONE /DTWO".encode("utf-16")})
    assert api.parse_flags(["cl", "@flags.rsp"], str(tmp_path), {}).macros == ("-DONE", "-DTWO")


def test_a_build_folder_on_another_drive(monkeypatch):
    monkeypatch.setattr(names, "os", type("Windows", (), {"path": ntpath, "sep": "\\"}))
    assert names.relative("D:\\build\\a.cpp", "C:\\project") == "D:\\build\\a.cpp"


def test_mocs_message_in_msvcs_form(tree):
    tree.write({"a.h": ""})
    failure = ToolMessages("moc", "a.h(12:1): error: Parse error", tree.top, "", ()).failure(1)
    assert failure.render(tree.top) == "a.h:12: error: moc: Parse error"


@pytest.mark.unix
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
