"""An installation of Qt, and how to find its parts on the disk when no qmake can be asked."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..base.files import list_folder
from .headers import Version, qt_in
from .platforms import Platform, platform_of_library, processor_named
from .qmake_files import Variables

_HEADER_FOLDERS = ("", "qt6", "qt5", "qt4", "qt")
_CORE_LIBRARY = r"(lib)?Qt{major}Core(?!5Compat)[\w-]*\.(so|dylib|dll\.a|a|lib)"


class Installation(NamedTuple):
    version: Version
    origin: str  # how it was found, in words
    headers: str
    libraries: str
    tools: tuple[str, ...] = ()  # the folders that its qmake names
    mkspec: str = ""  # the folder with qplatformdefs.h, if its qmake names one
    pkg_config: str = ""  # the program, if that found this Qt
    is_named: bool = False  # the user chose it, with QTDIR or its kin
    sysroot: str = ""  # the folder that stands for / on the machine that will run the program

    @property
    def major(self) -> int:
        return self.version[0]

    @property
    def prefix(self) -> str:
        """The folder that holds lib."""
        inside = re.fullmatch(r"(.*)[/\\]lib(32|64)?([/\\][\w.]+-[\w-]+)?", self.libraries)
        return inside[1] if inside else os.path.dirname(self.libraries)


def library_name(major: int, module: str) -> str:
    """The usual name of a module's library, and of its .pc file."""
    return f"Qt{major}{module}" if major > 4 else f"Qt{module}"


def core_library(major: int, folder: str) -> str:
    """The path of QtCore's library in a folder, under whatever name. Empty if there is none."""
    for name in ("QtCore.framework", f"lib{library_name(major, 'Core')}.so"):
        if os.path.exists(os.path.join(folder, name)):  # spares listing a folder such as /usr/lib
            return os.path.join(folder, name)
    pattern = re.compile(_CORE_LIBRARY.format(major=major if major > 4 else ""))
    names = sorted(filter(pattern.fullmatch, list_folder(folder)))
    return os.path.join(folder, names[0]) if names else ""


def mkspecs_folder(qt: Installation) -> str:
    """The folder of qmake's files about this Qt. Empty if there is none."""
    own = f"qt{qt.major}"
    homes = [qt.mkspec.rpartition("mkspecs")[0]] if qt.mkspec else []
    homes += [os.path.join(qt.libraries, name) for name in (own, "qt", "")]
    for name in ("", f"lib/{own}", f"share/{own}", f"libexec/{own}", "share/qt"):
        homes.append(os.path.join(qt.prefix, name))
    for home in homes:
        folder = os.path.normpath(os.path.join(home, "mkspecs"))
        if os.path.isdir(folder):
            major = _configuration(folder).word("QT_MAJOR_VERSION")
            if major in ("", str(qt.major)):
                return folder
    return ""


def platform_of(qt: Installation) -> Platform:
    library = core_library(qt.major, qt.libraries)
    platform = platform_of_library(library)
    if platform.processor or platform.system == "macOS":
        return platform
    mkspecs = mkspecs_folder(qt)
    processor = processor_named(_configuration(mkspecs).word("QT_ARCH")) if mkspecs else ""
    system = platform.system
    if library.endswith(".a") and mkspecs:
        system = _system_of_archive(qt, library, mkspecs) or system
    return Platform(system, "" if system == "macOS" else processor)


def installations_under(prefix: str, origin: str) -> Iterator[Installation]:
    """Each Qt whose headers and libraries are in one of the usual places under `prefix`."""
    include = os.path.join(prefix, "include")
    multiarch = _multiarch_folders(include)
    for triplet in ("", *multiarch):
        for name in _HEADER_FOLDERS:
            if qt := qt_in(os.path.normpath(os.path.join(include, triplet, name))):
                for libraries in _library_folders(prefix, triplet, qt.version[0]):
                    yield Installation(qt.version, origin, qt.headers, libraries)
    frameworks = os.path.join(prefix, "lib")
    if qt := qt_in(frameworks):
        yield Installation(qt.version, origin, frameworks, frameworks)


def _library_folders(prefix: str, triplet: str, major: int) -> list[str]:
    lib = os.path.join(prefix, "lib")
    if triplet:
        return [os.path.join(lib, triplet)]
    folders = [lib + "64", lib, lib + "32", os.path.join(lib, f"qt{major}")]
    folders += [os.path.join(lib, name) for name in _multiarch_folders(lib)]
    return [folder for folder in folders if core_library(major, folder)] or [lib]


def _multiarch_folders(folder: str) -> list[str]:
    """The subfolders with names such as aarch64-linux-gnu."""
    names = list_folder(folder)
    return sorted(name.rstrip("/") for name in names if "-linux-" in name and name.endswith("/"))


def _system_of_archive(qt: Installation, library: str, mkspecs: str) -> str:
    """The system of a static Qt, or of MinGW's import libraries. Its other files tell."""
    dll = os.path.basename(library).removeprefix("lib").removesuffix(".a") + ".dll"
    links = Variables({}).read(library.removesuffix(".a") + ".prl").words("QMAKE_PRL_LIBS")
    if "-lws2_32" in links or os.path.exists(os.path.join(qt.prefix, "bin", dll)):
        return "Windows"
    if "-framework" in links or "QT_MAC_SDK_VERSION" in _configuration(mkspecs):
        return "macOS"
    return "Unix" if {"-ldl", "-lrt"} & set(links) else ""


def _configuration(mkspecs: str) -> Variables:
    return Variables({}).read(os.path.join(mkspecs, "qconfig.pri"))
