"""Fills in the templates that the project was written with."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path

_CMAKE_FALSE = re.compile(r"|0|OFF|NO?|FALSE|IGNORE|(.*-)?NOTFOUND")
_CMAKE_DEFINE = re.compile(r"(#[ \t]*)cmakedefine(01)?[ \t]+(\w+)([^\r\n]*)")
_VARIABLES = {
    "at": re.compile(r"@([\w.+-]+)@"),
    "cmake": re.compile(r"@([\w.+-]+)@|\$\{([\w.+-]+)\}"),
    "qmake": re.compile(r"\$\$\{([\w.]+)\}|\$\$([\w.]+)"),
}
_QMAKE_QUOTING = re.compile(r"""\\([][{}()$\\'"])|["']""")


def substitute(text: str, values: Mapping[str, str], syntax: str) -> str:
    """A name that has no value stays as it is written."""

    def define(match: re.Match[str]) -> str:
        start, is_number, name, rest = match.groups()
        is_on = not _CMAKE_FALSE.fullmatch(values.get(name, "").upper())
        if is_number:
            return f"{start}define {name}{rest} {int(is_on)}"
        return f"{start}define {name}{rest}" if is_on else f"/* #undef {name} */"

    def variable(match: re.Match[str]) -> str:
        return values.get(match[match.lastindex or 0], match[0])

    if syntax == "qmake":
        text = _QMAKE_QUOTING.sub(lambda match: match[1] or "", text)
    else:
        text = _CMAKE_DEFINE.sub(define, text)
    return _VARIABLES[syntax].sub(variable, text)


def names_in(text: str, syntax: str) -> set[str]:
    """The variables that a template uses."""
    names = {match[match.lastindex or 0] for match in _VARIABLES[syntax].finditer(text)}
    return names | {match[3] for match in _CMAKE_DEFINE.finditer(text)}


def write(template: str, output: str, values: Mapping[str, str] | None, syntax: str) -> None:
    """With no values, the output is a copy."""
    content = Path(template).read_bytes()
    if values is not None:
        text = substitute(content.decode("utf-8", "surrogateescape"), values, syntax)
        content = text.encode("utf-8", "surrogateescape")
    Path(output).write_bytes(content)
    os.chmod(output, os.stat(template).st_mode | 0o200)
