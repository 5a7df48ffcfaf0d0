"""Finds the sources that define members of each class, and so the headers that a target owns."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import NamedTuple

from ..model.plan import BY_RULE, SOME_MEMBER, SPECIAL_MEMBER, Claim
from ..planning.planning import Planning
from ..scan.facts import ANONYMOUS, Member
from .selection import Selection


class Definition(NamedTuple):
    unit: int
    part: str
    member: Member
    owner: str  # qualified


class _Declared(NamedTuple):
    """A class or another type."""

    name: str  # qualified
    file: str  # for a Qt class, the identity of its header


class Ownership:
    def __init__(self, planning: Planning, selection: Selection) -> None:
        self._reach = planning.reach
        self._files = planning.files
        self._target = planning.target
        self._selection = selection
        self._by_hand: dict[str, int] = {}  # for a class: the unit that already has its moc output
        # These two go by a name's last part.
        self._classes: dict[str, list[_Declared]] = {}
        self._types: dict[str, list[_Declared]] = {}
        self.definitions: dict[str, list[Definition]] = {}  # by the identity of the class's header
        self._index()
        for unit in selection.units_in_order:
            for part in self._reach.parts[unit]:
                self._read(unit, part)
        self.claims = self._claims() if selection.is_relaxed else {}

    def by_hand(self, path: str) -> bool:
        """Whether the user already runs moc on this file."""
        if self._target.is_left_to_script(path):
            return True
        return self.unit_with_output(path) is not None

    def unit_with_output(self, path: str) -> int | None:
        """The unit whose own code holds moc's output for this file."""
        units = (self._by_hand.get(found.name) for found in self._files.facts(path).classes)
        return next((unit for unit in units if unit is not None), None)

    def condition(self, identity: str) -> str:
        """Empty unless every definition of the header's members stands under an #if."""
        definitions = self.definitions.get(identity, [])
        places = dict.fromkeys((found.part, found.member.branch) for found in definitions)
        conditions = [self._files.facts(part).condition(branch) for part, branch in places]
        if "" in conditions:
            return ""
        return " || ".join(f"({condition})" for condition in dict.fromkeys(conditions))

    def _index(self) -> None:
        for identity in self._reach.includers:
            for found in self._files.facts(self._reach.any_path(identity)).classes:
                if found.name and not found.is_namespace:  # anyone may add to a namespace
                    declared = _Declared(found.name, identity)
                    self._classes.setdefault(found.last_name, []).append(declared)
        for path in self._reach.all_files():
            for scope, name in self._files.facts(path).types:
                self._types.setdefault(name, []).append(_Declared(joined(scope, name), path))

    def _read(self, unit: int, part: str) -> None:
        owners: dict[tuple[str, str], _Declared | None] = {}
        counts = self._selection.covers(unit) and not self._selection.skipped(part)
        for member in self._files.facts(part).members:
            key = member.scope, member.owner
            if key not in owners:
                owners[key] = self._owner(unit, member)
            owner = owners[key]
            if member.name == "staticMetaObject":
                self._by_hand[owner.name if owner else member.owner] = unit
            elif owner and counts:
                definition = Definition(unit, part, member, owner.name)
                self.definitions.setdefault(owner.file, []).append(definition)

    def _owner(self, unit: int, member: Member) -> _Declared | None:
        """The Qt class, among those that the unit reaches, that a definition belongs to."""
        qualifier, _, last = member.owner.rpartition("::")
        classes = {
            found.name: found
            for found in self._classes.get(last, ())
            if unit in self._reach.includers[found.file]
        }
        if not classes:
            return None
        files = self._reach.units[unit].files
        candidates = {*classes, *self._types_named(last, files)}
        if len(candidates) > 1:
            names = (joined(scope, member.owner) for scope in self._scopes_seen(member, files))
            return classes.get(next((name for name in names if name in candidates), ""))
        # With one class of that name, its namespace may be spelt by a macro, an alias or `using`.
        (only,) = classes.values()
        is_nested = qualifier and self._types_named(qualifier.rpartition(":")[2], files)
        if is_nested and not f"::{only.name}".endswith(f"::{member.owner}"):
            return None
        return only

    def _scopes_seen(self, member: Member, files: Collection[str]) -> Iterator[str]:
        """The namespaces in which the compiler looks up a definition's class, in its order."""
        scopes = list(enclosing(member.scope))
        yield from scopes
        usings = [using for path in files for using in self._files.facts(path).usings]
        for opened in (ANONYMOUS, *usings):
            yield from (joined(scope, opened) for scope in scopes)

    def _types_named(self, last: str, files: Collection[str]) -> list[str]:
        return [found.name for found in self._types.get(last, ()) if found.file in files]

    def _claims(self) -> dict[str, Claim]:
        headers = {identity: self._reach.any_path(identity) for identity in self._reach.includers}
        for identity, selected in self._selection.selected.items():
            if not selected.is_source:
                headers[identity] = selected.path
        claims = {identity: self._claim(identity, path) for identity, path in headers.items()}
        return {identity: claim for identity, claim in claims.items() if claim}

    def _claim(self, identity: str, path: str) -> Claim | None:
        definitions = self.definitions.get(identity, ())
        specials = frozenset(
            f"{found.owner}::{found.member.name}" for found in definitions if found.member.special
        )
        inclusions = self._selection.inclusions.get(identity, ())
        if any(found.inclusion.always for found in inclusions) or self.by_hand(path):
            # The target is bound to define this symbol, just as it defines its constructors.
            return Claim(BY_RULE, specials | {"staticMetaObject"})
        if identity in self._selection.selected:
            return Claim(BY_RULE, specials)
        if definitions and not self._selection.skipped(path):
            return Claim(SPECIAL_MEMBER if specials else SOME_MEMBER, specials)
        return None


def enclosing(scope: str) -> Iterator[str]:
    """`scope` and those around it, from the inside out."""
    while scope:
        yield scope
        scope = scope.rpartition("::")[0]
    yield ""


def joined(scope: str, name: str) -> str:
    return f"{scope}::{name}" if scope else name
