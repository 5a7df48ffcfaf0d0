"""Puts a project's patterns back in place of the files that they gave."""

from __future__ import annotations

import glob
import os
from collections.abc import Iterator

from ...base.names import HEADER_SUFFIXES, SOURCE_SUFFIXES
from ..model import Glob, Path, Product, Project, Tree
from .old_build import Search, Target
from .places import Places

_COMPILED = (*SOURCE_SUFFIXES, ".c")
_LISTED = (*HEADER_SUFFIXES, ".ui", ".qrc", ".ts", ".qml")


class Globs:
    def __init__(
        self, project: Project, pairs: list[tuple[Target, Product]], places: Places
    ) -> None:
        self._project = project
        self._pairs = pairs
        self._places = places
        self._covered: set[tuple[str, str]] = set()  # the patterns that each product has

    def restore(self, search: Search) -> bool:
        """Returns whether new files will reach all that the old ones did."""
        found = {pattern: _matches(pattern) for pattern in search.patterns}
        everything = {path for paths in found.values() for path in paths}
        locations = tuple(map(self._places.path, found))
        if any(path.tree is not Tree.SOURCE or path.name.startswith("..") for path in locations):
            return False
        results = [*self._in_installs(locations, everything), *self._in_products(found, everything)]
        return bool(results) and all(results)

    def _in_installs(self, patterns: tuple[Path, ...], files: set[str]) -> Iterator[bool]:
        paths = set(map(self._places.path, files))
        installs = self._project.installs
        fitting = [install for install in installs if install.source in paths]
        if len(fitting) * 2 > len(paths):
            first = fitting[0]
            are_alike = all(install._replace(source=first.source) == first for install in fitting)
            if are_alike:
                excluded = paths.difference(install.source for install in fitting)
                pattern = Glob(patterns, tuple(sorted(excluded, key=lambda path: path.name)))
                installs[installs.index(first)] = first._replace(source=pattern)
                installs[:] = [install for install in installs if install not in fitting]
            yield are_alike

    def _in_products(self, found: dict[str, list[str]], files: set[str]) -> Iterator[bool]:
        for target, product in self._pairs:
            known = {path for group in target.compiles for path in group.sources}
            known |= {*target.files, *target.moc_inputs, *target.resources}
            known |= {path for path in files if self._places.path(path) in product.sources}
            # A list that the project has filtered is still this search's, if most of it is left.
            if len(files & known) * 2 > len(files):
                new = {p: found[p] for p in found if (product.name, p) not in self._covered}
                self._covered.update((product.name, pattern) for pattern in new)
                yield _replace(new, known, product, self._places)


def _matches(pattern: str) -> list[str]:
    return sorted(filter(os.path.isfile, glob.glob(pattern, recursive=True)))


def _replace(
    found: dict[str, list[str]], known: set[str], product: Product, places: Places
) -> bool:
    patterns = []
    for pattern, paths in found.items():
        if pattern.endswith((*_COMPILED, *_LISTED)):
            patterns.append(pattern)
        elif any(path.endswith(_COMPILED) for path in paths):
            return False
    for suffixes in (_COMPILED, _LISTED):
        own = [pattern for pattern in patterns if pattern.endswith(suffixes)]
        if "c" not in product.languages:
            own = [pattern for pattern in own if not pattern.endswith(".c")]
        paths = sorted({path for pattern in own for path in found[pattern]})
        skipped = product.settings.get("AUTOMOC_SKIP", [])
        taken: list[Path] = []
        excluded: list[Path] = []
        for path in paths:
            location = places.path(path)
            is_header = path.endswith(HEADER_SUFFIXES) and path in known and location not in skipped
            (taken if location in product.sources or is_header else excluded).append(location)
        if own:
            product.sources = [source for source in product.sources if source not in taken]
            product.sources.append(Glob(tuple(map(places.path, own)), tuple(excluded)))
    return True
