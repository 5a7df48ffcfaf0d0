"""Finds the sources that define members of each class, and so the headers that a target owns."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..model.plan import BY_RULE, SOME_MEMBER, SPECIAL_MEMBER, Claim
from ..scan.facts import ANONYMOUS, Member
from ..scan.reachability import Reachability
from .selection import Selection


class Definition(NamedTuple):
    unit: int
    part: str
    member: Member
    owner: str  # qualified


class Ownership:
    def __init__(self, reach: Reachability, selection: Selection) -> None:
        self._reach, self._files, self._selection = reach, reach.files, selection
        self.definitions: dict[str, list[Definition]] = {}  # by the identity of the class's header
        self._by_hand: set[str] = set()  # classes whose moc output is already among the sources
        self._classes: dict[
            str, list[tuple[str, str]]
        ] = {}  # by last name: qualified name, identity
        self._types: dict[str, list[tuple[str, str]]] = {}  # by last name: qualified name, path
        self._index()
        units = reach.target.units
        for index in sorted(range(len(units)), key=units.__getitem__):
            for part in reach.parts[index]:
                self._read(index, part)
        self.claims = dict(self._claims()) if selection.relaxed else {}

    def by_hand(self, path: str) -> bool:
        """Whether the user already runs moc on this file."""
        if path in self._reach.target.left_alone:
            return True
        return bool(self._by_hand) and any(
            each.name in self._by_hand for each in self._files.facts(path).classes
        )

    def condition(self, identity: str) -> str:
        """Empty unless every definition of the header's members stands under an #if."""
        definitions = self.definitions.get(identity, [])
        places = dict.fromkeys((each.part, each.member.branch) for each in definitions)
        conditions = dict.fromkeys(
            self._files.facts(part).condition(branch) for part, branch in places
        )
        return "" if "" in conditions else " || ".join(f"({condition})" for condition in conditions)

    def _index(self) -> None:
        for identity, paths in self._reach.includers.items():
            for each in self._files.facts(next(iter(paths.values()))).classes:
                if each.name and not each.macro.startswith(
                    "Q_NAMESPACE"
                ):  # anyone may add to a namespace
                    self._classes.setdefault(each.name.rpartition(":")[2], []).append(
                        (each.name, identity)
                    )
        for path in self._reach.all_files():
            for scope, name in self._files.facts(path).types:
                self._types.setdefault(name, []).append((joined(scope, name), path))

    def _read(self, index: int, part: str) -> None:
        resolved: dict[tuple[str, str], tuple[str, str] | None] = {}
        counts = self._selection.covers(index) and not self._selection.skipped(part)
        for member in self._files.facts(part).members:
            key = member.scope, member.owner
            if key not in resolved:
                resolved[key] = self._resolve(index, member)
            found = resolved[key]
            if member.name == "staticMetaObject":
                self._by_hand.add(found[0] if found else member.owner)
            elif found and counts:
                self.definitions.setdefault(found[1], []).append(
                    Definition(index, part, member, found[0])
                )

    def _resolve(self, index: int, member: Member) -> tuple[str, str] | None:
        """The Qt class, among those that the unit reaches, that a definition belongs to."""
        qualifier, _, last = member.owner.rpartition("::")
        classes = {
            name: found
            for name, found in self._classes.get(last, ())
            if index in self._reach.includers[found]
        }
        if not classes:
            return None
        files = self._reach.units[index].files
        declared = {*classes, *self._declared(last, files)}
        if len(declared) == 1:
            # The only class of that name, however its namespace is spelt: through a macro, an alias or `using`.
            name = next(iter(classes))
            nested_elsewhere = qualifier and self._declared(qualifier.rpartition(":")[2], files)
            return (
                None
                if nested_elsewhere and not f"::{name}".endswith(f"::{member.owner}")
                else (name, classes[name])
            )
        scopes = list(enclosing(member.scope))
        usings = [using for path in files for using in self._files.facts(path).usings]
        for prefix in (
            *scopes,
            *(joined(scope, opened) for opened in (ANONYMOUS, *usings) for scope in scopes),
        ):
            name = joined(prefix, member.owner)
            if name in declared:
                return (name, classes[name]) if name in classes else None
        return None

    def _declared(self, last: str, files: dict[str, None]) -> list[str]:
        return [name for name, path in self._types.get(last, ()) if path in files]

    def _claims(self) -> Iterator[tuple[str, Claim]]:
        headers = {
            identity: next(iter(paths.values()))
            for identity, paths in self._reach.includers.items()
        }
        selection = self._selection
        headers.update(
            (identity, each.path)
            for identity, each in selection.selected.items()
            if not each.is_source
        )
        for identity, path in headers.items():
            definitions = self.definitions.get(identity, ())
            specials = {
                f"{each.owner}::{each.member.name}" for each in definitions if each.member.special
            }
            if any(
                each.always for _, each in selection.inclusions.get(identity, ())
            ) or self.by_hand(path):
                # The target is bound to define this symbol, just as it defines its constructors.
                yield identity, Claim(BY_RULE, frozenset([*specials, "staticMetaObject"]))
            elif identity in selection.selected:
                yield identity, Claim(BY_RULE, frozenset(specials))
            elif definitions and not selection.skipped(path):
                yield (
                    identity,
                    Claim(SPECIAL_MEMBER if specials else SOME_MEMBER, frozenset(specials)),
                )


def enclosing(scope: str) -> Iterator[str]:
    """`scope` and those around it, from the inside out."""
    while scope:
        yield scope
        scope = scope.rpartition("::")[0]
    yield ""


def joined(scope: str, name: str) -> str:
    return f"{scope}::{name}" if scope else name
