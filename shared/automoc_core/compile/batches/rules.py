"""Which sources must not be compiled together.

The rules are for what would compile and mean something else. They also foresee the most common
clashes, since each costs a failed compile, but the compiler is left to find the rest.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ...base.names import PLAIN_SOURCE_SUFFIXES, form_base, moc_base
from ...moc.fold.leaked_macros import foreign_includes, is_foreign
from ...moc.fold.sources import users_precompiled_header
from ...model.plan import Reason
from ...model.settings import UNITY_SKIP
from ...planning.planning import Planning
from ...scan.namespace_scope import Declared
from ..precompiled.places import LIKELY_READ
from .file_facts import FileFacts

# These define macros with everyday names, such as None, min or SendMessage.
_POLLUTING_HEADER = re.compile(r"(?i)X11/|GL/glx|EGL/|(qt_)?windows\.h|.*curses\.h|termios\.h")
_QT_HEADER = re.compile(r"Qt\w+/|Q[A-Z]\w*$|Qt\w+$|q\w+\.h$")
# The compiler finds these by their operands, so a source need not name them.
_FOUND_BY_TYPE = re.compile(r"operator|qHash$|swap$|hash_value$")


class Source:
    """One unit, with all the project's files that it reaches."""

    def __init__(self, planning: Planning, unit: int, facts: dict[str, FileFacts]) -> None:
        self.unit = unit
        self.path = planning.target.units[unit].source
        self._planning = planning
        identity = planning.files.identity
        self._paths = list(planning.reach.units[unit].files)
        self.files = {identity(path): facts[path] for path in self._paths}  # by identity
        self._own = [facts[path] for path in planning.reach.parts[unit]]
        # Their moc output is compiled after all members, and names what these files name.
        folds = planning.builder.unit(unit).folds
        self.with_moc = {identity(fold.input) for fold in folds}
        self.words: set[str] = set().union(*(file.words for file in self.files.values()))
        graph = planning.graph_of(unit)
        unresolved = {found.name for path in self._paths for found in graph.edges(path).unresolved}
        self.uses_qt = any(_QT_HEADER.match(name) or form_base(name) for name in unresolved)
        self._polluting = frozenset(filter(_POLLUTING_HEADER.match, unresolved))

    def why_alone(self) -> Reason:
        """What keeps it out of every batch, if anything."""
        return self._why_unlike_others() or self._why_it_changes_others()

    def kind(self) -> tuple[object, ...]:
        """Only sources of one kind share a batch."""
        usings = {using for file in self.files.values() for using in file.scope.usings}
        identity = self._planning.files.identity
        special = {identity(path) for path in self._paths if self._changes_what_follows(path)}
        config = self._planning.target.units[self.unit].config
        return config, self.uses_qt, self._polluting, frozenset(usings), frozenset(special)

    def runs_at_start(self) -> bool:
        return any(file.scope.runs_at_start for file in self.files.values())

    def twins_of(self, declared: Declared) -> Iterator[tuple[str, Declared]]:
        """Its own declarations of the same name in the same scope, each with its file."""
        for identity, file in self.files.items():
            for own in file.names.get(declared.name, ()):
                if own.scope == declared.scope:
                    yield identity, own

    def looks_into(self, scope: str) -> bool:
        """Whether an unqualified name of its own could be found in this namespace."""
        for file in self.files.values():
            if any(f"{opened}::".startswith(f"{scope}::") for opened in file.scope.namespaces):
                return True
        # `void N::A::f() {}` looks into N too, without opening it.
        return scope.rpartition("::")[2] in self.words

    def _why_unlike_others(self) -> Reason:
        planning = self._planning
        target = planning.target
        needs = planning.builder.unit(self.unit)
        if target.trees.matches(self.path, target.settings[UNITY_SKIP]):
            return ("unity_skip",)
        if not self.path.endswith(PLAIN_SOURCE_SUFFIXES) or '"' in self.path:
            return "not_plain", self.path
        if planning.files.generated(self.path) or target.skips(self.path):
            return ("unread",)
        if target.units[self.unit].is_shared:
            return ("linked_twice",)
        if needs.includes or needs.defines or users_precompiled_header(planning, self.unit):
            return ("own_flags",)
        for path in self._paths:
            if what := planning.files.facts(path).needs_main_file:
                return "main_file", path, what
            file = self.files[planning.files.identity(path)]
            if file.has_computed_include:
                return "computed_include", path
        return ()

    def _why_it_changes_others(self) -> Reason:
        planning = self._planning
        for path, file in zip(planning.reach.parts[self.unit], self._own):
            if not file.scope.is_balanced:
                return "unbalanced", path
            if file.undefined:
                return "undefines", path, file.undefined
            if pragma := file.pragma or planning.files.facts(path).lasting_pragma:
                return "pragma", path, pragma
            if macro := self._configuring_macro(path, file):
                return "configures", path, macro
        return ()

    def _configuring_macro(self, path: str, file: FileFacts) -> str:
        """A macro of this file that one of its headers may read. A batch may have read that one."""
        graph = self._planning.graph_of(self.unit)
        includes = self._planning.files.facts(path).includes
        is_source = file in self._own
        for macro, line in file.macros.items():
            later = [found for found in includes if found.line > line and not moc_base(found.name)]
            if macro in file.guards and self._planning.files.facts(path).guarded:
                continue
            if LIKELY_READ.match(macro) and (is_source or later):
                return macro
            resolved = [graph.resolve(path, include) for include in later]
            headers = graph.reach(filter(None, resolved))
            names = [include.name for include, found in zip(later, resolved) if not found]
            if any(map(is_foreign, names)) or (is_source and foreign_includes(graph, headers)):
                return macro
            identities = map(self._planning.files.identity, headers)
            if is_source and any(macro in self.files[identity].words for identity in identities):
                return macro
        return ""

    def _changes_what_follows(self, path: str) -> bool:
        """Whether a header leaves something behind that would change a source that lacks it."""
        file = self.files[self._planning.files.identity(path)]
        if file.undefined or not file.scope.is_balanced:
            return True
        if self._planning.files.facts(path).lasting_pragma:
            return True
        return any(map(LIKELY_READ.match, file.macros.keys() - file.guards)) or bool(
            file.macros and self._configuring_macro(path, file)
        )


