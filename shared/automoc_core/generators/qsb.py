"""qsb: a listed shader `x.frag` gives `x.frag.qsb`, which a .qrc can name."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base.names import suffix_of
from ..model.compiler_flags import Flags
from ..model.plan import Job
from ..model.settings import executable_setting, options_setting
from ..qt.executables import Program
from .interface import Generator, Planning

if TYPE_CHECKING:
    from .job_run import JobRun

# The languages that CMake's qt_add_shaders chooses. Its versions of GLSL have no compute shaders.
_LANGUAGES = {"--glsl": "100es,120,150", "--hlsl": "50", "--msl": "12"}
_FOR_COMPUTE = {**_LANGUAGES, "--glsl": "310es,430"}


class Qsb(Generator):
    name = "qsb"
    suffixes = (".vert", ".frag", ".comp")
    options = options_setting("AUTOQSB_OPTIONS")
    program = Program(
        "qsb", executable_setting("AUTOQSB_EXECUTABLE"), "qt6-shader-baker (Qt 6 only)"
    )
    output_pattern, named_when_listed = "{name}.qsb", True

    def plan(self, planning: Planning) -> None:
        from ..scan.include_graph import IncludeGraph  # noqa: PLC0415

        files = planning.reach.files
        for _, shader, output in planning.named(self):
            included = IncludeGraph(files, Flags(), "", files.top).reach([shader])
            planning.builder.add(Job(self.name, (shader,), (output,), tuple(included)[1:]))

    def command(self, job: Job, run: JobRun) -> list[str]:
        shader, given = job.inputs[0], {option.partition("=")[0] for option in run.options}
        languages = (
            {} if "--qt6" in given else _FOR_COMPUTE if suffix_of(shader) == ".comp" else _LANGUAGES
        )
        defaults = [word for pair in languages.items() if pair[0] not in given for word in pair]
        return [*defaults, *run.options, "-o", run.spell(run.scratch()), run.spell(shader)]
