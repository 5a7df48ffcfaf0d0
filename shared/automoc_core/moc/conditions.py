"""Lets the compiler decide a file's #ifs for moc.

moc's own preprocessor lacks the standard library's macros and __has_include, and searches folders
in another order, so it could drop a slot in silence. The compiler therefore preprocesses a probe:
the file, with a marker for each branch. moc then gets a copy whose conditions are 0 and 1.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple

from ..base.files import decode
from ..base.names import moc_base
from ..base.outputs import include_name
from ..scan.directives import (
    ALTERNATIVES,
    INCLUDE_NAME,
    OPENERS,
    condition_of,
    directives_in,
    guard_macro,
)
from ..scan.lexer import find_macros
from ..scan.source_text import Edit, Text

MARKER = re.compile(r"automoc_branch_(\d+)_(\w+)")
_REACHED = "reached"
_IS_MOC_RUNNING = re.compile(r"\bdefined\s*(?:\(\s*Q_MOC_RUN\s*\)|Q_MOC_RUN\b)|\bQ_MOC_RUN\b")
_HAS_INCLUDE = re.compile(r'__has_include(?:_next)?\s*\(\s*(?:"([^"]+)"|<([^>]+)>)')
_QUOTED_NAME = re.compile(r'"([^"]+)"')
_CONSTANTS = ("", "0", "1")


class Test(NamedTuple):
    """The directive that starts a branch."""

    start: int
    end: int
    condition: str  # empty for #else


class Group:
    """An #if, with its #elifs and its #else."""

    def __init__(self, first: Test, guard: str) -> None:
        self.tests = [first]
        self.guard = guard  # X, if it starts with #ifndef X and #define X
        self.end = first.end
        self.macros: set[str] = set()  # those that it defines or undefines
        self.has_include = False

    @property
    def words(self) -> set[str]:
        return {word for test in self.tests for word in re.findall(r"\w+", test.condition)}


class Conditions:
    """The #ifs of one file. `moc_macros` are those that differ for moc on purpose."""

    def __init__(self, path: str, data: bytes, moc_macros: Collection[str] = ()) -> None:
        self._path = path
        self._text = Text(data)
        self._all_groups = _read_groups(self._text)
        for_moc = {*moc_macros, *_macros_for_moc(self._all_groups)}
        # A fallback such as `#ifndef X / #define X` is for whoever lacks X, and moc may lack it.
        self._groups = [
            group
            for group in self._all_groups
            if not group.guard
            and group.words.isdisjoint(for_moc)
            and not all(_as_moc_sees(test.condition) in _CONSTANTS for test in group.tests)
            and group.words != {"defined", "Q_MOC_RUN"}
        ]

    def matter(self, own_macro_names: tuple[str, ...]) -> bool:
        """Whether a condition stands in or around a Qt class, or may change a macro of one."""
        if not self._groups:
            return False
        if any(group.macros for group in self._groups):
            return True
        code = self._text.code
        for macro in find_macros(code, own_macro_names):
            start, end = _class_around(code, macro.position)
            if any(group.tests[0].start < end and group.end > start for group in self._groups):
                return True
        return False

    def probe(self, probe_path: str, spell_marker: Callable[[str], str]) -> bytes:
        """The text for the compiler, which will lie at `probe_path`."""
        edits = list(self._directives_for_probe(probe_path))
        for number, group in enumerate(self._groups):
            # The markers stand in an empty twin of the group, in which Q_MOC_RUN is true.
            lines = [spell_marker(f"automoc_branch_{number}_{_REACHED}")]
            for index, test in enumerate(group.tests):
                condition = self._with_probe_names(_as_moc_sees(test.condition), probe_path)
                lines.append(f"#{'elif' if index else 'if'} {condition or 1}")
                lines.append(spell_marker(f"automoc_branch_{number}_{index}"))
            line = self._text.line(group.tests[0].start)
            lines += ["#endif", f"#line {line}", ""]
            start = group.tests[0].start
            edits.append(Edit(start, start, os.fsencode("\n".join(lines))))
        # A forced include may have brought in the file itself, and so have defined its guard.
        guard = self._all_groups[0].guard if self._is_guarded() else ""
        undefine = f"#undef {guard}\n#line 1\n".encode() if guard else b""
        return undefine + self._text.edited(sorted(edits)) + b"\n"

    def decided(self, markers: Collection[tuple[str, str]]) -> bytes:
        """The text for moc. A group that the compiler has not reached stays as it is."""
        edits = []
        for number, group in enumerate(self._groups):
            if (str(number), _REACHED) not in markers:
                continue
            for index, test in enumerate(group.tests):
                if test.condition:
                    holds = int((str(number), str(index)) in markers)
                    directive = f"#{'elif' if index else 'if'} {holds}"
                    edits.append(Edit(test.start, test.end, directive.encode()))
        return self._text.edited(sorted(edits))

    def has_computed_include(self) -> bool:
        """Whether an #include takes its name from a macro."""
        return any(name is None for _, name in self._includes())

    def _is_guarded(self) -> bool:
        """Whether the first group holds the whole file."""
        return not self._text.code[self._all_groups[0].end :].strip()

    def _includes(self) -> Iterator[tuple[re.Match[bytes], re.Match[bytes] | None]]:
        for directive in directives_in(self._text.code):
            if directive["word"] in (b"include", b"import"):
                yield directive, INCLUDE_NAME.match(self._text.data, directive.start("rest"))

    def _directives_for_probe(self, probe_path: str) -> Iterator[Edit]:
        """Mends what would go wrong because the probe lies elsewhere, and is nobody's include."""
        for directive, name in self._includes():
            if name and moc_base(decode(name[0][1:-1])):
                yield Edit(directive.start(), directive.end("rest"), b"")
            elif name and name["quoted"]:
                moved = self._with_probe_names(decode(name[0]), probe_path)
                yield Edit(*name.span(), os.fsencode(moved))
        for directive in directives_in(self._text.code):
            word = directive["word"]
            if word in (b"error", b"warning"):
                yield Edit(directive.start(), directive.end("rest"), b"")
            elif (word in OPENERS or word in ALTERNATIVES) and b'"' in directive["rest"]:
                condition = self._with_probe_names(condition_of(self._text, directive), probe_path)
                line = f"#{'if' if word in OPENERS else 'elif'} {condition}"
                yield Edit(directive.start(), directive.end("rest"), os.fsencode(line))

    def _with_probe_names(self, text: str, probe_path: str) -> str:
        """`text` with each quoted name of a file beside the original, as seen from the probe."""

        def moved(match: re.Match[str]) -> str:
            beside = os.path.join(os.path.dirname(self._path), match[1])
            return include_name(beside, probe_path) if os.path.isfile(beside) else match[0]

        return _QUOTED_NAME.sub(moved, text)


