"""What --check reads from a binary, and which differences it names."""

import copy

import pytest

import machine
from automoc_core.buildscripts.check.binaries import Binary, read_binary
from automoc_core.buildscripts.check.compare import differences
from automoc_core.buildscripts.check.outcome import Folders, Outcome
from automoc_core.buildscripts.model import Kind
from automoc_core.buildscripts.readers.old_build import Target
from automoc_core.generators.rcc.code import from_binary

FOLDERS = Folders("/m/top", "/b", "/m", "/s")
TARGETS = [Target("app", Kind.PROGRAM, "/b/app", "", "")]


@pytest.mark.parametrize(
    "options", ["--format-version 1", "--compress-algo zlib", "--compress-algo zstd", "--binary"]
)
def test_resources_are_read_from_an_archive(tmp_path, options):
    files = {"a/long.txt": b"x" * 5000, "b.txt": b"b"}
    qrc = '<RCC><qresource prefix="/p"><file>a/long.txt</file><file>b.txt</file></qresource></RCC>'
    machine.write(tmp_path, {**files, "r.qrc": qrc})
    machine.run([machine.qt_tool("rcc", 6), *options.split(), "r.qrc", "-o", "r.cpp"], tmp_path)
    if options == "--binary":
        (tmp_path / "r.cpp").write_bytes(from_binary((tmp_path / "r.cpp").read_bytes(), "r"))
    machine.run([machine.need("g++"), "-O2", "-c", "r.cpp"], tmp_path)
    machine.run([machine.need("ar"), "rc", "r.a", "r.o"], tmp_path)
    binary = read_binary(str(tmp_path / "r.a"), is_shared=False)
    assert binary.resources == {f":/p/{name}": content for name, content in files.items()}


def outcome(words="-DA=1 -O2"):
    return Outcome(
        compiles={"./main.cpp": [FOLDERS.compile_facts("app", words.split(), "/b")]},
        products={"app": Binary({"main"}, {"libz.so.1"}, "", {":/a": b"a"})},
        generated={"config.h": "1"},
        installed={"/usr/bin/app": "mode 755"},
        tests={"own"},
    )


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (lambda new: new.compiles.clear(), "app: main.cpp: is not compiled"),
        (lambda new: new.compiles.update(outcome("-O2").compiles), "lacks the define A=1"),
        (lambda new: new.compiles.update(outcome("-DA=1").compiles), "lacks the flag -O2"),
        (lambda new: new.products.clear(), "app: app: is not built"),
        (lambda new: new.products["app"].symbols.clear(), "lacks the symbol main"),
        (lambda new: new.products["app"].needed.add("libX.so.6"), "adds the library libX.so.6"),
        (lambda new: new.products["app"].resources.clear(), "lacks the resource :/a"),
        (lambda new: new.products["app"].resources.update({":/a": b""}), "content in the resource"),
        (lambda new: new.generated.update({"config.h": "2"}), "config.h: has other content"),
        (lambda new: new.installed.clear(), "installed /usr/bin/app: was mode 755, is nothing"),
        (lambda new: new.tests.clear(), "test own: is missing"),
    ],
)
def test_each_loss_is_named(edit, expected):
    new = copy.deepcopy(outcome())
    edit(new)
    (found,) = differences(outcome(), new, TARGETS)
    assert expected in found


def test_intended_differences_are_not():
    new = outcome("-DA=1 -O2 -fPIC -Wall -std=gnu++17 -DQT_GUI_LIB")
    new.products["app"].symbols.add("_Z16qInitResources_xv")
    assert differences(outcome(), new, TARGETS) == []


def test_only_the_include_folders_that_the_user_has_are_compared(tmp_path):
    scratch = tmp_path / "scratch"
    top = f"{scratch}/copy{tmp_path}/project"
    paths = [f"{top}/own", f"{top}/moc", f"{scratch}/build/here", f"{scratch}/build/above"]
    machine.write(tmp_path, {f"{path}/a.h": "" for path in ("project/own", *paths)})
    folders = Folders(top, paths[2], f"{scratch}/copy", str(scratch))
    facts = folders.compile_facts("app", [f"-I{path}" for path in paths], top)
    assert facts.own_folders == ("./own",)
    assert not facts.other_folders


def test_a_lost_file_is_named_and_not_the_folder_that_it_leaves_empty():
    old = Outcome(installed={"/share/a/link": "a link to x"})
    new = Outcome(installed={"/share/a": "a folder"})
    assert differences(old, new, []) == ["installed /share/a/link: was a link to x, is nothing"]
