"""The folders that targets with like flags share, for predefines and precompiled headers."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Collection

from ..base import outputs
from ..base.files import Store
from ..base.names import SHARED_FOLDER, digest, portable
from ..model.plan import Plan
from ..model.target import Config, Target
from . import plan_cache


def precompiled_folder(config: Config, top: str) -> str:
    flags = config.flags
    name = digest(
        repr(([portable(path, top) for path in flags.programs], flags.compiler, flags.code_options))
    )
    return os.path.join(config.shared_root, SHARED_FOLDER, f"pch_{name}")


def used_by(target: Target, plan: Plan, top: str) -> set[str]:
    """Precompiled headers count even with AUTOPCH off: dependency files may still name them."""
    predefs = {os.path.dirname(job.outputs[0]) for job in plan.jobs if job.generator == "predefs"}
    return predefs.union(precompiled_folder(config, top) for config in target.configs)


def sweep(store: Store, key: str, folders: Collection[str], planned: Collection[str]) -> None:
    """Notes that the target `key` now uses `folders`, and deletes those of its old ones that no other target uses.

    `planned` are the folders of all targets that this run has planned so far.
    """
    users: dict[str, list[str]] = plan_cache.load(store, "shared folders", "") or {}
    old, users[key] = users.get(key, []), sorted(folders)
    if old != users[key]:
        plan_cache.save(store, "shared folders", "", users)
        for folder in set(old).difference(planned, *users.values()):
            outputs.sweep(folder, ())
            with contextlib.suppress(OSError):
                os.rmdir(folder)
