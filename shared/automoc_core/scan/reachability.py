"""Which files each source of a target reaches through its includes, those of generated headers among them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from ..base.diagnostics import Messages
from ..base.names import SOURCE_SUFFIXES
from ..model.target import Target
from ..qt.headers import Qt
from .facts import Include
from .include_graph import IncludeGraph
from .tracked_files import TrackedFiles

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
    unseen: list[
        str
    ]  # files that only a generated header includes, so no scanner of the host finds them


# Takes a config, an includer, and an include that names no file.
FindHeader = Callable[["Reachability", int, str, Include], "GeneratedHeader | None"]


class Reachability:
    def __init__(
        self,
        files: TrackedFiles,
        target: Target,
        qts: Sequence[Qt | None],
        cwd: str,
        find_header: FindHeader,
    ) -> None:
        self.files, self.target, self.qts, self.cwd = files, target, qts, cwd
        self.messages = Messages(files.top)
        self.graphs = [
            IncludeGraph(files, config.flags, qt.headers if qt else "", cwd)
            for config, qt in zip(target.configs, qts)
        ]
        self._find_header = find_header
        self._uses: dict[tuple[int, str], list[HeaderUse]] = {}
        self._always: dict[int, dict[str, None]] = {}
        self.units: list[Reach] = []
        self.parts: list[list[str]] = []  # per unit: its source, and the sources that it includes
        self.includers: dict[
            str, dict[int, str]
        ] = {}  # per header with a Qt macro: its path in each unit
        for index in range(len(target.units)):
            self._add_unit(index)

    def graph(self, index: int) -> IncludeGraph:
        return self.graphs[self.target.units[index].config]

    def all_files(self) -> set[str]:
        return set().union(*(reach.files for reach in self.units))

    def always_reaches(self, index: int, path: str) -> bool:
        """Whether the unit includes `path` whichever way its #ifs go."""
        source = self.target.units[index].source
        if path != source and index not in self._always:
            self._always[index] = self.graph(index).reach(
                [source, *self.graph(index).forced], always=True
            )
        return path == source or path in self._always[index]

    def follow(self, config: int, starts: Iterable[str]) -> Reach:
        """All that `starts` include, through generated headers too."""
        graph = self.graphs[config]
        reach = Reach(graph.reach(starts), [], [])
        queue = list(reach.files)
        for path in queue:
            for use in self._uses_in(config, path):
                reach.uses.append(use)
                found = (
                    graph.resolve(path, Include(name, False, 0, 0)) for name in use.header.includes
                )
                new = [file for file in graph.reach(filter(None, found)) if file not in reach.files]
                reach.files.update(dict.fromkeys(new))
                reach.unseen.extend(new)
                queue += new
        return reach

    def _uses_in(self, config: int, path: str) -> list[HeaderUse]:
        uses = self._uses.get((config, path))
        if uses is None:
            uses = self._uses[config, path] = [
                HeaderUse(path, include, header)
                for include in self.graphs[config].edges(path).unresolved
                if (header := self._find_header(self, config, path, include))
            ]
        return uses

    def _add_unit(self, index: int) -> None:
        unit, files, graph = self.target.units[index], self.files, self.graph(index)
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
