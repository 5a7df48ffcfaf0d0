"""Turns the decisions about moc into jobs: the names of the outputs, and what each depends on."""

from __future__ import annotations

import os
from typing import NamedTuple

from ..base.names import digest, portable, stem
from ..base.outputs import include_name
from ..model.compiler_flags import parse_flags
from ..model.plan import Fold, Job
from ..scan.include_graph import IncludeGraph
from ..scan.plan_builder import CompileNeeds, Inclusion, PlanBuilder
from ..scan.reachability import Reachability
from . import settings
from .fold.leaked_macros import LeakedMacros
from .predefs import predefs_job


class MocParams(NamedTuple):
    """The `params` of a moc job."""

    include: str = ""  # how the output includes its input; empty if it must not
    guard: str = ""  # a macro that keeps the output from being compiled twice in one source
    has_predefs: bool = False  # they are the job's first dependency
    folders: tuple[
        str, ...
    ] = ()  # more include folders, where plugin metadata lies in the other tree
    forced: tuple[str, ...] = ()  # the compile's forced includes
    old_output: str = ""  # a file among the sources that must say the same as the output


class JobBuilder:
    def __init__(self, reach: Reachability, builder: PlanBuilder) -> None:
        self._reach, self._builder = reach, builder
        self._files, self._target, self._top = reach.files, reach.target, reach.files.top
        self._leaked = LeakedMacros(reach)
        self._common: dict[int, tuple[IncludeGraph, list[str]]] = {}
        self._aggregates: dict[str, list[str]] = {}

    def include(self, index: int, inclusion: Inclusion, key: str, variant: str) -> str:
        """Makes moc output under the name that a unit includes."""
        needs, path = self._builder.unit(index), inclusion.input
        output = self._builder.includable(needs, inclusion, variant)
        self._moc(needs, path, output, self._already_parsed(index, path), self._guard(key))
        return output

    def suppress(self, index: int, key: str) -> None:
        """Makes a unit's include of this moc output empty."""
        self._builder.unit(index).defines.add(self._guard(key))

    def fold(
        self,
        index: int,
        path: str,
        needed: bool,
        condition: str = "",
        output: str = "",
        variant: str = "",
    ) -> str:
        """Folds new output into a unit, or the `output` that it may already include."""
        needs, bare, again = (
            self._builder.unit(index),
            self._already_parsed(index, path),
            bool(output),
        )
        if not again:
            output = self.output(needs.folder, path, "fold" + variant)
            self._moc(needs, path, output, bare)
        fold = Fold(output, path, needed, bare, condition, again)
        if path in self._reach.parts[index]:
            needs.folds.insert(
                0, fold
            )  # this output must see the macros that are undefined for a header's
        else:
            needs.folds.append(self._leaked.protect(fold, index))
        return output

    def alone(self, config: int, path: str, aggregate: bool) -> str:
        """Compiles moc output outside the user's sources."""
        folder = self._target.folder
        source = output = self.output(folder, path, "alone")
        if aggregate:
            source = os.path.join(folder, f"mocs_compilation{config or ''}.cpp")
            self._aggregates.setdefault(source, []).append(output)
        self._moc(self._builder.extra(source, config), path, output, bare=False)
        return output

    def check_old_output(self, index: int, path: str, old: str) -> None:
        needs = self._builder.unit(index)
        job = self.job(needs.config, path, self.output(needs.folder, path, "check"), bare=True)
        params = MocParams(*job.params)._replace(old_output=portable(old, self._top))
        needs.depends.add(
            self._builder.add(job._replace(depends=(*job.depends, old), params=tuple(params)))
        )

    def finish(self) -> None:
        for source, outputs in self._aggregates.items():
            self._builder.add_text(
                source, "".join(f"#include {include_name(each, source)}\n" for each in outputs)
            )

    def output(self, folder: str, path: str, purpose: str) -> str:
        place = digest(
            f"{purpose} {portable(os.path.dirname(path), self._top)} {os.path.splitext(path)[1]}"
        )
        name = "".join("_" if character in '"\\\n' else character for character in stem(path))
        return os.path.join(folder, place, f"moc_{name}.cpp")

    def job(self, config: int, path: str, output: str, bare: bool, guard: str = "") -> Job:
        files, top = self._files, self._top
        graph, common = self._shared_by_jobs(config)
        # moc makes nothing for a class that it has already met in an included file, as in a precompiled header.
        forced = self._reach.graphs[config].forced
        forced = [
            each
            for each in forced
            if files.identity(path) not in map(files.identity, graph.reach([each]))
        ]
        read = graph.reach([path, *forced, *graph.forced[len(self._reach.graphs[config].forced) :]])
        data, folders = self._data_files(path, read, graph)
        depends = dict.fromkeys([*common, *sorted(read), *data])
        del depends[path]
        params = MocParams(
            "" if bare else include_name(path, output).strip('"'),
            guard,
            self._has_predefs(config),
            tuple(portable(each, top) for each in folders),
            tuple(portable(each, top) for each in forced),
        )
        return Job("moc", (path,), (output,), tuple(depends), config, tuple(params))

    def job_for_generated(self, config: int, path: str, output: str, included: list[str]) -> Job:
        """For a header that another job makes. It is not read, so `included` names the project's files in it."""
        graph, common = self._shared_by_jobs(config)
        params = MocParams(
            include_name(path, output).strip('"'), has_predefs=self._has_predefs(config)
        )
        return Job(
            "moc",
            (path,),
            (output,),
            (*common, *sorted(graph.reach(included))),
            config,
            tuple(params),
        )

    def _moc(
        self, needs: CompileNeeds, path: str, output: str, bare: bool, guard: str = ""
    ) -> None:
        needs.depends.add(output)
        if output not in self._builder.jobs:
            self._builder.add(self.job(needs.config, path, output, bare, guard))
        brought_in = [path, *self._reach.graphs[needs.config].moc_only(path)]
        options = self._target.configs[needs.config].settings[settings.OPTIONS]
        # With -b and -f, moc's output includes one more file.
        names = (
            option[2:] or value
            for option, value in zip(options, (*options[1:], ""))
            if option[:2] in ("-b", "-f")
        )
        brought_in += filter(
            None,
            (self._files.find(name, self._reach.graphs[needs.config].folders) for name in names),
        )
        self._builder.reads(needs, brought_in)

    def _guard(self, key: str) -> str:
        return "AUTOMOC_OUTPUT_" + digest(portable(key, self._top), 12).upper()

    def _already_parsed(self, index: int, path: str) -> bool:
        """Whether the output must not include its input, as the unit has it already and could not take it twice."""
        if path in self._reach.parts[index]:
            return True
        return not self._files.facts(path).guarded and self._reach.always_reaches(index, path)

    def _data_files(
        self, path: str, read: dict[str, None], graph: IncludeGraph
    ) -> tuple[list[str], list[str]]:
        """Plugin metadata and the matches of depend filters; and the folders that moc needs in order to find them."""
        files = self._files
        facts = {file: files.facts(file) for file in read}
        is_plugin = facts[path].is_plugin
        beside, *other_trees = files.in_both_trees(os.path.dirname(path))
        data, folders = set(), []
        for file, each in facts.items():
            for name in (*each.data_files, *each.json_names) if is_plugin else each.data_files:
                if found := files.find(
                    name, [beside, *graph.folders, *other_trees, os.path.dirname(file)]
                ):
                    data.add(found)
                    folders += other_trees if not files.find(name, [beside, *graph.folders]) else []
        return sorted(data), list(dict.fromkeys(folders))

    def _has_predefs(self, index: int) -> bool:
        return (
            self._reach.qts[index] is not None
            and self._target.configs[index].settings[settings.PREDEFINES]
        )

    def _shared_by_jobs(self, index: int) -> tuple[IncludeGraph, list[str]]:
        """The include path of every moc run under one config, and what they all depend on."""
        if index not in self._common:
            config, messages = self._target.configs[index], self._reach.messages
            depends = (
                [self._builder.add(predefs_job(config, index, self._top))]
                if self._has_predefs(index)
                else []
            )
            for pattern in config.settings[settings.DEPENDS]:
                found = self._files.expand(pattern)
                if not found and set(pattern).isdisjoint("*?["):
                    message = f"AUTOMOC_DEPENDS names {messages.show(pattern)}, which does not exist and is not built"
                    messages.error("", 0, f"{message}\nCorrect the name, or remove it.")
                depends += found
            self._common[index] = self._graph_with_options(index), depends
        return self._common[index]

    def _graph_with_options(self, index: int) -> IncludeGraph:
        """AUTOMOC_MOC_OPTIONS may give moc include folders and forced includes that the compiler does not have."""
        config, graph, qt = (
            self._target.configs[index],
            self._reach.graphs[index],
            self._reach.qts[index],
        )
        own = parse_flags(["moc", "-nn", *config.settings[settings.OPTIONS]], self._top, {})
        if not own.includes and not own.forced:
            return graph
        flags = config.flags._replace(
            includes=(*config.flags.includes, *own.includes), forced=(*graph.forced, *own.forced)
        )
        return IncludeGraph(self._files, flags, qt.headers if qt else "", self._top)
