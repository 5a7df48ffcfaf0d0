"""Names that look like settings but are none. Both hosts take any name, so a typo would go unnoticed."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable

from ..base.diagnostics import Diagnostic


class TypoCheck:
    """Reports each typo once in a run, since many targets share an environment."""

    def __init__(self, names: Collection[str]) -> None:
        self._names = names
        self._seen: dict[bool, set[str]] = {
            False: set(names),
            True: {name.lower() for name in names},
        }
        prefixes = "|".join({name.partition("_")[0] for name in names})
        self._ours = re.compile(rf"(?i)(CMAKE_|SKIP_)?({prefixes})(_\w*)?")

    def check(
        self, given: Iterable[str], place: Callable[[str], tuple[str, int]], lower: bool = False
    ) -> list[Diagnostic]:
        """`lower` says that settings are spelt in lower case among these names."""
        new = set(given) - self._seen[lower]
        self._seen[lower] |= new
        return [
            Diagnostic(
                *place(name), f"{name} is not a setting, so it has no effect\n{fix}", "warning"
            )
            for name in sorted(filter(self._ours.fullmatch, map(str, new)))
            if (fix := self._fix(name, lower))
        ]

    def _fix(self, name: str, lower: bool) -> str:
        from difflib import get_close_matches  # noqa: PLC0415 - only for this message

        plain = re.sub(r"^SKIP_(\w+)", r"\1_SKIP", name.upper().removeprefix("CMAKE_"))
        # Only the part after the tool's name is compared, since with it all of one tool's settings would seem close.
        tool, _, rest = plain.partition("_")
        settings = {
            each.partition("_")[2]: each for each in self._names if each.partition("_")[0] == tool
        }
        if close := get_close_matches(rest, settings, 1, 0.55):
            return f"Did you mean {settings[close[0]].lower() if lower else settings[close[0]]}?"
        # Other tools are called autogen too.
        return (
            ""
            if tool == "AUTOGEN"
            else "Remove it, or correct it from the manual's table of settings."
        )
