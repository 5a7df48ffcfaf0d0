"""A folder of the project may be in several places: among the sources, and in each build tree."""

from __future__ import annotations

import os
from typing import NamedTuple

from ..base import globs
from ..base.names import is_under


class Tree(NamedTuple):
    """A folder that stands for a folder of the sources."""

    root: str
    source: str


class Trees(NamedTuple):
    builds: tuple[Tree, ...] = ()  # a deeper one comes before those around it
    repositories: tuple[Tree, ...] = ()  # SCons takes from these what the sources lack

    def in_source_tree(self, path: str) -> str:
        """The name that a file of any tree has among the sources."""
        return _source_name(_source_name(path, self.repositories), self.builds)

    def is_in_build_tree(self, path: str) -> bool:
        return _source_name(path, self.builds) != path

    def source_places(self, path: str) -> list[str]:
        """Where the user's own file or folder of this name may be, best first."""
        source = self.in_source_tree(path)
        return [source, *_twins(source, self.repositories)]

    def places(self, folder: str) -> tuple[str, ...]:
        """`folder`, then the same folder in the other trees."""
        sources = self.source_places(folder)
        return tuple(dict.fromkeys((folder, *sources, *_twins(sources[0], self.builds))))

    def matches(self, path: str, patterns: tuple[str, ...]) -> bool:
        """Whether a setting's list of files names `path`, in whichever tree."""
        if not patterns:
            return False
        return globs.matches(self.in_source_tree(path), tuple(map(self.in_source_tree, patterns)))


def _source_name(path: str, trees: tuple[Tree, ...]) -> str:
    for tree in trees:
        if is_under(path, tree.root):
            return tree.source + path[len(tree.root) :]
    return path


def _twins(source: str, trees: tuple[Tree, ...]) -> list[str]:
    return [
        tree.root + source[len(tree.source.rstrip(os.sep)) :]
        for tree in trees
        if is_under(source, tree.source)
    ]
