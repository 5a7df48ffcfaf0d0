"""What one run knows about files, shared by all its targets so that nothing is listed or lexed twice."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from ..base.files import Files, Pending
from ..base.names import HEADER_SUFFIXES, digest
from ..model.settings import Dialect

if TYPE_CHECKING:
    from .facts import Facts

# What a plan rests on. Per folder: the names that were looked up, and a digest of those found. Per file: its stamp.
Observed = tuple[dict[str, tuple[str, str]], dict[str, object]]
EVERY_NAME = "*"
UNREAD = "unread"  # the stamp of a generated file that cannot be waited for


class FileCache:
    def __init__(self, files: Files, top: str) -> None:
        self.files, self.top = files, top
        self.facts: dict[tuple[str, Dialect], Facts] = {}
        self._listings: dict[str, Mapping[str, bool]] = {}
        self._spellings: dict[str, dict[str, str]] = {}
        self._headers: dict[str, str] = {}
        self._real_folders: dict[str, str] = {}

    def forget_listings(self) -> None:
        """For a host that has learnt of more files to be made."""
        for each in (self._listings, self._spellings, self._headers):
            each.clear()

    def listing(self, folder: str) -> Mapping[str, bool]:
        names = self._listings.get(folder)
        if names is None:
            names = self._listings[folder] = self.files.listing(folder)
        return names

    def spellings(self, folder: str) -> Mapping[str, str]:
        """The names in a folder, by their lower case."""
        if folder not in self._spellings:
            self._spellings[folder] = {name.lower(): name for name in self.listing(folder)}
        return self._spellings[folder]

    def listing_stamp(self, folder: str, asked: str) -> str:
        """Changes when a header, or one of the names in `asked`, comes or goes.

        Other files do not count, so neither the build's own outputs nor an editor's swap file cause a new plan.
        """
        listing = self.listing(folder)
        if asked == EVERY_NAME:
            return digest(repr(sorted(listing.items())), 16)
        if folder not in self._headers:
            headers = (
                each for each in listing.items() if each[0].lower().endswith(HEADER_SUFFIXES)
            )
            self._headers[folder] = digest(repr(sorted(headers)), 16)
        found = [(name, listing[name]) for name in asked.split("\0") if name in listing]
        return digest(self._headers[folder] + repr(found), 16)

    def real(self, path: str) -> str:
        folder, name = os.path.split(path)
        if folder not in self._real_folders:
            self._real_folders[folder] = os.path.realpath(folder)
        return (
            os.path.realpath(path)
            if os.path.islink(path)
            else os.path.join(self._real_folders[folder], name)
        )

    def unchanged(self, observed: Observed, unread: Collection[str]) -> bool:
        """Whether a plan that looked at these would find the same now. Raises Pending for a file yet to be made."""
        folders, files = observed
        if any(
            self.listing_stamp(folder, asked) != then for folder, (asked, then) in folders.items()
        ):
            return False
        pending, stamp = [], self.files.stamp
        for path, then in files.items():
            try:
                if (UNREAD if path in unread else stamp(path)) != then:
                    return False
            except Pending:
                pending.append(path)
        if pending:
            raise Pending(pending)
        return True
