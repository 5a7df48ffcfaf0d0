"""What only Waf has."""

import machine
from cxx import ALPHA, PING, header, inline, main, pair, qrc, source, when
from projects import app, target


def test_objects_carry_their_classes_and_resources_into_a_later_group(waf):
    waf.write(
        {
            **ALPHA,
            "lone.h": inline("Lone"),
            "r.qrc": qrc(),
            "main.cpp": main(
                "alpha.h", "lone.h", "Alpha", "Lone", tail="void f() { Q_INIT_RESOURCE(r); }"
            ),
        }
    )
    waf.after = "bld.add_group()\nbld.program(target='later', source='main.cpp', use='parts')"
    waf.declare(
        target("parts", "alpha.cpp lone.h r.qrc", "objects"), app("main.cpp", use=["parts"])
    )
    assert waf.check("Alpha(ping) Lone() Alpha(ping) Lone()", programs=["app", "later"]).moced == [
        "alpha.h",
        "lone.h",
    ]


def test_use_brings_defines_includes_and_qt(waf):
    waf.write(
        {
            **pair("Alpha", "alpha", when("EXPORTED && LEVEL", PING), top="#include <level.h>"),
            "main.cpp": main("alpha.h", "Alpha"),
            "inc/level.h": "#define LEVEL 1",
            "kit.cpp": "",
        }
    )
    waf.after = (
        "bld.program(features='qt automoc', target='app', source='main.cpp alpha.cpp', use='kit')"
    )
    waf.declare(
        target("kit", "kit.cpp", "static", export_defines="EXPORTED", export_includes="inc")
    ).check("Alpha(ping)")


def test_targets_posts_a_generator_named_in_use(waf):
    waf.write({**ALPHA, "alpha.cpp": None, "alpha.txt": ALPHA["alpha.cpp"], **pair("B", "b")})
    waf.before = "bld(rule='cp ${SRC} ${TGT}', source='alpha.txt', target='alpha.cpp', name='made')"
    waf.declare(app(use=["made"], includes=["."]), target("b", "b.cpp", "static"))
    assert waf.check("Alpha(ping)", "--targets=app").moced == ["alpha.h"]


def test_variants_install_and_uninstall(waf, tmp_path):
    waf.setup = (
        "base = conf.env\nfor name in ('debug', 'release'):\n    conf.setenv(name, base)\n"
        "    conf.env.DEFINES = ['IS_' + name]"
    )
    waf.write({**ALPHA, "alpha.h": header("Alpha", when("defined(IS_debug)", PING))}).declare(app())
    variants = (
        "from waflib.Build import BuildContext\nfor name in ('debug', 'release'):\n"
        "    class Variant(BuildContext):\n        cmd = variant = name\n"
    )
    waf.write({"wscript": variants + (waf.root / "wscript").read_text()}).call(
        "configure", "debug", "release"
    )
    assert waf.prints("debug/app", "release/app") == "Alpha(ping) Alpha()"
    assert waf.call("debug", "release").idle
    waf.call("install", f"--destdir={tmp_path}/stage")
    assert (tmp_path / "stage/usr/local/bin/app").exists()
    waf.call("uninstall", f"--destdir={tmp_path}/stage", "list")
    assert not (tmp_path / "stage/usr/local/bin/app").exists()


def test_beside_wafs_own_qt5_tool(waf):
    waf.env = {"QT5_BIN": str(machine.qt_tool("moc", 5).parent)}
    waf.setup = "conf.qt5_vars = ['Qt5Core']\nconf.load('qt5')"
    waf.after = (
        "bld.program(features='qt5', target='stock', source='main.cpp alpha.cpp', moc='alpha.h', use='QT5CORE')\n"
        "bld.program(features='qt5 qt automoc', target='both', source='main.cpp alpha.cpp', "
        "moc='alpha.h', use='QT5CORE')"
    )
    waf.write({**ALPHA, "r.qrc": qrc()}).declare(app("main.cpp alpha.cpp r.qrc"))
    waf.check("Alpha(ping) Alpha(ping) Alpha(ping)", programs=["app", "stock", "both"])


def test_the_moc_list_needs_no_visible_macro(waf):
    waf.write(
        {
            "k.h": header("K", top="#define MINE Q_OBJECT", macro="MINE"),
            "m.cpp": source("K", "k.h") + main("K"),
        }
    )
    waf.declare(app("m.cpp", moc="k.h")).check("K()")


def test_a_library_of_headers_only(waf):
    waf.write({"lone.h": inline("Lone"), "main.cpp": main("lone.h", "Lone")})
    assert "Add 'cxx'" in waf.declare(target("lone", "lone.h", "static")).build(ok=False)
    waf.declare(
        target("lone", "lone.h", "static", features="cxx cxxstlib qt automoc"),
        app("main.cpp", use=["lone"]),
    ).check("Lone()")


def test_a_module_that_was_not_checked(waf):
    log = waf.write(ALPHA).declare(app(qt_modules="Sql")).build(ok=False)
    assert "wscript:9: error: qt_modules names 'Sql'" in log
    assert "conf.check_qt('Sql')" in log


def test_settings_in_env_and_no_options_hook(waf):
    waf.setup = "conf.env.AUTOMOC_COMPILE = 'separate'"
    waf.write(ALPHA).declare(app())
    waf.write(
        {
            "wscript": (waf.root / "wscript")
            .read_text()
            .replace("opt.load('compiler_cxx automoc')", "opt.load('compiler_cxx')")
        }
    )
    assert "moc_alpha.cpp" in waf.check("Alpha(ping)").compiled
