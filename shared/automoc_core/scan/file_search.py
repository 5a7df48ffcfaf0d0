"""Finds the files that a name, a folder or a glob stands for, as a clean build would find them."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator

from ..base.names import FOLDER_SUFFIX
from ..base.scratch import is_scratch
from ..model.target import Target
from .tracked_files import TrackedFiles


class FileSearch:
    def __init__(self, files: TrackedFiles, target: Target) -> None:
        self._files = files
        self._trees = target.trees
        self._own_outputs = {target.product, *(unit.object for unit in target.units)}

    def file(self, path: str) -> str | None:
        """The file that stands for `path`. What the build makes beats an old copy of it."""
        folder, name = os.path.split(path)
        places = self._files.places(folder)
        for place in places:
            if self._files.generated(os.path.join(place, name)):
                return os.path.join(place, name)
        # A file that lies in the build tree by no rule comes last: it may be an old output.
        for place in dict.fromkeys((*self._trees.source_places(folder), *places)):
            found = self._files.find(name, [place])
            if found and not self._is_leftover(found):
                return found
        return None

    def is_folder(self, path: str) -> bool:
        parent, name = os.path.split(path)
        return any(self._files.spelling(place, name + "/") for place in self._files.places(parent))

    def expand(self, pattern: str) -> list[str]:
        """The files that a path or a glob names. As in a shell, `*` passes over hidden files."""
        if found := self.file(pattern):
            return [found]
        fixed = os.path.dirname(re.split(r"[*?\[]", pattern)[0])
        varying = pattern[len(fixed) :]
        is_deep = "**" in varying or varying.count(os.sep) > 1
        paths = self.under(fixed, is_deep, with_hidden=os.sep + "." in varying)
        return [
            path
            for path in paths
            if self._trees.matches(path, (pattern,)) and not self._is_output(path)
        ]

    def under(self, folder: str, is_deep: bool = True, with_hidden: bool = False) -> list[str]:
        """The user's files under a folder, and those that the build makes for it."""
        found: dict[str, str] = {}  # by their names among the sources
        sources = self._trees.source_places(folder)
        for place in self._files.places(sources[0]):
            for path in self._walk(place, is_deep, with_hidden):
                name = sources[0] + path[len(place) :]
                if self._files.generated(path):
                    found[name] = path
                elif place in sources and not self._is_leftover(path):
                    found.setdefault(name, path)
        return [path for _, path in sorted(found.items())]

    def _is_output(self, path: str) -> bool:
        """Whether a file is the build's own, or needs the target first."""
        host = self._files.host
        if host.belongs_to_host(path):
            return True
        return self._files.generated(path) and host.is_made_from(path, self._own_outputs)

    def _is_leftover(self, path: str) -> bool:
        # Reading its stamp makes a new plan once the user puts a file of their own there.
        return self._files.host.is_leftover(path) and self._files.ready(path)

    def _walk(self, start: str, is_deep: bool, with_hidden: bool) -> Iterator[str]:
        folders = [start]
        seen = {os.path.realpath(tree.root) for tree in self._trees.builds if tree.root != start}
        while folders:
            folder = folders.pop()
            real = os.path.realpath(folder)
            if real in seen:
                continue
            seen.add(real)
            for name in self._files.listing(folder):
                path = os.path.join(folder, name.removesuffix("/"))
                if is_scratch(name) or (name.startswith(".") and not with_hidden):
                    continue
                if not name.endswith("/"):
                    yield path
                elif is_deep and not self._is_build_folder(path):
                    folders.append(path)

    def _is_build_folder(self, path: str) -> bool:
        return path.endswith(FOLDER_SUFFIX) or self._files.host.belongs_to_host(path)
