"""The list of generators. Suffixes, settings, builders and goals all come from it."""

from __future__ import annotations

from typing import Any

from ..base.names import suffix_of
from ..model.settings import COMMON_SETTINGS, Setting
from .anchors import Anchors
from .dbus import DBus
from .interface import Generator
from .lrelease import Lrelease
from .lupdate import Lupdate
from .moc import Moc, Predefs
from .qml import Qml
from .qml.cache import QmlCache
from .qml.registration import ClassInfo, Registration
from .qsb import Qsb
from .rcc import Rcc
from .text import Text
from .uic import Uic

# In the order in which they plan. uic comes after those whose output includes headers, since these may use forms.
_PLANNING = Moc(), DBus(), Qml(), Lrelease(), Qsb(), Uic(), Rcc(), Anchors()
_OTHERS = Text(), Predefs(), ClassInfo(), Registration(), QmlCache(), Lupdate()
GENERATORS: dict[str, Generator] = {each.name: each for each in (*_PLANNING, *_OTHERS)}

_BY_SUFFIX = {suffix: each for each in GENERATORS.values() for suffix in each.suffixes}
GOALS = {each.goal: each for each in GENERATORS.values() if each.goal}
LISTED_SUFFIXES = tuple(_BY_SUFFIX)


def _settings_of(each: Generator) -> list[Setting[Any]]:
    return list(
        filter(
            None,
            (*each.settings, each.options, each.depends, each.program and each.program.setting),
        )
    )


SETTINGS = tuple(
    dict.fromkeys(
        [*COMMON_SETTINGS, *(s for each in GENERATORS.values() for s in _settings_of(each))]
    )
)
SETTING_NAMES = tuple(setting.name for setting in SETTINGS)


def generator_for(name: str) -> Generator | None:
    """The generator that takes a file of this name from a source list."""
    return _BY_SUFFIX.get(suffix_of(name))
