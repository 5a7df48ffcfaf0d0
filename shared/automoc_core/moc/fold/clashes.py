"""Finds names in a class's moc output that would mean something else at the end of a source."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

from ...scan.declarations import decode
from ...scan.facts import ANONYMOUS, Facts
from ...scan.source_text import Text
from ...scan.tracked_files import View
from ..ownership import enclosing, joined

# What moc copies types from: sections of signals and slots, tagged members, and base classes.
_SEEN_BY_MOC = re.compile(
    rb"\b(?:signals|slots|Q_SIGNALS|Q_SLOTS)\s*:(?s:.*?)(?=\b(?:public|protected|private)\s*:|\Z)"
    rb"|\bQ_(?:PROPERTY|INVOKABLE|SIGNAL|SLOT|SCRIPTABLE|INTERFACES|PRIVATE_\w+)\b[^;]*"
    rb"|\b(?:class|struct)\b[^;{:]{0,500}:[^;{]{0,500}"
)
_MAY_HOLD_UNDEFINED = re.compile(r"[!<]|== ?0")
_QT_CLASS = re.compile(r"Q[A-Z][a-z]")
# The names in Qt:: that a project is likely to have too.
_IN_QT_NAMESPACE = frozenset(
    "Alignment Axis CheckState Corner Desktop Dialog Drawer Edge Key Modifier Orientation Popup Sheet SortOrder "
    "SplashScreen SubWindow TimeSpec Tool ToolTip Widget Window".split()
)

Names = set[tuple[str, str]]  # namespace and name


def hiding_macro(header: Facts, added: Iterable[Facts]) -> str | None:
    """A macro of the source that may turn off a branch in the header. moc lacks the macro, and takes that branch."""
    with_alternative = {branch.previous for branch in header.branches}
    tests = [
        branch.test
        for index, branch in enumerate(header.branches)
        if index in with_alternative or _MAY_HOLD_UNDEFINED.search(branch.test)
    ]
    tested = set(re.findall(r"\w+", " ".join(tests)))
    return min((name for facts in added for name in facts.defines if name in tested), default=None) if tests else None


def clashing_name(view: View, header: str, own: Collection[Facts], added: Collection[Facts]) -> str | None:
    """A type or namespace that the header names, and that the source makes ambiguous or hides.

    `own` is what the header reaches, and `added` what only the source does.
    """
    classes = view.facts(header).classes
    around = {scope for each in classes for scope in enclosing(each.name.rpartition("::")[0])}
    usings = {using for facts in added for using in facts.usings}
    opened = {joined(scope, name) for scope in around for name in (*usings, ANONYMOUS)} - around
    own_usings = {using for facts in own for using in facts.usings}
    visible = around | {joined(scope, using) for scope in around for using in own_usings}
    (own_types, own_values), (added_types, added_values) = _declared(own), _declared(added)
    own_spaces, added_spaces = _namespaces(own_types, own_values), _namespaces(added_types, added_values)
    before: dict[str, set[str]] = {}
    for scope, name in own_types | own_spaces:
        if scope in visible:
            before.setdefault(name, set()).add(scope)
    new = [pair for pair in added_types | added_values | added_spaces if pair[0] in visible or pair[0] in opened]
    new += (pair for pair in own_types | own_values | own_spaces if pair[0] in opened and pair[0] not in visible)
    suspects = {name for scope, name in new if _clashes(name, scope, before.get(name, set()), around)}
    suspects.update(name for _, name in added_values & own_types)  # a function or variable hides a class beside it
    known = {name for _, name in own_spaces | added_spaces}
    names = {each.name.partition("::")[0] for each in classes}
    for using in usings - own_usings:
        if using.rpartition(":")[2] not in known:
            suspects |= {name for _, name in own_types if before.get(name) == {""} and _may_hold(using, name)} - names
    if not suspects:
        return None
    text = b" ".join(_SEEN_BY_MOC.findall(Text(view.read(header)).code))
    used = set(map(decode, re.findall(rb"(?<![\w:])\w+", text))) | names
    return min(suspects & used, default=None)


def _declared(files: Collection[Facts]) -> tuple[Names, Names]:
    return {pair for facts in files for pair in facts.types}, {pair for facts in files for pair in facts.values}


def _namespaces(types: Names, values: Names) -> Names:
    scopes = {each for scope in {scope for scope, _ in types | values} for each in enclosing(scope) if each}
    return {scope.rpartition("::")[::2] for scope in scopes}


def _clashes(name: str, scope: str, before: set[str], around: set[str]) -> bool:
    if not before:
        return scope not in around and _QT_CLASS.match(name) is not None
    if scope in before:
        return False
    # Lookup stops in the innermost namespace that has the name; a directive's names count as the outer one's.
    level = scope if scope in around else max((each for each in around if scope.startswith(each)), key=len)
    return all(len(each) <= len(level) or each not in around for each in before)


def _may_hold(namespace: str, name: str) -> bool:
    """A guess about a namespace whose headers are not read."""
    root = namespace.partition("::")[0]
    if root in ("std", "boost"):
        return name.islower()
    return name in _IN_QT_NAMESPACE if root == "Qt" else _QT_CLASS.match(name) is None
