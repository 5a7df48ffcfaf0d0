"""A target with nothing of Qt is not planned. This finds the one that only lacks Qt's flags."""

from __future__ import annotations

import os

from ..base.diagnostics import AutomocError, error
from ..base.files import read_all
from ..base.names import HEADER_SUFFIXES
from ..qt.executables import no_qt_message

_SIGNS = (b"Q_OBJECT", b"Q_GADGET", b"Q_NAMESPACE")


def class_without_qt(source: str) -> AutomocError | None:
    """The error for a Qt class in the source or beside it, which would otherwise get no moc."""
    headers = (os.path.splitext(source)[0] + suffix for suffix in HEADER_SUFFIXES)
    for path, data in read_all([source, *filter(os.path.isfile, headers)]).items():
        if any(sign in data for sign in _SIGNS):
            from ..scan.facts import ALWAYS
            from ..scan.lexer import lex

            facts = lex(data)
            includes_qt = any(include.name.lower().startswith("q") for include in facts.includes)
            for found in facts.classes:
                # Code that also builds without Qt may define the macro as nothing.
                if includes_qt and found.branch == ALWAYS and found.macro not in facts.defines:
                    return error(no_qt_message("moc"), path, found.line)
    return None
