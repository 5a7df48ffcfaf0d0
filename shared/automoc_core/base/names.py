"""What file names mean, and the names of what we generate."""

from __future__ import annotations

import hashlib
import os
import re
from typing import Any

from ..model.settings import flatten
from .diagnostics import error, shown

# CMake's lookup order.
HEADER_SUFFIXES = (".h", ".hh", ".h++", ".hm", ".hpp", ".hxx", ".in", ".txx")
PLAIN_SOURCE_SUFFIXES = (".cpp", ".cc", ".cxx", ".c++", ".C", ".CPP", ".CC", ".CXX", ".C++")
SOURCE_SUFFIXES = (*PLAIN_SOURCE_SUFFIXES, ".mm", ".M", ".cu", ".mpp", ".ixx", ".cppm", ".ccm", ".cxxm", ".c++m")
FOLDER_SUFFIX = "_autogen"
PREDEFS_FOLDER = "moc_predefs" + FOLDER_SUFFIX

_LISTED = {
    **dict.fromkeys((*HEADER_SUFFIXES, ".inl", ".ipp", ".tcc", ".tpp"), "header"),
    ".ui": "form",
    ".qrc": "resource",
    ".ts": "translation",
}
LISTED_SUFFIXES = tuple(_LISTED)


def listed_kind(name: str) -> str | None:
    """'header', 'form', 'resource' or 'translation' for a file that stands in a source list only for our sake."""
    return _LISTED.get(name[name.rfind(".") :].lower())


def stem(path: str) -> str:
    return os.path.splitext(os.path.basename(path))[0]


def moc_base(include: str) -> str | None:
    """`b` for an include of `[dir/]moc_b.cpp` or `[dir/]b.moc`."""
    name = include.rpartition("/")[2]
    if name.endswith(".moc"):
        return name[:-4] or None
    if name.startswith("moc_") and name.endswith(".cpp"):
        return name[4:-4] or None
    return None


def form_base(include: str) -> str | None:
    """`b` for an include of `[dir/]ui_b.h`."""
    name = include.rpartition("/")[2]
    return name[3:-2] or None if name.startswith("ui_") and name.endswith(".h") else None


def module_names(value: Any) -> list[str]:
    """'Widgets', 'QtWidgets' and 'Qt5Widgets' are the same module."""
    items = list(flatten(value))
    if not all(isinstance(item, str) for item in items):
        raise error(f"Qt modules must be names, such as ['Core', 'Widgets'], not {value!r}")
    return [re.sub(r"^Qt[456]?(?:::)?(?=[A-Z3])", "", name) for item in items for name in item.split()]


def digest(text: str, length: int = 8) -> str:
    return hashlib.sha256(text.encode("utf-8", "surrogateescape")).hexdigest()[:length]


def portable(path: str, top: str) -> str:
    """`path` in a form that two checkouts share."""
    return shown(path, top).replace(os.sep, "/")


def include_folder(folder: str) -> str:
    """The part of a target's folder that joins the include path."""
    return os.path.join(folder, "include")


def target_folder(name: str, beside: str, build_dir: str, top: str) -> str:
    """Where a target's generated files go. `build_dir` is AUTOGEN_BUILD_DIR, which targets of any folder may share."""
    if build_dir:
        return os.path.join(build_dir, f"{name}_{digest(portable(beside, top))}{FOLDER_SUFFIX}")
    return os.path.join(beside, name + FOLDER_SUFFIX)


def guard_macro(path: str, top: str) -> str:
    """The macro that keeps the moc output of `path` from being compiled twice in one source."""
    return "AUTOMOC_OUTPUT_" + digest(portable(path, top), 12).upper()
