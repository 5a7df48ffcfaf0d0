"""Finds classes whose Qt macro is hidden in a macro of the project. They get no moc, but an explanation."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ..base.diagnostics import AutomocError
from ..base.files import read_file
from ..model.plan import Verdict
from ..model.settings import Dialect
from ..scan.declarations import decode
from ..scan.facts import QT_MACROS
from ..scan.lexer import lex
from ..scan.source_text import Text

_DEFINE = re.compile(rb"(?m)^[ \t]*#[ \t]*define[ \t]+(\w+)(.*)")


def read_all(paths: Iterable[str]) -> Iterator[tuple[str, bytes]]:
    """Leaves out what cannot be read: an explanation must not fail over a file that the build has skipped."""
    for path in paths:
        try:
            yield path, read_file(path)
        except AutomocError:
            continue


def hidden_classes(paths: Iterable[str], dialect: Dialect) -> Iterator[Verdict]:
    """Reads every file again, so this is for explanations and failed links only."""
    contents = dict(read_all(paths))
    users: dict[str, set[str]] = {}  # per word: the macros that have it in their bodies
    for data in contents.values():
        for name, body in _DEFINE.findall(Text(data).code):
            for word in re.findall(rb"\w+", body):
                users.setdefault(decode(word), set()).add(decode(name))
    known = {*QT_MACROS, *dialect.macro_names}
    queue, hidden = list(known), set()
    for word in queue:
        new = users.pop(word, set()) - known
        hidden |= new
        queue += new
    for path, data in contents.items() if hidden else ():
        facts = lex(data, Dialect(tuple(sorted(hidden))))
        if facts.classes and not lex(data, dialect).classes:
            yield Verdict(path, facts.class_lines(), ("hidden_macro", facts.classes[0].macro))
