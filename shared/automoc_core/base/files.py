"""How the core reaches files: the two interfaces that a host implements, and plain reading."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Collection, Iterable, Mapping
from typing import Protocol

from . import limits
from .diagnostics import AutomocError, error

UTF8_MARK = b"\xef\xbb\xbf"
UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")
_PROGRAM_SUFFIXES = ("", ".exe", ".bat", ".cmd") if os.name == "nt" else ("",)


class Pending(Exception):  # noqa: N818 - a state, not an error
    """The build has yet to make these files. The host makes them and asks again."""

    def __init__(self, paths: Iterable[str]) -> None:
        super().__init__()
        self.paths = sorted(set(paths))


class Files(Protocol):
    """The files of a build, under the absolute paths that the compiler sees."""

    def listing(self, folder: str) -> Mapping[str, bool]:
        """Each name that is or will be in `folder`, and whether the build makes it.

        The name of a subfolder ends in a slash.
        """

    def stamp(self, path: str) -> object:
        """A value that changes with the file's content. Raises Pending until the file is made."""

    def readable(self, path: str) -> str:
        """Where the content of `path` is now."""

    def is_made_from(self, path: str, outputs: Collection[str]) -> bool:
        """Whether the build needs one of `outputs` in order to make `path`."""

    def belongs_to_host(self, path: str) -> bool:
        """Whether this is an object, a linked file, a build folder or a record of the host's."""

    def is_leftover(self, path: str) -> bool:
        """Whether a job of ours made this file in an earlier build, and nothing makes it now."""


class Store(Protocol):
    """A corner of the host's own database."""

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

    def is_made_from(self, _path: str, _outputs: Collection[str]) -> bool:
        return False

    def belongs_to_host(self, _path: str) -> bool:
        return False

    def is_leftover(self, _path: str) -> bool:
        return False


class MemoryStore(dict[str, bytes]):
    """A store that lasts for one run."""

    def put(self, key: str, value: bytes) -> None:
        self[key] = value


def list_folder(folder: str) -> dict[str, bool]:
    """The regular files and subfolders, as `Files.listing` has them, and no pipe or broken link."""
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
    """A file's size and time, or None if it is missing."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def read_file(path: str) -> bytes:
    """Reads a user's file.

    A missing one reads as empty: a dry run makes no file, and the host reports one that it needs.
    """
    try:
        with open(path, "rb", buffering=0) as file:
            if os.fstat(file.fileno()).st_size > limits.FILE_BYTES:
                megabytes = limits.FILE_BYTES >> 20
                raise error(
                    f"this file is larger than {megabytes} MB, the most that automoc reads\n"
                    "Split it, or add it to AUTOGEN_SKIP.",
                    path,
                )
            return file.read()
    except FileNotFoundError:
        return b""
    except OSError as reason:
        raise unreadable(reason).at(path, 1) from None


def read_all(paths: Iterable[str]) -> dict[str, bytes]:
    """Reads the files that can be read, since an explanation must not fail over a skipped file."""
    contents = {}
    for path in paths:
        try:
            contents[path] = read_file(path)
        except AutomocError:
            continue
    return contents


def decode(name: bytes) -> str:
    """Text from a user's file. Bytes that are no UTF-8 survive, so a file's name stays usable."""
    return name.decode("utf-8", "surrogateescape")


def as_utf8(data: bytes) -> bytes:
    """Drops a byte-order mark. Tools on Windows also write UTF-16, which always has one."""
    if data.startswith(UTF16_MARKS):
        return data.decode("utf-16", "replace").encode()
    return data.removeprefix(UTF8_MARK)


def read_output(path: str) -> bytes | None:
    """Reads a generated file, which has no size limit. None if it is missing."""
    try:
        with open(path, "rb") as file:
            return file.read()
    except FileNotFoundError:
        return None


def content_digest(path: str) -> str:
    """A short hash of a file's content, or its path if it cannot be read."""
    try:
        with open(path, "rb") as file:
            return hashlib.sha256(file.read()).hexdigest()[:16]
    except OSError:  # a program may be runnable but not readable
        return path


def which(name: str, environ: Mapping[str, str]) -> str | None:
    """Finds a program on PATH.

    Unlike shutil.which, this never looks in the current folder, and costs an idle build no import.
    """
    if os.path.dirname(name):
        spellings = (name + suffix for suffix in _PROGRAM_SUFFIXES)
        return next(filter(os.path.isfile, spellings), None)
    for folder in environ.get("PATH", os.defpath).split(os.pathsep):
        for suffix in _PROGRAM_SUFFIXES:
            path = os.path.join(folder, name + suffix)
            if os.path.isfile(path) and os.access(path, os.X_OK):
                return os.path.abspath(path)
    return None


def unreadable(reason: OSError) -> AutomocError:
    return error(
        f"cannot read this file: {reason.strerror}\nMake it readable, or add it to AUTOGEN_SKIP.",
        reason.filename or "",
    )
