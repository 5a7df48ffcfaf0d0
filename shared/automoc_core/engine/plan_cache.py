"""Keeps values in the host's store. They are only a shortcut: one that is damaged, or does not fit, is made again."""

from __future__ import annotations

import hashlib
import marshal
import os
import sys
import zlib
from functools import cache
from typing import Any, NamedTuple

from ..base.diagnostics import Diagnostic
from ..base.files import Store, file_stamp
from ..model.plan import Claim, Compile, Extra, Fold, Job, Notes, Plan, Verdict
from ..scan.file_cache import Observed


class Record(NamedTuple):
    """A plan, with all that must still be true for it to hold."""

    observed: Observed
    claims: dict[str, Claim]
    owners: dict[str, str]
    linked_has: dict[str, bool]  # the answers that the planner got about the linked targets
    plan: Plan
    notes: bytes


@cache
def _code_stamp() -> bytes:
    """Changes with automoc itself, so that no release ever reads another's values."""
    core = os.path.dirname(os.path.dirname(__file__))
    stamps: list[object] = []
    for parent, folders, names in os.walk(core):
        folders[:] = sorted(name for name in folders if name != "__pycache__")
        stamps += (file_stamp(os.path.join(parent, name)) for name in sorted(names))
    return repr([sys.version_info[:2], stamps]).encode()


def _checksum(key: str, data: bytes) -> bytes:
    return hashlib.sha256(_code_stamp() + key.encode("utf-8", "surrogateescape") + data).digest()


def _pack(value: Any) -> bytes:
    """Plans are mostly similar paths, so they shrink to a tenth. The host reads its whole store in every build."""
    return zlib.compress(marshal.dumps(value), 1)


def _unpack(data: bytes) -> Any:
    return marshal.loads(zlib.decompress(data))


def save(store: Store, name: str, key: str, value: Any) -> None:
    """`key` describes what the value was made from."""
    data = _pack(value)
    store.put(name, _checksum(key, data) + data)


def load(store: Store, name: str, key: str) -> Any:
    stored = store.get(name) or b""
    data = stored[32:]
    return _unpack(data) if data and stored[:32] == _checksum(key, data) else None


def save_record(store: Store, name: str, key: str, record: Record) -> None:
    jobs, compiles, extras, products, warnings = record.plan
    plan = (
        [*map(tuple, jobs)],
        [(*each[:2], tuple(map(tuple, each.folds)), *each[3:]) for each in compiles],
        [*map(tuple, extras)],
        products,
        [*map(tuple, warnings)],
    )
    claims = {header: tuple(claim) for header, claim in record.claims.items()}
    save(
        store,
        name,
        key,
        (record.observed, claims, record.owners, record.linked_has, plan, record.notes),
    )


def load_record(store: Store, name: str, key: str) -> Record | None:
    stored = load(store, name, key)
    if stored is None:
        return None
    observed, claims, owners, linked_has, (jobs, compiles, extras, products, warnings), notes = (
        stored
    )
    new: Any = tuple.__new__  # several times faster than the classes' own constructors
    plan = Plan(
        tuple([new(Job, each) for each in jobs]),
        tuple(
            [
                new(Compile, (*each[:2], tuple([new(Fold, fold) for fold in each[2]]), *each[3:]))
                for each in compiles
            ]
        ),
        tuple(map(Extra._make, extras)),
        products,
        tuple(map(Diagnostic._make, warnings)),
    )
    return Record(
        observed,
        {header: new(Claim, each) for header, each in claims.items()},
        owners,
        linked_has,
        plan,
        notes,
    )


def pack_notes(notes: Notes) -> bytes:
    return _pack(([*map(tuple, notes.verdicts)], notes.files))


def unpack_notes(data: bytes) -> Notes:
    verdicts, files = _unpack(data)
    return Notes(tuple(map(Verdict._make, verdicts)), files)
