"""Finds the menu's entries that a source includes before anything that could tell if they came first.

Only includes of Qt and the standard library, include guards and definitions of macros may stand before an entry. The
scan ends at the first line of code, which a precompiled header could give names that it does not have yet.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ...base.diagnostics import AutomocError
from ...base.files import read_file
from ...model.compiler_flags import Flags
from ...model.plan import Reason
from ...scan.declarations import decode
from ...scan.source_text import Text
from .qt_index import QtIndex

_DIRECTIVE = re.compile(rb"#[ \t]*(\w*)[ \t]*([^\n]*)\s*")
_NAME = re.compile(rb'"([^"\n]+)"|<([^>\n]+)>')
_GUARD = re.compile(
    rb"#[ \t]*(?:ifndef[ \t]+|if[ \t]*![ \t]*defined[ \t(]+)(\w+)[ \t)]*\n\s*#[ \t]*define[ \t]+\1\b"
)
_C_HEADERS = "assert ctype errno float inttypes limits locale math stdarg stddef stdint stdio stdlib string time wchar"
_CXX_HEADERS = """
    algorithm any array atomic bit bitset charconv chrono compare complex concepts condition_variable deque exception
    filesystem format forward_list fstream functional future initializer_list iomanip ios iosfwd iostream istream
    iterator limits list locale map memory mutex new numbers numeric optional ostream queue random ranges ratio regex
    set shared_mutex span sstream stack stdexcept streambuf string string_view system_error thread tuple type_traits
    typeindex typeinfo unordered_map unordered_set utility variant vector version
"""
# The standard lets these be included in any order.
_STANDARD = {
    *_CXX_HEADERS.split(),
    *(form.format(name) for name in _C_HEADERS.split() for form in ("c{}", "{}.h")),
}


class Step(NamedTuple):
    kind: str  # "quoted" or "angled" for an include; "guard" or "define"; or the reason code of what ends a scan
    name: str
    line: int


class Leading(NamedTuple):
    entries: dict[str, tuple[str, ...]]  # each with the macros that the source defines before it
    end: Reason  # what ended the scan


class LeadingIncludes:
    """`locate` gives the file that stands for a path, or nothing."""

    def __init__(self, locate: Callable[[str], str | None]) -> None:
        self._locate = locate
        self._steps: dict[str, list[Step]] = {}

    def scan(self, source: str, flags: Flags, qt: QtIndex, cwd: str) -> Leading:
        entries: dict[str, tuple[str, ...]] = {}
        defined: list[str] = []
        entered: set[str] = set()
        forced = [Step("quoted", name, 0) for name in (*flags.forced, source)]
        stack: list[tuple[str, Iterator[Step]]] = [
            (os.path.join(cwd, "<command line>"), iter(forced))
        ]
        while stack:
            path, steps = stack[-1]
            kind, name, line = next(steps, ("end", "", 0))
            if kind == "end" or (kind == "guard" and (name in defined or flags.defines(name))):
                stack.pop()
            elif kind in ("guard", "define"):
                defined.append(name)
            elif kind not in ("quoted", "angled"):
                return Leading(entries, (kind, path, line))
            else:
                found = self._find(
                    name, [*[os.path.dirname(path)] * (kind == "quoted"), *flags.includes]
                )
                if found and not qt.has(found):
                    if self._locate(found + ".gch"):
                        return Leading(entries, ("own_precompiled", found))
                    if (
                        real := os.path.realpath(found)
                    ) not in entered:  # a second time it would add no entry
                        entered.add(real)
                        stack.append((found, iter(self._steps_of(found))))
                elif (theirs := qt.entries(found or name)) is not None:
                    entries.update(
                        (entry, tuple(defined)) for entry in theirs if entry not in entries
                    )
                elif name not in _STANDARD:
                    return Leading(entries, ("unknown_header", path, line, name))
        return Leading(entries, ("no_entry",))

    def _find(self, name: str, folders: Sequence[str]) -> str | None:
        return next(
            filter(None, (self._locate(os.path.join(folder, name)) for folder in folders)), None
        )

    def _steps_of(self, path: str) -> list[Step]:
        if path not in self._steps:
            try:
                self._steps[path] = list(_read_steps(Text(read_file(path))))
            except AutomocError:  # too large, or not readable
                self._steps[path] = [Step("code", "", 1)]
        return self._steps[path]


def _read_steps(text: Text) -> Iterator[Step]:
    code = text.code
    position, is_guarded = len(code) - len(code.lstrip()), False
    while position < len(code):
        line, match = text.line(position), _DIRECTIVE.match(code, position)
        word, rest = (match[1], match[2].strip()) if match else (b"", b"")
        if match and word == b"include" and (name := _NAME.match(text.data, match.start(2))):
            yield Step("quoted" if name[1] else "angled", decode(name[1] or name[2]), line)
        elif word == b"define" and (macro := re.match(rb"\w+", rest)):
            yield Step("define", decode(macro[0]), line)
        elif not is_guarded and (guard := _GUARD.match(code, position)):
            is_guarded = True
            yield Step("guard", decode(guard[1]), line)
        elif (word, rest) != (b"pragma", b"once") and not (word == b"endif" and is_guarded):
            yield Step("directive" if match else "code", "", line)
            return
        assert match
        position = match.end()
