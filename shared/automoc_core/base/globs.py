"""The globs in a setting's list of files: `*`, `?` and `[ab]` within a folder, `**` across them."""

from __future__ import annotations

import os
import re
from functools import cache

_SEPARATOR = re.escape(os.sep)
_WILDCARDS = {
    f"**{os.sep}": f"(?:.*{_SEPARATOR})?",
    "**": ".*",
    "*": f"[^{_SEPARATOR}]*",
    "?": f"[^{_SEPARATOR}]",
}
_TOKEN = re.compile(rf"\*\*{_SEPARATOR}?|\[!?\]?[^\]{_SEPARATOR}]*\]|.", re.DOTALL)


def is_glob(pattern: str) -> bool:
    return not set(pattern).isdisjoint("*?[")


def matches(path: str, patterns: tuple[str, ...]) -> bool:
    """Whether one of the patterns names `path`."""
    return bool(patterns) and _regex(patterns).fullmatch(path) is not None


@cache
def _regex(patterns: tuple[str, ...]) -> re.Pattern[str]:
    return re.compile("|".join(_TOKEN.sub(_translate, pattern) for pattern in patterns), re.DOTALL)


def _translate(match: re.Match[str]) -> str:
    token = match[0]
    if token in _WILDCARDS:
        return _WILDCARDS[token]
    if len(token) == 1:
        return re.escape(token)
    import fnmatch

    one_character = fnmatch.translate(token).removesuffix(r"\Z").removesuffix(r"\z")
    # A set also matches its own text, since real names may hold brackets.
    return f"(?:(?!{_SEPARATOR}){one_character}|{re.escape(token)})"
