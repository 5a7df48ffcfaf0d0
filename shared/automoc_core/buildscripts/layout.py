"""Python source text for both writers. Every name and flag goes through `repr`, so it stays text."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Union

from .project import BUILD, TOP, Project

_WIDTH = 100
Value = Union[str, Sequence[str]]  # an expression, or the expressions of a list


def text(value: str) -> str:
    """An expression for a string that may hold the top or build folder."""
    names = {TOP: "top_dir", BUILD: "build_dir"}
    return " + ".join(names.get(piece) or repr(piece) for piece in re.split(f"({TOP}|{BUILD})", value) if piece) or "''"


def texts(values: Iterable[str]) -> list[str]:
    return [text(value) for value in values]


def call(head: str, arguments: Sequence[tuple[str, Value]], indent: str = "") -> list[str]:
    """`arguments` pairs what stands before each value with the value; a value that is empty is left out."""
    given = [(before, value) for before, value in arguments if value]
    flat = [_flat(before, value) for before, value in given]
    if len(line := f"{indent}{head}({', '.join(flat)})") <= _WIDTH:
        return [line]
    lines = [f"{indent}{head}("]
    for (before, value), short in zip(given, flat):
        if isinstance(value, str) or len(indent + short) + 5 <= _WIDTH:
            lines.append(f"{indent}    {short},")
        else:
            lines += [
                f"{indent}    {before}[",
                *(f"{indent}        {item}," for item in value),
                f"{indent}    ]{_closer(before)},",
            ]
    return [*lines, f"{indent})"]


def heading(project: Project) -> list[str]:
    lines = [f"# {project.origin}", ""]
    for item in project.left_over:
        printable = "".join(character if character.isprintable() else " " for character in item)
        lines += textwrap.wrap(
            printable,
            _WIDTH,
            initial_indent="# TODO: ",
            subsequent_indent="#   ",
            break_long_words=False,
            break_on_hyphens=False,
        )
    return [*lines, ""] if project.left_over else lines


def uses_name(lines: Iterable[str], name: str) -> bool:
    return any(re.search(rf"\+ {name}\b|\b{name} \+|[\[ ]{name}[,\]]", line) for line in lines)


def _flat(before: str, value: Value) -> str:
    return f"{before}{value}" if isinstance(value, str) else f"{before}[{', '.join(value)}]{_closer(before)}"


def _closer(before: str) -> str:
    return ")" if before.endswith("(") else ""
