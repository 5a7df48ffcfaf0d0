import re

import pytest

import machine
from cxx import LAMP, PING, catalogue, header, inline, main, pair, qml_class, qml_main, source, when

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
    options = (
        ["-DWITH_QT4=ON", f"-DQT_QMAKE_EXECUTABLE={machine.qt4()}/bin/qmake"] if qt == 4 else []
    )
    env = {"QTDIR": str(machine.qt4())} if qt == 4 else {}
    sources = {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}
    machine.run([cmake, "-B", "build/cmake", "-DCMAKE_POLICY_VERSION_MINIMUM=3.5", *options], root)
    machine.run([cmake, "--build", "build/cmake", "-j2"], root)
    assert "TODO" not in migrate(root, "--cmake", cmake, *options, env=env)
    build_with_both(root, env)
    for way in ("cmake", "scons", "waf"):
        assert machine.run([root / "build" / way / "app/notes"]).endswith(EXPECTED)
    assert all(path.read_bytes() == content for path, content in sources.items())
    for names in (("SConstruct", "SConscript"), ("wscript",)):
        text = "".join(path.read_text() for name in names for path in root.rglob(name))
        assert text.count('"NOTES_WITH_UNDO') == 1
        assert '"editor.ui"' in (root / "app" / names[-1]).read_text()
        for word in (
            str(root),
            "/usr/include",
            "/usr/lib",
            "ui_editor",
            "qrc_",
            "_automoc",
            "-lQt",
        ):
            assert word not in text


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
automoc4_add_executable(app main.cpp skipped.cpp special.cpp plain.c ${by_hand}
  $<TARGET_OBJECTS:parts>)
