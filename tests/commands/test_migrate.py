import pytest

import machine
from cxx import PING, header, inline, main, pair, qrc, source, when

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
    (tmp_path / "hand.h").chmod(0o755)  # as files from Windows often are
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


PROPERTIES = """cmake_minimum_required(VERSION 3.16)
project(p C CXX)
find_package(Qt5 REQUIRED Core Test)
set(CMAKE_AUTOMOC ON)
set(CMAKE_UNITY_BUILD ON)
list(APPEND CMAKE_AUTOMOC_MACRO_NAMES MY_OBJECT)
add_library(kit SHARED kit.cpp)
set_property(TARGET kit PROPERTY SOVERSION 4)
add_executable(app main.cpp alpha.cpp plain.c)
set_property(TARGET app PROPERTY AUTOMOC_MOC_OPTIONS -DFOR_MOC)
target_precompile_headers(app PRIVATE <vector>)
target_link_libraries(app Qt5::CorePrivate Qt5::Test kit ${OUTSIDE}/libfar.so)
"""


def test_properties_private_headers_and_outside_libraries(tmp_path):
    root, outside = tmp_path / "project", tmp_path / "outside"
    tail = (
        "#include <QTest>\nint far();\n"
        'static int shown = std::printf("%d %d ", far(), QFile::exists(QFINDTESTDATA("my.h")));'
    )
    machine.write(outside, {"far.cpp": "int far() { return 7; }"})
    machine.run(
        [machine.need("g++"), "-shared", "-fPIC", "-Wl,-soname,libfar.so", "far.cpp", "-o", "libfar.so"], outside
    )
    machine.write(
        root,
        {
            "CMakeLists.txt": PROPERTIES,
            "kit.cpp": "",
            "plain.c": "#include <QtCore/QtGlobal>",
            "alpha.h": header(
                "Alpha", when("defined(FOR_MOC)", 'Q_CLASSINFO("a", "b")'), '#include "my.h"', "MY_OBJECT"
            ),
            "my.h": "#define MY_OBJECT Q_OBJECT",
            "alpha.cpp": source("Alpha", "alpha.h", "#include <private/qobject_p.h>\n#include <qplatformdefs.h>"),
            "main.cpp": main("alpha.h", "Alpha", tail=tail),
        },
    )
    assert "target app: PRECOMPILE_HEADERS (<vector>)" in migrate(root, f"-DOUTSIDE={outside}")
    build_with_both(root)
    for host in ("scons", "waf"):
        assert machine.run([root / "build" / host / "app"]) == "7 1 Alpha()[b] "
        assert (root / "build" / host / "libkit.so.4").exists()


MARKED = {
    "set_target_properties(kit PROPERTIES VERSION 4.8.0 SOVERSION 5)": "target kit: the version 5 in its soname",
    "set_property(TARGET kit PROPERTY SUFFIX .plugin)": "target kit: SUFFIX (.plugin)",
    "add_subdirectory(extra EXCLUDE_FROM_ALL)": "target extra: EXCLUDE_FROM_ALL",
    'set_target_properties(kit PROPERTIES AUTOMOC ON AUTOMOC_DEPEND_FILTERS "A;(B)")': "DEPEND_FILTERS (A (B))",
    "set_property(TARGET kit PROPERTY AUTOMOC_MOC_OPTIONS $<1:-nw>)": "generator expressions in AUTOMOC_MOC_OPTIONS",
    "target_link_libraries(kit ${CMAKE_SOURCE_DIR}/libboth.a)": "it links exactly libboth.a",
    "file(COPY kit.cpp DESTINATION data)": "file(COPY kit.cpp DESTINATION data)",
    "file(APPEND ${CMAKE_BINARY_DIR}/list.txt x)": "writes list.txt",
    "execute_process(COMMAND true)": "runs a program while configuring: COMMAND true",
    "qt5_wrap_cpp(made kit.h OPTIONS -nw)": "qt5_wrap_cpp with OPTIONS -nw",
    "set_property(SOURCE a.qrc PROPERTY SKIP_AUTORCC ON)": "property of single files: SOURCE a.qrc",
    "qt5_add_resources(made a.qrc)": "",
    "qt5_add_resources(made b.qrc OPTIONS -no-compress)": "the options of b.qrc (-no-compress)",
    "target_sources(kit PRIVATE ${made})": "",
}


@pytest.mark.parametrize("version", [3, 4])
def test_nothing_is_dropped_in_silence(tmp_path, version):
    start = "".join(PROPERTIES.splitlines(keepends=True)[:3]) + "add_library(kit SHARED kit.cpp)\n"
    files = dict.fromkeys(("kit.cpp", "kit.h", "libboth.a", "libboth.so"), "")
    extra = {"extra/CMakeLists.txt": "add_library(extra ../kit.cpp)", "a.qrc": qrc(), "b.qrc": qrc()}
    machine.write(tmp_path, {"CMakeLists.txt": start, **files, **extra})
    arguments = ("--force", "--cmake", machine.cmake(version))
    assert "Not carried over" not in migrate(tmp_path, *arguments)
    machine.write(tmp_path, {"CMakeLists.txt": start + "\n".join(MARKED)})
    report = migrate(tmp_path, *arguments, env={"CXX": machine.need("clang++")})
    assert not [each for each in (*MARKED.values(), "clang++; the scripts use") if each not in report], report
    assert (tmp_path / "wscript").read_text().count("# TODO: ") == report.count("\n  ")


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
