"""Starts other programs, never through a shell, and reads what they print."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .files import which

CANNOT_START = 127
# Programs print and read file names as the system spells them: on Windows, in the ANSI code page.
_ENCODING = "mbcs" if sys.platform == "win32" else sys.getfilesystemencoding()
_ERRORS = "replace" if sys.platform == "win32" else "surrogateescape"


class Result(NamedTuple):
    status: int
    out: bytes
    err: bytes

    @property
    def text(self) -> str:
        """All that the program printed, fit to be shown."""
        return (self.out + self.err).decode(_ENCODING, "replace").replace("\r\n", "\n").strip()


def run(command: Sequence[str], environ: Mapping[str, str], cwd: str | None = None) -> Result:
    # Windows would search this process's PATH, but SCons puts MSVC only into the child's.
    program = which(command[0], environ) or command[0]
    try:
        done = subprocess.run(
            [program, *command[1:]],
            cwd=cwd or None,
            env=environ,
            stdin=subprocess.DEVNULL,  # moc reads it if an option eats its input's name
            capture_output=True,
            check=False,
        )
    except (OSError, ValueError) as reason:
        return Result(CANNOT_START, b"", encode_argument(f"cannot start {program}: {reason}"))
    return Result(done.returncode, done.stdout, done.stderr)


def decode_output(data: bytes) -> str:
    """A program's output, in which file names must stay usable."""
    return data.decode(_ENCODING, _ERRORS)


def encode_argument(text: str) -> bytes:
    """A line of a response file for Qt's tools."""
    return text.encode(_ENCODING, _ERRORS)


def qt_environ(environ: Mapping[str, str]) -> dict[str, str]:
    """The environment for a tool of Qt's."""
    # Without a fixed seed, what a tool keeps in a hash table comes out in another order each time.
    result = {**environ, "QT_HASH_SEED": "0"}
    if sys.platform == "linux":  # file names are decoded by the locale, and SCons passes on none
        result["LC_ALL"] = "C.UTF-8"
    return result


def make_prerequisites(rule: bytes, is_from_clang: bool = False) -> list[str]:
    """The files after the colon in a rule of Make's. That is how tools say what they have read."""
    text = os.fsdecode(rule) if is_from_clang else decode_output(rule)  # Clang always writes UTF-8
    first_rule = re.sub(r"\\\r?\n", " ", text).partition("\n")[0]
    words = re.findall(r"(?:\\ |[^ \t\r])+", first_rule.partition(": ")[2])
    return [re.sub(r"\\([ #])|\$(\$)", r"\1\2", word) for word in words]
