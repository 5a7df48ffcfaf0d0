"""Plans as bytes for a host's store. They are only a shortcut: one that does not fit is made again."""

from __future__ import annotations

import marshal
import os
import sys
from functools import cache
from typing import Any, NamedTuple

from ..base.diagnostics import Diagnostic
from ..base.files import file_stamp
from ..base.names import digest
from ..model.plan import Claim, Compile, Extra, Fold, Job, Plan
from ..scan.file_cache import Observed


class Record(NamedTuple):
    observed: Observed
    claims: dict[str, Claim]
    owners: dict[str, str]
    plan: Plan


@cache
def _code_stamp() -> str:
    """Changes with automoc itself, so that no release ever reads another's records."""
    core = os.path.dirname(os.path.dirname(__file__))
    paths = sorted(os.path.join(parent, name) for parent, _, names in os.walk(core) for name in names)
    return repr([sys.version_info[:2], *(file_stamp(path) for path in paths if path.endswith(".py"))])


def record_key(description: str) -> bytes:
    return digest(_code_stamp() + description, 32).encode()


def encode(key: bytes, record: Record) -> bytes:
    jobs, compiles, extras, warnings = record.plan
    return key + marshal.dumps(
        (
            record.observed,
            {header: tuple(claim) for header, claim in record.claims.items()},
            record.owners,
            [*map(tuple, jobs)],
            [(*each[:2], tuple(map(tuple, each.folds)), *each[3:]) for each in compiles],
            [*map(tuple, extras)],
            [*map(tuple, warnings)],
        )
    )


def decode(key: bytes, data: bytes | None) -> Record | None:
    if not data or not data.startswith(key):
        return None
    try:
        observed, claims, owners, jobs, compiles, extras, warnings = marshal.loads(data[len(key) :])
    except (ValueError, EOFError, TypeError):
        return None
    new: Any = tuple.__new__  # several times faster than the classes' own constructors
    plan = Plan(
        tuple([new(Job, each) for each in jobs]),
        tuple(
            [new(Compile, (*each[:2], tuple([new(Fold, fold) for fold in each[2]]), *each[3:])) for each in compiles]
        ),
        tuple(map(Extra._make, extras)),
        tuple(map(Diagnostic._make, warnings)),
    )
    return Record(observed, {header: new(Claim, claim) for header, claim in claims.items()}, owners, plan)
