"""Which generated files each target waits for, and which it must do without."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Generic, TypeVar

from ..base.files import Files, Pending
from .host import H

T = TypeVar("T")


class Waiting(Generic[H]):
    def __init__(self, files: Files) -> None:
        self._files = files
        self._unread: dict[H, set[str]] = {}
        self._pending: dict[H, Pending] = {}

    def unread(self, handle: H) -> Collection[str]:
        """The generated files that count as empty for this target."""
        return self._unread.get(handle, ())

    def give_up_on(self, handle: H, paths: Collection[str], outputs: Collection[str]) -> bool:
        """Stops waiting for those of `paths` that are made from `outputs`. False if none is new.

        A source with build details is often made from the target's own objects, and waiting for it
        would deadlock.
        """
        unread = self._unread.setdefault(handle, set())
        new = {path for path in set(paths) - unread if self._files.is_made_from(path, outputs)}
        unread |= new
        return bool(new)

    def attempt(
        self, handle: H, outputs: Callable[[], Collection[str]], work: Callable[[], T]
    ) -> T:
        """Does `work`, and gives up on any file that is made from the target's own `outputs`."""
        while True:
            try:
                return work()
            except Pending as pending:
                if not self.give_up_on(handle, pending.paths, outputs()):
                    raise

    def remember(self, handle: H, pending: Pending) -> None:
        self._pending[handle] = pending

    def raise_if_waiting(self, handle: H) -> None:
        """In SCons each object of a target asks for the plan, so a wait must cost no new scan."""
        pending = self._pending.get(handle)
        if pending and set(pending.paths).isdisjoint(self.unread(handle)):
            try:
                for path in pending.paths:
                    self._files.stamp(path)
            except Pending:
                raise pending from None
