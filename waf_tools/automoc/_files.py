"""The core's file interface and store, over Waf's nodes and database."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from waflib import Utils

from automoc_core import api

from . import _internals


class OutputRecord(NamedTuple):
    """An output as its job has left it. Waf's database has a plain tuple of this for each."""

    stamp: object
    signature: bytes


def job_identity(first_output: str, top: str) -> bytes:
    return bytes(Utils.md5(os.fsencode("automoc " + first_output.removeprefix(top))).digest())


def output_records(bld: Any, identity: bytes) -> list[OutputRecord]:
    stored = _internals.load(bld, identity)
    return [*map(OutputRecord._make, stored)] if isinstance(stored, list) else []


class NodeFiles:
    def __init__(self, bld: Any) -> None:
        self._bld = bld
        self.producers: dict[Any, Any] = {}  # the task behind each generated node
        self._generated: dict[Any, set[str]] = {}  # names, by their folder's node
        self._folders: dict[str, Any] = {}
        self._nodes: dict[str, Any] = {}

    def learn(self, tasks: Iterable[Any]) -> None:
        for task in tasks:
            for node in task.outputs:
                self.producers[node] = task
                self._generated.setdefault(node.parent, set()).add(node.name)

    def listing(self, folder: str) -> Mapping[str, bool]:
        names = api.list_folder(folder)
        node = self._bld.root.search_node(folder)
        if node is not None:
            names.update(dict.fromkeys(self._generated.get(node, ()), True))
            if names or node.is_bld():
                folders = (child for child in _internals.children(node) if child in self._generated)
                names.update((child.name + "/", False) for child in folders)
        return names

    def stamp(self, path: str) -> object:
        node = self.node(path)
        producer = self.producers.get(node)
        if producer is not None and not _internals.is_done(producer):
            raise api.Pending([path])
        try:
            return node.get_bld_sig()
        except OSError:  # reading it gives the better message
            return None

    def readable(self, path: str) -> str:
        return path

    def is_made_from(self, path: str, outputs: Collection[str]) -> bool:
        tasks = _internals.with_predecessors(self.producers[self.node(path)])
        return any(node.abspath() in outputs for task in tasks for node in task.outputs)

    def belongs_to_host(self, path: str) -> bool:
        if path == self._bld.out_dir or os.path.basename(path) == "c4che":
            return True
        task = self.producers.get(self._bld.root.search_node(path))
        return task is not None and compiles_or_links(task)

    def is_leftover(self, path: str) -> bool:
        records = output_records(self._bld, job_identity(path, self._bld.srcnode.abspath()))
        if not records or self.node(path) in self.producers:
            return False
        return bool(records[0].signature == self.stamp(path))

    def node(self, path: str) -> Any:
        node = self._nodes.get(path)
        if node is None:
            parent, _, name = path.rpartition(os.sep)
            folder = self._folders.get(parent)
            if folder is None:
                folder = self._folders[parent] = self._bld.root.make_node(parent)
            node = self._nodes[path] = folder.make_node([name])
        return node


def compiles_or_links(task: Any) -> bool:
    generator = task.generator
    is_link = task is getattr(generator, "link_task", None)
    return is_link or task in getattr(generator, "compiled_tasks", ())


class DatabaseStore:
    def __init__(self, bld: Any) -> None:
        self._bld = bld

    def get(self, key: str) -> bytes | None:
        value: bytes | None = _internals.load(self._bld, ("automoc", key))
        return value

    def put(self, key: str, value: bytes) -> None:
        _internals.save(self._bld, ("automoc", key), value)
