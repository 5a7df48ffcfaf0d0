"""Collects what the generators plan for a target."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..base.names import digest, portable
from ..base.outputs import include_name
from ..model.folders import for_includes
from ..model.plan import Compile, Embedded, Extra, Fold, Job, Plan, Verdict
from ..scan.facts import ALWAYS, Include
from .inputs import Inputs
from .reachability import GeneratedHeader, HeaderUse, Reachability


class CompileNeeds:
    """What one compile gets from the generators."""

    def __init__(self, folder: str, config: int, known: Iterable[str] = ()) -> None:
        self.folder = folder
        self.config = config
        self.known = known  # the files that the host's own scanner finds
        self.depends: set[str] = set()
        self.folds: list[Fold] = []
        self.includes: set[str] = set()
        self.defines: set[str] = set()
        self.first_include = ""
        self.takes_any_header = False
        self.parts: Sequence[str] = ()
        self.flags: tuple[str, ...] = ()  # only for a generated source
        self.members: Sequence[int] = ()


class Inclusion(NamedTuple):
    """An include of a generated file."""

    includer: str
    include: Include
    input: str
    always: bool  # under no #if


class IncludedHeader(NamedTuple):
    """A generated header that a compile includes, and the place where that will find it."""

    header: GeneratedHeader
    output: str
    config: int


class QtHeader(NamedTuple):
    """A generated header with a Qt class, and the generated source of that class if it has one."""

    included: IncludedHeader
    source: str


class PlanBuilder:
    def __init__(self, inputs: Inputs, reach: Reachability) -> None:
        self._inputs = inputs
        self._reach = reach
        self._target = inputs.target
        self._units: dict[int, CompileNeeds] = {}
        self._extras: dict[str, CompileNeeds] = {}
        self._first_inclusions: dict[str, Inclusion] = {}  # by output
        self.jobs: dict[str, Job] = {}  # by their first output
        self.headers: dict[str, IncludedHeader] = {}  # by output
        self.qt_headers: dict[GeneratedHeader, QtHeader] = {}
        self.products: list[str] = []
        self.verdicts: list[Verdict] = []
        self.embedded: dict[str, Embedded] = {}  # by name
        for index in range(len(reach.units)):
            self._add_unit(index)

    def add(self, job: Job) -> str:
        """Returns the job's first output."""
        return self.jobs.setdefault(job.outputs[0], job).outputs[0]

    def add_text(self, output: str, text: str) -> str:
        return self.add(Job("text", (), (output,), params=(text,)))

    def add_source(self, job: Job) -> CompileNeeds:
        """Adds a job whose first output is compiled and linked."""
        return self.extra(self.add(job), job.config)

    def add_bundle(self, source: str, parts: Sequence[str], config: int = 0) -> CompileNeeds:
        """Has several generated files compiled as the one `source`, and linked."""
        self.add_text(source, "".join(f"#include {include_name(part, source)}\n" for part in parts))
        needs = self.extra(source, config)
        needs.depends.update(parts)
        return needs

    def add_qt_header(self, included: IncludedHeader, source: str = "") -> None:
        """Has moc run on a generated header, and its output compiled and linked with `source`."""
        # The header may be included under two names, but its class must be defined once.
        self.qt_headers.setdefault(included.header, QtHeader(included, source))

    def embed(self, entry: Embedded) -> None:
        """Notes a file of the target's resources. Qt would find only one of two with one name."""
        first = self.embedded.setdefault(entry.name, entry)
        identity = self._inputs.files.identity
        if first is not entry and identity(first.file) != identity(entry.file):
            show = self._inputs.messages.show
            self._inputs.messages.error(
                entry.path,
                entry.line,
                f"{show(entry.file)} and {show(first.file)} would both be {entry.name}\n"
                "Give one of them another prefix or alias.",
            )

    def unit(self, index: int) -> CompileNeeds:
        if index not in self._units:
            unit = self._target.units[index]
            known = self._reach.units[index].files
            self._units[index] = CompileNeeds(unit.folder, unit.config, known)
        return self._units[index]

    def extra(self, source: str, config: int = 0) -> CompileNeeds:
        """Has the generated file `source` compiled by itself, and linked."""
        if source not in self._extras:
            self._extras[source] = CompileNeeds(self._target.folder, config)
            self.reads(self._extras[source], self._inputs.graphs[config].forced)
        return self._extras[source]

    def reads(self, needs: CompileNeeds, paths: Iterable[str]) -> None:
        """Says that generated code includes these files, which no scanner of a host can see."""
        if new := [path for path in paths if path not in needs.known]:
            reach = self._reach.follow(needs.config, new)
            for use in reach.uses:
                self.add_use(needs, use)
            needs.depends.update(path for path in reach.files if path not in needs.known)

    def add_use(self, needs: CompileNeeds, use: HeaderUse, always: bool = False) -> str:
        """Asks for a generated header that a compile includes. Returns its path."""
        inclusion = Inclusion(use.includer, use.include, use.header.input, always)
        output = self.includable(needs, inclusion)
        self.headers.setdefault(output, IncludedHeader(use.header, output, needs.config))
        return output

    def includable(self, needs: CompileNeeds, inclusion: Inclusion, variant: str = "") -> str:
        """The path at which the compiler will find an included output.

        That is in the target's include folder. An output gets a folder of its own if its name is
        taken, if the name climbs out of the folder, or if it has a `variant`.
        """
        name = inclusion.include.name.replace(os.sep, "/")
        identity = self._inputs.files.identity
        folder = for_includes(needs.folder)
        output = os.path.normpath(os.path.join(folder, name))
        first = self._first_inclusions.setdefault(output, inclusion)
        is_taken = identity(first.input) != identity(inclusion.input)
        if is_taken and inclusion.always and first.always:
            self._report_taken_name(inclusion, first)
        climbs = ["_" for part in name.split("/") if part == ".."]
        if is_taken or climbs or variant or os.path.isabs(name):
            own = digest(portable(inclusion.input, self._inputs.top) + name + variant)
            folder = os.path.join(f"{folder}_{own}", *climbs)
            needs.includes.add(folder)
            output = os.path.normpath(os.path.join(folder, name.lstrip("/")))
        needs.depends.add(output)
        return output

    def check_old_output(self, unit: int, old: str, fresh: Job) -> None:
        """Has the build stop once `old`, an output among the sources, differs from a fresh one."""
        output = self.add(fresh)
        check = Job("compare", (old,), (output + ".same",), (output, *fresh.inputs))
        self.unit(unit).depends.add(self.add(check))

    def finish(self) -> Plan:
        self._inputs.files.raise_pending()
        compiles = [
            Compile(
                unit=index,
                depends=tuple(sorted(needs.depends)),
                folds=tuple(needs.folds),
                includes=tuple(sorted(needs.includes)),
                defines=tuple(sorted(needs.defines)),
                first_include=needs.first_include,
                takes_any_header=needs.takes_any_header,
            )
            for index, needs in sorted(self._units.items())
        ]
        extras = [
            Extra(
                source=source,
                config=needs.config,
                depends=tuple(sorted(needs.depends - {source})),
                parts=tuple(needs.parts),
                flags=needs.flags,
                members=tuple(needs.members),
            )
            for source, needs in sorted(self._extras.items())
        ]
        return Plan(
            jobs=tuple(self._jobs_in_order()),
            compiles=tuple(compiles),
            extras=tuple(extras),
            products=tuple(self.products),
            warnings=self._inputs.messages.warnings(),
        )

    def _add_unit(self, index: int) -> None:
        reach = self._reach.units[index]
        source = self._target.units[index].source
        graph = self._inputs.graph_of(index)
        for use in reach.uses:
            is_unconditional = use.include.branch == ALWAYS
            always = is_unconditional and self._reach.always_reaches(index, use.includer)
            self.add_use(self.unit(index), use, always)
        unseen = list(reach.unseen)
        if self._inputs.files.readable(source) != source:
            # SCons copies the source, and its scanner then misses the headers of other folders.
            beside = os.path.dirname(source)
            unseen += [path for path in reach.files if os.path.dirname(path) != beside]
        if graph.forced:  # neither host's scanner follows -include
            unseen += graph.reach(graph.forced)
        if unseen:
            self.unit(index).depends.update(unseen)

    def _report_taken_name(self, inclusion: Inclusion, first: Inclusion) -> None:
        show = self._inputs.messages.show
        self._inputs.messages.error(
            inclusion.includer,
            inclusion.include.line,
            f'"{inclusion.include.name}" here comes from {show(inclusion.input)}, '
            f"but at {show(first.includer)}:{first.include.line} from {show(first.input)}\n"
            "One name cannot stand for both. Put a folder into one include, or rename a file.",
        )

    def _jobs_in_order(self) -> Iterable[Job]:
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
