from pathlib import Path

import pytest

from cxx import header, inline, pair, source, when

A = pair("A", "a")


def with_tail(tail):
    return pair("A", "a", tail=tail)


@pytest.mark.parametrize("mode", ["strict", "relaxed"])
@pytest.mark.parametrize(
    ("files", "sources", "expected"),
    [
        (A, "a.cpp", {"a.h": "folded a.cpp"}),
        (
            {**A, "a_p.h": header("P"), "a.hpp": header("Q")},
            "a.cpp",
            {"a.h": "folded a.cpp", "a_p.h": "aggregate", "a.hpp": "aggregate"},
        ),
        (
            {"x.y.hh": header("A"), "x.y.cc": source("A", "x.y.hh")},
            "x.y.cc",
            {"x.y.hh": "folded x.y.cc"},
        ),
        ({"U.H": header("U"), "m.cpp": ""}, "m.cpp U.H", {"U.H": "aggregate"}),
        (with_tail('#include "moc_a.cpp"'), "a.cpp", {"a.h": "included a.cpp"}),
        (
            with_tail(inline("L") + "#include <a.moc>"),
            "a.cpp",
            {"a.h": "folded a.cpp", "a.cpp": "included a.cpp"},
        ),
        (
            {"sub/b.h": "", "m.cpp": '#include "sub/moc_b.cpp"'},
            "m.cpp",
            {"sub/b.h": "included m.cpp"},
        ),
        (
            {"api/b.h": header("B"), "m.cpp": '#include "moc_b.cpp"'},
            "m.cpp",
            {"api/b.h": "included m.cpp"},
        ),
        ({"b.h": header("B"), "m.cpp": '#include "b.h"'}, "m.cpp", {}),
        (with_tail(when("WIN", '#include "moc_absent.cpp"')), "a.cpp", {"a.h": "folded a.cpp"}),
    ],
)
def test_rules_of_both_modes(tree, mode, files, sources, expected):
    assert tree.write(files).places(sources, includes=["api"], automoc_mode=mode) == expected


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (with_tail('#include "a.moc"'), {"a.h": "included a.cpp"}),
        (with_tail(inline("L")), {"a.h": "folded a.cpp", "a.cpp": "folded a.cpp"}),
        (
            with_tail(inline("L") + '#include "moc_a.cpp"'),
            {"a.h": "included a.cpp", "a.cpp": "folded a.cpp"},
        ),
        (
            {"a.cpp": inline("L") + '#include "b.moc"', "b.h": header("B")},
            {"b.h": "included a.cpp", "a.cpp": "folded a.cpp"},
        ),
        ({"a.cpp": inline("L") + '#include "b.moc"', "b.h": ""}, {"a.cpp": "included a.cpp"}),
        (with_tail('#include "dir/moc_a.cpp"'), {"a.h": "included a.cpp"}),
        (
            {"a.cpp": source("B", "kit/b.h", '#include "moc_b.cpp"'), "kit/b.h": header("B")},
            {"kit/b.h": "included a.cpp"},
        ),
        (
            {"a.cpp": '#include "part.cpp"', "part.cpp": inline("L") + '#include "part.moc"'},
            {"part.cpp": "included a.cpp"},
        ),
    ],
)
def test_relaxed_rules_give_no_warning(tree, files, expected):
    assert tree.write(files).places("a.cpp") == expected
    assert not tree.plan("a.cpp").warnings


@pytest.mark.parametrize(
    ("tail", "message"),
    [
        (inline("L"), 'a.cpp:6: error: this source has Q_OBJECT but does not include "a.moc"'),
        (inline("L") + '#include "moc_a.cpp"', "a.cpp:6: error: this source has Q_OBJECT"),
        (
            '#include "b.moc"',
            "a.cpp:3: error: in strict mode a source may include only its own .moc",
        ),
    ],
)
def test_strict_errors(tree, tail, message):
    assert tree.write(with_tail(tail)).error("a.cpp", automoc_mode="strict").startswith(message)


def test_strict_mode_warns_of_an_empty_dot_moc_and_has_no_ownership(tree):
    tree.write({**with_tail('#include "a.moc"\n#include "b.h"\nB::B() {}'), "b.h": header("B")})
    assert tree.places("a.cpp", automoc_mode="strict") == {
        "a.cpp": "included a.cpp",
        "a.h": "folded a.cpp",
    }
    assert "has no Qt macro" in tree.plan("a.cpp", automoc_mode="strict").warnings[0].message


