"""Runs moc for automoc4. Only this file uses the packages `generators`, `jobs` and `moc`."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from ..base import outputs
from ..base.diagnostics import AutomocError, Diagnostic, error
from ..base.files import MemoryStore
from ..generators.moc import Moc
from ..jobs.job_run import JobRun, Setup
from ..moc.params import MocParams
from ..model.compiler_flags import Flags
from ..model.plan import Job
from ..model.settings import Settings
from ..model.target import Config
from ..qt.executables import Program, Tools
from ..qt.headers import Qt
from .scanner import Scanner
from .selection import SOURCE_SUFFIXES

# Where the definition of a class's meta-object starts, or that of a member function.
_DEFINITION = re.compile(
    rb"(?m)^(\w+ )?(?=const QMetaObject\w* \S+::staticMetaObject\w* =)"
    rb"|^(?!static |template|inline |constexpr |struct )(?=\w[^\n;=]*::\w+\(.*\r?\n\{)"
)
_IF_WEAK_WORKS = b"\n#if defined(__GNUC__) && !defined(_WIN32)\n%b\n#endif\n"
_PLUGIN = re.compile(rb"(?m)^(?=QT_MOC_EXPORT_PLUGIN)")
_PLUGIN_FUNCTIONS = (
    b"qt_plugin_instance",
    b"qt_plugin_query_metadata",
    b"qt_plugin_query_metadata_v2",
)


class MocTask(NamedTuple):
    """One output to make."""

    name: str  # its path from the build folder
    input: str
    output: str
    depends: tuple[str, ...]
    is_weak: bool  # it gives way to another moc output for the same header


class Progress(NamedTuple):
    """Whom to tell what happens. Several threads call these."""

    task: Callable[[MocTask], None]
    command: Callable[[Sequence[str]], None]
    remark: Callable[[str], None]


class MocRuns:
    """Runs one moc, with one set of flags."""

    def __init__(self, moc: str, flags: Flags, qt: Qt | None, scanner: Scanner) -> None:
        tool = Tools(MemoryStore()).probe(Program("moc"), moc, os.environ)
        if tool is None:
            raise error(
                f"cannot start {moc}\nSet QT_MOC_EXECUTABLE to Qt's moc, and run CMake again."
            )
        config = Config(flags, Settings(), "")
        self._setup = Setup(config, qt, tool, os.environ, "", "", scanner.facts, under_make=True)

    def run_all(self, tasks: Sequence[MocTask], progress: Progress) -> None:
        """As in the original, the others still run after one has failed."""
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            results = list(pool.map(lambda task: self._run(task, progress), tasks))
        if failures := [failure for result in results for failure in result]:
            raise AutomocError(*failures)

    def _run(self, task: MocTask, progress: Progress) -> Sequence[Diagnostic]:
        progress.task(task)
        include = ""
        if not task.input.endswith(SOURCE_SUFFIXES):
            include = outputs.include_name(task.input, task.output).strip('"')
        params = tuple(MocParams(include))
        job = Job("moc", (task.input,), (task.output,), task.depends, params=params)
        generator = _WeakMoc() if task.is_weak else _LenientMoc()
        try:
            run = generator.run(job, self._setup, lambda command, _: progress.command(command))
        except AutomocError as failure:
            return failure.diagnostics
        for remark in run.remarks:
            progress.remark(remark)
        return ()


class _LenientMoc(Moc):
    """Old projects have built for years despite moc's warnings, so here none is an error."""

    fixes = tuple(fix for fix in Moc.fixes if not fix.is_fatal)


class _WeakMoc(_LenientMoc):
    def finish(self, _job: Job, _run: JobRun, content: bytes) -> bytes:
        return weakened(content)


def weakened(code: bytes) -> bytes:
    """moc's output, with each definition that the linker sees marked as weak."""
    code = _DEFINITION.sub(rb"\1" + _IF_WEAK_WORKS % b"__attribute__((weak))", code)
    pragmas = b"\n".join(b"#pragma weak " + name for name in _PLUGIN_FUNCTIONS)
    return _PLUGIN.sub(_IF_WEAK_WORKS % pragmas, code)
