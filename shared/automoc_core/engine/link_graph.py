"""Which targets link which, and so end up in one process.

A set of targets is an integer with one bit for each. In a chain of libraries each links all those
below it, and sets of any other kind would make a build's cost grow with the square of its length.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Generic

from ..model.target import Target
from .host import H, Host


class LinkGraph(Generic[H]):
    def __init__(self, host: Host[H]) -> None:
        self._host = host
        self._targets: dict[H, Target | None] = {}
        self._direct: dict[H, list[H]] = {}
        self._bits: dict[H, int] = {}
        self._handles: list[H] = []  # by the position of their bits
        self._closures: dict[H, int] = {}
        self._processes: list[int] | None = None

    def target(self, handle: H) -> Target | None:
        if self._targets.get(handle) is None:
            self._targets[handle] = self._host.describe(handle)
        return self._targets[handle]

    def bit(self, handle: H) -> int:
        if handle not in self._bits:
            self._bits[handle] = 1 << len(self._handles)
            self._handles.append(handle)
        return self._bits[handle]

    def members(self, targets: int) -> Iterator[H]:
        while targets:
            lowest = targets & -targets
            yield self._handles[lowest.bit_length() - 1]
            targets ^= lowest

    def closure(self, handle: H) -> int:
        """The targets that it links, directly or not."""
        if handle not in self._closures:
            self._close(handle)
        return self._closures[handle] & ~self.bit(handle)

    def is_in_cycle(self, handle: H) -> bool:
        self.closure(handle)
        return bool(self._closures[handle] & self.bit(handle))

    def links(self, handle: H, library: H) -> bool:
        """Two shared libraries that seem to link each other, by one list for all, do not count."""
        if not self.closure(handle) & self.bit(library):
            return False
        target = self.target(library)
        is_static = target is not None and target.kind == "static"
        return is_static or not self.closure(library) & self.bit(handle)

    def in_process_with(self, handle: H) -> int:
        """The targets that end up in some process together with it."""
        together = 0
        for process in self._largest_processes():
            if process & self.bit(handle):
                together |= process
        return together & ~self.bit(handle)

    def everything(self) -> int:
        return sum(map(self.bit, dict.fromkeys(self._host.handles())))

    def on_link_line(self, handle: H) -> list[H]:
        """Our libraries whose symbols its link must bring in: not those that a shared one holds."""
        libraries = self._up_to_shared(handle)
        held: set[H] = set()
        if any(target.kind != "shared" for target in libraries.values()):
            for library, target in libraries.items():
                if target.kind == "shared":
                    inside = self._up_to_shared(library).items()
                    held.update(archive for archive, found in inside if found.kind != "shared")
        return [library for library in libraries if library not in held]

    def _up_to_shared(self, handle: H) -> dict[H, Target]:
        found: dict[H, Target] = {}
        queue = [handle]
        for user in queue:
            for library in self._libraries_of(user):
                target = None if library is handle or library in found else self.target(library)
                if target and target.kind != "program":
                    found[library] = target
                    if target.kind != "shared":
                        queue.append(library)
        return found

    def _libraries_of(self, handle: H) -> list[H]:
        if handle not in self._direct:
            self._direct[handle] = list(self._host.links(handle))
        return self._direct[handle]

    def _close(self, start: H) -> None:
        """Works out the closure of `start`, and of all that it links."""
        order = self._libraries_first(start)
        closures = dict.fromkeys(order, 0)
        has_grown = True
        while has_grown:  # one round is enough unless libraries link each other
            has_grown = False
            for handle in order:
                closure = closures[handle]
                for library in self._libraries_of(handle):
                    known = closures if library in closures else self._closures
                    closure |= self.bit(library) | known[library]
                has_grown |= closure != closures[handle]
                closures[handle] = closure
        self._closures.update(closures)

    def _libraries_first(self, start: H) -> list[H]:
        """The targets behind `start` that have no closure yet, each after those that it links."""
        order = []
        seen = {start}
        stack = [(start, iter(self._libraries_of(start)))]
        while stack:
            handle, libraries = stack[-1]
            library = next(libraries, None)
            if library is None:
                order.append(handle)
                stack.pop()
            elif library not in seen and library not in self._closures:
                seen.add(library)
                stack.append((library, iter(self._libraries_of(library))))
        return order

    def _largest_processes(self) -> list[int]:
        """Each target with all that it links, unless another such set holds all of that."""
        if self._processes is None:
            processes = {self.closure(handle) | self.bit(handle) for handle in self._host.handles()}
            largest: list[int] = []
            for process in sorted(processes, reverse=True):  # a superset is a larger number
                if all(process & ~other for other in largest):
                    largest.append(process)
            self._processes = largest
        return self._processes
