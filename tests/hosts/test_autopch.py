"""AUTOPCH changes a build's speed, and nothing else."""

import json

import pytest

import machine
from cxx import ALPHA
from projects import Project, app

FILES = {
    **{
        f"s{n}.cpp": f'#include <QString>\nint size{n}() {{ return QString("ab").size(); }}\n'
        for n in range(4)
    },
    "main.cpp": '#include <QString>\n#include <cstdio>\nint size0();\nint main() { std::printf("%d", size0()); }\n',
}
CCACHE = {"CCACHE_SLOPPINESS": "pch_defines,time_macros", "CCACHE_PCH_EXTSUM": "1"}


def headers_made(log):
    return [path.name for path in log.written if path.suffix == ".gch"]


def symbols(project):
    objects = sorted(project.out.glob("*.o"))
    return [
        sorted(line[17:] for line in machine.run(["nm", "-S", path]).splitlines())
        for path in objects
    ]


@pytest.mark.parametrize(("host", "compiler"), [("scons", "clang++"), ("waf", "g++")])
def test_same_objects_and_no_needless_work(tmp_path, host, compiler):
    project = Project(tmp_path, host)
    project.cxx = machine.need(compiler)
    project.write(FILES).declare(app(list(FILES), flags=["-H"])).check("2")
    plain = symbols(project)
    assert project.declare(app(list(FILES), flags=["-H"], autopch=True)).build().idle
    for path in project.out.glob("*.o"):
        path.unlink()
    log = project.check("2")
    assert headers_made(log) == ["qstring.pch.h.gch"]
    assert symbols(project) == plain != []
    log = project.write({"s1.cpp": "#include <QString>\n#include <QDir>\n"}).build()
    assert (log.compiled, headers_made(log)) == (["s1.cpp"], [])
    # -H lists the headers that are parsed, and only those of the precompiled one include this.
    assert ("/qdir.h" in log, "/qprocessordetection.h" in log) == (True, False)
    assert "s1.cpp:2" in project.write(
        {"s1.cpp": "#include <QtGlobal>\nQString forgotten;\n"}
    ).build(ok=False)
    assert project.write(FILES).build().compiled == ["s1.cpp"]
    assert project.declare(app(list(FILES), flags=["-H"])).build().idle


def test_the_users_own_prefix_header(project):
    files = {
        **ALPHA,
        "stable.h": "#pragma once\n#include <QObject>\n#define ANSWER 1\n",
        "odd.cpp": "int a = ANSWER;",
    }
    project.cxx = "g++"
    project.write(files).declare(app("main.cpp alpha.cpp odd.cpp", autopch="stable.h"))
    assert headers_made(project.check("Alpha(ping)")) == ["stable.pch.h.gch"]
    assert "odd.cpp:1" in project.write({"stable.h": "#pragma once\n"}).build(ok=False)


def test_another_compiler_gets_one_line(scons, tmp_path):
    scons.cxx = str(machine.script(tmp_path / "other", 'exec g++ "$@"'))
    log = scons.write(FILES).declare(app(list(FILES), autopch=True)).check("2")
    assert (log.count("is neither GCC nor Clang"), headers_made(log)) == (1, [])


@pytest.mark.parametrize("host", ["scons", "waf"])
def test_a_second_checkout_gets_its_objects_from_the_hosts_cache(tmp_path, host):
    cache = tmp_path / "cache"
    cache.mkdir()
    made = []
    for name in ("one", "deeper/two"):
        project = Project(tmp_path / name, host)
        if host == "scons":
            project.setup = f"env.CacheDir({str(cache)!r})"
        else:
            machine.standard_waf()
            project.before, project.env = "bld.load('wafcache')", {"WAFCACHE": str(cache)}
        made.append(
            headers_made(project.write(FILES).declare(app(list(FILES), autopch=True)).check("2"))
        )
    assert made == [["qstring.pch.h.gch"], []]  # only a compile that runs would have made it


@pytest.mark.parametrize(("host", "compiler"), [("scons", "g++"), ("waf", "clang++")])
def test_ccache_has_every_compile_of_a_second_checkout(tmp_path, host, compiler):
    env = {**CCACHE, "CCACHE_DIR": str(tmp_path / "ccache")}
    for name in ("one", "deeper/two"):
        project = Project(tmp_path / name, host)
        project.cxx, project.env = f"{machine.need('ccache')} {machine.need(compiler)}", env
        project.write(FILES).declare(app(list(FILES), autopch=True)).build_arguments()
        machine.run(["ccache", "-z"], env=env)
        assert headers_made(project.check("2"))
    counts = dict(
        line.split("\t") for line in machine.run(["ccache", "--print-stats"], env=env).splitlines()
    )
    assert int(counts["direct_cache_hit"]) + int(counts["preprocessed_cache_hit"]) == len(FILES)


def test_compile_commands_name_no_precompiled_header(scons):
    scons.setup = "env.Tool('compilation_db'); env.CompilationDatabase()"
    scons.write(FILES).declare(app(list(FILES), autopch=True))
    assert headers_made(scons.build())
    entries = json.loads((scons.root / "compile_commands.json").read_text())
    assert len(entries) == len(FILES)
    assert not [entry for entry in entries if ".pch" in entry["command"]]
