"""Turns what a tool prints into an error at the user's own file and line."""

from __future__ import annotations

import os
import re
from typing import NamedTuple

from ..base.diagnostics import AutomocError, error

# GCC's form, and MSVC's, which moc uses on Windows: a.h(12:1): error: ...
_PLACE = (
    r"(?m)^(?:Error[^:\n]*: |.*ERROR: |\w+(?: error)?: (?:Parse error at )?)?(?P<path>.+?)"
    r"(?::(?P<line>\d+):(?:\d+:)?|\((?P<msvc_line>\d+)(?::\d+)?\):) "
)
_ERROR = re.compile(_PLACE + r"(?:[Ee]rror: )?(?![Ww]arning|[Nn]ote)(?P<cause>.*)")
_ANY = re.compile(_PLACE + r"(?:[Ee]rror: |[Ww]arning: )?(?P<cause>.*)")
_LINE = re.compile(r"(?:\b[Ll]ine:? |ERROR: [^:\n]*:)(\d+)")


class Fix(NamedTuple):
    """What to do about a message of a tool's that does not say so itself."""

    words: str  # a regex
    advice: str
    is_fatal: bool = False  # the tool goes on after it, but leaves something out of the program


class ToolMessages(NamedTuple):
    """The output of one run of a tool."""

    tool: str
    text: str
    cwd: str
    source: str  # the place of a message that names none
    fixes: tuple[Fix, ...]

    def failure(self, status: int) -> AutomocError:
        for match in _ERROR.finditer(self.text):
            if path := self._file(match):
                rest = (self.text[: match.start()] + self.text[match.end() :]).strip()
                advice = [fix.advice for fix in self.fixes if re.search(fix.words, match["cause"])]
                lines = filter(None, [f"{self.tool}: {match['cause']}", rest, *advice])
                return error("\n".join(lines), path, _line(match))
        ending = f"failed with exit status {status}"
        if status < 0:
            ending = f"was killed by signal {-status}"
        line = _LINE.search(self.text)
        message = f"{self.tool} {ending}\n{self.text}".strip()
        return error(message, self.source, int(line[1]) if line else 1)

    def fatal_warning(self) -> AutomocError | None:
        """The error for a run that has succeeded, but has said that its output lacks something."""
        for line in self.text.splitlines():
            for fix in self.fixes:
                if fix.is_fatal and re.search(fix.words, line):
                    match = _ANY.match(line)
                    if match and (path := self._file(match)):
                        message = f"{self.tool}: {match['cause']}\n{fix.advice}"
                        return error(message, path, _line(match))
                    return error(f"{self.tool}: {line}\n{fix.advice}", self.source)
        return None

    def _file(self, match: re.Match[str]) -> str:
        path = os.path.normpath(os.path.join(self.cwd, match["path"]))
        return path if os.path.isfile(path) else ""


def _line(match: re.Match[str]) -> int:
    return int(match["line"] or match["msvc_line"])
