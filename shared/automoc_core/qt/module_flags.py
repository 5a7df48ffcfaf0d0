"""The flags that make Qt modules usable."""

from __future__ import annotations

import glob
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..base.diagnostics import AutomocError, error
from ..base.process import run
from ..model.compiler_flags import Flags, chooses_standard, split_command
from .headers import dotted
from .installations import Installation, package_name

_IN_BASE = "Core Gui Widgets Network Sql Xml Concurrent DBus OpenGL OpenGLWidgets PrintSupport Test".split()
_DEBIAN_5 = {"Qml": "qtdeclarative5-dev", "Quick": "qtdeclarative5-dev", "Multimedia": "qtmultimedia5-dev"}
_DEBIAN_6 = {"Qml": "qt6-declarative-dev", "Quick": "qt6-declarative-dev", "Core5Compat": "qt6-5compat-dev"}
_STANDARD_FOLDERS = re.compile(r"/usr/include|(/usr)?/lib(32|64)?(/[\w.]+-linux-\w+)?")


class ModuleFlags(NamedTuple):
    """Include folders are among `compile`, not the host's include path, which keeps its scanner out of Qt."""

    compile: list[str]
    defines: list[str]
    library_folders: list[str]
    libraries: list[str]
    framework_folders: list[str]
    frameworks: list[str]
    link: list[str]
    run_path: list[str]


def module_flags(qt: Installation, modules: Sequence[str], compiler: Flags, environ: Mapping[str, str]) -> ModuleFlags:
    private = [name.removesuffix("Private") for name in modules if name.endswith("Private")]
    modules = [name.removesuffix("Private") for name in modules]
    if qt.major == 4:  # Qt 4 keeps these inside QtGui and QtCore
        modules = [{"Widgets": "Gui", "PrintSupport": "Gui", "Concurrent": "Core"}.get(name, name) for name in modules]
    words = _from_pkg_config(qt, modules, environ) if qt.pkg_config else _from_layout(qt, modules)
    family, windows = compiler.family, os.name == "nt" or any("mingw" in word for word in compiler.compiler)
    folders = [*_private_folders(qt, private), *([] if windows else _platform_folders(qt))]
    words += [f"-I{folder}" for folder in folders]
    flags = ModuleFlags([], [], [], [], [], [], [], [])
    remaining = iter(words)
    for word in remaining:
        kind, value = word[:2], word[2:]
        if kind == "-I":
            if not _STANDARD_FOLDERS.fullmatch(value):
                flags.compile.append(("-isystem" if family == "gnu" else "-I") + value)
        elif word == "-framework":
            flags.frameworks.append(next(remaining))
        elif kind == "-D":
            flags.defines.append(value)
        elif kind == "-l":
            flags.libraries.append(value)
        elif kind == "-F":
            flags.framework_folders.append(value)
        elif kind == "-L":
            if not _STANDARD_FOLDERS.fullmatch(value):
                flags.library_folders.append(value)
        elif word.startswith("-Wl,") or not word.startswith("-"):
            flags.link.append(word)
        else:
            flags.compile.append(word)
            flags.link.extend([word] if word == "-pthread" else [])
    if family == "msvc":
        flags.compile.extend(["/Zc:__cplusplus", "/permissive-"] if qt.major == 6 else [])
    elif not windows:
        flags.compile.append("-fPIC")
        flags.run_path.extend([] if _STANDARD_FOLDERS.fullmatch(qt.libraries) else [qt.libraries])
    return ModuleFlags(*(list(dict.fromkeys(values)) for values in flags))


def standard_flags(qt: Installation, family: str, chosen: Sequence[str]) -> list[str]:
    """C++17, unless the user's flags choose a standard. Qt 4's headers predate it."""
    if qt.major == 4 or chooses_standard(chosen):
        return []
    return ["/std:c++17" if family == "msvc" else "-std=gnu++17"]


def _from_pkg_config(qt: Installation, modules: Sequence[str], environ: Mapping[str, str]) -> list[str]:
    packages = [package_name(qt.major, module) for module in modules or ["Core"]]
    result = run([qt.pkg_config, "--cflags", "--libs", *packages], environ)
    if not result.status:
        return split_command(os.fsdecode(result.out))
    # Some modules ship without a .pc file.
    return _from_layout(qt, modules, f"pkg-config {' '.join(packages)}, and ")


