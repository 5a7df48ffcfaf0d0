"""The readers' rules, with no old tool and no compiler."""

import os
import subprocess

import pytest

import machine
from automoc_core.buildscripts.model import (
    Glob,
    Installed,
    Kind,
    Late,
    Path,
    PerMode,
    Reference,
    Tree,
    joined,
)
from automoc_core.buildscripts.readers import moc, shell
from automoc_core.buildscripts.readers.assembly import assemble
from automoc_core.buildscripts.readers.cmake.commands import NeedsCMakeError, without_cmake
from automoc_core.buildscripts.readers.cmake.ninja import read_edges
from automoc_core.buildscripts.readers.cmake.steps import step_of
from automoc_core.buildscripts.readers.code import Code
from automoc_core.buildscripts.readers.flags import sort_flags
from automoc_core.buildscripts.readers.modes import add_modes
from automoc_core.buildscripts.readers.old_build import (
    Compile,
    OldBuild,
    OldInstall,
    Search,
    Step,
    Target,
    Written,
)
from automoc_core.buildscripts.readers.qmake.makefile import Makefile
from automoc_core.buildscripts.readers.qml import identifier_uri
from automoc_core.buildscripts.readers.qt_steps import recognise
from automoc_core.buildscripts.readers.references import add_references
from automoc_core.buildscripts.workspace import workspace_for


def source(name):
    return Path(Tree.SOURCE, name)


@pytest.fixture
def workspace(tmp_path):
    files = dict.fromkeys(["main.cpp", "a.cpp", "old.cpp", "c.c", "inc/x.h", "../far/f.cpp"], "")
    machine.write(tmp_path / "top", {**files, "CMakeLists.txt": "../far/f.cpp"})
    with workspace_for(str(tmp_path / "top")) as workspace:
        yield workspace


def one_program(workspace, words=(), sources=("main.cpp",)):
    paths = [f"{workspace.top}/{name}" for name in sources]
    target = Target(
        "app", Kind.PROGRAM, f"{workspace.build}/app", workspace.top, "CMakeLists.txt:1"
    )
    target.compiles = [Compile(paths, "cxx", list(words), workspace.build)]
    target.link_folder = workspace.build
    return OldBuild("CMakeLists.txt", "from_cmake", "default", targets=[target])


@pytest.mark.parametrize(
    ("command", "written"),
    [
        (r"""cmake -E echo "a\\tb" -n >out""", "a\\tb -n\n"),
        ("cmake -E echo_append a b >out", "a b"),
        ("cmake -E env X=1 cmake -E copy in deep/er/x && cat deep/er/x >out", "in"),
        ("cmake -E copy_if_different in out", "in"),
        ("cmake -E make_directory d && cmake -E chdir d cmake -E cat ../in >out", "in"),
        ("sh -c 'cp in out; echo cmake >>out'", "incmake\n"),
    ],
)
def test_cmakes_own_commands_do_the_same_without_it(tmp_path, command, written):
    (tmp_path / "in").write_text("in")
    translated = without_cmake(command)
    assert "cmake -E" not in translated
    subprocess.run(translated, shell=True, cwd=tmp_path, check=True)
    assert (tmp_path / "out").read_text() == written


@pytest.mark.parametrize(
    "command", ["cmake -P x.cmake", "true && cmake --build .", "cmake -E env A=1 ctest", "cpack"]
)
def test_a_command_that_needs_cmake_is_refused(command):
    with pytest.raises(NeedsCMakeError):
        without_cmake(command)


def test_kdes_catalogues_are_built_without_its_scripts(tmp_path):
    msgfmt = '#!/bin/sh\ncp "$3" "$2"'
    machine.write(tmp_path, {"p o/de/org.a.po": "de", "p o/fr/b.po": "fr", "msgfmt": msgfmt})
    (tmp_path / "msgfmt").chmod(0o755)
    start = f"cmake -DGETTEXT_MSGFMT_EXECUTABLE=./msgfmt -DCOPY_TO=l '-DPO_DIR={tmp_path}/p o' -P"
    (command,) = step_of(f"{start} /kf/build-pofiles.cmake", "", "", "").commands
    subprocess.run(command, shell=True, cwd=tmp_path, check=True)
    assert (tmp_path / "l/de/LC_MESSAGES/org.a.mo").read_text() == "de"
    assert (tmp_path / "l/fr/LC_MESSAGES/b.mo").read_text() == "fr"
    assert step_of(f"{start} /kf/build-tsfiles.cmake", "", "", "").commands == []
    machine.write(tmp_path, {"p o/de/scripts/a/a.js": ""})
    assert not step_of(f"{start} /kf/build-tsfiles.cmake", "", "", "").is_portable


