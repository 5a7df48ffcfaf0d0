"""Reads what the build must know of .qrc and .ui files."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import NamedTuple
from xml.parsers import expat

from ..base import limits
from ..base.diagnostics import error
from .facts import ALWAYS, Include

# xml.sax.saxutils would do, but takes longer to import than all of automoc.
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})


class Element(NamedTuple):
    tag: str
    attributes: dict[str, str]
    text: str
    line: int
    parent_attributes: dict[str, str]


def resource_entries(data: bytes, path: str) -> list[Element]:
    return _elements(data, path, "RCC", ("file",))


def relocated_resources(data: bytes, path: str, moved: Mapping[str, str]) -> str:
    """A .qrc that can lie anywhere: its entries keep their names, but point to where the files are."""

    def attributes(values: Mapping[str, str]) -> str:
        return "".join(f' {name}="{value.translate(_ESCAPES)}"' for name, value in values.items())

    lines = []
    for entry in resource_entries(data, path):
        file = moved.get(entry.text) or os.path.join(os.path.dirname(path), entry.text)
        element = f"<file{attributes({'alias': entry.text, **entry.attributes})}>{file.translate(_ESCAPES)}</file>"
        lines.append(f"<qresource{attributes(entry.parent_attributes)}>{element}</qresource>\n")
    return f"<RCC>\n{''.join(lines)}</RCC>\n"


def form_includes(data: bytes, path: str) -> list[Include]:
    """The headers that uic's output includes: those of custom widgets, and the form's own."""
    return [
        Include(element.text, element.attributes.get("location") != "global", element.line, ALWAYS)
        for element in _elements(data, path, "ui", ("header", "include"))
        if element.text
    ]


def _elements(data: bytes, path: str, root: str, tags: tuple[str, ...]) -> list[Element]:
    parser = expat.ParserCreate()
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
            refuse(f"the outermost element is <{tag}>, but must be <{root}>\nCorrect the file, or list another one.")
        if len(stack) >= limits.XML_DEPTH:
            refuse(f"elements nest more than {limits.XML_DEPTH} deep, the most that automoc reads\nFlatten them.")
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
        raise error(f"broken XML: {expat.ErrorString(reason.code)}\nCorrect it here.", path, reason.lineno) from None
    except (ValueError, LookupError) as reason:
        raise error(f"cannot read this file's encoding: {reason}\nSave it as UTF-8.", path) from None
    return found
