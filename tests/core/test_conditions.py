"""The text that moc gets, once a real preprocessor has decided its #ifs."""

import re

import pytest

import machine
from automoc_core.moc.conditions import MARKER, Conditions
from cxx import header, when


def conditions_for_moc(folder, text):
    machine.write(folder, {"QObject": "", "beside.h": "#define LEVEL 2\n"})
    conditions = Conditions(str(folder / "a.h"), text.encode())
    probe = folder / "build/probe.cpp"
    machine.write(folder, {probe: conditions.probe(str(probe), str)})
    output = machine.run([machine.need("g++"), "-E", "-std=c++14", f"-I{folder}", probe])
    decided = conditions.decided(set(MARKER.findall(output))).decode()
    assert decided.count("\n") == text.count("\n")  # moc's messages keep their lines
    return [line.strip() for line in re.findall(r"(?m)^#(?:if|elif)(.*)", decided)]


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("top", "body", "expected"),
    [
        ("#include <utility>", when("defined __cpp_lib_integer_sequence", ""), ["1"]),
        ("", when("defined __cpp_lib_integer_sequence", ""), ["0"]),
        ("", when('__has_include("beside.h")', ""), ["1"]),
        ("", when("__has_include(<no/such.h>)", ""), ["0"]),
        ('#include "beside.h"', "#if LEVEL == \\\n  1\n#elif LEVEL == 2\n#else\n#endif", ["0", "1"]),
        ("", when("defined(Q_MOC_RUN) || NEVER", ""), ["1"]),
        (
            "#ifdef Q_MOC_RUN\n#include <for_moc.h>\n#endif",
            when("defined(Q_MOC_RUN) && LEVEL", ""),
            ["def Q_MOC_RUN", "defined(Q_MOC_RUN) && LEVEL"],
        ),
        ("", "#ifndef Q_MOC_RUN\n#endif", ["ndef Q_MOC_RUN"]),
        ('#include "moc_a.cpp"\n#error only for includers', when("NEVER", ""), ["0"]),
    ],
)  # fmt: skip
def test_the_compiler_decides(tmp_path, top, body, expected, line_end):
    text = header("A", body, top).replace("\n", line_end)
    assert conditions_for_moc(tmp_path, text) == expected


@pytest.mark.parametrize(
    ("text", "matters"),
    [
        (f"#ifndef A_H\n#define A_H\n{header('A')}#endif\n", False),
        (header("A", top=when("X", "#include <x.h>")), False),
        (header("A", when("0", "void a();")), False),
        (header("A", when("X", "void a();")), True),
        (when("X", header("A")), True),
        (header("A", "SLOTS", when("X", "#define SLOTS slots:")), True),
    ],
)
def test_only_a_condition_that_bears_on_a_class_costs_a_run_of_the_compiler(text, matters):
    assert Conditions("a.h", text.encode()).matter(()) == matters
