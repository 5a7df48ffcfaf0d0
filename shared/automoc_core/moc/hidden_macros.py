"""Finds classes whose Qt macro hides in a macro of the project. They get no moc, but an explanation."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..model.plan import DISGUISED, Verdict
from ..model.settings import Dialect
from ..scan.declarations import decode
from ..scan.facts import QT_MACROS
from ..scan.lexer import lex
from ..scan.reachability import Survey
from ..scan.source_text import Text

_DEFINE = re.compile(rb"(?m)^[ \t]*#[ \t]*define[ \t]+(\w+)(.*)")


def disguised_classes(survey: Survey) -> Iterator[Verdict]:
    """Reads every file again, so this is for explanations and failed links only."""
    view = survey.view
    reached = {*survey.target.headers, *(path for reach in survey.reaches for path in reach.files)}
    paths = sorted({view.identity(path): path for path in sorted(reached) if not survey.skipped(path)}.values())
    users: dict[str, set[str]] = {}  # per word: the macros that have it in their bodies
    for path in (path for path in paths if view.facts(path).defines):
        for name, body in _DEFINE.findall(Text(view.read(path)).code):
            for word in re.findall(rb"\w+", body):
                users.setdefault(decode(word), set()).add(decode(name))
    known = {*QT_MACROS, *survey.target.settings.automoc_macro_names}
    queue, hidden = list(known), set()
    for word in queue:
        new = users.pop(word, set()) - known
        hidden |= new
        queue += new
    for path in paths if hidden else ():
        if not view.facts(path).classes and (facts := lex(view.read(path), Dialect(tuple(sorted(hidden))))).classes:
            yield Verdict(path, facts.class_lines(), f"{facts.classes[0].macro} {DISGUISED}")
