"""Compiles apart what fails together, and joins the objects into the one that the host expects."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from ..base import outputs
from ..base.diagnostics import AutomocError
from ..model.compiler_flags import Flags
from .command import Command
from .shell import Outcome, Shell

_FOR_JOINING = re.compile(r"-m|--?target|--sysroot|-flto|-fuse-ld|-B|-O|-g$|-f(PIC|pic)")
_WITH_VALUE_FOR_JOINING = ("-target", "-arch", "-isysroot", "--sysroot")


def can_join(flags: Flags) -> bool:
    return flags.family == "gnu" and not flags.follows_msvc


def compile_and_join(
    command: Command,
    sources: Sequence[str],
    object_: str,
    flags: Flags,
    shell: Shell,
    cannot_join: AutomocError,
    adds_to_object: bool = False,
) -> Outcome:
    """Compiles each source by itself. Returns the first failure, or raises `cannot_join`.

    With `adds_to_object`, the code that the object has by now stays in it.
    """
    parts = [f"{object_}.part{number}.o" for number in range(len(sources))]
    earlier = [f"{object_}.source.o"] if adds_to_object else []
    messages = ""
    try:
        if adds_to_object:
            os.replace(object_, earlier[0])
        for source, part in zip(sources, parts):
            outcome = shell.run(command.for_part(source, part).words, hold_back=True)
            if outcome.failed:
                return outcome
            messages += outcome.messages or ""
        if not can_join(flags):
            raise cannot_join
        words = [*_join_command(flags), *map(command.spell, (*earlier, *parts))]
        words += ["-o", command.spell(object_)]
        if shell.run([*map(shell.quote, words)], hold_back=False).failed:
            raise cannot_join
        return Outcome(0, messages)
    finally:
        for part in (*earlier, *parts):
            outputs.remove(part)


def _join_command(flags: Flags) -> list[str]:
    options = [
        word
        for previous, word in zip(("", *flags.rest), flags.rest)
        if _FOR_JOINING.match(word) or {previous, word}.intersection(_WITH_VALUE_FOR_JOINING)
    ]
    if flags.platform == "macos":  # Apple's linker would make hidden symbols local
        options.append("-Wl,-keep_private_externs")
    return [*flags.bare_compiler, *options, "-r", "-nostdlib"]
