"""Chooses the source that a header's moc output is folded into.

A fold that fails to compile needs no rule here, since the compile then falls back. These rules are for folds that
would compile, and give another program than the plain build.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from typing import NamedTuple

from ...base.names import PLAIN_SOURCE_SUFFIXES
from ...model.plan import Reason
from ...scan.declarations import decode
from ...scan.reachability import Reachability
from ...scan.source_text import Text
from .. import settings
from ..ownership import Ownership, enclosing
from ..selection import Selection

# What moc copies types from: sections of signals and slots, and tagged members.
_SIGNATURES = re.compile(
    rb"\b(?:signals|slots|Q_SIGNALS|Q_SLOTS)\s*:(?s:.*?)(?=\b(?:public|protected|private)\s*:|\Z)"
    rb"|\bQ_(?:INVOKABLE|SIGNAL|SLOT|SCRIPTABLE)\b[^;]*"
)
_PROPERTIES = re.compile(rb"\bQ_PROPERTY\s*\([^)]*")
# The vtable and type information of a class are emitted with its moc output, and so with that compile's flags.
_CLASS_FLAGS = re.compile(r"-fno-rtti|[/-]GR-|-fvisibility=(hidden|internal)")


class Choice(NamedTuple):
    unit: int | None  # None: not folded
    nearest: int | None  # the unit whose flags moc gets
    why_not: Reason = ()


class FoldChoice:
    def __init__(
        self,
        reach: Reachability,
        selection: Selection,
        ownership: Ownership,
        linked_has: Callable[[str], bool],
    ) -> None:
        self._reach, self._selection, self._ownership, self._linked_has = (
            reach,
            selection,
            ownership,
            linked_has,
        )
        self._files, self._target = reach.files, reach.target
        self._class_flags = [
            set(filter(_CLASS_FLAGS.fullmatch, each.flags.rest)) for each in self._target.configs
        ]
        self._types: dict[tuple[str, str], set[str]] = {}

    def mode(self, config: int) -> str:
        gnu = self._target.configs[config].flags.family == "gnu"
        return self._target.settings[settings.COMPILE] or ("fold" if gnu else "unity")

    def refusal(self, index: int) -> Reason:
        """Why nothing can be folded into this unit, if so."""
        source = self._target.units[index].source
        if self._files.matches(source, self._target.settings[settings.NO_FOLD]):
            return "no_fold", source
        if not source.endswith(PLAIN_SOURCE_SUFFIXES):
            return "not_plain", source
        return () if set(source).isdisjoint('"\n') else ("unnameable", source)

    def precompiled(self, index: int) -> str:
        """The source's first include, if GCC would find it precompiled."""
        source = self._target.units[index].source
        facts = self._files.facts(source)
        if not facts.leads_with_include:
            return ""
        name, quoted = facts.includes[0][:2]
        for folder in [os.path.dirname(source)] * quoted + self._reach.graph(index).folders:
            if self._files.find(name + ".gch", [folder]):
                return os.path.normpath(os.path.join(folder, name))
            if self._files.find(name, [folder]):
                break
        return ""

    def choose(self, identity: str, beside: int | None, needed: bool) -> Choice:
        """`needed` output cannot compile alone, so it is folded in every mode and despite any risk."""
        owners, users = self._candidates(identity, beside)
        nearest = next(iter([*owners, *users]), beside)
        mode = self.mode(0 if nearest is None else self._target.units[nearest].config)
        if mode != "fold" and not (needed and owners):
            return Choice(None, nearest, ("mode", mode))
        why_not: Reason = ()
        for index in owners[:1] if needed else owners or users:
            objection = self.refusal(index) or (() if needed else self._risk(identity, index))
            if not objection:
                return Choice(index, index)
            why_not = why_not or objection
        return Choice(None, nearest, why_not or ("no_source",))

    def config_alone(self, nearest: int | None) -> int:
        """The config for output that is not folded: that of its source, unless this one has flags of its own kind."""
        config = 0 if nearest is None else self._target.units[nearest].config
        return min(
            range(len(self._class_flags)),
            key=lambda each: (len(self._class_flags[each]), each != config),
        )

    def _candidates(self, identity: str, beside: int | None) -> tuple[list[int], list[int]]:
        """The units that implement the header, best first; or else those that only include it."""
        includers = self._reach.includers.get(identity, {})
        definitions = self._ownership.definitions.get(identity, [])
        # The source of a constructor is the most likely one to define the class's private class.
        special = [each.unit for each in definitions if each.member.special]
        sibling = [beside] if beside is not None and beside in includers else []
        owners = [
            *(each for each in sibling if each in special),
            *special,
            *sibling,
            *(d.unit for d in definitions),
        ]
        if owners:
            return list(dict.fromkeys(owners)), []
        return [], sorted(
            filter(self._selection.covers, includers), key=self._target.units.__getitem__
        )

    def _risk(self, identity: str, index: int) -> Reason:
        files, graph, unit = self._files, self._reach.graph(index), self._target.units[index]
        header, source = self._reach.includers[identity][index], unit.source
        facts = files.facts(header)
        if not facts.guarded and not self._reach.always_reaches(index, header):
            return "unguarded", source
        if self.precompiled(index) and not all(
            files.facts(path).guarded for path in graph.edges(source).files[:1]
        ):
            return "unguarded_precompiled", source
        if own_flags := self._class_flags[unit.config] - set.intersection(*self._class_flags):
            return "class_flag", source, min(own_flags)
        if self._target.kind in ("static", "objects") and not self._linked_together(
            identity, index
        ):
            return "archive", source
        reached = self._reach.units[index].files
        if what := next(filter(None, (files.facts(path).needs_main_file for path in reached)), ""):
            return "main_file", source, what
        own = graph.reach([header, *graph.forced])
        added = [path for path in reached if path not in own]
        if pragma := next(filter(None, (files.facts(path).lasting_pragma for path in added)), ""):
            return "pragma", source, pragma
        if name := self._hidden_type(header, own, added):
            return "hidden_type", source, name
        qt = self._reach.qts[unit.config]
        name = self._unlinked_class(header, added) if qt and qt.version >= (6,) else ""
        return ("unlinked_class", source, name) if name else ()

    def _linked_together(self, identity: str, index: int) -> bool:
        """Whether folding changes nothing about what a program takes from an archive.

        A constructor needs the vtable in the moc output, and the vtable needs the destructor. With only a constructor,
        the meta-object may pull in an object that the program did not need, which shows if that has variables.
        """
        names = [
            each.member
            for each in self._ownership.definitions.get(identity, ())
            if each.unit == index
        ]
        if any(member.name.startswith("~") for member in names):
            return True
        has_variables = any(
            self._files.facts(part).has_variables for part in self._reach.parts[index]
        )
        return any(member.special for member in names) and not has_variables

    def _hidden_type(self, header: str, own: dict[str, None], added: list[str]) -> str:
        """A type in a signature whose name the source declares again in the class's namespace, where it wins."""
        classes = self._files.facts(header).classes
        for scope in sorted(
            {each for one in classes for each in enclosing(one.name.rpartition("::")[0]) if each}
        ):
            if declared := [names for path in added if (names := self._types_in(path, scope))]:
                words = self._words(header, _SIGNATURES) | self._words(header, _PROPERTIES)
                for name in sorted(set().union(*(words & names for names in declared))):
                    if not any(name in self._types_in(path, scope) for path in own):
                        return name
        return ""

    def _unlinked_class(self, header: str, added: list[str]) -> str:
        """A Qt class that is complete only in the source, and that has no moc output in this program.

        With Qt 6, the output refers to the meta-object of each class in a signature that is complete where it is
        compiled. The type of a property has to be complete in any case.
        """
        for path in added:
            identity = self._files.identity(path)
            if identity in self._reach.includers and not self._has_moc(identity):
                words = self._words(header, _SIGNATURES) - self._words(header, _PROPERTIES)
                for each in self._files.facts(path).classes:
                    if each.name.rpartition(":")[2] in words and not self._linked_has(identity):
                        return each.name
        return ""

    def _has_moc(self, identity: str) -> bool:
        return any(identity in each for each in (self._ownership.claims, self._selection.selected))

    def _types_in(self, path: str, scope: str) -> set[str]:
        if (path, scope) not in self._types:
            self._types[path, scope] = {
                name for where, name in self._files.facts(path).types if where == scope
            }
        return self._types[path, scope]

    def _words(self, header: str, pattern: re.Pattern[bytes]) -> set[str]:
        text = b" ".join(pattern.findall(Text(self._files.read(header)).code))
        return set(map(decode, re.findall(rb"\w+", text)))
