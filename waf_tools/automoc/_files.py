"""The core's file interface and store, over Waf's nodes and database."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

from waflib import Task

from automoc_core import api


class NodeFiles:
    def __init__(self, bld: Any) -> None:
        self._root = bld.root
        self.producers: dict[Any, Any] = {}  # the task behind each generated node
        self._generated: dict[Any, list[Any]] = {}  # by folder node
        self._folders: dict[str, Any] = {}
        self._nodes: dict[str, Any] = {}

    def learn(self, tasks: Iterable[Any]) -> None:
        for task in tasks:
            for node in task.outputs:
                self.producers[node] = task
                self._generated.setdefault(node.parent, []).append(node)

    def listing(self, folder: str) -> Mapping[str, bool]:
        names = api.list_folder(folder)
        node = self._root.search_node(folder)
        if node is not None:
            names.update((each.name, True) for each in self._generated.get(node, ()))
            children = getattr(node, "children", {}).values() if names or node.is_bld() else ()
            names.update((each.name + "/", False) for each in children if each in self._generated)
        return names

    def stamp(self, path: str) -> object:
        node = self.node(path)
        producer = self.producers.get(node)
        if producer is not None and producer.hasrun < Task.SKIPPED:
            raise api.Pending([path])
        try:
            return node.get_bld_sig()
        except OSError:  # reading it gives the better message
            return None

    def readable(self, path: str) -> str:
        return path

    def node(self, path: str) -> Any:
        node = self._nodes.get(path)
        if node is None:
            parent, _, name = path.rpartition(os.sep)
            folder = self._folders.get(parent)
            if folder is None:
                folder = self._folders[parent] = self._root.make_node(parent)
            node = self._nodes[path] = folder.make_node([name])
        return node


class DatabaseStore:
    def __init__(self, bld: Any) -> None:
        self._bld = bld

    def get(self, key: str) -> bytes | None:
        value: bytes | None = self._bld.raw_deps.get(("automoc", key))
        return value

    def put(self, key: str, value: bytes) -> None:
        self._bld.raw_deps["automoc", key] = value
        if hasattr(self._bld, "producer"):
            self._bld.producer.dirty = True  # else Waf saves its database only if a task ran


def with_predecessors(task: Any) -> set[Any]:
    seen, queue = {task}, [task]
    for each in queue:
        for earlier in each.run_after:
            new = (set(earlier.prev) if isinstance(earlier, Task.TaskGroup) else {earlier}) - seen
            seen |= new
            queue += new
    return seen
