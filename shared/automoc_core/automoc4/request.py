"""Reads the `.files` file in which CMake tells automoc4 what to do."""

from __future__ import annotations

import os

from ..base.diagnostics import error
from ..model.compiler_flags import Flags

_KEYS = (
    "SOURCES:",
    "MOC_COMPILE_DEFINITIONS:",
    "MOC_DEFINITIONS:",
    "MOC_INCLUDES:",
    "CMAKE_INCLUDE_DIRECTORIES_PROJECT_BEFORE:",
    "CMAKE_BINARY_DIR:",
    "CMAKE_SOURCE_DIR:",
)
_SOURCES, _DEFINITIONS, _FLAGS, _INCLUDES, _PROJECT_BEFORE, _BINARY_DIR, _SOURCE_DIR = range(
    len(_KEYS)
)
_FIX = "Run CMake again to rewrite this file."


class Request:
    """As in the original, a file may end before the keys that a run does not need."""

    def __init__(self, path: str) -> None:
        self.path = path
        try:
            with open(path, encoding="utf-8-sig", errors="surrogateescape") as file:
                self._lines = file.read().removesuffix("\n").split("\n")
        except OSError as reason:
            raise error(f"cannot read this file: {reason.strerror}\n{_FIX}", path) from None
        for key in range(_BINARY_DIR):
            self._value(key, needed=key == _SOURCES)
        self.sources = [os.path.abspath(each) for each in self._list(_SOURCES, True)]

    def flags(self, needed: bool) -> Flags:
        macros = [f"-D{each}" for each in self._list(_DEFINITIONS, needed)]
        macros = macros or [
            word for word in self._value(_FLAGS, needed).split(" ") if word.startswith("-D")
        ]
        includes = self._list(_INCLUDES, needed)
        if self._value(_PROJECT_BEFORE, needed) == "ON":
            binary, source = self._value(_BINARY_DIR, needed), self._value(_SOURCE_DIR, needed)
            includes.sort(
                key=lambda path: (
                    0 if path.startswith(binary) else 1 if path.startswith(source) else 2
                )
            )
        includes = list(dict.fromkeys(map(os.path.abspath, includes)))
        frameworks = (
            os.path.dirname(os.path.dirname(each))
            for each in includes
            if each.endswith(".framework/Headers")
        )
        return Flags(
            includes=tuple(includes),
            frameworks=tuple(dict.fromkeys(frameworks)),
            macros=tuple(macros),
        )

    def binary_dir(self) -> str:
        stated = self._lines[2 * _BINARY_DIR : 2 * _BINARY_DIR + 1] == [_KEYS[_BINARY_DIR]]
        return self._value(_BINARY_DIR, False) if stated else ""

    def _list(self, key: int, needed: bool) -> list[str]:
        return [item for item in self._value(key, needed).split(";") if item]

    def _value(self, key: int, needed: bool) -> str:
        found, value = [*(line.strip() for line in self._lines[2 * key : 2 * key + 2]), "", ""][:2]
        if not found and not needed and not any(self._lines[2 * key :]):
            return ""
        if found != _KEYS[key]:
            seen = repr(found[:60]) if any(self._lines[2 * key :]) else "the end of the file"
            raise error(
                f"expected {_KEYS[key]!r} on this line, but found {seen}\n{_FIX}",
                self.path,
                2 * key + 1,
            )
        return value
