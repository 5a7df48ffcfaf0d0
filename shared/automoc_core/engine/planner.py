"""Makes one target's plan: scans its files, places moc's output, then asks each generator."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator, Sequence

from ..generators.interface import Generator, option_values
from ..generators.registry import GENERATORS
from ..moc.job_builder import JobBuilder
from ..moc.ownership import Ownership
from ..moc.placement import OtherTargets, Placement
from ..moc.selection import Selection
from ..model.plan import Export, Job, Notes, Plan, Reason
from ..model.target import Target
from ..planning.inputs import Inputs
from ..planning.planning import Planning
from ..planning.reachability import GeneratedHeader
from ..qt.headers import Qt
from ..scan.facts import Include
from ..scan.tracked_files import TrackedFiles

_BANNER_BYTES = 400


class Planner:
    """Is made from the target alone, which gives its claims. `plan` then takes the other targets.

    A planner reads files that are not generated yet as empty, so it is of no use after Pending.
    """

    def __init__(
        self, files: TrackedFiles, target: Target, qts: Sequence[Qt | None], cwd: str
    ) -> None:
        self.files = files
        self._target = target
        self._planning = Planning(files, target, qts, cwd, _find_header)
        self._selection = Selection(self._planning)
        self._ownership = Ownership(self._planning, self._selection)
        self.claims = self._ownership.claims
        files.raise_pending()

    def plan(
        self,
        others: OtherTargets,
        imports: Sequence[Export],
        exports: Sequence[Export],
        edited: Collection[str] = (),
    ) -> tuple[Plan, Notes]:
        """`edited` are the sources that have left their batches."""
        planning = self._planning
        builder = planning.builder
        planning.imports = imports
        planning.exports = exports
        planning.has_moc_elsewhere = others.another_has
        self._report_missing_files()
        Placement(planning, self._selection, self._ownership, others).place_all()
        for generator in GENERATORS:
            generator.plan(planning)
        self._plan_generated_headers()
        self._plan_old_headers()
        batching = self._plan_batches(edited)
        builder.products += (named.output for named in self._target.named)
        builder.jobs = {
            output: self._with_option_files(job) for output, job in builder.jobs.items()
        }
        unowned = [
            self.files.identity(verdict.path)
            for verdict in builder.verdicts
            if verdict.reason[0] in ("unowned", "strict")
        ]
        prefix_files = tuple(map(self._prefix_files, range(len(self._target.configs))))
        plan = builder.finish()._replace(unowned=tuple(unowned), prefix_files=prefix_files)
        return plan, self._notes()._replace(batching=batching)

    def _report_missing_files(self) -> None:
        messages = self._planning.messages
        for path in (*self._target.listed, *(named.input for named in self._target.named)):
            if not self.files.locate(path):
                messages.script_error(
                    f"the source list names {messages.show(path)}, "
                    "which does not exist and is not built\nCorrect the name, or remove it."
                )
        for config in self._target.configs:
            if config.prefix_header and not self.files.locate(config.prefix_header):
                messages.script_error(
                    f"AUTOPCH names {messages.show(config.prefix_header)}, which does not exist "
                    "and is not built\nCorrect the name, or set it to True for Qt's own headers."
                )

    def _plan_generated_headers(self) -> None:
        """One such header's code may include further ones, so this goes on until none is new."""
        builder = self._planning.builder
        moc_jobs = JobBuilder(self._planning)
        planned: set[object] = set()
        while new := [header for header in builder.headers.values() if header not in planned]:
            planned.update(new)
            for included in new:
                GENERATORS[included.header.generator].plan_header(self._planning, included)
            for qt_header in [one for one in builder.qt_headers.values() if one not in planned]:
                planned.add(qt_header)
                moc_jobs.add_qt_header(qt_header)

    def _plan_old_headers(self) -> None:
        """Finds the old outputs among the sources that a compile would take in place of ours."""
        planning = self._planning
        old_headers = {
            path: generator
            for path in planning.reach.all_files()
            for generator in _makers_of(path)
            if not self.files.generated(path)
            and generator.banner in self.files.read(path)[:_BANNER_BYTES]
        }
        for unit, reach in enumerate(planning.reach.units):
            for path in sorted(old_headers.keys() & reach.files.keys()):
                generator = old_headers[path]
                config = self._target.units[unit].config
                if header := self._header_behind(path, generator, unit, config):
                    generator.plan_old_header(planning, unit, path, header)

    def _header_behind(
        self, path: str, generator: Generator, unit: int, config: int
    ) -> GeneratedHeader | None:
        """What the unit would have got for its include of `path`, if that file were not there."""
        if self._target.skips(path):
            return None
        graph = self._planning.graphs[config]
        for includer in self._planning.reach.units[unit].files:
            for include in self.files.facts(includer).includes:
                if graph.resolve(includer, include) == path:
                    return generator.find_header(self._planning, config, includer, include)
        return None

    def _plan_batches(self, edited: Collection[str]) -> tuple[tuple[str, Reason], ...]:
        if not self._target.has_batches:
            return ()
        from ..compile.batches.planning import Batching

        batching = Batching(self._planning, edited)
        batching.plan()
        return tuple(batching.reasons.items())

    def _with_option_files(self, job: Job) -> Job:
        """A file that a tool's options name is an input too. Tools run in the top folder."""
        generator = GENERATORS[job.generator]
        options = generator.options_in(self._target.configs[job.config])
        names = [option[1:] for option in options if option.startswith("@")]
        names += option_values(options, *generator.file_options)
        found = filter(None, (self.files.find(name, [self.files.top]) for name in names))
        new = [path for path in found if path not in (*job.inputs, *job.outputs, *job.depends)]
        return job._replace(depends=(*job.depends, *new)) if new else job

    def _prefix_files(self, config: int) -> tuple[str, ...]:
        if not self._target.configs[config].prefix_header:
            return ()
        graph = self._planning.graphs[config]
        return tuple(map(self.files.readable, graph.reach(graph.forced)))

    def _notes(self) -> Notes:
        builder = self._planning.builder
        readable = self.files.readable
        paths = {*self._planning.reach.all_files(), *self._target.listed}
        paths.update(verdict.path for verdict in builder.verdicts)
        paths.update(included.header.input for included in builder.headers.values())
        embedded = [
            entry._replace(file=readable(entry.file)) for entry in builder.embedded.values()
        ]
        files = dict.fromkeys(map(readable, sorted(paths)))
        return Notes(tuple(builder.verdicts), tuple(files), tuple(embedded))


def _makers_of(name: str) -> Iterator[Generator]:
    """The generators that make headers of this name."""
    if name.endswith((".h", ".H")):  # which spares them Qt's and the standard library's names
        for generator in GENERATORS.header_makers:
            if generator.header_pattern and generator.header_pattern.fullmatch(
                os.path.basename(name)
            ):
                yield generator


def _find_header(
    inputs: Inputs, config: int, includer: str, include: Include
) -> GeneratedHeader | None:
    for generator in _makers_of(include.name):
        if header := generator.find_header(inputs, config, includer, include):
            return header
    return None
