"""Reads the XML files of Qt's tools, within limits, and writes .qrc files."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from ..base import limits
from ..base.diagnostics import error

# xml.sax.saxutils would do, but takes longer to import than all of automoc.
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})


class Element(NamedTuple):
    tag: str
    attributes: dict[str, str]
    text: str
    line: int
    parent_attributes: dict[str, str]


def resource_file(entries: Iterable[tuple[Mapping[str, str], Mapping[str, str], str]]) -> str:
    """The text of a .qrc.

    Each entry has the attributes of its <qresource>, those of its <file>, and the file's path.
    """
    lines = ["<RCC>"]
    for group, own, path in entries:
        file = f"<file{_spelt(own)}>{path.translate(_ESCAPES)}</file>"
        lines.append(f"<qresource{_spelt(group)}>{file}</qresource>")
    return "\n".join([*lines, "</RCC>\n"])


def read_elements(data: bytes, path: str, root: str, tags: tuple[str, ...]) -> list[Element]:
    """The elements with these tags, in the order of their ends. The outermost must be `root`."""
    return _Reader(data, path, root, tags).read()


def _spelt(attributes: Mapping[str, str]) -> str:
    return "".join(f' {name}="{value.translate(_ESCAPES)}"' for name, value in attributes.items())


class _OpenElement(NamedTuple):
    attributes: dict[str, str]
    line: int


class _Reader:
    def __init__(self, data: bytes, path: str, root: str, tags: tuple[str, ...]) -> None:
        self._data = data
        self._path = path
        self._root = root
        self._tags = tags
        # Qt's tools accept this spelling of UTF-8, which expat does not know.
        says_utf8 = re.search(rb"(?i)encoding=.utf8", data[:100])
        self._parser = expat.ParserCreate("utf-8" if says_utf8 else None)
        self._found: list[Element] = []
        self._open: list[_OpenElement] = []
        self._text: list[str] = []
        self._characters_left = len(data) + 1000 * limits.XML_ENTITY_CHARACTERS

    def read(self) -> list[Element]:
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._characters
        self._parser.EntityDeclHandler = self._entity
        try:
            self._parser.Parse(self._data, True)
        except expat.ExpatError as reason:
            message = f"broken XML: {expat.ErrorString(reason.code)}\nCorrect it here."
            raise error(message, self._path, reason.lineno) from None
        except (ValueError, LookupError) as reason:
            message = f"cannot read this file's encoding: {reason}\nSave it as UTF-8."
            raise error(message, self._path) from None
        return self._found

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if not self._open and tag.lower() != self._root.lower():
            self._refuse(
                f"the outermost element is <{tag}>, but must be <{self._root}>\n"
                "Correct the file, or list another one."
            )
        if len(self._open) >= limits.XML_DEPTH:
            self._refuse(
                f"elements nest more than {limits.XML_DEPTH} deep, the most that automoc reads\n"
                "Flatten them."
            )
        self._spend(sum(map(len, attributes.values())))
        self._open.append(_OpenElement(attributes, self._parser.CurrentLineNumber))
        self._text.clear()

    def _end(self, tag: str) -> None:
        element = self._open.pop()
        if tag in self._tags and self._open:
            text = "".join(self._text).strip()
            parent = self._open[-1].attributes
            self._found.append(Element(tag, element.attributes, text, element.line, parent))
        self._text.clear()

    def _characters(self, piece: str) -> None:
        self._spend(len(piece))
        self._text.append(piece)

    def _entity(self, name: str, _is_parameter: bool, value: str | None, *_: object) -> None:
        if value is None or "&" in value or len(value) > limits.XML_ENTITY_CHARACTERS:
            self._refuse(
                f"the XML entity {name!r} is external, holds another entity, or is longer than "
                f"{limits.XML_ENTITY_CHARACTERS} characters\nWrite its text out."
            )

    def _spend(self, characters: int) -> None:
        self._characters_left -= characters
        if self._characters_left < 0:
            self._refuse("XML entities make this file far larger than it is\nWrite their text out.")

    def _refuse(self, message: str) -> NoReturn:
        raise error(message, self._path, self._parser.CurrentLineNumber)
