import os
import re
import tempfile
from collections import Counter
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from automoc_core.api import AutomocError
from automoc_core.engine.plan_store import unpack_notes
from automoc_core.scan.lexer import lex
from cxx import form, header, inline, pair, when
from plans import Tree

TOKENS = """# ifndef G \n # define G \n # include "a.h" \n # include <QObject> \n using namespace std ;
namespace n { class B ; class EXPORT A final : public QObject { Q_OBJECT public : A ( ) ; void f ( ) { HOLE }
Q_PRIVATE_SLOT ( d , void g ( ) ) } ;
A :: A ( int x , int y ) : QObject ( ) { int big = 1'000 ; HOLE }
# if X > 1 \n void A :: f ( ) { HOLE B :: g ( ) ; }
# include "moc_a.cpp" \n # endif \n } \n # endif \n""".replace("\n", " \n ").split(" ")
TRAPS = st.lists(
    st.sampled_from(
        [
            "Q_OBJECT",
            '#include "x.moc"',
            "#endif",
            "{",
            "}",
            "'",
            '"',
            "\\ ",
            "//",
            "/ *",
            "C::C() {}",
            'R"(',
            "é",
            ")",
        ]
    ),
    max_size=6,
).map(" ".join)


def facts_of(tokens):
    facts = lex(" ".join(tokens).encode())
    return facts._replace(
        classes=[each._replace(line=0) for each in facts.classes],
        includes=[each._replace(line=0) for each in facts.includes],
    )


PLAIN = facts_of(TOKENS)


def test_the_sample_has_facts_to_lose():
    assert [len(PLAIN.classes), len(PLAIN.includes), len(PLAIN.members), PLAIN.guarded] == [
        1,
        3,
        2,
        True,
    ]


@given(st.lists(st.tuples(st.integers(0, len(TOKENS) - 1), TRAPS), max_size=8))
def test_comments_change_no_fact(insertions):
    tokens = list(TOKENS)
    for index, text in insertions:
        comment = f"// {text}." if tokens[index] == "\n" else f"/* {text}\n{text} */"
        tokens[index] = f"{comment} {tokens[index]}"
    assert facts_of(tokens) == PLAIN


@given(TRAPS, st.sampled_from(["string", "raw", "character"]))
def test_literals_change_no_fact(text, kind):
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    literal = {
        "string": f'L"{escaped}"',
        "raw": f'u8R"end({text}\n{text})end"',
        "character": "'\"', '\\'', '}'",
    }[kind]
    assert facts_of(f"use({literal});" if token == "HOLE" else token for token in TOKENS) == PLAIN


@given(
    st.sets(st.integers(0, len(" ".join(TOKENS))), max_size=20), st.sampled_from(["\\\n", "\\\r\n"])
)
def test_line_splices_change_no_fact(positions, splice):
    text = " ".join(TOKENS)
    for position in sorted(positions, reverse=True):
        text = text[:position] + splice + text[position:]
    assert facts_of([text]) == PLAIN


@given(
    st.lists(
        st.sampled_from(
            [
                *sorted(set(TOKENS)),
                "#",
                "\\",
                '"',
                "'",
                "/*",
                "*/",
                'R"(',
                "::",
                "else",
                "elif",
                "typedef",
                "operator",
                "( typedef",
                "\0",
            ]
        ),
        max_size=40,
    ),
    st.sampled_from(["", " "]),
)
def test_any_text_gives_lines_within_the_file(tokens, separator):
    text = separator.join(tokens)
    facts = lex(text.encode())
    assert all(1 <= each.line <= text.count("\n") + 1 for each in (*facts.classes, *facts.includes))


SOURCES = 3
CLASSES = st.lists(
    st.fixed_dictionaries(
        {
            "definers": st.sets(st.integers(0, SOURCES - 1), min_size=1),
            "users": st.sets(st.integers(0, SOURCES - 1)),
            "listed": st.booleans(),
            "in_source": st.booleans(),
            "sure_includer": st.none() | st.integers(0, SOURCES - 1),
            "maybe_includers": st.sets(st.integers(0, SOURCES - 1)),
        }
    ),
    min_size=1,
    max_size=4,
)


def project_of(classes):
    files = {f"s{index}.cpp": "" for index in range(SOURCES)}
    listed, inputs = list(files), []
    for number, each in enumerate(classes):
        name = f"C{number}"
        if each["in_source"]:
            inputs.append(f"s{min(each['definers'])}.cpp")
            files[inputs[-1]] += inline(name)
            continue
        inputs.append(f"c{number}.h")
        files[inputs[-1]] = header(name)
        listed += [inputs[-1]] * each["listed"]
        for index in each["definers"] | each["users"]:
            files[f"s{index}.cpp"] += f'#include "c{number}.h"\n'
        for index in each["definers"]:
            files[f"s{index}.cpp"] += f"void {name}::f{index}() {{}}\n"
        for index in each["maybe_includers"]:
            files[f"s{index}.cpp"] += when("MAYBE", f'#include "moc_c{number}.cpp"') + "\n"
        if each["sure_includer"] is not None:
            files[f"s{each['sure_includer']}.cpp"] += f'#include "moc_c{number}.cpp"\n'
    return files, listed, set(inputs)


