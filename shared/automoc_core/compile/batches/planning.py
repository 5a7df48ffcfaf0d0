"""Puts a target's sources into batches.

Membership follows from files and flags alone, so two checkouts get the same batches. A source goes
by the hash of its name, so adding one changes one batch.
"""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator, Sequence

from ...base.names import digest, portable
from ...base.outputs import include_name
from ...model.plan import Reason
from ...model.settings import UNITY
from ...planning.planning import Planning
from .file_facts import FileFacts
from .rules import Source, conflict

_HASH_BITS = 64


class _FactsByPath(dict[str, FileFacts]):
    def __init__(self, planning: Planning) -> None:
        super().__init__()
        self._planning = planning

    def __missing__(self, path: str) -> FileFacts:
        is_skipped = self._planning.target.skips(path)  # it may be too large to read
        self[path] = FileFacts(b"" if is_skipped else self._planning.files.read(path))
        return self[path]


class Batching:
    """`edited` are the sources that the user is working on, which are left out."""

    def __init__(self, planning: Planning, edited: Collection[str]) -> None:
        self._planning = planning
        self._target = planning.target
        self._edited = edited
        self._facts = _FactsByPath(planning)
        self.reasons: dict[str, Reason] = {}  # for each source: its batch, or why it has none

    def plan(self) -> None:
        kinds: dict[tuple[object, ...], list[Source]] = {}
        for unit in range(len(self._target.units)):
            if self._target.config_of(unit).settings[UNITY]:
                source = Source(self._planning, unit, self._facts)
                if self._may_be_batched(source):
                    kinds.setdefault(source.kind(), []).append(source)
        for sources in kinds.values():
            size = self._target.config_of(sources[0].unit).settings[UNITY] or 0
            for bucket in self._buckets(sources, size):
                for group in self._compatible_groups(bucket):
                    self._add_batch(group)

    def _may_be_batched(self, source: Source) -> bool:
        reason = source.why_alone()
        if not reason and source.uses_qt:
            self._planning.builder.unit(source.unit).takes_any_header = True
        # A program takes a batch from an archive whole, also for the sake of one member.
        if not reason and self._target.kind in ("static", "objects") and source.runs_at_start():
            reason = ("archive_variable",)
        self.reasons[source.path] = reason or ("no_fellow",)
        return not reason

    def _name(self, source: Source) -> str:
        return portable(self._target.trees.in_source_tree(source.path), self._planning.top)

    def _buckets(self, sources: list[Source], size: int, bit: int = 0) -> Iterator[list[Source]]:
        """Halves the sources by one bit of their hashes after another, until each part fits."""
        if len(sources) <= size or bit == _HASH_BITS:
            yield sources
            return
        halves: tuple[list[Source], list[Source]] = ([], [])
        for source in sources:
            halves[int(digest(self._name(source), 16), 16) >> bit & 1].append(source)
        for half in filter(None, halves):
            yield from self._buckets(half, size, bit + 1)

    def _compatible_groups(self, sources: list[Source]) -> list[list[Source]]:
        """Puts each source into the first group with which it has no conflict."""
        groups: list[list[Source]] = []
        for source in sorted(sources, key=self._name):
            for group in groups:
                reason = next(filter(None, (conflict(source, other) for other in group)), ())
                if not reason:
                    group.append(source)
                    break
                self.reasons[source.path] = reason
            else:
                groups.append([source])
        return groups

    def _add_batch(self, group: Sequence[Source]) -> None:
        # It is named before any member leaves, so that the others stay where they are.
        first_object = portable(self._target.units[group[0].unit].object, self._planning.top)
        path = os.path.join(self._target.folder, f"batch_{digest(first_object)}.cpp")
        members = []
        for source in sorted(group, key=lambda member: member.unit):
            if source.path in self._edited:
                self.reasons[source.path] = ("edited",)
            else:
                members.append(source)
        if len(members) < 2:
            return
        builder = self._planning.builder
        text = "".join(f"#include {include_name(member.path, path)}\n" for member in members)
        needs = builder.extra(
            builder.add_text(path, text), self._target.units[members[0].unit].config
        )
        needs.members = [member.unit for member in members]
        for member in members:
            needs.depends.update(self._planning.reach.units[member.unit].files)
            needs.depends.update(builder.unit(member.unit).depends)
            self.reasons[member.path] = ("batch", path, len(members))
