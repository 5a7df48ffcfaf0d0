"""Finds the macros that a source may leave behind, and that would hit the moc output folded into it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from ...base.files import read_file
from ...model.compiler_flags import Flags
from ...model.plan import Fold
from ...scan.declarations import decode
from ...scan.include_graph import IncludeGraph
from ...scan.source_text import Text
from ...scan.tracked_files import View

# Qt's own headers use these too, and moc output includes some that the source may not have.
_X11_MACROS = frozenset(
    "Above Always Below Bool Complex Convex CursorShape Expose False FocusIn FocusOut FontChange GrayScale "
    "KeyPress KeyRelease None Status Success True Unsorted".split()
)
_X11_HEADER = re.compile(r"X11/|GL/glx|EGL/")
_RENAMING_HEADER = re.compile(r"sys/sysmacros\.h|.*curses\.h|term\.h|libintl\.h")
_KNOWN_HEADER = re.compile(
    r"(Qt\w*/.*|Q\w+|q\w+\.h|[a-z_]+|std\w+\.h|(assert|ctype|inttypes|limits|string|time)\.h|.*ui_.*)"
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
_MEMBER = re.compile(rb"(?:->|::)([A-Za-z_]\w*)")


class LeftBehind(NamedTuple):
    anywhere: set[str]
    except_on_windows: set[str]  # where any header may bring in windows.h, which renames members such as GetObject


def left_behind(fold: Fold, reached: Iterable[str], view: View, graph: IncludeGraph, flags: Flags) -> LeftBehind:
    """Names that are no macros when the output is compiled alone, and may be after the files in `reached`."""
    own = graph.reach([fold.input, *graph.moc_only(fold.input), *graph.forced])
    kept = {name for path in own for name in view.facts(path).defines}
    kept.update(re.split(r"[=(]", macro[2:])[0] for macro in flags.macros)
    unread = [each.name for path in own for each in view.facts(path).includes if not graph.resolve(path, each)]
    output = Text(read_file(fold.output)).code
    used = _names(_IDENTIFIER, output)
    # The output also includes standard headers, which use lower-case names such as `new` and `max`.
    names = {name for path in reached for name in view.facts(path).defines if name in used or name.islower()}
    if not any(map(_X11_HEADER.match, unread)):
        names |= _X11_MACROS
    # Headers that we do not read may define any of the class's names. If the class has such headers, it may need them.
    of_class = (used & _names(_IDENTIFIER, Text(read_file(fold.input)).code)) - _KEYWORDS
    members: set[str] = set()
    if all(map(_KNOWN_HEADER.fullmatch, unread)):
        names |= of_class
    elif not any(map(_RENAMING_HEADER.fullmatch, unread)):
        members = (of_class & _names(_MEMBER, output)) - names
    return LeftBehind(
        *({name for name in each - kept if not _NEVER_UNDONE.fullmatch(name)} for each in (names, members))
    )


def _names(pattern: re.Pattern[bytes], code: bytes) -> set[str]:
    return set(map(decode, pattern.findall(code)))
