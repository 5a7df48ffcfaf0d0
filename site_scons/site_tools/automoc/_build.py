"""All that the tool knows in one run of SCons, and what its nodes do when SCons considers them."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from typing import Any

import SCons.Script
from SCons.Script.Main import GetOption

from automoc_core.base.diagnostics import AutomocError
from automoc_core.base.names import PREDEFS_FOLDER
from automoc_core.model.plan import Job

from ._describe import Declaration, home_of, is_shared
from ._files import SConsignStore, compiled_path
from ._nodes import set_depends
from ._planning import Planning
from ._wiring import Wiring


class Build:
    def __init__(self) -> None:
        self.declarations: dict[Any, Declaration] = {}  # by each file that the link makes
        self.loose: dict[tuple[int, int], Declaration] = {}
        self._round: object = None
        self._state: tuple[Planning, Wiring] | None = None
        self._cleaned: set[Declaration] = set()

    def scan_object(self, node: Any) -> bool:
        declared, (_, wiring) = home_of(node), self._current(node.fs)
        if declared in wiring.plans:
            return True
        if GetOption("clean"):
            return self._clean(declared)
        if is_shared(node):
            return wiring.attempt(node, declared, lambda: wiring.wire_shared_object(node))
        return wiring.attempt(node, declared, lambda: wiring.wire_target(declared))

    def scan_link(self, node: Any) -> bool:
        declared, (_, wiring) = self.declarations[node], self._current(node.fs)
        if GetOption("clean"):
            return self._clean(declared)
        return wiring.attempt(node, declared, lambda: wiring.wire_target(declared))

    def scan_alias(self, alias: Any) -> bool:
        targets: list[Declaration] = alias.attributes.automoc_targets
        if GetOption("clean"):
            return all(self._clean(each, alias) for each in targets)
        wiring = self._current(targets[0].node.fs)[1]
        wired = [wiring.attempt(alias, each, partial(wiring.wire_target, each)) for each in targets]
        if not all(wired):
            return False
        nodes = [wiring.node(job.output) for each in targets for job in wiring.plans[each].jobs]
        set_depends(alias, [*nodes, *(node for each in targets for node in each.translations)])
        return True

    def scan_translation(self, node: Any) -> bool:
        declared, wiring = node.attributes.automoc_declared, self._current(node.fs)[1]
        source = compiled_path(node.sources[0])
        job = Job("lrelease", source, node.get_abspath(), 0, (source,))
        return GetOption("clean") or wiring.attempt(node, declared, lambda: wiring.sign(declared, node, job))

    def link_hints(self, declared: Declaration, linker_output: Callable[[], str]) -> str:
        return self._current(declared.node.fs)[1].link_hints(declared, linker_output)

    def _gather_loose(self) -> None:
        """Objects that a link has taken since they were declared are that target's."""
        for declared in self.loose.values():
            declared.inputs = [node for node in declared.inputs if home_of(node) is declared]

    def _current(self, fs: Any) -> tuple[Planning, Wiring]:
        # `scons --interactive` replaces this list for each build.
        if self._state is None or self._round is not SCons.Script.COMMAND_LINE_TARGETS:
            if self._state:
                self._state[1].retire()
            self._gather_loose()
            planning = Planning(fs, SConsignStore(fs), self.declarations)
            self._round, self._state = SCons.Script.COMMAND_LINE_TARGETS, (planning, Wiring(planning))
            self._cleaned.clear()
        return self._state

    def _clean(self, declared: Declaration, node: Any = None) -> bool:
        """Cleans what is there, not what is planned: the plan may have changed, or need files that are gone."""
        from automoc_core.base.outputs import written_files  # noqa: PLC0415

        if declared not in self._cleaned or node is not None:
            self._cleaned.add(declared)
            planning = self._current(declared.node.fs)[0]
            try:
                target = planning.description(declared).target
            except AutomocError:  # the next build reports it
                return True
            for folder in {target.folder, *(os.path.join(c.predefs_root, PREDEFS_FOLDER) for c in target.configs)}:
                ours = list(written_files(folder))
                only_ours = len(ours) == sum(len(names) for _, _, names in os.walk(folder))
                entries = [planning.files.folder(folder)] if only_ours else list(map(planning.files.node, ours))
                declared.env.Clean(node or declared.node, entries)
        return True


BUILD = Build()
