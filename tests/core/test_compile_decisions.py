"""What a compile does when the compiler fails. A fake shell plays the compiler."""

import os
from pathlib import Path

import pytest

from automoc_core import api
from automoc_core.compile.batches.memory import Clashes
from automoc_core.compile.context import CompileContext
from automoc_core.compile.run import run_compile
from cxx import pair

GCC = ("g++",)
MSVC = ("cl", "/EHsc")


class FakeShell:
    """`fails` takes a step, and gives the compiler's messages if that step is to fail."""

    is_dry = has_colours = False
    quote = unquote = staticmethod(str)

    def __init__(self, top, fails):
        self.top, self.fails = top, fails
        self.steps, self.commands, self.lines = [], [], []

    def run(self, words, hold_back):  # noqa: ARG002
        step = self.step_of(words)
        self.steps.append(step)
        self.commands.append(words)
        if messages := self.fails(step):
            return api.Outcome(1, messages)
        Path(self.top, words[words.index("-o") + 1]).write_text(step)
        return api.Outcome(0)

    def step_of(self, words):
        """What a command compiles, as in 'a.cpp+moc_a.cpp', or 'join'."""
        if "-r" in words:
            return "join"
        names = [value for flag, value in zip(words, words[1:]) if flag == "-include"]
        main = Path(self.top, words[words.index("-c") + 1])
        if "_autogen" in str(main):
            lines = main.read_text().splitlines()
            names += [line.split('"')[1] for line in lines if line.startswith('#include "')]
        else:
            names.append(main.name)
        return "+".join(name for name in map(os.path.basename, names) if name != "prelude.h")

    def say(self, line):
        self.lines.append(line)


class FakeHeader:
    is_discarded = False

    def add_to(self, command, _config):
        return command.with_first(["-include", "pch"])

    def discard(self):
        self.is_discarded = True


def compile_(tree, sources, fails=lambda _: "", header=None, **options):
    """Runs the target's only batch or aggregate, or else the compile of its first source."""
    target = tree.target(sources, **options)
    plan = tree.record(target).plan
    compiles = {one.unit: one for one in plan.compiles}
    context = CompileContext(
        target=target,
        plan=plan,
        top=tree.top,
        cwd=tree.top,
        compile_of=lambda unit: compiles.get(unit) or api.Compile(unit),
        precompiled=lambda *_: header,
        clashes=Clashes(tree.store, target.key),
    )
    work = plan.extras[0] if plan.extras else compiles[0]
    source = work.source if plan.extras else target.units[0].source
    for part in [source, *work.parts] if plan.extras else []:
        tree.write({part: f'#include "{os.path.basename(part)}"\n'})
    words = [*options.get("flags", GCC), "-c", tree.short(source), "-o", "out.o"]
    shell = FakeShell(tree.top, fails)
    shell.outcome = run_compile(context, work, os.path.join(tree.top, "out.o"), words, shell)
    assert [path.name for path in tree.root.glob("out.o.*")] == []
    return shell


def when(failing, messages):
    return lambda step: messages if step == failing else ""


@pytest.fixture
def alpha(tree):
    return tree.write(pair("A", "a"))


def in_moc_output(tree):
    output = tree.plan("a.cpp").compiles[0].folds[0].output
    return f"{output}:9:1: error: 'stat' does not name a type\n"


def test_a_fold_costs_one_compile(alpha):
    shell = compile_(alpha, "a.cpp")
    assert (shell.steps, shell.outcome.failed) == (["a.cpp+moc_a.cpp"], False)


def test_a_typo_costs_one_compile_and_is_shown_as_without_folding(alpha):
    messages = "In file included from <command-line>:\n./a.cpp:3:1: error: 'x' was not declared\n"
    shell = compile_(alpha, "a.cpp", lambda _: messages)
    assert shell.steps == ["a.cpp+moc_a.cpp"]
    assert shell.outcome == (1, "a.cpp:3:1: error: 'x' was not declared\n")


def test_a_clash_with_moc_output_is_compiled_apart_and_joined(alpha):
    shell = compile_(alpha, "a.cpp", when("a.cpp+moc_a.cpp", in_moc_output(alpha)))
    assert shell.steps == ["a.cpp+moc_a.cpp", "a.cpp", "moc_a.cpp", "join"]
    assert not shell.outcome.failed
    assert shell.lines == [
        "automoc: compiled a.cpp and its moc output apart, since together they fail: "
        "'stat' does not name a type"
    ]


@pytest.mark.parametrize(
    ("messages", "is_ours"),
    [
        ("qmetatype.h:9:1: error: too late\nid.h:4:1: note: in expansion of macro 'DECLARE'", True),
        (
            "list.h: In instantiation of 'f':\nid.h:4:1:   required from here\nlist.h:9:1: error: x",
            True,
        ),
        ("/qt/QtCore/qmetatype.h:9:1: error: redefinition of 'struct QMetaTypeId<Id>'", True),
        ("a.h:9:1: error: typo", False),
        ("qdebug.h:9:1: error: typo\n./a.cpp:4:1: note: in expansion of macro 'qDebug'", False),
        (
            "list.h: In instantiation of 'f':\na.cpp:4:1:   required from here\nlist.h:9:1: error: x",
            False,
        ),
    ],
)
def test_an_error_in_a_macro_or_template_goes_by_who_has_used_it(alpha, messages, is_ours):
    shell = compile_(alpha, "a.cpp", when("a.cpp+moc_a.cpp", messages))
    assert ("join" in shell.steps) == is_ours
    assert shell.outcome.failed != is_ours


