"""What a generator is. To add one, write its module and put it into the list in `registry`.

An idle build imports every generator, so they import the scanner and the planner only inside their
methods.
"""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ..base.names import stem
from ..jobs.tool_messages import Fix
from ..model.plan import Export, Job, Notes
from ..model.settings import Setting, Settings
from ..model.target import Config, Target
from ..qt.executables import Program
from ..qt.headers import Qt

if TYPE_CHECKING:
    from ..jobs.job_run import JobRun, Log, Setup
    from ..planning.inputs import Inputs
    from ..planning.plan_builder import IncludedHeader
    from ..planning.planning import Planning
    from ..planning.reachability import GeneratedHeader
    from ..scan.facts import Include


class PlannedTarget(NamedTuple):
    """A target, as a goal sees it."""

    target: Target
    qts: Sequence[Qt | None]
    notes: Notes
    linked: Sequence[str]  # the keys of the targets that it links


class Generator:
    name = ""  # in jobs and in the log
    suffixes: tuple[str, ...] = ()  # of the files that it takes from a source list, in lower case
    program: Program | None = None
    fixes: tuple[Fix, ...] = ()
    reads_unforeseen = False  # its runs tell which further files they have read

    settings: tuple[Setting[Any], ...] = ()
    options: Setting[tuple[str, ...]] | None = None  # more arguments for its program
    file_options: tuple[str, ...] = ()  # the options, without dashes, whose values are inputs
    depends: Setting[tuple[str, ...]] | None = None  # more files or nodes for all its jobs

    header_pattern: re.Pattern[str] | None = None  # the names of the headers that it can make
    banner = b""  # words at the top of such a header, by which an old one is known
    output_pattern = ""  # the usual name of a file's output; {stem} and {name} are the file's
    named_when_listed = False  # a listed file's output is declared at once, for scripts to use
    builder = ""  # the name under which a script can run it on one file
    goal = ""  # the name of a goal that runs only when asked for

    @property
    def log_variable(self) -> str:
        """SCons's variable for its line in the log."""
        return f"AUTO{self.name.upper()}COMSTR" if self.program else "AUTOGENCOMSTR"

    def output_name(self, source: str) -> str:
        return self.output_pattern.format(stem=stem(source), name=os.path.basename(source))

    def options_in(self, config: Config) -> tuple[str, ...]:
        return config.settings[self.options] if self.options else ()

    def exports(self, target: Target, top: str) -> Sequence[Export]:
        """For the plans of the targets that link this one. It must not read a file."""
        return ()

    def companions(self, values: Settings, folder: str) -> Sequence[str]:
        """Its outputs that are installed beside the library. Each is its job's only output."""
        return ()

    def find_header(
        self, inputs: Inputs, config: int, includer: str, include: Include
    ) -> GeneratedHeader | None:
        """Is asked about each include that fits `header_pattern` and names no file."""
        return None

    def plan(self, planning: Planning) -> None:
        """Adds jobs. It may read a file that is yet to be made: planning then starts anew."""
        for named in planning.named(self.name):
            planning.builder.add(Job(self.name, (named.input,), (named.output,)))

    def plan_header(self, planning: Planning, included: IncludedHeader) -> None:
        """Adds the job for a header from `find_header` that a compile includes."""
        header, output, config = included
        planning.builder.add(Job(self.name, (header.input,), (output,), (), config, header.params))

    def plan_old_header(
        self, planning: Planning, unit: int, path: str, header: GeneratedHeader
    ) -> None:
        """Deals with `path`, a file among the sources that stands in for `header`."""
        planning.messages.error(
            path,
            1,
            f"this is old {self.name} output, so edits to {planning.messages.show(header.input)} "
            "would not reach the program\nDelete it, and automoc will make its own.",
        )

    def signature(self, config: Config, top: str) -> Sequence[object]:
        """What its outputs depend on besides its program, its options and each job."""
        return ()

    def command(self, job: Job, run: JobRun) -> list[str]:
        """The program's arguments, with `run.scratch()` in place of the output."""
        raise NotImplementedError

    def finish(self, job: Job, run: JobRun, content: bytes) -> bytes:
        """Checks and amends what the program wrote."""
        return content

    def make(self, job: Job, run: JobRun) -> None:
        """Writes the outputs. Replace this if there is more to do than one run of the program."""
        run.call(self.command(job, run))
        run.write(job.outputs[0], self.finish(job, run, run.result()))

    def goal_jobs(self, planned: Sequence[PlannedTarget]) -> list[tuple[Target, Job]]:
        """The work of its goal. These jobs have no outputs in the host's graph."""
        return []

    def run(self, job: Job, setup: Setup, log: Log) -> JobRun:
        """Carries out a job. The result has the tool's warnings, and the files that it has read."""
        from ..jobs.job_run import JobRun

        run = JobRun(job, setup, log, self.options_in(setup.config), self.fixes)
        with run.running():
            self.make(job, run)
        return run


def option_values(options: Sequence[str], *names: str) -> tuple[str, ...]:
    """The values of an option. Qt's tools take one dash or two, and a space or `=` after it."""
    values = []
    for option, following in zip(options, (*options[1:], "")):
        name, _, joined = option.lstrip("-").partition("=")
        if name in names and option.startswith("-"):
            values.append(joined or following)
    return tuple(filter(None, values))


def has_option(options: Sequence[str], *names: str) -> bool:
    given = (option.lstrip("-").partition("=")[0] for option in options if option.startswith("-"))
    return not set(names).isdisjoint(given)
