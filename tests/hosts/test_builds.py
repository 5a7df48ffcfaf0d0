"""Whole builds that must come out the same under both hosts."""

import json

import pytest

import machine
from cxx import ALPHA, PING, form, header, inline, main, pair, prints_resource, qrc, source, when
from projects import app, only_under, target

TRANSLATION = (
    '<?xml version="1.0" encoding="utf-8"?><TS version="2.1" language="de"><context><name>c</name>'
    "<message><source>yes</source><translation>%s</translation></message></context></TS>"
)


def info(value):
    return f'Q_CLASSINFO("key", {value})'


@pytest.mark.parametrize(("project", "qt"), [("scons", 6), ("waf", 5)], indirect=["project"])
def test_every_rule_in_one_target_costs_no_compile(project, qt):
    project.qt = qt
    project.write(
        {
            **pair("Sibling", "sibling", PING),
            **pair(
                "Included",
                "included",
                tail=inline("Local") + '#include "included.moc"\n#include "moc_included.cpp"',
            ),
            **pair("Kde", "kde", tail='#include "kde.moc"'),
            **pair("Maybe", "maybe", tail=when("defined(NEVER)", '#include "moc_maybe.cpp"')),
            "api/owned.h": header("Owned"),
            "impl.cpp": source("Owned", "owned.h"),
            "lone.h": "#pragma once\n" + inline("Lone"),
            "main.cpp": main(
                "sibling.h",
                "included.h",
                "kde.h",
                "maybe.h",
                "owned.h",
                "lone.h",
                "Sibling",
                "Included",
                "Kde",
                "Maybe",
                "Owned",
                "Lone",
            ),
        }
    )
    sources = ["impl.cpp", "included.cpp", "kde.cpp", "main.cpp", "maybe.cpp", "sibling.cpp"]
    project.declare(
        app([*sources, "lone.h"], includes=["api"], flags=["-Wall", "-Wextra", "-Werror"])
    )
    log = project.check("Sibling(ping) Included() Kde() Maybe() Owned() Lone()")
    assert log.compiled == sources
    assert "warning" not in log.lower()


def test_qt4(project):
    project.qt, project.env = 4, {"QTDIR": str(machine.qt4())}
    text = (
        '#include "alpha.h"\n#include <cstdio>\n'
        'int main() { std::printf("%d", Alpha::staticMetaObject.indexOfSignal("ping()") > 0); }'
    )
    project.write({**ALPHA, "main.cpp": text}).declare(app()).build()
    assert project.prints().endswith("1")


def test_each_target_gets_the_moc_of_the_qt_on_its_include_path(project):
    project.modules = []
    project.write({f"{qt}/{name}": text for qt in "56" for name, text in ALPHA.items()}).declare()
    for qt in "56":
        if project.host == "scons":
            project.after += (
                f"e = env.Clone(); e.ParseConfig('pkg-config --cflags --libs Qt{qt}Core')\n"
            )
            project.after += (
                f"e.Program('app{qt}', Glob('{qt}/*.cpp'))\ne.Append(CXXFLAGS=['-fPIC'])\n"
            )
        else:
            project.setup += f"conf.check_cfg(package='Qt{qt}Core', args='--cflags --libs', uselib_store='Q{qt}')\n"
            project.after += (
                f"bld.program(features='qt automoc', target='app{qt}', "
                f"source=bld.path.ant_glob('{qt}/*.cpp'), use='Q{qt}', cxxflags='-fPIC')\n"
            )
    project.declare().check("Alpha(ping) Alpha(ping)", programs=["app5", "app6"])


def test_a_target_without_moc_needs_no_qt(project):
    project.modules = []
    project.write({"main.cpp": '#include <cstdio>\nint main() { std::puts("plain"); }'}).declare(
        app("main.cpp")
    ).check("plain")
    assert not project.generated()


def test_libraries_own_their_headers(project):
    project.write(
        {
            "api/a.h": header("A", "void native();"),
            "api/b.h": header("B"),
            "one.cpp": source("A", "a.h"),
            "two.cpp": source("B", "b.h"),
            "main.cpp": main("a.h", "b.h", "A", "B", tail="void A::native() {}"),
        }
    )
    project.declare(
        target("one", "one.cpp", "shared", ["api"]),
        target("two", "two.cpp", "static", ["api"]),
        app("main.cpp api/b.h", includes=["api"], use=["one", "two"]),
    )
    assert project.check("A() B()").moced == ["a.h", "b.h"]


