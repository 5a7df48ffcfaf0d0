"""Finds the macros that a source may leave behind, and that would change the moc output folded into it."""

from __future__ import annotations

import re

from ...model.compiler_flags import macro_name
from ...model.plan import Fold
from ...scan.declarations import decode
from ...scan.reachability import Reachability
from ...scan.source_text import Text

# Qt's own headers use these too, and moc output includes some that the source may not have.
_X11_MACROS = frozenset(
    "Above Always Below Bool Complex Convex CursorShape Expose False FocusIn FocusOut FontChange GrayScale "
    "KeyPress KeyRelease None Status Success True Unsorted".split()
)
_X11_HEADER = re.compile(r"X11/|GL/glx|EGL/")
_RENAMING_HEADER = re.compile(r"sys/sysmacros\.h|.*curses\.h|term\.h|libintl\.h")
# Qt's headers and the standard ones define no macro that a class would use as a name.
_HARMLESS_HEADER = re.compile(
    r"(?!.*qt_windows)(Qt\w*/.*|Q\w+|q\w+\.h|[a-z_]+|std\w+\.h|(assert|ctype|inttypes|limits|string|time)\.h"
    r"|.*(ui|moc)_.*|.*\.moc)"
)
_NEVER_UNDONE = re.compile(
    r"_[A-Z_].*|Q[A-Z_t].*|q[A-Zt_].*|NULL|offsetof|assert|defined|bool|true|false|(and|or|xor|not)(_eq)?|bit(and|or)|compl"
    r"|signals|slots|emit|foreach|forever"
)
_KEYWORDS = frozenset(
    "auto break case char class const default define double else endif enum float if include int long namespace "
    "nullptr return short signed sizeof static struct switch unsigned using void".split()
)
_IDENTIFIER = re.compile(rb"\b[A-Za-z_]\w*")
_MEMBER = re.compile(rb"\b([A-Za-z_]\w*)\s*(?:\(|[,}=])")


class LeakedMacros:
    def __init__(self, reach: Reachability) -> None:
        self._reach, self._files = reach, reach.files
        self._lower_case: dict[str, set[str]] = {}

    def protect(self, fold: Fold, index: int) -> Fold:
        """The fold of a header's output, with the names that would be no macros if it were compiled alone."""
        files, graph = self._files, self._reach.graph(index)
        own = graph.reach([fold.input, *graph.moc_only(fold.input), *graph.forced])
        added = [path for path in self._reach.units[index].files if path not in own]
        defining = [path for path in added if files.facts(path).defines]
        own_unread, added_unread = (
            {
                each.name
                for path in paths
                for each in graph.edges(path).unresolved
                if not _HARMLESS_HEADER.fullmatch(each.name)
            }
            for paths in (own, added)
        )
        added_unread -= own_unread
        if not defining and not added_unread:
            return fold
        code = Text(files.read(fold.input)).code
        words = identifiers(code)
        # The output also includes standard headers, which use lower-case names such as `new` and `max`.
        leaked = set().union(
            *((files.facts(path).defines & words) | self._lower(path) for path in defining)
        )
        suspects: set[str] = set()
        if added_unread:
            if not any(map(_X11_HEADER.match, own_unread)):
                leaked |= _X11_MACROS
            # A header that we do not read may define any name. If the class has such headers too, it may need
            # their macros for its types, so only the names of its members are suspected.
            if not own_unread:
                suspects = words
            elif not any(map(_RENAMING_HEADER.fullmatch, own_unread)):
                suspects = set(map(decode, _MEMBER.findall(code)))
        flags = self._reach.target.configs[self._reach.target.units[index].config].flags
        from_flags = set(map(macro_name, flags.macros))

        def undone(names: set[str]) -> tuple[str, ...]:
            free = (name for name in names - from_flags if not _NEVER_UNDONE.fullmatch(name))
            return tuple(
                sorted(
                    name
                    for name in free
                    if not any(name in files.facts(path).defines for path in own)
                )
            )

        return fold._replace(
            undefine=undone(leaked), suspects=undone(suspects - leaked - _KEYWORDS)
        )

    def _lower(self, path: str) -> set[str]:
        if path not in self._lower_case:
            self._lower_case[path] = {
                name for name in self._files.facts(path).defines if name.islower()
            }
        return self._lower_case[path]


def identifiers(code: bytes) -> set[str]:
    return set(map(decode, set(_IDENTIFIER.findall(code))))
