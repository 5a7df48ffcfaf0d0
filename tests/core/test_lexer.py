import pytest

from automoc_core.model.settings import Dialect
from automoc_core.scan.facts import ALWAYS
from automoc_core.scan.lexer import lex


def classes(text, **dialect):
    return [each.name for each in lex(text.encode(), Dialect(**dialect)).classes]


def members(text):
    return [f"{each.scope}|{each.owner}::{each.name}" for each in lex(text.encode()).members]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("class A : public QObject { Q_OBJECT };", ["A"]),
        ("struct A { public: /* c */ Q_GADGET };", ["A"]),
        ("class MY_EXPORT A final : public QObject, private ns::B<C, D> { Q_OBJECT };", ["A"]),
        ('class [[deprecated("x")]] __attribute__((visibility("default"))) A { Q_OBJECT };', ["A"]),
        ('class Q_DECL_DEPRECATED_X("use B") A Q_DECL_FINAL : public B { Q_OBJECT };', ["A"]),
        ("template <class T> class V { T t; };\nclass A : public V<class X> { Q_OBJECT };", ["A"]),
        ("namespace a::b { inline namespace v1 { class A { Q_OBJECT }; } }", ["a::b::A"]),
        ("namespace n { Q_NAMESPACE }", ["n"]),
        (
            "class A { void f() { if (x) {} } public: struct B { Q_GADGET }; Q_OBJECT };",
            ["A::B", "A"],
        ),
        ("class A::Private : public QObject { Q_OBJECT };", ["A::Private"]),
        (
            "QT_BEGIN_NAMESPACE\nclass B;\nQT_END_NAMESPACE\nQ_DECLARE_METATYPE(B*)class A { Q_OBJECT };",
            ["A"],
        ),
        ("class A\n#ifdef X\n: public B\n#else\n: public C\n#endif\n{ Q_OBJECT };", ["A"]),
        ("void f() {\n#if X\nif (a) {\n#else\nif (b) {\n#endif\n} }\nclass A { Q_OBJECT };", ["A"]),
        ('extern "C++" { class A { Q_OBJECT }; }', ["A"]),
        ("class A { Q_OB\\\nJECT };", ["A"]),
        ("int n = 1'000; char c = '\"'; class A { Q_OBJECT };", ["A"]),
        ("auto c = u8'{'; auto s = \"\\\\\"; class A { Q_OBJECT };", ["A"]),
        ('auto s = R"x()" { )x"; class A { Q_OBJECT };', ["A"]),
        ("#error don't\nclass A { Q_OBJECT };", ["A"]),
        ("#if 0\nclass A { Q_OBJECT };\n#else\nclass B { Q_OBJECT };\n#endif", ["B"]),
        ("#if 1\nclass A { Q_OBJECT };\n#else\nclass B { Q_OBJECT };\n#endif", ["A"]),
        ("#if 0\n#if X\n#else\nQ_OBJECT\n#endif\n#endif", []),
        ("#define M \\\n Q_OBJECT\n#ifdef Q_OBJECT\n#endif", []),
        ('/* Q_OBJECT */ // Q_OBJECT \\\n Q_OBJECT\n"Q_OBJECT" R"(\nQ_OBJECT\n)"', []),
        ("int NOT_Q_OBJECT, Q_OBJECTS;", []),
    ],
)
def test_classes(text, expected):
    assert classes(text) == expected


