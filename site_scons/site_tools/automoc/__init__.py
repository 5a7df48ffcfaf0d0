"""The SCons tool: `env.Tool('automoc')`. See docs/scons.md."""

from __future__ import annotations

import os
import sys
from typing import Any

# A copy made by `automoc init` carries the core with it, as does a checkout. That one must win over an installed one.
_HERE = os.path.dirname(os.path.abspath(__file__))
for _folder in (os.path.join(_HERE, "_vendored"), os.path.join(_HERE, "..", "..", "..", "shared")):
    if os.path.isdir(os.path.join(_folder, "automoc_core")):
        sys.path.insert(0, _folder)
        __import__("automoc_core")  # now, since the host restores sys.path
        sys.path.remove(_folder)


def generate(env: Any) -> None:
    # Some SCons versions register a site tool's module only after running it, so its parts are imported late.
    from ._builders import install  # noqa: PLC0415

    install(env)


def exists(_env: Any) -> bool:
    """Always: a target that needs no moc needs no Qt."""
    return True
