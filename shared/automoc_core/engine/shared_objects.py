"""Objects that several targets link, as SCons allows. Such an object holds only the folds that all of them want."""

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
    handle: Any  # the first target that had a say
    runner: Runner
    unit: int
    compile: Compile | None


class SharedObjects(Generic[H]):
    """`users` gives the targets that link the object at a path."""

    def __init__(self, session: Session[H], users: Callable[[str], Sequence[H]]) -> None:
        self._session, self._users = session, users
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
        """The target's plan, with another place for the output that its shared objects cannot hold."""
        draft, unfolded = self._draft(handle), set()
        for path, index in self.units(handle).items():
            unfolded |= _folded(draft.compiles.get(index)) - _folded(self.compile(path).compile)
        runner = self._session.plan(handle, unfolded, self.units(handle)) if unfolded else draft
        # A shared object's files lie in the folder of its first target, whichever target planned them.
        runner.also_keep = [self.compile(path).runner for path in self.units(handle)]
        return runner

    def compile(self, path: str) -> SharedCompile:
        if path not in self._compiles:
            drafts = self._drafts(path)
            wishes = [runner.compiles.get(unit) for _, runner, unit in drafts]
            agreed, first = set.intersection(*map(_folded, wishes)), wishes[0]
            if first:
                dropped = {
                    fold.output
                    for fold in first.folds
                    if fold.input not in agreed and not fold.again
                }
                first = first._replace(
                    folds=tuple(fold for fold in first.folds if fold.input in agreed),
                    depends=tuple(each for each in first.depends if each not in dropped),
                )
            self._compiles[path] = SharedCompile(*drafts[0], first)
        return self._compiles[path]

    def _draft(self, handle: H) -> Runner:
        """The plan that the target would have if it shared no object."""
        return self._session.plan(handle, (), self.units(handle))

    def _drafts(self, path: str) -> list[tuple[H, Runner, int]]:
        """A target has no say if it waits for a file that is made with this object, as by a code generator."""
        drafts, failures, blocked = [], [], []
        for handle in self._users(path):
            try:
                drafts.append((handle, self._draft(handle), self.units(handle)[path]))
            except Pending as pending:
                if not any(self._session.host.is_made_from(each, [path]) for each in pending.paths):
                    raise
                blocked.append((handle, pending))
            except AutomocError as failure:
                failures.append(failure)
        if drafts:
            return drafts
        if failures:
            raise failures[0]
        if not [
            handle
            for handle, wait in blocked
            if self._session.give_up_on(handle, wait.paths, [path])
        ]:
            raise blocked[0][1]
        return self._drafts(path)


def _folded(compile_: Compile | None) -> set[str]:
    return {fold.input for fold in compile_.folds} if compile_ else set()
