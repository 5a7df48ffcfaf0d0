"""Decides, for each file with a Qt macro, whether the target runs moc on it and where the output is compiled."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from ..base.diagnostics import AutomocError
from ..base.names import stem
from ..model.plan import Plan, Verdict
from ..model.target import Target
from ..qt.headers import Qt
from ..scan.reachability import Survey
from ..scan.tracked_files import View
from .fold.choice import Folding
from .hidden_macros import disguised_classes
from .job_builder import Assembly
from .ownership import Ownership
from .selection import Inclusion, Pick, Rules

UNOWNED = "no source of the target defines a member of its class, and it is not listed"


class Planner:
    """Made from the target alone, which gives its claims. `plan` then takes what other targets have to say."""

    def __init__(self, view: View, target: Target, qts: Sequence[Qt | None], cwd: str) -> None:
        self.view, self._target, self._qts = view, target, qts
        self._survey = Survey(view, target, qts, cwd)
        self._rules = Rules(self._survey)
        self._ownership = Ownership(self._survey, self._rules)
        self._folding = Folding(self._survey, self._ownership)
        self._assembly = Assembly(self._survey, self._folding, qts)
        self._verdicts: list[Verdict] = []
        self.claims = self._ownership.claims
        view.raise_pending()

    def plan(self, owners: Mapping[str, str], unfolded: Collection[str] = ()) -> tuple[Plan, list[Verdict]]:
        """`owners` names the targets that take headers over. Nothing in `unfolded` may be folded."""
        survey, rules = self._survey, self._rules
        self._assembly, self._verdicts = Assembly(survey, self._folding, self._qts), []
        for identity in sorted({*survey.reachers, *rules.picks, *rules.inclusions}):
            pick, reason = self._decide(identity, owners)
            inclusions = rules.inclusions.get(identity)
            if inclusions and self._place_included(identity, inclusions, pick):
                continue
            if pick is None:
                self._note(next(iter(survey.reachers.get(identity, {}).values()), identity), reason)
            elif pick.is_source:
                self._place_source(pick)
            else:
                self._place_header(identity, pick, identity in unfolded)
        plan = self._assembly.finish()
        self.view.raise_pending()
        if any(each.severity == "error" for each in survey.diagnostics):
            raise AutomocError(*survey.diagnostics)
        return plan._replace(warnings=tuple(survey.diagnostics)), [*self._verdicts, *self._left_alone()]

    def disguised(self) -> list[Verdict]:
        return list(disguised_classes(self._survey))

    def _decide(self, identity: str, owners: Mapping[str, str]) -> tuple[Pick | None, str]:
        """The reason to run moc on a file even if nobody includes the output; or why there is none."""
        survey = self._survey
        pick = self._rules.picks.get(identity)
        path = pick.path if pick else next(iter(survey.reachers.get(identity, {}).values()), identity)
        if self._ownership.by_hand(path):
            return None, "the target already has its moc output"
        if identity in owners:
            return None, f"the target {owners[identity]!r} owns it"
        if pick:
            return pick, ""
        if identity in self.claims and identity in self._ownership.definitions:
            first = self._ownership.definitions[identity][0]
            member = f"{first.owner}::{first.member.name.partition('/')[0]}"
            return Pick(survey.reachers[identity][first.unit], f"owned: {survey.show(first.part)} defines {member}"), ""
        if survey.skipped(path):
            return None, "it is in AUTOMOC_SKIP or AUTOGEN_SKIP"
        if not self._target.settings.automoc:
            return None, "AUTOMOC is off"
        return None, UNOWNED if self._target.relaxed else "in strict mode it must be listed, or lie beside a source"

    def _place_included(self, identity: str, inclusions: list[Inclusion], pick: Pick | None) -> bool:
        """False if the includes are all made empty, so that the output still needs a place."""
        assembly, view = self._assembly, self.view
        outputs = {}
        for each in inclusions:
            path = self._survey.reachers.get(identity, {}).get(each.unit, each.input)
            outputs[each] = assembly.include(each.unit, each.includer, each.include, path, each.sure)
        first = min(inclusions, key=lambda each: not each.sure)
        self._report_second_includer(first, inclusions)
        keeper: int | None = first.unit
        if pick and not first.sure:
            if not self._folding.refusal(first.unit):
                # The guard in the output keeps this from compiling it again where the user's #if holds.
                assembly.fold(first.unit, first.input, self._ownership.condition(identity), outputs[first])
            elif not (pick.is_source or view.facts(first.input).needs_private or self._ownership.condition(identity)):
                keeper = None
        for index in {each.unit for each in inclusions} - {keeper} if pick or first.sure else ():
            assembly.suppress(index, identity)
        if keeper is not None:
            rule = f'{self._survey.show(first.includer)}:{first.include.line} includes "{first.include.name}"'
            self._note(first.input, rule, outputs[first], "included", first.unit)
        return keeper is not None

    def _report_second_includer(self, first: Inclusion, inclusions: list[Inclusion]) -> None:
        show = self._survey.show
        for each in inclusions:
            if each.sure and each.unit != first.unit:
                self._survey.report(
                    each.includer,
                    each.include.line,
                    f'"{each.include.name}" is the moc output of {show(each.input)}, which '
                    f"{show(first.includer)}:{first.include.line} includes too, so it would be defined twice\n"
                    "Remove one of the two includes, or both.",
                )

    def _place_source(self, pick: Pick) -> None:
        assert pick.unit is not None
        if refusal := self._folding.refusal(pick.unit):
            self._report_needs_include(pick.path, refusal, stem(pick.path) + ".moc", pick.unit)
        else:
            self._note(pick.path, pick.rule, self._assembly.fold(pick.unit, pick.path), "folded", pick.unit)

    def _place_header(self, identity: str, pick: Pick, unfolded: bool) -> None:
        condition = "" if identity in self._rules.picks else self._ownership.condition(identity)
        needed = bool(condition) or self.view.facts(pick.path).needs_private
        unit, nearest, reason = self._folding.choose(identity, pick.unit, needed)
        if unit is not None and unfolded:
            unit, reason = None, "another target links the same object and cannot take it"
        elif unit is None and needed and nearest is not None and (refusal := self._folding.refusal(nearest)):
            self._report_needs_include(pick.path, refusal, f"moc_{stem(pick.path)}.cpp", nearest)
        path = self._survey.reachers.get(identity, {}).get(-1 if nearest is None else nearest, pick.path)
        if unit is not None:
            self._note(path, pick.rule, self._assembly.fold(unit, path, condition), "folded", unit)
            return
        config = 0 if nearest is None else self._target.units[nearest].config
        aggregate = self._folding.mode(config) != "separate"
        output = self._assembly.alone(config, path, aggregate)
        self._note(path, pick.rule, output, "aggregate" if aggregate else "separate", None, reason)

    def _report_needs_include(self, path: str, refusal: str, name: str, index: int) -> None:
        source = self._survey.show(self._target.units[index].source)
        self._survey.report(
            path,
            self.view.facts(path).classes[0].line,
            f"the moc output of this file cannot compile alone, and cannot be folded because {refusal}\n"
            f'Add #include "{name}" at the end of {source}.',
        )

    def _note(
        self, path: str, rule: str, output: str = "", how: str = "", unit: int | None = None, why: str = ""
    ) -> None:
        classes = self.view.facts(path).class_lines()
        into = "" if unit is None else self._target.units[unit].source
        self._verdicts.append(Verdict(path, classes, rule, output, how, into, why))

    def _left_alone(self) -> list[Verdict]:
        """Sources with a Qt macro that no rule looked at."""
        return [
            Verdict(
                unit.source,
                classes,
                "it is in AUTOMOC_SKIP or AUTOGEN_SKIP" if self._survey.skipped(unit.source) else "AUTOMOC is off",
            )
            for index, unit in enumerate(self._target.units)
            if (classes := self.view.facts(unit.source).class_lines()) and not self._survey.mocs(index)
        ]
