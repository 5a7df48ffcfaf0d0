"""All that CMake says of a project which it has configured."""

from __future__ import annotations

import json
import os
import re
from pathlib import Path
from typing import Any

from ...workspace import Workspace
from .ninja import read_edges
from .trace import Command, read_trace

Json = dict[str, Any]
TRACE = "trace.json"


def lasting_names(targets: list[Json]) -> dict[str, str]:
    """By id. KDE ends a goal's name with the digest of a path, which is another in each copy."""
    names = {target["id"]: target["name"] for target in targets}
    for target in targets:
        match = re.fullmatch(r"(.+)-[0-9a-f]{32}", target["name"])
        if match and target["type"] == "UTILITY":
            folder = re.sub(r"\W", "_", target["paths"]["build"]).strip("_")
            name = f"{match[1]}-{folder or 'top'}"
            if name not in names.values():
                names[target["id"]] = name
    return names


class Configured:
    def __init__(self, workspace: Workspace) -> None:
        self.top = workspace.top
        self.build = workspace.build
        self.mirror = workspace.mirror
        self._reply = Path(self.build, ".cmake/api/v1/reply")
        model = self._load(next(self._reply.glob("codemodel-v2-*.json")).name)["configurations"][0]
        cache = self._load(next(self._reply.glob("cache-v2-*.json")).name)
        self.cache = {entry["name"]: entry["value"] for entry in cache["entries"]}
        self.build_type: str = model["name"]
        self.targets = [self._load(entry["jsonFile"]) for entry in model["targets"]]
        self.directories = [self._load(entry["jsonFile"]) for entry in model["directories"]]
        self.names = lasting_names(self.targets)
        self.commands = list(read_trace(os.path.join(workspace.scratch, TRACE), workspace))
        self.edges = read_edges(self.build)
        self.properties: dict[str, dict[str, str]] = {}  # by target; variables are under ''
        for command in self.commands:
            if command.name == "_automoc_property":
                target, name, value = command.raw
                self.properties.setdefault(target, {})[name] = value
        self._build_folders = {
            self.source(folder["paths"]["source"]): folder["paths"]["build"]
            for folder in self.directories
        }
        self.default = self._reach(os.path.join(self.build, "all"))

    def source(self, path: str, command: Command | None = None) -> str:
        return os.path.normpath(os.path.join(command.folder if command else self.top, path))

    def built(self, path: str, command: Command | None = None) -> str:
        folder = ""
        if command:
            mirrored = os.path.relpath(command.folder, self.top)
            folder = self._build_folders.get(command.folder, mirrored)
        return os.path.normpath(os.path.join(self.build, folder, path))

    def calls(self, holder: Json, backtrace: int | None) -> list[tuple[str, int]]:
        """The file and line of each call in a backtrace, from the innermost."""
        graph = holder["backtraceGraph"]
        calls = []
        while backtrace is not None:
            node = graph["nodes"][backtrace]
            if "line" in node:
                calls.append((self.source(graph["files"][node["file"]]), node["line"]))
            backtrace = node.get("parent")
        return calls

    def place(self, holder: Json, backtrace: int | None) -> str:
        """The innermost file:line that is the project's own."""
        for path, line in self.calls(holder, backtrace):
            if path.startswith(self.mirror):
                return f"{os.path.relpath(path, self.top)}:{line}"
        return "CMakeLists.txt:1"

    def _load(self, name: str) -> Json:
        loaded: Json = json.loads((self._reply / name).read_bytes())
        return loaded

    def _reach(self, start: str) -> set[str]:
        """All that is built with this file or goal."""
        seen = {start}
        waiting = [start]
        while waiting:
            edge = self.edges.get(waiting.pop())
            for path in [*edge.inputs, *edge.after] if edge else []:
                if path not in seen:
                    seen.add(path)
                    waiting.append(path)
        return seen
