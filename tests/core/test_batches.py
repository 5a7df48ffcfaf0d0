"""Which sources share a batch."""

import pytest

from automoc_core.base.files import MemoryStore
from automoc_core.compile.batches.memory import edited_sources
from cxx import pair


def batches(tree, sources, autounity=True, **options):
    target = tree.target(sources, autounity=autounity, **options)
    extras = tree.record(target).plan.extras
    members = ([target.units[unit].source for unit in extra.members] for extra in extras)
    return sorted(" ".join(map(tree.short, paths)) for paths in members if paths)


# In each, b.cpp would fail or mean something else after a.cpp, or the other way round.
APART = {
    "a closer overload": ("static int f(int) { return 1; }", '#include "f.h"\nint b() { return f(1); }'),
    "an overload with linkage": ("int f(int) { return 1; }", '#include "f.h"\nint b() { return f(1); }'),
    "one static name twice": ("static int count;", "static int count;"),
    "one type in two unnamed namespaces": ("namespace { struct T {}; }", "namespace { struct T {}; }"),
    "a macro that the other tests": ("#define FAST 1", "#ifdef FAST\nint b;\n#endif"),
    "a macro that renames": ("#define f g", '#include "f.h"\nint b() { return f(1); }'),
    "a using directive": ("namespace n {}\nusing namespace n;", "int b();"),
    "a pragma in force": ("#pragma pack(1)", "struct B { char c; int i; };"),
    "an undef": ("#undef assert", "int b();"),
    "a macro before its reader": ('#define WIDE\n#include "wide.h"', '#include "wide.h"'),
    "a macro for a system header": ("#define NDEBUG\n#include <cassert>", "#include <cassert>"),
    "file-local state in a header": ('#include "state.h"', '#include "state.h"'),
    "a name in an inner namespace": ("namespace n { int f; }", '#include "f.h"\nnamespace n { int b() { return f(1); } }'),
    "a header that only one includes": ('#include "closer.h"', '#include "f.h"\nint b() { return f(1); }'),
    "the main file's name": ("const char *a = __BASE_FILE__;", "int b();"),
    "x11's macros": ("#include <X11/Xlib.h>", "enum { None };"),
}  # fmt: skip
TOGETHER = {
    "defining what a header declares": ('#include "f.h"\nint f(long) { return 1; }', '#include "f.h"\nint b() { return f(1); }'),
    "different static names": ("static int one;", "static int two;"),
    "a name in a comment or a string": ("static int one;", '// one\nconst char *b = "one";'),
    "the same using directive": ("using namespace std;", "using namespace std;"),
    "a pragma that is popped": ("#pragma pack(push, 1)\nstruct A {};\n#pragma pack(pop)", "int b();"),
    "a macro that is undefined again": ("#define X 1\nint a = X;\n#undef X", "int X;"),
    "a constant in a header": ('#include "constant.h"', '#include "constant.h"'),
}  # fmt: skip
HEADERS = {
    "f.h": "#pragma once\nint f(long);",
    "s.h": "#pragma once\nstruct S { int size(); };",
    "closer.h": "#pragma once\ninline int f(int) { return 2; }",
    "wide.h": "#pragma once\n#ifdef WIDE\ntypedef long T;\n#endif",
    "state.h": "#pragma once\nstatic int calls;",
    "constant.h": "#pragma once\nstatic const int limit = 3;",
}


@pytest.mark.parametrize("case", [*APART, *TOGETHER])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_rules(tree, case, line_end):
    first, second = {**APART, **TOGETHER}[case]
    files = {**HEADERS, "a.cpp": first, "b.cpp": second}
    tree.write({name: f"{text}\n".replace("\n", line_end) for name, text in files.items()})
    expected = [] if case in APART else ["a.cpp b.cpp"]
    assert batches(tree, "a.cpp b.cpp") == expected


def plain_sources(tree, count):
    files = {f"s{number}.cpp": f"int f{number}() {{ return 1; }}\n" for number in range(count)}
    tree.write(files)
    return list(files)


def test_it_is_off_by_default_and_a_skipped_source_is_alone(tree):
    sources = plain_sources(tree, 3)
    assert batches(tree, sources, autounity=None) == []
    assert batches(tree, sources, autounity_skip="s1.*") == ["s0.cpp s2.cpp"]


def test_a_number_is_the_most_sources_in_one(tree):
    sizes = [len(batch.split()) for batch in batches(tree, plain_sources(tree, 40), autounity=5)]
    assert max(sizes) <= 5
    assert sum(sizes) > 30


def test_adding_a_source_changes_one_batch(tree):
    sources = plain_sources(tree, 61)
    before = set(batches(tree, sources[:-1]))
    assert len(before) > 3
    assert len(before - set(batches(tree, sources))) == 1


def test_only_an_archive_keeps_a_source_with_an_initializer_alone(tree):
    sources = plain_sources(tree, 3)
    tree.write({"s1.cpp": "int start();\nint started = start();\n"})
    assert batches(tree, sources, kind="static") == ["s0.cpp s2.cpp"]
    assert batches(tree, sources, kind="shared") == ["s0.cpp s1.cpp s2.cpp"]


def test_a_batch_holds_its_members_moc_output(tree):
    plan = tree.write({**pair("A", "a"), **pair("B", "b")}).plan("a.cpp b.cpp", autounity=True)
    (batch,) = plan.extras
    outputs = {job.outputs[0] for job in plan.jobs if job.generator == "moc"}
    assert len(outputs) == 2
    assert outputs <= set(batch.depends)


def test_an_edited_source_leaves_its_batch_and_stays_out(tree):
    sources = plain_sources(tree, 4)
    assert batches(tree, sources) == ["s0.cpp s1.cpp s2.cpp s3.cpp"]
    tree.write({"s2.cpp": "int edited();\n"})
    assert batches(tree, sources) == batches(tree, sources) == ["s0.cpp s1.cpp s3.cpp"]


def test_a_checkout_is_no_edit_and_only_the_last_edits_count():
    store = MemoryStore()
    stamps = dict.fromkeys("abcdefghijkl", 0)
    assert edited_sources(store, "app", stamps) == []
    stamps.update(dict.fromkeys("abcd", 1))
    assert edited_sources(store, "app", stamps) == []
    for name in stamps:
        stamps[name] = 2
        edited = edited_sources(store, "app", stamps)
    assert "".join(edited) == "efghijkl"


@pytest.mark.parametrize("value", ["many", -2, 1.5])
def test_a_wrong_value(tree, value):
    assert "must be True, False or the most" in tree.error("a.cpp", autounity=value)