def test_own_macros_count_and_may_declare_the_class():
    text = "class A { MY_OBJECT };\nnamespace n { MY_CLASS(B, 1) }"
    assert classes(text) == []
    assert classes(text, macro_names=("MY_OBJECT", "MY_CLASS")) == ["A", "n::B"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A::A() {}", ["|A::A/0"]),
        ("A::A(QMap<int, int> m, int n) : ns::Base(m), x{1}, y(B::f()) {}", ["|A::A/2"]),
        ("A :: ~A() = default;", ["|A::~A"]),
        ("namespace n { void A::f() const {} }", ["n|A::f"]),
        ("void ::n::A::f() {}", ["|n::A::f"]),
        ("B::Type A::f(C::Type t) { D::g(); }", ["|A::f"]),
        ("auto A::f() -> B::Type { return {}; }", ["|A::f"]),
        ("std::function<B::T(int)> A::f() {}", ["|A::f"]),
        ("[[gnu::format(printf, 2, 3)]] void A::f(const char *, ...) {}", ["|A::f"]),
        ("struct stat *A::f(struct x *p) {}", ["|A::f"]),
        (
            "void (*A::f(int))(B::T) {} int (&A::g())[2] {} void (*p)(B::T) = C::f;",
            ["|A::f", "|A::g"],
        ),
        ("bool A::operator==(const A &) const {}", ["|A::operator=="]),
        ("Q_DECLARE_METATYPE(B::T)\nvoid A::f() {}", ["|A::f"]),
        (
            "int A::count = B::f(); const int A::table[] = {1}; QString A::name;",
            ["|A::count", "|A::table", "|A::name"],
        ),
        ("void f() { A::g(); if (A::h()) { A::count = 1; } }", []),
        ("static int n = A::f(); static B b(A::g()); REGISTER(A::h())", []),
        (
            "using A::f; typedef A::T U; struct A::Private { void f() {} }; class B : public A::C {};",
            [],
        ),
        ("template <> void A::f<int>() {} template <class T> void A::g() {}", []),
        ("A::Type free(A::Type t) {} A::Type value;", []),
    ],
)
def test_members(text, expected):
    assert members(text) == expected


def test_includes_have_their_form_and_physical_line():
    facts = lex(
        b'#include <a.h>\n/*\n#include "no.h"\n*/ # /**/ include \\\n "it\'s b.h" // c\n#import "c.h"\n#include MACRO'
    )
    assert [each[:3] for each in facts.includes] == [
        ("a.h", False, 1),
        ("it's b.h", True, 4),
        ("c.h", True, 6),
    ]


def test_conditions():
    facts = lex(
        b'#ifdef A\n#if B /* c */ > 1\n#include "1"\n#elif __has_include("x.h")\n#include "2"\n#else\n'
        b'#include "3"\n#endif\n#endif'
    )
    assert [facts.condition(each.branch) for each in facts.includes] == [
        "(defined(A)) && (B > 1)",
        '(defined(A)) && !(B > 1) && (__has_include("x.h"))',
        '(defined(A)) && !(B > 1) && !(__has_include("x.h"))',
    ]


@pytest.mark.parametrize(
    ("text", "guarded", "sure"),
    [
        ("#pragma once\n%s", True, True),
        ("// c\n#ifndef G\n#define G\n%s\n#endif // G\n", True, True),
        ("#if !defined(G)\n#define G 1\n%s\n#endif", True, True),
        ("#ifndef G\n#define G\n#endif\n%s", False, True),
        ("#ifndef QT_NO_X\n%s\n#endif", False, False),
        ("%s", False, True),
    ],
)
def test_an_include_guard_is_no_condition(text, guarded, sure):
    facts = lex((text % "class A { Q_OBJECT };").encode())
    assert (facts.guarded, facts.classes[0].branch == ALWAYS) == (guarded, sure)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline):
    text = '#include "a.h"\n// café\nclass A {\nQ_OBJECT };'
    assert lex(text.replace("\n", newline).encode(encoding)) == lex(text.encode())


def test_data_files():
    text = b'class A { Q_OBJECT Q_PLUGIN_METADATA(IID "x(y)"\n FILE "a.json") };\nK(B, "b.json")\n// USE(c.txt)'
    dialect = Dialect(("K",), (("USE", r"USE\((.*)\)"), ("ABSENT", "(A)")))
    assert lex(text, dialect).data_files == ("a.json", "b.json", "c.txt")
