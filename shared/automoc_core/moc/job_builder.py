"""Turns the planner's decisions into jobs and compiles: the names of outputs, and what each depends on."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence

from ..base.names import digest, guard_macro, include_folder, portable, stem
from ..generators.rcc import plan_resources
from ..model.plan import Compile, Extra, Fold, Job, Plan
from ..qt.headers import Qt
from ..scan.facts import ALWAYS, Include
from ..scan.reachability import Reach, Survey
from .fold.choice import Folding
from .predefs import predefs_job


class _Needs:
    """What one compile gets from us."""

    def __init__(self, folder: str, config: int, key: str) -> None:
        self.folder, self.config, self.key = folder, config, key
        self.outputs: set[str] = set()
        self.inputs: list[str] = []
        self.folds: list[Fold] = []
        self.includes: list[str] = []
        self.defines: list[str] = []


class Assembly:
    def __init__(self, survey: Survey, folding: Folding, qts: Sequence[Qt | None]) -> None:
        self._survey, self._folding, self._qts = survey, folding, qts
        self._view, self._target, self._top = survey.view, survey.target, survey.view.top
        self._jobs: dict[str, Job] = {}
        self._units: dict[int, _Needs] = {}
        self._alone: dict[str, _Needs] = {}  # by the source that is compiled
        self._named: dict[str, tuple[str, str, Include, bool]] = {}  # by output: input, includer, include, sure
        self._common: dict[int, list[str]] = {}

    def include(self, index: int, includer: str, include: Include, path: str, sure: bool) -> str:
        """Makes moc output under the name that a unit includes."""
        needs = self._needs(index)
        output = self._includable(needs, includer, include, path, sure)
        guard = guard_macro(self._view.identity(path), self._top)
        self._moc(needs, path, output, self._already_parsed(index, path), guard)
        return output

    def suppress(self, index: int, identity: str) -> None:
        """Makes a unit's include of this moc output empty."""
        self._needs(index).defines.append(guard_macro(identity, self._top))

    def fold(self, index: int, path: str, condition: str = "", output: str = "") -> str:
        """Folds new output into a unit, or the `output` that it may already include."""
        needs = self._needs(index)
        again = bool(output)
        if not again:
            output = self._output(needs.folder, path, "fold")
            self._moc(needs, path, output, self._already_parsed(index, path))
        needs.folds.append(Fold(output, path, condition, again))
        return output

    def alone(self, config: int, path: str, aggregate: bool) -> str:
        """Compiles moc output outside the user's sources."""
        folder = self._target.folder
        output = self._output(folder, path, "alone")
        source = os.path.join(folder, f"mocs_compilation{config or ''}.cpp") if aggregate else output
        self._moc(self._alone.setdefault(source, _Needs(folder, config, source)), path, output, bare=False)
        return output

    def finish(self) -> Plan:
        for index, reach in enumerate(self._survey.reaches):
            if reach.forms:
                self._needs(index)
        compiles = [self._compile(index, needs) for index, needs in sorted(self._units.items())]
        extras = [self._extra(source, needs) for source, needs in sorted(self._alone.items())]
        for job, extra in plan_resources(self._survey):
            self._jobs[job.output] = job
            extras.append(extra)
        return Plan(tuple(self._jobs.values()), tuple(compiles), tuple(extras))

    def _needs(self, index: int) -> _Needs:
        if index not in self._units:
            unit = self._target.units[index]
            self._units[index] = _Needs(unit.folder, unit.config, portable(unit.source, self._top))
        return self._units[index]

    def _already_parsed(self, index: int, path: str) -> bool:
        """Whether the output must not include its input, as the unit has it already and could not take it twice."""
        if path in self._survey.parts[index]:
            return True
        return not self._view.facts(path).guarded and self._survey.surely_reaches(index, path)

    def _output(self, folder: str, path: str, purpose: str) -> str:
        place = digest(f"{purpose} {portable(os.path.dirname(path), self._top)} {os.path.splitext(path)[1]}")
        name = "".join("_" if character in '"\\\n' else character for character in stem(path))
        return os.path.join(folder, place, f"moc_{name}.cpp")

    def _includable(self, needs: _Needs, includer: str, include: Include, path: str, sure: bool) -> str:
        """The path at which the compiler finds `include`. It gets a folder of its own where the common one won't do."""
        folder = include_folder(needs.folder)
        output = os.path.normpath(os.path.join(folder, include.name))
        first, first_includer, first_include, first_sure = self._named.setdefault(
            output, (path, includer, include, sure)
        )
        taken = self._view.identity(first) != self._view.identity(path)
        if taken and sure and first_sure:
            show = self._survey.show
            self._survey.report(
                includer,
                include.line,
                f'"{include.name}" here comes from {show(path)}, but at {show(first_includer)}:{first_include.line} '
                f"from {show(first)}\nOne name cannot stand for both. Put a folder into one include, or rename a file.",
            )
        climbs = include.name.split("/").count("..")
        if taken or climbs or os.path.isabs(include.name):
            folder = os.path.join(folder + "_" + digest(portable(path, self._top) + include.name), *["_"] * climbs)
            needs.includes.append(folder)
            output = os.path.normpath(os.path.join(folder, include.name.lstrip("/")))
        return output

    def _moc(self, needs: _Needs, path: str, output: str, bare: bool, guard: str = "") -> None:
        needs.outputs.add(output)
        needs.inputs.append(path)
        if output in self._jobs:
            return
        view, graph = self._view, self._survey.graphs[needs.config]
        # moc makes nothing for a class that it has already met in an included file, as in a precompiled header.
        forced = [each for each in graph.forced if view.identity(path) not in map(view.identity, graph.reach([each]))]
        files = graph.reach([path, *forced])
        data: list[str] = []
        folders: list[str] = []
        for file in files:
            for name in view.facts(file).data_files:
                near = view.twins(os.path.dirname(path))
                if found := view.find(name, [near[0], *graph.folders, *near[1:], os.path.dirname(file)]):
                    data.append(found)
                    folders += near[1:] if not view.find(name, [near[0], *graph.folders]) else []
        common = self._common_depends(needs.config)
        depends = dict.fromkeys([path, *common, *sorted(files), *sorted(data)])
        more = [*(portable(each, self._top) + "/" for each in folders), *(portable(each, self._top) for each in forced)]
        detail = ("bare" if bare else "include", guard, *dict.fromkeys(more))
        self._jobs[output] = Job("moc", path, output, needs.config, tuple(depends), detail)

    def _common_depends(self, index: int) -> list[str]:
        """What every moc run under one config depends on."""
        if index not in self._common:
            config, view = self._target.configs[index], self._view
            depends = self._common[index] = []
            if job := predefs_job(config, index, self._qts[index]):
                depends.append(self._jobs.setdefault(job.output, job).output)
            for pattern in config.settings.automoc_depends:
                found = view.expand(pattern)
                if not found and set(pattern).isdisjoint("*?["):
                    message = f"AUTOMOC_DEPENDS names {self._survey.show(pattern)}, which does not exist"
                    self._survey.report("", 0, f"{message} and is not built\nCorrect the name, or remove it.")
                depends += found
        return self._common[index]

    def _add_forms(self, needs: _Needs, reach: Reach, index: int | None) -> None:
        for includer, include, form in reach.forms:
            sure = include.branch == ALWAYS and index is not None and self._survey.surely_reaches(index, includer)
            output = self._includable(needs, includer, include, form, sure)
            self._jobs.setdefault(output, Job("uic", form, output, needs.config, (form,)))
            needs.outputs.add(output)

    def _brought_in(self, needs: _Needs, known: Iterable[str]) -> set[str]:
        """The headers that the compile reads only because of our moc output. No host scanner sees those."""
        graph = self._survey.graphs[needs.config]
        starts = [*needs.inputs, *(each for path in needs.inputs for each in graph.moc_only(path))]
        reach = self._survey.follow(needs.config, [path for path in starts if path not in known])
        self._add_forms(needs, reach, None)
        return {path for path in reach.files if path not in known}

    def _compile(self, index: int, needs: _Needs) -> Compile:
        reach, source = self._survey.reaches[index], self._target.units[index].source
        self._add_forms(needs, reach, index)
        files = self._brought_in(needs, reach.files)
        depends = tuple(sorted({*needs.outputs, *files, *reach.from_forms}))
        includes, defines = tuple(sorted(set(needs.includes))), tuple(sorted(set(needs.defines)))
        if not needs.folds:
            return Compile(index, depends, includes=includes, defines=defines)
        # The source's own classes come first: their output must see the macros that the wrapper goes on to undo.
        folds = sorted(needs.folds, key=lambda fold: (fold.input not in self._survey.parts[index], fold))
        wrapper = os.path.join(needs.folder, f"{stem(source)}.{digest(needs.key, 6)}.cpp")
        return Compile(index, depends, tuple(folds), wrapper, includes, defines, self._folding.precompiled(index))

    def _extra(self, source: str, needs: _Needs) -> Extra:
        if source not in self._jobs:
            members = tuple(sorted(portable(output, self._top) for output in needs.outputs))
            self._jobs[source] = Job("aggregate", "", source, needs.config, (), members)
        files = self._brought_in(needs, ())
        return Extra(source, source[:-4], needs.config, (source, *sorted({*needs.outputs, *files} - {source})))
