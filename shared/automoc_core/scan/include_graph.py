"""Follows includes the way the compiler would, through every branch of every #if."""

from __future__ import annotations

import os
from collections.abc import Iterable

from ..base import limits
from ..base.diagnostics import error
from ..base.names import form_base, moc_base
from ..model.compiler_flags import Flags
from ..qt.headers import is_installed_header
from .facts import ALWAYS, Include
from .tracked_files import View

Edges = tuple[tuple[str, ...], tuple[str, ...], tuple[Include, ...]]


class IncludeGraph:
    """The project's headers under one include path. Qt's and the system's are not entered."""

    def __init__(self, view: View, flags: Flags, qt_headers: str, cwd: str) -> None:
        self._view, self._qt_headers = view, qt_headers
        self.folders = [path for path in flags.includes if not is_installed_header(path + os.sep, qt_headers)]
        self.forced = [path for name in flags.forced if (path := view.find(name, [cwd, *self.folders]))]
        self._on_path: dict[str, str | None] = {}
        self._edges: dict[str, Edges] = {}

    def resolve(self, includer: str, include: Include) -> str | None:
        name = include.name
        if include.quoted and (found := self._view.find(name, [os.path.dirname(includer)])):
            return found
        if name not in self._on_path:
            found = self._view.find(name, self.folders)
            self._on_path[name] = None if found and is_installed_header(found, self._qt_headers) else found
        return self._on_path[name]

    def edges(self, path: str) -> Edges:
        """The files that `path` includes; those of them under no #if; and its includes that we may have to make."""
        edges = self._edges.get(path)
        if edges is None:
            facts = self._view.facts(path)
            every, sure, wanted = [], [], []
            for include in facts.includes:
                name = include.name
                if found := self.resolve(path, include):
                    every.append(found)
                    if include.branch == ALWAYS:
                        sure.append(found)
                if ("moc" in name and moc_base(name)) or ("ui_" in name and form_base(name)):
                    wanted.append(include)
            edges = self._edges[path] = tuple(every), tuple(sure), tuple(wanted)
        return edges

    def moc_only(self, path: str) -> list[str]:
        """The files that the moc output of `path` includes because of Q_MOC_INCLUDE."""
        found = (self.resolve(path, each._replace(quoted=False)) for each in self._view.facts(path).moc_only_includes)
        return list(filter(None, found))

    def reach(self, starts: Iterable[str], surely: bool = False) -> dict[str, None]:
        """`starts` and all that they include, nearest first."""
        level = list(starts)
        seen = dict.fromkeys(level)
        known = self._edges
        for _ in range(limits.INCLUDE_DEPTH + 1):
            following = []
            for path in level:
                every, sure, _ = known.get(path) or self.edges(path)
                for found in sure if surely else every:
                    if found not in seen:
                        seen[found] = None
                        following.append(found)
            if not following:
                return seen
            level = following
        raise error(
            f"this file lies more than {limits.INCLUDE_DEPTH} includes deep, the most that automoc follows\n"
            "Shorten the chain of includes.",
            level[0],
        )
