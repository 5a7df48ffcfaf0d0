"""The file that is compiled in place of a source that has moc output folded in: the source first, the output last."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import cache

from ...base import outputs
from ...base.names import SOURCE_SUFFIXES
from ...base.outputs import MARK, include_name
from ...base.process import run
from ...model.compiler_flags import Flags
from ...model.plan import Compile
from ...scan.include_graph import IncludeGraph
from ...scan.tracked_files import View
from .leaked_macros import LeftBehind, left_behind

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
        lines = f"#include {include_name(fold.output, wrapper)}\n"
        if not fold.input.endswith(SOURCE_SUFFIXES):
            lines = _without(left_behind(fold, reached, view, graph, flags), lines, fold != compile_.folds[-1])
        text += f"#if {fold.condition}\n{lines}#endif\n" if fold.condition else lines
    try:
        outputs.write(wrapper, MARK + os.fsencode(text))
    except OSError as reason:
        raise outputs.unwritable(reason, wrapper) from None
    return back


def _without(macros: LeftBehind, lines: str, restore: bool) -> str:
    """With `restore`, the macros come back for the next output, whose header may need them."""

    def each(template: str, names: Iterable[str]) -> str:
        return "".join(template.format(name) + "\n" for name in sorted(names))

    saved = macros.anywhere | macros.except_on_windows if restore else ()
    text = each('#pragma push_macro("{}")', saved) + each("#undef {}", macros.anywhere)
    if macros.except_on_windows:
        text += f"#ifndef _WIN32\n{each('#undef {}', macros.except_on_windows)}#endif\n"
    return text + lines + each('#pragma pop_macro("{}")', saved)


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
