"""What Qt's own builds add to a compile, as far as that depends on the user's flags."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import TypeVar

from ..base.names import is_under
from ..model.compiler_flags import Flags

T = TypeVar("T")
# The folders that a compiler and a loader search by themselves.
STANDARD_FOLDERS = re.compile(r"/usr/include|(/usr)?/lib(32|64)?(/[\w.]+-linux-\w+)?")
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


def build_flags(major: int, flags: Flags) -> list[str]:
    """`flags` are the user's for one compile. A choice of theirs is never overridden."""
    words = [*flags.rest, *flags.macros]
    added = []
    is_release = flags.defines("NDEBUG")
    if flags.family == "msvc":
        for flag, users_own in _MSVC.items():
            if not any(re.match(users_own, word) for word in words):
                added.append(flag)
        if major == 6:
            added += ["/Zc:__cplusplus", "/permissive-"]
        # A release Qt refuses to load a plugin that is not marked as a release build.
        is_release = not uses_debug_runtime(flags.rest)
    if is_release and not any(map(_CHOOSES_DEBUG.match, words)):
        added.append("-DQT_NO_DEBUG")
    return added


def defines_for_tests(defines: Sequence[str], flags: Flags, folder: str) -> list[str]:
    """With the module Test, QFINDTESTDATA needs the `folder` in which the compiler runs."""
    if "QT_TESTLIB_LIB" not in defines or flags.defines("QT_TESTCASE_BUILDDIR"):
        return []
    # In octal, no character of the path means anything to C++, a shell or a response file.
    path = folder.replace(os.sep, "/")
    text = re.sub(r"[^\w/:.+\-\x80-\U0010ffff]", lambda found: f"\\{ord(found[0]):03o}", path)
    return [f'QT_TESTCASE_BUILDDIR="{text}"']


def uses_debug_runtime(words: Sequence[str]) -> bool:
    runtimes = [word for word in words if re.fullmatch(r"[/-]M[DT]d?", word)]
    return bool(runtimes) and runtimes[-1].endswith("d")


def with_debug_suffix(library: str, suffix: str = "d") -> str:
    """MSVC's debug runtime needs Qt's debug libraries, such as Qt6Cored.lib."""
    if not os.path.basename(library).startswith(("Qt5", "Qt6", "qtmain")):
        return library
    stem = library.removesuffix(".lib")
    return stem + suffix + library.removeprefix(stem)


def joined_libraries(earlier: Sequence[T], later: Sequence[T]) -> list[T]:
    """A static library must come before those that it needs, so the later mention stays.

    Within one list, a library may be there twice, since two may need each other.
    """
    return [*(library for library in earlier if library not in later), *later]


def run_path(folder: str, sysroot: str) -> list[str]:
    """Where the running program finds the libraries of `folder`. Nothing for a standard place."""
    if sysroot and is_under(folder, sysroot):
        folder = folder.removeprefix(sysroot.rstrip("/"))
    return [] if STANDARD_FOLDERS.fullmatch(folder) else [folder]
