"""Reads how a group of a CMake target's sources is compiled."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Sequence

from ...base.files import read_output
from ...base.names import is_under, portable
from ...model.compiler_flags import Flags
from ...qt.api import installed_modules
from ...qt.headers import qt_on_path
from ..project import Product, modules_included, outside_includes
from .configure import Json
from .context import Context

_QT_FOLDER = re.compile(
    r"Qt(\w*)(/\d+\.\d+\.\d+)?(/|$)"
)  # private headers are in a folder named for the version
_PRIVATE = re.compile(r"\b(private|qpa)/|_p\.h$")
_IMPLIED = re.compile(
    r"QT_\w+_LIB|-fPI[CE]|-Winvalid-pch|-fpch-instantiate-templates"
)  # by Qt's modules, or AUTOPCH
_PCH_OPTIONS = re.compile(
    r"(?:-Xclang )?-include(?:-pch)? (?:-Xclang )?(\S*cmake_pch\.h(?:xx)?)(?:\.pch)?"
)


def flags_of(group: Json) -> list[str]:
    """The flags and defines of a group, less those for its precompiled header."""
    line = _PCH_OPTIONS.sub(
        "", " ".join(each["fragment"] for each in group.get("compileCommandFragments", []))
    )
    defines = (f"-D{each['define']}" for each in group.get("defines", []))
    return [
        word
        for word in (*shlex.split(line), *defines)
        if not _IMPLIED.fullmatch(word.removeprefix("-D"))
    ]


def precompiled_headers(group: Json) -> list[str]:
    """Each is a path, or a name in angle brackets."""
    match = _PCH_OPTIONS.search(
        " ".join(each["fragment"] for each in group.get("compileCommandFragments", []))
    )
    text = os.fsdecode(read_output(match[1]) or b"") if match else ""
    return [name.strip('"') for name in re.findall(r'#include (<.*>|".*")', text)]


def read_group(
    context: Context,
    product: Product,
    group: Json,
    sources: Sequence[str],
    place: str,
    may_be_shared: bool,
) -> list[str]:
    """Fills in the product's sources, flags and modules. Returns the include folders that are not Qt's."""
    folders = [os.path.normpath(each["path"]) for each in group.get("includes", [])]
    qt = qt_on_path(Flags(includes=tuple(folders)))
    qt = qt if qt and any(is_under(each, qt.headers) for each in folders) else None
    context.qt = context.qt or qt
    own, offered, private, flags = [], set(), set(), []
    for folder, entry in zip(folders, group.get("includes", [])):
        if qt and (module := _QT_FOLDER.match(portable(folder, qt.headers))):
            offered.add(module[1])
            private |= {f"{module[1]}Private"} if module[2] else set()
        elif not qt or (folder != qt.headers and "mkspecs" not in folder):
            own.append(folder)
            flags += (
                [f"-isystem{folder}"]
                if entry.get("isSystem") and not context.is_built(folder)
                else []
            )
    flags += (f"-F{each['path']}" for each in group.get("frameworks", []))
    flags += [f"--sysroot={group['sysroot']['path']}"] if "sysroot" in group else []
    for word in flags_of(group):
        if "`" in word:
            context.todo("backquote", place, word)
        elif word.startswith("-D") and len(word) > 2:
            product.defines.append(context.text(word[2:]))
        else:
            flags.append(word)
    flags = context.texts(
        [*flags, "-fPIC"] if may_be_shared and not qt else flags
    )  # Qt's modules give that flag
    product.cxxflags, product.cflags = (flags, []) if group["language"] == "CXX" else ([], flags)
    product.sources = [*map(context.relative, sources)]
    if qt:
        # An old project has the folders of all modules on its include path, so those alone say little.
        defined = {each["define"] for each in group.get("defines", [])} | {"QT_CORE_LIB"}
        named = {
            it
            for it in installed_modules(qt.headers)
            if f"QT_{it.upper().replace('TEST', 'TESTLIB')}_LIB" in defined
        }
        included = set(modules_included(context.files, sources, own, qt))
        # Qt's macros add private modules that only their own generated code uses.
        private = (
            private
            if any(map(_PRIVATE.search, outside_includes(context.files, sources, own, qt)))
            else set()
        )
        product.modules = sorted(named | private | (included & offered if offered else included))
    return own
