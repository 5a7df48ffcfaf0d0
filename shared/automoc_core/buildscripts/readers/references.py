"""Keeps the environment's values and this machine's paths out of the scripts."""

from __future__ import annotations

import dataclasses
import os
import re
from collections.abc import Callable
from enum import Enum
from typing import Any

from ...base.diagnostics import error
from ..model import Late, Path, Project, Reference, Text, Tree, Word, joined, parts_of
from .environment import stand_in_pattern
from .todos import add_todo

_ABSOLUTE = re.compile(r"(?:(?<![\w./})])|(?<=-[IL]))/\w[\w.+@-]*(?:/[\w.+@-]+)+")
_ON_EVERY_MACHINE = re.compile(r"/(usr|etc|s?bin|lib\w*|dev|proc|sys|var|run)/")
_NAMES = ("name", "script", "file", "uses", "needs", "saved", "todos", "origin")


def add_references(project: Project, stand_ins: dict[str, str]) -> None:
    """Where a variable's stand-in shows, the scripts read that variable."""
    pattern = stand_in_pattern(stand_ins)

    def with_references(text: str) -> Word:
        pieces: list[Word | Reference] = list(pattern.split(text))
        for index in range(1, len(pieces), 2):
            pieces[index] = Reference(Late.ENVIRONMENT, stand_ins[str(pieces[index])])
        return joined(*pieces)

    for index, template in enumerate(project.templates):
        text = os.fsdecode(project.saved.get(template.source.name, b""))
        if found := {f"ENV_{stand_ins[value]}": value for value in pattern.findall(text)}:
            text = pattern.sub(lambda match: f"@ENV_{stand_ins[match[0]]}@", text)
            project.saved[template.source.name] = os.fsencode(text)
            project.templates[index] = template._replace(
                values={**(template.values or {}), **found}
            )
    for todo in project.todos:
        todo.items = [pattern.sub(lambda match: f"${stand_ins[match[0]]}", x) for x in todo.items]
    project.options = [
        option._replace(
            meaning=pattern.sub(lambda match: f"${stand_ins[match[0]]}", option.meaning)
        )
        for option in project.options
    ]
    _each_word(project, with_references)
    for value, name in stand_ins.items():
        if not os.path.isabs(value) and stand_in_pattern([value]).search(repr(project)):
            raise error(
                f"the project names a target or a file after the environment variable {name}, and "
                f"that would be written into the scripts\nUnset {name}, and migrate again."
            )


def report_machine_paths(project: Project) -> None:
    def report(text: str) -> Word:
        for path in _ABSOLUTE.findall(text):
            if os.path.exists(path) and not _ON_EVERY_MACHINE.match(path):
                add_todo(project, "machine", f"{project.origin}: {path}")
        return text

    # Where something is installed is the project's own choice.
    _each_word(dataclasses.replace(project, installs=[], prefix=""), report)
    for content in project.saved.values():
        report(os.fsdecode(content))


def _each_word(value: Any, change: Callable[[str], Word]) -> Any:
    """Changes every word in a part of the model. Names are no words."""
    if isinstance(value, str):
        return change(value)
    if isinstance(value, Text):
        return joined(*(change(p) if isinstance(p, str) else p for p in parts_of(value)))
    if isinstance(value, Path):
        name = change(value.name) if value.tree is Tree.SYSTEM else value.name
        return value if isinstance(name, str) else name
    if isinstance(value, dict):
        return {key: _each_word(item, change) for key, item in value.items()}
    if isinstance(value, list):
        return [_each_word(item, change) for item in value]
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        fields = {name: getattr(value, name) for name in value._fields if name not in _NAMES}
        return value._replace(**_each_word(fields, change))  # type: ignore[attr-defined]
    if isinstance(value, tuple):
        return tuple(_each_word(item, change) for item in value)
    if dataclasses.is_dataclass(value) and not isinstance(value, (type, Enum)):
        for name, item in vars(value).items():
            if name not in _NAMES:
                object.__setattr__(value, name, _each_word(item, change))
    return value
