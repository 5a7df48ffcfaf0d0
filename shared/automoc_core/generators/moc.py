"""moc, and the predefines that it needs. The package `moc` decides which files get it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..base.files import file_stamp
from ..base.names import LISTED_HEADER_SUFFIXES, SOURCE_SUFFIXES, portable
from ..jobs.tool_messages import Fix
from ..moc import settings as moc_settings
from ..moc.params import MocParams
from ..model.plan import Job
from ..model.target import Config
from ..qt.executables import Program
from .interface import Generator

if TYPE_CHECKING:
    from ..jobs.job_run import JobRun
    from ..planning.planning import Planning

_SIDE_FILES = {"--output-json": ".json", "--output-dep-file": ".d"}


class MocProgram(Generator):
    """What the generators that run moc have in common."""

    program = Program("moc", moc_settings.EXECUTABLE)
    options = moc_settings.OPTIONS
    depends = moc_settings.DEPENDS
    reads_unforeseen = True
    fixes: tuple[Fix, ...] = (
        Fix(
            "not supported for nested classes",
            "Move the class out of the one around it, or remove its Qt macro.",
        ),
        Fix(
            "Template classes not supported",
            "Move the Qt macro, signals and slots to a base class that is no template.",
        ),
        Fix(
            "Declaration will be ignored",
            "Correct that file, without which the plugin cannot be loaded.",
            is_fatal=True,
        ),
        Fix("The property will be invalid", "Give it READ or MEMBER.", is_fatal=True),
        Fix(
            "Ignoring as signal or slot",
            "Remove the class's name before that of the function.",
            is_fatal=True,
        ),
        Fix(
            "Failed to resolve include|Cannot open .* included by",
            "Correct the name. On Windows, moc can open only names of the system's code page.",
            is_fatal=True,
        ),
    )

    def signature(self, config: Config, top: str) -> Sequence[object]:
        flags = config.flags
        folders = [(given.option, portable(given.folder, top)) for given in flags.folder_options]
        includes = [portable(folder, top) for folder in flags.includes]
        return flags.family, flags.macros, flags.frameworks, includes, folders


class Moc(MocProgram):
    name = "moc"
    suffixes = LISTED_HEADER_SUFFIXES
    output_pattern = "moc_{stem}.cpp"
    builder = "QtMoc"
    settings = (
        moc_settings.ENABLED,
        moc_settings.MODE,
        moc_settings.COMPILE,
        moc_settings.NO_FOLD,
        moc_settings.PREDEFINES,
        moc_settings.SKIP,
    )

    def plan(self, planning: Planning) -> None:
        """Adds the outputs that a script has named. The planner has placed all others."""
        from ..moc.job_builder import JobBuilder

        for named in planning.named(self.name):
            bare = named.input.endswith(SOURCE_SUFFIXES)
            planning.builder.add(JobBuilder(planning).job(0, named.input, named.output, bare))

    def make(self, job: Job, run: JobRun) -> None:
        from ..moc.invocation import Invocation
        from ..moc.output_check import check_output

        moc = Invocation(job, run)
        content = moc.call()
        check_output(job.inputs[0], moc.facts, content, run.tool.version)
        content = self.finish(job, run, run.tidy(content))
        if guard := MocParams(*job.params).guard.encode():
            content = b"#ifndef %b\n#define %b\n%b#endif\n" % (guard, guard, content)
        run.write(job.outputs[0], content)
        for option, suffix in _SIDE_FILES.items():
            if option in run.options and os.path.exists(moc.output + suffix):
                os.replace(moc.output + suffix, job.outputs[0] + suffix)


class Predefs(Generator):
    name = "predefs"

    def signature(self, config: Config, top: str) -> Sequence[object]:
        return [*map(file_stamp, config.flags.programs)]

    def make(self, job: Job, run: JobRun) -> None:
        from ..moc.predefs import predefs_text

        run.write(job.outputs[0], predefs_text(run))
