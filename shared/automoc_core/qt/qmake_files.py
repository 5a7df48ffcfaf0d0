"""Reads the .pri and .prl files in which a Qt describes itself."""

from __future__ import annotations

import re
from collections.abc import Mapping

_ASSIGNMENT = re.compile(r"(?m)^[ \t]*([\w.-]+)[ \t]*([+*]?)=(.*)")
_WORD = re.compile(r'(?:"[^"]*"|[^\s"])+')
_REFERENCE = re.compile(r"\$\$(?:\[(\w+)(?:/\w+)?\]|\{(\w+)\}|(\w+))")


class Variables:
    """The variables of some files. Qt generates those files, with plain assignments only."""

    def __init__(self, known: Mapping[str, str]) -> None:
        """`known` has the values of references such as $$[QT_INSTALL_LIBS]."""
        self._known = known
        self._texts: dict[str, str] = {}

    def read(self, path: str) -> Variables:
        """Adds a file's assignments. A file that is missing has none."""
        try:
            with open(path, encoding="utf-8", errors="surrogateescape") as file:
                text = file.read()
        except OSError:
            return self
        for name, appends, value in _ASSIGNMENT.findall(text.replace("\\\n", " ")):
            before = self._texts.get(name, "") if appends else ""
            self._texts[name] = f"{before} {value}"
        return self

    def __contains__(self, name: str) -> bool:
        return name in self._texts

    def words(self, name: str) -> list[str]:
        words = _WORD.findall(self._texts.get(name, ""))
        return [_REFERENCE.sub(self._value, word.replace('"', "")) for word in words]

    def word(self, name: str) -> str:
        return " ".join(self.words(name))

    def _value(self, reference: re.Match[str]) -> str:
        name = next(filter(None, reference.groups()))
        return self._known.get(name, "")