def _from_layout(qt: Installation, modules: Sequence[str], tried: str = "") -> list[str]:
    """For a Qt with no .pc files. Each module's own headers name the modules that it needs."""
    words = [f"-I{qt.headers}", f"-L{qt.libraries}", *([f"-I{qt.mkspec}"] if qt.mkspec else [])]
    asked = list(dict.fromkeys([*modules, "Core"]))
    for module in _with_needs(qt, asked):
        headers = _headers(qt, module)
        if not os.path.isdir(headers):
            if module in asked:
                raise _missing(qt, module, tried + headers)
            continue
        words += [f"-I{headers}", f"-DQT_{'TESTLIB' if module == 'Test' else module.upper()}_LIB"]
        if os.path.basename(headers) == "Headers":
            words += [f"-F{qt.libraries}", "-framework", f"Qt{module}"]
        else:
            name = package_name(qt.major, module)
            on_windows_4 = glob.glob(os.path.join(glob.escape(qt.libraries), f"*{name}4.*"))
            words.append(f"-l{name}{'4' if on_windows_4 else ''}")
    return words


def _headers(qt: Installation, module: str) -> str:
    framework = os.path.join(qt.libraries, f"Qt{module}.framework", "Headers")
    return framework if os.path.isdir(framework) else os.path.join(qt.headers, f"Qt{module}")


def _private_folders(qt: Installation, modules: Sequence[str]) -> Iterator[str]:
    """A module's private headers include those of the modules that it needs. Qt 4 keeps them with the others."""
    for module in _with_needs(qt, modules) if qt.major > 4 else ():
        folder = os.path.join(_headers(qt, module), dotted(qt.version))
        if os.path.isdir(folder):
            yield from (folder, os.path.join(folder, f"Qt{module}"))
        elif module in modules:
            package = _debian_package(qt, module).replace("-dev", "-private-dev")
            raise error(
                f"Qt {dotted(qt.version)} has no module '{module}Private'\nTried {folder}.\n"
                f"Install its private headers (Debian: {package})."
            )


def _platform_folders(qt: Installation) -> Iterator[str]:
    """Where qplatformdefs.h is, which the .pc files of Qt 4 and 5 leave out. Asking qmake would slow idle builds."""
    if not qt.mkspec and qt.major < 6 and sys.platform == "linux":
        folders = (os.path.join(os.path.dirname(tools), "mkspecs", "linux-g++") for tools in qt.tools)
        yield from filter(os.path.isdir, folders)


def _with_needs(qt: Installation, modules: Sequence[str]) -> list[str]:
    """`modules` and all that they need, nearest first."""
    queue = list(modules)
    for module in queue:
        queue += [other for other in _needs(_headers(qt, module), module) if other not in queue]
    return queue


def _needs(headers: str, module: str) -> list[str]:
    for name in (f"Qt{module}Depends", f"Qt{module}"):
        try:
            with open(os.path.join(headers, name), encoding="utf-8", errors="replace") as file:
                return re.findall(r"#include <Qt(\w+)/Qt\1>", file.read())
        except OSError:
            continue
    return []


def _missing(qt: Installation, module: str, tried: str) -> AutomocError:
    import difflib  # noqa: PLC0415 - only for this message

    present = [name[2:].removesuffix(".framework") for name in os.listdir(qt.headers) if name.startswith("Qt")]
    close = difflib.get_close_matches(module.title(), present, 1, 0.8)
    return error(
        f"Qt {dotted(qt.version)} has no module {module!r}\nTried {tried}.\n"
        + (f"Did you mean {close[0]!r}? If not, install" if close else "Install")
        + f" the module (Debian: {_debian_package(qt, module)})."
    )


def _debian_package(qt: Installation, module: str) -> str:
    if module in _IN_BASE:
        return "qt6-base-dev" if qt.major == 6 else "qtbase5-dev"
    if qt.major == 6:
        return _DEBIAN_6.get(module, f"qt6-{module.lower()}-dev")
    return _DEBIAN_5.get(module, f"libqt5{module.lower()}5-dev")
