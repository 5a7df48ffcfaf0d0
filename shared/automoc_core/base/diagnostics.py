"""Messages for users, and the one exception that carries them to a host."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import NamedTuple


class Diagnostic(NamedTuple):
    """An error or a warning. The message's first line is the cause, and its last is the fix."""

    path: str
    line: int
    message: str
    severity: str = "error"

    def render(self, top: str = "") -> str:
        """The message in the compiler's form, with its path relative to `top`."""
        place = f"{shown(self.path, top)}:{max(self.line, 1)}" if self.path else "automoc"
        return f"{place}: {self.severity}: " + self.message.replace("\n", "\n    ")


class AutomocError(Exception):
    """A mistake that the user can mend. Hosts print it without a traceback."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__()
        self.diagnostics = diagnostics

    def render(self, top: str = "") -> str:
        return render(self.diagnostics, top)

    def at(self, path: str, line: int) -> AutomocError:
        """The same error, with this place for each message that has none."""
        placed = [
            diagnostic if diagnostic.path else diagnostic._replace(path=path, line=line)
            for diagnostic in self.diagnostics
        ]
        return AutomocError(*placed)

    def __str__(self) -> str:
        return self.render()


class Messages:
    """Collects a target's errors and warnings, so that one run shows them all, each once."""

    def __init__(self, top: str) -> None:
        self._top = top
        self._found: dict[Diagnostic, None] = {}

    def error(self, path: str, line: int, message: str) -> None:
        self._found[Diagnostic(path, line, message)] = None

    def script_error(self, message: str) -> None:
        """An error in the call that declares the target. The host knows where that is."""
        self.error("", 0, message)

    def warn(self, path: str, line: int, message: str) -> None:
        self._found[Diagnostic(path, line, message, "warning")] = None

    def show(self, path: str) -> str:
        return shown(path, self._top)

    def warnings(self) -> tuple[Diagnostic, ...]:
        """Returns the warnings, or raises if there is an error among the messages."""
        if any(diagnostic.severity == "error" for diagnostic in self._found):
            raise AutomocError(*self._found)
        return tuple(self._found)


def error(message: str, path: str = "", line: int = 0) -> AutomocError:
    return AutomocError(Diagnostic(path, line, message))


def render(diagnostics: Iterable[Diagnostic], top: str = "") -> str:
    return "\n".join(diagnostic.render(top) for diagnostic in diagnostics)


def shown(path: str, top: str) -> str:
    """`path` as users know it: relative inside the project, absolute outside."""
    if path == top:
        return "."
    return path.removeprefix(top.rstrip(os.sep) + os.sep) if top else path
