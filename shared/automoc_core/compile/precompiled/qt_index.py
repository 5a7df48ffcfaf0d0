"""Which of the menu's entries each of Qt's headers includes, under no #if."""

from __future__ import annotations

import os
import re

from ...base.files import Store, read_file
from ...base.stored import load_cached, save_cached
from ...qt.headers import Qt
from ...scan.facts import ALWAYS
from ...scan.lexer import lex
from .menu import MENU, with_smaller

# These set macros for the system's headers, or bring in headers that do, so their place matters.
_ORDER_MATTERS = re.compile(r"_p\.h$|qt_windows\.h$|qplatformdefs\.h$|[/\\]qpa[/\\]")


class QtIndex:
    def __init__(self, qt: Qt, store: Store) -> None:
        self._qt = qt
        self._store = store
        self._prefix = os.path.join(qt.headers, "Qt")
        self._name = f"index {qt.headers}"
        self._known: dict[str, tuple[str, ...]] = load_cached(store, self._name, repr(qt)) or {}
        self._includes: dict[str, list[str]] = {}

    def has(self, path: str) -> bool:
        return path.startswith(self._prefix)

    def include_name(self, entry: str) -> str:
        """As in QtCore/qobject.h. Qt 4 has its widgets in QtGui."""
        names = (
            f"{module}/{entry}"
            for module in (entry, "QtCore", "QtWidgets", "QtGui", "QtQml", "QtQuick")
        )
        return next(filter(self._find, names))

    def entries(self, name: str) -> tuple[str, ...] | None:
        """The entries behind a path, or a name such as QtCore/QDir.

        None unless that is a header of Qt's which may stand anywhere.
        """
        path = self._find(name)
        if not path or _ORDER_MATTERS.search(path):
            return None
        if path not in self._known:
            found = set()
            queue = [path]
            for header in queue:
                if os.path.basename(header) in MENU:
                    found |= with_smaller(os.path.basename(header))
                else:
                    queue += (new for new in self._included_by(header) if new not in queue)
            self._known[path] = tuple(sorted(found))
            save_cached(self._store, self._name, repr(self._qt), self._known)
        return self._known[path]

    def _find(self, name: str) -> str:
        module, _, rest = name.partition("/")
        for place in (name, os.path.join(f"{module}.framework", "Headers", rest)):
            path = os.path.normpath(os.path.join(self._qt.headers, place))
            if self.has(path) and os.path.isfile(path):
                return path
        return ""

    def _included_by(self, path: str) -> list[str]:
        if path not in self._includes:
            includes = lex(read_file(path)).includes
            names = [include.name for include in includes if include.branch == ALWAYS]
            beside = os.path.dirname(path)
            found = (self._find(os.path.join(beside, name)) or self._find(name) for name in names)
            self._includes[path] = list(filter(None, found))
        return self._includes[path]