def macros_for_moc(data: bytes) -> set[str]:
    """The macros that a file sets under a condition on Q_MOC_RUN."""
    return _macros_for_moc(_read_groups(Text(data))) if b"Q_MOC_RUN" in data else set()


def names_asked_for(data: bytes) -> list[str]:
    """The headers that a file tests with __has_include."""
    if b"__has_include" not in data:
        return []
    return [quoted or angled for quoted, angled in _HAS_INCLUDE.findall(decode(data))]


def _macros_for_moc(groups: Iterable[Group]) -> set[str]:
    macros = set()
    for group in groups:
        if "Q_MOC_RUN" in group.words:
            macros |= group.macros
            # That header may define any macro, so no condition on Q_MOC_RUN can be decided for moc.
            if group.has_include:
                macros.add("Q_MOC_RUN")
    return macros


def _as_moc_sees(condition: str) -> str:
    return _IS_MOC_RUNNING.sub("1", condition)


def _read_groups(text: Text) -> list[Group]:
    groups = []
    open_groups: list[Group] = []
    for directive in directives_in(text.code):
        word = directive["word"]
        if word in OPENERS or (word in ALTERNATIVES and open_groups):
            test = Test(directive.start(), directive.end("rest"), condition_of(text, directive))
            if word in OPENERS:
                open_groups.append(Group(test, guard_macro(text, directive, test.condition)))
                groups.append(open_groups[-1])
            else:
                open_groups[-1].tests.append(test)
        elif word == b"endif" and open_groups:
            closed = open_groups.pop()
            closed.end = directive.end()
            if open_groups:
                open_groups[-1].macros |= closed.macros
                open_groups[-1].has_include |= closed.has_include
        elif word == b"include" and open_groups:
            open_groups[-1].has_include = True
        elif word in (b"define", b"undef") and open_groups:
            open_groups[-1].macros.update(re.findall(r"^\w+", decode(directive["rest"])))
    return groups


def _class_around(code: bytes, position: int) -> tuple[int, int]:
    """The range of the braces around `position`, with the head before them."""
    start = 0
    depth = 0
    for brace in re.finditer(rb"[{};]", code[:position][::-1]):
        if depth < 0:  # this is the end of what stands before the head
            start = position - brace.start()
            break
        depth += {b"}": 1, b"{": -1, b";": 0}[brace[0]]
    # The includes before a file's first class often stand under conditions, and are not its head.
    keyword = re.compile(rb"\b(?:class|struct|namespace)\b").search(code, start, position)
    start = keyword.start() if keyword else start
    depth = 0
    for brace in re.compile(rb"[{}]").finditer(code, position):
        depth += 1 if brace[0] == b"{" else -1
        if depth < 0:
            return start, brace.end()
    return start, len(code)
