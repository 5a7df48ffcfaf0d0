"""Starts other programs, never through a shell."""

from __future__ import annotations

import hashlib
import re
import subprocess
import sys
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..qt.headers import Version

_CANNOT_START = 127


class Result(NamedTuple):
    status: int
    out: bytes
    err: bytes

    @property
    def text(self) -> str:
        return (self.out + self.err).decode("utf-8", "replace").strip()


def run(command: Sequence[str], environ: Mapping[str, str], cwd: str | None = None) -> Result:
    # moc reads stdin if an option eats its input's name, so it gets a closed one.
    try:
        done = subprocess.run(
            command, cwd=cwd or None, env=environ, stdin=subprocess.DEVNULL, capture_output=True, check=False
        )
    except (OSError, ValueError) as reason:
        return Result(_CANNOT_START, b"", f"cannot start {command[0]}: {reason}".encode("utf-8", "replace"))
    return Result(done.returncode, done.stdout, done.stderr)


def qt_environ(environ: Mapping[str, str]) -> dict[str, str]:
    """Qt's tools decode file names by the locale, and SCons passes on none."""
    return {**environ, "LC_ALL": "C.UTF-8"} if sys.platform == "linux" else dict(environ)


def ask_version(path: str, environ: Mapping[str, str]) -> Version | None:
    """None if the tool cannot start; empty if it names no version. Qt 4's answer on stderr, and exit 1."""
    result = run([path, "-version" if "lrelease" in path.rpartition("/")[2] else "-v"], qt_environ(environ))
    if result.status == _CANNOT_START or "could not find a Qt installation" in result.text:
        return None
    match = re.search(r"(?m)(?:^[\w.+-]+|version|\(Qt) (\d+)\.(\d+)\.(\d+)", result.text)
    return tuple(map(int, match.groups())) if match else ()


def content_digest(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.sha256(file.read()).hexdigest()[:16]
    except OSError:  # a program may be runnable but not readable
        return path
