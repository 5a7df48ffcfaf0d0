"""Finds names in a class's moc output that would mean something else at the end of a source."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

from .blanking import Text
from .declarations import decode
from .facts import ANONYMOUS
from .ownership import enclosing, joined
from .view import View

# What moc copies types from: sections of signals and slots, tagged members, and base classes.
_SEEN_BY_MOC = re.compile(
    rb"\b(?:signals|slots|Q_SIGNALS|Q_SLOTS)\s*:(?s:.*?)(?=\b(?:public|protected|private)\s*:|\Z)"
    rb"|\bQ_(?:PROPERTY|INVOKABLE|SIGNAL|SLOT|SCRIPTABLE|INTERFACES|PRIVATE_\w+)\b[^;]*"
    rb"|\b(?:class|struct)\b[^;{:]{0,500}:[^;{]{0,500}"
)
_QT_CLASS = re.compile(r"Q[A-Z][a-z]")
# The names in Qt:: that a project is likely to have too.
_IN_QT_NAMESPACE = frozenset(
    "Alignment Axis CheckState Corner Desktop Dialog Drawer Edge Key Modifier Orientation Popup Sheet SortOrder "
    "SplashScreen SubWindow TimeSpec Tool ToolTip Widget Window".split()
)


def clashing_name(view: View, header: str, header_files: Collection[str], source_files: Iterable[str]) -> str | None:
    """A type that the header names, and that the source's using-directives or own types make ambiguous or hide."""
    added = [view.facts(path) for path in source_files if path not in header_files]
    classes = view.facts(header).classes
    around = {scope for each in classes for scope in enclosing(each.name.rpartition("::")[0])}
    usings = {using for facts in added for using in facts.usings}
    opened = {joined(scope, name) for scope in around for name in (*usings, ANONYMOUS)} - around
    new = {(scope, name) for facts in added for scope, name in facts.types if scope in opened or scope in around}
    if not new and not usings:
        return None
    own = [view.facts(path) for path in header_files]
    own_usings = {using for facts in own for using in facts.usings}
    visible = around | {joined(scope, using) for scope in around for using in own_usings}
    before: dict[str, set[str]] = {}
    for scope, name in (pair for facts in own for pair in facts.types):
        if scope in visible:
            before.setdefault(name, set()).add(scope)
        elif scope in opened:
            new.add((scope, name))
    suspects = {name for scope, name in new if _clashes(name, scope, before.get(name, set()), around)}
    known = {part for facts in (*added, *own) for scope, _ in facts.types for part in scope.split("::")}
    names = {each.name.partition("::")[0] for each in classes}
    for using in usings - own_usings:
        if using.rpartition(":")[2] not in known:
            suspects |= {name for name, scopes in before.items() if scopes == {""} and _may_hold(using, name)} - names
    if not suspects:
        return None
    text = b" ".join(_SEEN_BY_MOC.findall(Text(view.read(header)).code))
    used = set(map(decode, re.findall(rb"(?<![\w:])\w+", text))) | names
    return min(suspects & used, default=None)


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
