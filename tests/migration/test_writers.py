"""The writers and the helpers that they copy, on projects that are made by hand."""

import json
import os
import shlex
import subprocess

import pytest

import machine
from automoc_core.buildscripts.model import (
    Flags,
    Glob,
    Install,
    Installed,
    Kind,
    Late,
    Path,
    Product,
    Project,
    Reference,
    Tree,
    joined,
)
from automoc_core.buildscripts.model import Test as ProjectsTest
from automoc_core.buildscripts.writers.python import shell_line
from automoc_core.buildscripts.writers.scons import scons_files
from automoc_core.buildscripts.writers.support.templates import substitute
from automoc_core.buildscripts.writers.waf import waf_files

ODD = 'TEXT="it\'s  $HOME $(x) `y`"'


def product(name, kind, file, script, *sources, **more):
    paths = [path if isinstance(path, Glob) else Path(Tree.SOURCE, path) for path in sources]
    return Product(name, kind, file, script, paths, ["cxx"], **more)


def files_for(host, project):
    return scons_files(project) if host == "scons" else waf_files(project, vendored=False)


@pytest.mark.parametrize("before", ["", '"', "'", "\\'", "'a\"b'"])
def test_a_folder_reaches_a_command_whole_in_any_quotes(before):
    after = before if before in ('"', "'") else ""
    line = shell_line(joined(f"printf %s {before}", Reference(Late.SOURCE_DIR), f"/x{after}"))
    printed = subprocess.check_output(line, shell=True, env={"SOURCE_DIR": "/a  b'$c"})
    assert printed.endswith(b"/a  b'$c/x")


@pytest.mark.parametrize(
    ("syntax", "text", "expected"),
    [
        ("cmake", "@A@ ${A} @NEW@", "1 1 @NEW@"),
        ("at", "@A@ ${A}", "1 ${A}"),
        ("cmake", "#cmakedefine A x\n#cmakedefine01 B", "#define A x\n#define B 0"),
        ("qmake", '\\"$$A$${A}\\" "b"', '"11" b'),
    ],
)
def test_templates(syntax, text, expected):
    assert substitute(text, {"A": "1"}, syntax) == expected


@pytest.mark.parametrize("host", ["scons", "waf"])
def test_what_targets_share_is_said_once(host):
    def program(name, script, *defines):
        flags = Flags(defines=["EVERYWHERE", *defines])
        return product(name, Kind.PROGRAM, f"{script}/{name}", script, f"{name}.cpp", flags=flags)

    products = [program("a", "x", "IN_X"), program("b", "x", "IN_X", "OWN"), program("c", "y")]
    files = files_for(host, Project("CMakeLists.txt", products, modes=["default"]))
    scripts = {name: text for name, text in files.items() if not name.startswith("build_support")}
    assert len(scripts) == 3
    for define in (b"EVERYWHERE", b"IN_X", b"OWN"):
        assert b"".join(scripts.values()).count(define) == 1


@pytest.mark.parametrize("host", ["scons", "waf"])
def test_scripts_for_an_awkward_project(tmp_path, host):
    """Folders that need each other, a program named like its folder, odd names and text."""
    root = tmp_path / "a top"
    flags = Flags(defines=[ODD], includes=[Path(Tree.SOURCE, "i$n")])
    pattern = Glob((Path(Tree.SOURCE, "x/parts/*.cpp"),))
    products = [
        product("app", Kind.PROGRAM, "app", ".", "app/main.cpp", "../far.cpp", flags=flags),
        product("list", Kind.SHARED, "x/liblist.so", "x", pattern, version="1.2", soversion="1"),
        product("low", Kind.SHARED, "y/liblow.so", "y", "y/low.cpp", uses=["base"]),
        product("base", Kind.SHARED, "x/libbase.so", "x", "x/base.cpp"),
    ]
    products[0].uses = ["list"]
    products[1].uses = ["low"]
    project = Project("CMakeLists.txt", products, modes=["default"], prefix="/opt/own")
    project.installs = [
        Install(Installed.PRODUCT, "list", "lib", {}, "x"),
        Install(Installed.FOLDER, None, "share/empty", {}),
    ]
    for name, command in (("good", "true"), ("bad", "false")):
        project.tests.append(ProjectsTest(name, [command], Path(Tree.BUILD, "."), {}))
    main = '#include "i.h"\nint list(), far();\nint main() { printf(TEXT "%d", list() + far()); }'
    sources = {
        "app/main.cpp": main,
        "i$n/i.h": "#include <stdio.h>",
        "../far.cpp": "int far() { return FAR; }",
        "x/parts/new.cpp": "int low(); int list() { return low(); }",
        "y/low.cpp": "int base(); int low() { return base(); }",
        "x/base.cpp": "int base() { return 3; }",
    }
    machine.write(root, {**sources, **files_for(host, project)})
    start = machine.scons() if host == "scons" else machine.waf()
    environ = {"CXXFLAGS": "-DFAR=4"}
    stage = tmp_path / "stage"
    if host == "scons":
        words = ["install", f"destdir={stage}", "test", "tests=good", "compile_commands.json"]
        assert "no option mod" in machine.run([*start, "mod=release"], root, ok=False)
    else:
        words = ["configure", "install", f"--destdir={stage}", "test", "--tests=good"]
        words.append("compile_commands")
    assert "passed: good" in machine.run([*start, *words], root, environ)
    assert machine.run([root / "build" / host / "app"]) == "it's  $HOME $(x) `y`7"
    assert sorted(os.listdir(tmp_path)) == ["a top", "far.cpp", "stage"]
    assert os.readlink(stage / "opt/own/lib/liblist.so") == "liblist.so.1.2"
    assert os.listdir(stage / "opt/own/share/empty") == []
    entries = json.loads(next(root.rglob("compile_commands.json")).read_text())
    entry = next(entry for entry in entries if entry["file"].endswith("main.cpp"))
    assert f"-D{ODD}" in (entry.get("arguments") or shlex.split(entry["command"]))
