"""What file names mean, and the names of what we generate."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Iterable, Iterator
from typing import Any

from .diagnostics import shown

# CMake's lookup order.
HEADER_SUFFIXES = (".h", ".hh", ".h++", ".hm", ".hpp", ".hxx", ".in", ".txx")
LISTED_HEADER_SUFFIXES = (*HEADER_SUFFIXES, ".inl", ".ipp", ".tcc", ".tpp")
PLAIN_SOURCE_SUFFIXES = (".cpp", ".cc", ".cxx", ".c++", ".C", ".CPP", ".CC", ".CXX", ".C++")
_MODULE_SUFFIXES = (".mpp", ".ixx", ".cppm", ".ccm", ".cxxm", ".c++m")
SOURCE_SUFFIXES = (*PLAIN_SOURCE_SUFFIXES, ".mm", ".M", ".cu", *_MODULE_SUFFIXES)
FOLDER_SUFFIX = "_autogen"
SHARED_FOLDER = "moc_predefs" + FOLDER_SUFFIX  # for the files that targets with equal flags share

# Where the file system ignores case, "MOC_a.cpp" opens the same file as "moc_a.cpp".
_CASE = re.IGNORECASE if os.name == "nt" else 0
_MOC_OUTPUT = re.compile(r"moc_(.+)\.(?:cpp|cc|cxx)|(.+)\.moc", _CASE | re.DOTALL)
FORM_OUTPUT = re.compile(r"ui_(.+)\.h", _CASE | re.DOTALL)


def flatten(value: Any) -> Iterator[Any]:
    """The items of nested lists, or the value itself if it is no list."""
    if isinstance(value, Iterable) and not isinstance(value, (str, bytes, dict)):
        for item in value:
            yield from flatten(item)
    else:
        yield value


def suffix_of(name: str) -> str:
    """`.h` for `dir/A.H`."""
    return os.path.splitext(name)[1].lower()


def is_source(name: str) -> bool:
    """Whether a file of this name is compiled as C++."""
    return name.endswith(SOURCE_SUFFIXES)


def is_header(name: str) -> bool:
    return name.endswith(HEADER_SUFFIXES)


def stem(path: str) -> str:
    """`a.b` for `dir/a.b.h`."""
    return os.path.splitext(os.path.basename(path))[0]


def moc_base(include: str) -> str | None:
    """`b` for an include of `[dir/]moc_b.cpp`, `[dir/]b.moc`, or scons-contrib's `moc_b.cc`."""
    match = _MOC_OUTPUT.fullmatch(os.path.basename(include))
    return (match[1] or match[2]) if match else None


def form_base(include: str) -> str | None:
    """`b` for an include of `[dir/]ui_b.h`."""
    match = FORM_OUTPUT.fullmatch(os.path.basename(include))
    return match[1] if match else None


def identifier(text: str) -> str:
    """`text` as a part of a C++ name, the way that rcc spells it."""
    return re.sub(r"[^A-Za-z0-9]", "_", text)


def plain_name(name: str) -> str:
    """`name` in characters that any compiler takes in an #include, under any code page."""
    return re.sub(r"[^A-Za-z0-9.+-]", "_", name)


def digest(text: str, length: int = 8) -> str:
    return hashlib.sha256(text.encode("utf-8", "surrogateescape")).hexdigest()[:length]


def portable(path: str, top: str) -> str:
    """`path` in a form that two checkouts share."""
    return shown(path, top).replace(os.sep, "/")


def relative(path: str, start: str) -> str:
    """The way from `start` to `path`. Between two drives of Windows, the path stays absolute."""
    try:
        return os.path.relpath(path, start)
    except ValueError:
        return path


def is_under(path: str, folder: str) -> bool:
    """Whether `path` is `folder` or lies within it."""
    return (path + os.sep).startswith(folder.rstrip(os.sep) + os.sep)


def path_argument(path: str, cwd: str) -> str:
    """A path as a program's argument: short inside `cwd`, and never taken for an option."""
    text = shown(path, cwd)
    return os.path.join(".", text) if text.startswith(("-", "@", " ")) else text
