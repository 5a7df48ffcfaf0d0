"""The flags that make Qt modules usable."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..base.diagnostics import AutomocError, error
from ..base.process import run
from ..model.compiler_flags import Flags, split_command
from .headers import dotted
from .installations import Installation, package_name
from .module_info import mkspecs_folder, module_headers, static_link_words, with_needs

_IN_BASE = "Core Gui Widgets Network Sql Xml Concurrent DBus OpenGL OpenGLWidgets PrintSupport Test".split()
_DEBIAN_5 = {
    "Qml": "qtdeclarative5-dev",
    "Quick": "qtdeclarative5-dev",
    "Multimedia": "qtmultimedia5-dev",
}
_DEBIAN_6 = {
    "Qml": "qt6-declarative-dev",
    "Quick": "qt6-declarative-dev",
    "Core5Compat": "qt6-5compat-dev",
}
STANDARD_FOLDERS = re.compile(r"/usr/include|(/usr)?/lib(32|64)?(/[\w.]+-linux-\w+)?")
_WINDOWS_DEFINES = ("UNICODE", "_UNICODE", "WIN32", "_ENABLE_EXTENDED_ALIGNED_STORAGE")


class ModuleFlags(NamedTuple):
    """Include folders are among `compile`, not the host's include path, which keeps its scanner out of Qt."""

    compile: list[str]
    defines: list[str]
    library_folders: list[str]
    libraries: list[str]  # each before those that it needs
    framework_folders: list[str]
    frameworks: list[str]
    link: list[str]
    run_path: list[str]
    modules: list[str]  # those asked for, and all that they need


def module_flags(
    qt: Installation, modules: Sequence[str], compiler: Flags, environ: Mapping[str, str]
) -> ModuleFlags:
    private = [name.removesuffix("Private") for name in modules if name.endswith("Private")]
    modules = [name.removesuffix("Private") for name in modules]
    if qt.major == 4:  # Qt 4 keeps these inside QtGui and QtCore
        modules = [
            {"Widgets": "Gui", "PrintSupport": "Gui", "Concurrent": "Core"}.get(name, name)
            for name in modules
        ]
    modules = list(dict.fromkeys(modules or ["Core"]))
    words = _from_pkg_config(qt, modules, environ) if qt.pkg_config else _from_layout(qt, modules)
    windows = compiler.platform == "windows"
    words += [
        f"-I{folder}"
        for folder in (*_private_folders(qt, private), *_platform_folder(qt, compiler))
    ]
    flags = _sorted_by_use(words, compiler)
    names = (
        re.fullmatch(r"Qt[56]?([A-Z]\w*?)4?", name)
        for name in (*flags.libraries, *flags.frameworks)
    )
    flags.modules.extend([*modules, *(name[1] for name in names if name)])
    if qt.major == 4:  # its .pc files lack these, and QTest goes by QT_GUI_LIB
        flags.defines.extend(_define(name) for name in flags.modules)
    for name in list(flags.libraries):
        flags = _joined(flags, _sorted_by_use(static_link_words(qt, name), compiler))
    if windows:
        is_64_bit = re.search("64", " ".join((compiler.target, *compiler.programs, qt.libraries)))
        flags.defines.extend([*_WINDOWS_DEFINES, *["WIN64"] * bool(is_64_bit)])
        flags.libraries[:0] = _entry_point(qt)
    else:
        flags.compile.append("-fPIC")
        flags.run_path.extend([] if STANDARD_FOLDERS.fullmatch(qt.libraries) else [qt.libraries])
    return _joined(flags, ModuleFlags([], [], [], [], [], [], [], [], []))


def _joined(first: ModuleFlags, second: ModuleFlags) -> ModuleFlags:
    joined = ModuleFlags(
        *(list(dict.fromkeys([*one, *other])) for one, other in zip(first, second))
    )
    # A static library must come before those that it needs, so of two mentions the later one stays.
    return joined._replace(
        libraries=list(dict.fromkeys(reversed([*first.libraries, *second.libraries])))[::-1]
    )


