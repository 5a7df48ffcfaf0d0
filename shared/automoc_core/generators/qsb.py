"""qsb: a listed shader `x.frag` gives `x.frag.qsb`, which a .qrc can name."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from ..base.files import as_utf8, read_file
from ..base.names import suffix_of
from ..model.compiler_flags import Flags
from ..model.plan import Job
from ..model.settings import executable_setting, options_setting
from ..qt.executables import Program
from .interface import Generator, has_option

if TYPE_CHECKING:
    from ..jobs.job_run import JobRun
    from ..planning.planning import Planning

# The languages that CMake's qt_add_shaders chooses. Its versions of GLSL have no compute shaders.
_LANGUAGES = {"glsl": "100es,120,150", "hlsl": "50", "msl": "12"}
_FOR_COMPUTE = {**_LANGUAGES, "glsl": "310es,430"}


class Qsb(Generator):
    name = "qsb"
    suffixes = (".vert", ".frag", ".comp")
    options = options_setting("AUTOQSB_OPTIONS")
    program = Program(
        "qsb", executable_setting("AUTOQSB_EXECUTABLE"), "qt6-shader-baker (Qt 6 only)"
    )
    output_pattern = "{name}.qsb"
    named_when_listed = True

    def plan(self, planning: Planning) -> None:
        from ..scan.include_graph import IncludeGraph

        for named in planning.named(self.name):
            graph = IncludeGraph(planning.files, Flags(), "", planning.top)
            shader, *included = graph.reach([named.input])
            planning.builder.add(Job(self.name, (shader,), (named.output,), tuple(included)))

    def command(self, job: Job, run: JobRun) -> list[str]:
        languages = _FOR_COMPUTE if suffix_of(job.inputs[0]) == ".comp" else _LANGUAGES
        arguments = []
        for language, versions in languages.items():
            if not has_option(run.options, language, "qt6"):
                arguments += [f"--{language}", versions]
        shader = run.spell(_without_byte_order_marks(job, run))
        return [*arguments, *run.options, "-o", run.spell(run.scratch()), shader]


def _without_byte_order_marks(job: Job, run: JobRun) -> str:
    """The shader, or else a clean copy of it among copies of all that it includes."""
    contents = {path: read_file(path) for path in (*job.inputs, *job.depends)}
    if all(data == as_utf8(data) for data in contents.values()):
        return job.inputs[0]
    root = os.path.commonpath([*map(os.path.dirname, contents)])
    copies = [
        run.copy_of(path, as_utf8(data), os.path.relpath(path, root))
        for path, data in contents.items()
    ]
    return copies[0]