target_link_libraries(app kit m)
"""


def test_automoc4s_macros_and_text_with_quotes(tmp_path):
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
            "main.cpp": main(
                "kit.h",
                "special.h",
                "hand.h",
                "lone.h",
                "Kit",
                "Special",
                "Hand",
                "Lone",
                tail=tail,
            ),
        },
    )
    (tmp_path / "hand.h").chmod(0o755)  # as files from Windows often are
    assert "TODO" not in migrate(tmp_path)
    build_with_both(tmp_path)
    for host, script in (("scons", "SConstruct"), ("waf", "wscript")):
        out = tmp_path / "build" / host
        assert (
            machine.run([out / "app"])
            == f"it's $HOME a {tmp_path}/data 3 Kit() Special(ping) Hand() Lone() "
        )
        assert (out / "plug.so").exists()
        assert (out / "libkit.so.1").exists()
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
        [
            machine.need("g++"),
            "-shared",
            "-fPIC",
            "-Wl,-soname,libfar.so",
            "far.cpp",
            "-o",
            "libfar.so",
        ],
        outside,
    )
    machine.write(
        root,
        {
            "CMakeLists.txt": PROPERTIES,
            "kit.cpp": "",
            "plain.c": "#include <QtCore/QtGlobal>",
            "alpha.h": header(
                "Alpha",
                when("defined(FOR_MOC)", 'Q_CLASSINFO("a", "b")'),
                '#include "my.h"',
                "MY_OBJECT",
            ),
            "my.h": "#define MY_OBJECT Q_OBJECT",
            "alpha.cpp": source(
                "Alpha", "alpha.h", "#include <private/qobject_p.h>\n#include <qplatformdefs.h>"
            ),
            "main.cpp": main("alpha.h", "Alpha", tail=tail),
        },
    )
    report = migrate(root, f"-DOUTSIDE={outside}")
    assert re.findall("TODO: [^.]*", report) == ["TODO: A path of this machine is in the scripts"]
    build_with_both(root)
    for host in ("scons", "waf"):
        assert machine.run([root / "build" / host / "app"]) == "7 1 Alpha()[b] "
        assert (root / "build" / host / "libkit.so.4").exists()


GENERATING = """cmake_minimum_required(VERSION 3.19)
project(p VERSION 1.2 LANGUAGES CXX)
include(GenerateExportHeader)
set(CMAKE_INCLUDE_CURRENT_DIR ON)
configure_file(config.h.in config.h)
add_executable(maker maker.cpp)
add_custom_command(OUTPUT table.cpp COMMAND maker > table.cpp DEPENDS maker)
add_library(kit SHARED table.cpp)
generate_export_header(kit)
set_target_properties(kit PROPERTIES VERSION 1.2.0 SOVERSION 1)
add_library(odd STATIC odd.cpp odd_end.cpp)
add_library(even STATIC even.cpp)
target_link_libraries(odd even)
target_link_libraries(even odd)
add_library(whole STATIC whole.cpp)
add_executable(app main.cpp)
target_link_libraries(app kit odd -Wl,--whole-archive whole -Wl,--no-whole-archive)
add_custom_target(note COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_SOURCE_DIR}/note.txt copied.txt)
enable_testing()
add_test(NAME own COMMAND app)
set_tests_properties(own PROPERTIES PASS_REGULAR_EXPRESSION "1[.]2")
install(TARGETS app kit EXPORT p)
install(EXPORT p DESTINATION lib/cmake)
install(FILES note.txt ${CMAKE_BINARY_DIR}/kit_export.h DESTINATION share)
"""
GENERATING_FILES = {
    "CMakeLists.txt": GENERATING,
    "config.h.in": '#define VERSION "@PROJECT_VERSION@"\n#cmakedefine NEVER\n',
    "maker.cpp": '#include <cstdio>\nint main() { std::puts("int table() { return 4; }"); }',
    "odd.cpp": "int even(); int odd() { return even(); }",
    "even.cpp": "int odd_end(); int even() { return odd_end(); }",
    "odd_end.cpp": "int odd_end() { return 5; }",
    "whole.cpp": '#include <cstdio>\nstatic int shown = std::printf("whole ");',
    "note.txt": "note",
    "main.cpp": '#include <cstdio>\n#include "config.h"\n#include "kit_export.h"\n'
    "KIT_EXPORT int table(); int odd();\n"
    'int main() {\n#ifdef NDEBUG\nstd::printf("release ");\n#endif\n'
    'std::printf("%s %d %d", VERSION, table(), odd()); }',
}


def test_generated_files_link_order_goals_installs_tests_and_modes(project, tmp_path):
    root, host, cmake = (
        project.write(GENERATING_FILES).root,
        project.host,
        machine.cmake(3 if project.host == "waf" else 4),
    )
    control, ours = tmp_path / "control", tmp_path / "ours"
    machine.run(
        [cmake, "-GNinja", "-B", tmp_path / "cmake", f"-DCMAKE_INSTALL_PREFIX={control}"], root
    )
    machine.run([cmake, "--build", tmp_path / "cmake", "--target", "install"], root)
    assert "TODO" not in migrate(root, "--to", host, "--cmake", cmake)
    project.call(
        *["install", f"prefix={ours}"]
        if host == "scons"
        else ["configure", f"--prefix={ours}", "install"]
    )
    assert machine.run([root / "build" / host / "app"]) == "whole 1.2 4 5"
    assert {it.relative_to(ours) for it in ours.rglob("*")} == {
        it.relative_to(control) for it in control.rglob("*")
    }
    assert not (root / "build" / host / "copied.txt").exists()
    project.call("note" if host == "scons" else "--targets=note")
    assert (root / "build" / host / "copied.txt").read_text() == "note"
    assert "passed: own" in project.call("test")
    project.write({"config.h.in": '#define VERSION "edited"'})
    release = ["mode=release"] if host == "scons" else ["configure", "--mode=release"]
    assert "whole release edited 4 5FAILED: own" in project.call(*release, "test", ok=False)


QT_MACROS = """cmake_minimum_required(VERSION 3.19)
project(p CXX)
find_package(Qt6 REQUIRED Core DBus Qml LinguistTools)
set(CMAKE_AUTOMOC ON)
set(CMAKE_INCLUDE_CURRENT_DIR ON)
qt_add_dbus_interface(made org.example.Lamp.xml lampinterface)
qt_add_executable(app main.cpp ${made})
qt_add_qml_module(app URI Demo VERSION 1.0 QML_FILES Main.qml SOURCES gauge.h)
qt_add_resources(app texts PREFIX /texts FILES note.txt)
qt_add_translations(app TS_FILES de.ts)
target_link_libraries(app PRIVATE Qt6::DBus Qt6::Qml)
"""


def test_qts_own_macros(scons):
    code = (
        '#include "lampinterface.h"\n#include <QFile>\nstatic int shown = std::printf("%s ", '
        "OrgExampleLampInterface::staticMetaObject.className());"
    )
    files = {
        "CMakeLists.txt": QT_MACROS,
        "org.example.Lamp.xml": LAMP,
        "note.txt": "note",
        "de.ts": catalogue("hallo"),
        "gauge.h": qml_class("Gauge", 3),
        "Main.qml": "import Demo\nGauge { property string text: level }",
        "main.cpp": qml_main(
            "Demo", "Main", 'QFile::exists(":/texts/note.txt") && QFile::exists(":/i18n/de.qm")'
        )
        + code,
    }
    assert "TODO" not in migrate(scons.write(files).root)
    scons.call("-j2")
    assert scons.prints("scons/app") == "OrgExampleLampInterface 3"
    machine.run([*machine.waf(), "configure", "autogen"], scons.root)
    assert {"lampinterface.h", "de.qm", "Demo.qmltypes"} <= {
        path.name for path in (scons.out / "waf").rglob("*")
    }


# Each line of a CMakeLists, and what its TODO must say.
REPORTED = {
    "execute_process(COMMAND true)": "COMMAND true",
    "add_custom_target(pack COMMAND ${CMAKE_COMMAND} -P pack.cmake)": "pack.cmake",
    'install(CODE "message(done)")': "CODE message(done)",
    "file(WRITE ${CMAKE_SOURCE_DIR}/stamp.txt x)": "stamp.txt",
    "enable_testing()": None,
    "add_test(NAME own COMMAND true)": "DEPENDS of own",
    "set_tests_properties(own PROPERTIES DEPENDS other)": None,
}


@pytest.mark.parametrize("version", [3, 4])
def test_what_is_not_carried_over_is_named_with_its_line(tmp_path, version):
    start = "".join(PROPERTIES.splitlines(keepends=True)[:3]) + "add_library(kit SHARED kit.cpp)\n"
    machine.write(tmp_path, {"CMakeLists.txt": start + "\n".join(REPORTED), "kit.cpp": ""})
    report = migrate(
        tmp_path, "--cmake", machine.cmake(version), env={"CXX": machine.need("clang++")}
    )
    for text in (report, (tmp_path / "SConstruct").read_text(), (tmp_path / "wscript").read_text()):
        for line, words in enumerate(REPORTED.values(), 5):
            assert not words or re.search(f"CMakeLists.txt:{line}: .*{re.escape(words)}", text), (
                words,
                text,
            )
        assert "clang++" in text


def test_it_overwrites_nothing_unasked(tmp_path):
    root = machine.copy_example("kde", tmp_path)
    (root / "wscript").write_text("mine")
    assert "wscript:1: error: this file exists" in migrate(root, ok=False)
    assert "bld.shlib(" in migrate(root, "--dry-run")
    assert not (root / "SConstruct").exists()
    migrate(root, "--to", "scons")
    assert ((root / "SConstruct").exists(), (root / "wscript").read_text()) == (True, "mine")
    migrate(root, "--force")
    assert "bld.recurse(" in (root / "wscript").read_text()


def test_a_project_that_cmake_cannot_read(tmp_path):
    assert "there is no CMakeLists.txt" in migrate(tmp_path, ok=False)
    (tmp_path / "CMakeLists.txt").write_text('message(FATAL_ERROR "needs a setting")')
    assert "needs a setting" in migrate(tmp_path, ok=False)


def test_a_goal_that_is_named_after_a_path_keeps_its_name_and_an_idle_one_is_dropped(tmp_path):
    module = """string(MD5 digest ${CMAKE_SOURCE_DIR})
