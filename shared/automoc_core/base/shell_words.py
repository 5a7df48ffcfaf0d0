"""From a line for the platform's shell to a program's arguments, and back."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Mapping, Sequence

from .diagnostics import error
from .names import relative

_WINDOWS_WORD = re.compile(r'(?:\\[\\"]|"(?:\\[\\"]|[^"])*"|\S)+')
_NEEDS_A_PARSER = re.compile(r"""["'\\]""")


def split_command(line: str) -> list[str]:
    """The arguments in `line`. Raises ValueError for an unclosed quote."""
    if not _NEEDS_A_PARSER.search(line):  # shlex is slow, and most lines are plain
        return line.split()
    return split_for_windows(line) if os.name == "nt" else shlex.split(line)


def split_for_windows(line: str) -> list[str]:
    """Backslashes are special only before a quote: a pair gives one, and an odd one escapes it."""

    def unescape(match: re.Match[str]) -> str:
        pairs, odd = divmod(len(match[1]), 2)
        return "\\" * pairs + ('"' if odd else "")

    return [re.sub(r'(\\*)"', unescape, word) for word in _WINDOWS_WORD.findall(line)]


def expand_command(line: str, shell: str, environ: Mapping[str, str], cwd: str) -> list[str]:
    """Like `split_command`, but asks the shell if the line has `commands` or $variables."""
    if os.name != "nt" and ("`" in line or "$" in line):
        from .process import run

        result = run([shell, "-c", f"printf '%s\\0' {line}"], environ, cwd)
        if not result.status:
            return os.fsdecode(result.out).split("\0")[:-1]
    try:
        return split_command(line)
    except ValueError:
        message = f"the compiler's flags have an unclosed quote: {line}\nClose it, or escape it."
        raise error(message) from None


def quote(word: str) -> str:
    """`word` in a form that the shell passes on as one argument."""
    return quote_for_windows(word) if os.name == "nt" else shlex.quote(word)


def quote_for_windows(word: str) -> str:
    # subprocess.list2cmdline would leave characters such as & open to cmd.exe.
    if word and not re.search(r'[\s"&|<>^()]', word):
        return word
    escaped = re.sub(r'(\\*)"', r'\1\1\\"', word)
    return '"' + re.sub(r"(\\+)$", r"\1\1", escaped) + '"'


def unquote(word: str) -> str:
    """A word as the shell would pass it on, as far as that can be told from the word alone."""
    if not _NEEDS_A_PARSER.search(word):
        return word
    if word.startswith('"') and os.name != "nt":
        # A shell drops the backslash before these two characters, but shlex would keep it.
        word = re.sub(r"\\(.)", lambda match: match[1] if match[1] in "$`" else match[0], word)
    try:
        return "".join(split_command(word))
    except ValueError:
        return word


class PlatformShell:
    """How a host that builds shell lines, as SCons does, quotes and reads their words."""

    quote = staticmethod(quote)
    unquote = staticmethod(unquote)
    expand = staticmethod(expand_command)

    @staticmethod
    def line(command: Sequence[str], cwd: str, start: str) -> str:
        """A command that runs in `cwd`, as a user would type it in the folder `start`."""
        line = " ".join(map(quote, command))
        return line if cwd == start else f"(cd {quote(relative(cwd, start))} && {line})"
