"""A target's access to files. It notes each one, so that a later run can tell if a plan holds."""

from __future__ import annotations

import os
import sys
from collections.abc import Collection, Iterable, Mapping, Sequence

from ..base.diagnostics import AutomocError
from ..base.files import Pending, read_file
from ..base.names import HEADER_SUFFIXES
from ..base.outputs import is_marked
from ..model.target import Target
from .facts import Facts
from .file_cache import EVERY_NAME, UNREAD, FileCache, Observed
from .lexer import lex

_NOTHING = Facts()
_IGNORES_CASE = sys.platform in ("win32", "darwin")


class TrackedFiles:
    """Generated files in `unread` count as empty. Without `waits` they all do."""

    def __init__(
        self, cache: FileCache, target: Target, unread: Collection[str] = (), waits: bool = True
    ) -> None:
        self.top = cache.top
        self.host = cache.files
        self.unread = unread
        self._cache = cache
        self._target = target
        self._dialect = target.dialect
        self.waits = waits
        self._has_skipped_generated = False
        self._pending: set[str] = set()
        self._places: dict[str, Sequence[str]] = {}
        self._asked: dict[str, set[str]] = {}
        self._stamps: dict[str, object] = {}
        self._facts: dict[str, Facts] = {}
        self._identities: dict[str, str] = {}

    def observed(self) -> Observed:
        folders = {}
        for folder, names in self._asked.items():
            # A listing's stamp covers all headers anyway.
            others = sorted(name for name in names if not name.endswith(HEADER_SUFFIXES))
            asked = EVERY_NAME if EVERY_NAME in names else "\0".join(others)
            folders[folder] = asked, self._cache.listing_stamp(folder, asked)
        return Observed(folders, self._stamps)

    def raise_pending(self) -> None:
        if self._pending:
            raise Pending(self._pending)

    def places(self, folder: str) -> Sequence[str]:
        """`folder`, then the same folder in the other trees."""
        if folder not in self._places:
            self._places[folder] = self._target.trees.places(folder)
        return self._places[folder]

    def headers_in(self, folder: str) -> Collection[str]:
        """A quick way to test many names, all of which must end in a header's suffix."""
        self._asked.setdefault(folder, set())
        return self._cache.listing(folder)

    def listing(self, folder: str) -> Mapping[str, bool]:
        """All names in `folder`. Any change to them then causes a new plan."""
        self._asked.setdefault(folder, set()).add(EVERY_NAME)
        return self._cache.listing(folder)

    def spelling(self, folder: str, name: str) -> str | None:
        """The entry of `folder` that `name` opens, which on some file systems has another case.

        The name of a subfolder ends in a slash.
        """
        asked = self._asked.setdefault(folder, set())
        asked.add(name)
        if name in self._cache.listing(folder):
            return name
        other = self._cache.spellings(folder).get(name.lower())
        if other and (_IGNORES_CASE or os.path.exists(os.path.join(folder, name))):
            asked.add(other)
            return other
        return None

    def find(self, name: str, folders: Iterable[str]) -> str | None:
        """The file of this relative path in the first of `folders` that has one."""
        inner, last = os.path.split(name)
        for start in folders:
            folder = self._enter(start, inner) if inner else start
            if found := self.spelling(folder, last):
                return os.path.join(folder, found)
        return None

    def locate(self, path: str) -> str | None:
        """`path` in whichever tree has it."""
        folder, name = os.path.split(path)
        return self.find(name, self.places(folder))

    def generated(self, path: str) -> bool:
        folder, name = os.path.split(path)
        return self.spelling(folder, name) == name and self._cache.listing(folder)[name]

    def readable(self, path: str) -> str:
        return self.host.readable(path)

    def identity(self, path: str) -> str:
        """One name for a file that is reached through links or through copies in the build tree."""
        found = self._identities.get(path)
        if found is None:
            found = self._identities[path] = self._cache.real(self.host.readable(path))
        return found

    def ready(self, path: str) -> bool:
        """Notes that the plan rests on the content of `path`. False if that cannot be read yet."""
        if path in self.unread:
            self._stamps[path] = UNREAD
            return False
        if path not in self._stamps:
            if not self.waits and self.generated(path):
                self._has_skipped_generated = True
                return False
            try:
                self._stamps[path] = self.host.stamp(path)
            except Pending:
                self._pending.add(path)
                return False
        return True

    def has_met_generated(self) -> bool:
        """Whether waiting for generated files, or not, has made a difference so far."""
        return self._has_skipped_generated or any(map(self._cache.is_generated, self._stamps))

    def read(self, path: str) -> bytes:
        return read_file(self.host.readable(path)) if self.ready(path) else b""

    def read_present(self, path: str) -> bytes | None:
        """None for a file that is missing, which has its own error, or that is still to be made."""
        if self.locate(path) and self.ready(path):
            data = read_file(self.host.readable(path))
            return None if not data and self.generated(path) else data  # a dry run makes no file
        return None

    def facts(self, path: str) -> Facts:
        facts = self._facts.get(path)
        if facts is None:
            facts = self._facts[path] = self._scan(path) if self.ready(path) else _NOTHING
        return facts

    def _scan(self, path: str) -> Facts:
        readable = self.host.readable(path)
        facts = self._cache.facts.get((readable, self._dialect))
        if facts is None:
            try:
                data = read_file(readable)
            except AutomocError:
                if self._target.skips(path) or is_marked(readable):  # such as a big resource
                    return _NOTHING
                raise
            facts = self._cache.facts[readable, self._dialect] = lex(data, self._dialect)
        return facts

    def _enter(self, folder: str, inner: str) -> str:
        if os.path.isabs(inner):
            return os.path.normpath(inner)
        for part in inner.replace(os.sep, "/").split("/"):
            if part == "..":
                # This leaves the folder that a link leads to, not the one that holds the link.
                real = os.path.realpath(folder) if os.path.islink(folder) else folder
                folder = os.path.dirname(real)
            elif part not in (".", ""):
                name = self.spelling(folder, part + "/") or part
                folder = os.path.join(folder, name.removesuffix("/"))
        return folder
