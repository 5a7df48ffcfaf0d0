"""Which files get moc by CMake's and automoc4's rules: listed headers, siblings and includes."""

from __future__ import annotations

import os
from collections import Counter
from typing import NamedTuple

from ..base.names import HEADER_SUFFIXES, LISTED_HEADER_SUFFIXES, moc_base, stem
from ..model.plan import Reason
from ..planning.plan_builder import Inclusion
from ..planning.planning import Planning
from ..scan.facts import ALWAYS, Include
from . import settings
from .included_outputs import IncludedOutput

_MOC_BANNER = b"Meta object code from reading"


class Selected(NamedTuple):
    path: str
    reason: Reason
    unit: int | None = None  # the source that it is, or lies beside
    is_source: bool = False


class UnitInclusion(NamedTuple):
    """An include of moc output, and the unit that has it."""

    unit: int
    inclusion: Inclusion


class OldOutput(NamedTuple):
    """A file from an earlier run of moc, which an include finds among the sources."""

    unit: int
    input: str
    path: str


class Selection:
    """The results go by the identity of moc's input: see `key`."""

    def __init__(self, planning: Planning) -> None:
        target = planning.target
        self._planning = planning
        self._files = planning.files
        self._target = target
        self.is_relaxed = target.settings[settings.MODE] == "relaxed"
        self._suffixes = (*HEADER_SUFFIXES, ".H") if self.is_relaxed else HEADER_SUFFIXES
        self._compiles = Counter(unit.source for unit in target.units)
        # So that the order of a source list changes nothing.
        self.units_in_order = sorted(range(len(target.units)), key=target.units.__getitem__)
        self.selected: dict[str, Selected] = {}
        self.inclusions: dict[str, list[UnitInclusion]] = {}
        self.old_outputs: list[OldOutput] = []
        for unit in filter(self.covers, self.units_in_order):
            self._read_unit(unit)
        if target.settings[settings.ENABLED]:
            for path in target.listed_with((*LISTED_HEADER_SUFFIXES, "")):
                self._select(Selected(path, ("listed",)))
            for path in target.forced_headers:
                self._select(Selected(path, ("forced",)), even_without_macro=True)

    def skipped(self, path: str) -> bool:
        own_list = self._target.settings[settings.SKIP]
        return self._target.skips(path) or self._target.trees.matches(path, own_list)

    def covers(self, unit: int) -> bool:
        """Whether moc looks at this unit at all."""
        is_on = self._target.config_of(unit).settings[settings.ENABLED]
        return is_on and not self.skipped(self._target.units[unit].source)

    def variant(self, path: str, unit: int | None) -> str:
        """A source that is compiled twice gets moc twice, since flags may change its classes."""
        if unit is None or self._compiles[path] < 2:
            return ""
        return os.path.basename(self._target.units[unit].object)

    def key(self, path: str, unit: int | None) -> str:
        variant = self.variant(path, unit)
        return self._files.identity(path) + (f" as {variant} {unit}" if variant else "")

    def is_old_output(self, path: str) -> bool:
        return not self._files.generated(path) and _MOC_BANNER in self._files.read(path)[:400]

    def warn_of_old_output(self, old: str, path: str, line: int) -> None:
        messages = self._planning.messages
        cause = f"{messages.show(old)} is old moc output; it shadows automoc's and will go stale"
        messages.warn(path, line, f"{cause}\nDelete it.")

    def _select(self, selected: Selected, even_without_macro: bool = False) -> None:
        if self.skipped(selected.path):
            return
        if self._files.facts(selected.path).classes or even_without_macro:
            self.selected.setdefault(self.key(selected.path, selected.unit), selected)

    def _read_unit(self, unit: int) -> None:
        source = self._target.units[unit].source
        parts = self._planning.reach.parts[unit]
        # A generated source, such as that of a unity build, stands for the sources in it.
        is_bundle = self._files.generated(source)
        for part in parts:
            if part == source or is_bundle:
                self._select_siblings(unit, part)
        for part in parts:
            if part == source or is_bundle or self.is_relaxed:
                self._read_source(unit, part)

    def _select_siblings(self, unit: int, source: str) -> None:
        folders = self._files.places(os.path.dirname(source))
        listings = [(folder, self._files.headers_in(folder)) for folder in folders]
        for base in (stem(source), stem(source) + "_p"):
            for suffix in self._suffixes:
                for folder, listing in listings:
                    if base + suffix in listing:
                        path = os.path.join(folder, base + suffix)
                        self._select(Selected(path, ("beside", source), unit))
                        break

    def _read_source(self, unit: int, path: str) -> None:
        facts = self._files.facts(path)
        includes = [include for include in facts.includes if moc_base(include.name)]
        if (not facts.classes and not includes) or self.skipped(path):
            return
        is_reached = self._planning.reach.always_reaches(unit, path)
        for include in includes:
            self._read_include(unit, path, include, is_reached and include.branch == ALWAYS)
        if not facts.classes or not is_reached:
            return
        own = stem(path) + ".moc"
        if self.is_relaxed or any(os.path.basename(include.name) == own for include in includes):
            self._select(Selected(path, ("source",), unit, is_source=True))
        else:
            self._planning.messages.error(
                path,
                facts.classes[0].line,
                f'this source has {facts.classes[0].macro} but does not include "{own}", '
                f'as strict mode requires\nAdd #include "{own}" at its end, '
                "add it to AUTOMOC_SKIP, or set AUTOMOC_MODE to 'relaxed'.",
            )

    def _read_include(self, unit: int, path: str, include: Include, always: bool) -> None:
        existing = self._planning.graph_of(unit).resolve(path, include)
        if existing is None:
            found = self._input_of(unit, path, include, must_exist=always)
            if found and not self.skipped(found):
                inclusion = UnitInclusion(unit, Inclusion(path, include, found, always))
                self.inclusions.setdefault(self.key(found, unit), []).append(inclusion)
        elif self.is_old_output(existing):
            self.warn_of_old_output(existing, path, include.line)
            if found := self._input_of(unit, path, include, must_exist=False):
                self.old_outputs.append(OldOutput(unit, found, existing))

    def _input_of(self, unit: int, path: str, include: Include, must_exist: bool) -> str | None:
        included = IncludedOutput(self._planning, unit, path, include, self._suffixes)
        meaning = included.meaning(self.is_relaxed, must_exist)
        if meaning.other_header:
            reason = ("included", path, include.line, include.name)
            self._select(Selected(meaning.other_header, reason, unit))
        return meaning.input