def test_two_archives_that_share_a_class(project):
    files = {
        "k.h": header("K", "void f();"),
        "one.cpp": '#include "k.h"\nvoid K::f() {}',
        "two.cpp": source("K", "k.h"),
    }
    project.write({**files, "main.cpp": main("k.h", "K", tail="void use() { K().f(); }")})
    project.declare(
        target("one", "one.cpp", "static"),
        target("two", "two.cpp", "static"),
        app("main.cpp", use=["one", "two"]),
    )
    assert (
        project.build("build/libone.a" if project.host == "scons" else "--targets=one").moced == []
    )
    assert project.check("K()").compiled == ["main.cpp", "two.cpp"]


def test_odd_names_and_defines_stay_text(project):
    stem = "my données/it's $HOME (a)"
    project.write({**pair("Alpha", stem, info("TEXT")), "main.cpp": main(f"{stem}.h", "Alpha")})
    project.declare(app(["main.cpp", f"{stem}.cpp"], defines=['TEXT="it\'s $HOME; a b"']))
    project.check("Alpha()[it's $HOME; a b]")


def test_a_double_quote_in_a_name(project):
    project.write({'q"d/a.h': header("A"), 'q"d/a.cpp': source("A", "a.h") + main("A")}).declare(
        app(['q"d/a.cpp'])
    )
    project.check("A()")


def test_moc_sees_raw_flags_and_forced_includes(project):
    body = when("RAW && FORCED && LEVEL == 2 && defined(__OPTIMIZE__) && !defined(GONE)", PING)
    project.write(
        {
            **ALPHA,
            "alpha.h": header("Alpha", body, "#include <level.h>"),
            "sys/level.h": "#define LEVEL 2",
            "f.h": "#define FORCED 1",
        }
    )
    flags = [
        "-DRAW",
        "-DGONE",
        "-UGONE",
        "-O1",
        "-pthread",
        "-isystem",
        str(project.root / "sys"),
        "-include",
        str(project.root / "f.h"),
    ]
    project.declare(app(flags=flags)).check("Alpha(ping)")
    project.write({"f.h": "#define FORCED 0"}).check("Alpha()")


def test_targets_with_equal_flags_share_their_predefines(project):
    project.write({**ALPHA, **pair("B", "b"), **pair("C", "c")})
    project.declare(
        app(),
        target("b", "b.cpp", "static", ["sub"]),
        target("c", "c.cpp", "static", defines=["C_"]),
    )
    project.build_arguments()
    project.call("autogen")
    assert len(project.generated("moc_predefs.h")) == 2


@only_under("waf")
def test_forms_with_custom_widgets(project):
    project.modules = ["Widgets"]
    more = (
        "<customwidgets><customwidget><class>Dial</class><extends>QWidget</extends>"
        "<header>dial.h</header></customwidget></customwidgets>"
    )
    panel = form("%s", more).replace(
        "</property></widget>", '</property><widget class="Dial" name="dial"/></widget>'
    )
    dial = "#include <QWidget>\nstruct Dial : QWidget { using QWidget::QWidget; int size = %d; };"
    text = (
        '#include "ui_panel.h"\n#include <cstdio>\n'
        "int main(int c, char **v) { QApplication a(c, v); QWidget w; Ui::Panel p; p.setupUi(&w); "
        'std::printf("%s %d", qPrintable(w.windowTitle()), p.dial->size); }'
    )
    project.write({"forms/panel.ui": panel % "one", "w/dial.h": dial % 1, "main.cpp": text})
    project.declare(app("main.cpp forms/panel.ui", includes=["w"])).build()
    assert project.prints().endswith("one 1")
    project.write({"w/dial.h": dial % 2}).build()
    assert project.prints().endswith("one 2")


@pytest.mark.parametrize(("project", "qt"), [("scons", 5), ("waf", 6)], indirect=["project"])
def test_a_resource_embeds_a_translation_of_the_same_run(project, qt):
    project.qt = qt
    text = (
        "#include <QTranslator>\n#include <cstdio>\n"
        'int main() { QTranslator t; if (t.load(":/i18n/de.qm")) std::puts(qPrintable(t.translate("c", "yes"))); }'
    )
    project.write({"i18n/de.ts": TRANSLATION % "ja", "r.qrc": qrc("i18n/de.qm"), "main.cpp": text})
    project.declare(app("main.cpp r.qrc i18n/de.ts")).check("ja")
    project.write({"i18n/de.ts": TRANSLATION % "jawohl"}).check("jawohl")
    assert not (project.root / "i18n/de.qm").exists()


