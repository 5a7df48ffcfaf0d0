"""Chooses the source that a header's moc output is folded into.

A fold that fails to compile needs no rule here, since the compile then falls back. These rules are
for folds that would compile, and give another program than the plain build.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from typing import NamedTuple

from ...base.files import decode
from ...model.plan import Reason
from ...planning.planning import Planning
from ...scan.source_text import Text
from .. import settings
from ..ownership import Ownership, enclosing
from ..selection import Selection
from .sources import refusal, users_precompiled_header

# What moc copies types from: sections of signals and slots, and tagged members.
_SIGNATURES = re.compile(
    rb"\b(?:signals|slots|Q_SIGNALS|Q_SLOTS)\s*:(?s:.*?)(?=\b(?:public|protected|private)\s*:|\Z)"
    rb"|\bQ_(?:INVOKABLE|SIGNAL|SLOT|SCRIPTABLE)\b[^;]*"
)
_PROPERTIES = re.compile(rb"\bQ_PROPERTY\s*\([^)]*")
# A class's vtable and type information are emitted with its moc output, and so with those flags.
_CLASS_FLAGS = re.compile(r"-fno-rtti|[/-]GR-|-fvisibility=(hidden|internal)")


class Choice(NamedTuple):
    unit: int | None  # None: not folded
    nearest: int | None  # the unit whose flags moc gets
    why_not: Reason = ()


class FoldChoice:
    def __init__(
        self,
        planning: Planning,
        selection: Selection,
        ownership: Ownership,
        linked_has: Callable[[str], bool],
    ) -> None:
        self._planning = planning
        self._reach = planning.reach
        self._files = planning.files
        self._target = planning.target
        self._selection = selection
        self._ownership = ownership
        self._linked_has = linked_has
        self._class_flags = [
            set(filter(_CLASS_FLAGS.fullmatch, config.flags.rest))
            for config in self._target.configs
        ]
        self._types: dict[tuple[str, str], set[str]] = {}

    def mode(self, config: int) -> str:
        is_gnu = self._target.configs[config].flags.family == "gnu"
        return self._target.settings[settings.COMPILE] or ("fold" if is_gnu else "unity")

    def choose(self, identity: str, beside: int | None, needed: bool) -> Choice:
        """`needed` output cannot compile alone, so it is folded in any mode, at any risk."""
        implementers = self._implementers(identity, beside)
        candidates = implementers or self._users(identity)
        nearest = candidates[0] if candidates else beside
        mode = self.mode(0 if nearest is None else self._target.units[nearest].config)
        if mode != "fold" and not (needed and implementers):
            return Choice(None, nearest, ("mode", mode))
        if needed:
            candidates = implementers[:1]
        why_not: Reason = ()
        for unit in candidates:
            objection = refusal(self._planning, unit)
            if not objection and not needed:
                objection = self._risk(identity, unit)
            if not objection:
                return Choice(unit, unit)
            why_not = why_not or objection
        return Choice(None, nearest, why_not or ("no_source",))

    def config_alone(self, nearest: int | None) -> int:
        """The config for output that is not folded: its source's, unless that changes classes."""
        own = 0 if nearest is None else self._target.units[nearest].config
        configs = range(len(self._class_flags))
        return min(configs, key=lambda config: (len(self._class_flags[config]), config != own))

    def _implementers(self, identity: str, beside: int | None) -> list[int]:
        """The units that implement the header, best first."""
        definitions = self._ownership.definitions.get(identity, [])
        # The source of a constructor is the most likely one to define the class's private class.
        units = [found.unit for found in definitions if found.member.special]
        if beside is not None and beside in self._reach.includers.get(identity, {}):
            units.insert(0 if beside in units else len(units), beside)
        units += (found.unit for found in definitions)
        return list(dict.fromkeys(units))

    def _users(self, identity: str) -> list[int]:
        units = filter(self._selection.covers, self._reach.includers.get(identity, {}))
        return sorted(units, key=self._target.units.__getitem__)

    def _risk(self, identity: str, unit: int) -> Reason:
        facts = self._files.facts
        graph = self._planning.graph_of(unit)
        source = self._target.units[unit].source
        config = self._target.units[unit].config
        header = self._reach.includers[identity][unit]
        if not facts(header).guarded and not self._reach.always_reaches(unit, header):
            return "unguarded", source
        is_precompiled = users_precompiled_header(self._planning, unit)
        if is_precompiled and not all(
            facts(path).guarded for path in graph.edges(source).files[:1]
        ):
            return "unguarded_precompiled", source
        if own_flags := self._class_flags[config] - set.intersection(*self._class_flags):
            return "class_flag", source, min(own_flags)
        if self._target.kind in ("static", "objects") and not self._linked_together(identity, unit):
            return "archive", source
        reached = self._reach.units[unit].files
        for path in reached:
            if what := facts(path).needs_main_file:
                return "main_file", source, what
        own = graph.reach([header, *graph.forced])
        added = [path for path in reached if path not in own]
        for path in added:
            if pragma := facts(path).lasting_pragma:
                return "pragma", source, pragma
        if name := self._hidden_type(header, own, added):
            return "hidden_type", source, name
        qt = self._planning.qts[config]
        if qt and qt.version >= (6,) and (name := self._unlinked_class(header, added)):
            return "unlinked_class", source, name
        return ()

    def _linked_together(self, identity: str, unit: int) -> bool:
        """Whether folding changes nothing about what a program takes from an archive.

        A constructor needs the vtable in the moc output, and the vtable needs the destructor. With
        only a constructor, the meta-object may pull in an object that the program did not need.
        That shows if the object has variables.
        """
        definitions = self._ownership.definitions.get(identity, ())
        members = [found.member for found in definitions if found.unit == unit]
        if any(member.name.startswith("~") for member in members):
            return True
        if any(self._files.facts(part).has_variables for part in self._reach.parts[unit]):
            return False
        return any(member.special for member in members)

    def _hidden_type(self, header: str, own: Collection[str], added: list[str]) -> str:
        """A type of a signature that the source declares again, in the class's namespace."""
        outer_names = [
            found.name.rpartition("::")[0] for found in self._files.facts(header).classes
        ]
        scopes = {scope for name in outer_names for scope in enclosing(name) if scope}
        for scope in sorted(scopes):
            declared = set().union(*(self._types_in(path, scope) for path in added))
            if not declared:
                continue
            words = self._words(header, _SIGNATURES) | self._words(header, _PROPERTIES)
            for name in sorted(words & declared):
                if not any(name in self._types_in(path, scope) for path in own):
                    return name
        return ""

    def _unlinked_class(self, header: str, added: list[str]) -> str:
        """A Qt class that is complete only in the source, and has no moc output in this program.

        With Qt 6, the output refers to the meta-object of each class in a signature that is
        complete where it is compiled. The type of a property has to be complete in any case.
        """
        for path in added:
            identity = self._files.identity(path)
            if identity in self._reach.includers and not self._has_moc(identity):
                words = self._words(header, _SIGNATURES) - self._words(header, _PROPERTIES)
                for found in self._files.facts(path).classes:
                    if found.last_name in words and not self._linked_has(identity):
                        return found.name
        return ""

    def _has_moc(self, identity: str) -> bool:
        return identity in self._ownership.claims or identity in self._selection.selected

    def _types_in(self, path: str, scope: str) -> set[str]:
        if (path, scope) not in self._types:
            types = self._files.facts(path).types
            self._types[path, scope] = {name for where, name in types if where == scope}
        return self._types[path, scope]

    def _words(self, header: str, pattern: re.Pattern[bytes]) -> set[str]:
        text = b" ".join(pattern.findall(Text(self._files.read(header)).code))
        return set(map(decode, re.findall(rb"\w+", text)))
