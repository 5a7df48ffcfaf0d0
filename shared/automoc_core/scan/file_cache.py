"""What one run knows about files, shared by all its targets so that nothing is listed or lexed twice."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING

from ..base.files import Files, Pending
from ..base.names import FOLDER_SUFFIX, digest
from ..model.settings import Dialect

if TYPE_CHECKING:
    from .facts import Facts

Observed = tuple[dict[str, str], dict[str, object]]  # stamps of the folders listed, and of the files read

# What a build drops beside its sources, and what no plan rests on.
_BY_PRODUCTS = (".o", ".os", ".obj", ".d", ".gcno", ".gcda", ".dwo", ".dblite", FOLDER_SUFFIX + "/", "__pycache__/")


class Workspace:
    def __init__(self, files: Files, top: str) -> None:
        self.files, self.top = files, top
        self.facts: dict[tuple[str, Dialect], Facts] = {}
        self._listings: dict[str, Mapping[str, bool]] = {}
        self._listing_stamps: dict[str, str] = {}
        self._real_folders: dict[str, str] = {}
        self.stamp = files.stamp

    def forget_listings(self) -> None:
        """For a host that has learnt of more files to be made."""
        self._listings.clear()
        self._listing_stamps.clear()

    def listing(self, folder: str) -> Mapping[str, bool]:
        names = self._listings.get(folder)
        if names is None:
            names = self._listings[folder] = self.files.listing(folder)
        return names

    def listing_stamp(self, folder: str) -> str:
        """With a trailing separator, by-products count too: a folder of resources may hold files of any name."""
        stamp = self._listing_stamps.get(folder)
        if stamp is None:
            ignored = () if folder.endswith(os.sep) else _BY_PRODUCTS
            listing = self.listing(os.path.normpath(folder)).items()
            names = [name + "/made" if made else name for name, made in listing if not name.endswith(ignored)]
            stamp = self._listing_stamps[folder] = digest("\0".join(sorted(names)), 16)
        return stamp

    def real(self, path: str) -> str:
        folder, name = os.path.split(path)
        if folder not in self._real_folders:
            self._real_folders[folder] = os.path.realpath(folder)
        return os.path.realpath(path) if os.path.islink(path) else os.path.join(self._real_folders[folder], name)

    def unchanged(self, observed: Observed) -> bool:
        """Whether a plan that looked at these would find the same now. Raises Pending for a file yet to be made."""
        folders, files = observed
        if any(self.listing_stamp(folder) != then for folder, then in folders.items()):
            return False
        pending = []
        for path, then in files.items():
            try:
                if self.stamp(path) != then:
                    return False
            except Pending:
                pending.append(path)
        if pending:
            raise Pending(pending)
        return True
