"""Files whose text is in the plan, such as the aggregate of moc outputs, and plain copies."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from ..base.files import read_file
from ..model.plan import Job
from .interface import Generator

if TYPE_CHECKING:
    from ..jobs.job_run import JobRun


class Text(Generator):
    name = "text"

    def make(self, job: Job, run: JobRun) -> None:
        run.write(job.outputs[0], os.fsencode(job.params[0]))


class Copy(Generator):
    name = "copy"

    def make(self, job: Job, run: JobRun) -> None:
        run.write(job.outputs[0], read_file(job.inputs[0]))
