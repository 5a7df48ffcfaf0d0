"""A failed build names the place, the cause and the fix, and fails again until that is done."""

import re

import pytest

import machine
from cxx import ALPHA, PING, form, header, inline, main, pair, qrc, source, when
from projects import app, only_under, target


def fails(project, *patterns):
    for _ in range(2):
        log = project.build(ok=False)
        assert all(re.search(pattern, log, re.MULTILINE) for pattern in patterns), log
    return log


def test_a_planning_error(project):
    project.write(pair("A", "a", tail='#include "moc_b.cpp"')).declare(app("a.cpp"))
    assert (
        fails(project, r'^a\.cpp:3: error: "moc_b\.cpp" needs the header').count("needs the header")
        == 1
    )


def test_a_wrong_setting_names_its_script(project):
    project.write(ALPHA).declare(app(automoc_mode="lax"))
    fails(
        project,
        r"^(SConscript|wscript):\d+: error: AUTOMOC_MODE is 'lax', but must be 'relaxed' or 'strict'",
    )


def test_a_misspelt_setting_gets_a_warning(project):
    project.write({"main.cpp": "int main() {}"}).declare(
        app("main.cpp", automoc_macros="MINE", autouic=False)
    )
    log = project.build()
    assert re.search(
        r"(?im)^(SConscript|wscript):\d+: warning: AUTOMOC_MACROS is not a setting", log
    ), log
    assert log.count("is not a setting") == 1


def test_a_link_that_fails_over_a_class_that_nobody_owns(project):
    project.write(
        {
            "lone.h": inline("Lone"),
            "other.h": inline("Other"),
            "lib.cpp": '#include "lone.h"\n#include "other.h"\nvoid f() { Lone lone; }',
        }
    )
    project.write({"main.cpp": "void f(); int main() { f(); }"}).declare(
        target("kit", "lib.cpp", "static"), app("main.cpp", use=["kit"])
    )
    assert "Other" not in fails(project, r"^lone\.h:4: error: .* class Lone", "List this header")
    assert "lone.h" not in project.write({"main.cpp": "void g(); int main() { g(); }"}).build(
        ok=False
    )


def test_other_links_that_fail_over_moc(project):
    project.write(
        {
            "macros.h": "#define INNER Q_OBJECT\n#define MY_OBJECT \\\n INNER public:",
            "hidden.h": header("Hidden", top='#include "macros.h"', macro="MY_OBJECT"),
            "unseen.h": when("defined(FROM_SOURCE)", header("Unseen")),
            "sender.h": inline("Sender", PING),
            "plain.h": inline("Plain", "public: void undefined();"),
            "m.cpp": "#define FROM_SOURCE\n"
            + "".join(f'#include "{name}.h"\n' for name in ("hidden", "unseen", "sender", "plain"))
            + "Hidden::Hidden() {}\nUnseen::Unseen() {}\n"
            + "void f(Sender &s, Plain &p) { s.ping(); p.undefined(); }\nint main() {}",
        }
    )
    log = fails(
        project.declare(app("m.cpp")),
        r"^hidden\.h:6: error: .* Hidden: MY_OBJECT stands for a Qt macro, but is not in AUTOMOC_MACRO_NAMES",
        r"^unseen\.h:7: error: the link failed because moc did not see the class Unseen",
        r"^sender\.h:4: error: .* class Sender",
    )
    assert "plain.h" not in log


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (header("A", top='const char *const q = R"(\n"\n)";').encode(), "raw string at line 3"),
        (header("A", top=when("NEVER", 'a 12" record')).encode(), "stray quote at line 4"),
        (header("A").encode("utf-16"), "UTF-16"),
    ],
    ids=["raw string", "stray quote", "utf-16"],
)
def test_moc_is_blinded(project, text, cause):
    project.write({"a.h": text, "a.cpp": ""}).declare(app("a.cpp"))
    fails(project, r"^a\.h:\d+: error: moc succeeded but did not see Q_OBJECT in A", cause)


def test_a_class_that_is_compiled_out_makes_no_noise(project):
    project.write(
        {"win.h": when("defined(_WIN32)", inline("Win")), "win.cpp": main("win.h")}
    ).declare(app("win.cpp"))
    assert not re.search("(?i)warning|note", project.check(""))


def test_a_failed_moc_leaves_no_old_output(project):
    project.write(ALPHA).declare(app()).build()
    project.write({"alpha.h": header("Alpha", "class Nested : public QObject { Q_OBJECT };")})
    fails(project, r"^alpha\.h:9: error: moc: .*nested classes\s+Move the class out")
    assert not project.generated("moc_alpha.cpp")
    project.write(ALPHA).check("Alpha(ping)")


