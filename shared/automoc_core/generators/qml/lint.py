"""qmllint: the goal that checks the QML of every module."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from ...base.diagnostics import error
from ...base.names import is_under
from ...model.plan import Job
from ...model.settings import options_setting
from ...model.target import Target
from ...qt.executables import Program
from ...qt.headers import Qt
from ..interface import Generator, PlannedTarget
from .cache import resource_listing
from .module import PACKAGES, SUFFIXES, Module
from .settings import URI

if TYPE_CHECKING:
    from ...jobs.job_run import JobRun


class _Linted(NamedTuple):
    module: Module
    files: list[tuple[str, str]]  # the resource and the path of each QML file, script and qmldir


class Qmllint(Generator):
    """checks the QML of every module"""

    name = "qmllint"
    goal = "qmllint"
    options = options_setting("AUTOQMLLINT_OPTIONS")
    program = Program(name, packages=PACKAGES, version_flag="")

    def goal_jobs(self, planned: Sequence[PlannedTarget]) -> list[tuple[Target, Job]]:
        """One job checks all modules with the same Qt and options, so a fault hides no others."""
        modules = [one for one in planned if one.target.settings[URI] and any(one.qts[:1])]
        groups: dict[tuple[Qt | None, tuple[str, ...]], list[PlannedTarget]] = {}
        for one in modules:
            groups.setdefault((one.qts[0], self.options_in(one.target.configs[0])), []).append(one)
        jobs = []
        for (qt, _), group in groups.items():
            # A module may import one that it does not link, such as a plugin.
            visible = [_linted(one).module for one in modules if one.qts[0] == qt]
            depends = [module.qmldir_for_tools for module in visible]
            depends += (module.types_file for module in visible)
            linted = tuple(map(_linted, group))
            depends += (path for one in linted for _, path in one.files)
            job = Job(self.name, (), (), tuple(depends), params=(linted, tuple(visible)))
            jobs.append((group[0].target, job))
        return jobs

    def make(self, job: Job, run: JobRun) -> None:
        linted, visible = job.params
        failed = []
        for one in linted:
            command = [run.tool.path, *run.options, *_arguments(run, one, visible)]
            # Given several files, the tool reports faults in one that stem from the one before.
            for path in (path for resource, path in one.files if resource.endswith(".qml")):
                # It finds the file's place in the build folder only from an absolute path.
                result = run.start([*command, os.path.join(run.top, path)], run.top)
                if result.text:
                    run.remarks.append(result.text)
                if result.status and one.module.uri not in failed:
                    failed.append(one.module.uri)
        if failed:
            raise error("\n".join([f"qmllint found faults in {', '.join(failed)}", *run.remarks]))


def _linted(planned: PlannedTarget) -> _Linted:
    module = Module(planned.target.settings, planned.target.folder)
    files = []
    for entry in planned.notes.embedded:
        resource = entry.name.removeprefix(":")
        if resource.endswith("/qmldir") and is_under(entry.file, module.code_folder):
            # By this the tool learns that the folder's files see the module without an import.
            files.append((resource, module.qmldir_for_tools))
        elif resource.endswith((*SUFFIXES, "/qmldir")):
            files.append((resource, entry.file))
    return _Linted(module, files)


def _arguments(run: JobRun, linted: _Linted, visible: Sequence[Module]) -> list[str]:
    arguments = []
    for import_path in dict.fromkeys(module.import_path for module in (linted.module, *visible)):
        arguments += ["-I", run.spell(import_path)]
    if run.qt and run.qt.version >= (6, 3):
        arguments += ["-i", run.spell(linted.module.qmldir_for_tools)]
        arguments += ["--resource", resource_listing(run, linted.files)]
    return arguments
