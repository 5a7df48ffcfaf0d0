"""Follows includes the way the compiler would, through every branch of every #if."""

from __future__ import annotations

import os
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

from ..base import limits
from ..base.diagnostics import error
from ..model.compiler_flags import Flags
from ..qt.headers import installed_prefixes
from .facts import ALWAYS, Include
from .tracked_files import TrackedFiles


class Edges(NamedTuple):
    files: tuple[str, ...]  # the project's files that are included
    always: tuple[str, ...]  # those of them under no #if
    unresolved: tuple[
        Include, ...
    ]  # Qt's and the system's headers, and files that a generator has to make


class IncludeGraph:
    """The project's headers under one include path. Qt's and the system's are not entered."""

    def __init__(self, files: TrackedFiles, flags: Flags, qt_headers: str, cwd: str) -> None:
        self._files = files
        self._installed = installed_prefixes(flags, qt_headers)
        self.folders = [
            path for path in flags.includes if not (path + os.sep).startswith(self._installed)
        ]
        self.forced = [
            path for name in flags.forced if (path := files.find(name, [cwd, *self.folders]))
        ]
        self._on_path: dict[str, str | None] = {}
        self._beside: dict[tuple[str, str], str | None] = {}
        self._edges: dict[str, Edges] = {}

    def resolve(self, includer: str, include: Include) -> str | None:
        name = include.name
        if include.quoted:
            key = includer.rpartition(os.sep)[0] or os.sep, name
            if key not in self._beside:
                self._beside[key] = self._files.find(name, key[:1])
            if found := self._beside[key]:
                return found
        if name not in self._on_path:
            found = self._files.find(name, self.folders)
            self._on_path[name] = None if found and found.startswith(self._installed) else found
        return self._on_path[name]

    def edges(self, path: str) -> Edges:
        edges = self._edges.get(path)
        if edges is None:
            every, always, unresolved = [], [], []
            for include in self._files.facts(path).includes:
                found = self.resolve(path, include)
                if not found:
                    unresolved.append(include)
                elif (
                    found in self._files.unread
                ):  # it is made from the target's objects, so they cannot depend on it
                    self._files.ready(found)
                else:
                    every.append(found)
                    if include.branch == ALWAYS:
                        always.append(found)
            edges = self._edges[path] = Edges(tuple(every), tuple(always), tuple(unresolved))
        return edges

    def moc_only(self, path: str) -> list[str]:
        """The files that the moc output of `path` includes because of Q_MOC_INCLUDE."""
        includes = self._files.facts(path).moc_only_includes
        return list(
            filter(None, (self.resolve(path, each._replace(quoted=False)) for each in includes))
        )

    def reach(self, starts: Iterable[str], always: bool = False) -> dict[str, None]:
        """`starts` and all that they include, nearest first. With `always`, includes under an #if do not count."""
        level = list(starts)
        seen = dict.fromkeys(level)
        for _ in range(limits.INCLUDE_DEPTH + 1):
            # One set operation per level: headers that all include each other have far more edges than files.
            edges = [self.edges(path) for path in level]
            new = set(
                chain.from_iterable([each.always if always else each.files for each in edges])
            ).difference(seen)
            if not new:
                return seen
            level = sorted(new)
            seen.update(dict.fromkeys(level))
        raise error(
            f"this file lies more than {limits.INCLUDE_DEPTH} includes deep, the most that automoc follows\n"
            "Shorten the chain of includes.",
            level[0],
        )
