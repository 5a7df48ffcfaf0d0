"""Carries out a target's plan: signs each job, runs it, and deletes what is no longer planned."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..base import outputs
from ..base.diagnostics import AutomocError
from ..base.files import Store, read_file
from ..base.names import digest, portable
from ..compile.batches.memory import Clashes
from ..compile.context import CompileContext, batch_wrapper_files, wrapper_files
from ..compile.shell import Outcome, Shell
from ..generators.registry import GENERATORS
from ..model.plan import Compile, Extra, Job, Notes
from ..model.settings import PCH
from ..model.target import Target
from ..qt.headers import Qt, dotted
from ..scan.file_cache import FileCache
from .plan_store import StoredPlan, unpack_notes
from .read_files import ReadFiles
from .shared_folders import SharedFolders
from .toolbox import OUTPUT_FORMAT, SignedTool, Toolbox

if TYPE_CHECKING:
    from ..compile.precompiled.header import Header
    from ..compile.precompiled.precompiler import Precompiler
    from ..jobs.job_run import Log
    from ..scan.facts import Facts


class Shared(NamedTuple):
    """What all runners of a session have in common."""

    cache: FileCache
    store: Store
    cwd: str  # the compiler's
    toolbox: Toolbox
    folders: SharedFolders
    precompiler: Callable[[], Precompiler]
    made: set[str]  # the first output of each job that has run


class Made(NamedTuple):
    remarks: str  # the tool's warnings
    cacheable: bool  # False if the job's signature lacks a file that the tool has read


class Runner:
    """Making one finds the tools, which may raise Pending for a tool that the build makes."""

    def __init__(
        self,
        shared: Shared,
        target: Target,
        qts: Sequence[Qt | None],
        stored: StoredPlan,
        read_files: ReadFiles,
    ) -> None:
        self.target = target
        self.qts = qts
        self.plan = stored.plan
        self.top = shared.cache.top
        self.stale: set[str] = set()  # first outputs of jobs that must run, whatever the host says
        self.moc_elsewhere: set[str] = set()  # those of plan.unowned that another target gives moc
        self.also_keep: list[Runner] = []  # others whose files may lie in this target's folder
        self._shared = shared
        self._packed_notes = stored.notes
        self._read_files = read_files
        self._compiles = {compile_.unit: compile_ for compile_ in self.plan.compiles}
        self._shared_folders = shared.folders.add(target, qts, self.plan, self.top)
        self._tools: dict[tuple[str, int], SignedTool] = {}
        for job in self.plan.jobs:
            self._tool(job)
        self._config_signatures = [self._sign_config(index) for index in range(len(qts))]

    @property
    def notes(self) -> Notes:
        return unpack_notes(self._packed_notes)

    def compile_of(self, unit: int) -> Compile:
        return self._compiles.get(unit) or Compile(unit)

    def find_stale(self, unread: Collection[str]) -> None:
        if self._read_files.is_lost:
            self.stale = set(filter(os.path.exists, self._outputs_with_records()))
        else:
            jobs = {job.outputs[0] for job in self.plan.jobs}
            self.stale = self._read_files.stale_among(jobs, self._shared.cache.files, unread)

    def signature(self, job: Job) -> str:
        """All that the outputs depend on besides the job's files. Two checkouts give the same."""
        source = job.inputs[0].removeprefix(self.top) if job.inputs else ""
        return f"{self._tools[job.generator, job.config].signature} {source} {job.params}"

    def compile_signature(self, work: Compile | Extra) -> str:
        """What the content of its dependencies does not tell about a compile."""
        if isinstance(work, Extra):
            members = map(self.compile_signature, map(self.compile_of, work.members))
            return " ".join(dict.fromkeys([self._config_signatures[work.config], *members]))
        words = [self._config_signatures[self.target.units[work.unit].config], *work.defines]
        for fold in work.folds:
            if fold.condition or fold.again:
                words.append(fold.condition or "again")
        if work.includes or work.first_include:
            words += (portable(path, self.top) for path in (*work.includes, work.first_include))
        return " ".join(words)

    def make(self, job: Job, log: Log) -> Made:
        from ..jobs.job_run import Setup

        setup = Setup(
            config=self.target.configs[job.config],
            qt=self.qts[job.config],
            tool=self._tool(job).tool,
            environ=self.target.environs[job.config],
            top=self.top,
            cwd=self._shared.cwd,
            facts=self._facts,
        )
        run = GENERATORS[job.generator].run(job, setup, log)
        if job.outputs:
            self._shared.made.add(job.outputs[0])
            self._read_files.note(job.outputs[0], run.project_files_read, run.installed_files_read)
        has_read_more = run.project_files_read or run.installed_files_read
        return Made("\n".join(run.remarks), cacheable=not has_read_more)

    def compile(
        self, work: Compile | Extra, object_: str, words: list[str], shell: Shell
    ) -> Outcome:
        """Runs the host's command for a compile. The outcome has the messages to show."""
        from ..compile.run import run_compile

        context = CompileContext(
            target=self.target,
            plan=self.plan,
            top=self.top,
            cwd=self._shared.cwd,
            compile_of=self.compile_of,
            precompiled=self._precompiled,
            clashes=Clashes(self._shared.store, self.target.key),
        )
        return run_compile(context, work, object_, words, shell)

    def explain(self, name: str) -> str:
        from ..report.explain import Explanation, all_verdicts

        notes = self.notes
        precompiled = self._shared.precompiler().explain(self.target, self.qts, self.plan)
        verdicts = all_verdicts(notes, self.target.dialect)
        explanation = Explanation(self.plan, verdicts, precompiled, notes.batching, self.top)
        return explanation.text(f"automoc: target {name}")

    def wrapper_files(self, work: Compile | Extra) -> list[str]:
        """The files that this compile may write for itself."""
        if isinstance(work, Compile):
            return [*wrapper_files(self.target.units[work.unit], self.top)] if work.folds else []
        members = map(self.compile_of, work.members)
        paths = [path for member in members for path in self.wrapper_files(member)]
        return [*batch_wrapper_files(work), *paths] if work.members else []

    def sweep(self) -> None:
        """Deletes our files that are no longer planned, so that no compile finds an old one."""
        if self._read_files.is_lost:
            # Nothing says what these were made from, and this run may end before it makes them.
            for output in self._outputs_with_records():
                outputs.remove(output)
            self._read_files.save()
        runners = (self, *self.also_keep)
        name = f"swept {self.target.key}"
        outline = digest(repr([runner._outline() for runner in runners]), 16).encode()
        if self._shared.store.get(name) != outline:
            outputs.sweep(
                self.target.folder, {path for one in runners for path in one._own_files()}
            )
            self._shared.folders.sweep(self.target, self._shared_folders)
            self._shared.store.put(name, outline)

    def _outputs_with_records(self) -> list[str]:
        """But not those that another target has just made, for an object that both link."""
        jobs = [job for job in self.plan.jobs if GENERATORS[job.generator].reads_unforeseen]
        return [job.outputs[0] for job in jobs if job.outputs[0] not in self._shared.made]

    def _outline(self) -> tuple[object, ...]:
        job_outputs = [job.outputs for job in self.plan.jobs]
        return self.target.folder, job_outputs, [*self._compiles], self._shared_folders

    def _own_files(self) -> list[str]:
        paths = [output for job in self.plan.jobs for output in job.outputs]
        works: list[Compile | Extra] = [*self.plan.compiles, *self.plan.extras]
        return paths + [path for work in works for path in self.wrapper_files(work)]

    def _sign_config(self, index: int) -> str:
        """Qt's version counts, since no host watches Qt's headers for an upgrade."""
        qt = self.qts[index]
        text = f"automoc {OUTPUT_FORMAT}, Qt {dotted(qt.version) if qt else 'none'}"
        if header := self.target.configs[index].prefix_header:
            text += f", after {portable(header, self.top)}"
        return text

    def _precompiled(self, index: int, work: Compile | Extra, shell: Shell) -> Header | None:
        """The precompiled header for a compile that is about to run. It is made now if need be."""
        config = self.target.configs[index]
        qt = self.qts[index]
        if config.prefix_header:
            files = self.plan.prefix_files[index]
            return self._shared.precompiler().users_header(config, files, shell)
        if not config.settings[PCH] or not qt:
            return None
        precompiler = self._shared.precompiler()
        if isinstance(work, Extra):
            is_moc_output = work.parts and config.settings.has_batches
            return precompiler.widest_header(config, qt, shell) if is_moc_output else None
        if work.takes_any_header:
            return precompiler.widest_header(config, qt, shell)
        return precompiler.qt_header(config, qt, self.target.units[work.unit].source, shell)

    def _facts(self, path: str) -> Facts:
        from ..scan.lexer import lex

        # Planning has read the original of a file that SCons copies into the build folder.
        dialect = self.target.dialect
        known = self._shared.cache.facts
        original = self.target.trees.in_source_tree(path)
        return (
            known.get((path, dialect))
            or known.get((original, dialect))
            or lex(read_file(path), dialect)
        )

    def _tool(self, job: Job) -> SignedTool:
        key = job.generator, job.config
        if key not in self._tools:
            generator = GENERATORS[job.generator]
            qt = self.qts[job.config]
            try:
                self._tools[key] = self._shared.toolbox.find(generator, self.target, job.config, qt)
            except AutomocError as failure:
                raise self._at_input(failure, job) from None
        return self._tools[key]

    def _at_input(self, failure: AutomocError, job: Job) -> AutomocError:
        if not job.inputs:
            return failure
        verdicts = [verdict for verdict in self.notes.verdicts if verdict.path == job.inputs[0]]
        lines = [line for verdict in verdicts for _, line in verdict.classes]
        return failure.at(job.inputs[0], min(lines, default=1))
