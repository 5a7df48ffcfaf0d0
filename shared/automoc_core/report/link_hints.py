"""Explains missing symbols: a class without moc output or Q_OBJECT, or a slot with no body."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence

from ..base.diagnostics import Diagnostic
from ..base.files import read_all, read_file, read_output
from ..moc.output_check import classes_in
from ..model.plan import Verdict
from ..scan.source_text import Text
from .class_text import ClassText, classes_named
from .compile_hints import signals_with_bodies
from .reasons import in_words

# The members of each class that are missing. A name starts with `::`, and '' stands for the vtable.
Missing = dict[str, set[str]]

_SYMBOL = re.compile(r"(?:vtable|typeinfo) for ([\w:]+)|([\w:]+)::(\w+)")
_FROM_MOC = frozenset(("", "staticMetaObject", "metaObject", "qt_metacall", "qt_metacast"))
_UNDEFINED = re.compile(r"(?i)undefined|unresolved|referenced from")
_REFERRER = re.compile(r"referenced in function.*")  # MSVC names it on the same line
_COMPLAINT = re.compile(
    r"(?:undefined (?:reference to|symbol:)|multiple definition of|duplicate symbol:?"
    r"|unresolved external symbol) [`'\"]?(?:[^(\n'\"]*[ :])?(\w+)"
)
_FOR_ARCHIVES = (
    "A program takes a whole batch from an archive. If it does not need this source, add that to "
    "AUTOUNITY_SKIP."
)
_UNSEEN = (
    "moc did not see the class {name}\n"
    "Its #if is decided for this file by itself, without the macros of whatever includes it.\n"
    "Include the header that defines the macro, or define it for the whole target."
)
_LIST_IT = (
    "List this header in the target that should hold the class, or link the library that does."
)
_BY_SETTING = "Change that setting, or add the file's moc output to the target yourself."
_FIXES = {"hidden_macro": "Add it there.", "skipped": _BY_SETTING, "off": _BY_SETTING}


def link_hints(
    verdicts: Sequence[Verdict], files: Collection[str], linker_output: str, top: str
) -> list[Diagnostic]:
    """`verdicts` and `files` are those of the target and of all that it links."""
    hints = missing_code(verdicts, files, undefined_in(linker_output), top)
    with_moc = [verdict.path for verdict in verdicts if verdict.output]
    hints += signals_with_bodies(with_moc, linker_output)
    return [hint._replace(message=f"the link failed because {hint.message}") for hint in hints]


def places_in_batch(
    sources: Iterable[str], linker_output: str, is_archive: bool
) -> list[Diagnostic]:
    """A linker names a batch, and not the member that has the symbol which it complains of."""
    names = dict.fromkeys(_COMPLAINT.findall(linker_output))
    fix = (
        _FOR_ARCHIVES if is_archive else "If it links with AUTOUNITY off, add it to AUTOUNITY_SKIP."
    )
    hints = []
    for path, data in read_all(sources).items():
        text = Text(data)
        for name in names:
            if use := re.search(rb"\b%b\b" % name.encode(), text.code):
                message = f"the link failed over {name}, which this source of a batch names\n{fix}"
                hints.append(Diagnostic(path, text.line(use.start()), message))
    return hints


def undefined_in(linker_output: str) -> Missing:
    lines = filter(_UNDEFINED.search, linker_output.splitlines())
    return members_in(_REFERRER.sub("", line) for line in lines)


def members_in(symbols: Iterable[str]) -> Missing:
    missing: Missing = {}
    for symbol in symbols:
        for whole, owner, member in _SYMBOL.findall(symbol):
            missing.setdefault("::" + (whole or owner), set()).add(member)
    return missing


def missing_code(
    verdicts: Sequence[Verdict], files: Iterable[str], missing: Missing, top: str
) -> list[Diagnostic]:
    """The causes of these missing symbols, as far as they have to do with moc."""
    made = {name for verdict in verdicts for name in _made(verdict)}
    without_moc = {
        name: (verdict, line)
        for verdict in verdicts
        for name, line in verdict.classes
        if name not in made
    }
    hints = []
    unexplained = dict(missing)
    for name, (verdict, line) in without_moc.items():
        owners = [owner for owner in unexplained if owner.endswith("::" + name)]
        members = {member for owner in owners for member in unexplained[owner]}
        if members and members & (_FROM_MOC | _signals(verdict.path, name)):
            hints.append(Diagnostic(verdict.path, line, _cause_and_fix(verdict, name, top)))
            for owner in owners:
                del unexplained[owner]
    for path, data in read_all(files if unexplained else ()).items():
        hints += _mistakes_in_classes(path, data, unexplained, with_slots=True)
    return list(dict.fromkeys(hints))


def forgotten_q_objects(files: Iterable[str], missing: Missing) -> list[Diagnostic]:
    return [
        hint
        for path, data in read_all(files).items()
        for hint in _mistakes_in_classes(path, data, missing, with_slots=False)
    ]


def classes_in_file(path: str, name: str) -> Iterator[ClassText]:
    return classes_named(name.rpartition(":")[2], Text(read_file(path)))


def _mistakes_in_classes(
    path: str, data: bytes, missing: Missing, with_slots: bool
) -> Iterator[Diagnostic]:
    names = {owner: owner.rpartition(":")[2] for owner in missing}
    mentioned = [owner for owner, name in names.items() if name.encode() in data]
    text = Text(data if mentioned else b"")
    for owner in mentioned:
        for found in classes_named(names[owner], text):
            members = missing[owner]
            if not with_slots:
                members = members.intersection(signal.name for signal in found.signals)
            yield from _mistakes_in_class(path, names[owner], found, members)


def _mistakes_in_class(
    path: str, name: str, found: ClassText, members: set[str]
) -> Iterator[Diagnostic]:
    for function in found.functions:
        if function.name not in members or not function.kind:
            continue
        if function.kind != "signal":
            cause = f"the {function.kind} {name}::{function.name} is declared but not defined"
            fix = "Define it in a source of the target, or remove it."
            yield Diagnostic(path, function.line, f"{cause}\n{fix}")
        elif not found.has_q_object:
            cause = f"the class {name} has signals but no Q_OBJECT"
            fix = "Add Q_OBJECT as the first line of its body."
            yield Diagnostic(path, found.line, f"{cause}\n{fix}")


def _made(verdict: Verdict) -> Collection[str]:
    """The classes that moc has really made code for."""
    if not verdict.output:
        return ()
    names = [name for name, _ in verdict.classes]
    output = read_output(verdict.output)
    if output is None:
        return names
    in_output = classes_in(output)
    return [name for name in names if name.rpartition(":")[2] in in_output]


def _signals(path: str, name: str) -> set[str]:
    return {signal.name for found in classes_in_file(path, name) for signal in found.signals}


def _cause_and_fix(verdict: Verdict, name: str, top: str) -> str:
    if verdict.output:
        return _UNSEEN.format(name=name)
    fix = _FIXES.get(verdict.reason[0], _LIST_IT)
    return f"no target runs moc for the class {name}: {in_words(verdict.reason, top)}\n{fix}"
