"""Decides between targets of one process that each have a claim on a header, so that no class is there twice."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, TypeVar

from ..model.plan import BY_RULE, SOME_MEMBER, Claim

T = TypeVar("T")


class Rival(NamedTuple):
    name: str
    key: str
    claims: Mapping[str, Claim]
    links_us: bool = False


def all_linked(target: T, links: Callable[[T], Iterable[T]]) -> list[T]:
    """What `target` links, directly or not, nearest first. `links` gives one target's direct links."""
    found, seen = [target], {target}
    for each in found:
        for other in links(each):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found[1:]


def yielded(us: Rival, linked: Iterable[Rival], others: Callable[[], Iterable[Rival]]) -> dict[str, str]:
    """The headers that `us` leaves alone, and the target that owns each.

    `others` gives the targets that share a process with `us` without being linked by it. Few builds need them.
    """
    owners: dict[str, str] = {}
    for rival in linked:
        for header in us.claims.keys() & rival.claims.keys():
            mine, theirs = us.claims[header], rival.claims[header]
            # Where both define the same constructor, each has a whole class: a mock, or one source built twice.
            if not mine.specials & theirs.specials and (theirs.strength > SOME_MEMBER or not mine.specials):
                owners.setdefault(header, rival.name)
    weak = {header for header, claim in us.claims.items() if claim.strength == SOME_MEMBER} - owners.keys()
    for rival in others() if weak else ():
        for header in weak & rival.claims.keys():
            theirs = rival.claims[header]
            if theirs.specials or (not rival.links_us and (theirs.strength == BY_RULE or rival.key < us.key)):
                owners.setdefault(header, rival.name)
    return owners
