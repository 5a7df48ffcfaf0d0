"""Decides which of the targets that end up in one process runs moc on a header, so that no class is there twice."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from ..model.plan import BY_RULE, SOME_MEMBER, Claim


class Claimant(NamedTuple):
    """A target, and its reasons to run moc on headers."""

    name: str
    key: str
    claims: Mapping[str, Claim]
    links_us: bool = False


def other_owners(
    us: Claimant, linked: Iterable[Claimant], others: Callable[[], Iterable[Claimant]]
) -> dict[str, str]:
    """The headers that `us` leaves alone, each with the name of the target that owns it.

    `others` gives the targets that share a process with `us` without being linked by it. Few builds need them.
    """
    owners: dict[str, str] = {}
    for library in linked:
        for header in us.claims.keys() & library.claims.keys():
            mine, theirs = us.claims[header], library.claims[header]
            # If both define the same constructor, each has a whole class of its own, as a test's mock does.
            both_whole = mine.specials & theirs.specials
            # Otherwise the library keeps the header, unless we have the constructor and it has only another member.
            if not both_whole and (theirs.strength > SOME_MEMBER or not mine.specials):
                owners.setdefault(header, library.name)
    # Where we define only ordinary members, a target that we do not link may have the better claim.
    weak = {
        header for header, claim in us.claims.items() if claim.strength == SOME_MEMBER
    } - owners.keys()
    for other in others() if weak else ():
        for header in weak & other.claims.keys():
            theirs = other.claims[header]
            # A target that links us yields by the rule above. Between equal claims the first key wins.
            if theirs.specials or (
                not other.links_us and (theirs.strength == BY_RULE or other.key < us.key)
            ):
                owners.setdefault(header, other.name)
    return owners
