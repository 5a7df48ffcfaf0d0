"""Temporary files beside an output.

Two builds may run in one tree at once, so each name holds its process and thread. What a killed
build has left is known by a process that is gone.
"""

from __future__ import annotations

import contextlib
import os
import re
import threading
import time
from collections.abc import Iterator

SUFFIX = ".automoc-tmp"
_NAME = re.compile(rf"(?:\.(\d+)-\d+)?{re.escape(SUFFIX)}")
_LONGEST_JOB_SECONDS = 3600
_tidied_folders: set[str] = set()


@contextlib.contextmanager
def scratch(beside: str, suffix: str = "") -> Iterator[str]:
    """A free name for a file or a folder, which is gone afterwards."""
    folder, name = os.path.split(beside)
    os.makedirs(folder, exist_ok=True)
    _remove_abandoned(folder)
    # The cut keeps the name within the file system's limit.
    unique = f"{name[:40]}.{os.getpid()}-{threading.get_native_id()}{SUFFIX}{suffix}"
    path = os.path.join(folder, unique)
    try:
        yield path
    finally:
        _remove(path)


def is_scratch(name: str) -> bool:
    return SUFFIX in name


def is_abandoned(path: str) -> bool:
    """Whether `path` is, or lies in, a temporary of a build that has ended."""
    match = _NAME.search(path)
    if match is None:
        return False
    if not match[1]:
        return True
    try:
        if os.name == "nt":  # which has no harmless signal to ask with
            return time.time() - os.path.getmtime(path) > _LONGEST_JOB_SECONDS
        os.kill(int(match[1]), 0)
    except ProcessLookupError:
        return True
    except (OSError, OverflowError):  # the process is another user's
        pass
    return False


def _remove_abandoned(folder: str) -> None:
    if folder in _tidied_folders:
        return
    _tidied_folders.add(folder)
    for name in filter(is_scratch, os.listdir(folder)):
        path = os.path.join(folder, name)
        if is_abandoned(path):
            _remove(path)


def _remove(path: str) -> None:
    if os.path.isdir(path):
        import shutil

        shutil.rmtree(path, ignore_errors=True)
    else:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(path)
