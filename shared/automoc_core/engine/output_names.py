"""Where the outputs go that scripts may name, such as the .qm of a listed .ts."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ..base.names import digest, is_under, portable
from ..generators.interface import Generator
from ..model.trees import Tree, Trees


class OutputNames:
    """Remembers its answers, so that targets share one file's output, and two files never do."""

    def __init__(self) -> None:
        self._inputs: dict[str, str] = {}  # by output

    def name(self, generator: Generator, path: str, builds: Sequence[Tree], fallback: str) -> str:
        """An output lies where its input would lie in a build tree, or else in `fallback`."""
        name = generator.output_name(path)
        folder = _in_build_tree(os.path.dirname(path), builds) or fallback
        source = Trees(tuple(builds)).in_source_tree(path)
        if self._inputs.setdefault(os.path.join(folder, name), source) != source:
            way = portable(source, os.path.commonpath([source, folder]))
            folder = os.path.join(folder, digest(way))
        return os.path.join(folder, name)


def _in_build_tree(folder: str, builds: Sequence[Tree]) -> str:
    if any(tree.root != tree.source and is_under(folder, tree.root) for tree in builds):
        return folder
    for tree in builds:
        if is_under(folder, tree.source):
            return tree.root + folder[len(tree.source) :]
    return ""
