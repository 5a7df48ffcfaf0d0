"""The SCons tool: `env.Tool('automoc')`. See docs/scons.md."""

from __future__ import annotations

import os
import sys
from typing import Any

# A copy made by `automoc init` carries the core with it, and it must win over an installed one.
_VENDORED = os.path.join(os.path.dirname(os.path.abspath(__file__)), "_vendored")
if os.path.isdir(_VENDORED):
    sys.path.insert(0, _VENDORED)
    __import__("automoc_core")  # now, since the host restores sys.path
    sys.path.remove(_VENDORED)


def generate(env: Any) -> None:
    # Some SCons versions register a site tool's module only after running it, so its parts are imported late.
    from ._hooks import install  # noqa: PLC0415

    install(env)


def exists(_env: Any) -> bool:
    """Always: a target that needs no moc needs no Qt."""
    return True
