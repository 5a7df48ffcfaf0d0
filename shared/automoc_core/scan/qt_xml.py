"""Reads the XML files of Qt's tools, within limits, and writes .qrc files."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple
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
    """The text of a .qrc. Each entry has the attributes of its <qresource> and its <file>, and the file's path."""

    def spell(attributes: Mapping[str, str]) -> str:
        return "".join(
            f' {name}="{value.translate(_ESCAPES)}"' for name, value in attributes.items()
        )

    lines = (
        f"<qresource{spell(group)}><file{spell(own)}>{path.translate(_ESCAPES)}</file></qresource>\n"
        for group, own, path in entries
    )
    return f"<RCC>\n{''.join(lines)}</RCC>\n"


def read_elements(data: bytes, path: str, root: str, tags: tuple[str, ...]) -> list[Element]:
    """The elements with these tags. The outermost one must be `root`."""
    # Qt's tools accept this spelling of UTF-8, which expat does not know.
    parser = expat.ParserCreate("utf-8" if re.search(rb"(?i)encoding=.utf8", data[:100]) else None)
    found: list[Element] = []
    stack: list[tuple[dict[str, str], int]] = []
    text: list[str] = []
    budget = len(data) + 1000 * limits.XML_ENTITY_CHARACTERS

    def refuse(message: str) -> None:
        raise error(message, path, parser.CurrentLineNumber)

    def spend(characters: int) -> None:
        nonlocal budget
        budget -= characters
        if budget < 0:
            refuse("XML entities make this file far larger than it is\nWrite their text out.")

    def start(tag: str, attributes: dict[str, str]) -> None:
        if not stack and tag.lower() != root.lower():
            refuse(
                f"the outermost element is <{tag}>, but must be <{root}>\nCorrect the file, or list another one."
            )
        if len(stack) >= limits.XML_DEPTH:
            refuse(
                f"elements nest more than {limits.XML_DEPTH} deep, the most that automoc reads\nFlatten them."
            )
        spend(sum(map(len, attributes.values())))
        stack.append((attributes, parser.CurrentLineNumber))
        text.clear()

    def end(tag: str) -> None:
        attributes, line = stack.pop()
        if tag in tags and stack:
            found.append(Element(tag, attributes, "".join(text).strip(), line, stack[-1][0]))
        text.clear()

    def characters(piece: str) -> None:
        spend(len(piece))
        text.append(piece)

    def entity(name: str, _parameter: bool, value: str | None, *_: object) -> None:
        if value is None or "&" in value or len(value) > limits.XML_ENTITY_CHARACTERS:
            refuse(
                f"the XML entity {name!r} is external, holds another entity, or is longer than "
                f"{limits.XML_ENTITY_CHARACTERS} characters\nWrite its text out."
            )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = characters, entity
    try:
        parser.Parse(data, True)
    except expat.ExpatError as reason:
        raise error(
            f"broken XML: {expat.ErrorString(reason.code)}\nCorrect it here.", path, reason.lineno
        ) from None
    except (ValueError, LookupError) as reason:
        raise error(
            f"cannot read this file's encoding: {reason}\nSave it as UTF-8.", path
        ) from None
    return found
