"""What only SCons has."""

import os
import subprocess
import sys

import pytest

import machine
from cxx import ALPHA, PING, PONG, header, inline, main, pair, qrc, source, when
from projects import app


def declare(project, lines):
    project.after = lines
    return project.declare()


def test_in_place_with_dry_run_and_clean(scons):
    scons.write({**ALPHA, "r.qrc": qrc()}).declare(app("main.cpp alpha.cpp r.qrc"))
    scons.write(
        {"SConstruct": (scons.root / "SConstruct").read_text().replace(", variant_dir='build'", "")}
    ).out = scons.root
    before = set(scons.root.iterdir())
    dry = scons.build("-n")
    assert dry.idle
    assert "alpha.h" in dry
    assert not list(scons.root.glob("*_autogen"))
    scons.check("Alpha(ping)")
    scons.call("-q")
    scons.call("-c")
    assert {path.name for path in set(scons.root.iterdir()) - before} == {".sconsign.dblite"}


def test_clean_spares_a_users_file_in_our_folder(scons):
    scons.write(ALPHA).declare(app()).build()
    scons.write({"build/app_autogen/notes.txt": "mine"}).call("-c")
    assert [path.name for path in scons.generated()] == ["notes.txt"]


def test_explicit_objects_overrides_and_late_flags(scons):
    scons.write(
        {
            **pair("Alpha", "alpha", when("OWN && LATE", PING), top="#include <late.h>"),
            "main.cpp": main("alpha.h", "Alpha"),
            "inc/late.h": "#define LATE 1",
        }
    )
    lines = (
        "env.Program('app', [env.Object('main.cpp'), env.Object('alpha.cpp', "
        "CPPDEFINES=['OWN'])])\nenv.Append(CPPPATH=['inc'])"
    )
    declare(scons, lines).check("Alpha(ping)")


def test_flags_that_name_the_source_or_run_a_command(scons):
    body = when("defined(IN_alpha) && defined(QUOTED)", PING)
    scons.write({**ALPHA, "alpha.h": header("Alpha", body)})
    declare(
        scons,
        "env.Program('app', ['main.cpp', 'alpha.cpp'], CPPFLAGS='-DIN_${SOURCE.filebase} `echo -DQUOTED`')",
    ).check("Alpha(ping)")


def test_an_environment_without_the_tool_is_unaffected_and_may_link_our_objects(scons):
    scons.write({**ALPHA, **pair("B", "b")})
    lines = (
        "plain = Environment(CCFLAGS='-fPIC'); plain.ParseConfig('pkg-config --cflags --libs Qt5Core')\n"
        "plain.StaticLibrary('b', ['b.cpp'])\nplain.Program('app', ['main.cpp', env.Object('alpha.cpp')])"
    )
    log = declare(scons, lines).check("Alpha(ping)")
    assert log.moced == ["alpha.h"]
    assert [line.split()[2] for line in log.splitlines() if "_autogen/include" in line] == [
        "build/alpha.o"
    ]


def test_a_shared_object_folds_only_what_all_its_targets_want(scons):
    scons.write({**ALPHA, "check.cpp": main("alpha.h", "Alpha", tail='#include "moc_alpha.cpp"')})
    declare(
        scons,
        "env.Program('app', ['main.cpp', 'alpha.cpp'])\nenv.Program('check', ['check.cpp', 'alpha.cpp'])",
    )
    scons.check("Alpha(ping)", "build/app")
    assert scons.check("Alpha(ping) Alpha(ping)", programs=["app", "check"]).compiled == [
        "check.cpp"
    ]


def test_an_object_shared_with_the_program_that_generates_a_source(scons):
    generator = (
        '#include "alpha.h"\n#include <cstdio>\n'
        'int main() { Alpha a; std::puts("#include <QObject>\\nclass Made : public QObject { Q_OBJECT };"); }'
    )
    scons.write(
        {**ALPHA, "gen.cpp": generator, "main.cpp": main("alpha.h", "made.h", "Alpha", "Made")}
    )
    lines = (
        "env.Append(CPPPATH=['.'])\nenv.Program('app', ['main.cpp', 'alpha.cpp', 'made.h'])\n"
        "env.Command('made.h', env.Program('gen', ['gen.cpp', 'alpha.cpp']), '$SOURCE >$TARGET')"
    )
    declare(scons, lines).check("Alpha(ping) Made()")


