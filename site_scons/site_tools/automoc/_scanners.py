"""The Scanner objects, which plan.

SCons calls them during the build, when flags are final and generated sources can be waited for. So
they do more than a usual scanner: they declare the nodes of a target's jobs, and add the objects of
generated sources to its link. Then they answer with the files that the node needs.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

import SCons.Builder
import SCons.Scanner
import SCons.Script
from SCons.Script.Main import GetOption

from automoc_core import api

from . import _internals
from ._actions import JobAction
from ._graph import Graph, LateBuilders, rescan_after
from ._state import STATE, Declaration

Scanner = getattr(SCons.Scanner, "ScannerBase", None) or SCons.Scanner.Base  # renamed in SCons 4.3
_GRAPH_LOCK = threading.Lock()


def current_graph(env: Any) -> Graph:
    with _GRAPH_LOCK:
        if STATE.graph and STATE.graph.round is not SCons.Script.COMMAND_LINE_TARGETS:
            STATE.graph.retire()
            STATE.graph = None
        if STATE.graph is None:
            STATE.graph = Graph(env, LateBuilders(_JobBuilder, _extra_builder, watch))
        return STATE.graph


def needs_plan(node: Any) -> bool:
    """Whether a node belongs to a target that the tool has something to do for."""
    if _internals.is_reading_scripts():
        return False
    declared = STATE.declaration_of(node)
    if declared is None:
        return STATE.graph is not None and node in STATE.graph.compiles
    graph = current_graph(declared.env)
    try:
        if node in STATE.objects:
            return not graph.host.is_plain(declared)
        return graph.session.needs_plan(declared)
    except api.AutomocError:  # the scan reports it
        return True


def watch(node: Any) -> None:
    _internals.scan_in_every_build(node, needs_plan)


def attempt(
    node: Any, env: Any, targets: list[Declaration], ask: Callable[[Graph], list[Any]]
) -> list[Any]:
    """What `ask` says that the node needs. If that cannot be told yet, SCons will scan it again."""
    if _internals.is_reading_scripts():  # as by FindSourceFiles: flags and targets are not final
        if not GetOption("question"):
            env.Requires(node, rescan_after(env, []))
        return []
    graph = current_graph(env)
    if GetOption("clean"):
        for declared in targets:
            graph.clean(declared, node if node in STATE.goals else declared.node)
        return []
    try:
        return ask(graph)
    except api.Pending as pending:
        env.Requires(node, graph.waiting_for(env, pending))
        return []
    except api.AutomocError as failure:
        raise graph.user_error(targets[0], failure) from None


def _scan(node: Any, env: Any, _path: Any = ()) -> list[Any]:
    declared = STATE.declaration_of(node)
    if declared is None:  # the object of a generated source, or one that is not C++
        return STATE.graph.needs.get(node, []) if STATE.graph else []
    if node in STATE.objects:
        return attempt(node, env, [declared], lambda graph: graph.object_needs(node))
    return attempt(node, env, [declared], lambda graph: graph.file_needs(node, declared))


MocScanner = Scanner(_scan, name="AutomocScanner", node_class=None)
_NO_SCANNER = Scanner({})  # the plan names every file that a generator reads


def after(scanner: Any) -> Any:
    """MocScanner after a builder's own target scanner, if it has one."""
    if scanner is None:
        return MocScanner

    def scan(node: Any, env: Any, path: Any) -> list[Any]:
        own = scanner.select(node)
        return [*(own(node, env, path) if own else ()), *_scan(node, env)]

    return Scanner(scan, name="AutomocScanner", node_class=None, path_function=scanner.path)


def output_builder(**more: Any) -> Any:
    """For a generated file that has a node before its target is planned."""
    return SCons.Builder.Builder(
        action=JobAction(), source_scanner=_NO_SCANNER, target_scanner=MocScanner, **more
    )


NamedOutputBuilder = output_builder(name="Autogen")
_JobBuilder = SCons.Builder.Builder(action=JobAction(), source_scanner=_NO_SCANNER, name="Autogen")


def _extra_builder(object_builder: Any) -> Any:
    return _internals.builder_with_action(
        object_builder.action, source_scanner=_NO_SCANNER, target_scanner=MocScanner
    )
