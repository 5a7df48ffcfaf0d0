"""The hosts' own features work with ours."""

import os
import re
import subprocess

import pytest

import machine
from cxx import ALPHA, PONG, header, pair, when
from projects import Project, app


def test_a_logged_compile_can_be_pasted_into_a_shell(scons):
    scons.after = (
        "print(type(env.File('alpha.o')).__module__, env['BUILDERS']['Object'].target_scanner.name)"
    )
    log = scons.write(ALPHA).declare(app()).build("build/alpha.o")
    assert "SCons.Node.FS AutomocScanner" in log
    made = (scons.out / "alpha.o").read_bytes()
    (scons.out / "alpha.o").unlink()
    subprocess.run(re.search(r"(?m)^\S*g\+\+ .*", log)[0], shell=True, cwd=scons.root, check=True)
    assert (scons.out / "alpha.o").read_bytes() == made


def test_tempfile_parsedepends_findsourcefiles_and_a_recursive_glob(scons):
    scons.before = """import pathlib
env['CXXCOM'] = '${TEMPFILE("$CXX -DIN_COMMAND -MD -o $TARGET -c $CXXFLAGS $_CCCOMCOM $SOURCES")}'
env['MAXLINELENGTH'], top = 10, pathlib.Path(Dir('#').abspath)
app = env.Program('app', [str(it) if 'build' in it.parts else it.name for it in sorted(top.rglob('*.cpp'))])
env.ParseDepends(str(top / 'build/alpha.d'))
env.FindSourceFiles(app)"""
    files = {**ALPHA, "alpha.h": header("Alpha", when("defined(IN_COMMAND)", PONG))}
    assert re.search(r"g\+\+ @", scons.write(files).declare().build())
    assert scons.prints() == "Alpha(ping,pong)"
    scons.build()  # the first one that reads the dependency file
    assert scons.build().idle


def test_two_compilers_of_one_name_get_predefines_of_their_own(scons, tmp_path):
    machine.script(tmp_path / "other/g++", f'exec {machine.need("g++")} -DTRACE "$@"')
    scons.before = f"""for name, path in (('plain', {os.environ["PATH"]!r}), ('traced', '{tmp_path}/other:/usr/bin')):
    each = env.Clone(CXX='g++', ENV={{'PATH': path}}, OBJPREFIX=name)
    each.Program(name, ['main.cpp', 'alpha.cpp'])"""
    scons.write({**ALPHA, "alpha.h": header("Alpha", when("defined(TRACE)", PONG))}).declare()
    scons.check("Alpha() Alpha(ping,pong)", programs=["plain", "traced"])


@pytest.mark.parametrize("is_feature", [True, False])
def test_wafs_unity_extra(waf, is_feature):
    waf.command = machine.waf_with_extras()
    waf.setup, waf.before = ("conf.load('unity')", "") if is_feature else ("", "bld.load('unity')")
    features = "qt automoc" + " unity" * is_feature
    waf.write({**ALPHA, **pair("B", "b")}).declare(
        app("main.cpp alpha.cpp b.cpp", features=features)
    )
    assert len(waf.check("Alpha(ping)").compiled) == 1


def test_wafs_step(waf):
    waf.write(ALPHA).declare(app("alpha.cpp", kind="objects")).build()
    assert waf.call("step", "--files=alpha.cpp").compiled == ["alpha.cpp"]
    assert "Alpha::staticMetaObject" in machine.run(
        ["nm", "-C", "--defined-only", *waf.out.glob("*.o")]
    )


@pytest.mark.parametrize("host", ["scons", "waf"])
def test_an_idle_build_imports_neither_lexer_nor_planner(tmp_path, host):
    project = Project(tmp_path, host)
    project.before = "import atexit, sys; atexit.register(lambda: print(*sys.modules))"
    project.write(ALPHA).declare(app("alpha.cpp", kind="static", autopch=True))
    heavy = {
        f"automoc_core.{name}"
        for name in ("scan.lexer", "engine.planner", "compile.precompiled.precompiler")
    }
    assert heavy <= set(project.build().split())
    assert not heavy & set(project.write({".alpha.h.swp": ""}).build().split())


def test_folders_of_old_predefines_are_swept(project):
    project.write(ALPHA).declare(app(defines=["ONE"])).build_arguments()
    project.call("autogen")
    (old,) = project.generated("moc_predefs.h")
    project.declare(app(defines=["TWO"])).call("autogen")
    assert (old.parent.exists(), len(project.generated("moc_predefs.h"))) == (False, 1)