@pytest.mark.parametrize("programs", [["app"], ["app", "twin"]])
def test_a_source_that_is_generated_from_the_targets_own_objects(scons, programs):
    lines = (
        "objects = env.Object(['main.cpp', 'alpha.cpp'])\n"
        "details = env.Command('details.cpp', objects, 'echo int details\\\\; >$TARGET')\n"
        f"for name in {programs}: env.Program(name, objects + details)"
    )
    declare(scons.write(ALPHA), lines).check("Alpha(ping)")


def test_a_header_that_the_user_mocs_is_not_done_twice(scons):
    lines = (
        f"env.Program('app', ['main.cpp', 'alpha.cpp', env.Command('hand.cpp', 'alpha.h', "
        f"'{machine.qt_tool('moc')} $SOURCE -o $TARGET')])"
    )
    declare(scons.write(ALPHA), lines).check("Alpha(ping)")
    assert not scons.generated("moc_*.cpp")


def test_versioned_installed_and_header_only_libraries(scons):
    scons.write(
        {
            "api/a.h": header("A", "void f();"),
            "one.cpp": source("A", "api/a.h"),
            "lone.h": inline("Lone"),
        }
    )
    scons.write({"main.cpp": main("api/a.h", "lone.h", "A", "Lone", tail="void A::f() {}")})
    lines = (
        "env.SharedLibrary('one', ['one.cpp'], SHLIBVERSION='1.2.3')\n"
        "env.Install('lib', env.StaticLibrary('lone', ['lone.h']))\n"
        "env.Program('app', ['main.cpp', 'api/a.h', 'lone.h'], LIBS=['one', 'lone', '$LIBS_'], "
        "LIBS_='Qt5Core', LIBPATH=['.', 'lib'])"
    )
    assert declare(scons, lines).check("A() Lone()").moced == ["a.h", "lone.h"]


def test_debug_and_release_side_by_side(scons):
    scons.write({**ALPHA, "alpha.h": header("Alpha", when("defined(IS_debug)", PING))}).declare(
        app()
    )
    top = (scons.root / "SConstruct").read_text().partition("SConscript(")[0]
    variants = (
        "for name in ('debug', 'release'):\n"
        "    SConscript('SConscript', {'env': env.Clone(CPPDEFINES=['IS_' + name])}, variant_dir='build/' + name)\n"
    )
    scons.write({"SConstruct": top + variants}).check(
        "Alpha(ping) Alpha()", programs=["debug/app", "release/app"]
    )


def test_nodes_in_settings(scons):
    lines = (
        "env.Program('app', ['main.cpp', 'alpha.cpp', 'b.h'], AUTOMOC_SKIP=Glob('b.*'), "
        "AUTOMOC_DEPENDS=[Value(ARGUMENTS['v'])])"
    )
    declare(scons.write({**ALPHA, "b.h": inline("B")}), lines)
    assert [scons.call("autogen", f"v={value}").moced for value in "112"] == [
        ["alpha.h"],
        [],
        ["alpha.h"],
    ]


def test_comstr(scons):
    scons.write(ALPHA)
    assert "MOC! build/app_autogen" in declare(
        scons, "env.Program('app', 'alpha.cpp', AUTOMOCCOMSTR='MOC! $TARGET')"
    ).call("autogen")
    scons.write({"alpha.h": header("Alpha")})
    assert "/moc -nn " in declare(scons, "env.Program('app', 'alpha.cpp', AUTOMOCCOMSTR='')").call(
        "autogen"
    )


def test_configure_checks_before_a_generated_header(scons):
    scons.before = (
        "conf = Configure(env); assert conf.CheckLib('m', language='C++'); env = conf.Finish()"
    )
    scons.generate = {"alpha.h": "alpha.txt"}
    scons.write({**ALPHA, "alpha.h": None, "alpha.txt": ALPHA["alpha.h"]}).declare(
        app(includes=["."])
    ).check("Alpha(ping)")


