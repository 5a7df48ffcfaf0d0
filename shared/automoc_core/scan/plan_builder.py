"""Collects what the generators plan for a target, and gives each generated include a place on the include path."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import NamedTuple

from ..base.names import digest, include_folder, portable
from ..model.plan import Compile, Extra, Fold, Job, Plan, Verdict
from .facts import ALWAYS, Include
from .reachability import GeneratedHeader, Reach, Reachability


class CompileNeeds:
    """What one compile gets from the generators."""

    def __init__(self, folder: str, config: int, known: Iterable[str] = ()) -> None:
        self.folder, self.config = folder, config
        self.known = known  # the files that the host's own scanner finds
        self.depends: set[str] = set()
        self.folds: list[Fold] = []
        self.includes: set[str] = set()
        self.defines: set[str] = set()
        self.first_include = ""


class Inclusion(NamedTuple):
    """An include of a generated file."""

    includer: str
    include: Include
    input: str
    always: bool  # under no #if


class PlanBuilder:
    def __init__(self, reach: Reachability) -> None:
        self._reach, self._files, self._target = reach, reach.files, reach.target
        self.jobs: dict[str, Job] = {}  # by their first output
        self.products: list[str] = []
        self.verdicts: list[Verdict] = []
        self.headers: dict[
            str, tuple[GeneratedHeader, int]
        ] = {}  # that a compile includes, with its config; by output
        self._units: dict[int, CompileNeeds] = {}
        self._extras: dict[str, CompileNeeds] = {}
        self._first_inclusions: dict[str, Inclusion] = {}  # by output
        for index, unit in enumerate(reach.units):
            if unit.uses:
                self._add_headers(self.unit(index), unit, index)
                self.unit(index).depends.update(unit.unseen)
            source = self._target.units[index].source
            is_copy = (
                self._files.readable(source) != source
            )  # then SCons's scanner misses headers in other folders
            if (
                others := [
                    it for it in unit.files if os.path.dirname(it) != os.path.dirname(source)
                ]
                if is_copy
                else []
            ):
                self.unit(index).depends.update(others)
            if forced := reach.graph(index).forced:  # neither host's scanner follows -include
                self.unit(index).depends.update(reach.graph(index).reach(forced))

    def add(self, job: Job) -> str:
        """Returns the job's first output."""
        return self.jobs.setdefault(job.outputs[0], job).outputs[0]

    def add_text(self, output: str, text: str) -> str:
        return self.add(Job("text", (), (output,), params=(text,)))

    def unit(self, index: int) -> CompileNeeds:
        if index not in self._units:
            unit = self._target.units[index]
            self._units[index] = CompileNeeds(
                unit.folder, unit.config, self._reach.units[index].files
            )
        return self._units[index]

    def extra(self, source: str, config: int = 0) -> CompileNeeds:
        """Has the generated file `source` compiled by itself, and linked."""
        if source not in self._extras:
            self._extras[source] = CompileNeeds(self._target.folder, config)
            self.reads(self._extras[source], self._reach.graphs[config].forced)
        return self._extras[source]

    def reads(self, needs: CompileNeeds, paths: Iterable[str]) -> None:
        """Says that generated code in this compile includes these files of the project. No host's scanner sees that."""
        if new := [path for path in paths if path not in needs.known]:
            reach = self._reach.follow(needs.config, new)
            self._add_headers(needs, reach, None)
            needs.depends.update(path for path in reach.files if path not in needs.known)

    def includable(self, needs: CompileNeeds, inclusion: Inclusion, variant: str = "") -> str:
        """The path at which the compiler will find the include.

        That is in the target's include folder, unless the name is taken, climbs out of it, or has a `variant`.
        """
        name, identity = inclusion.include.name, self._files.identity
        folder = include_folder(needs.folder)
        output = os.path.normpath(os.path.join(folder, name))
        first = self._first_inclusions.setdefault(output, inclusion)
        taken = identity(first.input) != identity(inclusion.input)
        if taken and inclusion.always and first.always:
            show = self._reach.messages.show
            self._reach.messages.error(
                inclusion.includer,
                inclusion.include.line,
                f'"{name}" here comes from {show(inclusion.input)}, but at {show(first.includer)}:'
                f"{first.include.line} from {show(first.input)}\n"
                "One name cannot stand for both. Put a folder into one include, or rename a file.",
            )
        climbs = name.split("/").count("..")
        if taken or climbs or variant or os.path.isabs(name):
            own = digest(portable(inclusion.input, self._files.top) + name + variant)
            folder = os.path.join(f"{folder}_{own}", *["_"] * climbs)
            needs.includes.add(folder)
            output = os.path.normpath(os.path.join(folder, name.lstrip("/")))
        needs.depends.add(output)
        return output

    def finish(self) -> Plan:
        self._files.raise_pending()
        compiles = (
            Compile(
                index,
                tuple(sorted(needs.depends)),
                tuple(needs.folds),
                tuple(sorted(needs.includes)),
                tuple(sorted(needs.defines)),
                needs.first_include,
            )
            for index, needs in sorted(self._units.items())
        )
        extras = (
            Extra(source, needs.config, tuple(sorted(needs.depends - {source})))
            for source, needs in sorted(self._extras.items())
        )
        warnings = self._reach.messages.warnings()
        return Plan(
            tuple(self._in_order()), tuple(compiles), tuple(extras), tuple(self.products), warnings
        )

    def _add_headers(self, needs: CompileNeeds, reach: Reach, index: int | None) -> None:
        for includer, include, header in reach.uses:
            always = (
                include.branch == ALWAYS
                and index is not None
                and self._reach.always_reaches(index, includer)
            )
            output = self.includable(needs, Inclusion(includer, include, header.input, always))
            self.headers.setdefault(output, (header, needs.config))

    def _in_order(self) -> Iterable[Job]:
        """Each job after those whose outputs it reads."""
        makers = {output: job for job in self.jobs.values() for output in job.outputs}
        ordered: dict[str, Job] = {}

        def visit(job: Job) -> None:
            if job.outputs[0] not in ordered:
                for path in sorted(makers.keys() & {*job.inputs, *job.depends}):
                    visit(makers[path])
                ordered[job.outputs[0]] = job

        for job in self.jobs.values():
            visit(job)
        return ordered.values()
