"""What a setting is, how its value is read, and the settings that hold for every generator."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Generic, NamedTuple, TypeVar

from ..base.diagnostics import error
from ..base.names import flatten
from .trees import Trees

T = TypeVar("T")
_USUAL_BATCH_SIZE = 16
# Gives the absolute path of a host's node, or of a name that is relative to the target's script.
Resolve = Callable[[Any], str]


class Setting(Generic[T]):
    """A name that users may set, such as AUTOMOC_MODE."""

    def __init__(
        self,
        name: str,
        default: T,
        read: Callable[[Any, Resolve], T],
        literal: bool = False,
        per_object: bool = False,
    ) -> None:
        self.name = name
        self.default = default
        self.read = read  # raises ValueError for a wrong value
        self.literal = literal  # hosts expand no variable in it
        self.per_object = per_object  # on one object, it does not hold for the rest of the target


class Settings:
    """The values that differ from their defaults. Paths are absolute, and may be globs."""

    def __init__(self, values: Mapping[str, Any] | None = None) -> None:
        self._values = dict(sorted((values or {}).items()))

    def __getitem__(self, setting: Setting[T]) -> T:
        value: T = self._values.get(setting.name, setting.default)
        return value

    def __repr__(self) -> str:
        return repr(self._values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Settings) and self._values == other._values

    def __hash__(self) -> int:
        return hash(tuple(self._values.items()))

    def __bool__(self) -> bool:
        return bool(self._values)

    @property
    def build_dir(self) -> str:
        return self[BUILD_DIR]

    @property
    def prefix_header(self) -> str:
        """The user's own header that AUTOPCH puts before each source, if any."""
        value = self[PCH]
        return value if isinstance(value, str) else ""

    @property
    def has_batches(self) -> bool:
        return bool(self[UNITY])

    @property
    def has_source_exceptions(self) -> bool:
        """Whether `for_source` can differ between sources."""
        return bool(self[PCH] and self[PCH_SKIP])

    def for_source(self, source: str, trees: Trees) -> Settings:
        """The settings for one source's compile."""
        if self[PCH] and trees.matches(source, self[PCH_SKIP]):
            return self.replace(PCH, False)
        return self

    def replace(self, setting: Setting[T], value: T) -> Settings:
        return Settings({**self._values, setting.name: value})

    def without(self, settings: Iterable[Setting[Any]]) -> Settings:
        """A copy in which these settings have their defaults."""
        names = {setting.name for setting in settings}
        return Settings({name: value for name, value in self._values.items() if name not in names})

    def merge(self, other: Settings) -> Settings:
        """A copy with whatever `other` sets. Lists add up."""
        values = dict(self._values)
        for name, new in other._values.items():
            old = values.get(name)
            are_lists = isinstance(old, tuple) and isinstance(new, tuple)
            values[name] = _added_up(values[name], new) if are_lists else new
        return Settings(values)


def _added_up(old: tuple[Any, ...], new: tuple[Any, ...]) -> tuple[Any, ...]:
    """Both lists often come from one environment, so one that holds the other is taken as it is."""
    if new[: len(old)] == old:
        return new
    if old[: len(new)] == new:
        return old
    return old + new


class Dialect(NamedTuple):
    """The settings that change what the lexer reports."""

    macro_names: tuple[str, ...] = ()
    depend_filters: tuple[tuple[str, str], ...] = ()


def read_values(
    known: Iterable[Setting[Any]], lookup: Callable[[Setting[Any]], Any], resolve: Resolve
) -> Settings:
    """Reads and checks the user's values. `lookup` gives None for a setting that is not set."""
    values = {}
    for setting in known:
        given = lookup(setting)
        if given is None:
            continue
        try:
            value = setting.read(given, resolve)
        except ValueError as reason:
            raise error(f"{setting.name} is {_described(given)}, but {reason}") from None
        if value != setting.default:
            values[setting.name] = value
    return Settings(values)


def _described(value: Any) -> str:
    if isinstance(value, (str, int, float, bytes, dict)):
        return repr(value)
    return repr([str(item) for item in flatten(value)])


def read_switch(value: Any, _: Resolve) -> bool:
    word = str(value).lower()
    if word in ("true", "1", "on", "yes"):
        return True
    if word in ("false", "0", "off", "no"):
        return False
    raise ValueError("must be True or False")


def read_choice(*valid: str) -> Callable[[Any, Resolve], str]:
    def read(value: Any, _: Resolve) -> str:
        if not isinstance(value, str) or value not in valid:
            raise ValueError(f"must be {', '.join(map(repr, valid[:-1]))} or {valid[-1]!r}")
        return value

    return read


def read_paths(value: Any, resolve: Resolve) -> tuple[str, ...]:
    if isinstance(value, str) and not os.path.exists(resolve(value)):
        value = value.split()
    items = list(flatten(value))
    if any(item is None or isinstance(item, (int, float, bytes, dict)) for item in items):
        raise ValueError("must be a path, a node or a list of them")
    return tuple(filter(None, map(resolve, items)))


