"""Makes one generated file. Hosts call this from their worker threads."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from ..base import outputs
from ..base.diagnostics import AutomocError, Diagnostic, error
from ..base.files import read_file
from ..base.outputs import MARK, include_name, scratch
from ..base.process import qt_environ, run
from ..generators.commands import moc_arguments, path_argument, rcc_arguments
from ..moc.output_check import check_output
from ..moc.predefs import compiler_predefines
from ..model.plan import Job
from ..model.target import Config
from ..qt.executables import Tool
from ..scan.facts import Facts
from ..scan.qt_xml import relocated_resources

_TIME_OR_PATH = re.compile(rb"(?m)^(?:\*\* Created: .*|  // (?:/|[A-Za-z]:/).*)\r?\n")
_LOCATED = re.compile(r"(?m)^(.+?):(\d+):(?:\d+:)? (?:[Ee]rror: )?(?![Ww]arning|[Nn]ote)(.*)")


class Context(NamedTuple):
    config: Config
    tool: Tool
    environ: Mapping[str, str]
    top: str
    cwd: str  # the compiler's
    facts: Callable[[str], Facts]
    trace: Callable[[Sequence[str]], None]  # is told each command


def make(job: Job, context: Context) -> str:
    """Returns the tool's warnings. After an error the output is gone: an old one must not pass for good."""
    try:
        try:
            content, remarks = _MAKERS[job.tool](job, context)
            outputs.write(job.output, content if job.tool == "lrelease" else MARK + content)
        except AutomocError:
            outputs.remove(job.output)
            raise
    except OSError as reason:
        raise outputs.unwritable(reason, job.output) from None
    return remarks


def run_tool(job: Job, context: Context, arguments: Sequence[str], source: str = "") -> tuple[bytes, str]:
    """Runs the job's tool into a scratch file, and returns the content and the tool's remarks."""
    top = context.top
    with scratch(job.output) as temporary, scratch(job.output, ".rsp") as response:
        arguments = [
            *arguments,
            "-qm" if job.tool == "lrelease" else "-o",
            temporary,
            path_argument(source or job.input, top),
        ]
        length = sum(len(os.fsencode(word)) + 3 for word in (context.tool.path, *arguments))
        if job.tool == "moc" and length > context.config.settings.autogen_command_line_length_max:
            with open(response, "wb") as file:
                file.writelines(os.fsencode(word) + b"\n" for word in arguments)
            arguments = ["@" + response]
        environ = qt_environ(context.environ)
        environ.setdefault("SOURCE_DATE_EPOCH", "1")  # for the formats of rcc that hold file times
        context.trace([context.tool.path, *arguments])
        result = run([context.tool.path, *arguments], environ, top)
        content = read_output(temporary)
        for extra in (".json", ".d"):  # from --output-json and --output-dep-file
            if os.path.exists(temporary + extra):
                os.replace(temporary + extra, job.output + extra)
    if result.status or (content is None and job.tool != "moc"):
        raise _failure(job, result.status, result.text, top)
    return content or b"", result.text


def read_output(path: str) -> bytes | None:
    try:
        with open(path, "rb") as file:
            return file.read()
    except FileNotFoundError:
        return None


def _failure(job: Job, status: int, text: str, top: str) -> AutomocError:
    located = _LOCATED.search(text)
    if located and os.path.isfile(path := os.path.normpath(os.path.join(top, located[1]))):
        rest = (text[: located.start()] + text[located.end() :]).strip()
        return AutomocError(Diagnostic(path, int(located[2]), f"{job.tool}: {located[3]}\n{rest}".strip()))
    line = re.search(r"\b[Ll]ine:? (\d+)", text)
    ending = f"was killed by signal {-status}" if status < 0 else f"failed with exit status {status}"
    return error(f"{job.tool} {ending}\n{text}".strip(), job.input, int(line[1]) if line else 1)


def _moc(job: Job, context: Context) -> tuple[bytes, str]:
    version = context.tool.version
    content, remarks = run_tool(job, context, moc_arguments(job, context.config, version, context.top))
    check_output(job.input, context.facts(job.input), content, version)
    content = _TIME_OR_PATH.sub(b"", content)
    if guard := job.detail[1].encode():
        content = b"#ifndef %b\n#define %b\n%b#endif\n" % (guard, guard, content)
    return content, remarks


def _uic(job: Job, context: Context) -> tuple[bytes, str]:
    content, remarks = run_tool(job, context, context.config.settings.autouic_options)
    return _TIME_OR_PATH.sub(b"", content), remarks


def _rcc(job: Job, context: Context) -> tuple[bytes, str]:
    arguments = rcc_arguments(job, context.config, context.tool.version)
    with scratch(job.output, ".qrc") as copy:
        if moved := {entry: os.path.join(context.top, path) for entry, path in zip(job.detail[1::2], job.detail[2::2])}:
            with open(copy, "w", encoding="utf-8", errors="surrogateescape") as file:
                file.write(relocated_resources(read_file(job.input), job.input, moved))
        content, remarks = run_tool(job, context, arguments, copy if moved else "")
    return _TIME_OR_PATH.sub(b"", content), remarks


def _lrelease(job: Job, context: Context) -> tuple[bytes, str]:
    return run_tool(job, context, ["-silent"])


def _predefs(job: Job, context: Context) -> tuple[bytes, str]:
    return compiler_predefines(context.config.flags, job.output, context.environ, context.cwd), ""


def _aggregate(job: Job, context: Context) -> tuple[bytes, str]:
    names = (include_name(os.path.join(context.top, path), job.output) for path in job.detail)
    return os.fsencode("".join(f"#include {name}\n" for name in names)), ""


_MAKERS = {"moc": _moc, "uic": _uic, "rcc": _rcc, "lrelease": _lrelease, "predefs": _predefs, "aggregate": _aggregate}
