"""What a compile needs to know of its target."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from ..base.names import digest, portable
from ..model.plan import Plan
from ..model.target import Target, Unit
from .shell import Shell

if TYPE_CHECKING:
    from .precompiled.header import Header


class CompileContext(NamedTuple):
    target: Target
    plan: Plan
    top: str
    cwd: str  # the compiler's
    # Takes a config and a source. It gives a precompiled header that is ready, if one fits.
    precompiled: Callable[[int, str, Shell], Header | None]


class WrapperFiles(NamedTuple):
    """The files of a folded compile. They are no jobs: the compile writes them as it starts."""

    wrapper: str
    prelude: str


def wrapper_files(unit: Unit, top: str) -> WrapperFiles:
    """The wrapper has the source's name, since a linker's messages name an object's main file."""
    folder = os.path.join(unit.folder, digest(portable(unit.object, top), 6))
    wrapper = os.path.join(folder, os.path.basename(unit.source))
    return WrapperFiles(wrapper, os.path.join(folder, "prelude.h"))
