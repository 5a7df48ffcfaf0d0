"""Finds the targets that have a claim to a header, and settles which of them runs moc on it."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from typing import Generic

from ..base.diagnostics import AutomocError
from ..moc.linked_targets import Rival, may_yield_to_others, yields_to_library, yields_to_other
from ..model.plan import Claim
from .host import H
from .link_graph import LinkGraph

Claims = Mapping[str, Claim]


class _Index(Generic[H]):
    """The claims of the targets that have been asked so far, by header."""

    def __init__(self, graph: LinkGraph[H], claims_of: Callable[[H], Claims]) -> None:
        self._graph = graph
        self._claims_of = claims_of
        self._asked = 0
        self._claimants: dict[str, dict[H, Claim]] = {}

    def claimants(self, header: str, among: int) -> dict[H, Claim]:
        graph = self._graph
        for handle in graph.members(among & ~self._asked):
            if graph.target(handle):
                for claimed, claim in self._claims_of(handle).items():
                    self._claimants.setdefault(claimed, {})[handle] = claim
                self._asked |= graph.bit(handle)
        found = self._claimants.get(header, {})
        return {handle: claim for handle, claim in found.items() if among & graph.bit(handle)}


class Owners(Generic[H]):
    """`claims_of` may wait for a target's generated files, and `blind_claims_of` never does.

    A target that is not linked may need our own output, so waiting for its files could deadlock.
    """

    def __init__(
        self,
        graph: LinkGraph[H],
        claims_of: Callable[[H], Claims],
        blind_claims_of: Callable[[H], Claims],
    ) -> None:
        self._graph = graph
        self._linked = _Index(graph, claims_of)
        self._others = _Index(graph, blind_claims_of)
        self._libraries: dict[H, int] = {}

    def taken_from(self, handle: H, own_key: str, claims: Claims) -> dict[str, str]:
        """The headers that a target leaves alone, each with the name of the one that owns it."""
        owners = {}
        for header, ours in claims.items():
            rivals = self._linked_rivals(handle, header)
            winners = [rival for rival in rivals if yields_to_library(ours, rival.claim)]
            if not winners and may_yield_to_others(ours):
                rivals = self._other_rivals(handle, header)
                winners = [rival for rival in rivals if yields_to_other(own_key, rival)]
            if winners:
                owners[header] = min(winners, key=lambda rival: rival.key).name
        return owners

    def linked_has(self, handle: H, header: str) -> bool:
        """Whether a target that `handle` links runs moc on the header."""
        return bool(self._linked_rivals(handle, header))

    def another_has(self, handle: H, header: str) -> bool:
        """Whether any other target of the build runs moc on the header."""
        if self.linked_has(handle, header):
            return True
        others = self._graph.everything() & ~self._graph.bit(handle)
        with contextlib.suppress(AutomocError):  # that target's own plan reports it
            return bool(self._others.claimants(header, others))
        return True

    def _libraries_of(self, handle: H) -> int:
        if handle not in self._libraries:
            graph = self._graph
            libraries = graph.closure(handle)
            if graph.is_in_cycle(handle):
                linked = (other for other in graph.members(libraries) if graph.links(handle, other))
                libraries = sum(map(graph.bit, linked))
            self._libraries[handle] = libraries
        return self._libraries[handle]

    def _linked_rivals(self, handle: H, header: str) -> list[Rival]:
        libraries = self._libraries_of(handle)
        found = self._linked.claimants(header, libraries) if libraries else {}
        return [self._rival(handle, other, claim) for other, claim in found.items()]

    def _other_rivals(self, handle: H, header: str) -> list[Rival]:
        others = self._graph.in_process_with(handle) & ~self._libraries_of(handle)
        found = self._others.claimants(header, others)
        return [self._rival(handle, other, claim) for other, claim in found.items()]

    def _rival(self, handle: H, other: H, claim: Claim) -> Rival:
        graph = self._graph
        target = graph.target(other)
        assert target
        is_our_user = bool(graph.closure(other) & graph.bit(handle))
        links_us = is_our_user and not graph.closure(handle) & graph.bit(other)
        return Rival(target.name, target.key, claim, links_us)
