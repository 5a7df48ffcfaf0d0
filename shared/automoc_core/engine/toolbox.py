"""Finds the tool for a job, and signs what all jobs of one generator and config have in common."""

from __future__ import annotations

import os
from typing import NamedTuple

from ..base.files import Store
from ..base.names import digest
from ..generators.interface import Generator
from ..model.target import Target
from ..qt.executables import Tool, Tools
from ..qt.headers import Qt
from ..scan.file_cache import FileCache

# Raise this when the same inputs come to give other output, so that no old one is trusted.
OUTPUT_FORMAT = 3
_NO_TOOL = Tool("", (), "")


class SignedTool(NamedTuple):
    tool: Tool
    signature: str


class Toolbox:
    """Most targets of a build have the same tools and flags, so it remembers its answers."""

    def __init__(self, store: Store, cache: FileCache) -> None:
        self._store = store
        self._cache = cache
        self._found: dict[object, SignedTool] = {}

    def find(self, generator: Generator, target: Target, index: int, qt: Qt | None) -> SignedTool:
        """`index` is that of the config. Raises Pending for a tool that the build makes."""
        config = target.configs[index]
        environ = target.environs[index]
        key = (generator.name, config.flags, config.settings, target.trees, environ.get("PATH"))
        if key not in self._found:
            tool = _NO_TOOL
            if program := generator.program:
                forced = config.settings[program.setting] if program.setting else ""
                tool = Tools(self._store).find(program, qt, self._located(forced, target), environ)
            parts = (
                OUTPUT_FORMAT,
                generator.name,
                qt and qt.version,
                tool.version,
                tool.content,
                generator.options_in(config),
                generator.signature(config, self._cache.top),
            )
            self._found[key] = SignedTool(tool, digest(repr(parts), 16))
        return self._found[key]

    def _located(self, program: str, target: Target) -> str:
        """A tool that the user has named by its path, in whichever tree has it."""
        if not os.path.isabs(program):
            return program
        folder, name = os.path.split(program)
        for place in target.trees.places(folder):
            if name in self._cache.listing(place):
                path = os.path.join(place, name)
                self._cache.files.stamp(path)
                return self._cache.files.readable(path)
        return program
