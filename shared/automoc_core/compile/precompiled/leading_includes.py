"""Finds the menu's entries that a source includes before anything could tell if they came first.

Only includes of Qt and the standard library, include guards and definitions of macros may stand
before an entry. The scan ends at the first line of code, to which a precompiled header could give
names that it does not have yet.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ...base.diagnostics import AutomocError
from ...base.files import decode, read_file
from ...model.compiler_flags import Flags
from ...model.plan import Reason
from ...scan.directives import DIRECTIVE, INCLUDE_NAME, OPENERS, condition_of, guard_macro
from ...scan.source_text import Text
from .qt_index import QtIndex

_C_HEADERS = """
    assert ctype errno float inttypes limits locale math stdarg stddef stdint stdio stdlib string
    time wchar
""".split()
_CXX_HEADERS = """
    algorithm any array atomic bit bitset charconv chrono compare complex concepts
    condition_variable deque exception filesystem format forward_list fstream functional future
    initializer_list iomanip ios iosfwd iostream istream iterator limits list locale map memory
    mutex new numbers numeric optional ostream queue random ranges ratio regex set shared_mutex
    span sstream stack stdexcept streambuf string string_view system_error thread tuple type_traits
    typeindex typeinfo unordered_map unordered_set utility variant vector version
""".split()
# The standard lets these be included in any order.
STANDARD_HEADERS = {
    *_CXX_HEADERS,
    *(f"c{name}" for name in _C_HEADERS),
    *(f"{name}.h" for name in _C_HEADERS),
}


class Step(NamedTuple):
    """One of a file's first directives, or the line that ends them."""

    kind: str  # "quoted" or "angled" for an include; "guard" or "define"; "directive" or "code"
    name: str
    line: int


class Leading(NamedTuple):
    entries: dict[str, tuple[str, ...]]  # each with the macros that the source defines before it
    end: Reason  # what ended the scan


class LeadingIncludes:
    """`locate` gives the file that stands for a path, or nothing."""

    def __init__(self, locate: Callable[[str], str | None]) -> None:
        self.locate = locate
        self._steps: dict[str, list[Step]] = {}

    def scan(self, source: str, flags: Flags, qt: QtIndex, cwd: str) -> Leading:
        return _Scan(self, flags, qt).run(source, cwd)

    def steps_of(self, path: str) -> list[Step]:
        if path not in self._steps:
            try:
                self._steps[path] = list(_read_steps(Text(read_file(path))))
            except AutomocError:  # too large, or not readable
                self._steps[path] = [Step("code", "", 1)]
        return self._steps[path]


class _Scan:
    """The way through one source's includes."""

    def __init__(self, files: LeadingIncludes, flags: Flags, qt: QtIndex) -> None:
        self._files = files
        self._flags = flags
        self._qt = qt
        self._entries: dict[str, tuple[str, ...]] = {}
        self._defined: list[str] = []
        self._entered: set[str] = set()
        self._open_files: list[tuple[str, Iterator[Step]]] = []

    def run(self, source: str, cwd: str) -> Leading:
        first_steps = [Step("quoted", name, 0) for name in (*self._flags.forced, source)]
        self._open_files.append((os.path.join(cwd, "<command line>"), iter(first_steps)))
        while self._open_files:
            path, steps = self._open_files[-1]
            step = next(steps, None)
            if step is None or (step.kind == "guard" and self._is_defined(step.name)):
                self._open_files.pop()
            elif step.kind in ("guard", "define"):
                self._defined.append(step.name)
            elif step.kind in ("directive", "code"):
                return Leading(self._entries, (step.kind, path, step.line))
            elif end := self._include(path, step):
                return Leading(self._entries, end)
        return Leading(self._entries, ("no_entry",))

    def _is_defined(self, name: str) -> bool:
        return name in self._defined or self._flags.defines(name)

    def _include(self, includer: str, step: Step) -> Reason:
        """Returns why the scan must end here, if it must."""
        found = self._find(includer, step)
        if found and not self._qt.has(found):
            if self._files.locate(found + ".gch"):
                return "own_precompiled", found
            real = os.path.realpath(found)
            if real not in self._entered:  # a second time it would add no entry
                self._entered.add(real)
                self._open_files.append((found, iter(self._files.steps_of(found))))
            return ()
        entries = self._qt.entries(found or step.name)
        if entries is None and step.name not in STANDARD_HEADERS:
            return "unknown_header", includer, step.line, step.name
        for entry in entries or ():
            self._entries.setdefault(entry, tuple(self._defined))
        return ()

    def _find(self, includer: str, step: Step) -> str | None:
        folders = list(self._flags.includes)
        if step.kind == "quoted":
            folders.insert(0, os.path.dirname(includer))
        found = (self._files.locate(os.path.join(folder, step.name)) for folder in folders)
        return next(filter(None, found), None)


def _read_steps(text: Text) -> Iterator[Step]:
    code = text.code
    position = len(code) - len(code.lstrip())
    is_guarded = False
    while position < len(code):
        line = text.line(position)
        match = DIRECTIVE.match(code, position)
        if not match:
            yield Step("code", "", line)
            return
        word = match["word"]
        rest = match["rest"].strip()
        guard = guard_macro(text, match, condition_of(text, match)) if word in OPENERS else ""
        if word == b"include" and (name := INCLUDE_NAME.match(text.data, match.start("rest"))):
            kind = "quoted" if name["quoted"] else "angled"
            yield Step(kind, decode(name[kind]), line)
        elif word == b"define" and (macro := re.match(rb"\w+", rest)):
            yield Step("define", decode(macro[0]), line)
        elif guard and not is_guarded:
            is_guarded = True
            yield Step("guard", guard, line)
        elif (word, rest) != (b"pragma", b"once") and not (word == b"endif" and is_guarded):
            yield Step("directive", "", line)
            return
        position = match.end()