def test_a_missing_header_says_where_we_looked(tree):
    message = tree.write(with_tail('#include "moc_b.cpp"')).error("a.cpp", includes=["api"])
    assert message.startswith('a.cpp:3: error: "moc_b.cpp" needs the header b.{h,hh,')
    assert "Looked in: ., api" in message


def test_one_output_included_twice(tree):
    message = tree.write(
        {**with_tail('#include "moc_a.cpp"'), "b.cpp": '\n#include "moc_a.cpp"'}
    ).error("a.cpp b.cpp")
    assert message.startswith("b.cpp:2: error:")
    assert "a.cpp:3 includes too" in message


def test_one_name_for_two_headers_is_an_error_only_if_both_are_sure(tree):
    include = '#include "moc_i.cpp"'
    tree.write({**pair("L", "l/i", tail=include), **pair("R", "r/i", tail=include)})
    assert (
        'r/i.cpp:3: error: "moc_i.cpp" here comes from r/i.h, but at l/i.cpp:3 from l/i.h'
        in tree.error("l/i.cpp r/i.cpp").replace("\\", "/")
    )
    plan = tree.write(pair("R", "r/i", tail=when("X", include))).plan("l/i.cpp r/i.cpp")
    assert len({job.outputs for job in plan.jobs if job.generator == "moc"}) == 2


def test_an_include_that_climbs_stays_in_our_folder(tree):
    plan = tree.write({"a.h": header("A"), "x/y/m.cpp": '#include "../../moc_a.cpp"'}).plan(
        "x/y/m.cpp"
    )
    assert all("/app_autogen/include_" in tree.short(job.outputs[0]) for job in plan.jobs)


@pytest.mark.parametrize("skip", ["a.h", "*.h", "**/a.h", "[ab].h", "a.cpp"])
@pytest.mark.parametrize("setting", ["automoc_skip", "autogen_skip"])
def test_skip(tree, setting, skip):
    assert tree.write({**A, **pair("C", "sub/c")}).places("a.cpp sub/c.cpp", **{setting: skip}) == {
        "sub/c.h": "folded sub/c.cpp"
    }


def test_the_users_own_moc_output_is_theirs(tree):
    made = "/* Meta object code from reading */\nconst QMetaObject A::staticMetaObject = {};"
    assert tree.write({**A, "by_hand.cpp": made}).places("a.cpp by_hand.cpp") == {}
    plan = tree.write({**with_tail('#include "moc_a.cpp"'), "moc_a.cpp": made}).plan("a.cpp")
    assert not plan.extras
    assert not plan.compiles[0].folds
    assert (
        plan.warnings[0]
        .render(tree.top)
        .startswith("a.cpp:3: warning: moc_a.cpp is old moc output")
    )


def test_a_listed_file_must_exist(tree):
    assert "names typo.h, which does not exist" in tree.write(A).error("a.cpp typo.h")


def test_moc_depends_on_every_branch_of_every_include(tree):
    tree.write(
        {
            **pair("A", "a", top=when("X", '#include "b.h"')),
            "b.h": '#include <c>\n#include "a.h"',
            "inc/c": "",
            "x.txt": "",
        }
    )
    job = tree.plan("a.cpp", includes=["inc"], automoc_depends="*.txt").jobs[0]
    assert sorted(map(tree.short, job.depends)) == ["b.h", "inc/c", "x.txt"]


def test_a_stored_plan_holds_until_something_that_it_looked_at_changes(tree):
    def replanned():
        before = dict(tree.store)
        tree.plan("a.cpp")
        return tree.store != before

    tree.write(A)
    assert [replanned(), replanned()] == [True, False]
    for change in ({"a_p.h": header("P")}, {"a.h": header("A", "int more;")}):
        tree.write(change)
        assert [replanned(), replanned()] == [True, False]
    tree.write({".a.h.swp": "", "notes.txt": ""})
    assert not replanned()
    tree.store.update({key: value[:40] for key, value in tree.store.items()})
    assert replanned()


def test_neighbouring_headers_share_a_folder_unless_their_outputs_have_one_name(tree):
    names = ["a.h", "b.h", "a.hpp", "sub/a.h", "x y.h", "x_y.h", "x,y.h"]
    tree.write({"m.cpp": "", **{name: header(f"C{n}") for n, name in enumerate(names)}})
    jobs = [job for job in tree.plan(["m.cpp", *names]).jobs if job.generator == "moc"]
    assert len({job.outputs for job in jobs}) == len(names)
    folders = {Path(job.inputs[0]).name: Path(job.outputs[0]).parent for job in jobs}
    assert folders["b.h"] == folders["x_y.h"]
