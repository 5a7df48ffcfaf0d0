"""The core's file interface and store, over SCons's nodes and .sconsign."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import SCons.Node
import SCons.Node.FS
import SCons.SConsign
from SCons.Script.Main import GetOption

from automoc_core import api

_MADE = (SCons.Node.up_to_date, SCons.Node.executed)


def is_made(node: Any) -> bool:
    return node.get_state() in _MADE


def compiled_path(node: Any) -> str:
    """The path that a command line gets for a source node."""
    if not node.duplicate and not node.has_builder():
        source = node.srcnode()
        if source.has_builder() or source.rexists() or not node.exists():
            node = source.rfile()
    path: str = node.get_abspath()
    return path


def variant_root(folder: Any) -> Any:
    """The VariantDir that `folder` lies in, or None."""
    while folder is not None and not folder.srcdir:
        folder = folder.entries[".."] if folder.entries[".."] is not folder else None
    return folder


def tree_of(folder: Any) -> tuple[str, str]:
    return folder.get_abspath(), folder.srcnode().get_abspath()


class NodeFiles:
    def __init__(self, fs: Any) -> None:
        self._fs = fs
        self._waits = not GetOption(
            "question"
        )  # scons -q builds nothing, and takes a wait for work to do
        self._folders: dict[str, Any] = {}
        self._nodes: dict[str, Any] = {}

    def listing(self, folder: str) -> Mapping[str, bool]:
        node, rest = self._nearest(folder)
        root = variant_root(node)
        if (
            root is not None and node.duplicate
        ):  # SCons copies what is in the sources, and deletes the rest
            names = dict(
                self.listing(os.path.normpath(os.path.join(node.srcnode().get_abspath(), rest)))
            )
        else:
            names = api.list_folder(folder)
        for name, entry in () if rest else node.entries.items():
            if isinstance(entry, SCons.Node.FS.Dir):
                if name not in (".", "..") and any(map(_is_generated, entry.entries.values())):
                    names[entry.name + "/"] = False
            elif entry.has_builder():
                names[entry.name] = True
        return names

    def stamp(self, path: str) -> object:
        node = self.origin(path)
        if node.has_builder() and not is_made(node) and self._waits:
            raise api.Pending([path])
        try:
            return node.get_csig()
        except OSError:  # reading it gives the better message
            return None

    def readable(self, path: str) -> str:
        return str(self.origin(path).get_abspath())

    def forget(self) -> None:
        """SCons itself clears only the nodes that something depends on."""
        for path, node in self._nodes.items():
            if not node.has_builder():
                node.clear()
                self.origin(path).clear()

    def origin(self, path: str) -> Any:
        """The node that has the content: a copy in the build folder may not be there yet."""
        node = self.node(path)
        return node.srcnode() if node.duplicate and not node.has_builder() else node

    def node(self, path: str) -> Any:
        node = self._nodes.get(path)
        if node is None:
            parent, _, name = path.rpartition(os.sep)
            folder = self.folder(parent or os.sep)
            node = folder.entries.get(_entry_key(name))
            if not isinstance(node, SCons.Node.FS.File):
                node = folder.File(os.path.join(".", name) if name.startswith("#") else name)
            self._nodes[path] = node
        return node

    def folder(self, path: str) -> Any:
        node = self._folders.get(path)
        if node is None:
            parent, name = os.path.split(path)
            node = (
                self.folder(parent).Dir(os.path.join(".", name) if name[0] == "#" else name)
                if name
                else self._fs.Dir(path)
            )
            self._folders[path] = node
        return node

    def _nearest(self, folder: str) -> tuple[Any, str]:
        """The deepest folder node above `folder`, and the rest of the path. A lookup that misses must add no node."""
        parent, name = os.path.split(folder)
        if not name:
            return self._fs.Dir(folder), ""
        node, rest = self._nearest(parent)
        child = None if rest else node.entries.get(_entry_key(name))
        return (
            (child, "")
            if isinstance(child, SCons.Node.FS.Dir)
            else (node, os.path.join(rest, name))
        )


def _entry_key(name: str) -> str:
    """Where names ignore case, SCons keys a folder's entries in upper case."""
    return str(SCons.Node.FS._my_normcase(name))


def _is_generated(entry: Any) -> bool:
    return not isinstance(entry, SCons.Node.FS.Dir) and bool(entry.has_builder())


class SConsignStore:
    """Each value is an ordinary entry of the top folder, so `sconsign` and other SCons versions still read the file."""

    def __init__(self, fs: Any) -> None:
        self._top = fs.Top

    def get(self, key: str) -> bytes | None:
        try:
            value: bytes = (
                self._top.sconsign().get_entry(f".automoc {key}").binfo.bact.encode("latin-1")
            )
        except (KeyError, AttributeError, UnicodeError):
            return None
        return value

    def put(self, key: str, value: bytes) -> None:
        entry = SCons.SConsign.SConsignEntry()
        entry.ninfo, entry.binfo = SCons.Node.FS.FileNodeInfo(), SCons.Node.FS.FileBuildInfo()
        entry.binfo.bact = value.decode("latin-1")
        self._top.sconsign().set_entry(f".automoc {key}", entry)
