"""Makes automoc run moc on the files that the old build did, and on no others."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import NamedTuple

from ...base.names import HEADER_SUFFIXES, SOURCE_SUFFIXES, moc_base, stem
from .code import Code

_DEFINE = re.compile(r"^[ \t]*#[ \t]*define[ \t]+(\w+)((?:.*\\\r?\n)*.*)", re.MULTILINE)
_QT_MACRO = re.compile(r"\bQ_(OBJECT|GADGET|NAMESPACE)")


class MocChoice(NamedTuple):
    listed: list[str]  # headers that automoc would not find by itself
    skipped: list[str]
    macros: list[str]


def choose(
    sources: Sequence[str], inputs: Sequence[str], macros: Sequence[str], code: Code
) -> MocChoice:
    """`inputs` got moc in the old build. `macros` are the project's own names for Q_OBJECT."""
    siblings = {header for source in sources for header in _siblings(source)}
    included = {moc_base(name) for source in sources for _, name in code.includes(source)}
    all_macros = list(macros)
    listed = []
    for path in inputs:
        if not code.has_qt_class(path, all_macros):
            all_macros += _macros_that_hide_qts(code.text(path))
        is_found = path in siblings or path.endswith(SOURCE_SUFFIXES) or stem(path) in included
        if not is_found:
            listed.append(path)
    skipped = [
        path
        for path in sorted({*siblings, *sources})
        if path not in inputs and stem(path) not in included and code.has_qt_class(path, all_macros)
    ]
    # A template beside its output has the same classes, and an include of x.moc might mean it.
    skipped += sorted(path for path in siblings if path.endswith(".in") and path not in inputs)
    return MocChoice(listed, list(dict.fromkeys(skipped)), list(dict.fromkeys(all_macros)))


def _siblings(source: str) -> list[str]:
    base = os.path.splitext(source)[0]
    names = (f"{base}{end}{suffix}" for end in ("", "_p") for suffix in HEADER_SUFFIXES)
    return list(filter(os.path.isfile, names))


def _macros_that_hide_qts(text: str) -> list[str]:
    """CMake also sees a Qt macro inside a #define. For automoc, the macro must be named."""
    outside = _DEFINE.sub("", text)
    return [
        name
        for name, body in _DEFINE.findall(text)
        if _QT_MACRO.search(body) and re.search(rf"\b{name}\b", outside)
    ]