def conflict(first: Source, second: Source) -> Reason:
    """Why two sources of one kind must stay apart, if they must."""
    for identity in first.files.keys() & second.files.keys():
        if name := _local_state(first.files[identity], (first, second)):
            return "shared_state", second.path, name
    name = _name_seen(first, second) or _name_seen(second, first)
    return ("name", second.path, name) if name else ()


def _local_state(header: FileFacts, sources: Iterable[Source]) -> str:
    """A variable of a header of both, of which each source has its own copy."""
    for name in sorted(header.scope.local_pointers):
        files = [file for source in sources for file in source.files.values()]
        if any(file.assignments[name] > (file is header) for file in files):
            return name
    return min(header.scope.local_state, default="")


def _name_seen(giver: Source, taker: Source) -> str:
    """A name that only `giver` has, and that could change the meaning of `taker`."""
    for identity, file in giver.files.items():
        if identity in taker.files:
            continue
        if macros := file.macros.keys() & taker.words:
            return min(macros)
        for name, declarations in file.names.items():
            if name not in taker.words and not _FOUND_BY_TYPE.match(name):
                continue
            if any(_matters(declared, giver, taker) for declared in declarations):
                return name
    return ""


def _matters(declared: Declared, giver: Source, taker: Source) -> bool:
    twins = [
        twin
        for identity, twin in taker.twins_of(declared)
        # The giver already lives with what a header of both declares.
        if identity not in giver.files or twin.signature == declared.signature
    ]
    if declared.name == "Q_DECLARE_METATYPE":
        return any(twin.signature == declared.signature for twin in twins)
    if declared.kind != "function" and twins:
        return not all(_is_same_thing(declared, twin) for twin in twins)
    if any(_is_same_thing(declared, twin) for twin in twins):
        return False
    if _FOUND_BY_TYPE.match(declared.name):
        return _has_operands(declared, giver, taker)
    if not _is_mentioned(declared, giver, taker):
        return False
    # A function adds an overload. Any other name can only hide one of an outer namespace.
    return declared.kind == "function" or (
        bool(declared.scope) and taker.looks_into(declared.scope)
    )


def _is_same_thing(first: Declared, second: Declared) -> bool:
    if first.is_local or second.is_local or (first.is_definition and second.is_definition):
        return False
    return first.kind == second.kind and first.signature == second.signature


def _is_mentioned(declared: Declared, giver: Source, taker: Source) -> bool:
    """Whether code of the taker's that may come after the giver has the name."""
    for identity, file in taker.files.items():
        if identity not in giver.files or identity in taker.with_moc:
            if declared.name in file.unqualified_words:
                return True
            if declared.scope and declared.name in file.qualified_words:
                return True
    return False


def _has_operands(declared: Declared, giver: Source, taker: Source) -> bool:
    """Whether the taker has values of all the types that such a function takes."""
    types = set(re.findall(r"\w+", declared.signature)) - {"const"}
    for identity, file in giver.files.items():
        if identity not in taker.files:
            own_types = (found for name in types for found in file.names.get(name, ()))
            if any(found.is_definition for found in own_types):
                return False
    return types <= taker.words
