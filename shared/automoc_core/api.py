"""All that the SCons tool and the Waf tool use of the core. What an idle build does not need is imported late."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from .base.diagnostics import AutomocError, Diagnostic, error, render
from .base.files import MemoryStore, Pending, file_stamp, list_folder, unreadable
from .base.gc_pause import gc_paused
from .base.names import (
    FOLDER_SUFFIX,
    HEADER_SUFFIXES,
    PLAIN_SOURCE_SUFFIXES,
    SHARED_FOLDER,
    SOURCE_SUFFIXES,
    digest,
    flatten,
    include_folder,
    is_under,
    portable,
    relative,
    target_folder,
)
from .engine.output_names import OutputNames
from .engine.runner import Runner
from .engine.session import Session
from .engine.shared_objects import SharedObjects
from .generators.registry import (
    GENERATORS,
    GOALS,
    LISTED_SUFFIXES,
    SETTING_NAMES,
    SETTINGS,
    generator_for,
)
from .model.compiler_flags import (
    Flags,
    compile_arguments,
    forced_include,
    parse_flags,
    split_command,
)
from .model.plan import Compile, Extra, Job
from .model.setting_typos import TypoCheck
from .model.settings import BUILD_DIR, PCH, Resolve, Setting, Settings, read_values
from .model.target import Config, NamedOutput, Target, Unit
from .qt import api as qt

if TYPE_CHECKING:
    from .engine.host import Outcome, Shell

__all__ = [
    "BUILD_DIR",
    "FOLDER_SUFFIX",
    "GENERATORS",
    "GOALS",
    "HEADER_SUFFIXES",
    "LISTED_SUFFIXES",
    "PCH",
    "PLAIN_SOURCE_SUFFIXES",
    "SETTING_NAMES",
    "SHARED_FOLDER",
    "SOURCE_SUFFIXES",
    "AutomocError",
    "Compile",
    "Config",
    "Diagnostic",
    "Extra",
    "Flags",
    "Job",
    "MemoryStore",
    "NamedOutput",
    "OutputNames",
    "Pending",
    "Runner",
    "Session",
    "Setting",
    "Settings",
    "SharedObjects",
    "Target",
    "TypoCheck",
    "Unit",
    "compile_arguments",
    "digest",
    "error",
    "file_stamp",
    "flatten",
    "forced_include",
    "gc_paused",
    "generator_for",
    "include_folder",
    "is_under",
    "list_folder",
    "parse_flags",
    "portable",
    "qt",
    "relative",
    "render",
    "split_command",
    "target_folder",
    "unreadable",
]  # fmt: skip
_CXX_SUFFIXES = (*SOURCE_SUFFIXES, *HEADER_SUFFIXES)


def read_settings(lookup: Callable[[Setting[Any]], Any], resolve: Resolve) -> Settings:
    return read_values(SETTINGS, lookup, resolve)


def goal_jobs(goal: str, runners: Sequence[Runner]) -> list[tuple[Runner, Job]]:
    by_key = {each.target.key: each for each in runners}
    jobs = GOALS[goal].goal_jobs([(each.target, each.notes) for each in runners])
    return [(by_key[target.key], job) for target, job in jobs]


def run_compile(
    runner: Runner, what: tuple[int, Compile | None] | Extra, words: list[str], shell: Shell
) -> tuple[int, str]:
    """Runs the host's command for a unit or an extra. Returns the exit status, and the messages to show."""
    from .engine.compile_command import UnitCompile, compile_extra  # noqa: PLC0415

    outcome: Outcome
    try:
        if isinstance(what, Extra):
            outcome = compile_extra(runner, what, words, shell)
        else:
            outcome = UnitCompile(runner, *what, words, shell).run()
    except AutomocError as failure:
        return 1, failure.render(runner.top) + "\n"
    status, messages = outcome[0], outcome[1] or ""
    if status:
        from .report.compile_hints import compile_hints  # noqa: PLC0415

        messages += "".join(
            each.render(runner.top) + "\n" for each in compile_hints(runner.plan.jobs, messages)
        )
    return status, messages


def link_hints(runners: Sequence[Runner], linker_output: str) -> str:
    """What to add to a failed link's messages. `runners` are those of the target and of all that it links."""
    from .report import explain, link_hints  # noqa: PLC0415

    if not runners:
        return ""
    verdicts = [
        each
        for runner in runners
        for each in explain.all_verdicts(runner.notes, runner.target.dialect)
    ]
    files = dict.fromkeys(
        path for runner in runners for path in runner.notes.files if path.endswith(_CXX_SUFFIXES)
    )
    hints = link_hints.link_hints(verdicts, files, linker_output, runners[0].top)
    return "".join(each.render(runners[0].top) + "\n" for each in hints)


def explain(runner: Runner, name: str) -> str:
    from .report import explain  # noqa: PLC0415

    verdicts = explain.all_verdicts(runner.notes, runner.target.dialect)
    return explain.text(
        f"automoc: target {name}", runner.plan, verdicts, runner.precompiled_reasons(), runner.top
    )


def command_line(command: Sequence[str], cwd: str, start: str) -> str:
    """A tool's command as a user would type it in the folder `start`."""
    from .base import process  # noqa: PLC0415

    return process.command_line(command, "" if cwd == start else relative(cwd, start))


def shell_words(line: str, shell: str, environ: Mapping[str, str], cwd: str) -> list[str]:
    """The arguments that a shell makes of `line`. Where it would expand something, only the shell knows what."""
    if os.name != "nt" and ("`" in line or "$" in line):
        from .base.process import run  # noqa: PLC0415

        result = run([shell, "-c", f"printf '%s\\0' {line}"], environ, cwd)
        if not result.status:
            return os.fsdecode(result.out).split("\0")[:-1]
    try:
        return split_command(line)
    except ValueError:
        raise error(
            f"the compiler's flags have an unclosed quote: {line}\nClose it, or escape it."
        ) from None


def is_our_output(path: str) -> bool:
    """Whether a file in a source list is generated by us, as a recursive glob finds from the second build on."""
    if FOLDER_SUFFIX + os.sep not in path:
        return False
    from .base.outputs import is_marked  # noqa: PLC0415

    return is_marked(path)


def written_files(folder: str) -> Iterable[str]:
    from .base import outputs  # noqa: PLC0415

    return outputs.written_files(folder)
