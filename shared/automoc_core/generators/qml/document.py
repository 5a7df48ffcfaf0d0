"""Reads what planning must know of a QML or JavaScript file."""

from __future__ import annotations

import re
from typing import NamedTuple

_TOKEN = re.compile(
    r"""(?P<comment>//[^\r\n]*|/\*.*?\*/)|"[^"\n]*"|'[^'\n]*'|[\w.]+|\{""", re.DOTALL
)
_CAPITALISED = re.compile(r"\b[^\W\da-z_]\w*")
_PATH_IN_QUOTES = re.compile(r"""(?<=["'`])[^"'`\s][^"'`\n]*(?=["'`])""")


class Document(NamedTuple):
    is_singleton: bool = False
    modules: tuple[str, ...] = ()  # the URIs that it imports
    folders: tuple[str, ...] = ()  # and the paths, which may also name scripts
    # The last two may hold too much, since they include comments.
    names: frozenset[str] = frozenset()  # the words that could name a type
    strings: frozenset[str] = frozenset()


def read_document(data: bytes, is_script: bool = False) -> Document:
    text = data.decode("utf-8-sig", "replace")
    head = [] if is_script else _head(text)
    pairs = list(zip(head, head[1:]))
    imported = [second for first, second in pairs if first == "import"]
    return Document(
        is_singleton=("pragma", "Singleton") in pairs,
        modules=tuple(name for name in imported if name[0] not in "\"'"),
        folders=tuple(name[1:-1] for name in imported if name[0] in "\"'"),
        names=frozenset(_CAPITALISED.findall(text)),
        strings=frozenset(_PATH_IN_QUOTES.findall(text)),
    )


def _head(text: str) -> list[str]:
    """The tokens before the root object's brace. Pragmas and imports can stand only there."""
    tokens = []
    for match in _TOKEN.finditer(text):
        if match[0] == "{":
            break
        if not match["comment"]:
            tokens.append(match[0])
    return tokens