def test_a_line_is_split_only_at_its_own_ands():
    assert shell.split_at_and("a 'x && y' && (b && c) && d") == ["a 'x && y'", "(b && c)", "d"]


def test_ninjas_escapes(tmp_path):
    text = "build a$ b | ${cmake_ninja_workdir}a$ b: CUSTOM_COMMAND c$:d || e\n  COMMAND = x $$y\n"
    (tmp_path / "build.ninja").write_text(text)
    edge = read_edges(str(tmp_path))[f"{tmp_path}/a b"]
    assert (edge.inputs, edge.after) == ([f"{tmp_path}/c:d"], [f"{tmp_path}/e"])
    assert edge.variables == {"COMMAND": "x $y"}


def test_a_makefiles_variables_and_names(tmp_path):
    text = "A = 1 \\\n\t\t$(B)\nB = $(OUTER)\nx\\ y.h: in.txt\n\t@tool $(A) $$z $< >'$@'\n"
    (tmp_path / "Makefile").write_text(text)
    makefile = Makefile(str(tmp_path / "Makefile"), {"OUTER": "2"})
    recipe = makefile.recipes["x y.h"]
    assert (
        makefile.command(recipe.lines[0], recipe).split() == "tool 1 2 $z in.txt >'x y.h'".split()
    )


def test_only_the_last_of_conflicting_flags_counts():
    flags = sort_flags("-O2 -DA=1 -I x -O0 -DA=2 -DB -UB -isystem /s -I/s -std=c++11".split(), "/b")
    assert (flags.includes, flags.system_includes) == (["/b/x"], ["/s"])
    assert (flags.defines, flags.others) == (["A=2"], ["-O0", "-UB", "-std=c++11"])


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("/q/rcc -name x --compress 9 x.qrc -o o.cpp", ("rcc", "/b/x.qrc", ["--compress", "9"])),
        ("/q/uic-qt5 --include k.h x.ui -o ui_x.h", ("uic", "/b/x.ui", ["--include", "k.h"])),
        ("/q/moc -DA -I /i --include p.h x.h -o m.cpp", ("moc", "/b/x.h", [])),
        ("/q/rcc --binary x.qrc -o x.rcc", None),
        ("/q/uic x.ui | sed s/a/b/ >ui_x.h", None),
        ("/q/mocha x.h -o moc_x.cpp", None),
    ],
)
def test_which_steps_automoc_can_take_over(command, expected):
    found = recognise(Step([command], "/b", "/s", "", inputs=["/b/x.h"]))
    assert (found and found[:3]) == expected


def test_moc_gets_the_files_that_it_got_before(tmp_path):
    qt_class = "class A {\nQ_OBJECT\n};"
    hidden = "#define OPEN(n) namespace n { \\\n Q_NAMESPACE\nOPEN(x) }"
    files = {"a.cpp": "", "a.h": qt_class, "b.cpp": "", "b.h": qt_class, "lone.h": hidden}
    machine.write(tmp_path, files)
    a, a_h, b, b_h, lone = (str(tmp_path / name) for name in files)
    assert moc.choose([a, b], [a_h, lone], [], Code()) == ([lone], [b_h], ["OPEN"])


@pytest.mark.parametrize(("old", "new"), [("my-app", "my_app"), ("a.3d", "a._3d"), ("A.B", "A.B")])
def test_a_uri_becomes_an_identifier(old, new):
    assert identifier_uri(old) == new


