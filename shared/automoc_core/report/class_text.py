"""Looks into a class's text, for the hints after a failed build."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..scan.declarations import decode
from ..scan.source_text import Text

_TOKEN = re.compile(
    rb"[{}]|\b(?:(?:public|protected|private)\s*(?P<slots>slots|Q_SLOTS)?|(?P<signals>signals|Q_SIGNALS))\s*:(?!:)"
    rb"|\bQ_PROPERTY\s*\((?P<property>[^;{}]*?)\)|\b(?P<tag>Q_SIGNAL|Q_SLOT|Q_INVOKABLE|Q_OBJECT)\b|;|(?P<name>\w+)\s*\("
)
_ACCESSOR = re.compile(rb"\b(READ|WRITE|MEMBER|RESET|NOTIFY|BINDABLE)\s+(\w+)")
_TAGS = {b"Q_SIGNAL": "signal", b"Q_SLOT": "slot", b"Q_INVOKABLE": "invokable function"}


class Function(NamedTuple):
    name: str
    kind: str  # "signal", "slot", "invokable function", or empty
    line: int


class ClassText(NamedTuple):
    line: int
    has_q_object: bool
    functions: list[Function]


def classes_named(name: str, text: Text) -> Iterator[ClassText]:
    head = (
        rb"\b(?:class|struct)\s+(?:[\w:]+\s+)*?(?:\w+::)*%b\b(?:\s+\w+)?\s*(?::[^;{]*)?\{"
        % re.escape(name.encode())
    )
    for match in re.finditer(head, text.code):
        line, depth, section, tag, has_q_object, functions = (
            text.line(match.start()),
            1,
            "",
            "",
            False,
            [],
        )
        for token in _TOKEN.finditer(text.code, match.end()):
            depth += (token[0] == b"{") - (token[0] == b"}")
            if not depth:
                break
            if depth > 1:
                continue
            if token["name"]:
                functions.append(
                    Function(decode(token["name"]), tag or section, text.line(token.start()))
                )
            elif token[0].endswith(b":"):
                section = "signal" if token["signals"] else "slot" if token["slots"] else ""
            else:
                tag, has_q_object = (
                    _TAGS.get(token["tag"], ""),
                    has_q_object or token["tag"] == b"Q_OBJECT",
                )
        yield ClassText(line, has_q_object, functions)


def accessors(text: Text) -> Iterator[tuple[str, str, int]]:
    """The keyword, the name and the line of each member that a Q_PROPERTY names."""
    for token in (each for each in _TOKEN.finditer(text.code) if each["property"]):
        for match in _ACCESSOR.finditer(token["property"]):
            yield (
                decode(match[1]),
                decode(match[2]),
                text.line(token.start("property") + match.start()),
            )
