"""The planner's window on files. It notes all that was looked at, so that a later run can tell if a plan holds."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ..base.diagnostics import AutomocError
from ..base.files import Pending, read_file
from ..model.target import Target
from .facts import Facts
from .file_cache import Observed, Workspace
from .lexer import lex

_NOTHING = Facts()
_IGNORES_CASE = sys.platform in ("win32", "darwin")


class View:
    """With `blind`, files that the build makes count as empty, so nothing is ever pending."""

    def __init__(self, workspace: Workspace, target: Target, blind: bool = False) -> None:
        self.top = workspace.top
        self.pending: set[str] = set()
        self._workspace, self._files = workspace, workspace.files
        self._target, self._dialect, self._blind = target, target.dialect, blind
        self._twins: dict[str, Sequence[str]] = {}
        self._matchers: dict[tuple[str, ...], re.Pattern[str]] = {}
        self._listings: dict[str, Mapping[str, bool]] = {}
        self._walked: set[str] = set()
        self._stamps: dict[str, object] = {}
        self._facts: dict[str, Facts] = {}
        self._identities: dict[str, str] = {}

    def observed(self) -> Observed:
        folders = (*self._listings, *sorted(self._walked))
        return {folder: self._workspace.listing_stamp(folder) for folder in folders}, self._stamps

    def raise_pending(self) -> None:
        if self.pending:
            raise Pending(self.pending)

    def listing(self, folder: str) -> Mapping[str, bool]:
        names = self._listings.get(folder)
        if names is None:
            names = self._listings[folder] = self._workspace.listing(folder)
        return names

    def twins(self, folder: str) -> Sequence[str]:
        if folder not in self._twins:
            self._twins[folder] = self._target.twins(folder)
        return self._twins[folder]

    def find(self, name: str, folders: Iterable[str]) -> str | None:
        """The first of `folders` in which the relative path `name` is a file."""
        plain = "/" not in name and os.sep not in name
        last = name
        for folder in folders:
            if not plain:
                folder, last = os.path.split(os.path.normpath(os.path.join(folder, name)))  # noqa: PLW2901
            if last in self.listing(folder) or (_IGNORES_CASE and os.path.isfile(os.path.join(folder, last))):
                return os.path.join(folder, last)
        return None

    def locate(self, path: str) -> str | None:
        """`path` in whichever tree has it."""
        folder, name = os.path.split(path)
        return self.find(name, self.twins(folder))

    def generated(self, path: str) -> bool:
        folder, name = os.path.split(path)
        return self.listing(folder).get(name, False)

    def identity(self, path: str) -> str:
        """One name for a file that is reached through links or through copies in the build tree."""
        found = self._identities.get(path)
        if found is None:
            found = self._identities[path] = self._workspace.real(self._files.readable(path))
        return found

    def ready(self, path: str) -> bool:
        """Notes that the plan rests on the content of `path`. False if that cannot be read yet."""
        if path in self._stamps:
            return True
        if self._blind and self.generated(path):
            return False
        try:
            self._stamps[path] = self._workspace.stamp(path)
        except Pending:
            self.pending.add(path)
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
        facts = self._workspace.facts.get(key)
        if facts is None:
            try:
                data = read_file(key[0])
            except AutomocError:
                if not self.matches(path, self._target.settings.autogen_skip):
                    raise
                return _NOTHING
            facts = self._workspace.facts[key] = lex(data, self._dialect)
        return facts

    def matches(self, path: str, patterns: tuple[str, ...]) -> bool:
        """Whether a setting's file list names `path`, in either tree."""
        if not patterns:
            return False
        if patterns not in self._matchers:
            self._matchers[patterns] = _matcher(map(self._target.in_source_tree, patterns))
        return self._matchers[patterns].fullmatch(self._target.in_source_tree(path)) is not None

    def expand(self, pattern: str) -> list[str]:
        """The files that a path or glob names."""
        if found := self.locate(pattern):
            return [found]
        fixed = os.path.dirname(re.split(r"[*?\[]", pattern)[0])
        deep = "**" in pattern or os.sep in pattern[len(fixed) + 1 :]
        paths = (path for twin in self.twins(fixed) for path in self.walk(twin, deep))
        return sorted(path for path in paths if self.matches(path, (pattern,)))

    def walk(self, folder: str, deep: bool = True) -> Iterator[str]:
        folders, seen = [folder], set()
        while folders:
            folder = folders.pop()
            if (real := os.path.realpath(folder)) not in seen:
                seen.add(real)
                self._walked.add(os.path.join(folder, ""))
                for name in self.listing(folder):
                    if not name.endswith("/"):
                        yield os.path.join(folder, name)
                    elif deep:
                        folders.append(os.path.join(folder, name[:-1]))


def _matcher(patterns: Iterable[str]) -> re.Pattern[str]:
    """A name also matches itself, since real names may hold brackets."""
    separator = re.escape(os.sep)
    wild = {f"**{os.sep}": f"(?:.*{separator})?", "**": ".*", "*": f"[^{separator}]*", "?": f"[^{separator}]"}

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
