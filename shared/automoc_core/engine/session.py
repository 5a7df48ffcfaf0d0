"""Plans the targets of one run. An idle build ends here: the lexer and the rules are imported only when needed."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..base.files import Files, Store
from ..moc.linked_targets import Rival, yielded
from ..model.compiler_flags import Flags
from ..model.plan import Claim, Plan, Verdict
from ..model.target import Target
from ..qt.headers import Qt, qt_on_path
from ..scan.file_cache import Workspace
from . import plan_cache as records
from .plan_cache import Record

if TYPE_CHECKING:
    from ..moc.placement import Planner

Others = Callable[[], Sequence[tuple[Target, bool]]]


class Neighbours(NamedTuple):
    """The targets that end up in one process with a target."""

    linked: Sequence[Target] = ()  # directly or not
    others: Others = tuple  # the rest, and whether each links the target


class _Entry:
    """A target's record if that still holds, else its planner."""

    def __init__(self, name: str, key: bytes) -> None:
        self.name, self.key = name, key
        self.record: Record | None = None
        self.planner: Planner | None = None
        self.claims: dict[str, Claim] | None = None  # all that is kept of a released record
        self.checked = False


class Session:
    """Any method may raise Pending; the host then makes those files and calls again. `cwd` is the compiler's."""

    def __init__(self, files: Files, store: Store, top: str, cwd: str) -> None:
        self.workspace, self.store, self.top, self.cwd = Workspace(files, top), store, top, cwd
        self.replanned: set[str] = set()  # the keys of targets whose plan may differ from the last run's
        self._entries: dict[str, _Entry] = {}
        self._qts: dict[tuple[tuple[str, ...], tuple[str, ...]], Qt | None] = {}

    def qt(self, flags: Flags) -> Qt | None:
        key = flags.includes, flags.frameworks
        if key not in self._qts:
            self._qts[key] = qt_on_path(flags)
        return self._qts[key]

    def plan(self, target: Target, neighbours: Neighbours, unfolded: Collection[str] = ()) -> Plan:
        """`unfolded` names moc inputs that must stay out of the objects that the target shares."""
        owners = self._owners(target, neighbours)
        identities = self._identities(unfolded)
        entry = self._entry(target, "shared" if identities else "", identities)
        if entry.record is None or entry.record.owners != owners:
            planner = self._planner(target, entry)
            entry.planner = None  # one that has met a pending file has taken it for empty
            plan, _ = planner.plan(owners, identities)
            self._keep(entry, Record(planner.view.observed(), planner.claims, owners, plan))
            self.replanned.add(target.key)
        assert entry.record
        return entry.record.plan

    def verdicts(
        self, target: Target, neighbours: Neighbours, unfolded: Collection[str] = ()
    ) -> tuple[Plan, list[Verdict]]:
        planner = self._planner(target, self._entry(target))
        plan, verdicts = planner.plan(self._owners(target, neighbours), self._identities(unfolded))
        return plan, verdicts + planner.disguised()

    def release(self, target: Target) -> None:
        """For a host that will not ask for this plan again. Other targets still need the claims."""
        entry = self._entry(target)
        if entry.record:
            entry.claims, entry.record = entry.record.claims, None

    def preview(self, target: Target) -> Plan:
        """The plan as far as it can be told before anything is built."""
        return self._planner(target, _Entry("", b""), blind=True).plan({})[0]

    def _identities(self, paths: Collection[str]) -> list[str]:
        return sorted(self.workspace.real(self.workspace.files.readable(path)) for path in paths)

    def _owners(self, target: Target, neighbours: Neighbours) -> dict[str, str]:
        us = Rival(target.name, target.key, self._claims(target))
        if not us.claims:
            return {}
        linked = [Rival(each.name, each.key, self._claims(each)) for each in neighbours.linked]
        # These may be built after the target, even with its help, so their generated files are not waited for.
        return yielded(
            us,
            linked,
            lambda: [Rival(t.name, t.key, self._claims(t, "blind"), links) for t, links in neighbours.others()],
        )

    def _claims(self, target: Target, variant: str = "") -> dict[str, Claim]:
        entry = self._entry(target, variant)
        if entry.record:
            return entry.record.claims
        if entry.claims is not None:
            return entry.claims
        planner = self._planner(target, entry, blind=variant == "blind")
        if variant == "blind":
            self._keep(entry, Record(planner.view.observed(), planner.claims, {}, Plan()))
        return planner.claims

    def _entry(self, target: Target, variant: str = "", more: object = None) -> _Entry:
        name = f"plan {variant} {target.key}"
        entry = self._entries.get(name)
        if entry is None:
            qts = [self.qt(config.flags) for config in target.configs]
            described = (self.top, self.cwd, qts, more or None, target._replace(units=()), [*map(tuple, target.units)])
            entry = self._entries[name] = _Entry(name, records.record_key(repr(described)))
            entry.record = records.decode(entry.key, self.store.get(name))
        if not entry.checked:
            if entry.record and not self.workspace.unchanged(entry.record.observed):
                entry.record = None
            entry.checked = True
        return entry

    def _planner(self, target: Target, entry: _Entry, blind: bool = False) -> Planner:
        from ..moc.placement import Planner  # noqa: PLC0415
        from ..scan.tracked_files import View  # noqa: PLC0415

        if entry.planner is None:
            view = View(self.workspace, target, blind)
            entry.planner = Planner(view, target, [self.qt(config.flags) for config in target.configs], self.cwd)
        return entry.planner

    def _keep(self, entry: _Entry, record: Record) -> None:
        entry.record, entry.planner = record, None
        self.store.put(entry.name, records.encode(entry.key, record))
