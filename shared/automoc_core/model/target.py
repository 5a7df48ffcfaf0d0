"""What a host tells the core about a target. Paths are absolute."""

import os
from collections.abc import Mapping
from typing import NamedTuple

from ..base.names import is_under, suffix_of
from .compiler_flags import Flags
from .settings import DEPEND_FILTERS, MACRO_NAMES, Dialect, Settings


class Config(NamedTuple):
    """How some of a target's sources are compiled. Most targets have one."""

    flags: Flags
    settings: Settings
    shared_root: str  # targets with equal flags and the same root share files such as moc_predefs.h


class Unit(NamedTuple):
    """One compile of one C++ source."""

    source: str
    config: int
    folder: str  # for its generated files: the target's, or that of the first target that links the same object
    object: str = ""


class NamedOutput(NamedTuple):
    """An output whose name is known without reading a file, so that a script can use it."""

    generator: str
    input: str
    output: str


class Target(NamedTuple):
    name: str
    key: str  # unique in the build, and the same in every run
    kind: str  # "program", "shared", "static", "objects", or "outputs" if it has only named outputs
    folder: str
    settings: Settings
    configs: tuple[Config, ...] = ()
    units: tuple[Unit, ...] = ()
    listed: tuple[str, ...] = ()  # the files in the source list that are there for a generator
    named: tuple[NamedOutput, ...] = ()
    forced_headers: tuple[str, ...] = ()  # these get moc with or without a macro
    left_alone: tuple[str, ...] = ()  # the script itself runs a generator on these
    trees: tuple[
        tuple[str, str], ...
    ] = ()  # each build folder, and the source folder that it stands for
    script_folder: str = ""
    # No plan depends on the rest.
    place: tuple[str, int] = ("", 0)  # the script and line that declare the target
    environs: tuple[Mapping[str, str], ...] = ()  # for the commands of each config

    @property
    def dialect(self) -> Dialect:
        return Dialect(self.settings[MACRO_NAMES], self.settings[DEPEND_FILTERS])

    def listed_with(self, suffixes: tuple[str, ...]) -> list[str]:
        return [path for path in dict.fromkeys(self.listed) if suffix_of(path) in suffixes]

    def in_source_tree(self, path: str) -> str:
        for build, source in self.trees:
            if is_under(path, build):
                return source + path[len(build) :]
        return path

    def in_both_trees(self, folder: str) -> tuple[str, ...]:
        """`folder`, then the same folder in the other tree."""
        source = self.in_source_tree(folder)
        builds = (
            build + source[len(root.rstrip(os.sep)) :]
            for build, root in self.trees
            if is_under(source, root)
        )
        return tuple(dict.fromkeys((folder, source, *builds)))
