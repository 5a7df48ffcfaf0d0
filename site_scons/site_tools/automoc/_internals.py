"""All that leans on SCons's private names, one function for each. Test them with the oldest and the newest SCons."""

from __future__ import annotations

import itertools
import os
import re
import sys
from typing import Any

import SCons.Environment
import SCons.Node
import SCons.Node.FS
import SCons.Script
from SCons.Script.Main import GetOption

from automoc_core import api

_LIBRARY = re.compile(r"\.(a|lib|dylib|so[.\d]*)$")
_NUMBERS = itertools.count()
_LATE_SOURCES: dict[Any, list[Any]] = {}


def is_configuring() -> bool:
    """Configure checks are built while the scripts are still being read, too early to plan anything."""
    return getattr(sys.modules.get("SCons.SConf"), "sconf_global", None) is not None


def is_reading_scripts() -> bool:
    return bool(SCons.Script.sconscript_reading)


def rescan_after(env: Any, nodes: list[Any]) -> Any:
    """A node to require in order to be scanned again. SCons does that only after a node has really been built."""
    return env.AlwaysBuild(
        env.Alias(f"automoc wait {next(_NUMBERS)}", nodes or env.Value("scripts"))
    )


class _AlwaysScannedFile(SCons.Node.FS.File):  # type: ignore[misc]
    __slots__ = ()

    def get_stored_implicit(self) -> None:
        return None


def scan_in_every_build(node: Any) -> None:
    """With --implicit-cache SCons skips scanners, so our jobs would have no nodes. Only then is a class changed."""
    if GetOption("implicit_cache") or GetOption("implicit_deps_unchanged"):
        node.must_be_same(
            SCons.Node.FS.File
        )  # an undecided Entry would later make itself a plain File
        node.__class__ = _AlwaysScannedFile


def force_scan() -> bytes:
    """Spoils an object's signature until its scan, in case a script turns the implicit cache on after our emitters."""
    return b"not scanned" if SCons.Node.implicit_cache else b""


def rebuild_if_changed(outputs: list[Any], is_stale: bool) -> None:
    """Has a job run again if its output is not what SCons last recorded, as after a build that was killed."""
    changed = (
        it.exists() and it.get_csig() != getattr(it.get_stored_info().ninfo, "csig", None)
        for it in outputs
    )
    outputs[0].set_always_build(is_stale or any(changed))


def set_late_sources(node: Any, objects: list[Any]) -> None:
    """Adds objects to a link that is already declared, in place of those that an earlier call added."""
    old = _LATE_SOURCES.get(node, [])
    if old != objects:
        _LATE_SOURCES[node] = objects
        executor = node.get_executor()
        for holder in (*executor.get_all_targets(), executor.batches[0]):
            kept = [each for each in holder.sources if each not in old]
            # A linker looks in a library only for what the objects before it need.
            end = next(
                (index for index, each in enumerate(kept) if _LIBRARY.search(str(each))), len(kept)
            )
            holder.sources = [*kept[:end], *objects, *kept[end:]]
        for target in executor.get_all_targets():
            target.sources_set = set(target.sources)
            target._children_reset()


def drop_depends_on_our_files(node: Any) -> None:
    """ParseDepends names what the last compile read of our files, which may be gone. The plan names them anew."""
    if node.depends:
        ours = api.FOLDER_SUFFIX + os.sep
        node.depends = [
            each for each in node.depends if each.has_builder() or ours not in str(each)
        ]
        node.depends_set = set(node.depends)
        node._children_reset()


def forget_scanned(node: Any, ours: list[Any]) -> None:
    """Keeps the order of an object's dependencies the same in every build, since SCons rebuilds if that changes.

    Its own scanner finds a header in another folder only once that has been copied, so ours names those headers too.
    """
    if node.implicit and not node.implicit_set.isdisjoint(ours):
        node.implicit_set.difference_update(ours)
        node.implicit[:] = [each for each in node.implicit if each in node.implicit_set]
        node._children_reset()


def undeclare(node: Any) -> None:
    """Undoes the call of a builder."""
    node.builder_set(None)
    node.is_explicit = False
    node.sources, node.sources_set, node.depends, node.depends_set = [], set(), [], set()
    node.reset_executor()
    node.clear()


def has_own_action(alias: Any) -> bool:
    return alias.builder is not SCons.Environment.AliasBuilder
