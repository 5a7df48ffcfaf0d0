"""Decides which of the targets in one process runs moc on a header, so no class is there twice."""

from __future__ import annotations

from typing import NamedTuple

from ..model.plan import BY_RULE, SOME_MEMBER, Claim


class Rival(NamedTuple):
    """Another target that shares a process with ours, and has a claim to the same header."""

    name: str
    key: str
    claim: Claim
    links_us: bool = False


def yields_to_library(ours: Claim, library: Claim) -> bool:
    """Whether a target leaves a header to a library that it links."""
    if ours.specials & library.specials:
        return False  # each has a whole class of its own, as a test's mock does
    return library.strength > SOME_MEMBER or not ours.specials


def may_yield_to_others(ours: Claim) -> bool:
    """Where a target defines only ordinary members, one that it does not link may do better."""
    return ours.strength == SOME_MEMBER


def yields_to_other(our_key: str, rival: Rival) -> bool:
    """Whether a target with such a weak claim leaves the header to one that it does not link."""
    if rival.claim.specials:
        return True
    if rival.links_us:
        return False  # it yields to us, as to any library
    return rival.claim.strength == BY_RULE or rival.key < our_key
