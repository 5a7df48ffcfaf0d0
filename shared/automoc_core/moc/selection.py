"""Which files get moc by CMake's and automoc4's rules: listed headers, siblings and moc includes."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ..base.names import HEADER_SUFFIXES, LISTED_HEADER_SUFFIXES, moc_base, stem
from ..model.plan import Reason
from ..scan.facts import ALWAYS, Include
from ..scan.plan_builder import Inclusion
from ..scan.reachability import Reachability
from . import settings

_MOC_BANNER = b"Meta object code from reading"


class Selected(NamedTuple):
    path: str
    reason: Reason
    unit: int | None = None  # the source that it is, or lies beside
    is_source: bool = False


class Selection:
    """The results are keyed by the identity of moc's input: see `key`."""

    def __init__(self, reach: Reachability) -> None:
        self._reach, self._files, self._target, self._messages = (
            reach,
            reach.files,
            reach.target,
            reach.messages,
        )
        target = reach.target
        self.relaxed = target.settings[settings.MODE] == "relaxed"
        self._suffixes = (*HEADER_SUFFIXES, ".H") if self.relaxed else HEADER_SUFFIXES
        self._compiled_twice = {
            path for path, count in Counter(u.source for u in target.units).items() if count > 1
        }
        self.selected: dict[str, Selected] = {}
        self.inclusions: dict[
            str, list[tuple[int, Inclusion]]
        ] = {}  # includes of moc output, each with its unit
        self.old_outputs: list[
            tuple[int, Inclusion, str]
        ] = []  # includes that find a file from an earlier moc run
        for index in sorted(range(len(target.units)), key=target.units.__getitem__):
            if self.covers(index):
                # A generated source, such as that of a unity build, only stands for the sources that it includes.
                is_bundle = self._files.generated(target.units[index].source)
                for part in reach.parts[index][: None if is_bundle else 1]:
                    self._siblings(index, part)
                for part in reach.parts[index][: None if self.relaxed or is_bundle else 1]:
                    self._source(index, part)
        if target.settings[settings.ENABLED]:
            for path in target.listed_with((*LISTED_HEADER_SUFFIXES, "")):
                self._select(Selected(path, ("listed",)))
            for path in target.forced_headers:
                self._select(Selected(path, ("forced",)), always=True)

    def skipped(self, path: str) -> bool:
        return self._files.skipped(path) or self._files.matches(
            path, self._target.settings[settings.SKIP]
        )

    def covers(self, index: int) -> bool:
        """Whether moc looks at this unit at all."""
        unit = self._target.units[index]
        return self._target.configs[unit.config].settings[settings.ENABLED] and not self.skipped(
            unit.source
        )

    def variant(self, path: str, index: int | None) -> str:
        """A source that is compiled twice gets moc twice, since its classes may differ with the flags."""
        return (
            os.path.basename(self._target.units[index].object)
            if index is not None and path in self._compiled_twice
            else ""
        )

    def key(self, path: str, index: int | None) -> str:
        variant = self.variant(path, index)
        return self._files.identity(path) + (f" as {variant} {index}" if variant else "")

    def _select(self, selected: Selected, always: bool = False) -> None:
        if not self.skipped(selected.path) and (self._files.facts(selected.path).classes or always):
            self.selected.setdefault(self.key(selected.path, selected.unit), selected)

    def _siblings(self, index: int, source: str) -> None:
        base = stem(source)
        listings = [
            (each, self._files.headers_in(each))
            for each in self._files.in_both_trees(os.path.dirname(source))
        ]
        for name in (each + suffix for each in (base, base + "_p") for suffix in self._suffixes):
            for folder, listing in listings:
                if name in listing:
                    self._select(Selected(os.path.join(folder, name), ("beside", source), index))
                    break

    def _source(self, index: int, path: str) -> None:
        facts = self._files.facts(path)
        classes = facts.classes
        includes = [include for include in facts.includes if moc_base(include.name)]
        if (not classes and not includes) or self.skipped(path):
            return
        reached = self._reach.always_reaches(index, path)
        for include in includes:
            self._include(index, path, include, reached and include.branch == ALWAYS)
        if not classes or not reached:
            return
        own = stem(path) + ".moc"
        if self.relaxed or any(os.path.basename(include.name) == own for include in includes):
            self._select(Selected(path, ("source",), index, is_source=True))
        else:
            self._messages.error(
                path,
                classes[0].line,
                f'this source has {classes[0].macro} but does not include "{own}", as strict mode requires\n'
                f"Add #include \"{own}\" at its end, add it to AUTOMOC_SKIP, or set AUTOMOC_MODE to 'relaxed'.",
            )

    def _include(self, index: int, path: str, include: Include, always: bool) -> None:
        existing = self._reach.graph(index).resolve(path, include)
        if existing is None:
            found = self._input(index, path, include, always)
            if found and not self.skipped(found):
                inclusion = Inclusion(path, include, found, always)
                self.inclusions.setdefault(self.key(found, index), []).append((index, inclusion))
        elif (
            not self._files.generated(existing) and _MOC_BANNER in self._files.read(existing)[:400]
        ):
            self._messages.warn(
                path,
                include.line,
                f"{self._messages.show(existing)} is old moc output; it shadows automoc's and will go stale\n"
                "Delete it.",
            )
            if always and (found := self._input(index, path, include, always=False)):
                self.old_outputs.append((index, Inclusion(path, include, found, always), existing))

    def _input(self, index: int, path: str, include: Include, always: bool) -> str | None:
        """The file whose moc output an include means."""
        if not include.name.endswith(".moc"):
            found = self._header(index, path, include)
        elif self.relaxed:
            found = self._relaxed_dot_moc(index, path, include)
        else:
            return self._strict_dot_moc(path, include, always)
        if not found and always:
            suffixes = ",".join(suffix[1:] for suffix in self._suffixes)
            folders = dict.fromkeys(map(self._messages.show, self._folders(index, path)))
            self._messages.error(
                path,
                include.line,
                f'"{include.name}" needs the header {self._wanted(include)}.{{{suffixes}}}, which was not found\n'
                f"Looked in: {', '.join(folders)}\n"
                "Correct the name, add the header's folder to the include path, or remove the include.",
            )
        return found

    def _relaxed_dot_moc(self, index: int, path: str, include: Include) -> str | None:
        facts, base = self._files.facts(path), moc_base(include.name)
        if base == stem(path):
            header_has_own = any(
                os.path.basename(each.name) == f"moc_{base}.cpp" for each in facts.includes
            )
            header = None if facts.classes or header_has_own else self._header(index, path, include)
            if header and self._may_hide_class(index, path):
                # The include may be meant for either file, so both get moc, and the header's output goes elsewhere.
                self._select(
                    Selected(header, ("included", path, include.line, include.name), index)
                )
                return path
            return header or path
        for part in self._reach.parts[index]:
            if stem(part) == base and self._files.facts(part).classes:
                return part
        header = self._header(index, path, include)
        return (
            path if facts.classes and not (header and self._files.facts(header).classes) else header
        )

    def _may_hide_class(self, index: int, path: str) -> bool:
        """Whether a macro in the source may declare a class, as a plugin's factory macro does."""
        facts = self._files.facts
        return facts(path).calls_macro or any(
            facts(each).wraps_qt_macro for each in self._reach.units[index].files
        )

    def _strict_dot_moc(self, path: str, include: Include, always: bool) -> str | None:
        base = moc_base(include.name)
        if base != stem(path):
            if always:
                self._messages.error(
                    path,
                    include.line,
                    f'in strict mode a source may include only its own .moc file, not "{include.name}"\n'
                    f"Include \"moc_{base}.cpp\" for a header's classes, or set AUTOMOC_MODE to 'relaxed'.",
                )
            return None
        if not self._files.facts(path).classes:
            self._messages.warn(
                path,
                include.line,
                f'this source includes "{include.name}" but has no Qt macro, so that file is empty\n'
                f'Remove the include, or include "moc_{base}.cpp" for the header\'s classes.',
            )
        return path

    @staticmethod
    def _wanted(include: Include) -> str:
        return os.path.join(os.path.dirname(include.name), moc_base(include.name) or "")

    def _folders(self, index: int, path: str) -> Iterator[str]:
        yield from self._files.in_both_trees(os.path.dirname(path))
        yield from self._target.configs[self._target.units[index].config].flags.includes

    def _header(self, index: int, path: str, include: Include) -> str | None:
        wanted, base = self._wanted(include), moc_base(include.name) or ""
        found = self._first(wanted, list(self._folders(index, path)))
        if found or not self.relaxed:
            return found
        # automoc4 drops the include's folder. Our last try is a header of that name that is included or listed.
        found = self._first(base, list(self._files.in_both_trees(os.path.dirname(path))))
        for paths in (
            ()
            if found
            else (self._reach.units[index].files, self._target.listed_with(LISTED_HEADER_SUFFIXES))
        ):
            named = [
                each
                for each in paths
                if stem(each) == base and each not in self._reach.parts[index]
            ]
            named = [each for each in named if self._files.facts(each).classes]
            if len({self._files.identity(each) for each in named}) == 1:
                return named[0]
        return found

    def _first(self, wanted: str, folders: list[str]) -> str | None:
        found = (
            self._files.find(wanted + suffix, [folder])
            for folder in folders
            for suffix in self._suffixes
        )
        return next(filter(None, found), None)
