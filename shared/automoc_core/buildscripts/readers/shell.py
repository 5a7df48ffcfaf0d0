"""Takes shell command lines apart, without losing how they were quoted."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator

_TOKEN = re.compile(
    r"""\d?[<>]+(?:&\d)?|&&|\|\||[;|&()]|(?:[^\s'"\\&|;<>()]|\\.|'[^']*'|"(?:\\.|[^"\\])*")+""",
    re.DOTALL,
)
_QUOTING = re.compile(r"""['"\\]""")
_OPERATOR = re.compile(r"\d?[<>]|[;|&()]")


def tokens(line: str) -> Iterator[re.Match[str]]:
    return _TOKEN.finditer(line)


def is_operator(token: str) -> bool:
    return _OPERATOR.match(token) is not None


def unquoted(token: str) -> str:
    return "".join(shlex.split(token)) if _QUOTING.search(token) else token


def words(line: str) -> list[str]:
    """The words and operators, as the shell would see them if it expanded nothing."""
    return [unquoted(token[0]) for token in tokens(line)]


def split_at_and(line: str) -> list[str]:
    """The commands that && joins, outside any parentheses."""
    commands = []
    start = 0
    depth = 0
    for token in tokens(line):
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if token[0] == "&&" and depth == 0:
            commands.append(line[start : token.start()].strip())
            start = token.end()
    return [*commands, line[start:].strip()]
