"""The hosts' real modules for MSVC and for macOS, run on Linux with stand-ins or cross compilers."""

import pytest

import machine
from cxx import ALPHA, PING, form, header, pair, qrc, source
from made_up_qt import use_mingw
from projects import app

# Logs its arguments and touches its output. Only the preprocessor is real.
STAND_IN = """echo "${0##*/} $*" >>%s
case " $* " in *" /EP "*) exec %s --driver-mode=cl "$@";; esac
for word; do
    case $word in /F[op]*|/fo*) touch "${word#/??}";; /out:*|/OUT:*|/implib:*) touch "${word#*:}";; esac
done"""
MSVC = """import os
env = Environment(
    tools=[], ENV={'PATH': %r + ':/usr/bin'}, MSVC_USE_SCRIPT=False, MSVC_VERSION='14.3', MSVS_VERSION='14.3',
    OBJSUFFIX='.obj', SHOBJSUFFIX='.obj', LIBPREFIX='', LIBSUFFIX='.lib', SHLIBPREFIX='', SHLIBSUFFIX='.dll',
    PROGSUFFIX='.exe', LIBPREFIXES=[''], LIBSUFFIXES=['.lib'], QT_VERSION=6)
for tool in ('msvc', 'mslink', 'mslib', 'automoc'):
    env.Tool(tool)
env.EnableQtModules(['Core'])
"""


@pytest.fixture
def msvc(scons, tmp_path):
    """Builds a script's lines, and returns the tools' calls. The tools are only on the PATH of env['ENV']."""
    calls = tmp_path / "calls"
    for name in ("cl", "link", "lib", "rc"):
        machine.script(tmp_path / "tools" / name, STAND_IN % (calls, machine.need("clang")))

    def build(lines, files=()):
        scons.write(
            {**ALPHA, **dict(files), "SConstruct": MSVC % str(tmp_path / "tools") + lines}
        ).build()
        return calls.read_text().splitlines()

    return build


def call_with(calls, tool, word):
    (line,) = (line for line in calls if line.startswith(tool + " ") and word in line)
    return line.split()


def test_qts_flags_debug_libraries_and_a_resource_script(msvc):
    lines = "env.Append(CCFLAGS=['/MDd'])\nenv.Program('app', ['main.cpp', 'alpha.cpp', env.RES('icon.rc')])"
    calls = msvc(lines, {"icon.rc": ""})
    compile_ = set(call_with(calls, "cl", "alpha.cpp"))
    assert {
        "/EHsc",
        "/utf-8",
        "/Zc:__cplusplus",
        "/permissive-",
        "-DUNICODE",
        "-DWIN32",
    } <= compile_
    assert not {"/MD", "-fPIC", "-DQT_NO_DEBUG"} & compile_
    assert "Qt6Cored.lib" in call_with(calls, "link", "app.exe")
    assert not {"/Zc:__cplusplus", "/permissive-"} & set(call_with(calls, "rc", "icon.rc"))


def test_scons_own_precompiled_header_a_def_file_and_a_dll_that_owns_its_class(msvc, scons):
    lines = (
        "env['PCH'], env['PCHSTOP'] = env.PCH('stable.cpp')[0], 'stable.h'\n"
        "env.SharedLibrary('kit', ['alpha.cpp', 'r.qrc'], WINDOWS_INSERT_DEF=True)\n"
        "env.Program('app', ['main.cpp', 'alpha.h'], LIBS=['kit'], LIBPATH=['.'])"
    )
    calls = msvc(
        lines,
        {
            "stable.cpp": '#include "stable.h"',
            "stable.h": "",
            "kit.def": "",
            "r.qrc": qrc("kit.def"),
        },
    )
    for name in ("mocs_compilation.cpp", "qrc_r.cpp"):
        assert call_with(calls, "cl", name)[-1] == "/Y-"
    assert [path.parts[-3] for path in scons.root.rglob("moc_alpha.cpp")] == ["kit.dll_autogen"]


def test_a_batch_loses_no_source(msvc, scons):
    msvc("env.Program('app', ['main.cpp', 'alpha.cpp'], MSVC_BATCH=True, AUTOMOC_COMPILE='fold')")
    assert sorted(path.name for path in scons.root.glob("*.obj")) == ["alpha.obj", "main.obj"]


def test_generated_files_are_found_where_letter_case_does_not_count(scons):
    scons.generate = {"Alpha.h": "alpha.txt"}
    scons.write({"alpha.txt": header("Alpha", PING), "alpha.cpp": source("Alpha", "Alpha.h")})
    scons.declare(app("alpha.cpp", includes=["."]))
    script = """import os
os.path.normcase = str.lower
import SCons.Script
SCons.Node.FS.Dir.entry_exists_on_disk = lambda folder, name: os.path.lexists(folder.entry_abspath(name))
SCons.Script.main()"""
    scons.command = [scons.command[0], "-c", script, "-Q"]
    assert scons.call("autogen").moced == ["Alpha.h"]


def test_a_slot_that_windows_h_has_renamed(project):
    use_mingw(project)
    body = "public slots:\n    void SendMessage() {}"
    project.write(pair("A", "a", body, top="#include <qt_windows.h>")).declare(
        app("a.cpp", kind="static")
    )
    project.before = "env['AR'] = 'ar'" if project.host == "scons" else ""
    assert "apart" not in project.build()


def test_frameworks_get_a_run_path_and_the_installers_other_headers(scons, tmp_path):
    qt = tmp_path / "qt"
    machine.write(
        qt,
        {
            "lib/QtCore.framework/Headers/qconfig.h": '#define QT_VERSION_STR "6.5.0"',
            "include/QtQmlIntegration/qqmlintegration.h": "",
        },
    )
    script = (
        f"env = Environment(platform='darwin', tools=['clang', 'clang++', 'applelink', 'automoc'], QTDIR={str(qt)!r})\n"
        "env.Append(CCFLAGS=['--target=arm64-apple-macos12'])\n"
        "env.EnableQtModules(['Core'])\nenv.Program('app', ['main.cpp'])"
    )
    log = scons.write({"main.cpp": "", "SConstruct": script}).call("-n")
    assert f"-Wl,-rpath,{qt}/lib" in log
    assert "-framework QtCore" in log
    assert f"-isystem{qt}/include" in log


def test_a_universal_build_gets_predefines(scons):
    scons.cxx = machine.need("clang++")
    flags = ["--target=x86_64-apple-macos12", "-arch", "x86_64", "-arch", "arm64"]
    scons.write({**ALPHA, "p.ui": form()}).declare(app("alpha.cpp", flags=flags)).call("autogen")
    assert "#define __APPLE__" in scons.generated("moc_predefs.h")[0].read_text()


def test_waf_compiles_objective_cxx(waf):
    waf.cxx = machine.need("clang++")
    waf.write({"a.mm": '#include <cstdio>\nint main() { std::puts("here"); }'})
    assert "Add 'cxx' to its features" in waf.declare(app("a.mm")).build(ok=False)
    waf.declare(app("a.mm", features="cxx cxxprogram qt automoc")).check("here")
