"""The list of generators. Suffixes, settings, builders and goals all come from it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from ..base.names import suffix_of
from ..model.setting_typos import TypoCheck
from ..model.settings import COMMON_SETTINGS, Resolve, Setting, Settings, read_values
from .anchors import Anchors
from .compare import Compare
from .dbus import DBus
from .interface import Generator
from .lrelease import Lrelease
from .lupdate import Lupdate
from .moc import Moc, Predefs
from .qml import Qml
from .qml.cache import QmlCache
from .qml.class_info import ClassInfo
from .qml.lint import Qmllint
from .qml.registration import Registration
from .qsb import Qsb
from .rcc import Rcc
from .repc import Repc
from .text import Copy, Text
from .uic import Uic


class Registry:
    """The generators, in the order in which they plan."""

    def __init__(self, *generators: Generator) -> None:
        self._by_name = {generator.name: generator for generator in generators}
        self._by_suffix = {
            suffix: generator for generator in generators for suffix in generator.suffixes
        }
        self.goals = {generator.goal: generator for generator in generators if generator.goal}
        self.header_makers = [generator for generator in generators if generator.header_pattern]
        self.listed_suffixes = tuple(self._by_suffix)
        own_settings = [setting for generator in generators for setting in _settings_of(generator)]
        self.settings = {setting.name: setting for setting in (*COMMON_SETTINGS, *own_settings)}

    def __getitem__(self, name: str) -> Generator:
        return self._by_name[name]

    def __iter__(self) -> Iterator[Generator]:
        return iter(self._by_name.values())

    def for_file(self, name: str) -> Generator | None:
        """The generator that takes a file of this name from a source list."""
        return self._by_suffix.get(suffix_of(name))

    def read_settings(self, lookup: Callable[[Setting[Any]], Any], resolve: Resolve) -> Settings:
        """Reads and checks the user's values. `lookup` gives None for one that is not set."""
        return read_values(self.settings.values(), lookup, resolve)

    def with_objects_settings(self, target: Settings, one_object: Settings) -> Settings:
        """A target's settings, with those of one of its objects that hold for the whole target."""
        own = [setting for setting in self.settings.values() if setting.per_object]
        return target.merge(one_object.without(own))

    def companions(self, values: Settings, folder: str) -> list[str]:
        """The generated files that are installed beside a target's library."""
        return [path for generator in self for path in generator.companions(values, folder)]

    def typo_check(self) -> TypoCheck:
        return TypoCheck(self.settings)


def _settings_of(generator: Generator) -> list[Setting[Any]]:
    executable = generator.program.setting if generator.program else None
    return list(
        filter(None, (*generator.settings, generator.options, generator.depends, executable))
    )


GENERATORS = Registry(
    Moc(),
    DBus(),
    Repc(),
    Lrelease(),
    Qsb(),
    Uic(),
    Rcc(),
    Qml(),
    Anchors(),
    Text(),
    Copy(),
    Compare(),
    Predefs(),
    ClassInfo(),
    Registration(),
    QmlCache(),
    Lupdate(),
    Qmllint(),
)
