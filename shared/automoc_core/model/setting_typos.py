"""Names that look like settings but are none. Both hosts take any name, so a slip would go unnoticed."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

from ..base.diagnostics import Diagnostic
from .settings import NAMES

_OURS = re.compile(r"(?i)(CMAKE_|SKIP_)?AUTO(MOC|UIC|RCC|LRELEASE|GEN)(_\w*)?")


class Spelling:
    """Reports each slip once in a run, since many targets share an environment."""

    def __init__(self) -> None:
        self._seen: dict[bool, set[str]] = {False: set(NAMES), True: {name.lower() for name in NAMES}}

    def check(
        self, given: Iterable[str], place: Callable[[str], tuple[str, int]], lower: bool = False
    ) -> list[Diagnostic]:
        """`lower` says that settings are spelt in lower case among these names."""
        new = set(given) - self._seen[lower]
        self._seen[lower] |= new
        return [
            Diagnostic(*place(name), f"{name} is not a setting, so it has no effect\n{fix}", "warning")
            for name in sorted(filter(_OURS.fullmatch, map(str, new)))
            if (fix := _fix(name, lower))
        ]


def _fix(name: str, lower: bool) -> str:
    from difflib import get_close_matches  # noqa: PLC0415

    plain = re.sub(r"^SKIP_(\w+)", r"\1_SKIP", name.upper().removeprefix("CMAKE_"))
    tool, _, rest = plain.partition("_")  # compared whole, all names would seem close
    settings = {each.partition("_")[2]: each for each in NAMES if each.partition("_")[0] == tool}
    if close := get_close_matches(rest, settings, 1, 0.55):
        return f"Did you mean {settings[close[0]].lower() if lower else settings[close[0]]}?"
    # Other tools are called autogen too.
    return "" if tool == "AUTOGEN" else "Remove it, or correct it from the manual's table of settings."
