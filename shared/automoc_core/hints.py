"""Explains a link that failed over a class that has no moc output."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from .diagnostics import Diagnostic
from .plan import Verdict

_FROM_MOC = re.compile(
    r"(?:vtable|typeinfo) for ([\w:]+)|([\w:]+)::(?:staticMetaObject|metaObject|qt_metacall|qt_metacast)\b"
)
_UNDEFINED = re.compile(r"(?i)undefined|unresolved|referenced from")


def link_hints(verdicts: Sequence[Verdict], linker_output: Callable[[], str]) -> list[Diagnostic]:
    """`verdicts` are those of the target and of all that it links. `linker_output` links again: a last resort."""
    if all(verdict.output for verdict in verdicts):
        return []
    lines = filter(_UNDEFINED.search, linker_output().splitlines())
    missing = {"::" + (match[1] or match[2]) for line in lines for match in _FROM_MOC.finditer(line)}
    made = {name for verdict in verdicts if verdict.output for name, _ in verdict.classes}
    hints = {}
    for verdict in verdicts:
        for name, line in verdict.classes:
            if name not in made and any(symbol.endswith("::" + name) for symbol in missing):
                hints[name] = Diagnostic(
                    verdict.path,
                    line,
                    f"the link failed because no target runs moc for the class {name}: {verdict.rule}\n{_fix(verdict)}",
                )
    return list(hints.values())


def _fix(verdict: Verdict) -> str:
    if "SKIP" in verdict.rule or "is off" in verdict.rule:
        return "Change that setting, or add the file's moc output to the target yourself."
    return "List this header among the sources of the target that should hold the class, or link the library that does."