def test_paths_of_the_copy_become_the_models(workspace):
    words = [f"-I{workspace.top}/inc", f"-I{workspace.build}", f"-DD={workspace.top}/d"]
    old = one_program(workspace, words, ["main.cpp", "../far/f.cpp"])
    (product,) = assemble(old, workspace).products
    assert product.sources == [source("main.cpp"), source("../far/f.cpp")]
    assert product.flags.includes == [source("inc")]
    assert product.flags.defines == [joined("D=", Reference(Late.SOURCE_DIR), "/d")]


def test_a_source_with_another_language_or_flags_is_compiled_apart(workspace):
    old = one_program(workspace, sources=["main.cpp", "a.cpp"])
    old.targets[0].compiles += [
        Compile([f"{workspace.top}/old.cpp"], "cxx", ["-DOLD"], workspace.build),
        Compile([f"{workspace.top}/c.c"], "cxx", [], workspace.build),
    ]
    app, apart = assemble(old, workspace).products
    assert (app.flags.cflags, app.uses) == (["-x", "c++"], [apart.name])
    assert (apart.sources, apart.flags.defines) == ([source("old.cpp")], ["OLD"])


def test_a_filtered_pattern_stays_one_and_another_is_reported(workspace):
    old = one_program(workspace, sources=["main.cpp", "a.cpp"])
    old.searches = [Search([f"{workspace.top}/{end}"], "here:1") for end in ("*.cpp", "inc/*")]
    project = assemble(old, workspace)
    assert project.products[0].sources == [Glob((source("*.cpp"),), (source("old.cpp"),))]
    assert [todo.items for todo in project.todos] == [["here:1: inc/*"]]


def test_a_file_written_among_the_sources_moves_to_the_build(workspace):
    top = workspace.top
    files = {"main.cpp": '#include "v.h"', "v.h.in": "@V@", "v.h": "1"}
    for name, text in files.items():
        with open(f"{top}/{name}", "w") as file:
            file.write(text)
    old = one_program(workspace)
    old.written = [Written(f"{top}/v.h", "here:2", top, f"{top}/v.h.in", {"V": "1"})]
    project = assemble(old, workspace)
    assert [template.output for template in project.templates] == [Path(Tree.BUILD, "v.h")]
    assert project.products[0].flags.includes == [Path(Tree.BUILD, ".")]
    assert project.todos[0].items == ["here:2: v.h"]


def test_the_projects_own_prefix_stays_a_choice(workspace):
    old = one_program(workspace, ['-DDATA="/opt/p/share"', "-DOTHER=/opt/px"])
    old.prefix = "/opt/p"
    old.installs = [OldInstall(Installed.PRODUCT, "app", "/opt/p/bin", {}, workspace.top, "")]
    project = assemble(old, workspace)
    assert (project.prefix, project.installs[0].folder) == ("/opt/p", "bin")
    data = joined('DATA="', Reference(Late.PREFIX), '/share"')
    assert project.products[0].flags.defines == [data, "OTHER=/opt/px"]


def test_an_empty_folder_from_configuring_is_installed_as_one(workspace):
    old = one_program(workspace)
    folder = f"{workspace.build}/locale"
    os.mkdir(folder)
    old.installs = [OldInstall(Installed.FOLDER, folder, "/x", {}, workspace.top, "")]
    assert assemble(old, workspace).installs[0].source is None


def test_modes_differ_in_flags_and_anything_else_is_reported(workspace):
    project = assemble(one_program(workspace, ["-Wall", "-O1"]), workspace)
    release = one_program(workspace, ["-Wall", "-O1", "-O3"], ["main.cpp", "a.cpp"])
    add_modes(project, {"release": assemble(release, workspace)})
    by_mode = PerMode((("default", ("-O1",)), ("release", ("-O3",))))
    assert project.products[0].flags.cxxflags == [by_mode, "-Wall"]
    assert project.todos[0].items == ["CMakeLists.txt: the sources of app"]


def test_a_stand_in_becomes_a_reference(workspace):
    project = assemble(one_program(workspace, ["-DKEY=made-up-key"]), workspace)
    add_references(project, {"made-up-key": "KEY"})
    key = joined("KEY=", Reference(Late.ENVIRONMENT, "KEY"))
    assert project.products[0].flags.defines == [key]
