"""lrelease: a listed `x.ts` gives `x.qm`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..model.plan import Job
from ..model.settings import executable_setting, options_setting
from ..qt.executables import Program
from .interface import Generator

if TYPE_CHECKING:
    from ..jobs.job_run import JobRun

PACKAGES = "qttools5-dev-tools (Qt 5) or qt6-l10n-tools (Qt 6)"


class Lrelease(Generator):
    name = "lrelease"
    suffixes = (".ts",)
    options = options_setting("AUTOLRELEASE_OPTIONS")
    program = Program(
        "lrelease",
        executable_setting("AUTOLRELEASE_EXECUTABLE"),
        PACKAGES,
        version_flag="-version",
        any_version=True,  # the .qm format is the same in Qt 4, 5 and 6
    )
    output_pattern = "{stem}.qm"
    named_when_listed = True
    builder = "QtTranslation"

    def command(self, job: Job, run: JobRun) -> list[str]:
        return ["-silent", *run.options, "-qm", run.spell(run.scratch()), run.spell(job.inputs[0])]