def read_path(value: Any, resolve: Resolve) -> str:
    if value == "":
        return ""
    paths = read_paths([value], resolve)
    if len(paths) != 1:
        raise ValueError("must be one path")
    return paths[0]


def _read_strings(value: Any) -> tuple[str, ...]:
    items = tuple(flatten(value))
    if not all(isinstance(item, str) for item in items):
        raise ValueError("must be a string or a list of strings")
    return items


def _read_macro_names(value: Any, _: Resolve) -> tuple[str, ...]:
    names = tuple(name for item in _read_strings(value) for name in item.split())
    if not all(name.isidentifier() and name.isascii() for name in names):
        raise ValueError("must hold only macro names, such as 'MY_OBJECT'")
    return names


def _read_options(value: Any, _: Resolve) -> tuple[str, ...]:
    if not isinstance(value, str):
        return _read_strings(value)
    try:
        return tuple(shlex.split(value.replace("\\", "\\\\") if os.name == "nt" else value))
    except ValueError:
        raise ValueError("has an unclosed quote; close it, or give a list of arguments") from None


def _read_filters(value: Any, _: Resolve) -> tuple[tuple[str, str], ...]:
    items = _read_strings(value)
    if len(items) % 2:
        raise ValueError("must hold (keyword, regex) pairs")
    for pattern in items[1::2]:
        try:
            groups = re.compile(pattern).groups
        except (re.error, OverflowError, RecursionError) as reason:
            raise ValueError(f"{pattern!r} is not a valid Python regex: {reason}") from None
        if not groups:
            raise ValueError(
                f"{pattern!r} has no group; put parentheses around the part that names the file"
            )
    return tuple(zip(items[::2], items[1::2]))


def _read_executable(value: Any, resolve: Resolve) -> str:
    items = list(flatten(value))
    if len(items) == 1 and isinstance(items[0], str) and not os.path.dirname(items[0]):
        return items[0]  # looked up on PATH
    return read_path(value, resolve)


def _read_length(value: Any, _: Resolve) -> int:
    if not str(value).isdecimal() or not int(value):
        raise ValueError("must be a positive whole number")
    return int(value)


def _read_precompiled(value: Any, resolve: Resolve) -> bool | str:
    try:
        return read_switch(value, resolve)
    except ValueError:
        if isinstance(value, (int, float, dict)) or len(list(flatten(value))) != 1:
            raise ValueError("must be True, False or one header") from None
        return read_path(value, resolve) or False


def _read_batch_size(value: Any, resolve: Resolve) -> int:
    try:
        return _USUAL_BATCH_SIZE if read_switch(value, resolve) else 0
    except ValueError:
        if not str(value).isdecimal():
            raise ValueError("must be True, False or the most sources in one batch") from None
        return int(value)


def switch_setting(name: str) -> Setting[bool]:
    return Setting(name, True, read_switch, per_object=True)


def options_setting(name: str) -> Setting[tuple[str, ...]]:
    return Setting(name, (), _read_options)


def paths_setting(name: str) -> Setting[tuple[str, ...]]:
    return Setting(name, (), read_paths)


def executable_setting(name: str) -> Setting[str]:
    return Setting(name, "", _read_executable)


MACRO_NAMES: Setting[tuple[str, ...]] = Setting("AUTOMOC_MACRO_NAMES", (), _read_macro_names)
DEPEND_FILTERS: Setting[tuple[tuple[str, str], ...]] = Setting(
    "AUTOMOC_DEPEND_FILTERS", (), _read_filters, literal=True
)
SKIP = paths_setting("AUTOGEN_SKIP")
BUILD_DIR = Setting("AUTOGEN_BUILD_DIR", "", read_path)
COMMAND_LENGTH = Setting(
    "AUTOGEN_COMMAND_LINE_LENGTH_MAX", 32000 if os.name == "nt" else 128000, _read_length
)
# Its default is not False, so that False on one object can beat the target's value.
PCH: Setting[bool | str | None] = Setting("AUTOPCH", None, _read_precompiled, per_object=True)
PCH_SKIP = paths_setting("AUTOPCH_SKIP")
# The most sources in one batch. It is 0 for False, which on one object beats the target's value.
UNITY: Setting[int | None] = Setting("AUTOUNITY", None, _read_batch_size, per_object=True)
UNITY_SKIP = paths_setting("AUTOUNITY_SKIP")
COMMON_SETTINGS: tuple[Setting[Any], ...] = (
    MACRO_NAMES,
    DEPEND_FILTERS,
    SKIP,
    BUILD_DIR,
    COMMAND_LENGTH,
    PCH,
    PCH_SKIP,
    UNITY,
    UNITY_SKIP,
)
