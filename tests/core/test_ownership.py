import pytest

from cxx import header, inline, pair, source, when

OWNED = {"api/kit.h": "folded impl.cpp"}


def in_namespace(name, text):
    return f"namespace {name} {{\n{text}\n}}\n"


@pytest.mark.parametrize(
    ("declared", "defined", "expected"),
    [
        (header("A"), "void A::f() {}", OWNED),
        (header("A"), "int A::count;", OWNED),
        (header("A"), "void f() { A::g(); A a; }", {}),
        (header("A"), "struct A::Private { void f(); }; void A::Private::f() {}", {}),
        (header("A"), "struct Other { struct A { A(); }; }; Other::A::A() {}", {}),
        (header("A"), in_namespace("own", "struct A { A(); }; A::A() {}"), {}),
        (in_namespace("n", header("A")), "n::A::A() {}", OWNED),
        (in_namespace("n", header("A")), in_namespace("n", "A::A() {}"), OWNED),
        (in_namespace("n", header("A")), "using namespace n; A::A() {}", OWNED),
        (in_namespace("n", header("A")), "namespace alias = n; alias::A::A() {}", OWNED),
        (in_namespace("n", header("A")), "BEGIN_N\nA::A() {}\nEND_N", OWNED),
        (in_namespace("n", header("A")) + "namespace m { struct A; }", "m::A::A() {}", {}),
        (
            in_namespace("n", header("A")) + "namespace m { struct A; }",
            "using namespace n; A::A() {}",
            OWNED,
        ),
        (in_namespace("n", "Q_NAMESPACE"), "void n::f() {}", {}),
    ],
)
def test_only_a_definition_is_evidence(tree, declared, defined, expected):
    tree.write(
        {"api/kit.h": "#pragma once\n" + declared, "impl.cpp": f"#include <kit.h>\n{defined}"}
    )
    assert tree.places("impl.cpp", includes=["api"]) == expected


@pytest.mark.parametrize("name", ["Widget", "widget.inl", "widget.tcc"])
def test_any_suffix_through_an_umbrella_header(tree, name):
    tree.write(
        {
            f"api/{name}": header("A"),
            "api/all": f'#include "{name}"',
            "impl.cpp": source("A", "api/all"),
        }
    )
    assert tree.places("impl.cpp") == {f"api/{name}": "folded impl.cpp"}


def test_an_inc_file_is_part_of_the_source_that_includes_it(tree):
    files = {
        "k.h": header("A"),
        "body.inc": "A::A() {}",
        "all.h": '#include "k.h"\n#include "body.inc"',
    }
    tree.write({**files, "a.cpp": files["all.h"], "user.cpp": '#include "all.h"'})
    assert (tree.places("a.cpp"), tree.places("user.cpp")) == ({"k.h": "folded a.cpp"}, {})
    assert tree.write({"body.inc": '#include "moc_k.cpp"'}).places("a.cpp") == {
        "k.h": "included a.cpp"
    }


def test_a_class_over_several_sources_goes_to_its_constructor(tree):
    tree.write(
        {"k.h": header("A"), "a.cpp": '#include "k.h"\nvoid A::f() {}', "b.cpp": source("A", "k.h")}
    )
    assert tree.places("a.cpp b.cpp") == {"k.h": "folded b.cpp"}


def test_a_header_reached_through_a_link_is_done_once(tree):
    tree.write({**pair("A", "src/a"), "m.cpp": "#include <a.h>\nvoid A::f() {}", "api/other.h": ""})
    (tree.root / "api/a.h").symlink_to("../src/a.h")
    assert tree.places("m.cpp src/a.cpp", includes=["api"]) == {"src/a.h": "folded src/a.cpp"}


def test_output_is_as_conditional_as_the_definitions(tree):
    tree.write({"k.h": header("A"), "a.cpp": '#include "k.h"\n' + when("X", "A::A() {}")})
    assert [
        fold.condition for fold in tree.plan("a.cpp", automoc_compile="unity").compiles[0].folds
    ] == ["((X))"]


@pytest.fixture
def split(tree):
    files = {
        "k.h": header("A"),
        "whole.cpp": source("A", "k.h"),
        "mock.cpp": source("A", "k.h"),
        "user.cpp": '#include "k.h"',
    }
    return tree.write(
        {
            **files,
            "f.cpp": '#include "k.h"\nvoid A::f() {}',
            "g.cpp": '#include "k.h"\nvoid A::g() {}',
        }
    )


@pytest.mark.parametrize(
    ("library", "program", "owners"),
    [
        ("whole.cpp", "f.cpp", ["lib"]),
        ("whole.cpp", "user.cpp k.h", ["lib"]),
        ("user.cpp k.h", "whole.cpp", ["lib"]),
        ("f.cpp", "g.cpp", ["lib"]),
        ("f.cpp", "user.cpp k.h", ["lib"]),
        ("f.cpp", "whole.cpp", ["app"]),
        ("whole.cpp", "mock.cpp", ["lib", "app"]),
    ],
)
def test_linked_targets_agree_on_one_owner(split, library, program, owners):
    lib, app = split.target(library, "lib", "shared"), split.target(program)
    places = {
        "lib": split.places(lib, others=[(app, True)]),
        "app": split.places(app, linked=[lib]),
    }
    assert [name for name, place in places.items() if place] == owners


@pytest.mark.parametrize(
    ("first", "second", "owner"), [("f.cpp", "whole.cpp", "two"), ("f.cpp", "g.cpp", "one")]
)
def test_two_libraries_of_one_program_agree(split, first, second, owner):
    one, two = split.target(first, "one", "static"), split.target(second, "two", "static")
    assert [
        t.name for t, other in ((one, two), (two, one)) if split.places(t, others=[(other, False)])
    ] == [owner]


def test_targets_that_are_not_linked_may_each_own_a_header(split):
    assert split.places("f.cpp") == {"k.h": "folded f.cpp"}
    assert split.places("g.cpp", name="other") == {"k.h": "folded g.cpp"}


def test_qts_own_headers_are_left_alone(tree):
    qt = {
        "qt/QtCore/qconfig.h": '#define QT_VERSION_STR "5.1.0"',
        "qt/QtCore/qtimer.h": inline("QTimer"),
    }
    tree.write({**qt, "a.cpp": "#include <QtCore/qtimer.h>\nvoid QTimer::patched() {}"})
    assert tree.places("a.cpp", includes=["qt"]) == {}
