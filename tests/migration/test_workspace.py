"""The copy that the old tool works on, and the stand-ins for the environment's values."""

import os
from pathlib import Path

import pytest

import machine
from automoc_core.base.diagnostics import AutomocError
from automoc_core.buildscripts.readers.environment import Environment
from automoc_core.buildscripts.workspace import workspace_for


def contents(root):
    return {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "name",
    ["own.h", "../common/version.h", "../../far/x.h", "linked/x.h", "link.h", "inner/own.h"],
)
def test_no_write_to_the_copy_reaches_a_file_of_the_users(tmp_path, name):
    names = ["a/app/own.h", "a/common/version.h", "far/x.h", "elsewhere/x.h", "a/unnamed/x.h"]
    machine.write(tmp_path, dict.fromkeys(names, "mine"))
    top = tmp_path / "a/app"
    (top / "CMakeLists.txt").write_text(f"file(WRITE ${{CMAKE_SOURCE_DIR}}/{name} x)")
    (top / "linked").symlink_to(tmp_path / "elsewhere")
    (top / "link.h").symlink_to("../../elsewhere/x.h")
    (top / "inner").symlink_to(top)
    before = contents(tmp_path)
    with workspace_for(str(top)) as workspace:
        copy = Path(workspace.top, name)
        assert copy.read_text() == "mine"
        copy.write_text("changed")
        assert not Path(workspace.top, "../unnamed").exists()
    assert contents(tmp_path) == before


def test_the_projects_own_path_leads_to_the_copy_and_old_builds_stay_behind(tmp_path):
    files = {
        "CMakeLists.txt": f"set(X {tmp_path}/x)",
        "old/CMakeCache.txt": "",
        "build/a.cmake": "",
    }
    machine.write(tmp_path, files)
    os.mkfifo(tmp_path / "pipe")
    with workspace_for(str(tmp_path)) as workspace:
        assert Path(workspace.top, "CMakeLists.txt").read_text() == f"set(X {workspace.top}/x)"
        assert sorted(os.listdir(workspace.top)) == ["CMakeLists.txt", "build"]


def test_git_works_in_the_copy_of_a_subfolder(tmp_path):
    machine.write(tmp_path, {"app/CMakeLists.txt": ""})
    git = [machine.need("git"), "-c", "user.name=n", "-c", "user.email=n@example.org"]
    for words in ("init -q", "add .", "commit -qm first", "tag v1"):
        machine.run([*git, *words.split()], tmp_path)
    with workspace_for(str(tmp_path / "app")) as workspace:
        assert machine.run([*git, "describe", "--tags"], workspace.top) == "v1\n"


def settle(tmp_path, read):
    (tmp_path / "CMakeLists.txt").write_text("set(X $ENV{KEY})")
    return Environment(read).settle(lambda: [str(tmp_path / "CMakeLists.txt")])


@pytest.mark.parametrize("value", ["root", "1", "two words", "it's", ""])
def test_a_value_is_told_from_equal_text_of_the_projects_own(tmp_path, monkeypatch, value):
    monkeypatch.setenv("KEY", value)
    (own, taken), reading = settle(tmp_path, lambda environ: [value, environ["KEY"]])
    assert own == value
    assert reading.stand_ins == {taken: "KEY"}


def test_a_variable_that_no_build_file_names_is_found_by_its_value(tmp_path, monkeypatch):
    monkeypatch.setenv("READ_BY_A_SCRIPT", "made-up secret")
    taken, reading = settle(tmp_path, lambda environ: environ["READ_BY_A_SCRIPT"])
    assert reading.stand_ins[taken] == "READ_BY_A_SCRIPT"


def test_a_variable_that_only_decides_keeps_its_effect(tmp_path, monkeypatch):
    monkeypatch.setenv("KEY", "yes")
    result, reading = settle(tmp_path, lambda environ: environ["KEY"] == "yes")
    assert (result, reading.deciding, reading.stand_ins) == (True, ["KEY"], {})


@pytest.mark.parametrize("rework", [str.upper, lambda text: text[:5], lambda text: text[::-1]])
def test_a_reworked_value_is_refused(tmp_path, monkeypatch, rework):
    monkeypatch.setenv("KEY", "made-up secret")
    with pytest.raises(AutomocError, match="Unset KEY"):
        settle(tmp_path, lambda environ: rework(environ["KEY"]))


@pytest.mark.parametrize(
    ("name", "text", "is_copied"),
    [
        ("a.pro", "INCLUDEPATH += ../../src", False),
        ("a.pri", "INCLUDEPATH += $$PWD/../../src", False),
        ("CMakeLists.txt", "include_directories(${CMAKE_CURRENT_SOURCE_DIR}/../../src)", False),
        ("CMakeLists.txt", "include_directories(${CMAKE_SOURCE_DIR}/../../src)", True),
        ("a.cmake", "include_directories(../../src)", True),
    ],
)
def test_a_way_up_within_the_project_copies_nothing_around_it(tmp_path, name, text, is_copied):
    machine.write(tmp_path, {f"work/top/examples/one/{name}": text, "src/other.txt": ""})
    with workspace_for(str(tmp_path / "work/top")) as workspace:
        assert Path(workspace.copy_of(str(tmp_path / "src"))).exists() == is_copied


def test_a_build_file_above_the_project_brings_what_it_names_beside_itself(tmp_path):
    files = {
        "example/all.pro": "SUBDIRS = ../kit.pro",
        "kit.pro": "include(kit.pri)\nSOURCES=src/a.cpp",
        "kit.pri": "HEADERS = *.h",
    }
    machine.write(tmp_path, {**files, "src/a.cpp": "", "a.h": "", "unnamed.cpp": ""})
    with workspace_for(str(tmp_path / "example")) as workspace:
        names = sorted(os.listdir(Path(workspace.top).parent))
        assert names == ["a.h", "example", "kit.pri", "kit.pro", "src"]


@pytest.mark.parametrize("way_up", ["..", "../..", "../../.."])
def test_what_is_written_above_the_build_folder_stays_in_the_scratch_folder(tmp_path, way_up):
    with workspace_for(str(tmp_path)) as workspace:
        program = Path(workspace.build, way_up, "bin/app").resolve()
        assert program.is_relative_to(workspace.scratch)
        assert workspace.place_in_build(str(program)) == "bin/app"
        program.parent.mkdir()
        workspace.reset()
        assert not program.parent.exists()