def times_compiled(tree, target, plan, maybe):
    """Plays the preprocessor: an output counts once per compile that reaches it with its guard undefined."""
    jobs = {job.outputs[0]: job for job in plan.jobs}
    counts = Counter()
    for compile_ in plan.compiles:
        facts = lex(Path(target.units[compile_.unit].source).read_bytes())
        names = [
            each.name
            for each in facts.includes
            if each.name.startswith("moc_") and (maybe or each.branch < 0)
        ]
        defined = set(compile_.defines)
        for output in [
            *(os.path.join(target.folder, "include", name) for name in names),
            *(fold.output for fold in compile_.folds),
        ]:
            guard = jobs[output].params[1]
            if not guard or guard not in defined:
                defined.add(guard)
                counts[tree.short(jobs[output].inputs[0])] += 1
    for extra in plan.extras:
        job = jobs[extra.source]
        names = (
            re.findall('#include "(.*)"', job.params[0])
            if job.generator == "text"
            else [extra.source]
        )
        paths = [os.path.normpath(os.path.join(target.folder, name)) for name in names]
        counts.update(tree.short(jobs[path].inputs[0]) for path in paths)
    return counts


@settings(max_examples=80)
@given(CLASSES, st.sampled_from(["fold", "unity", "separate"]), st.booleans())
def test_each_class_is_compiled_exactly_once(classes, mode, maybe):
    files, listed, inputs = project_of(classes)
    with tempfile.TemporaryDirectory() as folder:
        tree = Tree(Path(folder).resolve()).write(files)
        counts = times_compiled(
            tree, tree.target(listed), tree.plan(listed, automoc_compile=mode), maybe
        )
    assert counts == dict.fromkeys(inputs, 1)


@settings(max_examples=60)
@given(CLASSES, st.randoms(use_true_random=False))
def test_the_order_of_sources_changes_nothing(classes, random):
    files, listed, _ = project_of(classes)
    with tempfile.TemporaryDirectory() as folder:
        tree = Tree(Path(folder).resolve()).write(files)
        assert tree.places(listed) == tree.places(random.sample(listed, len(listed)))


NAMES = st.sampled_from(["a", "b", "c"])
FOLDERS = st.sampled_from(["", "inc/", "sub/"])
FILES = st.builds("{}{}{}".format, FOLDERS, NAMES, st.sampled_from([".h", "_p.h", ".cpp", ".ui"]))
LINES = st.one_of(
    st.builds('#include "{}{}.h"'.format, FOLDERS, NAMES),
    st.builds('#include "moc_{}.cpp"'.format, NAMES),
    st.builds('#include "ui_{}.h"'.format, NAMES),
    st.builds("class {} : public QObject {{ Q_OBJECT }};".format, NAMES),
    st.builds("void {}::f() {{}}".format, NAMES),
)
EDITS = st.one_of(
    st.tuples(st.just("add"), FILES, LINES),
    st.tuples(st.just("add"), st.sampled_from(["a.cpp", "sub/b.cpp"]), LINES),
    st.tuples(st.sampled_from(["drop a line", "delete", "move"]), st.integers(0, 20), FILES),
)


def edit(tree, files, kind, which, value):
    name = which if kind == "add" else sorted(files)[which % len(files)] if files else value
    lines = files.pop(name, [])
    if kind == "move":
        files[value] = lines
    elif kind != "delete":
        files[name] = [*lines, value] if kind == "add" else lines[1:]
    for path in {name, value} if kind == "move" else {name}:
        text = form() if path.endswith(".ui") else "\n".join(files.get(path, ()))
        tree.write({path: text if path in files else None})


def outcome(tree, sources):
    try:
        record = tree.record(tree.target(sources, includes=["inc"]))
    except AutomocError as failure:
        return failure.diagnostics
    return record.plan, unpack_notes(record.notes)


@settings(max_examples=60)
@given(st.lists(EDITS, min_size=4, max_size=14))
def test_a_stored_plan_equals_a_new_one_after_any_edits(edits):
    with tempfile.TemporaryDirectory() as folder:
        tree, files = Tree(Path(folder).resolve()), {}
        start = [
            ("add", "a.cpp", '#include "a.h"'),
            ("add", "a.h", "class a : public QObject { Q_OBJECT };"),
        ]
        for each in (*start, *edits):
            edit(tree, files, *each)
            sources = sorted(name for name in files if name.endswith(".cpp"))
            assert outcome(tree, sources) == outcome(Tree(tree.root), sources)


@settings(max_examples=60)
@given(st.integers(0, 10_000), st.integers(1, 255))
def test_a_stored_plan_with_a_damaged_byte_is_not_believed(position, flip):
    with tempfile.TemporaryDirectory() as folder:
        tree = Tree(Path(folder).resolve()).write(pair("A", "a"))
        good = outcome(tree, ["a.cpp"])
        ((key, value),) = tree.store.items()
        position %= len(value)
        tree.store[key] = value[:position] + bytes([value[position] ^ flip]) + value[position + 1 :]
        assert outcome(tree, ["a.cpp"]) == good
