"""What a build folder remembers about a target's batches. Losing it only costs a compile."""

from __future__ import annotations

import threading
from collections.abc import Collection, Mapping

from ...base.files import Store
from ...base.stored import load_record, save_record

# More changes than this at once come from a checkout, and not from an editor.
_MOST_EDITS_AT_ONCE = 3
_MOST_EDITED = 8
_LOCK = threading.Lock()


def edited_sources(store: Store, target_key: str, stamps: Mapping[str, object]) -> list[str]:
    """The sources that the user has edited last. `stamps` are those of all sources as they are."""
    name = f"edited {target_key}"
    before, edited = load_record(store, name) or (stamps, [])
    changed = [path for path, stamp in stamps.items() if before.get(path, stamp) != stamp]
    if len(changed) > _MOST_EDITS_AT_ONCE:
        changed = []
    earlier = [path for path in edited if path in stamps and path not in changed]
    latest = [*earlier, *changed][-_MOST_EDITED:]
    save_record(store, name, (dict(stamps), latest))
    return latest


class Clashes:
    """The sources that compile alone, but have failed in a batch."""

    def __init__(self, store: Store, target_key: str) -> None:
        self._store = store
        self._name = f"clashes {target_key}"

    def known(self) -> set[str]:
        with _LOCK:
            return load_record(self._store, self._name) or set()

    def add(self, sources: Collection[str]) -> None:
        with _LOCK:
            known = load_record(self._store, self._name) or set()
            save_record(self._store, self._name, known.union(sources))
