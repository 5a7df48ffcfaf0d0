"""Keeps plans in the host's store. They are only a shortcut, and can be made again."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from ..base.diagnostics import Diagnostic
from ..base.files import Store
from ..base.names import digest
from ..base.stored import load_cached, pack, save_cached, unpack
from ..model.plan import Claim, Compile, Embedded, Extra, Fold, Job, Notes, Plan, Verdict
from ..model.target import Target
from ..qt.headers import Qt
from ..scan.file_cache import FileCache, Observed

_new: Any = tuple.__new__  # several times faster than the constructors of named tuples


class StoredPlan(NamedTuple):
    """A plan, with all that must still be true for it to hold."""

    observed: Observed
    has_met_generated: bool  # whether it rests on a file that the build makes
    claims: dict[str, Claim]
    owners: dict[str, str]
    linked_has: dict[str, bool]  # the answers that the planner got about the linked targets
    another_has: dict[str, bool]  # and about all targets
    plan: Plan
    notes: bytes


class Slot:
    """The place of one plan in the store. `key` describes all that the plan is made from."""

    def __init__(self, store: Store, cache: FileCache, name: str, key: str) -> None:
        self._store = store
        self._cache = cache
        self._name = name
        self._key = key
        stored = load_cached(store, name, key)
        self._stored = _from_plain(stored) if stored else None
        self._is_checked = False

    @property
    def may_wait(self) -> bool:
        """Whether `valid` could raise Pending."""
        return self._stored is not None and self._stored.has_met_generated

    def valid(self, unread: Collection[str] = ()) -> StoredPlan | None:
        """The stored plan, if the files that it rests on are unchanged."""
        if self._stored and not self._is_checked:
            is_unchanged = self._cache.unchanged(self._stored.observed, unread)
            # The observations have served, and take much memory.
            self._stored = (
                self._stored._replace(observed=Observed({}, {})) if is_unchanged else None
            )
            self._is_checked = True
        return self._stored

    def keep(self, stored: StoredPlan) -> StoredPlan:
        save_cached(self._store, self._name, self._key, _to_plain(stored))
        self._stored = stored
        self._is_checked = True
        return stored


def plan_key(target: Target, qts: Sequence[Qt | None], top: str, cwd: str, more: object) -> str:
    without_details = target._replace(units=(), place=("", 0), environs=())
    units = [*map(tuple, target.units)]  # a plain tuple is much quicker to spell out
    # Outputs include their inputs by relative paths, which change if the build folder is a link.
    real_folder = os.path.realpath(target.folder)
    return digest(repr((top, cwd, real_folder, qts, without_details, units, more)), 64)


def pack_notes(notes: Notes) -> bytes:
    verdicts = [*map(tuple, notes.verdicts)]
    return pack((verdicts, notes.files, [*map(tuple, notes.embedded)], notes.batching))


def unpack_notes(data: bytes) -> Notes:
    verdicts, files, embedded, batching = unpack(data)
    return Notes(
        tuple(map(Verdict._make, verdicts)), files, tuple(map(Embedded._make, embedded)), batching
    )


def _to_plain(stored: StoredPlan) -> tuple[Any, ...]:
    """marshal takes no named tuple, so each field here holds plain ones."""
    plan: Any = stored.plan
    compiles = [one._replace(folds=tuple(map(tuple, one.folds))) for one in plan.compiles]
    plain_plan = plan._replace(
        jobs=[*map(tuple, plan.jobs)],
        compiles=[*map(tuple, compiles)],
        extras=[*map(tuple, plan.extras)],
        warnings=[*map(tuple, plan.warnings)],
    )
    claims = {header: tuple(claim) for header, claim in stored.claims.items()}
    plain: Any = stored
    return tuple(
        plain._replace(observed=tuple(stored.observed), claims=claims, plan=tuple(plain_plan))
    )


def _from_plain(values: Sequence[Any]) -> StoredPlan:
    stored = _new(StoredPlan, values)
    plan = _new(Plan, stored.plan)
    compiles = [
        _new(Compile, (unit, depends, tuple([_new(Fold, fold) for fold in folds]), *rest))
        for unit, depends, folds, *rest in plan.compiles
    ]
    plan = plan._replace(
        jobs=tuple([_new(Job, job) for job in plan.jobs]),
        compiles=tuple(compiles),
        extras=tuple(map(Extra._make, plan.extras)),
        warnings=tuple(map(Diagnostic._make, plan.warnings)),
    )
    claims = {header: _new(Claim, claim) for header, claim in stored.claims.items()}
    result: StoredPlan = stored._replace(
        observed=Observed(*stored.observed), claims=claims, plan=plan
    )
    return result
