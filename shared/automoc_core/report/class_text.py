"""Looks into a class's text, for the hints after a failed build."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..base.files import decode
from ..scan.source_text import Text

_TOKEN = re.compile(
    rb"[{};]"
    rb"|\b(?:public|protected|private)\s*(?P<slots>slots|Q_SLOTS)?\s*:(?!:)"
    rb"|\b(?P<signals>signals|Q_SIGNALS)\s*:(?!:)"
    rb"|\bQ_PROPERTY\s*\((?P<property>[^;{}]*?)\)"
    rb"|\b(?P<tag>Q_SIGNAL|Q_SLOT|Q_INVOKABLE|Q_OBJECT)\b"
    rb"|(?P<name>\w+)\s*\("
)
_ACCESSOR = re.compile(rb"\b(READ|WRITE|MEMBER|RESET|NOTIFY|BINDABLE)\s+(\w+)")
_NEEDS_NO_BODY = re.compile(rb"[^;{]*(?:\{|=\s*(?:0|default|delete)\s*;)")
_TAGS = {b"Q_SIGNAL": "signal", b"Q_SLOT": "slot", b"Q_INVOKABLE": "invokable function"}


class Function(NamedTuple):
    name: str
    kind: str  # "signal", "slot", "invokable function", or empty
    line: int
    is_only_declared: bool


class ClassText(NamedTuple):
    line: int
    has_q_object: bool
    functions: list[Function]

    @property
    def signals(self) -> list[Function]:
        return [function for function in self.functions if function.kind == "signal"]

    @property
    def needs_a_source(self) -> bool:
        """Whether some member is defined outside the class, other than by moc."""
        others = (function for function in self.functions if function.kind != "signal")
        return any(function.is_only_declared and not function.name.isupper() for function in others)


class Accessor(NamedTuple):
    """A member that a Q_PROPERTY names."""

    keyword: str
    name: str
    line: int


def classes_named(name: str, text: Text) -> Iterator[ClassText]:
    before = rb"\b(?:class|struct)\s+(?:[\w:]+\s+)*?(?:\w+::)*"
    after = rb"\b(?:\s+\w+)?\s*(?::[^;{]*)?\{"
    for head in re.finditer(before + re.escape(name.encode()) + after, text.code):
        yield _read_class(text, head)


def accessors(text: Text) -> Iterator[Accessor]:
    for token in _TOKEN.finditer(text.code):
        for match in _ACCESSOR.finditer(token["property"] or b""):
            line = text.line(token.start("property") + match.start())
            yield Accessor(decode(match[1]), decode(match[2]), line)


def _read_class(text: Text, head: re.Match[bytes]) -> ClassText:
    functions = []
    has_q_object = False
    section = ""
    tag = ""
    for token in _tokens_of_body(text.code, head.end()):
        if token["name"]:
            is_only_declared = not _NEEDS_NO_BODY.match(text.code, token.end())
            line = text.line(token.start())
            functions.append(
                Function(decode(token["name"]), tag or section, line, is_only_declared)
            )
        elif token["signals"]:
            section = "signal"
        elif token[0].endswith(b":"):
            section = "slot" if token["slots"] else ""
        else:
            tag = _TAGS.get(token["tag"], "")
            has_q_object |= token["tag"] == b"Q_OBJECT"
    return ClassText(text.line(head.start()), has_q_object, functions)


def _tokens_of_body(code: bytes, start: int) -> Iterator[re.Match[bytes]]:
    """Leaves out what stands within further braces."""
    depth = 1
    for token in _TOKEN.finditer(code, start):
        depth += {b"{": 1, b"}": -1}.get(token[0], 0)
        if depth == 0:
            return
        if depth == 1:
            yield token
