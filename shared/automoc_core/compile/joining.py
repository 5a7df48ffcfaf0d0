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


def compile_and_join(
    command: Command,
    sources: Sequence[str],
    object_: str,
    flags: Flags,
    shell: Shell,
    cannot_join: AutomocError,
    adds_to_object: bool = False,
) -> Outcome:
    """Compiles each source by itself. Returns the first failure, or raises `cannot_join`."""
    parts = [f"{object_}.apart{number}.o" for number in range(len(sources))]
    messages = ""
    try:
        for source, part in zip(sources, parts):
            outcome = shell.run(command.with_source(source).for_object(part).words, hold_back=True)
            if outcome.failed:
                return outcome
            messages += outcome.messages or ""
        if not join(command, parts, object_, flags, shell, adds_to_object):
            raise cannot_join
        return Outcome(0, messages)
    finally:
        for part in parts:
            outputs.remove(part)


def join(
    command: Command,
    parts: Sequence[str],
    object_: str,
    flags: Flags,
    shell: Shell,
    adds_to_object: bool,
) -> bool:
    """False if that cannot be done. With `adds_to_object`, the object keeps its own code."""
    if shell.is_dry:
        return True
    first = f"{object_}.first.o"
    try:
        if adds_to_object:
            os.replace(object_, first)
            parts = [first, *parts]
        if flags.family != "gnu" or flags.follows_msvc:
            return False
        words = [*_join_command(flags), *map(command.spell, parts), "-o", command.spell(object_)]
        return not shell.run([*map(shell.quote, words)], hold_back=False).failed
    finally:
        outputs.remove(first)


def _join_command(flags: Flags) -> list[str]:
    options = [
        word
        for previous, word in zip(("", *flags.rest), flags.rest)
        if _FOR_JOINING.match(word) or {previous, word}.intersection(_WITH_VALUE_FOR_JOINING)
    ]
    if flags.platform == "macos":  # Apple's linker would make hidden symbols local
        options.append("-Wl,-keep_private_externs")
    return [*flags.bare_compiler, *options, "-r", "-nostdlib"]
