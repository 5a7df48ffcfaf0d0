"""One compile of a generated source. An aggregate that fails is compiled file by file."""

from __future__ import annotations

from ..base.diagnostics import error, shown
from ..model.plan import Extra
from . import messages
from .command import Command
from .context import CompileContext
from .joining import compile_and_join
from .shell import Outcome, Shell

# Users cannot mend generated code, and MSVC's /Yu wants its header named in the source.
_FLAGS = {"gnu": ["-w"], "msvc": ["/w", "/Y-"]}


def compile_extra(
    context: CompileContext, extra: Extra, object_: str, command: Command, shell: Shell
) -> Outcome:
    config = context.target.configs[extra.config]
    command = command.with_last([*_FLAGS.get(config.flags.family, []), *extra.flags])
    header = None if shell.is_dry else context.precompiled(extra.config, extra, shell)
    first_try = header.add_to(command, config) if header else command
    outcome = shell.run(first_try.words, hold_back=True)
    if outcome.failed and header:
        outcome = shell.run(command.words, hold_back=True)
    if not outcome.failed or len(extra.parts) < 2:
        return outcome
    cannot_join = error(
        "the moc outputs of this target compile alone but not together, and their objects cannot "
        "be joined\nSet AUTOMOC_COMPILE to 'separate'."
    ).at(*context.target.place)
    joined = compile_and_join(command, extra.parts, object_, config.flags, shell, cannot_join)
    if not joined.failed:
        shell.say(
            f"automoc: compiled the files of {shown(extra.source, context.top)} apart, "
            "since together they fail" + messages.first_cause(outcome.messages)
        )
    return joined
