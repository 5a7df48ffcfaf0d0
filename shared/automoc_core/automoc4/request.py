"""Reads the `.files` file in which CMake tells automoc4 what to do."""

from __future__ import annotations

import os

from ..base.diagnostics import error
from ..model.compiler_flags import Flags

# In the file's order. Each key has a line, and its value has the next.
_KEYS = (
    "SOURCES:",
    "MOC_COMPILE_DEFINITIONS:",
    "MOC_DEFINITIONS:",
    "MOC_INCLUDES:",
    "CMAKE_INCLUDE_DIRECTORIES_PROJECT_BEFORE:",
    "CMAKE_BINARY_DIR:",
    "CMAKE_SOURCE_DIR:",
)
_FIX = "Run CMake again to rewrite this file."


class Request:
    """As in the original, a file may end before the keys that a run does not need."""

    def __init__(self, path: str) -> None:
        self.path = path
        try:
            with open(path, encoding="utf-8-sig", errors="surrogateescape") as file:
                self._lines = [line.strip() for line in file]
        except OSError as reason:
            raise error(f"cannot read this file: {reason.strerror}\n{_FIX}", path) from None
        self.sources = [os.path.abspath(source) for source in self._list("SOURCES:")]
        for key in _KEYS[: _KEYS.index("CMAKE_BINARY_DIR:")]:  # reports a damaged file at once
            self._value(key, needed=False)

    def flags(self, needed: bool) -> Flags:
        macros = [f"-D{name}" for name in self._list("MOC_COMPILE_DEFINITIONS:", needed)]
        if not macros:
            words = self._value("MOC_DEFINITIONS:", needed).split(" ")
            macros = [word for word in words if word.startswith("-D")]
        includes = self._includes(needed)
        frameworks = [
            os.path.dirname(os.path.dirname(folder))
            for folder in includes
            if folder.endswith(".framework/Headers")
        ]
        return Flags(
            includes=tuple(includes),
            frameworks=tuple(dict.fromkeys(frameworks)),
            macros=tuple(macros),
        )

    def binary_dir(self) -> str:
        """Empty if the file does not say."""
        key = "CMAKE_BINARY_DIR:"
        return self._value(key) if self._line(2 * _KEYS.index(key)) == key else ""

    def _includes(self, needed: bool) -> list[str]:
        includes = self._list("MOC_INCLUDES:", needed)
        if self._value("CMAKE_INCLUDE_DIRECTORIES_PROJECT_BEFORE:", needed) == "ON":
            binary_dir = self._value("CMAKE_BINARY_DIR:", needed)
            source_dir = self._value("CMAKE_SOURCE_DIR:", needed)
            in_binary_dir = [folder for folder in includes if folder.startswith(binary_dir)]
            in_source_dir = [folder for folder in includes if folder.startswith(source_dir)]
            includes = [*in_binary_dir, *in_source_dir, *includes]
        return list(dict.fromkeys(map(os.path.abspath, includes)))

    def _list(self, key: str, needed: bool = True) -> list[str]:
        return [item for item in self._value(key, needed).split(";") if item]

    def _value(self, key: str, needed: bool = True) -> str:
        index = 2 * _KEYS.index(key)
        if self._line(index) == key:
            return self._line(index + 1)
        has_ended = not any(self._lines[index:])
        if has_ended and not needed:
            return ""
        seen = "the end of the file" if has_ended else repr(self._line(index)[:60])
        raise error(
            f"expected {key!r} on this line, but found {seen}\n{_FIX}", self.path, index + 1
        )

    def _line(self, index: int) -> str:
        return self._lines[index] if index < len(self._lines) else ""
