"""The settings, defined once for both hosts."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from ..base.diagnostics import error


class Settings(NamedTuple):
    """Each field is its setting's name in lower case. Paths are absolute; those in file lists may be globs."""

    automoc: bool = True
    autouic: bool = True
    autorcc: bool = True
    automoc_mode: str = "relaxed"
    automoc_compile: str = ""  # the compiler decides
    automoc_no_fold: tuple[str, ...] = ()
    automoc_macro_names: tuple[str, ...] = ()
    automoc_depend_filters: tuple[tuple[str, str], ...] = ()
    automoc_depends: tuple[str, ...] = ()
    automoc_compiler_predefines: bool = True
    automoc_skip: tuple[str, ...] = ()
    autogen_skip: tuple[str, ...] = ()
    automoc_moc_options: tuple[str, ...] = ()
    autouic_options: tuple[str, ...] = ()
    autorcc_options: tuple[str, ...] = ()
    automoc_executable: str = ""
    autouic_executable: str = ""
    autorcc_executable: str = ""
    autolrelease_executable: str = ""
    autouic_search_paths: tuple[str, ...] = ()
    autogen_build_dir: str = ""
    autogen_command_line_length_max: int = 32000 if os.name == "nt" else 128000

    def executable(self, tool: str) -> str:
        forced: str = getattr(self, f"auto{tool}_executable")
        return forced


class Dialect(NamedTuple):
    """The settings that change what the lexer reports."""

    macro_names: tuple[str, ...] = ()
    depend_filters: tuple[tuple[str, str], ...] = ()


DEFAULTS = Settings()
NAMES = tuple(field.upper() for field in Settings._fields)

Resolve = Callable[[Any], str]  # a host's node, or a name relative to the target's script, to an absolute path


def read_settings(lookup: Callable[[str], Any], resolve: Resolve) -> Settings:
    """Reads every setting by its upper-case name; None means unset."""
    values = {}
    for name in NAMES:
        value = lookup(name)
        if value is not None:
            values[name.lower()] = read_setting(name, value, resolve)
    return Settings(**values)


def read_setting(name: str, value: Any, resolve: Resolve) -> Any:
    try:
        return _READERS[name](value, resolve)
    except ValueError as reason:
        raise error(f"{name} is {_described(value)}, but {reason}") from None


def merge(base: Settings, other: Settings) -> Settings:
    """`base` with whatever `other` sets; lists add up."""
    if base == other:
        return base
    values: list[Any] = []
    for old, new, default in zip(base, other, DEFAULTS):
        if isinstance(new, tuple) and isinstance(old, tuple):
            values.append(new if new[: len(old)] == old else old if old[: len(new)] == new else old + new)
        else:
            values.append(old if new == default else new)
    return Settings(*values)


def flatten(value: Any) -> Iterator[Any]:
    if isinstance(value, Iterable) and not isinstance(value, (str, bytes, dict)):
        for item in value:
            yield from flatten(item)
    else:
        yield value


def _described(value: Any) -> str:
    return repr(value) if isinstance(value, (str, int, float, bytes, dict)) else repr([*map(str, flatten(value))])


def _switch(value: Any, _: Resolve) -> bool:
    word = str(value).lower()
    if word in ("true", "1", "on", "yes"):
        return True
    if word in ("false", "0", "off", "no"):
        return False
    raise ValueError("must be True or False")


def _choice(*valid: str) -> Callable[[Any, Resolve], str]:
    def read(value: Any, _: Resolve) -> str:
        if not isinstance(value, str) or value not in valid:
            raise ValueError(f"must be {', '.join(map(repr, valid[:-1]))} or {valid[-1]!r}")
        return value

    return read


def _strings(value: Any) -> tuple[str, ...]:
    items = tuple(flatten(value))
    if not all(isinstance(item, str) for item in items):
        raise ValueError("must be a string or a list of strings")
    return items


def _macro_names(value: Any, _: Resolve) -> tuple[str, ...]:
    names = tuple(name for item in _strings(value) for name in item.split())
    if not all(name.isidentifier() and name.isascii() for name in names):
        raise ValueError("must hold only macro names, such as 'MY_OBJECT'")
    return names


def _options(value: Any, _: Resolve) -> tuple[str, ...]:
    if not isinstance(value, str):
        return _strings(value)
    try:
        return tuple(shlex.split(value.replace("\\", "\\\\") if os.name == "nt" else value))
    except ValueError:
        raise ValueError("has an unclosed quote; close it, or give a list of arguments") from None


def _filters(value: Any, _: Resolve) -> tuple[tuple[str, str], ...]:
    items = _strings(value)
    if len(items) % 2:
        raise ValueError("must hold (keyword, regex) pairs")
    for pattern in items[1::2]:
        try:
            groups = re.compile(pattern).groups
        except (re.error, OverflowError, RecursionError) as reason:
            raise ValueError(f"{pattern!r} is not a valid Python regex: {reason}") from None
        if not groups:
            raise ValueError(f"{pattern!r} has no group; put parentheses around the part that names the file")
    return tuple(zip(items[::2], items[1::2]))


def _paths(value: Any, resolve: Resolve) -> tuple[str, ...]:
    if isinstance(value, str) and not os.path.exists(resolve(value)):
        value = value.split()
    items = list(flatten(value))
    if any(item is None or isinstance(item, (int, float, bytes, dict)) for item in items):
        raise ValueError("must be a path, a node or a list of them")
    return tuple(path for item in items if (path := resolve(item)))


def _path(value: Any, resolve: Resolve) -> str:
    paths = _paths([value], resolve) if value != "" else ("",)
    if len(paths) != 1:
        raise ValueError("must be one path")
    return paths[0]


def _executable(value: Any, resolve: Resolve) -> str:
    items = list(flatten(value))
    if len(items) == 1 and isinstance(items[0], str) and not os.path.dirname(items[0]):
        return items[0]  # looked up on PATH
    return _path(value, resolve)


def _length(value: Any, _: Resolve) -> int:
    if not str(value).isdecimal() or not int(value):
        raise ValueError("must be a positive whole number")
    return int(value)


_READERS: dict[str, Callable[[Any, Resolve], Any]] = {
    **dict.fromkeys(("AUTOMOC", "AUTOUIC", "AUTORCC", "AUTOMOC_COMPILER_PREDEFINES"), _switch),
    **dict.fromkeys(("AUTOMOC_NO_FOLD", "AUTOMOC_DEPENDS", "AUTOMOC_SKIP", "AUTOGEN_SKIP"), _paths),
    **dict.fromkeys(("AUTOMOC_MOC_OPTIONS", "AUTOUIC_OPTIONS", "AUTORCC_OPTIONS"), _options),
    **{name: _executable for name in NAMES if name.endswith("_EXECUTABLE")},
    "AUTOMOC_MODE": _choice("relaxed", "strict"),
    "AUTOMOC_COMPILE": _choice("fold", "unity", "separate"),
    "AUTOMOC_MACRO_NAMES": _macro_names,
    "AUTOMOC_DEPEND_FILTERS": _filters,
    "AUTOUIC_SEARCH_PATHS": _paths,
    "AUTOGEN_BUILD_DIR": _path,
    "AUTOGEN_COMMAND_LINE_LENGTH_MAX": _length,
}
