"""Merges the readings of a project in its modes, such as debug and release."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..model import PerMode, Product, Project
from .todos import add_todo

_BY_MODE = ("defines", "cxxflags", "cflags", "linkflags")


def add_modes(project: Project, others: Mapping[str, Project]) -> None:
    readings = {project.modes[0]: project, **others}
    project.modes = list(readings)
    for product in project.products:
        versions = {}
        for mode, reading in readings.items():
            same = (other for other in reading.products if other.name == product.name)
            versions[mode] = next(same, product)
        for what in _other_differences(list(versions.values())):
            add_todo(project, "mode", f"{project.origin}: the {what} of {product.name}")
        for name in _BY_MODE:
            lists = {mode: getattr(version.flags, name) for mode, version in versions.items()}
            setattr(product.flags, name, _merged(lists))
    for mode, reading in others.items():
        names = {item.name for item in reading.products} ^ {item.name for item in project.products}
        if names:
            add_todo(project, "mode", f"{project.origin}: {', '.join(sorted(names))} in {mode}")
        theirs = {template.output: template.values for template in reading.templates}
        for template in project.templates:
            if theirs.get(template.output, template.values) != template.values:
                add_todo(project, "mode", f"{project.origin}: the values of {template.source.name}")


def _other_differences(versions: list[Product]) -> list[str]:
    aspects: dict[str, list[Any]] = {
        "sources": [set(version.sources) for version in versions],
        "libraries": [(version.uses, version.flags.libraries) for version in versions],
        "file name": [version.file for version in versions],
    }
    return [what for what, values in aspects.items() if any(v != values[0] for v in values)]


def _merged(lists: Mapping[str, list[Any]]) -> list[Any]:
    default = next(iter(lists.values()))
    common = [word for word in default if all(word in words for words in lists.values())]
    choices = []
    for mode, words in lists.items():
        if own := tuple(word for word in words if word not in common):
            choices.append((mode, own))
    return [PerMode(tuple(choices)), *common] if choices else common
