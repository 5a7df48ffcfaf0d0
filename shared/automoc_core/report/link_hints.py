"""Explains a link that failed over a class that has no moc output."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from ..base.diagnostics import Diagnostic
from ..base.files import read_file, read_output
from ..moc.output_check import classes_in
from ..model.plan import Verdict
from ..scan.declarations import decode
from ..scan.source_text import Text
from .explain import in_words

_SYMBOL = re.compile(r"(?:vtable|typeinfo) for ([\w:]+)|([\w:]+)::(\w+)")
_FROM_MOC = frozenset(("", "staticMetaObject", "metaObject", "qt_metacall", "qt_metacast"))
_UNDEFINED = re.compile(r"(?i)undefined|unresolved|referenced from")
_SIGNALS = re.compile(rb"\b(?:signals|Q_SIGNALS)\s*:(?s:.*?)(?=\b(?:public|protected|private)\b|\Z)|\bQ_SIGNAL\b[^;]*")
_UNSEEN = (
    "moc did not see the class {name}\n"
    "moc decides each #if without the C++ library's headers, the includer's macros and, often, __has_include.\n"
    "Define the macro for the whole target, or add `|| defined(Q_MOC_RUN)` to the #if around the class."
)
_LIST_IT = "List this header in the target that should hold the class, or link the library that does."
_FIXES = {
    "hidden_macro": "Add it there.",
    **dict.fromkeys(("skipped", "off"), "Change that setting, or add the file's moc output to the target yourself."),
}


def link_hints(verdicts: Sequence[Verdict], linker_output: str, top: str) -> list[Diagnostic]:
    """`verdicts` are those of the target and of all that it links."""
    made = {name for verdict in verdicts for name in _made(verdict)}
    suspects = {name: (each, line) for each in verdicts for name, line in each.classes if name not in made}
    missing: dict[str, set[str]] = {}  # members, by class; '' is the vtable
    for text in filter(_UNDEFINED.search, linker_output.splitlines()):
        for whole, owner, member in _SYMBOL.findall(text):
            missing.setdefault("::" + (whole or owner), set()).add(member)
    hints = []
    for name, (verdict, line) in suspects.items():
        members = {member for owner in missing if owner.endswith("::" + name) for member in missing[owner]}
        if members & _FROM_MOC or (members and members & _signals(verdict.path)):
            hints.append(
                Diagnostic(verdict.path, line, f"the link failed because {_cause_and_fix(verdict, name, top)}")
            )
    return hints


def _made(verdict: Verdict) -> Collection[str]:
    names = [name for name, _ in verdict.classes] if verdict.output else []
    output = read_output(verdict.output) if names else None
    if output is None:
        return names
    in_output = classes_in(output)
    return [name for name in names if name.rpartition(":")[2] in in_output]


def _signals(path: str) -> set[str]:
    sections = _SIGNALS.findall(Text(read_file(path)).code)
    return set(map(decode, re.findall(rb"\b(\w+)\s*\(", b" ".join(sections))))


def _cause_and_fix(verdict: Verdict, name: str, top: str) -> str:
    if verdict.output:
        return _UNSEEN.format(name=name)
    fix = _FIXES.get(verdict.reason[0], _LIST_IT)
    return f"no target runs moc for the class {name}: {in_words(verdict.reason, top)}\n{fix}"
