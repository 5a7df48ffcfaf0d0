"""The file that is compiled in place of a source that has moc output folded in: the source first, the output last."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from functools import cache

from . import outputs
from .blanking import Text
from .declarations import decode
from .files import read_file
from .flags import Flags
from .includes import IncludeGraph
from .names import SOURCE_SUFFIXES
from .outputs import MARK, include_name
from .plan import Compile, Fold
from .process import run
from .view import View

# These two fire only because the source is now an included file.
_BEFORE_SOURCE = """#if defined(__clang__)
#pragma clang diagnostic ignored "-Wheader-hygiene"
#elif defined(__GNUC__) && __GNUC__ >= 6
#pragma GCC diagnostic ignored "-Wsubobject-linkage"
#endif
"""
# moc's local variables may share a name with the source's globals.
_AFTER_SOURCE = """#if defined(__GNUC__)
#pragma GCC diagnostic ignored "-Wshadow"
#endif
"""
# Qt's own headers use these too, and moc output includes some that the source may not have.
_X11_MACROS = frozenset(
    "Above Always Below Bool Complex Convex CursorShape Expose False FocusIn FocusOut FontChange GrayScale "
    "KeyPress KeyRelease None Status Success True Unsorted".split()
)
_X11_HEADER = re.compile(r"X11/|GL/glx|EGL/")
_KNOWN_HEADER = re.compile(
    r"(Qt\w*/.*|Q\w+|q\w+\.h|[a-z_]+|std\w+\.h|(assert|ctype|inttypes|limits|string|time)\.h|.*ui_.*)"
)
_NEVER_UNDONE = re.compile(
    r"_[A-Z_].*|Q[A-Z_t].*|q[A-Zt_].*|NULL|offsetof|assert|defined|bool|true|false|(and|or|xor|not)(_eq)?|bit(and|or)|compl"
)
_KEYWORDS = frozenset(
    "auto break case char class const default define double else endif enum float if include int long namespace "
    "nullptr return short signed sizeof static struct switch unsigned using void".split()
)
_IDENTIFIER = re.compile(rb"\b[A-Za-z_]\w*")


def write_wrapper(
    compile_: Compile, source: str, spelled: str, cwd: str, view: View, graph: IncludeGraph, flags: Flags
) -> str:
    """`spelled` is the source as the command line has it. Returns what the compiler will see in front of that."""
    wrapper = compile_.wrapper
    os.makedirs(os.path.dirname(wrapper), exist_ok=True)
    back = "" if os.path.isabs(spelled) else include_name(os.path.join(cwd, "x"), wrapper)[1:-2]
    name = (back + spelled).replace(os.sep, "/")
    text = f"#include {include_name(compile_.precompiled, wrapper)}\n" if compile_.precompiled else ""
    text += _BEFORE_SOURCE + (f'#include "{name}"\n' if '"' not in name else f"#include <{source}>\n") + _AFTER_SOURCE
    reached = graph.reach([source])
    for fold in compile_.folds:
        text += f"#if {fold.condition}\n" if fold.condition else ""
        if not fold.input.endswith(SOURCE_SUFFIXES):
            text += "".join(f"#undef {macro}\n" for macro in sorted(_left_behind(fold, reached, view, graph, flags)))
        text += f"#include {include_name(fold.output, wrapper)}\n" + ("#endif\n" if fold.condition else "")
    try:
        outputs.write(wrapper, MARK + os.fsencode(text))
    except OSError as reason:
        raise outputs.unwritable(reason, wrapper) from None
    return back


def prefix_map_flags(flags: Flags, prefix: str, environ: Mapping[str, str]) -> list[str]:
    """Takes `prefix` out of __FILE__ and the debug information, ahead of the user's own maps."""
    if flags.family != "gnu" or "=" in prefix or not _has_prefix_map(flags.compiler, environ.get("PATH", os.defpath)):
        return []
    # GCC lets any -ffile-prefix-map beat any -fmacro-prefix-map, so each is given as its two halves.
    maps = [word.partition("-prefix-map=") for word in ("-ffile-prefix-map==", *flags.prefix_maps)]
    return [
        f"{half}{option}{prefix}{pair}"
        for kind, option, pair in maps
        for half in ("-fmacro", "-fdebug")
        if kind in (half, "-ffile")
    ]


@cache
def _has_prefix_map(compiler: tuple[str, ...], path: str) -> bool:
    """GCC has it from 8, Clang from 10."""
    result = run([*compiler, "-ffile-prefix-map=a=b", "-E", "-x", "c++", os.devnull], {**os.environ, "PATH": path})
    return not (result.status and b"-ffile-prefix-map" in result.err)


def _left_behind(fold: Fold, reached: Mapping[str, None], view: View, graph: IncludeGraph, flags: Flags) -> set[str]:
    """Names that the moc output uses, that are no macros when it is compiled alone, and may be here."""
    own = graph.reach([fold.input, *graph.forced])
    kept = {name for path in own for name in view.facts(path).defines}
    kept.update(re.split(r"[=(]", macro[2:])[0] for macro in flags.macros)
    unread = [each.name for path in own for each in view.facts(path).includes if not graph.resolve(path, each)]
    used = _identifiers(fold.output)
    names = used & {name for path in reached for name in view.facts(path).defines}
    if not any(map(_X11_HEADER.match, unread)):
        names |= _X11_MACROS
    # A header that we cannot read, such as windows.h, may rename the class's members with macros of its own.
    if all(map(_KNOWN_HEADER.fullmatch, unread)):
        names |= used & _identifiers(fold.input)
    return {name for name in names - kept if not _NEVER_UNDONE.fullmatch(name)} - _KEYWORDS


def _identifiers(path: str) -> set[str]:
    return set(map(decode, _IDENTIFIER.findall(Text(read_file(path)).code)))
