"""Keeps Python's cycle collector out of planning."""

from __future__ import annotations

import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def gc_paused() -> Iterator[None]:
    """Turns the collector off for a while.

    Planning makes many objects but no cycles. Each collection that these would set off may walk
    the host's whole graph.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
