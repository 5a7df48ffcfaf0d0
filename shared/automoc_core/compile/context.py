"""What a compile needs to know of its target."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from ..base.names import digest, is_under, portable
from ..model.plan import Compile, Extra, Plan
from ..model.target import Target, Unit
from .batches.memory import Clashes
from .command import spell_path
from .shell import Shell

if TYPE_CHECKING:
    from .precompiled.header import Header


class CompileContext(NamedTuple):
    target: Target
    plan: Plan
    top: str
    cwd: str  # the compiler's
    compile_of: Callable[[int], Compile]  # takes a unit
    # Takes a config and a compile. It gives a precompiled header that is ready, if one fits.
    precompiled: Callable[[int, Compile | Extra, Shell], Header | None]
    clashes: Clashes

    def spell_source(self, path: str) -> str:
        """A source as its own command would have it. SCons keeps one outside its top absolute."""
        is_absolute = self.cwd == self.top and not is_under(path, self.top)
        return path if is_absolute else spell_path(path, self.cwd)


class WrapperFiles(NamedTuple):
    """The files of a folded compile. They are no jobs: the compile writes them as it starts."""

    wrapper: str
    prelude: str


def wrapper_files(unit: Unit, top: str) -> WrapperFiles:
    """The wrapper has the source's name, since a linker's messages name an object's main file."""
    folder = os.path.join(unit.folder, digest(portable(unit.object, top), 6))
    wrapper = os.path.join(folder, os.path.basename(unit.source))
    return WrapperFiles(wrapper, os.path.join(folder, "prelude.h"))


def batch_wrapper_files(batch: Extra) -> WrapperFiles:
    folder = batch.object_stem
    wrapper = os.path.join(folder, os.path.basename(batch.source))
    return WrapperFiles(wrapper, os.path.join(folder, "prelude.h"))
