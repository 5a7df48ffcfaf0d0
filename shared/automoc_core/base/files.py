"""The two interfaces that a host implements, and their plain versions for the command line."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable, Mapping
from typing import Protocol

from . import limits
from .diagnostics import AutomocError, error


class Pending(Exception):  # noqa: N818 - a state, not an error
    """The build has yet to make these files. The host makes them and asks again."""

    def __init__(self, paths: Iterable[str]) -> None:
        super().__init__()
        self.paths = sorted(set(paths))


class Files(Protocol):
    """The files of a build, under the absolute paths that the compiler sees."""

    def listing(self, folder: str) -> Mapping[str, bool]:
        """Each name that is or will be in `folder`, and whether the build makes it. Subfolders end in a slash."""

    def stamp(self, path: str) -> object:
        """A plain value that changes with the file's content. Raises Pending until the file is made."""

    def readable(self, path: str) -> str:
        """Where the content of `path` is now."""


class Store(Protocol):
    """A corner of the host's own database. Anything in it may be lost at any time."""

    def get(self, key: str) -> bytes | None: ...

    def put(self, key: str, value: bytes) -> None: ...


class DiskFiles:
    """Files as they are, with no build around them."""

    def listing(self, folder: str) -> Mapping[str, bool]:
        return list_folder(folder)

    def stamp(self, path: str) -> object:
        return file_stamp(path)

    def readable(self, path: str) -> str:
        return path


class MemoryStore(dict[str, bytes]):
    def put(self, key: str, value: bytes) -> None:
        self[key] = value


def list_folder(folder: str) -> dict[str, bool]:
    """Regular files and subfolders. A pipe or a broken link is neither."""
    names = {}
    try:
        with os.scandir(folder) as entries:
            for entry in entries:
                try:
                    if entry.is_file():
                        names[entry.name] = False
                    elif entry.is_dir():
                        names[entry.name + "/"] = False
                except OSError:  # a loop of links
                    continue
    except (OSError, ValueError):
        pass  # an include folder need not exist
    return names


def file_stamp(path: str) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def read_file(path: str) -> bytes:
    """A missing file reads as empty: a dry run makes none, and the host reports one that it needs."""
    try:
        with open(path, "rb", buffering=0) as file:
            if os.fstat(file.fileno()).st_size > limits.FILE_BYTES:
                raise error(
                    f"this file is larger than {limits.FILE_BYTES >> 20} MB, the most that automoc reads\n"
                    "Split it, or add it to AUTOGEN_SKIP.",
                    path,
                )
            return file.read()
    except FileNotFoundError:
        return b""
    except OSError as reason:
        raise unreadable(reason).at(path, 1) from None


def as_utf8(data: bytes) -> bytes:
    """Drops a byte-order mark. Editors and tools on Windows also write UTF-16, which always has one."""
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16", "replace").encode()
    return data.removeprefix(b"\xef\xbb\xbf")


def read_output(path: str) -> bytes | None:
    """A generated file has no size limit. None if it is missing."""
    try:
        with open(path, "rb") as file:
            return file.read()
    except FileNotFoundError:
        return None


def content_digest(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.sha256(file.read()).hexdigest()[:16]
    except OSError:  # a program may be runnable but not readable
        return path


def which(name: str, environ: Mapping[str, str]) -> str | None:
    """Unlike shutil.which, this never looks in the current folder, and costs an idle build no import."""
    suffixes = ("", ".exe", ".bat", ".cmd") if os.name == "nt" else ("",)
    if os.path.dirname(name):
        return next((name + suffix for suffix in suffixes if os.path.isfile(name + suffix)), None)
    for folder in environ.get("PATH", os.defpath).split(os.pathsep):
        for path in (os.path.join(folder, name + suffix) for suffix in suffixes):
            if os.path.isfile(path) and os.access(path, os.X_OK):
                return os.path.abspath(path)
    return None


def unreadable(reason: OSError) -> AutomocError:
    return error(
        f"cannot read this file: {reason.strerror}\nMake it readable, or add it to AUTOGEN_SKIP.",
        reason.filename or "",
    )
