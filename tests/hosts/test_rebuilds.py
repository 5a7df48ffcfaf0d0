"""After any change one build is enough, and the next does nothing: `check` asserts both."""

import os
import shlex
import shutil
import signal
import subprocess

import pytest

import machine
from cxx import ALPHA, PING, PONG, form, header, inline, main, pair, qrc, source, when
from projects import Project, app


def plain(_project):
    return []


def implicit_cache(project):
    project.setup, project.coarse_clock = "env.Decider('MD5-timestamp')", True
    return ["--implicit-cache"]


def duplicating(project):
    project.duplicate = True
    return ["--implicit-deps-unchanged"]


def gccdeps(project):
    project.command, project.setup = machine.waf_with_extras(), "conf.load('gccdeps')"
    return []


SPECIAL_WAYS = [("scons", implicit_cache), ("scons", duplicating), ("waf", gccdeps)]


@pytest.mark.parametrize(("host", "way"), SPECIAL_WAYS)
def test_edits(tmp_path, host, way):
    """The plain way gets the random edits below."""
    project = Project(tmp_path, host)
    arguments = way(project)
    text = (
        '#include "api/k.h"\n#include <cstdio>\n'
        'int main() { K k; std::printf("%s %d", k.metaObject()->className(), '
        "k.metaObject()->methodCount() - QObject::staticMetaObject.methodCount()); }"
    )
    level = when("LEVEL > 1", PING)
    project.write(
        {
            "b.cpp": text,
            "api/k.h": header("K", level, '#include "c.h"', ""),
            "api/c.h": '#include "d.h"',
            "api/d.h": "#define LEVEL 1",
        }
    )
    project.write({"a.cpp": source("K", "api/k.h")}).declare(app("a.cpp b.cpp"))
    steps = [
        ({}, "QObject 0"),
        ({"api/k.h": header("K", level, '#include "c.h"')}, "K 0"),
        ({"api/d.h": "#define LEVEL 2"}, "K 1"),
        ({"a.cpp": source("K", "api/k.h", '#include "moc_k.cpp"')}, "K 1"),
        ({"a.cpp": '#include "api/k.h"', "b.cpp": source("K", "api/k.h", text)}, "K 1"),
        ({"api/k.h": header("K", "", '#include "c.h"', "")}, "QObject 0"),
    ]
    for files, expected in steps:
        project.write(files).check(expected, *arguments)
    assert not project.generated("moc_*.cpp")


@pytest.mark.parametrize(("host", "way"), [("scons", plain), ("waf", plain), *SPECIAL_WAYS])
def test_everything_generated_from_clean(tmp_path, host, way):
    project = Project(tmp_path, host)
    arguments = ["-j8", *way(project)]
    plugin = 'Q_PLUGIN_METADATA(IID "x" FILE "meta.json")\n' + when("LEVEL > 1", PING)
    files = {
        "made.h": header("Made", plugin, '#include "config.h"'),
        "config.h": "#define LEVEL 2",
        "meta.json": '{"k": "first"}',
        "made.cpp": source(
            "Made", "made.h", inline("Local") + when("0 || NEVER", '#include "ui_panel.h"')
        ),
        "panel.ui": form(),
        "r.qrc": qrc("word"),
        "word": "one",
    }
    project.generate = {name: f"{name}.txt" for name in files}
    project.write({f"{name}.txt": text for name, text in files.items()})
    shows = (
        'static int shown = [] { QFile f(":/word"); Q_INIT_RESOURCE(r); '
        "return f.open(QIODevice::ReadOnly) && std::puts(f.readAll()); }();"
    )
    project.write({"main.cpp": "#include <QFile>\n" + main("made.h", "Made", tail=shows)})
    project.declare(app("main.cpp made.cpp panel.ui r.qrc", includes=["."])).check(
        "one Made(ping)", *arguments
    )
    assert project.generated("ui_panel.h")
    project.write({"config.h.txt": "#define LEVEL 1", "word.txt": "two"}).check(
        "two Made()", *arguments
    )
    assert (
        "made.h"
        in project.write({"meta.json.txt": '{"k": "second"}'}).check("two Made()", *arguments).moced
    )


def test_the_least_work(project):
    project.write({**ALPHA, **pair("B", "b")}).declare(app("main.cpp alpha.cpp b.cpp")).build()
    log = project.write({"b.h": header("B", PING)}).build()
    assert (log.moced, log.compiled) == (["b.h"], ["b.cpp"])
    log = project.write({"b.cpp": source("B", "b.h", "int more;")}).build()
    assert (log.moced, log.compiled) == ([], ["b.cpp"])


