"""The actions: one that runs a job, and two that stand around SCons's own compile and link."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import SCons.Action
import SCons.Errors
import SCons.Subst
import SCons.Util

from automoc_core import api

from . import _internals
from ._files import JOB_ACTION
from ._object_flags import command_words
from ._shell import CompileShell, Shell, show
from ._state import STATE


def log_defaults() -> dict[str, str]:
    lines = {tool.log_variable: f"{tool.name} $SOURCE" for tool in api.GENERATORS if tool.program}
    return {"AUTOGENCOMSTR": "automoc $TARGET", **lines}


def make_job(runner: api.Runner, job: api.Job, targets: list[Any], env: Any) -> Any:
    """Returns 0 or a BuildError, as an action's function does."""

    def log(command: Sequence[str], cwd: str) -> None:
        if not job.outputs or not env.get(api.GENERATORS[job.generator].log_variable):
            show(api.PlatformShell.line(command, cwd, runner.top), targets, env)

    try:
        made = runner.make(job, log)
    except api.AutomocError as failure:
        text = f"{job.generator} failed:\n{failure.render(runner.top)}"
        return SCons.Errors.BuildError(node=targets[0], errstr=text)
    if made.remarks:
        sys.stderr.write(made.remarks + "\n")
    if not made.cacheable:
        env.NoCache(targets)
    return 0


def _make_target(target: list[Any], source: list[Any], env: Any) -> Any:
    assert STATE.graph
    planned = STATE.graph.jobs[target[0]]
    return make_job(planned.runner, planned.job, target, env)


class JobAction(SCons.Action.FunctionAction):  # type: ignore[misc]
    """Its signature is the job's, and not that of a Python function."""

    def __init__(self) -> None:
        super().__init__(_make_target, {})

    def get_contents(self, target: Any, _source: Any, _env: Any) -> bytes:
        # There is no job under -c, or if planning has failed.
        planned = STATE.graph and STATE.graph.jobs.get(target[0])
        return os.fsencode(planned.runner.signature(planned.job)) if planned else b""

    def genstring(self, *_: Any, **__: Any) -> str:
        return JOB_ACTION

    def strfunction(self, target: Any, _source: Any, env: Any, _executor: Any = None) -> str:
        assert STATE.graph
        job = STATE.graph.jobs[target[0]].job
        template = env.get(api.GENERATORS[job.generator].log_variable) or ""
        inputs = [*map(STATE.graph.host.files.node, job.inputs)]
        return str(env.subst(template, SCons.Subst.SUBST_RAW, target, inputs or target))


class CompileAction(SCons.Util.Proxy):  # type: ignore[misc]
    """The object builder's own action, with its command changed as the plan says.

    `needs_plan` tells whether a node belongs to a target with something of Qt.
    """

    def __init__(self, action: Any, needs_plan: Callable[[Any], bool]) -> None:
        super().__init__(action)
        self._needs_plan = needs_plan
        self._compilers: dict[tuple[int, str], tuple[Any, list[Any]]] = {}

    def __call__(self, target: Any, source: Any, env: Any, *args: Any, **kw: Any) -> Any:
        def own_action(env: Any) -> Any:
            return self.get()(target, source, env, *args, **kw)

        nodes = _internals.action_targets(target, kw)
        planned = STATE.graph and STATE.graph.compiles.get(nodes[0])
        if not planned:
            _refuse_class_without_qt(nodes[0])
            return own_action(env)
        is_gnu = planned.runner.target.configs[0].flags.family == "gnu"
        shell = CompileShell(nodes, env, is_gnu)
        spawn = partial(planned.runner.compile, planned.work, nodes[0].get_abspath(), shell=shell)
        # In a dry run SCons would log its own command, and call no SPAWN.
        if shell.is_dry and not env.get("CXXCOMSTR") and (words := command_words(nodes[0], env)):
            shell.announce(" ".join(words))
            return shell.start(words, spawn)
        # In a batch, cl would name the object after the wrapper.
        return shell.around(own_action, spawn, MSVC_BATCH=False)

    def batch_key(self, env: Any, target: Any, source: Any) -> Any:
        """A C++ source may need a command of its own, so MSVC_BATCH holds only for others."""
        is_ours = not source or api.is_source(source[0].name)
        return None if is_ours else self.get().batch_key(env, target, source)

    def get_contents(self, target: Any, source: Any, env: Any) -> Any:
        """A script may turn the implicit cache on late. A spoilt signature then forces our scan."""
        contents = self.get().get_contents(target, source, env)
        if _internals.has_implicit_cache():
            node = _internals.action_targets(target, {})[0]
            is_scanned = STATE.graph and node in STATE.graph.needs
            if node in STATE.objects and not is_scanned and self._needs_plan(node):
                return contents + b"not scanned"
        return contents

    def get_implicit_deps(self, target: Any, source: Any, env: Any, *more: Any) -> Any:
        """The compiler's own file. SCons would expand the command anew for each scanner."""
        is_usual = (
            "IMPLICIT_COMMAND_DEPENDENCIES" not in env and not _internals.is_reading_scripts()
        )
        node = _internals.action_targets(target, {})[0]
        if not is_usual or not self._needs_plan(node):
            return self.get().get_implicit_deps(target, source, env, *more)
        key = id(env), os.path.splitext(source[0].name)[1]
        if (
            key not in self._compilers
        ):  # the entry keeps the environment, so that its id stays its own
            self._compilers[key] = env, self.get().get_implicit_deps(target, source, env, *more)
        _, compilers = self._compilers[key]
        return compilers


class LinkAction(SCons.Util.Proxy):  # type: ignore[misc]
    """A link builder's own action. The core explains its failure, and checks its result."""

    def __call__(self, target: Any, source: Any, env: Any, *args: Any, **kw: Any) -> Any:
        def own_action(env: Any) -> Any:
            return self.get()(target, source, env, *args, **kw)

        nodes = _internals.action_targets(target, kw)
        declared = STATE.links.get(nodes[0])
        if not (declared and STATE.graph and STATE.graph.session.planned(declared)):
            return own_action(env)
        shell = Shell(nodes, env)
        return shell.around(
            own_action, partial(STATE.graph.session.run_link, declared, shell=shell)
        )


def _refuse_class_without_qt(node: Any) -> None:
    if node not in STATE.objects or not STATE.graph:
        return
    if failure := api.class_without_qt(_internals.compiled_path(node.sources[0])):
        raise SCons.Errors.BuildError(node=node, errstr="\n" + failure.render(STATE.graph.top))
