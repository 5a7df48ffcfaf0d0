"""Reads a compiler's messages, to tell the user's mistakes from those of an optimisation."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable

_COLOUR = r"(?:\x1b\[[\d;]*[mK])*"
_FROM_COMMAND_LINE = re.compile(
    rf"(?m)^In file included from {_COLOUR}<(?:command-line|built-in)>.*\n"
)
_LAST_INCLUDER = re.compile(rf",\n +from {_COLOUR}<command-line>.*")
_ERROR = re.compile(r"(?:^|[: ])error(?: \w+)?: ?(?P<cause>.*)")
_WARNING = re.compile(r": warning(?: \w+)?:")
_PRECOMPILED_FAULT = re.compile(
    r"(?i)precompiled|\bPCH\b|AST file|after instantiation|internal compiler error"
)
_CLASH = re.compile(r"redefin|redeclar|ambiguous|conflict|previous|in expansion of|expanded from")
# Of an error in an installed header, GCC does not always say that it lies in a macro.
_USED_ELSEWHERE = re.compile(r"(?im)in instantiation of|in expansion of macro|^(\w:)?/.*: error")
_NOT_THE_CODES_FAULT = ("-Werror", "internal compiler error", "Assembler messages")


def without_colours(text: str) -> str:
    return re.sub(_COLOUR, "", text)


def first_cause(text: str | None) -> str:
    """The words of the first error, after a colon. Empty for a warning that counts as one."""
    match = _ERROR.search(without_colours(text or ""))
    return f": {match['cause']}" if match and "-Werror" not in match["cause"] else ""


def may_be_generated_codes_fault(text: str | None, source: str, generated: Iterable[str]) -> bool:
    """Whether the source might compile without the `generated` files that were folded into it.

    Only the first error counts: after a mistake in a class, the code for that class fails too.
    """
    first = _first_error(without_colours(text or ""))
    if not first or any(sign in (text or "") for sign in _NOT_THE_CODES_FAULT):
        return True
    first = first.replace("\\", "/")
    # A generated file is known by its folder, since the wrapper has the source's own name.
    if any("/".join(path.split(os.sep)[-2:]) in first for path in generated):
        return True
    # The chain of includes leads to the template or macro, and not to the code that has used it.
    place = rf"{re.escape(os.path.basename(source))}:\d+:\d+"
    return bool(_USED_ELSEWHERE.search(first)) and not re.search(place, first)


def may_be_precompiled_fault(text: str | None, source: str, is_users_header: bool) -> bool:
    """Whether the source might compile without its precompiled header."""
    if text is None or refuses_precompiled(text):
        return True
    # GCC forgets the pragmas with which a precompiled header has turned warnings off.
    warnings = [line for line in text.splitlines() if "[-Werror" in line]
    return any(is_users_header or os.path.basename(source) not in line for line in warnings)


def refuses_precompiled(text: str | None) -> bool:
    """Whether the fault may lie with a precompiled header itself, and so hit every source."""
    text = (text or "").replace(".pch.h", "")
    return "error" not in text or _PRECOMPILED_FAULT.search(text) is not None


def may_be_clash_with_qt(text: str | None) -> bool:
    """Whether a name of the source's may collide with a header of Qt's that it does not include."""
    first = _first_error(without_colours(text or ""))
    return bool(_CLASH.search(first) and re.search(r"Qt\w+(\.framework.Headers)?[/\\]q", first))


def file_of_first_error(text: str | None, names: Iterable[str]) -> str:
    """Which of these files holds the first error, or includes the file that does."""
    lines = _first_error(without_colours(text or "")).replace("\\", "/").splitlines()
    patterns = {
        name: re.compile(rf"(^|[ /]){re.escape(name.replace(os.sep, '/'))}[:(]") for name in names
    }
    # The lines nearest before the error say where it is, and its notes say where its partner is.
    before_notes = [line for line in reversed(lines) if "note:" not in line]
    for line in before_notes:
        found = [name for name, pattern in patterns.items() if pattern.search(line)]
        if found:
            return max(found, key=len)
    return ""


def refuses_prefix_map(text: str | None) -> bool:
    """True of GCC before 8, and of Clang before 10."""
    return re.search(r"(unknown argument|unrecognized).*-fmacro-prefix-map", text or "") is not None


def as_if_alone(text: str, sources: Iterable[str]) -> str:
    """The messages without the signs that the sources were included files."""
    text = _LAST_INCLUDER.sub(":", _FROM_COMMAND_LINE.sub("", text))
    folders = {re.escape(os.path.join(os.path.dirname(source), "")) for source in sources}
    return re.sub(rf"(?m)((?:^|from ){_COLOUR})\./(?={'|'.join(folders)})", r"\1", text)


def _first_error(text: str) -> str:
    """The first error, with the lines that lead to it and with its notes."""
    block: list[str] = []
    start = ""  # of the first error's line: its place, and the word "error"
    for line in text.splitlines():
        if re.match(r"\s*\d*\s*\|", line):  # quoted code
            continue
        error = _ERROR.search(line)
        if not start:
            block.append(line)
            start = line[: error.start("cause")] if error else ""
        elif "note:" in line:
            block.append(line)
        # GCC may give several errors for one place, and their notes only after the last.
        elif (error or _WARNING.search(line)) and not line.startswith(start):
            break
    return "\n".join(block) if start else ""