def _sorted_by_use(words: Sequence[str], compiler: Flags) -> ModuleFlags:
    flags = ModuleFlags([], [], [], [], [], [], [], [], [])
    lists = {
        "-D": flags.defines,
        "-l": flags.libraries,
        "-F": flags.framework_folders,
        "-L": flags.library_folders,
    }
    remaining = iter(words)
    for word in remaining:
        kind, value = word[:2], word[2:]
        if kind in ("-I", "-L") and STANDARD_FOLDERS.fullmatch(value):
            continue
        if kind == "-I":
            # A sysroot's own include folder must stay behind the C++ library's, which reaches it by #include_next.
            option = "-idirafter" if os.path.isfile(os.path.join(value, "stdlib.h")) else "-isystem"
            flags.compile.append((option if compiler.family == "gnu" else "-I") + value)
        elif word == "-framework":
            flags.frameworks.append(next(remaining))
        elif kind in lists:
            lists[kind].append(value)
        elif word.startswith("-Wl,") or not word.startswith("-"):
            flags.link.append(word)
        else:
            flags.compile.append(word)
            flags.link.extend([word] if word == "-pthread" else [])
    return flags


def _from_pkg_config(
    qt: Installation, modules: Sequence[str], environ: Mapping[str, str]
) -> list[str]:
    packages = [package_name(qt.major, module) for module in modules]
    result = run([qt.pkg_config, "--cflags", "--libs", *packages], environ)
    if not result.status:
        return split_command(os.fsdecode(result.out))
    # Some modules ship without a .pc file.
    return _from_layout(qt, modules, f"pkg-config {' '.join(packages)}, and ")


def _from_layout(qt: Installation, modules: Sequence[str], tried: str = "") -> list[str]:
    """For a Qt with no .pc files."""
    words = [f"-I{qt.headers}", f"-L{qt.libraries}"]
    if (
        qt.headers == qt.libraries
    ):  # beside its frameworks, the installer keeps the headers of other modules
        words += [
            f"-I{path}"
            for path in [os.path.join(os.path.dirname(qt.libraries), "include")]
            if os.path.isdir(path)
        ]
    for module, has_library in with_needs(qt, [*modules, "Core"]).items():
        headers = module_headers(qt, module)
        if not os.path.isdir(headers):
            if module in modules:
                raise _missing(qt, module, tried + headers)
            continue
        words += [f"-I{headers}", f"-D{_define(module)}"]
        if os.path.basename(headers) == "Headers":
            words += [f"-F{qt.libraries}", "-framework", f"Qt{module}"]
        elif has_library:
            name = package_name(qt.major, module)
            on_windows_4 = glob.glob(os.path.join(glob.escape(qt.libraries), f"*{name}4.*"))
            words.append(f"-l{name}{'4' if on_windows_4 else ''}")
    return words


def _define(module: str) -> str:
    return f"QT_{'TESTLIB' if module == 'Test' else module.upper()}_LIB"


def _private_folders(qt: Installation, modules: Sequence[str]) -> Iterator[str]:
    """A module's private headers include those of the modules that it needs. Qt 4 keeps them with the others."""
    for module in with_needs(qt, modules) if qt.major > 4 else ():
        folder = os.path.join(module_headers(qt, module), dotted(qt.version))
        if os.path.isdir(folder):
            yield from (folder, os.path.join(folder, f"Qt{module}"))
        elif module in modules:
            package = _debian_package(qt, module).replace("-dev", "-private-dev")
            raise error(
                f"Qt {dotted(qt.version)} has no module '{module}Private'\nTried {folder}.\n"
                f"Install its private headers (Debian: {package})."
            )


def _platform_folder(qt: Installation, compiler: Flags) -> list[str]:
    """Where qplatformdefs.h is, which the .pc files of Qt 4 and 5 leave out."""
    usual = {
        "unix": "linux-g++",
        "macos": "macx-clang",
        "windows": "win32-msvc" if compiler.follows_msvc else "win32-g++",
    }
    mkspecs = mkspecs_folder(qt)
    folder = qt.mkspec or (mkspecs and os.path.join(mkspecs, usual[compiler.platform]))
    return [folder] if os.path.isdir(folder) and (qt.major < 6 or not qt.pkg_config) else []


def _entry_point(qt: Installation) -> list[str]:
    """The archive with WinMain, for /SUBSYSTEM:WINDOWS. A console program takes nothing from it."""
    name = "Qt6EntryPoint" if qt.major == 6 else "qtmain"
    return [name, "shell32"] if os.path.isfile(os.path.join(qt.libraries, f"{name}.lib")) else []


def _missing(qt: Installation, module: str, tried: str) -> AutomocError:
    import difflib  # noqa: PLC0415 - only for this message

    present = [
        name[2:].removesuffix(".framework")
        for name in os.listdir(qt.headers)
        if name.startswith("Qt")
    ]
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