def test_a_new_header_that_shadows_another(project):
    project.write(
        {
            **ALPHA,
            "alpha.h": header("Alpha", when("LEVEL > 1", PING), "#include <level.h>"),
            "far/level.h": "#define LEVEL 1",
            "near/x": "",
        }
    )
    project.declare(app(includes=["near", "far"])).check("Alpha()")
    project.write({"near/level.h": "#define LEVEL 2"}).check("Alpha(ping)")


def test_changes_of_define_compiler_moc_and_qt(project, tmp_path):
    body = "\n".join(
        when(condition, f'Q_CLASSINFO("{name}", "{name}")')
        for name, condition in (
            ("define", "DEFINED"),
            ("clang", "__clang__"),
            ("six", "QT_VERSION_MAJOR == 6"),
        )
    )
    a_h = header("A", body + "\nADDED", top="#ifndef ADDED\n#define ADDED\n#endif")
    project.write({"a.h": a_h, "a.cpp": source("A", "a.h") + main("A")})
    moc = machine.script(tmp_path / "moc", f'exec {machine.qt_tool("moc")} "$@"')
    project.declare(app("a.cpp", automoc_executable=str(moc))).check("A()")
    added = shlex.quote('-DADDED=Q_CLASSINFO("moc","moc")')
    machine.script(moc, f'exec {machine.qt_tool("moc")} {added} "$@"')
    project.check("A()[moc]")
    project.declare(app("a.cpp", defines=["DEFINED"])).check("A()[define]")
    project.cxx = "clang++"
    project.declare(app("a.cpp")).check("A()[clang]")
    project.qt = 6
    project.declare(app("a.cpp")).check("A()[clang][six]")


def test_deleted_and_damaged_outputs(project):
    project.write({**ALPHA, "r.qrc": qrc()}).declare(app("main.cpp alpha.cpp r.qrc")).build()
    project.generated("moc_alpha.cpp")[0].write_text("half a fi")
    assert project.write({"alpha.cpp": source("Alpha", "alpha.h", "int a;")}).check(
        "Alpha(ping)"
    ).moced == ["alpha.h"]
    shutil.rmtree(project.out / "app_autogen")
    project.write({"alpha.cpp": source("Alpha", "alpha.h", "int b;")}).check("Alpha(ping)")


def test_a_build_killed_while_moc_writes(project, tmp_path):
    trap = tmp_path / "trap"
    half = f'if [ -e {trap} ]; then rm {trap}; while [ "$1" != -o ]; do shift; done; echo half >"$2"; kill -KILL 0; fi'
    moc = machine.script(tmp_path / "moc", f'{half}\nexec {machine.qt_tool("moc")} "$@"')
    project.write(ALPHA).declare(app(automoc_executable=str(moc))).check("Alpha(ping)")
    project.write({"alpha.h": header("Alpha", PONG)})
    trap.touch()
    done = subprocess.run(
        [*project.command, *project.build_arguments()],
        cwd=project.root,
        start_new_session=True,
        capture_output=True,
        check=False,
    )
    assert done.returncode == -signal.SIGKILL
    project.check("Alpha(ping,pong)")
    assert not project.generated("*tmp*")


def test_an_idle_build_starts_no_tool(project, tmp_path):
    calls = tmp_path / "calls"
    tools = {
        name: machine.script(
            tmp_path / name,
            f'case $1 in --version | -dumpmachine) ;; *) echo >>{calls} ;; esac; exec {real} "$@"',
        )
        for name, real in (("g++", shutil.which("g++")), ("moc", machine.qt_tool("moc")))
    }
    project.cxx = str(tools["g++"])
    project.write(ALPHA).declare(app(automoc_executable=str(tools["moc"]))).build()
    calls.unlink()
    project.build()
    assert not calls.exists()


def test_only_our_own_files_are_swept(project):
    project.write(pair("A", "a", tail='#include "moc_a.cpp"\n' + main("A"))).declare(
        app("a.cpp")
    ).build()
    theirs = project.out / "app_autogen/include/notes.h"
    theirs.write_text("mine")
    project.write(pair("A", "a", tail=main("A"))).check("A()")
    assert os.listdir(theirs.parent) == ["notes.h"]
