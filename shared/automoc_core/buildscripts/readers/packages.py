"""Finds the packages of pkg-config behind a product's outside folders and libraries."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ...base.process import run
from .flags import SortedFlags, sort_flags

_PART_OF_THE_SYSTEM = {"m", "dl", "rt", "pthread", "c", "atomic", "stdc++"}
LIBRARY = re.compile(r"(?:lib)?(.+?)\.(?:a|lib|dylib|dll|so)(?:\.[\d.]+)?")


class Package(NamedTuple):
    name: str
    flags: SortedFlags
    libraries: set[str]
    folders: set[str]


def library_name(word: str) -> str:
    """The name for -l of a shared library's file. Any other word stays as it is."""
    match = LIBRARY.fullmatch(os.path.basename(word))
    return match[1] if match and "/" in word and not word.endswith(".a") else word


class Packages:
    def __init__(self, asked_for: Sequence[str]) -> None:
        self._asked_for = [name for name in asked_for if not name.startswith("Qt")]
        self._known: dict[str, Package | None] = {}

    def take(
        self, flags: SortedFlags, libraries: list[str], folders: list[str], links: bool
    ) -> list[str]:
        """Removes from these lists what packages give, and returns the packages' names."""
        names = [library_name(word) for word in libraries]
        providers = [package for name in names for package in self._by_library.get(name, [])]
        taken: list[Package] = []
        for name in dict.fromkeys([*self._asked_for, *providers]):
            package = self._package(name)
            if package and _fits(package, flags, set(names), links) and _adds(package, taken):
                taken.append(package)
        for package in taken:
            given = package.flags
            flags.includes = [path for path in flags.includes if path not in given.folders]
            flags.system_includes = [
                path for path in flags.system_includes if path not in given.folders
            ]
            flags.defines = [define for define in flags.defines if define not in given.defines]
            libraries[:] = [
                word for word in libraries if library_name(word) not in package.libraries
            ]
            folders[:] = [path for path in folders if path not in package.folders]
        return [package.name for package in taken]

    def _package(self, name: str) -> Package | None:
        if name not in self._known:
            result = run(["pkg-config", "--cflags", "--libs", name], os.environ)
            words = shlex.split(os.fsdecode(result.out))
            libraries = {word[2:] for word in words if word.startswith("-l")}
            folders = {os.path.normpath(word[2:]) for word in words if word.startswith("-L")}
            flags = sort_flags([word for word in words if word[:2] not in ("-l", "-L")], "/")
            self._known[name] = None if result.status else Package(name, flags, libraries, folders)
        return self._known[name]

    @cached_property
    def _by_library(self) -> dict[str, list[str]]:
        """The packages whose own library has this name."""
        result = run(["pkg-config", "--variable=pc_path", "pkg-config"], os.environ)
        search_path = f"{os.environ.get('PKG_CONFIG_PATH', '')}:{os.fsdecode(result.out).strip()}"
        packages: dict[str, list[str]] = {}
        for folder in filter(None, search_path.split(os.pathsep)):
            for path in sorted(filter(Path.is_file, Path(folder).glob("*.pc"))):
                match = re.search(rb"(?m)^Libs:.*?\s-l([\w.+-]+)", path.read_bytes())
                name = match[1].decode() if match else ""
                if name not in _PART_OF_THE_SYSTEM and not path.name.startswith("Qt"):
                    packages.setdefault(name, []).append(path.stem)
        return packages


def _fits(package: Package, flags: SortedFlags, libraries: set[str], links: bool) -> bool:
    """The package must bring nothing that the product lacks."""
    given = package.flags
    if not set(given.folders) <= set(flags.folders) or not set(given.defines) <= set(flags.defines):
        return False
    if any(word not in flags.others and not word.startswith("-Wl,") for word in given.others):
        return False
    if not links:
        return bool(given.folders)
    return package.libraries <= libraries and bool(package.libraries or given.folders)


def _adds(package: Package, taken: Sequence[Package]) -> bool:
    libraries = {name for other in taken for name in other.libraries}
    folders = {path for other in taken for path in other.flags.folders}
    return not (package.libraries <= libraries and set(package.flags.folders) <= folders)
