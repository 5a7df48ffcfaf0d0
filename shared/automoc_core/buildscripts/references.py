"""Puts references to environment variables in place of their stand-ins."""

from __future__ import annotations

import dataclasses
import os
from typing import Any

from .project import Project
from .readers.environment import stand_in_pattern


def with_references(project: Project, stand_ins: dict[str, str], mirror: str) -> Project:
    pattern = stand_in_pattern(stand_ins)

    def convert(value: Any, form: str = "\0env:{}\0") -> Any:
        if isinstance(value, str):
            value = value.replace(mirror, "")
            return pattern.sub(lambda match: form.format(stand_ins[match[0]]), value)
        if isinstance(value, dict):
            return {key: convert(item, form) for key, item in value.items()}
        if isinstance(value, list):
            return [convert(item, form) for item in value]
        if isinstance(value, tuple):
            return type(value)(*(convert(item, form) for item in value))
        if dataclasses.is_dataclass(value):
            for name, item in vars(value).items():
                setattr(value, name, convert(item, "${}" if name == "todos" else form))
        return value

    for index, template in enumerate(project.templates):
        text = os.fsdecode(project.saved.get(template.source, b""))
        if found := {f"ENV_{stand_ins[value]}": value for value in pattern.findall(text)}:
            project.saved[template.source] = os.fsencode(convert(text, "@ENV_{}@"))
            values = {**(template.values or {}), **found}
            project.templates[index] = template._replace(values=values)
    convert(project)
    return project
