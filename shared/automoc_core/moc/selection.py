"""Which files get moc by CMake's and automoc4's rules: listed headers, siblings and moc includes."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import NamedTuple

from ..base.names import HEADER_SUFFIXES, moc_base, stem
from ..scan.facts import ALWAYS, Include
from ..scan.reachability import Survey


class Pick(NamedTuple):
    path: str
    rule: str
    unit: int | None = None  # the source that it is, or lies beside
    is_source: bool = False


class Inclusion(NamedTuple):
    """An include of moc output."""

    unit: int
    includer: str
    include: Include
    input: str
    sure: bool  # under no #if


class Rules:
    """Both results are keyed by the identity of moc's input."""

    def __init__(self, survey: Survey) -> None:
        self._survey, self._view, self._target = survey, survey.view, survey.target
        self._suffixes = (*HEADER_SUFFIXES, ".H") if self._target.relaxed else HEADER_SUFFIXES
        self.picks: dict[str, Pick] = {}
        self.inclusions: dict[str, list[Inclusion]] = {}
        units = self._target.units
        for index in sorted(range(len(units)), key=units.__getitem__):
            if survey.mocs(index):
                self._siblings(index)
                for part in survey.parts[index] if self._target.relaxed else survey.parts[index][:1]:
                    self._source(index, part)
        for path in self._target.headers if self._target.settings.automoc else ():
            self._pick(Pick(path, "listed among the sources"))
        for path in self._target.forced_headers if self._target.settings.automoc else ():
            self._pick(Pick(path, "listed in moc="), always=True)

    def _pick(self, pick: Pick, always: bool = False) -> None:
        if not self._survey.skipped(pick.path) and (self._view.facts(pick.path).classes or always):
            self.picks.setdefault(self._view.identity(pick.path), pick)

    def _siblings(self, index: int) -> None:
        source = self._target.units[index].source
        base = stem(source)
        listings = [(twin, self._view.listing(twin)) for twin in self._view.twins(os.path.dirname(source))]
        for name in (each + suffix for each in (base, base + "_p") for suffix in self._suffixes):
            for folder, listing in listings:
                if name in listing:
                    self._pick(Pick(os.path.join(folder, name), f"beside {self._survey.show(source)}", index))
                    break

    def _source(self, index: int, path: str) -> None:
        survey, graph = self._survey, self._survey.graph(index)
        classes = self._view.facts(path).classes
        includes = [include for include in graph.edges(path)[2] if moc_base(include.name)]
        if (not classes and not includes) or survey.skipped(path):
            return
        reached = survey.surely_reaches(index, path)
        for include in includes:
            if not survey.is_theirs(graph, path, include):
                sure = reached and include.branch == ALWAYS
                found = self._input(index, path, include, sure)
                if found and not survey.skipped(found):
                    inclusion = Inclusion(index, path, include, found, sure)
                    self.inclusions.setdefault(self._view.identity(found), []).append(inclusion)
        if not classes or not reached:
            return
        own = stem(path) + ".moc"
        if self._target.relaxed or any(os.path.basename(include.name) == own for include in includes):
            self._pick(Pick(path, "a source with a Qt macro", index, is_source=True))
        else:
            survey.report(
                path,
                classes[0].line,
                f'this source has {classes[0].macro} but does not include "{own}", as strict mode requires\n'
                f"Add #include \"{own}\" at its end, add it to AUTOMOC_SKIP, or set AUTOMOC_MODE to 'relaxed'.",
            )

    def _input(self, index: int, path: str, include: Include, sure: bool) -> str | None:
        """The file whose moc output an include means."""
        if not include.name.endswith(".moc"):
            found = self._header(index, path, include)
        elif self._target.relaxed:
            found = self._relaxed_dot_moc(index, path, include)
        else:
            return self._strict_dot_moc(path, include, sure)
        if not found and sure:
            suffixes = ",".join(suffix[1:] for suffix in self._suffixes)
            folders = dict.fromkeys(map(self._survey.show, self._folders(index, path)))
            self._survey.report(
                path,
                include.line,
                f'"{include.name}" needs the header {self._wanted(include)}.{{{suffixes}}}, which was not found\n'
                f"Looked in: {', '.join(folders)}\n"
                "Correct the name, add the header's folder to the include path, or remove the include.",
            )
        return found

    def _relaxed_dot_moc(self, index: int, path: str, include: Include) -> str | None:
        facts, base = self._view.facts(path), moc_base(include.name)
        if base == stem(path):
            header_has_own = any(os.path.basename(each.name) == f"moc_{base}.cpp" for each in facts.includes)
            return path if facts.classes or header_has_own else self._header(index, path, include) or path
        for part in self._survey.parts[index]:
            if stem(part) == base and self._view.facts(part).classes:
                return part
        header = self._header(index, path, include)
        return path if facts.classes and not (header and self._view.facts(header).classes) else header

    def _strict_dot_moc(self, path: str, include: Include, sure: bool) -> str | None:
        base, report = moc_base(include.name), self._survey.report
        if base != stem(path):
            if sure:
                report(
                    path,
                    include.line,
                    f'in strict mode a source may include only its own .moc file, not "{include.name}"\n'
                    f"Include \"moc_{base}.cpp\" for a header's classes, or set AUTOMOC_MODE to 'relaxed'.",
                )
            return None
        if not self._view.facts(path).classes:
            report(
                path,
                include.line,
                f'this source includes "{include.name}" but has no Qt macro, so that file is empty\n'
                f'Remove the include, or include "moc_{base}.cpp" for the header\'s classes.',
                "warning",
            )
        return path

    @staticmethod
    def _wanted(include: Include) -> str:
        return os.path.join(os.path.dirname(include.name), moc_base(include.name) or "")

    def _folders(self, index: int, path: str) -> Iterator[str]:
        yield from self._view.twins(os.path.dirname(path))
        yield from self._target.configs[self._target.units[index].config].flags.includes

    def _header(self, index: int, path: str, include: Include) -> str | None:
        wanted, base = self._wanted(include), moc_base(include.name) or ""
        found = self._first(wanted, list(self._folders(index, path)))
        if found or not self._target.relaxed:
            return found
        # automoc4 drops the include's folder. Past both tools, a header that the source reaches or the target lists.
        found = self._first(base, list(self._view.twins(os.path.dirname(path))))
        for paths in () if found else (self._survey.reaches[index].files, self._target.headers):
            named = [each for each in paths if stem(each) == base and each not in self._survey.parts[index]]
            named = [each for each in named if self._view.facts(each).classes]
            if len({self._view.identity(each) for each in named}) == 1:
                return named[0]
        return found

    def _first(self, wanted: str, folders: list[str]) -> str | None:
        found = (self._view.find(wanted + suffix, [folder]) for folder in folders for suffix in self._suffixes)
        return next(filter(None, found), None)
