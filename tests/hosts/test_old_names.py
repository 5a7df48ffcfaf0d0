"""Scripts for scons-contrib's qt5 and for Waf's qt5 build with one word changed."""

import pytest

import machine
from cxx import PING, catalogue, form, inline, main, prints_resource, qrc, when

CLASS = {"a.h": inline("A", when("defined(FOR_MOC)", 'Q_CLASSINFO("k", "v")') + "\n" + PING)}
SCONSTRUCT = """env = Environment(tools=['default', 'automoc'], QT5DIR='/usr', QT5_AUTOSCAN=0, QT5_DEBUG=1)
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
    bld(features='qt{major} cxx cxxprogram', source='main.cpp', moc='a.h', use='QT{major}CORE', target='app',
        lang='de', langname='texts')
"""
SHOWS = '#include <QFile>\nstatic struct End { ~End() { std::printf("%d %d", QT_VERSION_MAJOR, found); } int found; } end;'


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
