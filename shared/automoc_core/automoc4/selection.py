"""automoc4's own rules for what is moc'ed. Old projects lean on how narrow they are."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..base.diagnostics import Diagnostic, error
from ..base.files import read_output
from ..base.names import stem
from .scanner import MocInclude, Scanner

SOURCE_SUFFIXES = (".cpp", ".cc", ".cxx", ".C", ".mm")
HEADER_SUFFIXES = (".h", ".hpp", ".hxx", ".H")
# All that the original saw. It searched a file's text, comments and all.
_ORIGINAL_MACRO = re.compile(rb"\n\s*Q_OBJECT\b")
_ORIGINAL_INCLUDE = re.compile(rb'\n\s*#\s*include\s+["<]((\S*/)?moc_\S+\.cpp|\S+\.moc)[">]')


class Included(NamedTuple):
    """A moc output that sources include."""

    input: str
    includers: list[str]
    line: int  # in the first includer


class Selection:
    """Sorts the files that CMake lists into the moc runs that they need."""

    def __init__(self, paths: Sequence[str]) -> None:
        self.scanner = Scanner()
        self._headers: list[str] = []
        self._seen_by_original: set[str] = set()
        self.included: dict[str, Included] = {}  # by the name in the include
        self.warnings: list[Diagnostic] = []
        self.ignored: list[str] = []
        for path in dict.fromkeys(paths):
            self._add(path)
        self.aggregated = self._headers_that_nobody_includes()

    def was_overlooked(self, header: str) -> bool:
        """Whether the original missed this header, so that a project may have a rule for it."""
        is_aggregated = header in self.aggregated
        return is_aggregated and self.scanner.identity(header) not in self._seen_by_original

    def _add(self, path: str) -> None:
        if path.endswith(HEADER_SUFFIXES):
            self._headers.append(path)
            self._seen_by_original.add(self.scanner.identity(path))
        elif not path.endswith(SOURCE_SUFFIXES):
            self.ignored.append(path)
        elif not os.path.isfile(path) or not os.path.getsize(path):
            self.warnings.append(Diagnostic(path, 1, "this source is empty or missing", "warning"))
        elif includes := self.scanner.moc_includes(path):
            for include in includes:
                if found := self._input_of(path, include):
                    self._add_include(path, include, found)
        else:
            self._add_headers_beside(path)

    def _add_headers_beside(self, source: str) -> None:
        for base in (stem(source), stem(source) + "_p"):
            header = _find_header([os.path.dirname(source)], base)
            if header and self.scanner.macros(header):
                self._headers.append(header)
                if _original_saw(source, header):
                    self._seen_by_original.add(self.scanner.identity(header))

    def _headers_that_nobody_includes(self) -> dict[str, None]:
        identity = self.scanner.identity
        taken = {identity(included.input) for included in self.included.values()}
        headers = {identity(path): path for path in self._headers if identity(path) not in taken}
        return dict.fromkeys(headers.values())

    def _input_of(self, source: str, include: MocInclude) -> str | None:
        near = os.path.dirname(source)
        named = os.path.normpath(os.path.join(near, os.path.dirname(include.name)))
        folders = dict.fromkeys([near, named])
        header = _find_header(folders, include.base)
        if include.name.endswith(".moc"):
            if include.base.startswith("moc_"):  # moc_a.moc stands for a.h
                meant = _find_header(folders, include.base.removeprefix("moc_"))
                if meant:
                    return meant
            macros = self.scanner.macros(source)
            if "Q_OBJECT" in macros:
                return source
            # The original never saw Q_GADGET, so a gadget must not take the name from the header.
            if macros and not (header and self.scanner.macros(header)):
                return source
        if header is None and not include.is_conditional and not _original_dropped(source):
            raise error(
                f'"{include.name}" needs the header {include.base}.{{h,hpp,hxx,H}}, '
                "which was not found\n"
                f"Looked in: {', '.join(folders)}\nCorrect the name, or remove the include.",
                source,
                include.line,
            )
        return header

    def _add_include(self, source: str, include: MocInclude, found: str) -> None:
        name = os.path.normpath(include.name)
        first = self.included.setdefault(name, Included(found, [], include.line))
        if self.scanner.identity(first.input) != self.scanner.identity(found):
            raise error(
                f'"{include.name}" here comes from {found}, '
                f"but at {first.includers[0]}:{first.line} from {first.input}\n"
                "One name cannot stand for both. Put a folder into one include, or rename a file.",
                source,
                include.line,
            )
        first.includers.append(source)


def _original_dropped(source: str) -> bool:
    """The original's CMake macros left out a source with two dots in its name."""
    return "." in stem(source)


def _original_saw(source: str, header: str) -> bool:
    if _original_dropped(source) or _ORIGINAL_INCLUDE.search(read_output(source) or b""):
        return False
    return bool(_ORIGINAL_MACRO.search(read_output(header) or b""))


def _find_header(folders: Iterable[str], base: str) -> str | None:
    for folder in folders:
        for suffix in HEADER_SUFFIXES:
            path = os.path.join(folder, base + suffix)
            if os.path.isfile(path):
                return path
    return None
