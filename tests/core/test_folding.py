import pytest

from automoc_core.model.plan import Plan
from cxx import header, inline, pair, source, when

PRIVATE = "Q_PRIVATE_SLOT(d, void tick())"
ITEM = "signals:\n    void ping(Item *);"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "folded a.cpp"),
        ({"flags": ["ccache", "clang++-14"]}, "folded a.cpp"),
        ({"flags": ["cl"]}, "aggregate"),
        ({"flags": ["CC"]}, "aggregate"),
        ({"flags": ["cl"], "automoc_compile": "fold"}, "folded a.cpp"),
        ({"automoc_compile": "unity"}, "aggregate"),
        ({"automoc_compile": "separate"}, "separate"),
        ({"automoc_no_fold": "a.cpp"}, "aggregate"),
    ],
)
def test_modes(tree, options, expected):
    assert tree.write(pair("A", "a")).places("a.cpp", **options) == {"a.h": expected}


def test_a_sources_macros_that_the_output_may_use_as_names_are_undone(tree):
    macros = "".join(f"#define {name} 1\n" for name in ("Bool", "max", "ON", "OFF"))
    files = pair("A", "a", "enum Mode { ON };", '#include "native.h"')
    (fold,) = tree.write({**files, "native.h": macros}).plan("a.cpp").compiles[0].folds
    assert fold.undefine == ("Bool", "ON", "max")


@pytest.mark.parametrize("mode", ["fold", "unity", "separate"])
def test_what_cannot_compile_alone_is_folded_in_every_mode(tree, mode):
    tree.write(pair("A", "a", PRIVATE, inline("L")))
    assert tree.places("a.cpp", automoc_compile=mode) == {
        "a.h": "folded a.cpp",
        "a.cpp": "folded a.cpp",
    }


@pytest.mark.parametrize(
    ("files", "include"),
    [(pair("A", "a", PRIVATE), "moc_a.cpp"), ({"a.cpp": inline("L")}, "a.moc")],
)
def test_no_fold_then_names_the_include(tree, files, include):
    assert f'Add #include "{include}" at the end of a.cpp' in tree.write(files).error(
        "a.cpp", automoc_no_fold="a.cpp"
    )


def test_only_plain_cxx_takes_folds(tree):
    assert tree.write({"a.h": header("A"), "a.mm": source("A", "a.h")}).places("a.mm") == {
        "a.h": "aggregate"
    }


@pytest.mark.parametrize(
    ("kind", "expected"), [("program", "folded m.cpp"), ("static", "aggregate")]
)
def test_a_header_with_no_source_folds_into_a_user_except_in_an_archive(tree, kind, expected):
    tree.write({"l.h": "#pragma once\n" + inline("L"), "m.cpp": '#include "l.h"'})
    assert tree.places("m.cpp l.h", kind=kind) == {"l.h": expected}


def test_an_unguarded_header_folds_only_where_it_is_surely_included(tree):
    tree.write({"a.h": inline("A"), "a.cpp": '#include "a.h"'})
    assert [fold.bare for fold in tree.plan("a.cpp").compiles[0].folds] == [True]
    assert tree.write({"a.cpp": when("X", '#include "a.h"')}).places("a.cpp") == {
        "a.h": "aggregate"
    }


@pytest.mark.parametrize(
    ("tail", "options", "reason"),
    [
        (
            "int level = __INCLUDE_LEVEL__;",
            {},
            "a.cpp has __INCLUDE_LEVEL__, so it must be the compiler's main file",
        ),
        (
            "const char *me = __BASE_FILE__;",
            {},
            "a.cpp has __BASE_FILE__, so it must be the compiler's main file",
        ),
        (
            "static Noisy noisy;",
            {"kind": "static"},
            "it would change which programs take a.cpp from the archive",
        ),
        ("static Noisy noisy;\nA::~A() {}", {"kind": "static"}, None),
        (
            "namespace o { struct Item {}; }\nusing namespace o;",
            {},
            None,
        ),  # this fails to compile, and falls back
    ],
)
def test_folds_that_would_compile_and_be_wrong(tree, tail, options, reason):
    tree.write(pair("A", "a", ITEM, tail, "struct Item {};"))
    assert tree.why_not_folded("a.cpp", **options) == ([reason] if reason else [])


def test_a_type_that_the_source_hides_in_the_namespace_of_the_class(tree):
    declared = f"#pragma once\nstruct Item;\nnamespace n {{\n{header('A', ITEM)} }}"
    tree.write({"a.h": declared, "a.cpp": '#include "a.h"\nnamespace n { struct Item {}; }'})
    assert tree.why_not_folded("a.cpp") == ["a.cpp declares another Item"]


@pytest.mark.parametrize(
    ("pragmas", "lasting"),
    [
        ("GCC poison strcpy", ""),
        ("pack(1)", "pack"),
        ("pack ( push, 1 )", "pack"),
        ('GCC target("avx2")', "GCC target"),
        ("GCC visibility push(hidden)", "GCC visibility push"),
        ('clang diagnostic error "-Wold-style-cast"', ""),
        ("pack(push, 1);pack(pop)", ""),
        ("pack(2);pack()", ""),
        ('GCC push_options;GCC target("avx2");GCC pop_options', ""),
        (
            'GCC diagnostic push;GCC diagnostic error "-Wall";GCC diagnostic pop;GCC diagnostic pop',
            "",
        ),
        ('GCC diagnostic ignored "-Wall"', ""),
    ],
)
def test_a_pragma_that_would_reach_the_output(tree, pragmas, lasting):
    text = "".join(f"#pragma {each}\n" for each in pragmas.split(";"))
    tree.write({**pair("A", "a", tail='#include "rules.h"'), "rules.h": text})
    assert tree.why_not_folded("a.cpp") == [f"a.cpp leaves #pragma {lasting} in force"] * bool(
        lasting
    )
    assert tree.write(pair("A", "a", top='#include "rules.h"')).places("a.cpp") == {
        "a.h": "folded a.cpp"
    }


def test_a_class_in_a_namespace_sees_its_own_names_first(tree):
    declared = f"#pragma once\nnamespace n {{ struct Item;\n{header('A', ITEM)} }}"
    tail = "namespace o { struct Item; }\nusing namespace o; using namespace n;"
    assert tree.write({"a.h": declared, "a.cpp": f'#include "a.h"\n{tail}'}).places("a.cpp") == {
        "a.h": "folded a.cpp"
    }


def test_a_target_that_needs_nothing_gets_nothing(tree):
    assert tree.write({"a.cpp": "int a;"}).plan("a.cpp") == Plan(prefix_files=((),))
