"""rcc: a listed `.qrc`, and the files of AUTORCC_FILES, are compiled and linked."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...base import outputs
from ...base.diagnostics import error
from ...base.files import content_digest, file_stamp
from ...base.names import digest, identifier, portable
from ...model.plan import Export, Job
from ...model.settings import executable_setting, options_setting
from ...model.target import Target
from ...qt.executables import Program
from ..anchors import anchor_code
from ..interface import Generator, has_option, option_values
from .resources import ENABLED, FILES, RccParams, anchor_of, files_output, listed_outputs

if TYPE_CHECKING:
    from ...jobs.job_run import JobRun
    from ...planning.planning import Planning

_BIG = 256 << 10  # bytes; above this, the array that rcc writes takes the compiler about a second
_QML_SUFFIXES = (".qml", ".js", ".mjs")


class Rcc(Generator):
    name = "rcc"
    suffixes = (".qrc",)
    settings = (ENABLED, FILES)
    options = options_setting("AUTORCC_OPTIONS")
    program = Program("rcc", executable_setting("AUTORCC_EXECUTABLE"))
    output_pattern = "qrc_{stem}.cpp"
    builder = "QtResource"

    def exports(self, target: Target, top: str) -> Sequence[Export]:
        sources = list(listed_outputs(target, top).values())
        if target.settings[FILES]:
            sources.append(files_output(target))
        if by_script := {
            named.output for named in target.by_script if named.generator == self.name
        }:
            sources += (unit.source for unit in target.units if unit.source in by_script)
        return [Export(anchor_of(source, top), self.name, "", target.name) for source in sources]

    def plan(self, planning: Planning) -> None:
        from .planning import plan_resources

        plan_resources(planning)

    def command(self, job: Job, run: JobRun) -> list[str]:
        from ...scan.qt_xml import resource_file

        params = RccParams(*job.params)
        qrc = job.inputs[0]
        if params.entries:
            text = resource_file(
                (dict(group), dict(own), os.path.join(run.top, path))
                for group, own, path in params.entries
            )
            qrc = run.write_scratch("files.qrc", text.encode("utf-8", "surrogateescape"))
        name = [] if has_option(run.options, "name") else ["-name", params.name]
        files = ["-o", run.spell(run.scratch()), run.spell(qrc)]
        return [*name, *_format_options(job, run), *run.options, *files]

    def make(self, job: Job, run: JobRun) -> None:
        from .code import from_binary, with_own_entry_points

        params = RccParams(*job.params)
        output = job.outputs[0]
        is_binary = has_option(run.options, "binary")
        if is_binary and outputs.takes_mark(output):
            raise error(
                "with the option --binary, rcc makes no C++, so this cannot be linked\n"
                "Drop the option, or name an output such as theme.rcc with QtResource.",
                job.inputs[0],
            )
        is_big = not is_binary and _is_big(job, run)
        arguments = self.command(job, run)
        time = _file_time(job, run)
        run.call(
            ["--binary", *arguments] if is_big else arguments,
            SOURCE_DATE_EPOCH=time,
            QT_RCC_SOURCE_DATE_OVERRIDE=time,
        )
        content = run.result()
        if is_big:
            given_names = option_values(run.options, "name")
            content = from_binary(
                content, identifier(given_names[0] if given_names else params.name)
            )
        elif is_binary or output.endswith(".py"):
            run.write(output, content)
            return
        else:
            content = with_own_entry_points(run.tidy(content), digest(portable(output, run.top)))
        run.write(output, content + anchor_code(anchor_of(output, run.top)).encode())


def _is_big(job: Job, run: JobRun) -> bool:
    """Whether the resource is compiled as one string literal. MSVC limits the length of those."""
    if run.config.flags.family != "gnu" or has_option(run.options, "pass", "g", "generator"):
        return False
    stamps = filter(None, map(file_stamp, (*job.inputs, *job.depends)))
    return sum(size for size, _ in stamps) > _BIG


def _qml_files(job: Job) -> list[str]:
    return [path for path in (*job.inputs, *job.depends) if path.lower().endswith(_QML_SUFFIXES)]


def _format_options(job: Job, run: JobRun) -> list[str]:
    """Format 1 has no file times. QML needs them for its disk cache, and so gets format 2."""
    version = run.tool.version
    wants_zstd = any("zstd" in option for option in run.options)
    if version < (5, 9) or wants_zstd or has_option(run.options, "format-version"):
        return []
    options = ["--format-version", "2" if _qml_files(job) else "1"]
    if version >= (5, 13) and not has_option(run.options, "compress-algo", "no-compress"):
        options += ["--compress-algo", "zlib"]  # zstd belongs to format 3, and not every Qt has it
    return options


def _file_time(job: Job, run: JobRun) -> str:
    """The time that rcc's formats 2 and 3 record for every file.

    QML's disk cache takes a file with the same time for the same file, so for QML the time follows
    the content.
    """
    if qml_files := _qml_files(job):
        return str(1 + int(digest("".join(map(content_digest, qml_files)), 7), 16))
    return run.environ.get("SOURCE_DATE_EPOCH", "1")
