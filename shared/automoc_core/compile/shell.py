"""How the core has a host run a command."""

from __future__ import annotations

from typing import NamedTuple, Protocol


class Outcome(NamedTuple):
    status: int
    messages: str | None = ""  # None if the host has shown them itself, and we cannot read them

    @property
    def failed(self) -> bool:
        return self.status != 0


class Shell(Protocol):
    """The words of a command are in the host's own form: quoted for SCons, and plain for Waf."""

    is_dry: bool  # it only shows commands
    has_colours: bool  # messages that are held back end up on a terminal

    def quote(self, word: str) -> str: ...

    def unquote(self, word: str) -> str: ...

    def run(self, words: list[str], hold_back: bool, title: str = "") -> Outcome:
        """Logs and runs the command. With `hold_back`, its messages are returned and not shown.

        A host that is set to log short lines shows `title`, if there is one.
        """

    def capture(self, words: list[str]) -> Outcome:
        """Runs a command that only looks at something, without a word in the log."""

    def say(self, line: str) -> None: ...
