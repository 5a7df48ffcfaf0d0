"""Stops the build when an old output among the sources no longer says what a fresh one says."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ..base.diagnostics import error
from ..base.files import read_output
from ..model.plan import Job
from .interface import Generator

if TYPE_CHECKING:
    from ..jobs.job_run import JobRun

# Comments and directives name the tool, the time and the folders, so they do not count.
_TOKEN = re.compile(rb'(?m)^[ \t]*#.*|//.*|/\*(?s:.*?)\*/|("(?:\\.|[^"\\\n])*"|\w+|\S)')


class Compare(Generator):
    """A job's input is the old output. It depends on the fresh one, and on their input."""

    name = "compare"

    def make(self, job: Job, run: JobRun) -> None:
        old = job.inputs[0]
        fresh, source = job.depends
        if _tokens(old) != _tokens(fresh):
            raise error(
                f"this old output no longer matches {run.spell(source)}\n"
                "Delete it, and automoc will make its own.",
                old,
            )
        run.write(job.outputs[0], b"")


def _tokens(path: str) -> list[bytes]:
    return list(filter(None, _TOKEN.findall(read_output(path) or b"")))
