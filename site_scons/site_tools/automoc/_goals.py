"""The goals `autogen` and `<target>_autogen`, and those of the generators that have one."""

from __future__ import annotations

from typing import Any

import SCons.Action
import SCons.Builder
import SCons.Node.Alias
import SCons.Script

from automoc_core import api

from . import _internals
from ._actions import make_job
from ._scanners import Scanner, attempt
from ._state import STATE, Declaration

_AFFIXES = {"program": ("", "$PROGSUFFIX"), "static": ("$LIBPREFIX", "$LIBSUFFIX")}


def offer_goals(declared: Declaration) -> None:
    """Only those that the command line names, since an alias would hide a file of its name."""
    for name in SCons.Script.COMMAND_LINE_TARGETS:
        is_for_all = name == "autogen" or name in api.GENERATORS.goals
        if is_for_all or name in _own_goals(declared):
            goal = next((node for node in STATE.goals if node.name == name), None)
            STATE.goals.setdefault(goal or _declare_goal(name, declared.env), []).append(declared)


def _own_goals(declared: Declaration) -> list[str]:
    """A library also goes by the name that the script gave it."""
    affixes = _AFFIXES.get(declared.kind, ("$SHLIBPREFIX", "$SHLIBSUFFIX"))
    prefix, suffix = map(declared.env.subst, affixes)
    short = declared.name.removeprefix(prefix)
    if suffix:
        short = short.rpartition(suffix)[0]
    return [name + api.folders.SUFFIX for name in (declared.name, short)]


def _declare_goal(name: str, env: Any) -> Any:
    # SCons scans only files, so the goal has this module as its source.
    (goal,) = _GoalBuilder(env, [SCons.Node.Alias.Alias(name)], [env.File(__file__)])
    if name in api.GENERATORS.goals:
        action = SCons.Action.Action(_run_goal, None)
        env.Alias(name, env.AlwaysBuild(env.Alias(f"automoc {name}", goal, action)))
    else:
        env.Alias(name, goal)
    return goal


def _run_goal(target: list[Any], source: list[Any], env: Any) -> Any:
    (goal,) = source
    assert STATE.graph
    if STATE.graph.scripts_own_target(goal.name) or _internals.alias_with_own_work(goal.name):
        return 0
    for runner, job in STATE.graph.session.goal_jobs(goal.name, STATE.goals[goal]):
        if failure := make_job(runner, job, [goal], env):
            return failure
    return 0


def _scan_goal(_source: Any, env: Any, path: tuple[Any, object]) -> list[Any]:
    goal, _ = path
    return attempt(goal, env, STATE.goals[goal], lambda graph: graph.goal_needs(goal))


def _goal_path(_env: Any, _folder: Any, targets: list[Any], _sources: Any) -> tuple[Any, object]:
    # SCons caches a scan by its path argument, so pass a new object each time.
    return targets[0], object()


_GoalScanner = Scanner(
    _scan_goal, name="AutomocGoalScanner", node_class=None, path_function=_goal_path
)
_GoalBuilder = SCons.Builder.Builder(
    action=SCons.Action.Action(lambda **_: 0, None), source_scanner=_GoalScanner
)
