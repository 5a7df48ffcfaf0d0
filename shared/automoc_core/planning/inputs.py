"""A target's files and settings, as the planning of any generator starts from them."""

from __future__ import annotations

from collections.abc import Sequence

from ..base.diagnostics import Messages
from ..model.target import Target
from ..qt.headers import Qt
from ..scan.facts import Include
from ..scan.file_search import FileSearch
from ..scan.include_graph import IncludeGraph
from ..scan.tracked_files import TrackedFiles


class Inputs:
    """`qts` and `graphs` have one item for each of the target's configs."""

    def __init__(
        self, files: TrackedFiles, target: Target, qts: Sequence[Qt | None], cwd: str
    ) -> None:
        self.files = files
        self.target = target
        self.qts = qts
        self.top = files.top
        self.search = FileSearch(files, target)
        self.messages = Messages(files.top)
        self.graphs = [
            IncludeGraph(files, config.flags, qt.headers if qt else "", cwd)
            for config, qt in zip(target.configs, qts)
        ]

    def graph_of(self, unit: int) -> IncludeGraph:
        return self.graphs[self.target.units[unit].config]

    def listed(self, suffixes: tuple[str, ...]) -> list[str]:
        """The listed files of these kinds, but for those in AUTOGEN_SKIP."""
        return [path for path in self.target.listed_with(suffixes) if not self.target.skips(path)]

    def only_input(self, fitting: Sequence[str], includer: str, include: Include) -> str | None:
        """The file that an included header is made from. More than one is an error."""
        if len(fitting) > 1:
            names = " or ".join(map(self.messages.show, fitting))
            message = f'"{include.name}" could come from {names}\nRename one.'
            self.messages.error(includer, include.line, message)
        return fitting[0] if fitting else None
