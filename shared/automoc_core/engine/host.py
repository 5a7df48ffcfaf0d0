"""What a host implements."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Protocol, TypeVar

from ..base.files import DiskFiles, Files, MemoryStore, Store
from ..model.target import Target

H = TypeVar("H")  # the host's own object for a target, here called a handle


class Host(Protocol[H]):
    @property
    def files(self) -> Files: ...

    @property
    def store(self) -> Store: ...

    def describe(self, handle: H, /) -> Target | None:
        """None for a target that does not use automoc, or that cannot be described yet."""

    def links(self, handle: H, /) -> Iterable[H]:
        """The targets that it names as its libraries."""

    def handles(self) -> Iterable[H]:
        """All targets of the build."""


class SingleTarget:
    """A host with one target and no build: files are as they are on the disk."""

    def __init__(self, target: Target) -> None:
        self._target = target
        self.files = DiskFiles()
        self.store = MemoryStore()

    def describe(self, _handle: str) -> Target:
        return self._target

    def links(self, _handle: str) -> Iterable[str]:
        return ()

    def handles(self) -> Iterable[str]:
        return [self._target.key]