add_custom_target(busy-${digest} ALL COMMAND echo busy)
add_custom_target(idle-${digest} ALL DEPENDS main.cpp)
add_custom_target(umbrella)
add_dependencies(umbrella busy-${digest} idle-${digest})
"""
    script = f"""cmake_minimum_required(VERSION 3.21)
project(p CXX)
add_executable(app main.cpp)
include({tmp_path}/Goals.cmake)
"""
    machine.write(tmp_path, {"Goals.cmake": module, "p/CMakeLists.txt": script, "p/main.cpp": ""})
    written = migrate(tmp_path / "p", "--dry-run", "--to", "scons")
    assert re.findall(r'goal="(.*?)"', written) == ["busy-top"]


def test_a_target_that_is_built_by_name_gets_its_own_and_its_librarys_post_build_steps(tmp_path):
    text = """cmake_minimum_required(VERSION 3.21)
project(p CXX)
option(FAST "Be fast" ON)
add_library(kit kit.cpp)
add_executable(app main.cpp)
add_executable(other main.cpp)
target_link_libraries(app kit)
foreach(name kit app other)
  add_custom_command(TARGET ${name} POST_BUILD COMMAND touch ${name}.done)
endforeach()
"""
    machine.write(tmp_path, {"CMakeLists.txt": text, "kit.cpp": "", "main.cpp": "int main() {}"})
    migrate(tmp_path, "-DBUILD_SHARED_LIBS=ON", "-DSIGNING_KEY=hunter2")
    machine.run([*machine.scons(), "app"], tmp_path)
    machine.run([*machine.waf(), "configure", "build", "--targets=app"], tmp_path)
    for host in ("scons", "waf"):
        done = sorted(path.stem for path in (tmp_path / "build" / host).glob("*.done"))
        assert done == ["app", "kit"]
    hint = "--force -D BUILD_SHARED_LIBS=ON -D SIGNING_KEY=... -D FAST=OFF"
    assert hint in (tmp_path / "SConstruct").read_text()


def test_headers_that_were_written_among_the_sources_are_found_by_every_spelling(project):
    lists = """cmake_minimum_required(VERSION 3.16)
