"""Chooses the source that a header's moc output is folded into."""

from __future__ import annotations

import os
from typing import NamedTuple

from ...base.names import PLAIN_SOURCE_SUFFIXES
from ...scan.reachability import Survey
from ..ownership import Ownership
from .clashes import clashing_name, hiding_macro


class Choice(NamedTuple):
    unit: int | None  # None: not folded
    nearest: int | None  # the unit whose flags moc gets
    reason: str = ""  # why not


class Folding:
    def __init__(self, survey: Survey, ownership: Ownership) -> None:
        self._survey, self._ownership = survey, ownership
        self._view, self._target = survey.view, survey.target

    def mode(self, config: int) -> str:
        gnu = self._target.configs[config].flags.family == "gnu"
        return self._target.settings.automoc_compile or ("fold" if gnu else "unity")

    def refusal(self, index: int) -> str:
        """Why nothing can be folded into this unit, if so."""
        source = self._target.units[index].source
        if self._view.matches(source, self._target.settings.automoc_no_fold):
            return f"{self._survey.show(source)} is in AUTOMOC_NO_FOLD"
        if not source.endswith(PLAIN_SOURCE_SUFFIXES):
            return f"{self._survey.show(source)} is not plain C++"
        if not set(source).isdisjoint('"\n'):
            return f"no #include can name {self._survey.show(source)}"
        return ""

    def precompiled(self, index: int) -> str:
        """The source's first include, if GCC would find it precompiled."""
        source = self._target.units[index].source
        facts = self._view.facts(source)
        if not facts.leads_with_include:
            return ""
        name, quoted = facts.includes[0][:2]
        for folder in [os.path.dirname(source)] * quoted + self._survey.graph(index).folders:
            if self._view.find(name + ".gch", [folder]):
                return os.path.normpath(os.path.join(folder, name))
            if self._view.find(name, [folder]):
                break
        return ""

    def choose(self, identity: str, beside: int | None, needed: bool) -> Choice:
        """`needed` output cannot compile alone, so it is folded in every mode and despite any risk."""
        owners, others = self._candidates(identity, beside)
        nearest = next(iter([*owners, *others]), beside)
        mode = self.mode(0 if nearest is None else self._target.units[nearest].config)
        if mode != "fold" and not (needed and owners):
            return Choice(None, nearest, f"AUTOMOC_COMPILE is {mode!r}")
        # In an archive, the object of a mere user of the class would be pulled into programs that do not want it.
        if not owners and self._target.kind in ("program", "shared"):
            owners = others
        reason = ""
        for index in owners[:1] if needed else owners:
            objection = self.refusal(index) or ("" if needed else self._risk(identity, index))
            if not objection:
                return Choice(index, index)
            reason = reason or objection
        return Choice(None, nearest, reason or "no source of the target both includes and implements it")

    def _candidates(self, identity: str, beside: int | None) -> tuple[list[int], list[int]]:
        """The units that implement the header, best first, and those that only include it."""
        units, reachers = self._target.units, self._survey.reachers.get(identity, {})
        definitions = self._ownership.definitions.get(identity, [])
        # A constructor's source is the surest to have the class's private class complete.
        owners = [each.unit for each in definitions if each.member.special]
        sibling = [beside] if beside is not None and beside in reachers else []
        owners = [
            *(each for each in sibling if each in owners),
            *owners,
            *sibling,
            *(each.unit for each in definitions),
        ]
        if owners:
            return list(dict.fromkeys(owners)), []
        return [], sorted(filter(self._survey.mocs, reachers), key=units.__getitem__)

    def _risk(self, identity: str, index: int) -> str:
        """How folding could break what compiles unfolded."""
        survey, view = self._survey, self._view
        header, source = survey.reachers[identity][index], survey.show(self._target.units[index].source)
        facts = view.facts(header)
        if not facts.guarded and (facts.moc_only_includes or not survey.surely_reaches(index, header)):
            return f"it has no include guard, and {source} may or may not include it"
        if self.precompiled(index):
            first = survey.graph(index).edges(self._target.units[index].source)[0][:1]
            if not all(view.facts(path).guarded for path in first):
                return f"the precompiled header of {source} has no include guard"
        own = survey.graph(index).reach([header, *survey.graph(index).forced])
        added = [view.facts(path) for path in survey.reaches[index].files if path not in own]
        if pragma := next((each.lasting_pragma for each in added if each.lasting_pragma), ""):
            return f"{source} leaves #pragma {pragma} in force"
        if macro := hiding_macro(facts, added):
            return f"{source} defines {macro}, which may hide from the compiler what moc sees"
        name = clashing_name(view, header, [view.facts(path) for path in own], added)
        return f"{source} makes the name {name} ambiguous" if name else ""
