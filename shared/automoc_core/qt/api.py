"""What the two tools use to find Qt. What an idle build does not need is imported late."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from ..base.files import list_folder
from ..model.compiler_flags import Flags
from .build_flags import build_flags, is_qt_library, library_suffix, standard_flags
from .headers import Qt, dotted, qt_on_path

if TYPE_CHECKING:
    from .installations import Installation
    from .module_flags import ModuleFlags

__all__ = ["build_flags", "dotted", "is_qt_library", "library_suffix", "standard_flags"]


def find_qt(version: object, setting: str, environ: Mapping[str, str]) -> Installation:
    """`setting` is the name under which the user gave `version`."""
    from .installations import choose_at_least, read_version  # noqa: PLC0415

    return choose_at_least(read_version(version, setting), environ)


def version_wanted(version: object, earlier: object) -> object:
    """A search leaves only the major version in QT_VERSION, but the least version of an earlier one still holds."""
    return earlier if str(earlier).startswith(f"{version}.") else version


def qt_tool(
    name: str, flags: Flags, find: Callable[[], Installation], environ: Mapping[str, str]
) -> str:
    """A tool of the Qt on the include path, or else of the one that `find` gives."""
    from .executables import locate_tool  # noqa: PLC0415

    qt = qt_on_path(flags)
    if qt is None:
        installation = find()
        qt = Qt(installation.version, installation.headers)
    return locate_tool(name, qt, environ)


def module_flags(
    qt: Installation, modules: Any, compiler: Flags, environ: Mapping[str, str]
) -> ModuleFlags:
    from . import module_flags  # noqa: PLC0415

    return module_flags.module_flags(qt, module_names(modules), compiler, environ)


def installed_modules(headers: str) -> list[str]:
    folders = (
        name.rstrip("/").removesuffix(".framework")
        for name in list_folder(headers)
        if name.endswith("/")
    )
    return sorted(name[2:] for name in folders if name.startswith("Qt") and name[2:].isalnum())


def with_qt(flags: Flags, find: Callable[[], Installation]) -> Flags:
    """For outputs that need a tool of Qt's but compile nothing, so that their script need not name a module."""
    return (
        flags if qt_on_path(flags) else flags._replace(includes=(*flags.includes, find().headers))
    )


def module_names(value: Any) -> list[str]:
    from .module_names import module_names  # noqa: PLC0415

    return module_names(value)
