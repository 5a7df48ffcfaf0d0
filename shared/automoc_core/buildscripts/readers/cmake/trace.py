"""Reads the commands that CMake ran, with their variables expanded."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...workspace import Workspace


class Command(NamedTuple):
    name: str
    arguments: list[str]  # with lists split into their items
    raw: list[str]
    file: str  # that holds it
    line: int
    place: str  # file:line in the project, of the command or of the call that led to it
    in_project: bool
    folder: str  # the current source folder


def read_trace(path: str, workspace: Workspace) -> Iterator[Command]:
    top = workspace.top
    place = "CMakeLists.txt:1"
    folders = [(0, top)]  # each with the depth of the add_subdirectory that entered it
    with open(path, encoding="utf-8", errors="surrogateescape") as lines:
        for entry in map(json.loads, lines):
            if "cmd" not in entry:
                continue
            file = os.path.normpath(entry["file"])
            if file.startswith(os.path.join(workspace.build, "CMakeFiles")):
                continue
            in_project = file.startswith(workspace.mirror)
            if in_project:
                place = f"{os.path.relpath(file, top)}:{entry['line']}"
            depth = entry.get("global_frame")
            if depth is None:  # before CMake 3.24
                if in_project and os.path.basename(file) == "CMakeLists.txt":
                    folders = [(0, os.path.dirname(file))]
            else:
                folders = [pair for pair in folders if pair[0] < depth]
            raw = entry["args"]
            name = entry["cmd"].lower()
            arguments = [item for word in raw for item in word.split(";") if item]
            folder = folders[-1][1] if folders else top
            yield Command(name, arguments, raw, file, entry["line"], place, in_project, folder)
            if name == "add_subdirectory" and depth is not None:
                folders.append((depth, os.path.normpath(os.path.join(folder, arguments[0]))))


def is_true(value: str) -> bool:
    return value.upper() in ("1", "ON", "YES", "TRUE", "Y")


def sections(arguments: Sequence[str], keywords: str) -> dict[str, list[str]]:
    """A command's arguments by the keyword before them. The first ones are under ''."""
    found: dict[str, list[str]] = {"": []}
    current = found[""]
    known = set(keywords.split())
    for word in arguments:
        if word in known:
            current = found.setdefault(word, [])
        else:
            current.append(word)
    return found
