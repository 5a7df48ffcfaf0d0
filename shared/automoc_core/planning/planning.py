"""The one object that a generator's `plan` gets."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..model.plan import Export
from ..model.target import NamedOutput, Target
from ..qt.headers import Qt
from ..scan.tracked_files import TrackedFiles
from .inputs import Inputs
from .plan_builder import PlanBuilder
from .reachability import FindHeader, Reachability


class Planning(Inputs):
    """A target's inputs, with what its sources reach and the plan so far."""

    def __init__(
        self,
        files: TrackedFiles,
        target: Target,
        qts: Sequence[Qt | None],
        cwd: str,
        find_header: FindHeader,
    ) -> None:
        super().__init__(files, target, qts, cwd)
        self.reach = Reachability(self, find_header)
        self.builder = PlanBuilder(self, self.reach)
        self.imports: Sequence[Export] = ()  # of the libraries that the target links
        self.exports: Sequence[Export] = ()  # its own
        # Whether any other target of the build runs moc on the header with this identity.
        self.has_moc_elsewhere: Callable[[str], bool] = lambda _: True

    def named(self, generator: str) -> list[NamedOutput]:
        """The outputs of this generator that already have their names."""
        return [named for named in self.target.named if named.generator == generator]
