"""Makes one target's plan: scans its files, then asks each generator in turn."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ..generators.interface import Planning
from ..generators.registry import GENERATORS
from ..moc.ownership import Ownership
from ..moc.placement import OtherTargets, Placement
from ..moc.selection import Selection
from ..model.plan import Export, Job, Notes, Plan
from ..model.settings import PCH
from ..model.target import Target
from ..qt.headers import Qt
from ..scan.facts import Include
from ..scan.plan_builder import PlanBuilder
from ..scan.reachability import GeneratedHeader, Reachability
from ..scan.tracked_files import TrackedFiles


class Planner:
    """Made from the target alone, which gives its claims. `plan` then takes what the other targets mean for it.

    A planner reads files that are not generated yet as empty, so it must not be used again after Pending.
    """

    def __init__(
        self, files: TrackedFiles, target: Target, qts: Sequence[Qt | None], cwd: str
    ) -> None:
        self.files, self._target = files, target
        self.reach = Reachability(files, target, qts, cwd, _find_header)
        self._selection = Selection(self.reach)
        self._ownership = Ownership(self.reach, self._selection)
        self.claims = self._ownership.claims
        files.raise_pending()

    def plan(self, others: OtherTargets, imports: Sequence[Export]) -> tuple[Plan, Notes]:
        reach, target = self.reach, self._target
        for path in (*target.listed, *(each.input for each in target.named)):
            if not self.files.locate(path):
                message = f"the source list names {reach.messages.show(path)}, which does not exist and is not built"
                reach.messages.error("", 0, f"{message}\nCorrect the name, or remove it.")
        for header in {config.settings[PCH] for config in target.configs}:
            if isinstance(header, str) and not self.files.locate(header):
                message = f"AUTOPCH names {reach.messages.show(header)}, which does not exist and is not built"
                reach.messages.error(
                    "", 0, f"{message}\nCorrect the name, or set it to True for Qt's own headers."
                )
        builder = PlanBuilder(reach)
        planning = Planning(
            reach,
            builder,
            Placement(reach, self._selection, self._ownership, builder, others),
            imports,
        )
        for generator in GENERATORS.values():
            generator.plan(planning)
        builder.products += (each.output for each in target.named)
        builder.jobs = {
            output: self._with_option_files(job) for output, job in builder.jobs.items()
        }
        plan = builder.finish()
        inputs = (header.input for header, _ in builder.headers.values())
        reached = sorted(
            {
                *reach.all_files(),
                *(verdict.path for verdict in builder.verdicts),
                *target.listed,
                *inputs,
            }
        )
        return plan, Notes(
            tuple(builder.verdicts), tuple(dict.fromkeys(map(self.files.readable, reached)))
        )

    def _with_option_files(self, job: Job) -> Job:
        """A file that a tool's options name is an input too. Tools run in the top folder."""
        setting = GENERATORS[job.generator].options
        options = self._target.configs[job.config].settings[setting] if setting else ()
        names = (option.rpartition("=")[2].removeprefix("@") for option in options)
        found = (
            self.files.find(name, [self.files.top])
            for name in names
            if name and os.path.basename(name)
        )
        new = [
            path for path in found if path and path not in (*job.inputs, *job.outputs, *job.depends)
        ]
        return job._replace(depends=(*job.depends, *new)) if new else job


def _find_header(
    reach: Reachability, config: int, includer: str, include: Include
) -> GeneratedHeader | None:
    if not include.name.endswith(
        ".h"
    ):  # spares the generators Qt's and the standard library's names
        return None
    return next(
        filter(
            None,
            (each.find_header(reach, config, includer, include) for each in GENERATORS.values()),
        ),
        None,
    )
