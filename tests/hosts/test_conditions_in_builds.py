"""moc sees the code that the compiler sees."""

import machine
from cxx import header, main, source, when
from projects import app


def slots(**conditions):
    lines = (when(condition, f"void {name}() {{}}") for name, condition in conditions.items())
    return "public slots:\n" + "\n".join(lines)


def one_class(project, body, top):
    code = source("A", "a.h") + main("A")
    return project.write({"a.h": header("A", body, top), "a.cpp": code})


def test_the_standard_librarys_macros_and_has_include(project):
    body = slots(
        optional="defined(__cpp_lib_optional)",
        present="__has_include(<vector>)",
        absent="__has_include(<no_such_header>)",
        for_moc="defined(Q_MOC_RUN) || 1",
    )
    one_class(project, body, "#include <optional>")
    project.declare(app("a.cpp", flags=["-std=c++17"])).check("A(optional,present,for_moc)")


def test_the_order_of_include_folders_and_an_upgraded_system_header(project, tmp_path):
    machine.write(tmp_path, {"system/level.h": "#define LEVEL 1\n"})
    machine.write(tmp_path, {"late/level.h": "#define LEVEL 3\n"})
    flags = ["-idirafter", f"{tmp_path}/late", "-isystem", f"{tmp_path}/system"]
    one_class(project, slots(one="LEVEL == 1", two="LEVEL == 2"), "#include <level.h>")
    project.declare(app("a.cpp", flags=flags)).check("A(one)")
    machine.write(tmp_path, {"system/level.h": "#define LEVEL 2 // upgraded\n"})
    project.check("A(two)")
