"""Finds names that look like settings but are none. Hosts take any name, and would say nothing."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable

from ..base.diagnostics import Diagnostic


class TypoCheck:
    """Reports each typo once in a run, since many targets share an environment."""

    def __init__(self, names: Collection[str]) -> None:
        self._names = names
        self._seen_in_upper_case = set(names)
        self._seen_in_lower_case = {name.lower() for name in names}
        tools = "|".join({name.partition("_")[0] for name in names})
        self._looks_like_ours = re.compile(rf"(?i)(CMAKE_|SKIP_)?({tools})(_\w*)?")

    def check(
        self, given: Iterable[str], place: Callable[[str], tuple[str, int]], lower: bool = False
    ) -> list[Diagnostic]:
        """`lower` says that settings are spelt in lower case among these names."""
        seen = self._seen_in_lower_case if lower else self._seen_in_upper_case
        new = set(given) - seen
        seen |= new
        warnings = []
        for name in sorted(filter(self._looks_like_ours.fullmatch, map(str, new))):
            if fix := self._fix(name, lower):
                message = f"{name} is not a setting, so it has no effect\n{fix}"
                warnings.append(Diagnostic(*place(name), message, "warning"))
        return warnings

    def _fix(self, name: str, lower: bool) -> str:
        from difflib import get_close_matches

        plain = re.sub(r"^SKIP_(\w+)", r"\1_SKIP", name.upper().removeprefix("CMAKE_"))
        # Only the part after the tool's name is compared, or all its settings would seem close.
        tool, _, ending = plain.partition("_")
        by_ending = {
            setting.partition("_")[2]: setting
            for setting in self._names
            if setting.partition("_")[0] == tool
        }
        if close := get_close_matches(ending, by_ending, 1, 0.55):
            meant = by_ending[close[0]]
            return f"Did you mean {meant.lower() if lower else meant}?"
        if tool == "AUTOGEN":  # other tools have that name too
            return ""
        return "Remove it, or correct it from the manual's table of settings."
