import pytest

import machine
from cxx import PING, inline, main, pair, when

EXPECTED = "added: Buy milk\nsaves: 2\nundo: yes\neditor: Editor\n"


def migrate(root, *arguments, ok=True, env=None):
    return machine.run([machine.need("automoc"), "migrate", *arguments], root, env, ok)


def build_with_both(root, env=None):
    machine.run([*machine.scons(), "-j2"], root, env)
    machine.run([*machine.waf(), "configure", "build"], root, env)


@pytest.mark.parametrize("qt", [4, 5])
def test_the_kde_example_gives_the_same_output_three_ways(tmp_path, qt):
    root = machine.copy_example("kde", tmp_path)
    cmake = machine.cmake(4 if qt == 5 else 3)
    options = ["-DWITH_QT4=ON", f"-DQT_QMAKE_EXECUTABLE={machine.qt4()}/bin/qmake"] if qt == 4 else []
    env = {"QTDIR": str(machine.qt4())} if qt == 4 else {}
    sources = {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}
    machine.run([cmake, "-B", "build/cmake", "-DCMAKE_POLICY_VERSION_MINIMUM=3.5", *options], root)
    machine.run([cmake, "--build", "build/cmake", "-j2"], root)
    assert "core/CMakeLists.txt:3: install rule" in migrate(root, "--cmake", cmake, *options, env=env)
    build_with_both(root, env)
    for way in ("cmake", "scons", "waf"):
        assert machine.run([root / "build" / way / "app/notes"]).endswith(EXPECTED)
    assert all(path.read_bytes() == content for path, content in sources.items())
    for text in ((root / name).read_text() for name in ("SConstruct", "wscript")):
        assert text.count("NOTES_WITH_UNDO") == 1
        assert "app/editor.ui" in text
        assert not [word for word in (str(root), "/usr", "ui_editor", "qrc_", "_automoc.cpp", "-lQt") if word in text]


HARD = """cmake_minimum_required(VERSION 3.5)
project(p C CXX)
find_package(Automoc4 REQUIRED)
find_package(Qt5Core REQUIRED)
get_target_property(QT_MOC_EXECUTABLE Qt5::moc LOCATION)
link_libraries(Qt5::Core)
add_definitions("-DTEXT=\\"it's $HOME a\\"" -DDATA="${CMAKE_SOURCE_DIR}/data")
add_library(parts OBJECT part.cpp)
automoc4_add_library(kit SHARED kit.cpp)
set_target_properties(kit PROPERTIES VERSION 1.2.3 SOVERSION 1)
automoc4_add_library(plug MODULE kit.cpp)
set_target_properties(plug PROPERTIES PREFIX "")
qt5_wrap_cpp(by_hand hand.h)
set_source_files_properties(skipped.cpp PROPERTIES SKIP_AUTOMOC TRUE)
set_source_files_properties(special.cpp PROPERTIES COMPILE_DEFINITIONS SPECIAL)
automoc4_moc_headers(app lone.h)
automoc4_add_executable(app main.cpp skipped.cpp special.cpp plain.c ${by_hand} $<TARGET_OBJECTS:parts>)
target_link_libraries(app kit m)
configure_file(config.h.in config.h)
add_custom_command(OUTPUT made.txt COMMAND touch made.txt)
"""


def test_what_is_carried_over_and_what_is_reported(tmp_path):
    tail = (
        'extern "C" int plain(); int part();\n'
        'static int shown = std::printf("%s %s %d ", TEXT, DATA, plain() + part());'
    )
    machine.write(
        tmp_path,
        {
            "CMakeLists.txt": HARD,
            **pair("Kit", "kit"),
            **pair("Special", "special", when("defined(SPECIAL)", PING)),
            "hand.h": "#pragma once\n" + inline("Hand"),
            "lone.h": "#pragma once\n" + inline("Lone"),
            "skipped.h": inline("Skipped", "public slots: void undefined();"),
            "skipped.cpp": '#include "skipped.h"',
            "plain.c": "int plain(void) { int class = 1; return class; }",
            "part.cpp": "int part() { return 2; }",
            "config.h.in": "",
            "main.cpp": main("kit.h", "special.h", "hand.h", "lone.h", "Kit", "Special", "Hand", "Lone", tail=tail),
        },
    )
    report = migrate(tmp_path)
    build_with_both(tmp_path)
    for host, script in (("scons", "SConstruct"), ("waf", "wscript")):
        out = tmp_path / "build" / host
        assert machine.run([out / "app"]) == f"it's $HOME a {tmp_path}/data 3 Kit() Special(ping) Hand() Lone() "
        assert (out / "plug.so").exists()
        assert (out / "libkit.so.1").exists()
        for item in (
            "CMakeLists.txt:19: configures config.h from config.h.in",
            "CMakeLists.txt:20: custom command that makes made.txt",
        ):
            assert item in report
            assert f"# TODO: {item}" in (tmp_path / script).read_text()
        assert str(tmp_path) not in (tmp_path / script).read_text()


def test_it_overwrites_nothing_unasked(tmp_path):
    root = machine.copy_example("kde", tmp_path)
    (root / "wscript").write_text("mine")
    assert "wscript:1: error: this file exists" in migrate(root, ok=False)
    assert "bld.shlib(" in migrate(root, "--dry-run")
    assert not (root / "SConstruct").exists()
    migrate(root, "--to", "scons")
    assert ((root / "SConstruct").exists(), (root / "wscript").read_text()) == (True, "mine")
    migrate(root, "--force")
    assert "bld.shlib(" in (root / "wscript").read_text()


def test_a_project_that_cmake_cannot_read(tmp_path):
    assert "there is no CMakeLists.txt" in migrate(tmp_path, ok=False)
    (tmp_path / "CMakeLists.txt").write_text('message(FATAL_ERROR "needs a setting")')
    assert "needs a setting" in migrate(tmp_path, ok=False)
