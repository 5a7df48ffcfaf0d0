"""Messages for users, and the one exception that carries them to a host."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import NamedTuple


class Diagnostic(NamedTuple):
    path: str
    line: int
    message: str
    severity: str = "error"

    def render(self, top: str = "") -> str:
        """The message in the compiler's form, with its path relative to `top`."""
        place = shown(self.path, top) if self.path else "automoc"
        if self.path:
            place += f":{max(self.line, 1)}"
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
        return AutomocError(
            *(
                each if each.path else each._replace(path=path, line=line)
                for each in self.diagnostics
            )
        )

    def __str__(self) -> str:
        return self.render()


class Messages:
    """Collects a target's errors and warnings, so that one run shows them all, each once."""

    def __init__(self, top: str) -> None:
        self._top = top
        self._found: dict[Diagnostic, None] = {}

    def error(self, path: str, line: int, message: str) -> None:
        self._found[Diagnostic(path, line, message)] = None

    def warn(self, path: str, line: int, message: str) -> None:
        self._found[Diagnostic(path, line, message, "warning")] = None

    def show(self, path: str) -> str:
        return shown(path, self._top)

    def warnings(self) -> tuple[Diagnostic, ...]:
        """Raises if there is an error among the messages."""
        if any(each.severity == "error" for each in self._found):
            raise AutomocError(*self._found)
        return tuple(self._found)


def error(message: str, path: str = "", line: int = 0) -> AutomocError:
    return AutomocError(Diagnostic(path, line, message))


def render(diagnostics: Iterable[Diagnostic], top: str = "") -> str:
    return "\n".join(diagnostic.render(top) for diagnostic in diagnostics)


def shown(path: str, top: str) -> str:
    """`path` as users know it: relative inside the project, absolute outside."""
    if top and path.startswith(top.rstrip(os.sep) + os.sep):
        return path[len(top.rstrip(os.sep)) + 1 :]
    return "." if path == top else path
