"""Finds the file whose moc output a source means by `#include "moc_x.cpp"` or `"x.moc"`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import NamedTuple

from ..base.names import LISTED_HEADER_SUFFIXES, moc_base, stem
from ..planning.planning import Planning
from ..scan.facts import Include


class Meaning(NamedTuple):
    input: str | None
    other_header: str = ""  # the include may mean this one as well, so it needs moc too


class IncludedOutput:
    """One such include, in the source `path`. `suffixes` are those of headers, in lookup order."""

    def __init__(
        self, planning: Planning, unit: int, path: str, include: Include, suffixes: Iterable[str]
    ) -> None:
        self._planning = planning
        self._files = planning.files
        self._unit = unit
        self._path = path
        self._include = include
        self._suffixes = tuple(suffixes)
        self._base = moc_base(include.name) or ""
        self._wanted = os.path.join(os.path.dirname(include.name), self._base)

    def meaning(self, is_relaxed: bool, must_exist: bool) -> Meaning:
        """Reports an include that names nothing only if it `must_exist`, being under no #if."""
        if not self._include.name.lower().endswith(".moc"):
            meaning = Meaning(self._header(is_relaxed))
        elif not is_relaxed:
            return Meaning(self._strict_own_source(must_exist))
        elif self._base == stem(self._path):
            meaning = self._own_source_or_header()
        else:
            meaning = Meaning(self._other_source_or_header())
        if not meaning.input and must_exist:
            self._report_missing_header()
        return meaning

    def _own_source_or_header(self) -> Meaning:
        facts = self._files.facts(self._path)
        names = [os.path.basename(include.name) for include in facts.includes]
        if facts.classes or f"moc_{self._base}.cpp" in names:
            return Meaning(self._path)
        header = self._header(is_relaxed=True)
        if header and self._may_hide_class():
            return Meaning(self._path, header)
        return Meaning(header or self._path)

    def _other_source_or_header(self) -> str | None:
        for part in self._planning.reach.parts[self._unit]:
            if stem(part) == self._base and self._files.facts(part).classes:
                return part
        header = self._header(is_relaxed=True)
        if header and self._files.facts(header).classes:
            return header
        return self._path if self._files.facts(self._path).classes else header

    def _may_hide_class(self) -> bool:
        """Whether a macro in the source may declare a class, as a plugin's factory macro does."""
        reached = self._planning.reach.units[self._unit].files
        if self._files.facts(self._path).calls_macro:
            return True
        return any(self._files.facts(path).wraps_qt_macro for path in reached)

    def _strict_own_source(self, must_exist: bool) -> str | None:
        messages = self._planning.messages
        name = self._include.name
        for_header = f'"moc_{self._base}.cpp" for a header\'s classes'
        if self._base != stem(self._path):
            if must_exist:
                messages.error(
                    self._path,
                    self._include.line,
                    f'in strict mode a source may include only its own .moc file, not "{name}"\n'
                    f"Include {for_header}, or set AUTOMOC_MODE to 'relaxed'.",
                )
            return None
        if not self._files.facts(self._path).classes:
            messages.warn(
                self._path,
                self._include.line,
                f'this source includes "{name}" but has no Qt macro, so that file is empty\n'
                f"Remove the include, or include {for_header}.",
            )
        return self._path

    def _header(self, is_relaxed: bool) -> str | None:
        found = self._first_header(self._wanted, self._folders())
        if found or not is_relaxed:
            return found
        # automoc4 drops the include's folder.
        beside = self._files.places(os.path.dirname(self._path))
        return (
            self._first_header(self._base, beside)
            or self._only_namesake(self._planning.reach.units[self._unit].files)
            or self._only_namesake(self._planning.target.listed_with(LISTED_HEADER_SUFFIXES))
        )

    def _first_header(self, wanted: str, folders: Iterable[str]) -> str | None:
        for folder in folders:
            for suffix in self._suffixes:
                if found := self._files.find(wanted + suffix, [folder]):
                    return found
        return None

    def _only_namesake(self, paths: Iterable[str]) -> str | None:
        parts = self._planning.reach.parts[self._unit]
        namesakes = [
            path
            for path in paths
            if stem(path) == self._base and path not in parts and self._files.facts(path).classes
        ]
        return namesakes[0] if len(set(map(self._files.identity, namesakes))) == 1 else None

    def _folders(self) -> list[str]:
        flags = self._planning.target.config_of(self._unit).flags
        return [*self._files.places(os.path.dirname(self._path)), *flags.includes]

    def _report_missing_header(self) -> None:
        messages = self._planning.messages
        suffixes = ",".join(suffix[1:] for suffix in self._suffixes)
        folders = dict.fromkeys(map(messages.show, self._folders()))
        messages.error(
            self._path,
            self._include.line,
            f'"{self._include.name}" needs the header {self._wanted}.{{{suffixes}}}, '
            f"which was not found\nLooked in: {', '.join(folders)}\n"
            "Correct the name, add the header's folder to the include path, or remove the include.",
        )
