"""Finds classes whose Qt macro is hidden in a macro of the project, in order to explain them."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..base.files import decode, read_all
from ..model.plan import Verdict
from ..model.settings import Dialect
from ..scan.facts import QT_MACROS
from ..scan.lexer import lex
from ..scan.source_text import Text

_DEFINE = re.compile(rb"(?m)^[ \t]*#[ \t]*define[ \t]+(\w+)(.*)")


def hidden_classes(paths: Iterable[str], dialect: Dialect) -> list[Verdict]:
    """This reads every file again, so it is only for explanations and for links."""
    contents = read_all(paths)
    hidden = _wrapping_macros(contents.values(), {*QT_MACROS, *dialect.macro_names})
    if not hidden:
        return []
    verdicts = []
    for path, data in contents.items():
        facts = lex(data, Dialect(tuple(sorted(hidden))))
        if facts.classes and not lex(data, dialect).classes:
            reason = ("hidden_macro", facts.classes[0].macro)
            verdicts.append(Verdict(path, facts.class_lines(), reason))
    return verdicts


def _wrapping_macros(contents: Iterable[bytes], known: set[str]) -> set[str]:
    """The macros that expand to one of `known`, directly or through others."""
    users: dict[str, set[str]] = {}  # for each word: the macros that have it in their bodies
    for data in contents:
        for name, body in _DEFINE.findall(Text(data).code):
            for word in re.findall(rb"\w+", body):
                users.setdefault(decode(word), set()).add(decode(name))
    wrapping: set[str] = set()
    queue = list(known)
    for word in queue:
        new = users.pop(word, set()) - known
        wrapping |= new
        queue += new
    return wrapping
