"""moc's description of a file's classes, as the JSON that qmltyperegistrar reads."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...base.diagnostics import AutomocError, error
from ...base.files import read_output
from ...model.plan import Job
from ..moc import MocProgram

if TYPE_CHECKING:
    from ...jobs.job_run import JobRun


class ClassInfo(MocProgram):
    """Its params are a moc job's, and then whether the file is one of the module's own."""

    name = "classinfo"

    def make(self, job: Job, run: JobRun) -> None:
        from ...moc.invocation import Invocation

        *moc_params, is_own = job.params
        content = b""
        try:
            moc = Invocation(job._replace(params=tuple(moc_params)), run)
            moc.call("--output-json")
            content = read_output(moc.output + ".json") or b""
        except AutomocError:
            if is_own:  # the registration can do without the other headers
                raise
        if is_own and b'"QML.Element"' not in content and moc.facts.qml_line:
            raise error(
                "moc did not see this macro, so QML would not know the class\n"
                "Include <QtQml/qqml.h> in this file.",
                job.inputs[0],
                moc.facts.qml_line,
            )
        run.remarks.clear()  # the file's usual moc run shows them
        run.write(job.outputs[0], content)
