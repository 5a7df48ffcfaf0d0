"""Carries out a target's plan for a host: signs each job, runs it, and deletes what is no longer planned."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..base import outputs
from ..base.diagnostics import AutomocError
from ..base.files import Store, content_digest, read_file
from ..base.names import digest, portable, stem
from ..generators.interface import Log
from ..generators.registry import GENERATORS
from ..model.plan import Compile, Job, Notes, Plan, Reason
from ..model.settings import PCH
from ..model.target import Target
from ..qt.executables import Tool, Tools
from ..qt.headers import Qt, dotted
from ..scan.file_cache import FileCache
from . import plan_cache, shared_folders

if TYPE_CHECKING:
    from ..scan.facts import Facts
    from .host import Shell
    from .pch.header import Header
    from .pch.precompiler import Precompiler

# Raise this when the same inputs come to give other output, so that old build folders and caches are not trusted.
_OUTPUT_FORMAT = 2
_NO_TOOL = Tool("", (), "")
_STORE_LOCK = threading.Lock()


class Shared(NamedTuple):
    """What a runner has from its session."""

    cache: FileCache
    store: Store
    cwd: str  # the compiler's
    qts: Sequence[Qt | None]  # one for each config
    precompiler: Callable[[], Precompiler]
    folders: set[str]  # the shared folders of all targets that are planned so far


class Made(NamedTuple):
    remarks: str  # the tool's warnings
    cacheable: bool  # False if the job's signature lacks a file that the tool has read


class Runner:
    """Making one finds the tools, which may raise Pending for a tool that the build makes."""

    def __init__(
        self, shared: Shared, target: Target, plan: Plan, notes: bytes, unread: Collection[str]
    ) -> None:
        self.target, self.plan, self.top, self.cwd, self.qts = (
            target,
            plan,
            shared.cache.top,
            shared.cwd,
            shared.qts,
        )
        self.compiles = {each.unit: each for each in plan.compiles}
        self.also_keep: list[Runner] = []  # others whose files may lie in this target's folder
        self._cache, self._store, self._notes = shared.cache, shared.store, notes
        self._precompiler, self._planned_folders = shared.precompiler, shared.folders
        self._shared_folders = shared_folders.used_by(target, plan, self.top)
        shared.folders.update(self._shared_folders)
        self._tools: dict[tuple[str, int], tuple[Tool, str]] = {}
        for job in plan.jobs:
            if (job.generator, job.config) not in self._tools:
                self._find_tool(job)
        # Per first output: the files that the tool read without the plan knowing, and their content at that time.
        self._discovered: dict[str, dict[str, str]] = (
            plan_cache.load(self._store, f"read {target.key}", "") or {}
        )
        self.stale = {
            output for output, files in self._discovered.items() if self._changed(files, unread)
        }

    @property
    def notes(self) -> Notes:
        return plan_cache.unpack_notes(self._notes)

    def precompiled(self, config: int, source: str, shell: Shell) -> Header | None:
        """The precompiled header for a compile that is about to run. It is made now if need be."""
        if not self.target.configs[config].settings[PCH]:
            return None
        return self._precompiler().header(
            self.target.configs[config], self.qts[config], source, shell
        )

    def precompiled_reasons(self) -> list[tuple[str, Reason]]:
        """For each source under AUTOPCH: which header it gets, or why none."""
        is_on = any(config.settings[PCH] for config in self.target.configs)
        return self._precompiler().explain(self.target, self.qts) if is_on else []

    def signature(self, job: Job) -> str:
        """All that the outputs depend on besides the content of the job's files. Two checkouts give the same."""
        source = job.inputs[0].removeprefix(self.top) if job.inputs else ""
        return f"{self._tools[job.generator, job.config][1]} {source} {job.params}"

    def compile_signature(self, config: int, compile_: Compile | None = None) -> str:
        """What the content of its dependencies does not tell about a compile.

        Qt's version is in it, since hosts do not watch Qt's headers, which an upgrade changes in place.
        """
        qt = self.qts[config]
        text = f"automoc {_OUTPUT_FORMAT}, Qt {dotted(qt.version) if qt else 'none'}"
        if isinstance(header := self.target.configs[config].settings[PCH], str):
            text += f", after {portable(header, self.top)}"
        if compile_:
            more = [
                fold.condition or "again" for fold in compile_.folds if fold.condition or fold.again
            ]
            if more or compile_.includes or compile_.defines or compile_.first_include:
                paths = [
                    portable(path, self.top)
                    for path in (*compile_.includes, compile_.first_include)
                ]
                return " ".join((text, *more, *compile_.defines, *paths))
        return text

    def make(self, job: Job, log: Log) -> Made:
        from ..generators.job_run import JobRun, Setup  # noqa: PLC0415 - an idle build does without it

        if (job.generator, job.config) not in self._tools:  # the job of a goal
            self._find_tool(job)
        tool, config = self._tools[job.generator, job.config][0], self.target.configs[job.config]
        setup = Setup(
            config,
            self.qts[job.config],
            tool,
            self.target.environs[job.config],
            self.top,
            self.cwd,
            self._facts,
        )
        run = JobRun(GENERATORS[job.generator], job, setup, log)
        run.make()
        read = {path: content_digest(path) for path in run.discovered if path not in job.outputs}
        if job.outputs and (read or job.outputs[0] in self._discovered):
            with _STORE_LOCK:
                self._discovered[job.outputs[0]] = read
                plan_cache.save(self._store, f"read {self.target.key}", "", self._discovered)
        return Made("\n".join(run.remarks), not read)

    def wrapper_files(self, unit: int) -> tuple[str, str]:
        """The wrapper of a folded compile, and its prelude. They are no jobs: the compile writes them as it starts."""
        source, _, folder, object_ = self.target.units[unit]
        name = f"{stem(source)}.{digest(portable(object_, self.top), 6)}.cpp"
        return os.path.join(folder, name), os.path.join(folder, "prelude.h")

    def sweep(self) -> None:
        """Deletes our files that are no longer planned, so that no compile finds an old one."""
        name, key = (
            f"swept {self.target.key}",
            digest(repr([each._outline() for each in (self, *self.also_keep)]), 16),
        )
        if self._store.get(name) != key.encode():
            outputs.sweep(
                self.target.folder,
                {path for each in (self, *self.also_keep) for path in each._files()},
            )
            shared_folders.sweep(
                self._store, self.target.key, self._shared_folders, self._planned_folders
            )
            self._store.put(name, key.encode())

    def _outline(self) -> tuple[object, ...]:
        return (
            self.target.folder,
            [job.outputs for job in self.plan.jobs],
            [*self.compiles],
            sorted(self._shared_folders),
        )

    def _files(self) -> list[str]:
        wrappers = [
            path
            for each in self.plan.compiles
            if each.folds
            for path in self.wrapper_files(each.unit)
        ]
        return [*(output for job in self.plan.jobs for output in job.outputs), *wrappers]

    def _changed(self, files: dict[str, str], unread: Collection[str]) -> bool:
        for path in files.keys() - unread:
            self._cache.files.stamp(path)  # waits if the build makes the file
        return any(
            content_digest(self._cache.files.readable(path)) != then for path, then in files.items()
        )

    def _facts(self, path: str) -> Facts:
        from ..scan.lexer import lex  # noqa: PLC0415

        # Planning has read the original of a file that SCons copies into the build folder.
        known, dialect = self._cache.facts, self.target.dialect
        found = known.get((path, dialect)) or known.get((self.target.in_source_tree(path), dialect))
        return found or lex(read_file(path), dialect)

    def _find_tool(self, job: Job) -> None:
        generator, config, qt = (
            GENERATORS[job.generator],
            self.target.configs[job.config],
            self.qts[job.config],
        )
        tool = _NO_TOOL
        if program := generator.program:
            try:
                forced = (
                    self._in_either_tree(config.settings[program.setting])
                    if program.setting
                    else ""
                )
                tool = Tools(self._store).find(
                    program, qt, forced, self.target.environs[job.config]
                )
            except AutomocError as failure:
                lines = [
                    each.classes[0][1]
                    for each in self.notes.verdicts
                    if each.path in job.inputs and each.classes
                ]
                raise (
                    failure.at(job.inputs[0], min(lines, default=1)) if job.inputs else failure
                ) from None
        options = config.settings[generator.options] if generator.options else ()
        parts = (
            _OUTPUT_FORMAT,
            job.generator,
            qt and qt.version,
            tool[1:],
            options,
            generator.signature(config, self.top),
        )
        self._tools[job.generator, job.config] = tool, digest(repr(parts), 16)

    def _in_either_tree(self, program: str) -> str:
        folder, name = os.path.split(program)
        for each in self.target.in_both_trees(folder) if os.path.isabs(program) else ():
            if name in self._cache.listing(each):
                self._cache.files.stamp(
                    os.path.join(each, name)
                )  # waits for a tool that the build makes
                return self._cache.files.readable(os.path.join(each, name))
        return program
