"""What file names mean, and the names of what we generate."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable, Iterator
from typing import Any

from .diagnostics import shown

# CMake's lookup order.
HEADER_SUFFIXES = (".h", ".hh", ".h++", ".hm", ".hpp", ".hxx", ".in", ".txx")
PLAIN_SOURCE_SUFFIXES = (".cpp", ".cc", ".cxx", ".c++", ".C", ".CPP", ".CC", ".CXX", ".C++")
SOURCE_SUFFIXES = (
    *PLAIN_SOURCE_SUFFIXES,
    ".mm",
    ".M",
    ".cu",
    ".mpp",
    ".ixx",
    ".cppm",
    ".ccm",
    ".cxxm",
    ".c++m",
)
LISTED_HEADER_SUFFIXES = (*HEADER_SUFFIXES, ".inl", ".ipp", ".tcc", ".tpp")
FOLDER_SUFFIX = "_autogen"
SHARED_FOLDER = "moc_predefs" + FOLDER_SUFFIX  # for the files that targets with equal flags share


def flatten(value: Any) -> Iterator[Any]:
    if isinstance(value, Iterable) and not isinstance(value, (str, bytes, dict)):
        for item in value:
            yield from flatten(item)
    else:
        yield value


def suffix_of(name: str) -> str:
    return os.path.splitext(name)[1].lower()


def stem(path: str) -> str:
    return os.path.splitext(os.path.basename(path))[0]


def moc_base(include: str) -> str | None:
    """`b` for an include of `[dir/]moc_b.cpp`, `[dir/]b.moc`, or scons-contrib's `moc_b.cc`."""
    name = include.rpartition("/")[2]
    if name.endswith(".moc"):
        return name[:-4] or None
    if name.startswith("moc_") and name.endswith((".cpp", ".cc")):
        return stem(name)[4:] or None
    return None


def form_base(include: str) -> str | None:
    """`b` for an include of `[dir/]ui_b.h`."""
    name = include.rpartition("/")[2]
    return name[3:-2] or None if name.startswith("ui_") and name.endswith(".h") else None


def identifier(text: str) -> str:
    """`text` as a C++ name, the way that rcc spells it."""
    return "".join(each if each.isascii() and each.isalnum() else "_" for each in text)


def digest(text: str, length: int = 8) -> str:
    return hashlib.sha256(text.encode("utf-8", "surrogateescape")).hexdigest()[:length]


def portable(path: str, top: str) -> str:
    """`path` in a form that two checkouts share."""
    return shown(path, top).replace(os.sep, "/")


def relative(path: str, start: str) -> str:
    """Windows has no relative path between two drives, so there the path stays absolute."""
    try:
        return os.path.relpath(path, start)
    except ValueError:
        return path


def is_under(path: str, folder: str) -> bool:
    return (path + os.sep).startswith(folder.rstrip(os.sep) + os.sep)


def include_folder(folder: str) -> str:
    """The part of a target's folder that joins the include path."""
    return os.path.join(folder, "include")


def target_folder(name: str, beside: str, build_dir: str, top: str) -> str:
    """Where a target's generated files go. `build_dir` is AUTOGEN_BUILD_DIR, which targets of any folder may share."""
    if build_dir:
        return os.path.join(build_dir, f"{name}_{digest(portable(beside, top))}{FOLDER_SUFFIX}")
    return os.path.join(beside, name + FOLDER_SUFFIX)
