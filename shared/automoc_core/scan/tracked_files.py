"""A target's access to files. It notes all that was looked at, so that a later run can tell if a plan still holds."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence

from ..base.diagnostics import AutomocError
from ..base.files import Pending, read_file
from ..base.names import FOLDER_SUFFIX, HEADER_SUFFIXES
from ..base.outputs import is_marked
from ..model.settings import SKIP
from ..model.target import Target
from .facts import Facts
from .file_cache import EVERY_NAME, UNREAD, FileCache, Observed
from .lexer import lex

_NOTHING = Facts()
_IGNORES_CASE = sys.platform in ("win32", "darwin")


class TrackedFiles:
    """Generated files in `unread` count as empty. Without `waits` they all do, so nothing is ever pending."""

    def __init__(
        self, cache: FileCache, target: Target, unread: Collection[str] = (), waits: bool = True
    ) -> None:
        self.top, self.unread = cache.top, unread
        self._cache, self._files = cache, cache.files
        self._target, self._dialect, self._waits = target, target.dialect, waits
        self._pending: set[str] = set()
        self._both_trees: dict[str, Sequence[str]] = {}
        self._matchers: dict[tuple[str, ...], re.Pattern[str]] = {}
        self._asked: dict[str, set[str]] = {}
        self._stamps: dict[str, object] = {}
        self._facts: dict[str, Facts] = {}
        self._identities: dict[str, str] = {}

    def observed(self) -> Observed:
        folders = {}
        for folder, names in self._asked.items():
            others = sorted(
                name for name in names if not name.endswith(HEADER_SUFFIXES)
            )  # headers always count
            asked = EVERY_NAME if EVERY_NAME in names else "\0".join(others)
            folders[folder] = asked, self._cache.listing_stamp(folder, asked)
        return folders, self._stamps

    def raise_pending(self) -> None:
        if self._pending:
            raise Pending(self._pending)

    def in_both_trees(self, folder: str) -> Sequence[str]:
        if folder not in self._both_trees:
            self._both_trees[folder] = self._target.in_both_trees(folder)
        return self._both_trees[folder]

    def headers_in(self, folder: str) -> Collection[str]:
        """A quick way to test many names, all of which must end in a header's suffix."""
        self._asked.setdefault(folder, set())
        return self._cache.listing(folder)

    def spelling(self, folder: str, name: str) -> str | None:
        """The entry of `folder` that `name` opens, which on some file systems has another case. Folders end in /."""
        asked = self._asked.get(folder) or self._asked.setdefault(folder, set())
        asked.add(name)
        if name in self._cache.listing(folder):
            return name
        other = self._cache.spellings(folder).get(name.lower())
        if other and (_IGNORES_CASE or os.path.exists(os.path.join(folder, name))):
            asked.add(other)
            return other
        return None

    def find(self, name: str, folders: Iterable[str]) -> str | None:
        """The first of `folders` in which the relative path `name` is a file."""
        inner, last = os.path.split(name)
        for start in folders:
            folder = self._enter(start, inner) if inner else start
            if found := self.spelling(folder, last):
                return os.path.join(folder, found)
        return None

    def _enter(self, folder: str, inner: str) -> str:
        if os.path.isabs(inner):
            return os.path.normpath(inner)
        for part in inner.replace(os.sep, "/").split("/"):
            if (
                part == ".."
            ):  # this leaves the folder that a link leads to, not the one that holds the link
                folder = os.path.dirname(
                    os.path.realpath(folder) if os.path.islink(folder) else folder
                )
            elif part not in (".", ""):
                folder = os.path.join(
                    folder, (self.spelling(folder, part + "/") or part).removesuffix("/")
                )
        return folder

    def locate(self, path: str) -> str | None:
        """`path` in whichever tree has it."""
        folder, name = os.path.split(path)
        return self.find(name, self.in_both_trees(folder))

    def generated(self, path: str) -> bool:
        folder, name = os.path.split(path)
        return self.spelling(folder, name) == name and self._cache.listing(folder)[name]

    def readable(self, path: str) -> str:
        return self._files.readable(path)

    def identity(self, path: str) -> str:
        """One name for a file that is reached through links or through copies in the build tree."""
        found = self._identities.get(path)
        if found is None:
            found = self._identities[path] = self._cache.real(self._files.readable(path))
        return found

    def ready(self, path: str) -> bool:
        """Notes that the plan rests on the content of `path`. False if that cannot be read yet."""
        if path in self.unread:
            self._stamps[path] = UNREAD
            return False
        if path not in self._stamps:
            if not self._waits and self.generated(path):
                return False
            try:
                self._stamps[path] = self._files.stamp(path)
            except Pending:
                self._pending.add(path)
                return False
        return True

    def read(self, path: str) -> bytes:
        return read_file(self._files.readable(path)) if self.ready(path) else b""

    def facts(self, path: str) -> Facts:
        facts = self._facts.get(path)
        if facts is None:
            facts = self._facts[path] = self._scan(path) if self.ready(path) else _NOTHING
        return facts

    def _scan(self, path: str) -> Facts:
        key = self._files.readable(path), self._dialect
        facts = self._cache.facts.get(key)
        if facts is None:
            try:
                data = read_file(key[0])
            except AutomocError:
                if not (
                    self.skipped(path) or is_marked(key[0])
                ):  # the source of a big resource holds no class
                    raise
                return _NOTHING
            facts = self._cache.facts[key] = lex(data, self._dialect)
        return facts

    def skipped(self, path: str) -> bool:
        return self.matches(path, self._target.settings[SKIP])

    def matches(self, path: str, patterns: tuple[str, ...]) -> bool:
        """Whether a setting's file list names `path`, in either tree."""
        if not patterns:
            return False
        if patterns not in self._matchers:
            self._matchers[patterns] = _matcher(map(self._target.in_source_tree, patterns))
        return self._matchers[patterns].fullmatch(self._target.in_source_tree(path)) is not None

    def expand(self, pattern: str) -> list[str]:
        """The files that a path or glob names. What the build makes beats a file of that name among the sources."""
        if found := self.generated_for(pattern) or self.locate(pattern):
            return [found]
        fixed = os.path.dirname(re.split(r"[*?\[]", pattern)[0])
        deep = "**" in pattern or os.sep in pattern[len(fixed) + 1 :]
        return [
            path for path in self.walk_both_trees(fixed, deep) if self.matches(path, (pattern,))
        ]

    def generated_for(self, path: str) -> str | None:
        """The generated file that stands for `path`, in either tree."""
        folder, name = os.path.split(path)
        return next(
            filter(
                self.generated, (os.path.join(each, name) for each in self.in_both_trees(folder))
            ),
            None,
        )

    def walk_both_trees(self, folder: str, deep: bool = True) -> list[str]:
        """The files under a folder of the source tree, and those that the build makes for it."""
        source = self._target.in_source_tree(folder)
        found = {path: path for path in self._walk(source, deep)}
        for other in self.in_both_trees(source)[1:]:
            found.update(
                (source + path[len(other) :], path)
                for path in self._walk(other, deep)
                if self.generated(path)
            )
        return [path for _, path in sorted(found.items())]

    def _walk(self, folder: str, deep: bool) -> Iterator[str]:
        folders, seen = (
            [folder],
            {os.path.realpath(build) for build, _ in self._target.trees if build != folder},
        )
        while folders:
            folder = folders.pop()
            if (real := os.path.realpath(folder)) not in seen:
                seen.add(real)
                self._asked.setdefault(folder, set()).add(EVERY_NAME)
                for name in self._cache.listing(folder):
                    if not name.endswith("/"):
                        yield os.path.join(folder, name)
                    elif deep and not name.endswith(FOLDER_SUFFIX + "/"):
                        folders.append(os.path.join(folder, name[:-1]))


def _matcher(patterns: Iterable[str]) -> re.Pattern[str]:
    """A name also matches itself, since real names may hold brackets."""
    separator = re.escape(os.sep)
    wild = {
        f"**{os.sep}": f"(?:.*{separator})?",
        "**": ".*",
        "*": f"[^{separator}]*",
        "?": f"[^{separator}]",
    }

    def translate(match: re.Match[str]) -> str:
        token = match[0]
        if token in wild:
            return wild[token]
        if len(token) == 1:
            return re.escape(token)
        as_set = "[^" + token[2:] if token.startswith("[!") else token
        try:
            re.compile(as_set)
        except re.error:
            return re.escape(token)
        return f"(?:{as_set}|{re.escape(token)})"

    tokens = re.compile(rf"\*\*{separator}?|\[!?[\w-]+\]|.", re.DOTALL)
    return re.compile("|".join(tokens.sub(translate, pattern) for pattern in patterns), re.DOTALL)
