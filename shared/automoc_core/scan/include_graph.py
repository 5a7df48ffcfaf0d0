"""Follows includes the way the compiler would, through every branch of every #if."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import NamedTuple

from ..base import limits
from ..base.diagnostics import error
from ..model.compiler_flags import Flags
from ..qt.headers import installed_prefixes
from .facts import ALWAYS, Include
from .tracked_files import TrackedFiles


class Edges(NamedTuple):
    """What one file includes."""

    files: tuple[str, ...]  # those of the project
    always: tuple[str, ...]  # those of them under no #if
    unresolved: tuple[Include, ...]  # Qt's and the system's headers, and those still to generate


class IncludeGraph:
    """The project's headers under one include path. Qt's and the system's are not entered."""

    def __init__(self, files: TrackedFiles, flags: Flags, qt_headers: str, cwd: str) -> None:
        self._files = files
        self._installed = installed_prefixes(flags, qt_headers)
        self.folders = [
            path for path in flags.includes if not (path + os.sep).startswith(self._installed)
        ]
        quote_folders = flags.quote_folders
        self._angled_folders = [path for path in self.folders if path not in quote_folders]
        found = (files.find(name, [cwd, *self.folders]) for name in flags.forced)
        self.forced = list(filter(None, found))
        self._on_path: dict[tuple[str, bool], str | None] = {}
        self._beside: dict[tuple[str, str], str | None] = {}
        self._edges: dict[str, Edges] = {}

    def resolve(self, includer: str, include: Include) -> str | None:
        """The project's file that an include means, if any."""
        name = include.name
        if include.quoted:
            folder = includer.rpartition(os.sep)[0] or os.sep
            if (folder, name) not in self._beside:
                self._beside[folder, name] = self._files.find(name, [folder])
            if found := self._beside[folder, name]:
                return found
        return self.on_path(name, include.quoted)

    def on_path(self, name: str, quoted: bool = True) -> str | None:
        """The project's file of this name in the include folders, if any."""
        if (name, quoted) not in self._on_path:
            found = self._files.find(name, self.folders if quoted else self._angled_folders)
            is_ours = found and not found.startswith(self._installed)
            self._on_path[name, quoted] = found if is_ours else None
        return self._on_path[name, quoted]

    def edges(self, path: str) -> Edges:
        edges = self._edges.get(path)
        if edges is None:
            edges = self._edges[path] = self._read_edges(path)
        return edges

    def moc_only(self, path: str) -> list[str]:
        """The files that the moc output of `path` includes because of Q_MOC_INCLUDE."""
        includes = self._files.facts(path).moc_only_includes
        found = (self.on_path(include.name, include.quoted) for include in includes)
        return list(filter(None, found))

    def reach(self, starts: Iterable[str], always: bool = False) -> dict[str, None]:
        """`starts` and all that they include, nearest first.

        With `always`, includes under an #if do not count.
        """
        level = list(starts)
        seen = dict.fromkeys(level)
        for _ in range(limits.INCLUDE_DEPTH + 1):
            # Headers that all include each other have far more edges than files, so sets do this.
            included: set[str] = set()
            for path in level:
                edges = self.edges(path)
                included.update(edges.always if always else edges.files)
            level = sorted(included.difference(seen))
            if not level:
                return seen
            seen.update(dict.fromkeys(level))
        raise error(
            f"this file lies more than {limits.INCLUDE_DEPTH} includes deep, "
            "the most that automoc follows\nShorten the chain of includes.",
            level[0],
        )

    def _read_edges(self, path: str) -> Edges:
        files = []
        always = []
        unresolved = []
        for include in self._files.facts(path).includes:
            found = self.resolve(path, include)
            if not found:
                unresolved.append(include)
            elif found in self._files.unread:
                # It is made from the target's objects, so they cannot depend on it.
                self._files.ready(found)
            else:
                files.append(found)
                if include.branch == ALWAYS:
                    always.append(found)
        return Edges(tuple(files), tuple(always), tuple(unresolved))
