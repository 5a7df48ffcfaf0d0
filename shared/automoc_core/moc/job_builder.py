"""Turns the decisions about moc into jobs: the names of the outputs, and what each depends on."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ..base import globs
from ..base.names import digest, plain_name, portable, stem
from ..base.outputs import include_name
from ..model.compiler_flags import parse_flags
from ..model.folders import for_includes
from ..model.plan import Fold, Job
from ..planning.plan_builder import CompileNeeds, Inclusion, QtHeader
from ..planning.planning import Planning
from ..scan.include_graph import IncludeGraph
from . import settings
from .fold.leaked_macros import LeakedMacros, foreign_includes
from .params import MocParams
from .predefs import predefs_job


class _Common(NamedTuple):
    """What all of moc's runs under one config share."""

    graph: IncludeGraph  # with the folders and forced includes of moc's own options
    depends: list[str]


class _DataFiles(NamedTuple):
    paths: list[str]
    folders: list[str]  # that moc needs in order to find them


class JobBuilder:
    def __init__(self, planning: Planning) -> None:
        self._planning = planning
        self._builder = planning.builder
        self._files = planning.files
        self._target = planning.target
        self._top = planning.top
        self._leaked = LeakedMacros(planning)
        self._common: dict[int, _Common] = {}
        self._aggregates: dict[int, list[str]] = {}  # by config

    def include(self, unit: int, inclusion: Inclusion, key: str, variant: str) -> str:
        """Makes moc output under the name that a unit includes."""
        needs = self._builder.unit(unit)
        output = self._builder.includable(needs, inclusion, variant)
        bare = self._already_parsed(unit, inclusion.input)
        self._add(needs, inclusion.input, output, bare, self._guard(key))
        return output

    def suppress(self, unit: int, key: str) -> None:
        """Makes a unit's include of this moc output empty."""
        self._builder.unit(unit).defines.add(self._guard(key))

    def fold(self, unit: int, fold: Fold, variant: str) -> str:
        """Folds moc output into a unit. It is made anew unless `fold` names an output."""
        needs = self._builder.unit(unit)
        fold = fold._replace(bare=self._already_parsed(unit, fold.input), again=bool(fold.output))
        if not fold.again:
            fold = fold._replace(output=self.output(needs.folder, fold.input, "fold" + variant))
            self._add(needs, fold.input, fold.output, fold.bare)
        if fold.input in self._planning.reach.parts[unit]:
            # A source's own output goes first, while the source's macros are all still defined.
            needs.folds.insert(0, fold)
        else:
            needs.folds.append(self._leaked.protect(fold, unit))
        return fold.output

    def alone(self, config: int, path: str, in_aggregate: bool) -> str:
        """Compiles moc output outside the user's sources."""
        output = self.output(self._target.folder, path, "alone")
        if in_aggregate:
            self._aggregates.setdefault(config, []).append(output)
        source = self._aggregate(config) if in_aggregate else output
        self._add(self._builder.extra(source, config), path, output, bare=False)
        return output

    def check_old_output(self, unit: int, path: str, old: str) -> None:
        needs = self._builder.unit(unit)
        fresh = self.job(needs.config, path, self.output(needs.folder, path, "check"), bare=True)
        self._builder.check_old_output(unit, old, fresh)

    def add_aggregates(self) -> None:
        for config, outputs in self._aggregates.items():
            self._builder.add_bundle(self._aggregate(config), outputs, config).parts = outputs

    def add_qt_header(self, qt_header: QtHeader) -> None:
        """Runs moc on a header that another job makes, and compiles the output."""
        header, path, config = qt_header.included
        common = self._common_to(config)
        output = self.output(self._target.folder, path, header.generator)
        # The header cannot be read yet, but its generator has said what it will include.
        included = list(filter(None, map(common.graph.on_path, header.includes)))
        params = MocParams(_include_option(path, output), has_predefs=self._has_predefs(config))
        depends = (*common.depends, *sorted(common.graph.reach(included)))
        self._builder.add(Job("moc", (path,), (output,), depends, config, tuple(params)))
        if qt_header.source:
            bundle = output.removesuffix(".cpp") + "_all.cpp"
            needs = self._builder.add_bundle(bundle, [qt_header.source, output], config)
        else:
            needs = self._builder.extra(output, config)
        needs.depends.add(path)
        self._builder.reads(needs, included)

    def output(self, folder: str, path: str, purpose: str) -> str:
        """The outputs of neighbouring headers share a folder, since each folder costs SCons time.

        All that the output's name leaves out of `path` goes into the name of that folder.
        """
        name = plain_name(stem(path))
        parent = portable(os.path.dirname(path), self._top)
        rest = os.path.basename(path).removeprefix(name)
        return os.path.join(folder, digest(repr((purpose, parent, rest))), f"moc_{name}.cpp")

    def job(self, config: int, path: str, output: str, bare: bool, guard: str = "") -> Job:
        """A `bare` output does not include its input."""
        graph, common_depends = self._common_to(config)
        compile_forced = self._planning.graphs[config].forced
        forced = [header for header in compile_forced if not self._leads_to(header, path, graph)]
        read = graph.reach([path, *forced, *graph.forced[len(compile_forced) :]])
        data = self._data_files(path, read, graph)
        generated = self._generated_includes(config, path)
        depends = dict.fromkeys([*common_depends, *sorted(read), *data.paths, *generated.paths])
        del depends[path]
        params = MocParams(
            include="" if bare else _include_option(path, output),
            guard=guard,
            has_predefs=self._has_predefs(config),
            data_folders=self._portable(data.folders),
            forced=self._portable(forced),
            generated_folders=self._portable(generated.folders),
            reads_foreign=bool(foreign_includes(graph, read)),
        )
        return Job("moc", (path,), (output,), tuple(depends), config, tuple(params))

    def _add(
        self, needs: CompileNeeds, path: str, output: str, bare: bool, guard: str = ""
    ) -> None:
        needs.depends.add(output)
        if output not in self._builder.jobs:
            self._builder.add(self.job(needs.config, path, output, bare, guard))
        graph = self._planning.graphs[needs.config]
        options = self._target.configs[needs.config].settings[settings.OPTIONS]
        by_options = filter(None, map(graph.on_path, _included_by_options(options)))
        self._builder.reads(needs, [path, *graph.moc_only(path), *by_options])

    def _aggregate(self, config: int) -> str:
        return os.path.join(self._target.folder, f"mocs_compilation{config or ''}.cpp")

    def _guard(self, key: str) -> str:
        return "AUTOMOC_OUTPUT_" + digest(portable(key, self._top), 12).upper()

    def _portable(self, paths: Iterable[str]) -> tuple[str, ...]:
        return tuple(portable(path, self._top) for path in paths)

    def _leads_to(self, header: str, path: str, graph: IncludeGraph) -> bool:
        """moc makes nothing for a class that it has already met through a forced include."""
        return self._files.identity(path) in map(self._files.identity, graph.reach([header]))

    def _already_parsed(self, unit: int, path: str) -> bool:
        """Whether the unit has this file already, and could not take it a second time."""
        reach = self._planning.reach
        if path in reach.parts[unit]:
            return True
        return not self._files.facts(path).guarded and reach.always_reaches(unit, path)

    def _generated_includes(self, config: int, path: str) -> _DataFiles:
        """The generated headers that the compiler must see in order to decide the file's #ifs."""
        if not self._files.facts(path).branches:
            return _DataFiles([], [])
        needs = CompileNeeds(self._target.folder, config)
        uses = self._planning.reach.follow(config, [path]).uses
        outputs = sorted({self._builder.add_use(needs, use) for use in uses})
        folders = [*sorted(needs.includes), for_includes(needs.folder)]
        return _DataFiles(outputs, folders if outputs else [])

    def _data_files(self, path: str, read: Collection[str], graph: IncludeGraph) -> _DataFiles:
        """Plugin metadata, and the files that depend filters name."""
        files = self._files
        is_plugin = files.facts(path).is_plugin
        beside, *other_trees = files.places(os.path.dirname(path))
        mocs_folders = [beside, *graph.folders]
        found: set[str] = set()
        folders: list[str] = []
        for file in read:
            facts = files.facts(file)
            names = (*facts.data_files, *facts.json_names) if is_plugin else facts.data_files
            for name in names:
                if data := files.find(name, mocs_folders):
                    found.add(data)
                elif data := files.find(name, [*other_trees, os.path.dirname(file)]):
                    found.add(data)
                    folders = other_trees
        return _DataFiles(sorted(found), folders)

    def _has_predefs(self, config: int) -> bool:
        has_qt = self._planning.qts[config] is not None
        return has_qt and self._target.configs[config].settings[settings.PREDEFINES]

    def _common_to(self, index: int) -> _Common:
        if index not in self._common:
            config = self._target.configs[index]
            depends = []
            if self._has_predefs(index):
                depends.append(self._builder.add(predefs_job(config, index, self._top)))
            for pattern in config.settings[settings.DEPENDS]:
                depends += self._further_depends(pattern)
            self._common[index] = _Common(self._graph_with_options(index), depends)
        return self._common[index]

    def _further_depends(self, pattern: str) -> list[str]:
        found = self._planning.search.expand(pattern)
        if not found and not globs.is_glob(pattern):
            messages = self._planning.messages
            messages.script_error(
                f"AUTOMOC_DEPENDS names {messages.show(pattern)}, "
                "which does not exist and is not built\nCorrect the name, or remove it."
            )
        return found

    def _graph_with_options(self, index: int) -> IncludeGraph:
        """AUTOMOC_MOC_OPTIONS may give moc folders and forced includes that the compiler lacks."""
        config = self._target.configs[index]
        graph = self._planning.graphs[index]
        own = parse_flags(["moc", "-nn", *config.settings[settings.OPTIONS]], self._top, {})
        if not own.includes and not own.forced:
            return graph
        flags = config.flags._replace(
            includes=(*config.flags.includes, *own.includes), forced=(*graph.forced, *own.forced)
        )
        qt = self._planning.qts[index]
        return IncludeGraph(self._files, flags, qt.headers if qt else "", self._top)


def _include_option(path: str, output: str) -> str:
    """moc's -f takes a name without quotes."""
    return include_name(path, output).strip('"')


def _included_by_options(options: tuple[str, ...]) -> list[str]:
    """With -b and -f, moc's output includes one more file."""
    return [
        option[2:] or following
        for option, following in zip(options, (*options[1:], ""))
        if option.startswith(("-b", "-f"))
    ]
