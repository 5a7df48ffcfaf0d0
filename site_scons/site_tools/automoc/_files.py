"""The core's file interface and store, over SCons's nodes and its database."""

from __future__ import annotations

import binascii
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

import SCons.Node.FS
from SCons.Script.Main import GetOption

from automoc_core import api

from . import _internals
from ._state import STATE

JOB_ACTION = "automoc"  # how SCons's database describes the action of each of our jobs


def tree_of(folder: Any) -> api.Tree:
    return api.Tree(folder.get_abspath(), folder.srcnode().get_abspath())


class NodeFiles:
    """`link_inputs` gives all that a link takes, also through LIBS."""

    def __init__(self, top: Any, link_inputs: Callable[[Any], Iterable[Any]]) -> None:
        self._top = top
        self._link_inputs = link_inputs
        # `scons -q` builds nothing, and would take a wait for work to do.
        self._waits = not GetOption("question")
        self._folders: dict[str, Any] = {}
        self._nodes: dict[str, Any] = {}
        self._upstream: dict[str, set[str]] = {}

    def listing(self, folder: str) -> Mapping[str, bool]:
        node, rest = self._nearest(folder)
        if _internals.variant_root(node) is not None and _internals.is_copied(node):
            # SCons copies what is among the sources, and deletes the rest.
            source = os.path.normpath(os.path.join(node.srcnode().get_abspath(), rest))
            names = dict(self.listing(source))
        else:
            names = api.list_folder(folder)
        if not rest:
            for name, entry in list(_internals.entries(node).items()):
                if _is_generated(entry):
                    names[entry.name] = True
                elif name not in (".", "..") and _holds_generated(entry):
                    names[entry.name + "/"] = False
        return names

    def stamp(self, path: str) -> object:
        node = self.origin(path)
        if self._waits and node.has_builder() and not _internals.is_made(node):
            raise api.Pending([path])
        try:
            return _internals.content_signature(node)
        except OSError:  # reading it gives the better message
            return None

    def readable(self, path: str) -> str:
        return str(_internals.found_in_repository(self.origin(path)).get_abspath())

    def is_made_from(self, path: str, outputs: Collection[str]) -> bool:
        """Nothing is scanned for this, since an early scan would miss what is not generated yet."""
        if path not in self._upstream:
            queue = [self.origin(path)]
            seen = set(queue)
            for node in queue:
                if node.has_builder() and not _internals.is_made(node):
                    children = _internals.known_children(node, node not in STATE.objects)
                    new = {*children, *self._link_inputs(node)} - seen
                    seen |= new
                    queue += new
            files = (node for node in seen if isinstance(node, SCons.Node.FS.Base))
            self._upstream[path] = {node.get_abspath() for node in files}
        return not self._upstream[path].isdisjoint(outputs)

    def belongs_to_host(self, path: str) -> bool:
        node, rest = self._nearest(path)
        if not rest:
            return _internals.variant_root(node) is node
        entry = _internals.entry(node, rest)
        if entry is not None and (entry in STATE.links or _internals.is_object(entry)):
            return True
        return path.endswith((".o", ".os")) or (node is self._top and rest == "config.log")

    def is_leftover(self, path: str) -> bool:
        node = self.origin(path)
        return not node.has_builder() and _internals.last_action(node) == JOB_ACTION

    def forget(self) -> None:
        """SCons itself clears only the nodes that something depends on."""
        for path, node in self._nodes.items():
            if not node.has_builder():
                _internals.forget(node)
                _internals.forget(self.origin(path))

    def origin(self, path: str) -> Any:
        """The node that has the content: a copy in the build folder may not be there yet."""
        node = self.node(path)
        return node.srcnode() if _internals.is_copied(node) and not node.has_builder() else node

    def node(self, path: str) -> Any:
        node = self._nodes.get(path)
        if node is None:
            parent, name = os.path.split(path)
            folder = self.folder(parent)
            node = _internals.entry(folder, name)
            if not isinstance(node, SCons.Node.FS.File):
                node = folder.File(_as_relative(name))
            self._nodes[path] = node
        return node

    def folder(self, path: str) -> Any:
        node = self._folders.get(path)
        if node is None:
            parent, name = os.path.split(path)
            if name:
                node = self.folder(parent).Dir(_as_relative(name))
            else:  # Python keeps two slashes at a path's start, and SCons takes them for no root
                node = self._top.Dir("/" if path == "//" else path)
            self._folders[path] = node
        return node

    def _nearest(self, folder: str) -> tuple[Any, str]:
        """The deepest folder node on this path, and the rest. A lookup must add no node."""
        if folder in self._folders:
            return self._folders[folder], ""
        parent, name = os.path.split(folder)
        if not name:
            return self.folder(folder), ""
        node, rest = self._nearest(parent)
        child = None if rest else _internals.entry(node, name)
        if isinstance(child, SCons.Node.FS.Dir):
            self._folders[folder] = child
            return child, ""
        return node, os.path.join(rest, name)


def _as_relative(name: str) -> str:
    """To SCons, a name that starts with # lies in the top folder."""
    return os.path.join(".", name) if name.startswith("#") else name


def _is_generated(entry: Any) -> bool:
    return not isinstance(entry, SCons.Node.FS.Dir) and bool(entry.has_builder())


def _holds_generated(entry: Any) -> bool:
    is_folder = isinstance(entry, SCons.Node.FS.Dir)
    return is_folder and any(map(_is_generated, list(_internals.entries(entry).values())))


class SConsignStore:
    """Values are kept as text, since `sconsign` prints them."""

    def __init__(self, top: Any) -> None:
        self._top = top

    def get(self, key: str) -> bytes | None:
        text = _internals.read_entry(self._top, f".automoc {key}")
        try:
            return binascii.a2b_base64(text) if text else None
        except ValueError:  # it is damaged, or has an earlier format
            return None

    def put(self, key: str, value: bytes) -> None:
        text = binascii.b2a_base64(value, newline=False).decode()
        _internals.write_entry(self._top, f".automoc {key}", text)
