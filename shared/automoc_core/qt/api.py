"""What the two tools use to find Qt. What an idle build does not need is imported late."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from ..model.compiler_flags import Flags
from .build_flags import (
    build_flags,
    defines_for_tests,
    joined_libraries,
    run_path,
    standard_flags,
    uses_debug_runtime,
    with_debug_suffix,
)
from .headers import Qt, dotted, qt_on_path
from .module_names import module_key, module_names, version_named

if TYPE_CHECKING:
    from .layouts import Installation
    from .module_flags import FlagMaker

__all__ = [
    "build_flags",
    "defines_for_tests",
    "dotted",
    "find_qt",
    "flag_maker",
    "installed_modules",
    "joined_libraries",
    "module_key",
    "module_names",
    "qt_on_path",
    "qt_tool",
    "run_path",
    "standard_flags",
    "uses_debug_runtime",
    "version_named",
    "version_wanted",
    "with_debug_suffix",
    "with_qt",
]


def find_qt(
    version: object,
    setting: str,
    environ: Mapping[str, str],
    compiler: Flags | None = None,
    is_lenient: bool = False,
) -> Installation:
    """A Qt that `compiler` can link. `setting` is the name under which the user gave `version`.

    A lenient search passes over a variable such as QTDIR that names no Qt.
    """
    from .installations import Search, read_version

    return Search(environ, compiler or Flags(), is_lenient).choose(read_version(version, setting))


def flag_maker(qt: Installation, compiler: Flags, environ: Mapping[str, str]) -> FlagMaker:
    from .module_flags import FlagMaker

    return FlagMaker(qt, compiler, environ)


def version_wanted(version: object, earlier: object) -> object:
    """A search leaves only the major version in QT_VERSION, but its least version still holds."""
    return earlier if str(earlier).startswith(f"{version}.") else version


def qt_tool(
    name: str, flags: Flags, find: Callable[[], Installation], environ: Mapping[str, str]
) -> str:
    """A tool of the Qt on the include path, or else of the one that `find` gives."""
    from .executables import locate_tool

    qt = qt_on_path(flags)
    if qt is None:
        installation = find()
        qt = Qt(installation.version, installation.headers)
    return locate_tool(name, qt, environ)


def installed_modules(headers: str) -> list[str]:
    from .modules import installed_modules

    return installed_modules(headers)


def with_qt(flags: Flags, find: Callable[[], Installation]) -> Flags:
    """Adds a Qt for outputs that need a tool but no compile, so that no module need be named."""
    if qt_on_path(flags):
        return flags
    return flags._replace(includes=(*flags.includes, find().headers))
