"""What a host tells the core about a target. Paths are absolute."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from ..base.names import suffix_of
from .compiler_flags import Flags
from .settings import DEPEND_FILTERS, MACRO_NAMES, SKIP, Dialect, Settings
from .trees import Trees

_EXPORT_LIST = re.compile(r"(?i)version-script|exported_symbols?_list|[/-]def:|\.def$")


class Config(NamedTuple):
    """How some of a target's sources are compiled. Most targets have one."""

    flags: Flags
    settings: Settings
    shared_root: str  # targets with equal flags and the same root share files such as moc_predefs.h

    @classmethod
    def create(cls, flags: Flags, settings: Settings, shared_root: str, header: str = "") -> Config:
        """`flags` lack the prefix header. `header` is its path, if not that of the setting."""
        if settings.prefix_header:
            flags = flags._replace(forced=(*flags.forced, header or settings.prefix_header))
        return cls(flags, settings, settings.build_dir or shared_root)

    @property
    def prefix_header(self) -> str:
        return self.settings.prefix_header


class Unit(NamedTuple):
    """One compile of one C++ source."""

    source: str
    config: int
    folder: str  # for its generated files: that of the first target that links its object
    object: str = ""
    is_shared: bool = False  # several targets link the object


class NamedOutput(NamedTuple):
    """An output whose name is known without reading a file, so that a script can use it."""

    generator: str
    input: str
    output: str


class Target(NamedTuple):
    name: str
    key: str  # unique in the build, and the same in every run
    kind: str  # "program", "shared", "static", "objects", or "outputs" if it compiles nothing
    folder: str
    settings: Settings
    configs: tuple[Config, ...] = ()
    units: tuple[Unit, ...] = ()
    listed: tuple[str, ...] = ()  # the files in the source list that are there for a generator
    named: tuple[NamedOutput, ...] = ()
    forced_headers: tuple[str, ...] = ()  # these get moc with or without a macro
    by_script: tuple[NamedOutput, ...] = ()  # what the script makes by calling a generator itself
    trees: Trees = Trees()
    script_folder: str = ""
    is_plain: bool = False  # it has nothing of Qt, so its own files are left out here
    takes_extras: bool = True  # some link takes the objects of its generated sources
    product: str = ""  # the program or library
    link_flags: tuple[str, ...] = ()  # of a shared library
    # No plan depends on the rest.
    place: tuple[str, int] = ("", 0)  # the script and line that declare the target
    environs: tuple[Mapping[str, str], ...] = ()  # for the commands of each config

    @property
    def dialect(self) -> Dialect:
        return Dialect(self.settings[MACRO_NAMES], self.settings[DEPEND_FILTERS])

    @property
    def has_export_list(self) -> bool:
        """Whether the user tells the linker which symbols this shared library offers."""
        return any(map(_EXPORT_LIST.search, self.link_flags))

    @property
    def has_batches(self) -> bool:
        """Without a link of its own or of a user's, no batch could take its members' place."""
        return self.takes_extras and any(config.settings.has_batches for config in self.configs)

    def config_of(self, unit: int) -> Config:
        return self.configs[self.units[unit].config]

    def listed_with(self, suffixes: tuple[str, ...]) -> list[str]:
        return [path for path in dict.fromkeys(self.listed) if suffix_of(path) in suffixes]

    def skips(self, path: str) -> bool:
        """Whether every generator must leave this file alone."""
        return self.trees.matches(path, self.settings[SKIP])

    def is_left_to_script(self, path: str) -> bool:
        """Whether the script runs a generator on this file by itself."""
        return any(named.input == path for named in self.by_script)
