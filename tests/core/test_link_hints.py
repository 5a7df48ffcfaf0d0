"""What a linker's complaints mean, in the words of GNU ld, lld, Apple's linker and MSVC's."""

import pytest

from automoc_core.base.diagnostics import render
from automoc_core.report.link_hints import link_hints, places_in_batch
from cxx import PING, header, inline, pair

MISSING_VTABLE = {
    "ld": "main.o: in function `main':\nmain.cpp:(.text+0x1): undefined reference to `vtable for Lone'",
    "lld": "ld.lld: error: undefined symbol: vtable for Lone\n>>> referenced by main.cpp",
    "apple": '  "vtable for Lone", referenced from:\n      _main in main.o',
    "msvc": 'main.obj : error LNK2001: unresolved external symbol "public: virtual struct QMetaObject '
    'const * __cdecl Lone::metaObject(void)const " (?metaObject@Lone@@UEBAPEBUQMetaObject@@XZ)',
}


def hints(tree, sources, linker_output, **options):
    verdicts = tree.verdicts(tree.target(sources, **options))
    files = [str(path) for path in tree.root.glob("*.h")]
    return render(link_hints(verdicts, files, linker_output, tree.top), tree.top)


@pytest.mark.parametrize("linker", MISSING_VTABLE)
def test_a_class_that_nobody_owns(tree, linker):
    tree.write({"lone.h": inline("Lone"), "main.cpp": '#include "lone.h"'})
    text = hints(tree, "main.cpp", MISSING_VTABLE[linker])
    assert text.startswith("lone.h:4: error: the link failed because no target runs moc for the")
    assert "List this header" in text


def test_a_skipped_header_names_the_setting(tree):
    tree.write(pair("Lone", "lone"))
    assert "AUTOMOC_SKIP" in hints(tree, "lone.cpp", MISSING_VTABLE["ld"], automoc_skip="lone.h")


@pytest.mark.parametrize(
    ("macro", "body", "member", "expected"),
    [
        ("", PING, "ping", "a.h:4: error: the link failed because the class A has signals but no Q_OBJECT"),
        ("Q_OBJECT", "public slots:\n    void take();", "take", "a.h:10: error: the link failed because the slot A::take is declared but not defined"),
    ],
)  # fmt: skip
def test_mistakes_in_a_class(tree, macro, body, member, expected):
    tree.write({**pair("A", "a"), "a.h": header("A", body, macro=macro)})
    assert hints(tree, "a.cpp", f"undefined reference to `A::{member}()'").startswith(expected)


@pytest.mark.parametrize("symbol", ["A::helper()", "vtable for Other", "vtable for NotLone"])
def test_what_has_nothing_to_do_with_moc_gets_no_hint(tree, symbol):
    tree.write({**pair("A", "a", "void helper();", '#include "lone.h"'), "lone.h": inline("Lone")})
    assert hints(tree, "a.cpp", f"undefined reference to `{symbol}'") == ""


def test_a_batch_of_an_archive_names_the_member_and_the_setting(tree):
    tree.write({"a.cpp": "// absent\nint a();", "b.cpp": "\nint absent();"})
    sources = [str(tree.root / name) for name in ("a.cpp", "b.cpp")]
    text = render(places_in_batch(sources, "undefined reference to `absent()'", True), tree.top)
    assert text.startswith("b.cpp:2: error:")
    assert "AUTOUNITY_SKIP" in text
    assert "a.cpp" not in text
