"""Sorts a CMake target's properties into settings that the scripts can have, and what is left to the user."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Iterator, Mapping

from ...scan.facts import QT_MACROS

_SETTINGS = ("AUTOMOC_MACRO_NAMES", "AUTOMOC_MOC_OPTIONS", "AUTOUIC_OPTIONS", "AUTOUIC_SEARCH_PATHS", "AUTORCC_OPTIONS")
_LEFT = {
    "AUTOMOC_DEPEND_FILTERS": "write them as Python regexes",
    "INTERFACE_AUTOMOC_MACRO_NAMES": "add them to AUTOMOC_MACRO_NAMES of the targets that use this one",
    "AUTOGEN_TARGET_DEPENDS": "name the files in AUTOMOC_DEPENDS",
    "PRECOMPILE_HEADERS": "a source that relies on them needs -include",
    "INTERFACE_PRECOMPILE_HEADERS": "a source that relies on them needs -include",
    "SUFFIX": "check the name that the scripts give the file",
    "AUTOMOC_EXECUTABLE": "the scripts use Qt's own",
    "AUTOUIC_EXECUTABLE": "the scripts use Qt's own",
    "AUTORCC_EXECUTABLE": "the scripts use Qt's own",
}
NAMES = (*_SETTINGS, *_LEFT, "AUTOMOC", "AUTOUIC", "AUTORCC", "VERSION", "SOVERSION", "EXCLUDE_FROM_ALL")
_CMAKE_DEFAULTS = (*QT_MACROS, "Q_ENUM_NS")


def is_true(value: str) -> bool:
    return value.upper() in ("1", "ON", "YES", "TRUE", "Y")


class Properties:
    def __init__(self, values: Mapping[str, list[str]], kind: str) -> None:
        self._values, self._kind = values, kind

    @property
    def version(self) -> str:
        """Both hosts take up to three numbers, and put the first in the soname."""
        given = self._text("VERSION") or self._text("SOVERSION")
        return given if self._kind == "shared" and re.fullmatch(r"\d+(\.\d+){0,2}", given) else ""

    def settings(self) -> dict[str, list[str]]:
        return {
            name: [each for each in self._values.get(name, []) if each not in _CMAKE_DEFAULTS and "$<" not in each]
            for name in _SETTINGS
            if self._applies(name)
        }

    def left_over(self) -> Iterator[str]:
        for name, advice in _LEFT.items():
            if self._text(name) and self._applies(name):
                yield f"{name} ({self._text(name)}); {advice}"
        for name in _SETTINGS:
            if "$<" in self._text(name) and self._applies(name):
                yield f"the generator expressions in {name} ({self._text(name)})"
        given, soname = self._text("VERSION"), self._text("SOVERSION") or self._text("VERSION")
        if self._kind == "shared" and (soname != self.version.partition(".")[0] or given not in ("", self.version)):
            yield f"the version {soname} in its soname; the scripts give it {self.version.partition('.')[0] or 'none'}"
        if is_true(self._text("EXCLUDE_FROM_ALL")):
            yield "EXCLUDE_FROM_ALL; the scripts build it by default"

    def unusual_compiler(self) -> str:
        """The compiler, unless it is the one that a host would take."""
        compiler = self._text("CMAKE_CXX_COMPILER")
        usual = (os.path.realpath(shutil.which(name) or name) for name in ("c++", "g++"))
        return "" if not compiler or os.path.realpath(compiler) in usual else compiler

    def _applies(self, name: str) -> bool:
        """CMake ignores a tool's properties while that tool is off."""
        tool = name.partition("_")[0]
        return tool not in ("AUTOMOC", "AUTOUIC", "AUTORCC") or is_true(self._text(tool))

    def _text(self, name: str) -> str:
        return " ".join(self._values.get(name, []))
