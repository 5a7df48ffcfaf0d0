"""The record of the files that a target's jobs have read without its plan foreseeing them.

A plan can be made again at any time, but this cannot be worked out without running the jobs. So it
outlives a reinstall, and if it is lost, those jobs are stale.
"""

from __future__ import annotations

import threading
from collections.abc import Collection

from ..base.files import Files, Store, content_digest, file_stamp
from ..base.stored import load_record, save_record


class ReadFiles:
    """A job goes by its first output."""

    def __init__(self, store: Store, target_key: str) -> None:
        self._store = store
        self._name = f"read {target_key}"
        self._lock = threading.Lock()
        record = load_record(store, self._name)
        self.is_lost = record is None
        project, installed, watchers, outdated = record or ({}, {}, set(), set())
        # For each job: the digest of each file of the project.
        self._project: dict[str, dict[str, str]] = project
        # Installed headers are many, and much the same for all jobs, so they have one list.
        self._installed: dict[str, object] = installed
        self._watchers: set[str] = watchers
        self._outdated: set[str] = outdated  # watchers that have not run since one of them changed
        if any(file_stamp(path) != then for path, then in installed.items()):
            self._outdated |= self._watchers
            self._installed.clear()

    def stale_among(self, jobs: Collection[str], files: Files, unread: Collection[str]) -> set[str]:
        """Raises Pending for a file that the build has yet to make."""
        stale = self._outdated.intersection(jobs)
        for job in self._project.keys() & jobs:
            for path, then in self._project[job].items():
                if path not in unread:
                    files.stamp(path)
                if content_digest(files.readable(path)) != then:
                    stale.add(job)
        return stale

    def note(self, job: str, project: Collection[str], installed: Collection[str]) -> None:
        with self._lock:
            if not (project or installed or job in self._project or job in self._watchers):
                return
            self._project.pop(job, None)
            self._watchers.discard(job)
            self._outdated.discard(job)
            if project:
                self._project[job] = {path: content_digest(path) for path in project}
            if installed:
                self._watchers.add(job)
                for path in set(installed).difference(self._installed):
                    self._installed[path] = file_stamp(path)
            self.save()

    def save(self) -> None:
        self.is_lost = False
        record = (self._project, self._installed, self._watchers, self._outdated)
        save_record(self._store, self._name, record)