def test_a_failed_uic_and_rcc(project):
    project.write({"m.cpp": '#include "ui_p.h"', "p.ui": form().replace('"4.0"', '"3.0"')}).declare(
        app("m.cpp")
    )
    fails(project, r"^p\.ui:\d+: error: uic")
    project.write({"m.cpp": "", "r.qrc": qrc().replace("</RCC>", "<what/></RCC>")}).declare(
        app("m.cpp r.qrc")
    )
    fails(project, r"^r\.qrc:2: error: rcc")


def test_no_qt(project):
    project.modules = []
    fails(
        project.write(ALPHA).declare(app()),
        r"^alpha\.h:6: error: this file needs moc, but no Qt headers",
    )


def test_the_wrong_moc(project):
    project.write(ALPHA).declare(app(automoc_executable=str(machine.qt_tool("moc", 6))))
    fails(project, r"^alpha\.h:6: error: .* is from Qt 6\.\d+\.\d+, but the headers in .* are Qt 5")


def test_a_missing_module(project):
    project.modules = ["Nonesuch"]
    log = project.declare().call(*["configure"] * (project.host == "waf"), ok=False)
    assert "has no module 'Nonesuch'" in log
    assert "Debian" not in log


def test_old_output_among_the_sources_is_warned_of(project):
    project.write({**ALPHA, "alpha.cpp": source("Alpha", "alpha.h", '#include "moc_alpha.cpp"')})
    machine.run([machine.qt_tool("moc"), "alpha.h", "-o", "moc_alpha.cpp"], project.root)
    log = project.declare(app()).check("Alpha(ping)")
    assert re.search(r"(?m)^alpha\.cpp:3: warning: moc_alpha\.cpp is old moc output", log)


@only_under("scons")
def test_old_outputs_that_a_glob_lists(project):
    project.write({**ALPHA, "r.qrc": qrc("main.cpp")})
    machine.run([machine.qt_tool("moc"), "alpha.h", "-o", "moc_alpha.cpp"], project.root)
    log = project.declare(app("main.cpp alpha.cpp moc_alpha.cpp")).check("Alpha(ping)")
    assert "moc_alpha.cpp:1: warning: moc_alpha.cpp is old moc output" in log
    project.write({"alpha.h": header("Alpha", PING + "\npublic slots:\n    void more() {}")})
    fails(project, r"^moc_alpha\.cpp:1: error: this old output no longer matches alpha\.h")
    machine.run([machine.qt_tool("rcc"), "r.qrc", "-o", "qrc_r.cpp"], project.root)
    project.declare(app("main.cpp alpha.cpp r.qrc qrc_r.cpp"))
    fails(project, r"^qrc_r\.cpp:1: error: this is old rcc output, which would hide r\.qrc")


@only_under("scons")
def test_broken_translations_are_reported_at_their_line(project):
    project.write({"m.cpp": "", "de.ts": "<TS>\n\n<context></TS>"}).declare(app("m.cpp de.ts"))
    fails(project, r"^de\.ts:3: error: lrelease: Opening and ending tag")


def test_a_failed_generator_stops_only_what_needs_it(project):
    project.before = {
        "scons": "env.Command('made.h', [], 'false')",
        "waf": "bld(rule='false', target='made.h')",
    }[project.host]
    project.write({**pair("A", "a", PING), "m.cpp": '#include "made.h"'})
    log = project.declare(app("m.cpp", includes=["."]), target("a", "a.cpp", "static")).build(
        "-k", "-k", ok=False
    )
    assert log.compiled == ["a.cpp"]


def test_a_forgotten_q_object_and_a_slot_that_is_not_defined(project):
    files = {
        "bare.h": header("Bare", PING, macro=""),
        "bare.cpp": source("Bare", "bare.h", "int main() { Bare().ping(); }"),
        **pair("Lazy", "lazy", "public slots:\n    void later();"),
    }
    log = project.write(files).declare(app("bare.cpp lazy.cpp")).build(ok=False)
    assert (
        "bare.h:4: error: the link failed because the class Bare has signals but no Q_OBJECT" in log
    )
    assert (
        "lazy.h:10: error: the link failed because the slot Lazy::later is declared but not defined"
        in log
    )


def test_a_typo_in_a_property(project):
    project.write(
        pair("A", "a", "Q_PROPERTY(int level READ levle)\nint level() const { return 1; }")
    )
    log = project.declare(app("a.cpp")).build(ok=False)
    assert "a.h:9: error: this Q_PROPERTY has READ levle" in log
    assert "Did you mean level?" in log
