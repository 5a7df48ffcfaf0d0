"""Which files each source of a target reaches through includes, also through generated headers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ..base.names import SOURCE_SUFFIXES
from ..scan.facts import Include
from .inputs import Inputs

_PART_SUFFIXES = (*SOURCE_SUFFIXES, ".moc")


class GeneratedHeader(NamedTuple):
    """A header that a generator can make, should a source include it."""

    generator: str
    input: str
    includes: tuple[str, ...] = ()  # the names that the header will include in turn
    params: tuple[Any, ...] = ()


class HeaderUse(NamedTuple):
    includer: str
    include: Include
    header: GeneratedHeader


class Reach(NamedTuple):
    files: dict[str, None]
    uses: list[HeaderUse]
    unseen: list[str]  # only a generated header includes these, so no host's scanner finds them


# Takes a config, an includer, and an include that names no file.
FindHeader = Callable[[Inputs, int, str, Include], "GeneratedHeader | None"]


class Reachability:
    def __init__(self, inputs: Inputs, find_header: FindHeader) -> None:
        self._inputs = inputs
        self._find_header = find_header
        self._uses: dict[tuple[int, str], list[HeaderUse]] = {}
        self._always: dict[int, dict[str, None]] = {}
        self.units: list[Reach] = []
        # For each unit: its source, and the sources that this includes.
        self.parts: list[list[str]] = []
        # For the identity of each header with a Qt macro: its path in each unit that reaches it.
        self.includers: dict[str, dict[int, str]] = {}
        for index in range(len(inputs.target.units)):
            self._add_unit(index)

    def all_files(self) -> set[str]:
        return set().union(*(reach.files for reach in self.units))

    def any_path(self, identity: str) -> str:
        """A path by which the target reaches this header."""
        return next(iter(self.includers.get(identity, {}).values()), identity)

    def always_reaches(self, unit: int, path: str) -> bool:
        """Whether the unit includes `path` whichever way its #ifs go."""
        source = self._inputs.target.units[unit].source
        if path == source:
            return True
        if unit not in self._always:
            graph = self._inputs.graph_of(unit)
            self._always[unit] = graph.reach([source, *graph.forced], always=True)
        return path in self._always[unit]

    def follow(self, config: int, starts: Iterable[str]) -> Reach:
        """All that `starts` include, through generated headers too."""
        graph = self._inputs.graphs[config]
        reach = Reach(graph.reach(starts), [], [])
        queue = list(reach.files)
        for path in queue:
            for use in self._uses_in(config, path):
                reach.uses.append(use)
                included = graph.reach(filter(None, map(graph.on_path, use.header.includes)))
                new = [file for file in included if file not in reach.files]
                reach.files.update(dict.fromkeys(new))
                reach.unseen.extend(new)
                queue += new
        return reach

    def _uses_in(self, config: int, path: str) -> list[HeaderUse]:
        uses = self._uses.get((config, path))
        if uses is None:
            uses = self._uses[config, path] = []
            for include in self._inputs.graphs[config].edges(path).unresolved:
                if header := self._find_header(self._inputs, config, path, include):
                    uses.append(HeaderUse(path, include, header))
        return uses

    def _add_unit(self, index: int) -> None:
        files = self._inputs.files
        unit = self._inputs.target.units[index]
        graph = self._inputs.graph_of(index)
        reach = self.follow(unit.config, [unit.source, *graph.forced])
        parts = []
        for path in reach.files:
            if path == unit.source or path.endswith(_PART_SUFFIXES):
                parts.append(path)
            elif files.facts(path).classes:
                self.includers.setdefault(files.identity(path), {}).setdefault(index, path)
            elif path.endswith(".inc") and any(path in graph.edges(part).files for part in parts):
                parts.append(path)
        self.units.append(reach)
        self.parts.append(parts)
