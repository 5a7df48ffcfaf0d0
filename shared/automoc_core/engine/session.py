"""Plans the targets of one run. An idle build ends here: the lexer and the rules are imported only when needed."""

from __future__ import annotations

import contextlib
import os
import threading
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Generic, TypeVar

from ..base.diagnostics import AutomocError
from ..base.files import Pending
from ..base.gc_pause import gc_paused
from ..base.names import digest
from ..generators.registry import GENERATORS
from ..moc.linked_targets import Claimant, other_owners
from ..model.compiler_flags import Flags
from ..model.plan import Claim, Export, Notes, Plan, Reason
from ..model.settings import PCH
from ..model.target import Target
from ..qt.headers import Qt, qt_on_path
from ..scan.file_cache import FileCache
from . import plan_cache
from .host import H, Host, LinkGraph
from .plan_cache import Record
from .runner import Runner, Shared

if TYPE_CHECKING:
    from .pch.precompiler import Peer, Precompiler
    from .planner import Planner

T = TypeVar("T")


class _Entry:
    """A target's stored record if that still holds, else its planner."""

    def __init__(self, name: str, key: str, record: Record | None) -> None:
        self.name, self.key, self.record = name, key, record
        self.planner: Planner | None = None
        self.checked = False


class Session(Generic[H]):
    """`cwd` is the compiler's. Planning may raise Pending; the host then makes those files and asks again."""

    def __init__(self, host: Host[H], top: str, cwd: str) -> None:
        self.host, self.top, self.cwd = host, top, cwd
        self.graph = LinkGraph(host)
        self.cache = FileCache(host.files, top)
        self._entries: dict[tuple[H, str], _Entry] = {}
        self._runners: dict[tuple[H, tuple[str, ...]], Runner] = {}
        self._qts: dict[tuple[object, ...], Qt | None] = {}
        self._unread: dict[H, set[str]] = {}
        self._waiting: dict[H, Pending] = {}
        self._failures: dict[H, AutomocError] = {}
        self._folders: set[str] = set()
        self._peers: list[Peer] = []
        self._precompiler: Precompiler | None = None
        self._lock = threading.Lock()

    def target(self, handle: H) -> Target:
        target = self.graph.target(handle)
        assert target
        return target

    def qt(self, flags: Flags) -> Qt | None:
        key = flags.includes, flags.frameworks, flags.sysroot
        if key not in self._qts:
            self._qts[key] = qt_on_path(flags)
        return self._qts[key]

    def plan(
        self, handle: H, unfolded: Collection[str] = (), shared_objects: Collection[str] = ()
    ) -> Runner:
        """`unfolded` names moc inputs that must stay out of `shared_objects`, which other targets link too."""
        key = (
            handle,
            tuple(sorted(self.cache.real(self.host.files.readable(path)) for path in unfolded)),
        )
        if key not in self._runners:
            # In SCons each object of a target asks, so a failure or a wait is remembered.
            if handle in self._failures:
                raise self._failures[handle]
            self._raise_if_waiting(handle)
            try:
                with gc_paused():
                    self._runners[key] = self._without_cycles(
                        handle, shared_objects, lambda: self._runner(*key)
                    )
            except Pending as pending:
                self._waiting[handle] = pending
                raise
            except AutomocError as failure:
                self._failures[handle] = failure.at(*self.target(handle).place)
                raise self._failures[handle] from None
        return self._runners[key]

    def preview(self, handle: H) -> tuple[Plan, Notes]:
        """The plan as far as it can be told before anything is built."""
        from ..moc.placement import OtherTargets  # noqa: PLC0415

        def claimant(each: H) -> Claimant:
            return Claimant(self.target(each).name, self.target(each).key, self._blind_claims(each))

        owners = other_owners(claimant(handle), map(claimant, self.graph.linked(handle)), tuple)
        planner = self._planner(handle, waits=False)
        return planner.plan(OtherTargets(owners, lambda _: True), self._imports(handle))

    def preview_precompiled(self, handle: H) -> list[tuple[str, Reason]]:
        self._find_peers(handle)
        return self.precompiler().explain(self.target(handle), self._qts_of(self.target(handle)))

    def planned(self, handle: H) -> list[Runner]:
        """The plans of the target and of all that it links, as far as this run has made them."""
        runners = (self._runners.get((each, ())) for each in (handle, *self.graph.linked(handle)))
        return list(filter(None, runners))

    def give_up_on(self, handle: H, paths: Collection[str], outputs: Collection[str]) -> bool:
        """Stops waiting for those of `paths` that are made from `outputs`. They then count as empty for this target.

        A source with build details is often made from the target's own objects, and waiting for it would deadlock.
        """
        unread = self._unread.setdefault(handle, set())
        new = {
            path for path in paths if path not in unread and self.host.is_made_from(path, outputs)
        }
        unread |= new
        return bool(new)

    def _raise_if_waiting(self, handle: H) -> None:
        pending = self._waiting.get(handle)
        if pending and self._unread.get(handle, set()).isdisjoint(pending.paths):
            try:
                for path in pending.paths:
                    self.host.files.stamp(path)
            except Pending:
                raise pending from None

    def _without_cycles(
        self, handle: H, shared_objects: Collection[str], work: Callable[[], T]
    ) -> T:
        while True:
            try:
                return work()
            except Pending as pending:
                target = self.target(handle)
                own = {unit.object for unit in target.units}.difference(shared_objects)
                if not self.give_up_on(
                    handle, pending.paths, own.union(each.output for each in target.named)
                ):
                    raise

    def _runner(self, handle: H, unfolded: tuple[str, ...]) -> Runner:
        target, record = self.target(handle), self.record(handle, unfolded)
        if not self._peers and any(config.settings[PCH] is True for config in target.configs):
            self._find_peers(handle)
        shared = Shared(
            self.cache,
            self.host.store,
            self.cwd,
            self._qts_of(target),
            self.precompiler,
            self._folders,
        )
        return Runner(shared, target, record.plan, record.notes, self._unread.get(handle, ()))

    def _qts_of(self, target: Target) -> list[Qt | None]:
        return [self.qt(config.flags) for config in target.configs]

    def _find_peers(self, handle: H) -> None:
        """Describes the other targets now, since the worker threads that count their sources must not ask the host."""
        for each in dict.fromkeys([*self.host.handles(), handle]):
            with contextlib.suppress(AutomocError):  # that target's own plan reports it
                if target := self.graph.target(each):
                    self._peers.append((target, self._qts_of(target)))

    def precompiler(self) -> Precompiler:
        from .pch.precompiler import Precompiler  # noqa: PLC0415

        with self._lock:
            self._precompiler = self._precompiler or Precompiler(
                self.host.store, self.top, self.cwd, self._peers
            )
            return self._precompiler

    def record(self, handle: H, unfolded: tuple[str, ...] = ()) -> Record:
        """The stored plan if it still holds, else a new one."""
        owners = self._owners(handle)
        entry = self._entry(handle, "shared" if unfolded else "", unfolded)
        record = entry.record

        def linked_has(header: str) -> bool:
            return any(header in self._claims(each) for each in self.graph.linked(handle))

        if (
            record is None
            or record.owners != owners
            or any(linked_has(h) != a for h, a in record.linked_has.items())
        ):
            from ..moc.placement import OtherTargets  # noqa: PLC0415

            planner, entry.planner = entry.planner or self._planner(handle), None
            answers: dict[str, bool] = {}
            others = OtherTargets(
                owners, lambda header: answers.setdefault(header, linked_has(header)), unfolded
            )
            plan, notes = planner.plan(others, self._imports(handle))
            record = Record(
                planner.files.observed(),
                planner.claims,
                owners,
                answers,
                plan,
                plan_cache.pack_notes(notes),
            )
            self._keep(entry, record)
        return record

    def _owners(self, handle: H) -> dict[str, str]:
        def claimant(each: H, claims: dict[str, Claim], links_us: bool = False) -> Claimant:
            return Claimant(self.target(each).name, self.target(each).key, claims, links_us)

        us = claimant(handle, self._claims(handle))
        if not us.claims:
            return {}
        linked = [claimant(each, self._linked_claims(each)) for each in self.graph.linked(handle)]
        # These targets may need this one's output, so waiting for their generated files could deadlock.
        others = self.graph.others
        return other_owners(
            us, linked, lambda: [claimant(h, self._blind_claims(h), it) for h, it in others(handle)]
        )

    def _linked_claims(self, handle: H) -> dict[str, Claim]:
        return self._without_cycles(handle, (), lambda: self._claims(handle))

    def _claims(self, handle: H) -> dict[str, Claim]:
        entry = self._entry(handle)
        if entry.record:
            return entry.record.claims
        entry.planner = entry.planner or self._planner(handle)
        return entry.planner.claims

    def _blind_claims(self, handle: H) -> dict[str, Claim]:
        """The claims that the target has if every generated file is empty."""
        entry = self._entry(handle, "blind")
        if entry.record is None:
            planner = self._planner(handle, waits=False)
            self._keep(entry, Record(planner.files.observed(), planner.claims, {}, {}, Plan(), b""))
        assert entry.record
        return entry.record.claims

    def _imports(self, handle: H) -> list[Export]:
        is_linked = self.target(handle).kind in ("program", "shared")
        libraries = self.graph.on_link_line(handle) if is_linked else []
        return [
            export
            for each in libraries
            for generator in GENERATORS.values()
            for export in generator.exports(each)
        ]

    def _entry(self, handle: H, variant: str = "", more: object = ()) -> _Entry:
        entry = self._entries.get((handle, variant))
        if entry is None:
            target = self.target(handle)
            described = (
                target._replace(units=(), place=("", 0), environs=()),
                [*map(tuple, target.units)],
            )
            qts = self._qts_of(target)
            imports = () if variant == "blind" else self._imports(handle)
            name = f"plan {variant} {target.key}"
            key = digest(
                repr(
                    (
                        self.top,
                        self.cwd,
                        os.path.realpath(target.folder),
                        qts,
                        more,
                        imports,
                        described,
                    )
                ),
                64,
            )
            entry = self._entries[handle, variant] = _Entry(
                name, key, plan_cache.load_record(self.host.store, name, key)
            )
        if not entry.checked:
            if entry.record and not self.cache.unchanged(
                entry.record.observed, self._unread.get(handle, ())
            ):
                entry.record = None
            elif entry.record:  # these have served, and take much memory
                entry.record = entry.record._replace(observed=({}, {}))
            entry.checked = True
        return entry

    def _planner(self, handle: H, waits: bool = True) -> Planner:
        from ..scan.tracked_files import TrackedFiles  # noqa: PLC0415
        from .planner import Planner  # noqa: PLC0415

        target = self.target(handle)
        files = TrackedFiles(
            self.cache, target, self._unread.get(handle, ()) if waits else (), waits
        )
        return Planner(files, target, self._qts_of(target), self.cwd)

    def _keep(self, entry: _Entry, record: Record) -> None:
        entry.record, entry.planner = record, None
        plan_cache.save_record(self.host.store, entry.name, entry.key, record)
