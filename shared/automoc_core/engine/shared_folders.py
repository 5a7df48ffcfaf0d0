"""The folders that targets with like flags share, for predefines and precompiled headers."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Collection, Sequence

from ..base import outputs
from ..base.files import Store, list_folder
from ..base.names import SHARED_FOLDER
from ..base.stored import load_record, save_record
from ..compile.precompiled.places import FOLDER_PREFIX, folders_in_use
from ..model.plan import Plan
from ..model.target import Target
from ..qt.headers import Qt

_RECORD = "shared folders"


class SharedFolders:
    """Deletes a folder once no target uses it."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._planned: set[str] = set()  # by the targets of this run so far
        self._users: dict[str, list[str]] | None = None  # each target's folders, by its key

    def add(self, target: Target, qts: Sequence[Qt | None], plan: Plan, top: str) -> list[str]:
        """Returns the folders that this plan uses."""
        predefs = (job.outputs[0] for job in plan.jobs if job.generator == "predefs")
        folders = set(map(os.path.dirname, predefs))
        for config, qt in zip(target.configs, qts):
            folders.update(folders_in_use(config, qt, top))
        self._planned |= folders
        return sorted(folders)

    def sweep(self, target: Target, folders: list[str]) -> None:
        """Notes that the target now uses `folders`, and deletes its old ones if they are free."""
        if self._users is None:
            self._users = load_record(self._store, _RECORD) or {}
        old = self._users.get(target.key)
        if old != folders:
            self._users[target.key] = folders
            save_record(self._store, _RECORD, self._users)
            unused = set(_precompiled_folders(target) if old is None else old) - self._planned
            for folder in unused.difference(*self._users.values()):
                outputs.sweep(folder, ())
                with contextlib.suppress(OSError):
                    os.rmdir(folder)


def _precompiled_folders(target: Target) -> Collection[str]:
    """Those that a target with no record may have left. They are large, and can be made again."""
    roots = {os.path.join(config.shared_root, SHARED_FOLDER) for config in target.configs}
    return [
        os.path.join(root, name.rstrip("/"))
        for root in roots
        for name in list_folder(root)
        if name.startswith(FOLDER_PREFIX)
    ]
