"""The Scanner objects. SCons calls them during the build, and they answer with the generated files a node needs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import SCons.Action
import SCons.Builder
import SCons.Node.Alias
import SCons.Scanner
import SCons.Script
from SCons.Script.Main import GetOption

from automoc_core import api

from . import _internals
from ._actions import JobAction, run_goal
from ._declarations import DECLARED, Declaration
from ._graph import Graph, current_graph

Scanner = getattr(SCons.Scanner, "ScannerBase", None) or SCons.Scanner.Base  # renamed in SCons 4.3


def _scan(node: Any, env: Any, _path: Any = ()) -> list[Any]:
    if node in DECLARED.objects:
        return _attempt(node, env, [DECLARED.objects[node]], lambda graph: graph.object_needs(node))
    if declared := DECLARED.links.get(node) or DECLARED.outputs.get(node):
        return _attempt(node, env, [declared], lambda graph: graph.file_needs(node, declared))
    return (
        []
        if _internals.is_reading_scripts()
        else current_graph(env.fs, _late_builders).needs.get(node, [])
    )


def _attempt(
    node: Any, env: Any, targets: list[Declaration], ask: Callable[[Graph], list[Any]]
) -> list[Any]:
    """What `ask` says that the node needs. If that cannot be told yet, SCons will scan the node again."""
    if _internals.is_reading_scripts():  # as by FindSourceFiles: flags and targets are not final
        if not GetOption("question"):
            env.Requires(node, _internals.rescan_after(env, []))
        return []
    graph = current_graph(env.fs, _late_builders)
    if GetOption("clean"):
        for declared in targets:
            graph.clean(declared, declared.node if hasattr(node, "dir") else node)
        return []
    try:
        return ask(graph)
    except api.Pending as pending:
        env.Requires(node, graph.waiting_for(env, pending))
        return []
    except api.AutomocError as failure:
        raise graph.user_error(targets[0], failure) from None


MocScanner = Scanner(_scan, name="AutomocScanner", node_class=None)
_NO_SCANNER = Scanner({})  # the plan names every file that a generator reads


def link_scanner(libraries: Any) -> Any:
    """MocScanner after a link builder's own scanner, if it has one."""
    if libraries is None:
        return MocScanner

    def scan(node: Any, env: Any, path: Any) -> list[Any]:
        return [*libraries(node, env, path), *_scan(node, env)]

    return Scanner(scan, name="AutomocLinkScanner", node_class=None, path_function=libraries.path)


def output_builder(**more: Any) -> Any:
    """For a generated file that has a node before its target is planned."""
    return SCons.Builder.Builder(
        action=JobAction(), source_scanner=_NO_SCANNER, target_scanner=MocScanner, **more
    )


NamedOutputBuilder = output_builder(name="Autogen")
JobBuilder = SCons.Builder.Builder(action=JobAction(), source_scanner=_NO_SCANNER, name="Autogen")


def _late_builders(compile_action: Any = None) -> Any:
    """The builder of a planned job; or, given the action of an object builder, that of a generated source's object."""
    if compile_action is None:
        return JobBuilder
    builder = SCons.Builder.Builder(
        action="", source_scanner=_NO_SCANNER, target_scanner=MocScanner
    )
    builder.action = (
        compile_action  # as an argument, SCons would take it for a plain Python function
    )
    return builder


def _scan_goal(_source: Any, env: Any, path: tuple[Any, ...]) -> list[Any]:
    node = path[0]
    return _attempt(node, env, DECLARED.goals[node], lambda graph: graph.goal_needs(node))


# SCons scans only files, so a goal has this module as its source. The new object keeps SCons from reusing an answer.
GoalScanner = Scanner(
    _scan_goal,
    name="AutomocGoalScanner",
    node_class=None,
    path_function=lambda _e, _d, goal, _s: (goal[0], object()),
)
_GoalBuilder = SCons.Builder.Builder(
    action=SCons.Action.Action(lambda **_: 0, None), source_scanner=GoalScanner
)


def offer_goals(declared: Declaration) -> None:
    """Only those that the command line names: an alias would hide any file or folder of its name."""
    env = declared.env
    for name in SCons.Script.COMMAND_LINE_TARGETS:
        has_action = name in api.GOALS
        if (
            has_action
            or name == "autogen"
            or name in (each + api.FOLDER_SUFFIX for each in _short_names(declared))
        ):
            node = next((each for each in DECLARED.goals if each.name == name), None)
            if node is None:
                node = _GoalBuilder(env, [SCons.Node.Alias.Alias(name)], [env.File(__file__)])[0]
                action = SCons.Action.Action(
                    lambda target, source, env: run_goal(source[0], env), None
                )  # noqa: ARG005
                env.Alias(
                    name,
                    env.AlwaysBuild(env.Alias(f"automoc {name}", node, action))
                    if has_action
                    else node,
                )
            DECLARED.goals.setdefault(node, []).append(declared)


def _short_names(declared: Declaration) -> set[str]:
    patterns = {"program": ("", "$PROGSUFFIX"), "static": ("$LIBPREFIX", "$LIBSUFFIX")}
    prefix, suffix = map(
        declared.env.subst, patterns.get(declared.kind, ("$SHLIBPREFIX", "$SHLIBSUFFIX"))
    )
    name = declared.name.removeprefix(prefix)
    return {declared.name, name.rpartition(suffix)[0] if suffix else name}
