"""What a host tells the core about a target. Paths are absolute."""

import os
from typing import NamedTuple

from .compiler_flags import Flags
from .settings import Dialect, Settings


class Config(NamedTuple):
    """How some of a target's sources are compiled. Most targets have one."""

    flags: Flags
    settings: Settings
    predefs_root: str  # targets with equal flags and the same root share a moc_predefs.h


class Unit(NamedTuple):
    """One compile of one C++ source."""

    source: str
    config: int
    folder: str  # for its generated files: the target's, or that of the first target that links the same object


class Target(NamedTuple):
    name: str
    key: str  # unique in the build, and the same in every run
    kind: str  # "program", "shared", "static" or "objects"
    folder: str
    settings: Settings
    configs: tuple[Config, ...]
    units: tuple[Unit, ...]
    headers: tuple[str, ...] = ()
    forced_headers: tuple[str, ...] = ()  # moc'ed with or without a macro
    forms: tuple[str, ...] = ()
    resources: tuple[str, ...] = ()
    translations: tuple[str, ...] = ()  # the .qm files
    trees: tuple[tuple[str, str], ...] = ()  # each build folder, and the source folder that it stands for

    @property
    def dialect(self) -> Dialect:
        return Dialect(self.settings.automoc_macro_names, self.settings.automoc_depend_filters)

    @property
    def relaxed(self) -> bool:
        return self.settings.automoc_mode == "relaxed"

    def in_source_tree(self, path: str) -> str:
        for build, source in self.trees:
            if (path + os.sep).startswith(build + os.sep):
                return source + path[len(build) :]
        return path

    def twins(self, folder: str) -> tuple[str, ...]:
        """`folder`, then the same folder in the other tree."""
        source = self.in_source_tree(folder)
        builds = (
            build + source[len(root) :] for build, root in self.trees if (source + os.sep).startswith(root + os.sep)
        )
        return tuple(dict.fromkeys((folder, source, *builds)))
