import pytest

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


@pytest.mark.parametrize("mode", ["fold", "unity", "separate"])
def test_what_cannot_compile_alone_is_folded_in_every_mode(tree, mode):
    tree.write(pair("A", "a", PRIVATE, inline("L")))
    assert tree.places("a.cpp", automoc_compile=mode) == {"a.h": "folded a.cpp", "a.cpp": "folded a.cpp"}


@pytest.mark.parametrize(
    ("files", "include"), [(pair("A", "a", PRIVATE), "moc_a.cpp"), ({"a.cpp": inline("L")}, "a.moc")]
)
def test_no_fold_then_names_the_include(tree, files, include):
    assert f'Add #include "{include}" at the end of a.cpp' in tree.write(files).error("a.cpp", automoc_no_fold="a.cpp")


def test_only_plain_cxx_takes_folds(tree):
    assert tree.write({"a.h": header("A"), "a.mm": source("A", "a.h")}).places("a.mm") == {"a.h": "aggregate"}


@pytest.mark.parametrize(("kind", "expected"), [("program", "folded m.cpp"), ("static", "aggregate")])
def test_a_header_with_no_source_folds_into_a_user_except_in_an_archive(tree, kind, expected):
    tree.write({"l.h": "#pragma once\n" + inline("L"), "m.cpp": '#include "l.h"'})
    assert tree.places("m.cpp l.h", kind=kind) == {"l.h": expected}


def test_an_unguarded_header_folds_only_where_it_is_surely_included(tree):
    tree.write({"a.h": inline("A"), "a.cpp": '#include "a.h"'})
    assert [job.detail[0] for job in tree.plan("a.cpp").jobs] == ["bare"]
    assert tree.write({"a.cpp": when("X", '#include "a.h"')}).places("a.cpp") == {"a.h": "aggregate"}


@pytest.mark.parametrize(
    ("top", "body", "tail", "folds"),
    [
        ("struct Item {};", ITEM, "namespace o { struct Item {}; }\nusing namespace o;", False),
        ("struct Item {};", ITEM, "namespace { struct Item {}; }", False),
        ("struct Item {}; namespace o { struct Item; }", ITEM, "using namespace o;", False),
        ("struct Item {};", ITEM, "using namespace unseen;", False),
        ("struct byte {};", "Q_PROPERTY(byte b READ b)", "using namespace std;", False),
        ("", "signals: void f(QString);", "namespace o { class QString; }\nusing namespace o;", False),
        ("", "", "namespace o { struct A {}; }\nusing namespace o;", False),
        ("struct Item {};", ITEM, "int Item(int) { return 1; }", False),
        ("struct Item {};", ITEM, 'namespace { const char Item[] = "item"; }', False),
        ("struct Item {};", ITEM, "enum Kind { Other, Item = 2 };", False),
        ("struct Item {};", ITEM, "namespace o { enum { Item }; }\nusing namespace o;", False),
        ("namespace k { struct I; }", "signals: void f(k::I *);", "namespace { namespace k { int n; } }", False),
        ("namespace o { int n; } using namespace o; struct Item;", ITEM, "namespace o { struct Item; }", False),
        ("struct Item {};", ITEM, "enum class Kind { Item }; static Item *make(Item *); Item item;", True),
        ("struct Item {};", ITEM, "namespace o { int count; }\nusing namespace o;", True),
        ("namespace k { struct I; }", "signals: void f(k::I *);", "namespace k { int n; }", True),
        ("struct Item {};", "private: Item *item;", "namespace o { struct Item {}; }\nusing namespace o;", True),
        ("struct Item {};", ITEM, "namespace o { struct Other {}; }\nusing namespace o;", True),
        ("struct Item {};", ITEM, "namespace o { struct Item {}; }\nvoid f() { using namespace o; }", True),
        ("struct Item {};", ITEM, "using namespace std; using namespace Qt;", True),
        ("struct Item;", ITEM, "struct Item {};", True),
    ],
)
def test_names_that_the_source_makes_ambiguous(tree, top, body, tail, folds):
    assert tree.write(pair("A", "a", body, tail, top)).places("a.cpp") == {
        "a.h": "folded a.cpp" if folds else "aggregate"
    }


@pytest.mark.parametrize(
    ("pragmas", "lasting"),
    [
        ("GCC poison strcpy", "GCC poison"),
        ("pack(1)", "pack"),
        ("pack ( push, 1 )", "pack"),
        ('GCC target("avx2")', "GCC target"),
        ('clang diagnostic error "-Wold-style-cast"', "clang diagnostic error"),
        ("pack(push, 1);pack(pop)", ""),
        ("pack(2);pack()", ""),
        ('GCC push_options;GCC target("avx2");GCC pop_options', ""),
        ('GCC diagnostic push;GCC diagnostic error "-Wall";GCC diagnostic pop;GCC diagnostic pop', ""),
        ('GCC diagnostic ignored "-Wall"', ""),
    ],
)
def test_a_pragma_that_would_reach_the_output(tree, pragmas, lasting):
    text = "".join(f"#pragma {each}\n" for each in pragmas.split(";"))
    tree.write({**pair("A", "a", tail='#include "rules.h"'), "rules.h": text})
    (verdict,) = tree.verdicts(tree.target("a.cpp"))
    assert verdict.why_not_folded == (lasting and f"a.cpp leaves #pragma {lasting} in force")
    assert tree.write(pair("A", "a", top='#include "rules.h"')).places("a.cpp") == {"a.h": "folded a.cpp"}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (when("!defined(LITE)", ITEM), "aggregate"),
        (when("LITE", "#else\n" + ITEM), "aggregate"),
        (when("LITE", ITEM), "folded a.cpp"),
        (when("!defined(OTHER)", ITEM), "folded a.cpp"),
    ],
)
def test_a_macro_of_the_source_that_hides_what_moc_sees(tree, body, expected):
    tree.write({"a.h": header("A", body), "a.cpp": "#define LITE 1\n" + source("A", "a.h")})
    assert tree.places("a.cpp") == {"a.h": expected}


def test_a_class_in_a_namespace_sees_its_own_names_first(tree):
    declared = f"#pragma once\nnamespace n {{ struct Item;\n{header('A', ITEM)} }}"
    tail = "namespace o { struct Item; }\nusing namespace o; using namespace n;"
    assert tree.write({"a.h": declared, "a.cpp": f'#include "a.h"\n{tail}'}).places("a.cpp") == {"a.h": "folded a.cpp"}


def test_a_target_that_needs_nothing_gets_nothing(tree):
    assert tree.write({"a.cpp": "int a;"}).plan("a.cpp") == ((), (), (), ())
