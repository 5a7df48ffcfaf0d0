"""The SCons tool: `env.Tool('automoc')`. See docs/scons.md."""

from __future__ import annotations

import os
import sys
from typing import Any

# A copy made by `automoc init` has its own core, as does a checkout. It beats an installed one.
_HERE = os.path.dirname(os.path.abspath(__file__))
for _folder in (os.path.join(_HERE, "_vendored"), os.path.join(_HERE, "..", "..", "..", "shared")):
    if os.path.isdir(os.path.join(_folder, "automoc_core")):
        sys.path.insert(0, _folder)
        __import__("automoc_core")  # now, since the host restores sys.path
        sys.path.remove(_folder)


def generate(env: Any) -> None:
    # Some versions of SCons register a site tool only after running it, so this import is late.
    from ._builders import install

    install(env)


def exists(_env: Any) -> bool:
    """Always: a target that needs no moc needs no Qt."""
    return True
