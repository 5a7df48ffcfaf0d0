"""Finds the macros that a source may leave behind, and that would change output folded into it."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ...base.files import decode
from ...model.compiler_flags import macro_name
from ...model.plan import Fold
from ...planning.planning import Planning
from ...scan.include_graph import IncludeGraph
from ...scan.source_text import Text, identifiers

# Qt's own headers use these too, and moc output includes some that the source may not have.
_X11_MACROS = frozenset(
    "Above Always Below Bool Complex Convex CursorShape Expose False FocusIn FocusOut FontChange "
    "GrayScale KeyPress KeyRelease None Status Success True Unsorted".split()
)
_X11_HEADER = re.compile(r"X11/|GL/glx|EGL/")
_RENAMING_HEADER = re.compile(r"sys/sysmacros\.h|.*curses\.h|term\.h|libintl\.h")
# Qt's headers and the standard ones define no macro that a class would use as a name.
_HARMLESS_HEADER = re.compile(
    r"(?!.*qt_windows)(Qt\w*/.*|Q\w+|q\w+\.h|[a-z_]+|std\w+\.h"
    r"|(assert|ctype|inttypes|limits|string|time)\.h|.*(ui|moc)_.*|.*\.moc)"
)
_NEVER_UNDONE = re.compile(
    r"_[A-Z_].*|Q[A-Z_t].*|q[A-Zt_].*|NULL|offsetof|assert|defined|bool|true|false"
    r"|(and|or|xor|not)(_eq)?|bit(and|or)|compl|signals|slots|emit|foreach|forever"
)
_KEYWORDS = frozenset(
    "auto break case char class const default define double else endif enum float if include int "
    "long namespace nullptr return short signed sizeof static struct switch unsigned using "
    "void".split()
)
_MEMBER = re.compile(rb"\b([A-Za-z_]\w*)\s*(?:\(|[,}=])")


def foreign_includes(graph: IncludeGraph, paths: Iterable[str]) -> set[str]:
    """The headers that these files include from neither the project, Qt nor the standard."""
    names = {include.name for path in paths for include in graph.edges(path).unresolved}
    return set(filter(is_foreign, names))


def is_foreign(name: str) -> bool:
    return not _HARMLESS_HEADER.fullmatch(name)


class LeakedMacros:
    def __init__(self, planning: Planning) -> None:
        self._planning = planning
        self._files = planning.files
        self._like_names: dict[str, set[str]] = {}

    def protect(self, fold: Fold, unit: int) -> Fold:
        """Adds the names that would be no macros if the header's output were compiled alone."""
        graph = self._planning.graph_of(unit)
        own = graph.reach([fold.input, *graph.moc_only(fold.input), *graph.forced])
        added = [path for path in self._planning.reach.units[unit].files if path not in own]
        defining = [path for path in added if self._files.facts(path).defines]
        own_foreign = foreign_includes(graph, own)
        adds_foreign = bool(foreign_includes(graph, added) - own_foreign)
        if not defining and not adds_foreign:
            return fold
        code = Text(self._files.read(fold.input)).code
        words = identifiers(code)
        leaked: set[str] = set()
        for path in defining:
            leaked |= self._files.facts(path).defines & words
            leaked |= self._macros_like_names(path)
        suspects: set[str] = set()
        if adds_foreign:
            suspects = _suspects(code, words, own_foreign)
            if not any(map(_X11_HEADER.match, own_foreign)):
                leaked |= _X11_MACROS
        return fold._replace(
            undefine=self._undoable(leaked, own, unit),
            suspects=self._undoable(suspects - leaked - _KEYWORDS, own, unit),
        )

    def _undoable(self, names: set[str], own: Iterable[str], unit: int) -> tuple[str, ...]:
        """Leaves out the macros that the output would have if it were compiled alone."""
        flags = self._planning.target.config_of(unit).flags
        names = names.difference(map(macro_name, flags.macros))
        for path in own:
            names = names - self._files.facts(path).defines
        return tuple(sorted(name for name in names if not _NEVER_UNDONE.fullmatch(name)))

    def _macros_like_names(self, path: str) -> set[str]:
        """The output has names of its own such as `Bool`, and its headers such as `max`."""
        if path not in self._like_names:
            defines = self._files.facts(path).defines
            self._like_names[path] = {name for name in defines if not name.isupper()}
        return self._like_names[path]


def _suspects(code: bytes, words: set[str], own_foreign: set[str]) -> set[str]:
    """The header's names that a foreign header of the source, which we do not read, may define."""
    if not own_foreign:
        return words
    if any(map(_RENAMING_HEADER.fullmatch, own_foreign)):
        return set()
    # The class may need the macros of its own foreign headers for its types.
    return set(map(decode, _MEMBER.findall(code)))
