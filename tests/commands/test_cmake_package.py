import re
import sys

import pytest

import machine
from cxx import PING, header, inline, main, pair, when

QT = """cmake_minimum_required(VERSION 3.5)
project(p CXX)
find_package(Automoc4 0.9.88 REQUIRED)
find_package(Qt5Core REQUIRED)
get_target_property(QT_MOC_EXECUTABLE Qt5::moc LOCATION)
set(CMAKE_INCLUDE_CURRENT_DIR ON)
link_libraries(Qt5::Core)
"""
EVERY_MACRO = """
automoc4_moc_headers(one lone.h notes.txt)
automoc4_add_library(one a.cpp STATIC)
set(two b.cpp)
add_automoc4_target(two_moc two)
add_library(two STATIC ${two})
add_dependencies(two two_moc)
set(sources main.cpp c.cpp skipped.cpp)
set_source_files_properties(skipped.cpp PROPERTIES SKIP_AUTOMOC TRUE)
automoc4(app sources)
add_executable(app ${sources})
target_link_libraries(app one two)
automoc4_add_executable(unbuilt EXCLUDE_FROM_ALL broken.cpp)
"""


@pytest.mark.parametrize(("version", "generator"), [(3, "Unix Makefiles"), (4, "Ninja")])
def test_one_build_is_enough_and_the_next_compiles_nothing(tmp_path, version, generator):
    cmake = machine.cmake(version)
    # Only moc reads level.h, so the compiler's own dependencies cannot help.
    for_moc = '#ifdef Q_MOC_RUN\n#include "level.h"\n#endif'
    body = when("LEVEL > 1", 'Q_CLASSINFO("k", "two")')
    machine.write(
        tmp_path,
        {
            "CMakeLists.txt": QT + EVERY_MACRO,
            **pair("A", "a", body, '#include "a.moc"', for_moc),
            **pair("B", "b", body, top=for_moc),
            **pair("C", "c", body, '#include "moc_c.cpp"', for_moc),
            "level.h": "#define LEVEL 1",
            "lone.h": inline("Lone"),
            "skipped.h": inline("Skipped", "public slots: void undefined();"),
            "skipped.cpp": "int skipped;",
            "broken.cpp": "broken",
            "main.cpp": main("a.h", "b.h", "c.h", "lone.h", "A", "B", "C", "Lone"),
        },
    )
    machine.run(
        [cmake, "-G", generator, "-B", "build"],
        tmp_path,
        {"PATH": f"{sys.prefix}/bin:/usr/bin:/bin"},
    )

    def check(expected):
        machine.run([cmake, "--build", "build", "-j2"], tmp_path)
        assert machine.run([tmp_path / "build/app"]).strip() == expected
        assert not re.search(
            "Building|Linking|Generating (moc_|a.moc)",
            machine.run([cmake, "--build", "build"], tmp_path),
        )

    check("A() B() C() Lone()")
    machine.write(tmp_path, {"level.h": "#define LEVEL 2"})
    check("A()[two] B()[two] C()[two] Lone()")
    machine.write(tmp_path, {"b.h": header("B", PING), "c.cpp": pair("C", "c")["c.cpp"]})
    check("A()[two] B(ping) C()[two] Lone()")


def test_the_find_module_the_variables_and_the_kde_hooks(tmp_path):
    installed = {"PYTHONPATH": ""}  # and not the checkout's package
    folder = machine.run([machine.need("automoc"), "--cmake-dir"], env=installed).strip()
    assert folder == f"{sys.prefix}/lib/automoc4"
    text = f"""cmake_minimum_required(VERSION 3.5)
project(p NONE)
list(APPEND CMAKE_MODULE_PATH "{folder}")
find_package(Automoc4 MODULE REQUIRED)
set(QT_MOC_EXECUTABLE moc)
set(some a.cpp)
set(none a.txt)
foreach(name some none)
  _automoc4_kde4_pre_target_handling(${{name}} ${{name}})
  add_custom_target(${{name}})
  _automoc4_kde4_post_target_handling(${{name}})
  get_target_property(needs ${{name}} MANUALLY_ADDED_DEPENDENCIES)
  message("${{${{name}}}} needs ${{needs}}")
endforeach()
message("${{AUTOMOC4_VERSION}} ${{AUTOMOC4_VERSION_PATCH}} ${{AUTOMOC4_EXECUTABLE}}")
"""
    machine.write(tmp_path, {"CMakeLists.txt": text})
    log = machine.run([machine.cmake(4), "-B", "build"], tmp_path, {"PATH": "/usr/bin:/bin"})
    assert "/build/some_automoc.cpp;a.cpp needs some_automoc\na.txt needs needs-NOTFOUND\n" in log
    assert f"0.9.89 89 {sys.prefix}/bin/automoc4" in log


ONLY_THE_ORIGINAL_BUILT = """include_directories(.)
automoc4_moc_headers(app ${CMAKE_SOURCE_DIR}/bell.h)
add_subdirectory(one)
add_subdirectory(two)
"""


def test_a_parents_headers_a_gadgets_own_rule_and_one_target_name_in_two_folders(tmp_path):
    files = {
        "CMakeLists.txt": QT + ONLY_THE_ORIGINAL_BUILT,
        "bell.h": inline("Bell"),
        "one/CMakeLists.txt": (
            "qt5_wrap_cpp(made row.h cell.impl.h)\n"
            "automoc4_add_executable(app main.cpp row.cpp cell.impl.cpp ${made})"
        ),
        "one/cell.impl.h": inline("Cell", PING),
        "one/cell.impl.cpp": "int cell;",
        "one/row.h": "#include <QObject>\nstruct Row\n{\n    Q_GADGET\n};\n",
        "one/row.cpp": "int row;",
        "one/main.cpp": main("bell.h", "row.h", "cell.impl.h", "Bell", "Row", "Cell"),
        "two/CMakeLists.txt": "automoc4_add_executable(app EXCLUDE_FROM_ALL ../one/row.cpp)",
    }
    machine.write(tmp_path, files)
    machine.run(
        [machine.cmake(3), "-B", "build"], tmp_path, {"PATH": f"{sys.prefix}/bin:/usr/bin:/bin"}
    )
    machine.run([machine.cmake(3), "--build", "build", "-j2"], tmp_path)
    assert machine.run([tmp_path / "build/one/app"]) == "Bell() Row() Cell(ping) "
