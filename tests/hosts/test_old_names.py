"""Scripts for scons-contrib's qt5 and for Waf's qt5 build with one word changed."""

import pytest

import machine
from cxx import PING, catalogue, form, inline, main, pair, prints_resource, qrc, when

CLASS = {"a.h": inline("A", when("defined(FOR_MOC)", 'Q_CLASSINFO("k", "v")') + "\n" + PING)}
SCONSTRUCT = """env = Environment(tools=['default', 'automoc'], QT5DIR='/usr',
    QT5_AUTOSCAN=0, QT5_DEBUG=1, QT4_RCC='/bin/false', QT6_QRCFLAGS='--nonesuch')
env.Append(QT5_MOCFROMHFLAGS=['-DFOR_MOC'])
env.EnableQt5Modules(['QtCore'])
env.Uic5('p.ui')
env.Qm5('de.ts')
env.Alias('update', env.Ts5('fr', ['p.ui']))
Default('ui_p.h', env.Program('app', ['main.cpp', env.Moc5('a.h'), env.Qrc5('r.qrc')]))
"""
WSCRIPT = """def options(opt):
    opt.load('compiler_cxx automoc')
def configure(conf):
    conf.want_qt6 = {six}
    conf.load('compiler_cxx automoc')
    conf.env.append_value('MOC_FLAGS', '-DFOR_MOC')
def build(bld):
    bld(features='qt{major} cxx cxxprogram', source='main.cpp', moc='a.h', use='QT{major}CORE',
        target='app', lang='de', langname='texts')
"""
SHOWS = """#include <QFile>
static struct End { ~End() { std::printf("%d %d", QT_VERSION_MAJOR, found); } int found; } end;"""


def code(resource):
    text = main("a.h", "A").replace(
        "int main() {", f'{SHOWS}\nint main() {{ end.found = QFile::exists(":/{resource}");'
    )
    return {**CLASS, "main.cpp": text, "de.ts": catalogue("hallo")}


def test_scons_contribs_qt5(scons):
    scons.write({**code("de.qm"), "p.ui": form(), "r.qrc": qrc("de.qm"), "SConstruct": SCONSTRUCT})
    assert scons.build().count("QT5_DEBUG has no effect. Run scons --automoc-explain") == 1
    assert machine.run([scons.root / "app"]) == "A(ping)[v] 5 1"
    assert "class Ui_Panel" in (scons.root / "ui_p.h").read_text()
    assert scons.build().idle
    scons.call("update")
    assert "<source>Panel</source>" in (scons.root / "fr.ts").read_text()


@pytest.mark.parametrize("major", [5, 6])
def test_wafs_qt5(waf, major):
    waf.write({**code("de.qm"), "wscript": WSCRIPT.format(six=major == 6, major=major)})
    assert "--qtlibs has no effect" in waf.call(
        "configure", "build", "--qtdir=/usr", "--qtlibs=/usr/lib"
    )
    assert waf.prints() == f"A(ping)[v] {major} 1"


def test_builders_name_their_outputs_and_the_rules_leave_their_inputs_alone(scons):
    scons.before = (
        "made = env.QtMoc('meta.cpp', 'a.h') + env.QtResource('data.cpp', 'r.qrc')\n"
        "env.QtForm('panel.h', 'p.ui'), env.QtTranslation('texts/german.qm', 'de.ts')\n"
        "env.Program('app', ['main.cpp', 'a.h', *made])"
    )
    files = {
        "p.ui": form(),
        "r.qrc": qrc("word"),
        "word": "word",
        "de.ts": catalogue("hallo"),
        **CLASS,
    }
    log = scons.write({**files, "main.cpp": prints_resource("word")}).declare().check("word")
    assert log.moced == ["a.h"]
    assert {"meta.cpp", "data.cpp", "panel.h", "german.qm"} <= {path.name for path in log.written}


def test_a_waf_generator_with_only_translations_installs_them(waf, tmp_path):
    waf.before = "bld(features='qt automoc', source='de.ts', install_path='${PREFIX}/texts')"
    waf.write({"de.ts": catalogue("hallo")}).declare().call(
        "configure", f"--prefix={tmp_path}/there", "install"
    )
    assert (tmp_path / "there/texts/de.qm").exists()
    assert not (waf.root / "de.qm").exists()


def test_an_included_cc_file_and_a_qrc_given_to_object(scons):
    script = """env = Environment(tools=['default', 'automoc'])
env.EnableQt5Modules(['QtCore'])
env.SharedObject('main.qrc')
env.Program('app', env.Object(['main.cpp', 'a.cpp', 'main.qrc']))
"""
    files = {**code("word"), **pair("A", "a", PING, '#include "moc_a.cc"'), "word": ""}
    scons.write({**files, "main.qrc": qrc("word"), "SConstruct": script}).build("app")
    assert machine.run([scons.root / "app"]) == "A(ping) 5 1"
    assert scons.build("app").idle


