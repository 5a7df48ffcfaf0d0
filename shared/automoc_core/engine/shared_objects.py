"""Objects that several targets link, as SCons allows. One holds only the folds that all want."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Generic, NamedTuple

from ..base.diagnostics import AutomocError
from ..base.files import Pending
from ..model.plan import Compile
from .host import H
from .runner import Runner
from .session import Session


class SharedCompile(NamedTuple):
    handle: Any  # the target whose runner compiles it
    runner: Runner
    compile: Compile


class SharedObjects(Generic[H]):
    """`users` gives the targets that link the object at a path."""

    def __init__(self, session: Session[H], users: Callable[[str], Sequence[H]]) -> None:
        self._session = session
        self._users = users
        self._shared: dict[H, dict[str, int]] = {}
        self._compiles: dict[str, SharedCompile] = {}

    def units(self, handle: H) -> dict[str, int]:
        """The target's shared objects, each with its unit."""
        if handle not in self._shared:
            units = enumerate(self._session.target(handle).units)
            self._shared[handle] = {
                unit.object: index for index, unit in units if len(self._users(unit.object)) > 1
            }
        return self._shared[handle]

    def plan(self, handle: H) -> Runner:
        """The target's plan, with another place for the output that a shared object cannot hold."""
        runner = self._draft(handle)
        shared = self.units(handle)
        unfolded: set[str] = set()
        for path, unit in shared.items():
            unfolded |= _folded(runner.compile_of(unit)) - _folded(self.compile(path).compile)
        if unfolded:
            runner = self._session.plan(handle, unfolded, shared)
        # A shared object's files lie in the folder of its first target, whoever has planned them.
        runner.also_keep = list(dict.fromkeys(self.compile(path).runner for path in shared))
        return runner

    def compile(self, path: str) -> SharedCompile:
        if path not in self._compiles:
            wishes = self._wishes(path)
            agreed = set.intersection(*(_folded(wish.compile) for wish in wishes))
            self._compiles[path] = wishes[0]._replace(compile=_with_only(wishes[0].compile, agreed))
        return self._compiles[path]

    def _draft(self, handle: H) -> Runner:
        """The plan that the target would have if it shared no object."""
        return self._session.plan(handle, (), self.units(handle))

    def _wishes(self, path: str) -> list[SharedCompile]:
        """A target has no say if it waits for a file that is made with this very object."""
        wishes = []
        failures = []
        blocked = []
        for handle in self._users(path):
            try:
                runner = self._draft(handle)
            except Pending as pending:
                files = self._session.host.files
                if not any(files.is_made_from(wanted, [path]) for wanted in pending.paths):
                    raise
                blocked.append((handle, pending))
            except AutomocError as failure:
                failures.append(failure)
            else:
                compile_ = runner.compile_of(self.units(handle)[path])
                wishes.append(SharedCompile(handle, runner, compile_))
        if wishes:
            return wishes
        if failures:
            raise failures[0]
        waiting = self._session.plans.waiting
        freed = [waiting.give_up_on(handle, wait.paths, [path]) for handle, wait in blocked]
        if not any(freed):
            raise blocked[0][1]
        return self._wishes(path)


def _folded(compile_: Compile) -> set[str]:
    return {fold.input for fold in compile_.folds}


def _with_only(compile_: Compile, inputs: set[str]) -> Compile:
    """The compile with only the folds of these inputs."""
    others = [fold for fold in compile_.folds if fold.input not in inputs]
    dropped = {fold.output for fold in others if not fold.again}
    return compile_._replace(
        folds=tuple(fold for fold in compile_.folds if fold.input in inputs),
        depends=tuple(path for path in compile_.depends if path not in dropped),
    )
