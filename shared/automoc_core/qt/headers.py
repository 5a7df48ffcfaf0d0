"""Tells which Qt an include path holds."""

from __future__ import annotations

import os
import re
from typing import NamedTuple

from ..model.compiler_flags import Flags

_VERSION = re.compile(rb'#\s*define\s+QT(?:CORE)?_VERSION_STR\s+"(\d+)\.(\d+)\.(\d+)')
# Fedora's qconfig.h only forwards to qconfig-64.h.
_VERSION_HEADERS = ("qconfig.h", "qglobal.h", "qconfig-64.h", "qconfig-32.h", "qtcoreversion.h")
_DEFAULT_INCLUDES = ("/usr/local/include", "/usr/include")

Version = tuple[int, ...]


class Qt(NamedTuple):
    version: Version
    headers: str  # the folder that holds QtCore, or QtCore.framework


def dotted(version: Version) -> str:
    return ".".join(map(str, version))


def qt_on_path(flags: Flags) -> Qt | None:
    """The Qt whose <QtCore/...> the compiler finds first."""
    for folder in (*flags.includes, *flags.frameworks):
        if qt := qt_in(folder):
            return qt
    for folder in flags.includes:  # only a module's own folder is on the path
        if os.path.basename(folder).startswith("Qt") and (qt := qt_in(os.path.dirname(folder))):
            return qt
    return next(filter(None, (qt_in(flags.sysroot + folder) for folder in _DEFAULT_INCLUDES)), None)


def qt_in(folder: str) -> Qt | None:
    """The Qt whose QtCore is directly in `folder`."""
    for core in ("QtCore", "QtCore.framework/Headers"):
        if not os.path.isdir(os.path.join(folder, core)):
            continue
        for name in _VERSION_HEADERS:
            try:
                with open(os.path.join(folder, core, name), "rb") as file:
                    match = _VERSION.search(file.read())
            except OSError:
                continue
            if match:
                return Qt(tuple(map(int, match.groups())), folder)
    return None


def installed_prefixes(flags: Flags, qt_headers: str) -> tuple[str, ...]:
    """How the paths of Qt's and the system's headers start. Those are not ours to moc."""
    system = ["/usr/include/", os.path.join(flags.sysroot or "/", "usr", "include", "")]
    system += (
        os.path.join(folder, "")
        for folder in flags.includes
        if re.search(r"Windows Kits|VC.Tools.MSVC", folder)
    )
    return (*system, os.path.join(qt_headers, "Qt")) if qt_headers else tuple(system)
