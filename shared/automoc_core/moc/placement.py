"""Decides, for each file with a Qt macro, whether the target runs moc on it and where the output is compiled."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from ..base.names import stem
from ..model.plan import Reason, Verdict
from ..scan.facts import ALWAYS
from ..scan.plan_builder import Inclusion, PlanBuilder
from ..scan.reachability import Reachability
from . import settings
from .fold.choice import FoldChoice
from .job_builder import JobBuilder
from .ownership import Ownership
from .selection import Selected, Selection

_REFUSALS = {
    "no_fold": "{} is in AUTOMOC_NO_FOLD",
    "not_plain": "{} is not plain C++",
    "unnameable": "no #include can name {}",
}


class OtherTargets(NamedTuple):
    """What the other targets in the build mean for this one's classes. Headers go by their identity."""

    owners: Mapping[str, str]  # the headers that another target takes over, with its name
    linked_has: Callable[[str], bool]  # whether a linked target runs moc on a header
    unfolded: Collection[
        str
    ] = ()  # headers whose output must stay out of the objects that the target shares


class Placement:
    def __init__(
        self,
        reach: Reachability,
        selection: Selection,
        ownership: Ownership,
        builder: PlanBuilder,
        others: OtherTargets,
    ) -> None:
        self._reach, self._files, self._target, self._messages = (
            reach,
            reach.files,
            reach.target,
            reach.messages,
        )
        self._selection, self._ownership, self._builder, self._others = (
            selection,
            ownership,
            builder,
            others,
        )
        self._choice = FoldChoice(reach, selection, ownership, others.linked_has)
        self.jobs = JobBuilder(reach, builder)

    def place_all(self) -> None:
        selection = self._selection
        for key in sorted({*self._reach.includers, *selection.selected, *selection.inclusions}):
            selected, reason = self._decide(key)
            inclusions = selection.inclusions.get(key)
            if inclusions and self._place_included(key, inclusions, selected):
                continue
            if selected is None:
                self._note(self._any_path(key), reason)
            elif selected.is_source:
                self._place_source(selected)
            else:
                self._place_header(key, selected)
        for index, inclusion, old in selection.old_outputs:
            self.jobs.check_old_output(index, inclusion.input, old)
        self.jobs.finish()
        self._report_split_namespaces()
        for index, unit in enumerate(self._target.units):
            if not selection.covers(index) and self._files.facts(unit.source).classes:
                self._note(
                    unit.source, ("skipped",) if selection.skipped(unit.source) else ("off",)
                )

    def fold_needed(self, index: int, path: str, include_name: str) -> bool:
        """Prepares a unit for output of `path` that cannot compile alone. False, with an error, if it takes none."""
        refusal = self._choice.refusal(index)
        if refusal:
            source = self._messages.show(self._target.units[index].source)
            self._messages.error(
                path,
                self._files.facts(path).classes[0].line,
                "the moc output of this file cannot compile alone, and cannot be folded because "
                f"{_REFUSALS[refusal[0]].format(source)}\n"
                + (
                    f'Add #include "{include_name}" at the end of {source}.'
                    if include_name
                    else "Move the class to a header."
                ),
            )
        else:
            self._builder.unit(index).first_include = self._choice.precompiled(index)
        return not refusal

    def _any_path(self, key: str) -> str:
        return next(iter(self._reach.includers.get(key, {}).values()), key)

    def _decide(self, key: str) -> tuple[Selected | None, Reason]:
        """The reason to run moc on a file even if nobody includes the output; or why there is none."""
        selected = self._selection.selected.get(key)
        path = selected.path if selected else self._any_path(key)
        if self._ownership.by_hand(path):
            return None, ("by_hand",)
        if key in self._others.owners:
            return None, ("other_owner", self._others.owners[key])
        if selected:
            return selected, ()
        if key in self._ownership.claims and key in self._ownership.definitions:
            first = self._ownership.definitions[key][0]
            member = f"{first.owner}::{first.member.name.partition('/')[0]}"
            return Selected(
                self._reach.includers[key][first.unit], ("owned", first.part, member)
            ), ()
        if self._selection.skipped(path):
            return None, ("skipped",)
        if not self._target.settings[settings.ENABLED]:
            return None, ("off",)
        return None, ("unowned",) if self._selection.relaxed else ("strict",)

    def _place_included(
        self, key: str, inclusions: list[tuple[int, Inclusion]], selected: Selected | None
    ) -> bool:
        """False if the includes are all made empty, so that the output still needs a place."""
        outputs = {}
        for index, each in inclusions:
            path = self._reach.includers.get(key, {}).get(index, each.input)
            variant = self._selection.variant(path, index)
            outputs[index, each] = self.jobs.include(index, each._replace(input=path), key, variant)
        unit, first = min(inclusions, key=lambda pair: not pair[1].always)
        self._report_second_includer(unit, first, inclusions)
        keeper: int | None = unit
        if selected and not first.always:
            condition = self._ownership.condition(key)
            needed = (
                selected.is_source
                or self._files.facts(first.input).needs_private
                or bool(condition)
            )
            if not self._choice.refusal(unit):
                # The guard in the output keeps this from compiling it again where the user's #if holds.
                self._fold(unit, first.input, True, condition, outputs[unit, first])
            elif not needed:
                keeper = None
        for index in (
            {index for index, _ in inclusions} - {keeper} if selected or first.always else ()
        ):
            self.jobs.suppress(index, key)
        if keeper is not None:
            reason = "included", first.includer, first.include.line, first.include.name
            self._note(first.input, reason, outputs[unit, first], "included", unit)
        return keeper is not None

    def _place_source(self, selected: Selected) -> None:
        path, unit = selected.path, selected.unit
        assert unit is not None
        if self.fold_needed(unit, path, stem(path) + ".moc"):
            self._note(path, selected.reason, self._fold(unit, path, needed=True), "folded", unit)

    def _place_header(self, key: str, selected: Selected) -> None:
        facts = self._files.facts(selected.path)
        condition = "" if key in self._selection.selected else self._ownership.condition(key)
        needed = bool(condition) or facts.needs_private
        unit, nearest, why_not = self._choice.choose(key, selected.unit, needed)
        if unit is not None and key in self._others.unfolded:
            unit, why_not = None, ("shared_object",)
        elif unit is None and needed and nearest is not None:
            self.fold_needed(nearest, selected.path, f"moc_{stem(selected.path)}.cpp")
        path = self._reach.includers.get(key, {}).get(
            -1 if nearest is None else nearest, selected.path
        )
        if unit is not None:
            self._note(
                path, selected.reason, self._fold(unit, path, needed, condition), "folded", unit
            )
            return
        config = self._choice.config_alone(nearest)
        # The outputs of two plugins define the same static names, so they cannot share a file.
        aggregate = self._choice.mode(config) != "separate" and not facts.is_plugin
        output = self.jobs.alone(config, path, aggregate)
        self._note(
            path, selected.reason, output, "aggregate" if aggregate else "separate", None, why_not
        )

    def _fold(
        self, index: int, path: str, needed: bool, condition: str = "", output: str = ""
    ) -> str:
        self._builder.unit(index).first_include = self._choice.precompiled(index)
        return self.jobs.fold(
            index, path, needed, condition, output, self._selection.variant(path, index)
        )

    def _note(
        self,
        path: str,
        reason: Reason,
        output: str = "",
        how: str = "",
        unit: int | None = None,
        why_not: Reason = (),
    ) -> None:
        into = "" if unit is None else self._target.units[unit].source
        classes = self._files.facts(path).class_lines()
        self._builder.verdicts.append(Verdict(path, classes, reason, output, how, into, why_not))

    def _report_second_includer(
        self, unit: int, first: Inclusion, inclusions: list[tuple[int, Inclusion]]
    ) -> None:
        show = self._messages.show
        for index, each in inclusions:
            if each.always and index != unit:
                self._messages.error(
                    each.includer,
                    each.include.line,
                    f'"{each.include.name}" is the moc output of {show(each.input)}, which '
                    f"{show(first.includer)}:{first.include.line} includes too, so it would be defined twice\n"
                    "Remove one of the two includes, or both.",
                )

    def _report_split_namespaces(self) -> None:
        """The linker would reject the second meta-object. In an archive it may never see both."""
        seen: dict[str, tuple[str, int]] = {}
        for verdict in self._builder.verdicts if self._target.kind in ("program", "shared") else ():
            for each in self._files.facts(verdict.path).classes if verdict.output else ():
                if (
                    each.macro.startswith("Q_NAMESPACE")
                    and each.branch == ALWAYS
                    and "(" not in each.name
                ):
                    path, line = seen.setdefault(each.name, (verdict.path, each.line))
                    if path != verdict.path:
                        self._messages.error(
                            verdict.path,
                            each.line,
                            f"the namespace {each.name} also has Q_NAMESPACE at {self._messages.show(path)}:{line}, "
                            "but moc can describe a namespace from one file only\n"
                            "Move its Q_ENUM_NS enums into one header, or give each header a namespace of its own.",
                        )
