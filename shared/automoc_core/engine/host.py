"""What a host implements, and which of its targets end up in one process."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from typing import Generic, Optional, Protocol, TypeVar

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

    def is_made_from(self, path: str, outputs: Collection[str], /) -> bool:
        """Whether the build needs one of `outputs` in order to make `path`."""


Outcome = tuple[
    int, Optional[str]
]  # an exit status, and the program's messages if the host has held them back


class Shell(Protocol):
    """How a host runs a command. The words of a command are in the host's own form, quoted or not."""

    is_dry: bool  # it only shows commands
    has_colours: bool  # messages that are held back end up on a terminal

    def quote(self, word: str) -> str: ...

    def unquote(self, word: str) -> str: ...

    def run(self, words: list[str], hold_back: bool, title: str = "") -> Outcome:
        """Logs and runs the command. A host that is set to log short lines shows `title`, if there is one."""

    def say(self, line: str) -> None: ...


class SingleTarget:
    """A host with one target and no build: files are as they are on the disk."""

    def __init__(self, target: Target) -> None:
        self._target, self.files, self.store = target, DiskFiles(), MemoryStore()

    def describe(self, _handle: str) -> Target:
        return self._target

    def links(self, _handle: str) -> Iterable[str]:
        return ()

    def handles(self) -> Iterable[str]:
        return [self._target.key]

    def is_made_from(self, _path: str, _outputs: Collection[str]) -> bool:
        return False


class LinkGraph(Generic[H]):
    def __init__(self, host: Host[H]) -> None:
        self._host = host
        self._targets: dict[H, Target | None] = {}
        self._links: dict[H, list[H]] = {}
        self._linked: dict[H, dict[H, None]] = {}
        self._ours_linked: dict[H, list[H]] = {}

    def target(self, handle: H) -> Target | None:
        if self._targets.get(handle) is None:
            self._targets[handle] = self._host.describe(handle)
        return self._targets[handle]

    def linked(self, handle: H) -> list[H]:
        """Our targets that it links, directly or not, nearest first.

        With one list of libraries for all, two shared libraries may seem to link each other. Neither then counts.
        """
        if handle not in self._ours_linked:
            targets = [(each, it) for each in self._all_linked(handle) if (it := self.target(each))]
            self._ours_linked[handle] = [
                h for h, it in targets if it.kind == "static" or handle not in self._all_linked(h)
            ]
        return self._ours_linked[handle]

    def others(self, handle: H) -> Iterator[tuple[H, bool]]:
        """The targets that share a process with it without being linked by it, and whether each links it."""
        linked, users = (
            self.linked(handle),
            [each for each in self._host.handles() if handle in self._all_linked(each)],
        )
        for each in dict.fromkeys(
            [*users, *(other for user in users for other in self._all_linked(user))]
        ):
            if each is not handle and each not in linked and self.target(each):
                yield each, each in users and each not in self._all_linked(handle)

    def on_link_line(self, handle: H) -> list[Target]:
        """Our libraries whose symbols its link must bring in: not those that a shared library already holds."""
        direct = self._up_to_shared(handle)
        shared = [each for each, target in direct.items() if target.kind == "shared"]
        held = {
            each
            for library in shared
            for each, it in self._up_to_shared(library).items()
            if it.kind != "shared"
        }
        return [target for each, target in direct.items() if each not in held]

    def _up_to_shared(self, handle: H) -> dict[H, Target]:
        found: dict[H, Target] = {}
        queue = [handle]
        for each in queue:
            for other in self._direct(each):
                if other is not handle and other not in found and (target := self.target(other)):
                    found[other] = target
                    queue += [other] if target.kind != "shared" else []
        return found

    def _direct(self, handle: H) -> list[H]:
        if handle not in self._links:
            self._links[handle] = list(self._host.links(handle))
        return self._links[handle]

    def _all_linked(self, handle: H) -> dict[H, None]:
        if handle not in self._linked:
            queue, found = [handle], {handle: None}
            for each in queue:
                new = [other for other in self._direct(each) if other not in found]
                found.update(dict.fromkeys(new))
                queue += new
            del found[handle]
            self._linked[handle] = found
        return self._linked[handle]
