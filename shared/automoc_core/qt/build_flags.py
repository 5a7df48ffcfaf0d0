"""What Qt's own builds add to a compile, as far as that depends on the user's flags."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..model.compiler_flags import Flags

_STANDARD = re.compile(r"--?std[=:]|/std:|-ansi")
_CHOOSES_DEBUG = re.compile(r"[-/][DU](QT_NO_DEBUG|QT_DEBUG)\b(?!_)")
# Each of MSVC's flags, and the user's own that make it needless.
_MSVC = {
    "/MD": r"[/-]M[DT]d?$",
    "/EHsc": r"[/-]EH",
    "/utf-8": r"[/-](utf-8|source-charset|execution-charset)",
}


def standard_flags(major: int, flags: Flags) -> list[str]:
    """C++17, unless the user's flags choose a standard. Qt 4's headers predate it."""
    if major == 4 or any(map(_STANDARD.match, (*flags.compiler, *flags.rest))):
        return []
    return ["/std:c++17" if flags.family == "msvc" else "-std=gnu++17"]


def build_flags(version: str, flags: Flags) -> list[str]:
    """`flags` are the user's for one compile. A choice of theirs is never overridden."""
    words, added = [*flags.rest, *flags.macros], []
    if flags.family == "msvc":
        added += [
            flag for flag, own in _MSVC.items() if not any(re.match(own, word) for word in words)
        ]
        added += ["/Zc:__cplusplus", "/permissive-"] if version.startswith("6.") else []
    # Under MSVC, a release Qt refuses to load a plugin that is not marked as a release build.
    is_release = (
        not library_suffix(flags.rest) if flags.family == "msvc" else flags.defines("NDEBUG")
    )
    if is_release and not any(map(_CHOOSES_DEBUG.match, words)):
        added.append("-DQT_NO_DEBUG")
    return added


def is_qt_library(name: str) -> bool:
    return name.startswith(("Qt5", "Qt6", "qtmain"))


def library_suffix(words: Sequence[str]) -> str:
    """MSVC's debug runtime needs Qt's debug libraries, such as Qt6Cored.lib."""
    runtimes = [word for word in words if re.fullmatch(r"[/-]M[DT]d?", word)]
    return "d" if runtimes and runtimes[-1].endswith("d") else ""