def test_the_notes_of_two_errors_at_one_place_count_for_both(alpha):
    twice = "native.h:3:14: error: expected a name\nnative.h:3:14: error: expected '}'\n"
    note = in_moc_output(alpha).replace("error", "note")
    assert "join" in compile_(alpha, "a.cpp", when("a.cpp+moc_a.cpp", twice + note)).steps


def test_moc_output_that_also_fails_alone_is_reported_once_and_not_as_a_clash(alpha):
    messages = in_moc_output(alpha)
    shell = compile_(alpha, "a.cpp", lambda step: messages if "moc_a" in step else "")
    assert (shell.outcome, shell.lines) == ((1, messages), [])


def test_apples_linker_keeps_hidden_symbols(alpha):
    flags = ("clang++", "--target=arm64-apple-macos12")
    shell = compile_(alpha, "a.cpp", when("a.cpp+moc_a.cpp", in_moc_output(alpha)), flags=flags)
    assert {"-Wl,-keep_private_externs", flags[1]} <= set(shell.commands[-1])


def test_msvc_cannot_join_and_names_the_setting(alpha):
    fails = when("a.cpp+moc_a.cpp", in_moc_output(alpha))
    shell = compile_(alpha, "a.cpp", fails, flags=MSVC, automoc_compile="fold")
    assert shell.outcome.messages.startswith("a.cpp:1: error:")
    assert "AUTOMOC_NO_FOLD" in shell.outcome.messages
    assert not (alpha.root / "out.o").exists()


def test_a_precompiled_header_that_is_refused_is_dropped_and_discarded(alpha):
    header = FakeHeader()
    fails = when("pch+a.cpp+moc_a.cpp", "error: PCH file uses an older format\n")
    shell = compile_(alpha, "a.cpp", fails, header)
    assert shell.steps == ["pch+a.cpp+moc_a.cpp", "a.cpp+moc_a.cpp"]
    assert header.is_discarded
    assert not shell.outcome.failed


def test_a_typo_is_not_blamed_on_the_precompiled_header(alpha):
    header = FakeHeader()
    shell = compile_(alpha, "a.cpp", lambda _: "a.cpp:3:1: error: expected ';'\n", header)
    assert (len(shell.steps), header.is_discarded) == (1, False)


def test_an_aggregate_that_fails_is_compiled_file_by_file(alpha):
    alpha.write(pair("B", "b"))
    fails = when("mocs_compilation.cpp", "b.h:3:1: error: redefinition of 'struct Item'\n")
    shell = compile_(alpha, "a.cpp b.cpp", fails, automoc_compile="unity")
    assert shell.steps == ["mocs_compilation.cpp", "moc_a.cpp", "moc_b.cpp", "join"]
    assert not shell.outcome.failed


@pytest.fixture
def batch(tree):
    names = [f"{letter}.cpp" for letter in "abcde"]
    tree.write({name: f"int {name[0]}_value() {{ return 1; }}\n" for name in names})
    return lambda fails, **options: compile_(tree, names, fails, autounity=True, **options)


def clash_of_b(step):
    if "a.cpp+b.cpp" in step:
        return "b.cpp:1:1: error: redefinition of 'Item'\na.cpp:1:1: note: previous definition\n"
    return ""


def test_a_clash_in_a_batch_costs_one_failed_compile_once(batch):
    after = ["b.cpp", "a.cpp+c.cpp+d.cpp+e.cpp", "join"]
    first = batch(clash_of_b)
    assert first.steps == ["a.cpp+b.cpp+c.cpp+d.cpp+e.cpp", *after]
    assert "compiled b.cpp outside its batch" in first.lines[0]
    second = batch(clash_of_b)
    assert (second.steps, second.lines, second.outcome.failed) == (after, [], False)


def test_a_typo_in_a_batch_is_shown_once_and_is_not_remembered_as_a_clash(batch):
    messages = "c.cpp:1:1: error: 'typo' was not declared\n"
    shell = batch(lambda step: messages if "c.cpp" in step else "")
    assert shell.steps == ["a.cpp+b.cpp+c.cpp+d.cpp+e.cpp", "c.cpp"]
    assert (shell.outcome, shell.lines) == ((1, messages), [])
    assert len(batch(lambda _: "").steps) == 1


def test_a_batch_that_keeps_failing_is_soon_compiled_source_by_source(batch):
    shell = batch(lambda step: "internal compiler error\n" if "+" in step else "")
    assert sum("+" in step for step in shell.steps) == 3
    assert sorted(step for step in shell.steps if "+" not in step) == [
        *(f"{letter}.cpp" for letter in "abcde"),
        "join",
    ]
    assert not shell.outcome.failed


def test_msvc_names_the_source_to_take_out_of_its_batch(batch):
    messages = batch(clash_of_b, flags=MSVC).outcome.messages
    assert messages.startswith("b.cpp:1: error:")
    assert "AUTOUNITY_SKIP" in messages
