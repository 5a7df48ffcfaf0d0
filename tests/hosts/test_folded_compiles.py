"""A folded source compiles as it would alone."""

import pytest

import machine
from cxx import ALPHA, PING, header, inline, main, pair, source, when
from projects import Project, app, only_under

STRICT = ["-Wall", "-Wextra", "-Wshadow", "-Werror"]


@pytest.fixture(params=["scons clang++", "waf g++"])
def built_by(request, tmp_path):
    host, compiler = request.param.split()
    machine.need(compiler)
    project = Project(tmp_path / "project", host)
    project.cxx = compiler
    return project


def test_file_name_macros_and_warnings(built_by):
    built_by.qt = 6
    body = "enum Mode { None, ERROR };\nQ_ENUM(Mode)\n" + PING
    tail = (
        "#include <cstdio>\n#include <syslog.h>\n#define None 0L\n#define ERROR 0\n#define ping 1\n#define _id 2\n"
        "using namespace Qt;\nint result;\n"
        "namespace { struct Part {}; }\nstruct Whole { Part part; };\n"
        "static int shown = std::puts(__FILE__);\nint use() { return shown; }"
    )
    files = pair(
        "Alpha", "sub/alpha", body + "\npublic: enum Level { LOG_INFO };\nQ_ENUM(Level)", tail
    )
    built_by.write({**files, "main.cpp": main("sub/alpha.h", "Alpha")})
    log = built_by.declare(app("main.cpp sub/alpha.cpp", flags=STRICT)).check(
        {"scons": "", "waf": "../"}[built_by.host] + "sub/alpha.cpp Alpha(ping)"
    )
    assert log.compiled == ["alpha.cpp", "main.cpp"]


def test_macros_of_headers_that_are_not_read(built_by):
    """The first class needs the source's macros undone; the second needs one of them back."""
    body = "enum Level { LOG_INFO };\nQ_ENUM(Level)\nQ_INVOKABLE int major() { return 0; }"
    tail = '#include "b.h"\nB::B() {}\n#include <sys/sysmacros.h>\n#include <syslog.h>\n#define new new (1, 2)'
    built_by.write(
        {
            **pair("A", "a", body, tail, "#include <unistd.h>"),
            "b.h": header("B", "signals: void ping(number);", "#include <number.h>"),
            "system/number.h": "#define number int",
            "main.cpp": main("a.h", "b.h", "A", "B"),
        }
    )
    log = built_by.declare(app("main.cpp a.cpp", includes=["system"], flags=STRICT)).check(
        "A(major) B(ping)"
    )
    assert log.compiled == ["a.cpp", "main.cpp"]


def test_the_users_own_prefix_map_still_applies(waf):
    waf.write(
        {
            "a.h": header("A"),
            "a.cpp": source("A", "a.h", "#include <cstdio>\nint main() { std::puts(__FILE__); }"),
        }
    )
    waf.declare(app("a.cpp", flags=["-fmacro-prefix-map=../=top/"])).check("top/a.cpp")


def test_warnings_in_the_source_are_kept(project):
    log = (
        project.write(pair("A", "a", tail="static void forgotten() {}"))
        .declare(app("a.cpp", flags=STRICT))
        .build(ok=False)
    )
    assert "a.cpp:3:" in log
    assert "forgotten" in log


@only_under("scons")
def test_what_only_folding_can_compile(project):
    private = "private:\n    Private *d;\n    Q_PRIVATE_SLOT(d, void tick())"
    files = pair("Alpha", "alpha", private, "struct Private { void tick() {} };", "struct Private;")
    project.write(
        {
            **files,
            "bare.h": inline("Bare"),
            "bare.cpp": '#include "bare.h"',
            "main.cpp": inline("Local") + main("alpha.h", "bare.h", "Alpha", "Bare", "Local"),
        }
    )
    project.declare(app("main.cpp alpha.cpp bare.cpp", automoc_compile="unity")).check(
        "Alpha(tick) Bare() Local()"
    )


@only_under("waf")
def test_either_way_of_an_if(project):
    slot = "public slots: void act();"
    maybe = when("defined(ON)", '#include "moc_alpha.cpp"')
    project.write(
        {
            **pair("Alpha", "alpha", tail=maybe),
            "api/opt.h": header("Opt", slot),
            "impl.cpp": '#include "api/opt.h"\n'
            + when("defined(ON)", "Opt::Opt() {}\nvoid Opt::act() {}"),
            "main.cpp": main(
                "alpha.h", "api/opt.h", "Alpha", tail=maybe + "\n" + when("defined(ON)", "Opt opt;")
            ),
        }
    )
    for defines in ([], ["ON"]):
        project.declare(app("main.cpp alpha.cpp impl.cpp", defines=defines)).check("Alpha()")


@only_under("scons")
def test_a_precompiled_header_is_used(project):
    project.write({**ALPHA, "pch.h": "#ifndef PCH\n#define PCH\n#include <QObject>\n#endif\n"})
    project.write({"alpha.cpp": "#include <pch.h>\n" + ALPHA["alpha.cpp"]})
    qt = machine.run(["pkg-config", "--cflags", "Qt5Core"]).split()
    (project.root / "gch").mkdir()
    machine.run(
        ["g++", "-std=gnu++17", "-fPIC", *qt, "-x", "c++-header", "pch.h", "-o", "gch/pch.h.gch"],
        project.root,
    )
    log = project.declare(
        app(includes=["gch", "."], flags=["-H", "-Winvalid-pch", "-Werror"])
    ).check("Alpha(ping)", "-j1")
    assert log.compiled == ["alpha.cpp", "main.cpp"]
    assert any(line.startswith("! ") and line.endswith("pch.h.gch") for line in log.splitlines())


def test_a_precompiled_header_given_by_flag(built_by):
    built_by.write(
        {
            **ALPHA,
            "pch.h": "#include <QObject>\n#define FROM_PCH 1\n",
            "alpha.h": header("Alpha", when("FROM_PCH", PING)),
        }
    )
    qt = machine.run(["pkg-config", "--cflags", "Qt5Core"]).split()
    suffix = {"g++": "gch", "clang++": "pch"}[built_by.cxx]
    machine.run(
        [
            built_by.cxx,
            "-std=gnu++17",
            "-fPIC",
            *qt,
            "-x",
            "c++-header",
            "pch.h",
            "-o",
            f"pch.h.{suffix}",
        ],
        built_by.root,
    )
    built_by.declare(
        app(flags=["-include", str(built_by.root / "pch.h"), "-Winvalid-pch", "-Werror"])
    ).check("Alpha(ping)")


@only_under("waf")
def test_a_forced_include_that_holds_the_class(project):
    project.write({**ALPHA, "all.h": '#include "alpha.h"'})
    project.declare(app(flags=["-include", str(project.root / "all.h")])).check("Alpha(ping)")


def test_a_build_folder_that_is_a_link(project, tmp_path):
    (tmp_path / "elsewhere/deep").mkdir(parents=True)
    project.write(ALPHA).out.symlink_to(tmp_path / "elsewhere/deep")
    project.declare(app()).check("Alpha(ping)")
