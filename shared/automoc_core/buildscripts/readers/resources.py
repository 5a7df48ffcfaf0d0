"""Carries over a product's .qrc files, and those that the old tool wrote for it."""

from __future__ import annotations

import os
import posixpath
import re
from collections.abc import Sequence
from pathlib import Path as DiskPath
from typing import NamedTuple

from ...base.names import stem
from ...scan.qt_xml import read_elements, resource_file
from ..model import Kind, Path, Product, Tree
from .generated import Generated
from .places import Places


class Entry(NamedTuple):
    """One embedded file."""

    url: str  # its path among the resources
    file: str
    attributes: dict[str, str]  # others than its prefix and alias, such as the compression
    language: str = ""


def entries_of(qrc: str) -> list[Entry]:
    if not os.path.isfile(qrc):
        return []
    entries = []
    for element in read_elements(DiskPath(qrc).read_bytes(), qrc, "RCC", ("file",)):
        attributes = dict(element.attributes)
        alias = attributes.pop("alias", "") or element.text
        alias = re.sub(r"^(\.\./)+", "", posixpath.normpath(alias))
        url = posixpath.normpath(f"/./{element.parent_attributes.get('prefix', '')}/{alias}")
        file = os.path.normpath(os.path.join(os.path.dirname(qrc), element.text))
        entries.append(Entry(url, file, attributes, element.parent_attributes.get("lang", "")))
    return entries


class Resources:
    def __init__(self, product: Product, place: str, places: Places, generated: Generated) -> None:
        self._product = product
        self._place = place
        self._places = places
        self._generated = generated

    def is_the_projects(self, qrc: str) -> bool:
        """False for a file whose text Qt's macros have written."""
        return (
            qrc in self._generated.written
            or not self._places.is_built(qrc)
            or not os.path.isfile(qrc)
        )

    def add_listed(self, qrc: str) -> None:
        self._product.needs += self._generated.need([qrc], self._place)
        self._product.sources.append(self._places.path(qrc))
        for entry in entries_of(qrc):
            # A copy of a .qrc in the build folder still names what lies beside it there.
            self._embedded(entry.file, may_move=False)

    def add_entries(self, qrc: str, entries: Sequence[Entry], keeps_name: bool) -> None:
        """`keeps_name` is for a resource that the code names in Q_INIT_RESOURCE."""
        files = [self._embedded(entry.file, may_move=True) for entry in entries]
        prefixes = [self._prefix(entry, file) for entry, file in zip(entries, files)]
        if all(prefixes) and not keeps_name and self._product.kind is not Kind.OBJECTS:
            for prefix, file in zip(prefixes, files):
                listed = self._product.settings.setdefault("AUTORCC_FILES", {})
                listed.setdefault(prefix, []).append(Path(Tree.SOURCE, file.name))
            return
        name = f"{self._product.name}/{stem(qrc)}.qrc"
        rows = []
        for entry, file in zip(entries, files):
            group = {"prefix": "/", **({"lang": entry.language} if entry.language else {})}
            path = posixpath.join("../..", file.name)
            rows.append((group, {"alias": entry.url[1:], **entry.attributes}, path))
        self._product.sources.append(self._generated.save(name, resource_file(rows).encode()))

    def _prefix(self, entry: Entry, file: Path) -> str:
        """The prefix under which AUTORCC_FILES gives the file its URL. Empty if there is none."""
        name = posixpath.relpath(file.name, self._product.script)
        is_plain = not entry.attributes and not entry.language and not re.search(r"[*?[]", name)
        if not is_plain or file.tree is Tree.SYSTEM or not entry.url.endswith(f"/{name}"):
            return ""
        return entry.url.removesuffix(f"/{name}") or "/"

    def _embedded(self, file: str, may_move: bool) -> Path:
        """Has the scripts make the file if it is generated. Returns where they make it."""
        generated = self._generated
        path = self._places.path(file)
        step = generated.qt_steps.get(file)
        if step and step.tool == "lrelease" and not generated.has_rule(file):
            source = self._places.path(step.input)
            twin = Path(Tree.BUILD, source.name.removesuffix(".ts") + ".qm")
            is_inside = source.tree is Tree.SOURCE and not source.name.startswith("..")
            options = [self._places.word(word) for word in step.options]
            settings = self._product.settings
            fits = is_inside and (may_move or twin.name == path.name)
            if fits and settings.setdefault("AUTOLRELEASE_OPTIONS", options) == options:
                self._product.sources.append(source)
                generated.embedded.add(file)
                return twin
        self._product.needs += generated.need([file], self._place)
        return path
