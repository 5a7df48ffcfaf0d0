"""moc, and the compiler's predefines that it needs. The package `moc` decides which files get it."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..base.diagnostics import AutomocError, error
from ..base.files import file_stamp, read_output
from ..base.names import LISTED_HEADER_SUFFIXES, SOURCE_SUFFIXES, portable
from ..moc import settings
from ..model.plan import Job
from ..model.settings import COMMAND_LENGTH
from ..model.target import Config
from ..qt.executables import Program
from ..qt.headers import installed_prefixes
from .interface import Generator, Planning

if TYPE_CHECKING:
    from .job_run import JobRun

_STRING = re.compile(rb'(?m)^[ \t]*(?:#|//|\*\*).*|"((?:\\.|[^"\\\n])*)"')


class Moc(Generator):
    name = "moc"
    suffixes = LISTED_HEADER_SUFFIXES
    fixes = (
        (
            "not supported for nested classes",
            "Move the class out of the one around it, or remove its Qt macro.",
        ),
        (
            "Template classes not supported",
            "Move the Qt macro, signals and slots to a base class that is no template.",
        ),
    )
    options, depends = settings.OPTIONS, settings.DEPENDS
    program = Program("moc", settings.EXECUTABLE)
    output_pattern, builder = "moc_{stem}.cpp", "QtMoc"
    settings = (
        settings.ENABLED,
        settings.MODE,
        settings.COMPILE,
        settings.NO_FOLD,
        settings.PREDEFINES,
        settings.SKIP,
    )

    def plan(self, planning: Planning) -> None:
        planning.classes.place_all()
        for _, path, output in planning.named(self):
            planning.builder.add(
                planning.classes.jobs.job(0, path, output, bare=path.endswith(SOURCE_SUFFIXES))
            )

    def signature(self, config: Config, top: str) -> Sequence[object]:
        flags = config.flags
        return (
            flags.family,
            flags.macros,
            flags.frameworks,
            [portable(folder, top) for folder in flags.includes],
        )

    def make(self, job: Job, run: JobRun) -> None:
        from ..moc.job_builder import MocParams  # noqa: PLC0415
        from ..moc.output_check import check_output  # noqa: PLC0415

        params, path = MocParams(*job.params), job.inputs[0]
        content = self.run_moc(job, run)
        check_output(path, run.facts(path), content, run.tool.version)
        if params.old_output:
            _check_old_output(os.path.join(run.top, params.old_output), content, run.spell(path))
        content = run.tidy(content)
        if guard := params.guard.encode():
            content = b"#ifndef %b\n#define %b\n%b#endif\n" % (guard, guard, content)
        run.write(job.outputs[0], content)
        for suffix, option in ((".json", "--output-json"), (".d", "--output-dep-file")):
            if option in run.options and os.path.exists(run.scratch(suffix)):
                os.replace(run.scratch(suffix), job.outputs[0] + suffix)

    def run_moc(self, job: Job, run: JobRun, *more: str) -> bytes:
        from ..moc.job_builder import MocParams  # noqa: PLC0415
        from ..moc.predefs import compiler_folders  # noqa: PLC0415

        system = (
            compiler_folders(job.depends[0], run.top) if MocParams(*job.params).has_predefs else []
        )
        system = [folder for folder in system if folder not in run.config.flags.includes]
        try:
            _call(run, [*_arguments(job, run, system), *more])
        except AutomocError as failure:
            cause = failure.diagnostics[0]
            if not cause.path.startswith(tuple(os.path.join(folder, "") for folder in system)):
                raise
            _call(run, [*_arguments(job, run, []), *more])
            run.remarks.append(
                f"{run.spell(job.inputs[0])}:1: warning: moc cannot parse {cause.path}:{cause.line}, so it ran "
                "without the system's headers\n    Put the include that leads there under #ifndef Q_MOC_RUN."
            )
        installed = installed_prefixes(run.config.flags, run.qt.headers if run.qt else "")
        installed += tuple(os.path.join(folder, "") for folder in system)
        run.note_read_files(".d", installed)
        return read_output(run.scratch()) or b""


class Predefs(Generator):
    name = "predefs"

    def signature(self, config: Config, top: str) -> Sequence[object]:
        return [*map(file_stamp, config.flags.programs)]

    def make(self, job: Job, run: JobRun) -> None:
        from ..moc.predefs import ask_compiler  # noqa: PLC0415

        output = job.outputs[0]
        run.write(
            output,
            ask_compiler(
                run.config.flags, output, run.top, run.environ, lambda c: run.start(c, run.cwd)
            ),
        )


def _arguments(job: Job, run: JobRun, system: list[str]) -> list[str]:
    """Only an allow-list of the compile's flags is passed: moc takes -fPIC and -pthread for options of its own."""
    from ..moc.job_builder import MocParams  # noqa: PLC0415

    params, flags, version = MocParams(*job.params), run.config.flags, run.tool.version
    arguments = ["-nn", *flags.macros]
    arguments += (f"-I{run.spell(folder)}" for folder in (*flags.includes, *params.folders))
    arguments += (f"-F{folder}" for folder in flags.frameworks)
    includes_files = version >= (5, 8)
    if flags.platform == "windows" and not (params.has_predefs and includes_files):
        arguments.append("-DWIN32")
    if includes_files:
        for path in (*job.depends[: params.has_predefs], *params.forced):
            arguments += ["--include", os.path.join(run.top, path)]
        arguments += ["--compiler-flavor=msvc"] if flags.family == "msvc" else []
    if not params.include:
        arguments.append("-i")
    elif not any(option.startswith(("-f", "-p")) or option == "-i" for option in run.options):
        arguments.append("-f" + params.include)
    if version >= (5, 15):
        arguments.append("--output-dep-file")
    arguments += [*run.options, *(f"-I{run.spell(folder)}" for folder in system)]
    (
        run.scratch(".d"),
        run.scratch(".json"),
    )  # moc adds these suffixes by itself, and they must not be left behind
    return [*arguments, "-o", run.spell(run.scratch()), run.spell(job.inputs[0])]


def _call(run: JobRun, arguments: list[str]) -> None:
    if (
        sum(len(os.fsencode(word)) + 3 for word in (run.tool.path, *arguments))
        > run.config.settings[COMMAND_LENGTH]
    ):
        from ..base.process import encode_argument  # noqa: PLC0415

        arguments = [
            "@"
            + run.write_scratch(
                ".rsp", b"".join(encode_argument(word) + b"\n" for word in arguments)
            )
        ]
    run.call(arguments)


def _check_old_output(old: str, content: bytes, source: str) -> None:
    """The names in the meta-object are compared, since the code around them differs with moc's version and flags."""

    def names(code: bytes) -> set[bytes]:
        return {
            name for text in _STRING.findall(code) for name in re.findall(rb"[A-Za-z_]\w*", text)
        }

    if names(read_output(old) or b"") != names(content):
        raise error(
            f"this old moc output no longer matches {source}\nDelete it, and automoc will make its own.",
            old,
        )