def test_lrelease_is_looked_for_only_when_needed(project):
    project.write({**ALPHA, "de.ts": TRANSLATION % "ja"}).declare(
        app(autolrelease_executable="absent-lrelease")
    ).build()
    log = project.declare(
        app("main.cpp alpha.cpp de.ts", autolrelease_executable="absent-lrelease")
    ).build(ok=False)
    assert "de.ts:1: error: AUTOLRELEASE_EXECUTABLE is 'absent-lrelease'" in log


@only_under("scons")
def test_a_folder_in_a_resource_file(project):
    project.write(
        {
            "d/a": "first " * 999,
            "r.qrc": qrc("d"),
            "main.cpp": prints_resource("d/a", "d/b", "d/c.obj"),
        }
    )
    project.declare(app("main.cpp r.qrc")).check("first first first fi")
    project.write({"d/b": "new"}).check("first first first fi new")
    project.write({"d/c.obj": "mesh"}).check("first first first fi new mesh")


def test_autogen_makes_generated_files_and_compiles_nothing(project):
    project.generate = {"made.h": "made.in"}
    project.write(
        {
            **ALPHA,
            **pair("B", "b"),
            "made.in": header("Made"),
            "r.qrc": qrc(),
            "de.ts": TRANSLATION % "ja",
        }
    )
    project.declare(app("main.cpp alpha.cpp r.qrc de.ts"), target("b", "b.cpp made.h", "static"))
    project.build_arguments()
    log = (
        project.call("app_autogen")
        if project.host == "scons"
        else project.call("autogen", "--targets=app")
    )
    assert (log.moced, log.compiled) == (["alpha.h"], [])
    assert project.generated("qrc_r.cpp")
    assert (project.out / "de.qm").exists()
    log = project.call("autogen")
    assert (log.moced, log.compiled) == (["b.h", "made.h"], [])
    assert project.check("Alpha(ping)").moced == []


def test_explain(project):
    project.write(
        {
            **ALPHA,
            **pair("B", "b"),
            "lone.h": inline("Lone"),
            "main.cpp": main("alpha.h", "lone.h", "Alpha"),
        }
    )
    project.declare(app("main.cpp alpha.cpp b.cpp", automoc_no_fold="b.cpp")).build()
    log = project.build("--automoc-explain")
    assert (
        "alpha.h:6: Alpha\n    moc: beside alpha.cpp\n    folded into alpha.cpp\n    depends on: build/"
        in log
    )
    assert "aggregate file, since b.cpp is in AUTOMOC_NO_FOLD" in log
    assert "lone.h:4: Lone\n    no moc: no source of the target defines a member" in log


def test_compile_commands_name_the_users_sources_and_satisfy_clangd(project):
    if project.host == "scons":
        project.setup = (
            "env.Tool('compilation_db'); env.CompilationDatabase('build/compile_commands.json')"
        )
    else:
        project.command, project.setup = (
            machine.waf_with_extras(),
            "conf.load('clang_compilation_database')",
        )
    project.write({**ALPHA, **pair("B", "b", tail='#include "moc_b.cpp"')}).declare(
        app("main.cpp alpha.cpp b.cpp")
    )
    project.build()
    entries = json.loads((project.out / "compile_commands.json").read_text())
    assert sorted(each["file"].rpartition("/")[2] for each in entries) == [
        "alpha.cpp",
        "b.cpp",
        "main.cpp",
    ]
    for name in ("alpha.cpp", "b.cpp"):
        log = machine.run(
            [
                machine.need("clangd"),
                f"--check={project.root / name}",
                "--check-lines=1",
                f"--compile-commands-dir={project.out}",
            ]
        )
        assert "Compile command from CDB" in log
        assert "0 errors" in log


def test_clean_removes_what_we_wrote(project):
    project.write({**ALPHA, "r.qrc": qrc()}).declare(app("main.cpp alpha.cpp r.qrc")).build()
    assert {"moc_alpha.cpp", "qrc_r.cpp"} <= {path.name for path in project.generated()}
    project.write({"alpha.h": header("Alpha", macro="")}).call(
        "-c" if project.host == "scons" else "clean"
    )
    assert not project.generated()
