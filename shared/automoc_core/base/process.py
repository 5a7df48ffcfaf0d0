"""Starts other programs, never through a shell."""

from __future__ import annotations

import os
import re
import shlex
import subprocess
import sys
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .files import which

CANNOT_START = 127


class Result(NamedTuple):
    status: int
    out: bytes
    err: bytes

    @property
    def text(self) -> str:
        return (self.out + self.err).decode("utf-8", "replace").strip()


def run(command: Sequence[str], environ: Mapping[str, str], cwd: str | None = None) -> Result:
    # Windows would search this process's PATH, but SCons puts MSVC only into the child's.
    command = [which(command[0], environ) or command[0], *command[1:]]
    # moc reads stdin if an option eats its input's name, so it gets a closed one.
    try:
        done = subprocess.run(
            command,
            cwd=cwd or None,
            env=environ,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
        )
    except (OSError, ValueError) as reason:
        return Result(
            CANNOT_START, b"", f"cannot start {command[0]}: {reason}".encode("utf-8", "replace")
        )
    return Result(done.returncode, done.stdout, done.stderr)


def decode_output(data: bytes) -> str:
    """Programs print file names as the system spells them, which on Windows is the ANSI code page."""
    return data.decode("mbcs", "replace") if sys.platform == "win32" else os.fsdecode(data)


def encode_argument(text: str) -> bytes:
    """For a response file of Qt's tools, which read it in that same code page."""
    return text.encode("mbcs", "replace") if sys.platform == "win32" else os.fsencode(text)


def qt_environ(environ: Mapping[str, str]) -> dict[str, str]:
    """Qt's tools decode file names by the locale, and SCons passes on none."""
    return {**environ, "LC_ALL": "C.UTF-8"} if sys.platform == "linux" else dict(environ)


def command_line(command: Sequence[str], cwd: str = "") -> str:
    """The command as a user would type it, in the folder `cwd` if one is given."""
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return f"(cd {join([cwd])} && {join(command)})" if cwd else join(command)


def make_prerequisites(rule: bytes) -> list[str]:
    """The files after the colon in a rule of Make's, which is how compilers and Qt's tools say what they have read."""
    words = re.findall(rb"(?:\\ |\S)+", rule.replace(b"\\\n", b" ").partition(b": ")[2])
    return [os.fsdecode(re.sub(rb"\\([ #])|\$(\$)", rb"\1\2", word)) for word in words]
