"""What one run knows about files. Its targets share it, so nothing is listed or lexed twice."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, NamedTuple

from ..base.files import Files, Pending
from ..base.names import HEADER_SUFFIXES, digest
from ..model.settings import Dialect

if TYPE_CHECKING:
    from .facts import Facts

EVERY_NAME = "*"
UNREAD = "unread"  # the stamp of a generated file that cannot be waited for


class Observed(NamedTuple):
    """What a plan rests on."""

    folders: dict[str, tuple[str, str]]  # the names that were looked up, and the listing's stamp
    stamps: dict[str, object]  # of the files that were read


class FileCache:
    def __init__(self, files: Files, top: str) -> None:
        self.files = files
        self.top = top
        self.facts: dict[tuple[str, Dialect], Facts] = {}
        self._listings: dict[str, Mapping[str, bool]] = {}
        self._spellings: dict[str, dict[str, str]] = {}
        self._header_stamps: dict[str, str] = {}
        self._real_folders: dict[str, str] = {}

    def forget_listings(self) -> None:
        """For a host that has learnt of more files to be made."""
        self._listings.clear()
        self._spellings.clear()
        self._header_stamps.clear()

    def listing(self, folder: str) -> Mapping[str, bool]:
        names = self._listings.get(folder)
        if names is None:
            names = self._listings[folder] = self.files.listing(folder)
        return names

    def is_generated(self, path: str) -> bool:
        folder, name = os.path.split(path)
        return self.listing(folder).get(name, False)

    def spellings(self, folder: str) -> Mapping[str, str]:
        """The names in a folder, by their lower case."""
        if folder not in self._spellings:
            self._spellings[folder] = {name.lower(): name for name in self.listing(folder)}
        return self._spellings[folder]

    def listing_stamp(self, folder: str, asked: str) -> str:
        """Changes when a header comes or goes, or one of the names in `asked`, which NULs part.

        Other files do not count, so neither an object nor an editor's swap file causes a new plan.
        """
        listing = self.listing(folder)
        if asked == EVERY_NAME:
            return digest(repr(sorted(listing.items())), 16)
        if folder not in self._header_stamps:
            headers = [
                (name, is_generated)
                for name, is_generated in listing.items()
                if name.lower().endswith(HEADER_SUFFIXES)
            ]
            self._header_stamps[folder] = digest(repr(sorted(headers)), 16)
        found = [(name, listing[name]) for name in asked.split("\0") if name in listing]
        return digest(self._header_stamps[folder] + repr(found), 16)

    def real(self, path: str) -> str:
        """Like os.path.realpath, but it resolves each folder only once."""
        if os.path.islink(path):
            return os.path.realpath(path)
        folder, name = os.path.split(path)
        if folder not in self._real_folders:
            self._real_folders[folder] = os.path.realpath(folder)
        return os.path.join(self._real_folders[folder], name)

    def unchanged(self, observed: Observed, unread: Collection[str]) -> bool:
        """Whether a plan would find the same now. Raises Pending for a file yet to be made."""
        for folder, (asked, then) in observed.folders.items():
            if self.listing_stamp(folder, asked) != then:
                return False
        pending = []
        for path, stamp in observed.stamps.items():
            try:
                now = UNREAD if path in unread else self.files.stamp(path)
            except Pending:
                pending.append(path)
                continue
            if now != stamp:
                return False
        if pending:
            raise Pending(pending)
        return True
