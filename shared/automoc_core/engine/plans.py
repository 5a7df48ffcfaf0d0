"""Gives each target's plan: the stored one if it still holds, or else a new one.

An idle build ends here. The lexer and the rules are imported only for a new plan.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Generic

from ..compile.batches.memory import edited_sources
from ..generators.anchors import library_exports
from ..generators.registry import GENERATORS
from ..model.compiler_flags import Flags
from ..model.plan import Export, Notes, Plan
from ..model.target import Target
from ..qt.headers import Qt, qt_on_path
from ..scan.file_cache import FileCache
from .host import H, Host
from .link_graph import LinkGraph
from .owners import Claims, Owners
from .plan_store import Slot, StoredPlan, pack_notes, plan_key
from .waiting import Waiting

if TYPE_CHECKING:
    from .planner import Planner


class Plans(Generic[H]):
    """`cwd` is the compiler's."""

    def __init__(self, host: Host[H], top: str, cwd: str) -> None:
        self._store = host.store
        self._top = top
        self._cwd = cwd
        self.graph = LinkGraph(host)
        self.cache = FileCache(host.files, top)
        self.waiting: Waiting[H] = Waiting(host.files)
        self.owners = Owners(self.graph, self._linked_claims, self._blind_claims)
        self._slots: dict[tuple[H, tuple[str, ...]], Slot] = {}
        self._planners: dict[H, Planner] = {}  # that have given their claims, and no plan yet
        self._qts: dict[tuple[object, ...], Qt | None] = {}
        self._exports: dict[H, list[Export]] = {}

    def target(self, handle: H) -> Target:
        target = self.graph.target(handle)
        assert target
        return target

    def qt(self, flags: Flags) -> Qt | None:
        key = flags.includes, flags.frameworks, flags.sysroot
        if key not in self._qts:
            self._qts[key] = qt_on_path(flags)
        return self._qts[key]

    def qts(self, target: Target) -> list[Qt | None]:
        return [self.qt(config.flags) for config in target.configs]

    def own_outputs(self, handle: H, but: Collection[str] = ()) -> set[str]:
        target = self.target(handle)
        objects = {unit.object for unit in target.units}.difference(but)
        return objects.union(named.output for named in target.named)

    def imports(self, handle: H) -> list[Export]:
        """What the libraries on its link line ask of it."""
        if self.target(handle).kind not in ("program", "shared"):
            return []
        libraries = self.graph.on_link_line(handle)
        return [export for library in libraries for export in self.exports_of(library)]

    def current(self, handle: H, unfolded: tuple[str, ...] = ()) -> StoredPlan:
        """`unfolded` are the headers whose output must stay out of shared objects."""
        owners = self.owners.taken_from(handle, self.target(handle).key, self._claims(handle))
        slot = self._slot(handle, unfolded)
        stored = slot.valid(self.waiting.unread(handle))
        if stored and stored.owners == owners and self._has_same_answers(handle, stored):
            return stored
        from ..moc.placement import OtherTargets

        answers: dict[str, bool] = {}

        def linked_has(header: str) -> bool:
            return answers.setdefault(header, self.owners.linked_has(handle, header))

        wider_answers: dict[str, bool] = {}

        def another_has(header: str) -> bool:
            return wider_answers.setdefault(header, self.owners.another_has(handle, header))

        planner = self._planners.pop(handle, None) or self._planner(handle)
        others = OtherTargets(owners, linked_has, another_has, unfolded)
        edited = self._edited_sources(self.target(handle))
        plan, notes = planner.plan(others, self.imports(handle), self.exports_of(handle), edited)
        stored = _claims_only(planner)._replace(another_has=wider_answers)
        return slot.keep(
            stored._replace(owners=owners, linked_has=answers, plan=plan, notes=pack_notes(notes))
        )

    def preview(self, handle: H) -> tuple[Plan, Notes]:
        """The plan as far as it can be told before anything is built."""
        from ..moc.placement import OtherTargets

        planner = self._planner(handle, waits=False)
        blind = Owners(self.graph, self._blind_claims, lambda _: {})
        owners = blind.taken_from(handle, self.target(handle).key, planner.claims)
        others = OtherTargets(owners, lambda _: True, lambda _: True)
        return planner.plan(others, self.imports(handle), self.exports_of(handle))

    def _edited_sources(self, target: Target) -> list[str]:
        if not target.has_batches:
            return []
        files = self.cache.files
        own = (unit.source for unit in target.units if not self.cache.is_generated(unit.source))
        return edited_sources(self._store, target.key, {path: files.stamp(path) for path in own})

    def _has_same_answers(self, handle: H, stored: StoredPlan) -> bool:
        for header, then in stored.another_has.items():
            if self.owners.another_has(handle, header) != then:
                return False
        answers = stored.linked_has.items()
        return all(self.owners.linked_has(handle, header) == then for header, then in answers)

    def exports_of(self, handle: H) -> list[Export]:
        """What it asks of the targets that link it."""
        if handle not in self._exports:
            target = self.target(handle)
            held = []
            if target.kind == "shared":
                libraries = self.graph.on_link_line(handle)
                archives = [one for one in libraries if self.target(one).kind != "shared"]
                held = [export for archive in archives for export in self.exports_of(archive)]
            parts = [
                part for generator in GENERATORS for part in generator.exports(target, self._top)
            ]
            self._exports[handle] = library_exports(target, parts, held)
        return self._exports[handle]

    def _claims(self, handle: H) -> Claims:
        if stored := self._slot(handle).valid(self.waiting.unread(handle)):
            return stored.claims
        if handle not in self._planners:
            self._planners[handle] = self._planner(handle)
        return self._planners[handle].claims

    def _linked_claims(self, handle: H) -> Claims:
        return self.waiting.attempt(
            handle, lambda: self.own_outputs(handle), lambda: self._claims(handle)
        )

    def _blind_claims(self, handle: H) -> Claims:
        """The claims that the target has if every generated file is empty."""
        usual = self._slot(handle)
        if not usual.may_wait and (stored := usual.valid()):
            return stored.claims
        slot = self._new_slot(handle, "claims", ())
        if stored := slot.valid():
            return stored.claims
        planner = self._planner(handle, waits=False)
        stored = slot.keep(_claims_only(planner))
        if not stored.has_met_generated:  # then the target's own plan can go on from here
            planner.files.waits = True
            self._planners.setdefault(handle, planner)
        return stored.claims

    def _slot(self, handle: H, unfolded: tuple[str, ...] = ()) -> Slot:
        if (handle, unfolded) not in self._slots:
            name = "plan with shared objects" if unfolded else "plan"
            more = (unfolded, self.imports(handle), self.exports_of(handle))
            self._slots[handle, unfolded] = self._new_slot(handle, name, more)
        return self._slots[handle, unfolded]

    def _new_slot(self, handle: H, name: str, more: object) -> Slot:
        target = self.target(handle)
        key = plan_key(target, self.qts(target), self._top, self._cwd, more)
        return Slot(self._store, self.cache, f"{name} {target.key}", key)

    def _planner(self, handle: H, waits: bool = True) -> Planner:
        from ..scan.tracked_files import TrackedFiles
        from .planner import Planner

        target = self.target(handle)
        files = TrackedFiles(
            self.cache, target, self.waiting.unread(handle) if waits else (), waits
        )
        return Planner(files, target, self.qts(target), self._cwd)


def _claims_only(planner: Planner) -> StoredPlan:
    files = planner.files
    return StoredPlan(
        files.observed(), files.has_met_generated(), planner.claims, {}, {}, {}, Plan(), b""
    )
