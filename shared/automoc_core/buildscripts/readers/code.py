"""What the readers need to know of the sources' text."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...base.files import read_file
from ...model.settings import Dialect
from ...scan.lexer import lex

_INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*([<"])([^>"\n]+)', re.MULTILINE)


class Reach(NamedTuple):
    files: list[str]
    missing: dict[str, list[str]]  # each include that names no file, with where it was sought


class Code:
    def __init__(self) -> None:
        self._texts: dict[str, str] = {}
        self._includes: dict[str, list[tuple[str, str]]] = {}

    def text(self, path: str) -> str:
        """Empty for a file that is still to be generated."""
        if path not in self._texts:
            content = Path(path).read_bytes() if os.path.isfile(path) else b""
            self._texts[path] = content.decode("utf-8-sig", "surrogateescape")
        return self._texts[path]

    def includes(self, path: str) -> list[tuple[str, str]]:
        """Each with the quote or bracket before it, under whatever #if it stands."""
        if path not in self._includes:
            self._includes[path] = _INCLUDE.findall(self.text(path))
        return self._includes[path]

    def reach(self, starts: Iterable[str], folders: Sequence[str]) -> Reach:
        files = dict.fromkeys(starts)
        missing: dict[str, list[str]] = {}
        on_path: dict[str, str] = {}
        waiting = list(files)
        while waiting:
            path = waiting.pop()
            for quote, name in self.includes(path):
                found = os.path.normpath(os.path.join(os.path.dirname(path), name))
                beside = [found] if quote == '"' else []
                if not beside or not os.path.isfile(found):
                    if name not in on_path:
                        places = [os.path.normpath(f"{folder}/{name}") for folder in folders]
                        on_path[name] = next(filter(os.path.isfile, places), "")
                        if not on_path[name]:
                            missing[name] = places
                    found = on_path[name]
                if not found:
                    missing[name] += beside
                elif found not in files:
                    files[found] = None
                    waiting.append(found)
        return Reach(list(files), missing)

    def folders_leading_to(
        self, path: str, includers: Iterable[str], folders: Sequence[str]
    ) -> Iterator[str]:
        """Where the includes of `path` start from, such as `src` for "base/version.h"."""
        for includer in includers:
            for _, name in self.includes(includer):
                if os.path.basename(name) == os.path.basename(path):
                    for folder in (os.path.dirname(includer), *folders):
                        if os.path.normpath(os.path.join(folder, name)) == path:
                            yield folder

    def neighbours_included(self, path: str) -> list[str]:
        """The files that `path` finds from its own folder."""
        names = (name for quote, name in self.includes(path) if quote == '"')
        places = (os.path.normpath(os.path.join(os.path.dirname(path), name)) for name in names)
        return list(filter(os.path.isfile, places))

    def has_qt_class(self, path: str, macros: Sequence[str]) -> bool:
        """Whether automoc sees a class for moc in the file."""
        text = self.text(path)
        if "Q_" not in text and not any(macro in text for macro in macros):
            return False
        return bool(lex(read_file(path), Dialect(tuple(macros))).classes)
