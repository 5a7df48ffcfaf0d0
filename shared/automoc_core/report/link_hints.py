"""Explains a link that failed over a class that has no moc output, no Q_OBJECT, or a slot that is not defined."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence

from ..base.diagnostics import Diagnostic
from ..base.files import read_file, read_output
from ..moc.hidden_macros import read_all
from ..moc.output_check import classes_in
from ..model.plan import Verdict
from ..scan.source_text import Text
from .class_text import classes_named
from .explain import in_words

_SYMBOL = re.compile(r"(?:vtable|typeinfo) for ([\w:]+)|([\w:]+)::(\w+)")
_FROM_MOC = frozenset(("", "staticMetaObject", "metaObject", "qt_metacall", "qt_metacast"))
_UNDEFINED = re.compile(r"(?i)undefined|unresolved|referenced from")
_REFERRER = re.compile(r"referenced in function.*")  # MSVC names it on the same line
_UNSEEN = (
    "moc did not see the class {name}\n"
    "moc decides each #if without the C++ library's headers, the includer's macros and, often, __has_include.\n"
    "Define the macro for the whole target, or add `|| defined(Q_MOC_RUN)` to the #if around the class."
)
_LIST_IT = (
    "List this header in the target that should hold the class, or link the library that does."
)
_FIXES = {
    "hidden_macro": "Add it there.",
    **dict.fromkeys(
        ("skipped", "off"),
        "Change that setting, or add the file's moc output to the target yourself.",
    ),
}


def link_hints(
    verdicts: Sequence[Verdict], files: Iterable[str], linker_output: str, top: str
) -> list[Diagnostic]:
    """`verdicts` and `files` are those of the target and of all that it links."""
    made = {name for verdict in verdicts for name in _made(verdict)}
    suspects = {
        name: (each, line) for each in verdicts for name, line in each.classes if name not in made
    }
    missing: dict[str, set[str]] = {}  # members, by class; '' is the vtable
    for text in filter(_UNDEFINED.search, linker_output.splitlines()):
        for whole, owner, member in _SYMBOL.findall(_REFERRER.sub("", text)):
            missing.setdefault("::" + (whole or owner), set()).add(member)
    hints = []
    for name, (verdict, line) in suspects.items():
        owners = [owner for owner in missing if owner.endswith("::" + name)]
        members = {member for owner in owners for member in missing[owner]}
        if members & _FROM_MOC or (members and members & _signals(verdict.path, name)):
            hints.append(Diagnostic(verdict.path, line, _cause_and_fix(verdict, name, top)))
            missing = {owner: each for owner, each in missing.items() if owner not in owners}
    for path, data in read_all(files if missing else ()):
        hints += _mistakes_in_classes(path, data, missing)
    return [
        hint._replace(message=f"the link failed because {hint.message}")
        for hint in dict.fromkeys(hints)
    ]


def _mistakes_in_classes(
    path: str, data: bytes, missing: dict[str, set[str]]
) -> Iterator[Diagnostic]:
    for owner, members in missing.items():
        name = owner.rpartition(":")[2]
        for found in classes_named(name, Text(data)) if name.encode() in data else ():
            for function in (
                each for each in found.functions if each.name in members and each.kind
            ):
                if function.kind != "signal":
                    cause = (
                        f"the {function.kind} {name}::{function.name} is declared but not defined"
                    )
                    yield Diagnostic(
                        path,
                        function.line,
                        f"{cause}\nDefine it in a source of the target, or remove it.",
                    )
                elif not found.has_q_object:
                    cause = f"the class {name} has signals but no Q_OBJECT"
                    yield Diagnostic(
                        path, found.line, f"{cause}\nAdd Q_OBJECT as the first line of its body."
                    )


def _made(verdict: Verdict) -> Collection[str]:
    names = [name for name, _ in verdict.classes] if verdict.output else []
    output = read_output(verdict.output) if names else None
    if output is None:
        return names
    in_output = classes_in(output)
    return [name for name in names if name.rpartition(":")[2] in in_output]


def _signals(path: str, name: str) -> set[str]:
    classes = classes_named(name.rpartition(":")[2], Text(read_file(path)))
    return {
        function.name
        for each in classes
        for function in each.functions
        if function.kind == "signal"
    }


def _cause_and_fix(verdict: Verdict, name: str, top: str) -> str:
    if verdict.output:
        return _UNSEEN.format(name=name)
    fix = _FIXES.get(verdict.reason[0], _LIST_IT)
    return f"no target runs moc for the class {name}: {in_words(verdict.reason, top)}\n{fix}"
