"""One run of a host: it asks here for each target's runner, and for what spans several targets."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Generic

from ..base.diagnostics import AutomocError
from ..base.files import Pending
from ..base.gc_pause import gc_paused
from ..compile.shell import Outcome, Shell
from ..generators.interface import PlannedTarget
from ..generators.registry import GENERATORS
from ..model.plan import Job
from ..model.settings import PCH
from ..model.target import Target
from .host import H, Host
from .plans import Plans
from .read_files import ReadFiles
from .runner import Runner, Shared
from .shared_folders import SharedFolders
from .toolbox import Toolbox

if TYPE_CHECKING:
    from ..compile.precompiled.precompiler import Precompiler
    from ..report.explain import Explanation


class Session(Generic[H]):
    """`cwd` is the compiler's. Planning may raise Pending: make those files, and ask again."""

    def __init__(self, host: Host[H], top: str, cwd: str) -> None:
        self.host = host
        self.top = top
        self.plans = Plans(host, top, cwd)
        cache = self.plans.cache
        self._shared = Shared(
            cache,
            host.store,
            cwd,
            Toolbox(host.store, cache),
            SharedFolders(host.store),
            self._precompiler,
            made=set(),
        )
        self._runners: dict[tuple[H, tuple[str, ...]], Runner] = {}
        self._read_files: dict[H, ReadFiles] = {}
        self._failures: dict[H, AutomocError] = {}
        self._precompiling: list[Target] = []
        self._the_precompiler: Precompiler | None = None
        self._lock = threading.Lock()

    def target(self, handle: H) -> Target:
        return self.plans.target(handle)

    def forget_listings(self) -> None:
        """For a host that has learnt of more files to be made."""
        self.plans.cache.forget_listings()

    def has_parts_to_keep(self, handle: H) -> bool:
        """Whether this is a library whose users need an anchor, as for a resource."""
        is_library = self.target(handle).kind in ("static", "shared")
        return is_library and bool(self.plans.exports_of(handle))

    def needs_plan(self, handle: H) -> bool:
        """False for a target with nothing of Qt, unless it must keep a part of some library."""
        self.plans.graph.closure(handle)  # now, since its link will ask from a worker thread
        return not self.target(handle).is_plain or bool(self.plans.imports(handle))

    def plan(
        self, handle: H, unfolded: Collection[str] = (), shared_objects: Collection[str] = ()
    ) -> Runner:
        """`unfolded` are moc's inputs that must stay out of `shared_objects`."""
        cache = self.plans.cache
        identities = tuple(sorted(cache.real(cache.files.readable(path)) for path in unfolded))
        if (handle, identities) not in self._runners:
            if handle in self._failures:  # in SCons each object of a target asks
                raise self._failures[handle]
            waiting = self.plans.waiting
            waiting.raise_if_waiting(handle)
            try:
                with gc_paused():
                    self._runners[handle, identities] = waiting.attempt(
                        handle,
                        lambda: self.plans.own_outputs(handle, but=shared_objects),
                        lambda: self._runner(handle, identities),
                    )
            except Pending as pending:
                waiting.remember(handle, pending)
                raise
            except AutomocError as failure:
                self._failures[handle] = failure.at(*self.target(handle).place)
                raise self._failures[handle] from None
        return self._runners[handle, identities]

    def preview(self, handle: H) -> Explanation:
        """The plan as far as it can be told before anything is built."""
        from ..report.explain import Explanation, all_verdicts

        target = self.target(handle)
        plan, notes = self.plans.preview(handle)
        self._describe_peers(handle)
        precompiled = self._precompiler().explain(target, self.plans.qts(target), plan)
        verdicts = all_verdicts(notes, target.dialect)
        return Explanation(plan, verdicts, precompiled, notes.batching, self.top)

    def planned(self, handle: H) -> list[Runner]:
        """The runners of the target and of all that it links, as far as this run has them."""
        graph = self.plans.graph
        handles = (handle, *graph.members(graph.closure(handle)))
        return [self._runners[one, ()] for one in handles if (one, ()) in self._runners]

    def run_link(self, handle: H, words: list[str], shell: Shell) -> Outcome:
        """Runs the host's command for a link. The outcome has the messages to show."""
        from .linking import run_link

        return run_link(self._runners.get((handle, ())), self.planned(handle), words, shell)

    def goal_inputs(self, goal: str, handles: Iterable[H]) -> list[str]:
        """The generated files that must be there before a goal's work."""
        return [path for _, job in self.goal_jobs(goal, handles) for path in job.depends]

    def goal_jobs(self, goal: str, handles: Iterable[H]) -> list[tuple[Runner, Job]]:
        """The work of a goal, once these targets are planned."""
        runners = {}
        planned = []
        for handle in handles:
            if runner := self._runners.get((handle, ())):
                runners[runner.target.key] = runner
                linked = [other.target.key for other in self.planned(handle)[1:]]
                planned.append(PlannedTarget(runner.target, runner.qts, runner.notes, linked))
        jobs = GENERATORS.goals[goal].goal_jobs(planned)
        return [(runners[target.key], job) for target, job in jobs]

    def _runner(self, handle: H, unfolded: tuple[str, ...]) -> Runner:
        plans = self.plans
        target = plans.target(handle)
        stored = plans.current(handle, unfolded)
        plans.graph.closure(handle)  # now, since its link will ask from a worker thread
        self._describe_peers(handle)
        if handle not in self._read_files:
            self._read_files[handle] = ReadFiles(self.host.store, target.key)
        runner = Runner(self._shared, target, plans.qts(target), stored, self._read_files[handle])
        runner.find_stale(plans.waiting.unread(handle))
        if target.kind == "shared":
            unowned = stored.plan.unowned
            runner.moc_elsewhere = {one for one in unowned if plans.owners.another_has(handle, one)}
        return runner

    def _describe_peers(self, handle: H) -> None:
        """Worker threads count all targets' sources under AUTOPCH, and must not ask the host."""
        configs = self.target(handle).configs
        if self._precompiling or all(config.settings[PCH] is not True for config in configs):
            return
        for peer in dict.fromkeys([*self.host.handles(), handle]):
            with contextlib.suppress(AutomocError):  # that target's own plan reports it
                if target := self.plans.graph.target(peer):
                    self.plans.qts(target)
                    self._precompiling.append(target)

    def _precompiler(self) -> Precompiler:
        from ..compile.precompiled.precompiler import Precompiler

        with self._lock:
            if self._the_precompiler is None:
                self._the_precompiler = Precompiler(
                    self.host.store, self.top, self._shared.cwd, self._precompiling, self.plans.qt
                )
            return self._the_precompiler