project(p CXX)
set(SRC ${CMAKE_SOURCE_DIR}/src)
configure_file(a.in ${SRC}/base/a.h)
configure_file(b.in ${SRC}/deep/er/b.h)
configure_file(c.in ${CMAKE_SOURCE_DIR}/top/c.h)
add_custom_command(OUTPUT ${SRC}/made/d.h DEPENDS d.in
    COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_SOURCE_DIR}/d.in ${SRC}/made/d.h)
add_executable(app top/app/main.cpp ${SRC}/made/d.h)
target_include_directories(app PRIVATE src)
"""
    files = {
        "CMakeLists.txt": lists,
        "a.in": '#include "neighbour.h"\n#define A NEIGHBOUR',
        "b.in": "#define B 2",
        "c.in": "#define C 3",
        "d.in": "#define D 4",
        "src/base/neighbour.h": "#define NEIGHBOUR 1",
        "top/app/main.cpp": '#include <cstdio>\n#include "base/a.h"\n#include <deep/er/b.h>\n'
        '#include "../c.h"\n#include "made/d.h"\n'
        'int main() { std::printf("%d%d%d%d", A, B, C, D); }',
    }
    root = project.write(files).root
    migrate(root, "--to", project.host)
    project.call(*[] if project.host == "scons" else ["configure", "build"])
    assert machine.run([root / "build" / project.host / "app"]) == "1234"
    assert not (root / "src/base/a.h").exists()
