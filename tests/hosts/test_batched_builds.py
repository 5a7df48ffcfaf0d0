"""AUTOUNITY with real compilers. Its rules are tested in tests/core/test_batches.py."""

import json

import machine
from cxx import PING, main, pair
from projects import app, only_under

CLASSES = {**pair("A", "a", PING), **pair("B", "b"), "main.cpp": main("a.h", "b.h", "A", "B")}
SOURCES = "main.cpp a.cpp b.cpp"


def objects(log):
    return sorted("batch" if name.startswith("batch_") else name for name in log.compiled)


def test_an_edited_source_leaves_its_batch(project):
    project.write(CLASSES).declare(app(SOURCES, autounity=True, autopch=True))
    assert objects(project.check("A(ping) B()")) == ["batch"]
    project.write({"a.cpp": CLASSES["a.cpp"] + "int first;\n"})
    assert objects(project.check("A(ping) B()")) == ["a.cpp", "batch"]
    project.write({"a.cpp": CLASSES["a.cpp"] + "int second;\n"})
    assert objects(project.check("A(ping) B()")) == ["a.cpp"]
    project.write(pair("B", "b", PING)).check("A(ping) B(ping)")


def test_a_clash_that_only_the_compiler_sees_fails_once(project):
    hidden = "#define NAMED(n) static int same##n\n"
    files = {
        **pair("A", "a", PING, '#include "named.h"\nNAMED(Name) = 1;'),
        **pair("B", "b", "", '#include "named.h"\nNAMED(Name) = 2;'),
        "named.h": "#pragma once\n" + hidden,
    }
    project.write({**CLASSES, **files}).declare(app(SOURCES, autounity=True))
    assert project.check("A(ping) B()").count("outside its batch") == 1
    project.write({"named.h": "#pragma once\n\n" + hidden + "int more();\n"})
    assert "outside its batch" not in project.check("A(ping) B()")


def test_a_typo_is_shown_once_at_its_own_line(project):
    project.write({**CLASSES, "a.cpp": CLASSES["a.cpp"] + "int x = typo;\n"})
    log = project.declare(app(SOURCES, autounity=True)).build(ok=False)
    assert log.count("a.cpp:4:9: error") == log.count("error: ") == 1


def test_sources_that_would_mean_something_else_together(project):
    files = {
        "a.cpp": "static int pick(int) { return 1; }\nint a() { return pick(0); }\n",
        "b.cpp": "static int pick(long) { return 2; }\nint b() { return pick(0); }\n",
        "main.cpp": '#include <cstdio>\nint a();\nint b();\nint main() { std::printf("%d %d", a(), b()); }\n',
    }
    log = project.write(files).declare(app(SOURCES, autounity=True)).check("1 2")
    assert "batch" in objects(log)


@only_under("scons")
def test_a_member_keeps_its_object_and_its_plain_command(project):
    project.setup = "env.Tool('compilation_db'); env.CompilationDatabase()"
    project.write(CLASSES).declare(app(SOURCES, autounity=True)).build()
    entries = json.loads((project.root / "compile_commands.json").read_text())
    assert {"a.cpp", "b.cpp", "main.cpp"} <= {entry["file"] for entry in entries}
    assert objects(project.build("build/b.o")) == ["b.cpp"]
    assert "B::B()" in machine.run(["nm", "-C", project.out / "b.o"])
