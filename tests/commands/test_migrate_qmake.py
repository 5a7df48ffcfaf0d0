import machine
from cxx import form

PROJECT = {
    "all.pro": "TEMPLATE = subdirs\nSUBDIRS = app kit\napp.depends = kit\n",
    ".qmake.conf": "DEFINES += SEVEN=7\nQMAKE_CXXFLAGS_RELEASE = -O0\n",
    "kit/kit.pro": """TEMPLATE = lib
QT =
VERSION = 1.2.3
DESTDIR = ../lib
SOURCES = *.cpp
target.path = /opt/demo/lib
INSTALLS += target
""",
    "kit/kit.cpp": "int seven() { return SEVEN; }",
    "app/app.pro": """QT = widgets
CONFIG += testcase no_testcase_installs
SOURCES = main.cpp
RESOURCES = word.txt
LIBS += -L../lib -lkit
LEVEL = $$system(echo 4)
DEFINES += KEY=$$(DEMO_KEY)
QMAKE_SUBSTITUTES += config.h.in
WORDS = word.txt
up.input = WORDS
up.output = ${QMAKE_FILE_BASE}.h
up.CONFIG = no_link target_predeps
up.commands = tr a-c A-C <${QMAKE_FILE_IN} >${QMAKE_FILE_OUT}
QMAKE_EXTRA_COMPILERS += up
again.commands = $(MAKE) clean
QMAKE_EXTRA_TARGETS += again
FORMS = panel.ui
""",
    "app/word.txt": '#define WORD "abc"\n',
    "app/config.h.in": "#define LEVEL $$LEVEL\n",
    "app/panel.ui": form(),
    "app/main.cpp": '#include "word.h"\n#include "config.h"\n#include "ui_panel.h"\n'
    "int seven(); int main() { return seven() - LEVEL - 3; }",
}


def migrate(root, *arguments, ok=True):
    command = [machine.need("automoc"), "migrate", *arguments]
    return machine.run(command, root, {"DEMO_KEY": "madeup_secret"}, ok)


def test_a_project_with_subdirs_is_carried_over_and_checked(tmp_path):
    machine.write(tmp_path, PROJECT)
    qmake = ["--qmake", machine.need("qmake6")]
    report = migrate(tmp_path, *qmake)
    assert "app/app.pro:6: $$system" in report
    assert "app/app.pro:15: again.commands: app_again: make clean" in report
    assert report.count("TODO") == 2
    scripts = {path: path.read_text() for path in tmp_path.rglob("*") if path.is_file()}
    assert "madeup_secret" not in "".join(scripts.values())
    assert 'setup.glob("*.cpp")' in scripts[tmp_path / "kit/wscript"]
    script = tmp_path / "app/SConscript"
    script.write_text(scripts[script].replace('["word.txt"]}', '["main.cpp"]}'))
    report = migrate(tmp_path, "--check", *qmake, ok=False)
    assert "wscript does not differ" in report
    assert "SConstruct differs from qmake.\n  app: app: lacks the resource :/word.txt" in report
    assert {path for path in tmp_path.rglob("*") if path.is_file()} == set(scripts)


def test_nothing_is_written_without_a_qmake_or_if_it_refuses(tmp_path):
    machine.write(tmp_path, {"a.pro": "error(needs a setting)"})
    assert "found no absent" in migrate(tmp_path, "--qmake", "absent", ok=False)
    assert "needs a setting" in migrate(tmp_path, "--qmake", machine.need("qmake6"), ok=False)
    assert [path.name for path in tmp_path.iterdir()] == ["a.pro"]