def test_interactive_mode_plans_each_build(scons):
    scons.write(ALPHA).declare(app())
    machine.write(
        scons.root,
        {
            "next.h": header("Alpha", PONG),
            "next.cpp": source("Alpha", "alpha.h", '#include "moc_alpha.cpp"'),
        },
    )
    commands = "build\nshell build/app\nshell cp next.h alpha.h\nshell cp next.cpp alpha.cpp\nbuild\nshell build/app\nexit\n"
    log = scons.call("--interactive", stdin=commands)
    assert log.index("Alpha(ping) ") < log.index("Alpha(ping,pong) ")


def test_msvs_project_lists_generated_files(scons):
    lines = (
        "app = env.Program('app', ['main.cpp', 'alpha.cpp'])\n"
        "ide = Environment(tools=['msvs'], MSVS_VERSION='14.2', MSVC_VERSION='14.2')\n"
        "ide.MSVSProject('app.vcxproj', srcs=['main.cpp'], misc=env.AutogenFiles(app), "
        "variant='Debug', auto_build_solution=False)"
    )
    declare(scons.write(ALPHA), lines).call("build/app.vcxproj")
    (filters,) = scons.root.rglob("app.vcxproj.filters")
    entry = filters.read_text().partition("moc_alpha.cpp")[2]
    assert "<Filter>Other Files" in entry[:40]


def test_autogen_files_in_a_variant_folder_leave_the_next_build_idle(scons):
    lines = "env.AutogenFiles(env.Program('app', ['main.cpp', 'alpha.cpp']))"
    declare(scons.write(ALPHA), lines).check("Alpha(ping)")


def test_an_include_folder_that_starts_with_two_slashes(scons):
    files = {**ALPHA, "alpha.h": header("Alpha", PING, "#include <level.h>"), "sdk/level.h": ""}
    scons.write(files).declare(app(flags=[f"-I/{scons.root}/sdk"])).check("Alpha(ping)")


def test_sconsign_still_reads_the_database(scons):
    scons.write(ALPHA).declare(app()).call("autogen")
    done = subprocess.run(
        [os.path.join(os.path.dirname(sys.executable), "sconsign"), ".sconsign.dblite"],
        cwd=scons.root,
        capture_output=True,
        check=True,
    )
    assert b"moc_alpha.cpp" in done.stdout
    assert not done.stderr


@pytest.mark.parametrize("duplicate", [False, True])
def test_the_oldest_scons(scons, duplicate):
    oldest = machine.TOOLS / "scons4.0"
    machine.need(oldest / "bin/scons")
    scons.duplicate, scons.env = duplicate, {"PYTHONPATH": str(oldest)}
    scons.write({**ALPHA, "r.qrc": qrc()}).declare(app("main.cpp alpha.cpp r.qrc"))
    machine.run([machine.need("automoc"), "init", "scons"], scons.root)
    assert "v4.0.1" in scons.call("--version")
    scons.check("Alpha(ping)")
    scons.write({"alpha.h": header("Alpha", PONG)}).check("Alpha(ping,pong)")


def test_a_generated_source_is_compiled_and_linked_like_the_others(scons):
    """Its object follows the flags, is logged as its command, and stands before a library among the sources."""
    lone = inline("Lone", "public slots:\n    void call();")
    files = {
        "lone.h": lone,
        "kit.cpp": '#include "lone.h"\nvoid Lone::call() {}',
        "main.cpp": main("lone.h", "Lone"),
    }
    scons.after = (
        "kit = env.StaticLibrary('kit', 'kit.cpp', AUTOMOC=False)\n"
        "env.Program('app', ['main.cpp', 'lone.h', kit], AUTOMOC_COMPILE='unity', CCFLAGS=ARGUMENTS['flag'])"
    )
    log = scons.write(files).declare().check("Lone(call)", "flag=-Wall")
    assert [line.split()[0] for line in log.splitlines() if "mocs_compilation.o" in line] == [
        scons.cxx
    ] * 2
    assert "mocs_compilation.cpp" in scons.build("flag=-Wextra").compiled