def read_by_scons(scons, lines, ok=True, **environ):
    scons.env = environ
    script = f"env = Environment(tools=['g++', 'gnulink', 'automoc'])\n{lines}"
    return scons.write({"SConstruct": script}).call(ok=ok)


@pytest.mark.parametrize("variable", ["QT5DIR", "QTDIR"])
def test_only_the_old_names_take_a_folder_that_holds_no_qt(scons, variable):
    lines = """print('before', env['QT5DIR'])
old = env.Clone()
old.EnableQtModules = old.EnableQt5Modules
old.EnableQtModules(['QtCore'])
print('after', old['QT_FULL_VERSION'])
env.EnableQtModules(['Core'])"""
    log = read_by_scons(scons, lines, ok=False, **{variable: "/nowhere"})
    assert "before /nowhere\nafter 5.15" in log
    assert f"SConstruct:7: error: {variable} is '/nowhere', but no Qt is there" in log


def test_a_script_reads_the_old_variables(scons):
    lines = """env.EnableQt5Modules(['QtCore'])
print(env['QT5DIR'], env['QT5_UICDECLPREFIX'], env.Uic5('p', QT5_UICDECLSUFFIX='.hpp')[0])
env.Command('out', [], env['QT5_MOC'] + ' -v; $QT5_BINPATH/qmake -v; $QT6_RCC -v')"""
    log = read_by_scons(scons.write({"p.ui": form()}), lines)
    assert "/usr ui_ ui_p.hpp" in log
    for answer in ("moc 5.15", "Using Qt version 5.15", "rcc 6."):
        assert answer in log


def test_the_default_of_qt5dir_never_hides_the_scripts_qtdir(scons):
    lines = f"env['QTDIR'] = {str(machine.qt4())!r}\nenv.EnableQtModules(['Core'])\n"
    assert "4.8.7" in read_by_scons(scons, lines + "print(env['QT_FULL_VERSION'])", QTDIR="/usr")


OLD_WSCRIPT = """# A comment that says check_qt or check_cfg(package='Qt5Core') decides nothing.
def options(opt):
    opt.load('compiler_cxx automoc')
def configure(conf):
    %s
    conf.load('compiler_cxx automoc')
    %s
def build(bld):
    bld(features='%s cxx cxxprogram', source='main.cpp', use='QT5CORE', target='app')
"""
SHOWS_MACROS = """#include <cstdio>
#include <qglobal.h>
int main() { std::puts(QT_STRINGIFY(HAVE_QT5XML HAVE_QT5SQL) " " QT_STRINGIFY(QT_VERSION_MAJOR)); }
"""


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ("", "assert conf.env.HAVE_QT5SQL and not conf.env.HAVE_QT5NONESUCH", "1 1 5"),
        ("", "conf.check_qt('Xml', version=6); assert not conf.env.LIB_QT5SQL", "1 1 5"),
        (
            "conf.qt5_vars = ['Qt5Core', 'Qt5Xml']",
            "conf.check_cfg(package='Qt5Nonesuch', mandatory=False)",
            "1 HAVE_QT5SQL 5",
        ),
        (
            "",
            "conf.check_cfg(package='Qt6Core', args='--cflags --libs', uselib_store='QT5CORE')",
            "1 1 6",
        ),
    ],
)
def test_wafs_modules_and_macros(waf, before, after, expected):
    waf.write({"main.cpp": SHOWS_MACROS, "wscript": OLD_WSCRIPT % (before, after, "qt5")})
    waf.env = {} if "check_qt" in after else {"QTDIR": "/nowhere"}
    waf.call("configure", "build")
    assert waf.prints() == expected


@pytest.mark.parametrize("after", ["", "conf.check_qt('Xml', version=6)"])
def test_a_waf_target_gets_the_old_names_of_a_library_that_it_uses(waf, after):
    start = OLD_WSCRIPT.partition("    bld(")[0] % ("", after)
    features = "qt5" if after else ""
    targets = (
        "    bld.stlib(source='empty.cpp', target='parts', use='QT5CORE')\n"
        f"    bld.program({features=}, source='main.cpp r.qrc', target='app', use='parts')\n"
    )
    files = {"main.cpp": prints_resource("word"), "r.qrc": qrc("word"), "word": "word"}
    waf.write({**files, "empty.cpp": "", "wscript": start + targets}).call("configure", "build")
    assert waf.prints() == "word"


def test_wafs_qt4_gets_its_replacement(waf):
    waf.write({"main.cpp": "", "wscript": OLD_WSCRIPT % ("", "", "qt4")})
    assert "conf.check_qt('Core Gui', version=4)" in waf.call("configure", "build", ok=False)


def test_loading_does_not_answer_a_scripts_own_search_for_a_program(waf):
    waf.setup = "print('found', conf.find_program('qmake6', var='QMAKE'))"
    assert "qmake6']" in waf.declare().call("configure")
