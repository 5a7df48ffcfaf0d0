"""What a generator is. To add one, write its module and put it into the list in `registry`.

An idle build imports every generator, so they import the scanner and the planner only inside their methods.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ..base.names import stem
from ..model.plan import Export, Job, Notes
from ..model.settings import Setting
from ..model.target import Config, NamedOutput, Target
from ..qt.executables import Program

if TYPE_CHECKING:
    from ..moc.placement import Placement
    from ..scan.facts import Include
    from ..scan.plan_builder import PlanBuilder
    from ..scan.reachability import GeneratedHeader, Reachability
    from .job_run import JobRun


class Planning(NamedTuple):
    """What a generator plans with."""

    reach: Reachability  # the target, its files and what they include; it also takes messages
    builder: PlanBuilder  # takes the jobs, and holds those of earlier generators
    classes: Placement  # knows the classes with a Qt macro
    imports: Sequence[Export]  # of the targets that this one links

    def named(self, generator: Generator) -> list[NamedOutput]:
        return [each for each in self.reach.target.named if each.generator == generator.name]


class Generator:
    name = ""  # in jobs and in the log
    suffixes: tuple[str, ...] = ()  # of the files that it takes from a source list, in lower case
    fixes: tuple[
        tuple[str, str], ...
    ] = ()  # words in an error of the program, and the fix that it leaves out
    settings: tuple[Setting[Any], ...] = ()
    options: Setting[tuple[str, ...]] | None = None  # more arguments for its program
    depends: Setting[tuple[str, ...]] | None = (
        None  # more files for all its jobs; a host may also take other nodes
    )
    program: Program | None = None
    output_pattern = ""  # the usual name of a file's output; {stem} and {name} are the file's
    named_when_listed = (
        False  # a listed file's output is declared at once, so that scripts can use it
    )
    builder = ""  # the name under which a script can run it on one file
    goal = ""  # the name of a goal that runs only when asked for

    @property
    def log_variable(self) -> str:
        """SCons's variable for its line in the log."""
        return f"AUTO{self.name.upper()}COMSTR" if self.program else "AUTOGENCOMSTR"

    def output_name(self, source: str) -> str:
        return self.output_pattern.format(stem=stem(source), name=os.path.basename(source))

    def find_header(
        self, reach: Reachability, config: int, includer: str, include: Include
    ) -> GeneratedHeader | None:
        """Is asked about each include that names no file. Those that it answers are then in `builder.headers`."""
        return None

    def exports(self, target: Target) -> tuple[Export, ...]:
        """For the plans of the targets that link this one. It must not read a file."""
        return ()

    def plan(self, planning: Planning) -> None:
        """Adds jobs. Reading a file that the build has yet to make is fine: the target is then planned again."""

    def signature(self, config: Config, top: str) -> Sequence[object]:
        """What its outputs depend on besides its program, its options and each job's files and params."""
        return ()

    def command(self, job: Job, run: JobRun) -> list[str]:
        """The program's arguments, with `run.scratch` in place of the outputs."""
        raise NotImplementedError

    def finish(self, job: Job, run: JobRun, content: bytes) -> bytes:
        """Checks and amends what the program wrote."""
        return content

    def make(self, job: Job, run: JobRun) -> None:
        """Writes the outputs. Only a generator that is more than one run of its program replaces this."""
        run.call(self.command(job, run))
        run.write(job.outputs[0], self.finish(job, run, run.result()))

    def goal_jobs(self, targets: Sequence[tuple[Target, Notes]]) -> list[tuple[Target, Job]]:
        """The work of its goal. These jobs have no outputs in the host's graph."""
        return []


def path_argument(path: str, cwd: str) -> str:
    """A path as a program's argument: short inside the project, and never taken for an option."""
    text = path.removeprefix(os.path.join(cwd, "")) if cwd and path != cwd else "." if cwd else path
    return os.path.join(".", text) if text.startswith(("-", "@", " ")) else text


def option_values(options: Sequence[str], *names: str) -> tuple[str, ...]:
    """The values of a tool's option, which Qt's tools take with one dash or two, and after a space or `=`."""
    values = []
    for option, following in zip(options, (*options[1:], "")):
        name, _, joined = option.lstrip("-").partition("=")
        if name in names and option.startswith("-"):
            values.append(joined or following)
    return tuple(filter(None, values))


Log = Callable[[Sequence[str], str], None]  # is told each command, and the folder that it runs in
