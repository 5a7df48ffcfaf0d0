"""Decides for each file with a Qt macro whether it gets moc, and where the output is compiled."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from ..base.names import stem
from ..model.plan import Fold, Reason, Verdict
from ..planning.planning import Planning
from ..scan.facts import ALWAYS
from . import settings
from .fold.choice import FoldChoice
from .fold.sources import prepare_needed_fold, refusal, users_precompiled_header
from .job_builder import JobBuilder
from .ownership import Ownership
from .selection import Selected, Selection, UnitInclusion


class OtherTargets(NamedTuple):
    """What the build's other targets mean for this one's classes. Headers go by their identity."""

    owners: Mapping[str, str]  # the headers that another target takes over, with its name
    linked_has: Callable[[str], bool]  # whether a linked target runs moc on a header
    another_has: Callable[[str], bool]  # whether any other target does
    unfolded: Collection[str] = ()  # headers whose output must stay out of shared objects


class Placement:
    def __init__(
        self, planning: Planning, selection: Selection, ownership: Ownership, others: OtherTargets
    ) -> None:
        self._planning = planning
        self._reach = planning.reach
        self._files = planning.files
        self._target = planning.target
        self._selection = selection
        self._ownership = ownership
        self._others = others
        self._choice = FoldChoice(planning, selection, ownership, others.linked_has)
        self._jobs = JobBuilder(planning)

    def place_all(self) -> None:
        selection = self._selection
        for key in sorted({*self._reach.includers, *selection.selected, *selection.inclusions}):
            self._place(key)
        for old in selection.old_outputs:
            self._jobs.check_old_output(old.unit, old.input, old.path)
        self._jobs.add_aggregates()
        if self._target.kind in ("program", "shared"):  # an archive's two may never meet
            self._report_split_namespaces()
        for index, unit in enumerate(self._target.units):
            if not selection.covers(index) and self._files.facts(unit.source).classes:
                self._note(unit.source, ("skipped" if selection.skipped(unit.source) else "off",))

    def _place(self, key: str) -> None:
        selected, why_not = self._decide(key)
        inclusions = self._selection.inclusions.get(key)
        if inclusions and self._place_included(key, inclusions, selected):
            return
        if selected is None:
            self._note(self._reach.any_path(key), why_not)
        elif selected.is_source:
            self._place_source(selected)
        else:
            self._place_header(key, selected)

    def _decide(self, key: str) -> tuple[Selected | None, Reason]:
        """Why a file gets moc even if nobody includes the output; or else why it does not."""
        selected = self._selection.selected.get(key)
        path = selected.path if selected else self._reach.any_path(key)
        if self._ownership.by_hand(path):
            self._check_listed_output(path)
            return None, ("by_hand",)
        if key in self._others.owners:
            return None, ("other_owner", self._others.owners[key])
        if selected:
            return selected, ()
        if key in self._ownership.claims and key in self._ownership.definitions:
            first = self._ownership.definitions[key][0]
            member = f"{first.owner}::{first.member.name.partition('/')[0]}"
            path = self._reach.includers[key][first.unit]
            return Selected(path, ("owned", first.part, member)), ()
        if self._selection.skipped(path):
            return None, ("skipped",)
        if not self._target.settings[settings.ENABLED]:
            return None, ("off",)
        return None, ("unowned" if self._selection.is_relaxed else "strict",)

    def _check_listed_output(self, path: str) -> None:
        """A glob takes the moc_x.cpp that an earlier build has left among the sources."""
        unit = self._ownership.unit_with_output(path)
        if unit is None or not self._selection.covers(unit) or self._selection.skipped(path):
            return
        source = self._target.units[unit].source
        if self._selection.is_old_output(source):
            self._selection.warn_of_old_output(source, source, 1)
            self._jobs.check_old_output(unit, path, source)

    def _place_included(
        self, key: str, inclusions: list[UnitInclusion], selected: Selected | None
    ) -> bool:
        """Makes the output that sources include, and has at most one of them compile it.

        Returns False if none can be relied on, so that the output still needs a place.
        """
        outputs = {found: self._make_includable(key, found) for found in inclusions}
        chosen = next((found for found in inclusions if found.inclusion.always), inclusions[0])
        unit, inclusion = chosen
        self._report_second_includer(chosen, inclusions)
        is_placed = True
        if selected and not inclusion.always:
            is_placed = self._ensure_compiled(key, chosen, outputs[chosen], selected)
        if selected or inclusion.always:
            for other in {found.unit for found in inclusions}:
                if other != unit or not is_placed:
                    self._jobs.suppress(other, key)
        if is_placed:
            include = inclusion.include
            reason = ("included", inclusion.includer, include.line, include.name)
            self._note(inclusion.input, reason, outputs[chosen], "included", unit)
        return is_placed

    def _make_includable(self, key: str, found: UnitInclusion) -> str:
        path = self._reach.includers.get(key, {}).get(found.unit, found.inclusion.input)
        variant = self._selection.variant(path, found.unit)
        return self._jobs.include(found.unit, found.inclusion._replace(input=path), key, variant)

    def _ensure_compiled(
        self, key: str, chosen: UnitInclusion, output: str, selected: Selected
    ) -> bool:
        """For output that is included under an #if. False if it had better be compiled alone."""
        path = chosen.inclusion.input
        condition = self._ownership.condition(key)
        if not refusal(self._planning, chosen.unit):
            # The guard in the output keeps this from compiling it again where the #if holds.
            self._fold(chosen.unit, Fold(output, path, needed=True, condition=condition))
            return True
        return selected.is_source or self._files.facts(path).needs_private or bool(condition)

    def _place_source(self, selected: Selected) -> None:
        path = selected.path
        assert selected.unit is not None
        if prepare_needed_fold(self._planning, selected.unit, path, stem(path) + ".moc"):
            output = self._fold(selected.unit, Fold("", path, needed=True))
            self._note(path, selected.reason, output, "folded", selected.unit)

    def _place_header(self, key: str, selected: Selected) -> None:
        facts = self._files.facts(selected.path)
        condition = "" if key in self._selection.selected else self._ownership.condition(key)
        needed = bool(condition) or facts.needs_private
        unit, nearest, why_not = self._choice.choose(key, selected.unit, needed)
        path = selected.path
        if nearest is not None:
            path = self._reach.includers.get(key, {}).get(nearest, path)
        if unit is not None and key in self._others.unfolded:
            why_not = ("shared_object",)
        elif unit is not None:
            output = self._fold(unit, Fold("", path, needed, condition=condition))
            self._note(path, selected.reason, output, "folded", unit)
            return
        elif needed and nearest is not None:
            prepare_needed_fold(self._planning, nearest, selected.path, f"moc_{stem(path)}.cpp")
        config = self._choice.config_alone(nearest)
        # The outputs of two plugins define the same static names, so they cannot share a file.
        in_aggregate = self._choice.mode(config) != "separate" and not facts.is_plugin
        output = self._jobs.alone(config, path, in_aggregate)
        how = "aggregate" if in_aggregate else "separate"
        self._note(path, selected.reason, output, how, why_not_folded=why_not)

    def _fold(self, unit: int, fold: Fold) -> str:
        first_include = users_precompiled_header(self._planning, unit)
        self._planning.builder.unit(unit).first_include = first_include
        return self._jobs.fold(unit, fold, self._selection.variant(fold.input, unit))

    def _note(
        self,
        path: str,
        reason: Reason,
        output: str = "",
        how: str = "",
        unit: int | None = None,
        why_not_folded: Reason = (),
    ) -> None:
        into = "" if unit is None else self._target.units[unit].source
        classes = self._files.facts(path).class_lines()
        verdict = Verdict(path, classes, reason, output, how, into, why_not_folded)
        self._planning.builder.verdicts.append(verdict)

    def _report_second_includer(
        self, chosen: UnitInclusion, inclusions: list[UnitInclusion]
    ) -> None:
        messages = self._planning.messages
        first = f"{messages.show(chosen.inclusion.includer)}:{chosen.inclusion.include.line}"
        for unit, other in inclusions:
            if other.always and unit != chosen.unit:
                messages.error(
                    other.includer,
                    other.include.line,
                    f'"{other.include.name}" is the moc output of {messages.show(other.input)}, '
                    f"which {first} includes too, so it would be defined twice\n"
                    "Remove one of the two includes, or both.",
                )

    def _report_split_namespaces(self) -> None:
        """The linker would reject a namespace's second meta-object."""
        messages = self._planning.messages
        first_places: dict[str, tuple[str, int]] = {}
        paths = [verdict.path for verdict in self._planning.builder.verdicts if verdict.output]
        for path in paths:
            for found in self._files.facts(path).classes:
                if not found.is_namespace or found.branch != ALWAYS or "(" in found.name:
                    continue
                first_path, first_line = first_places.setdefault(found.name, (path, found.line))
                if first_path != path:
                    messages.error(
                        path,
                        found.line,
                        f"the namespace {found.name} also has Q_NAMESPACE at "
                        f"{messages.show(first_path)}:{first_line}, but moc can describe a "
                        "namespace from one file only\nMove its Q_ENUM_NS enums into one header, "
                        "or give each header a namespace of its own.",
                    )
