"""The command `waf autogen`, and one for the goal of each generator that has one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from waflib import Build, Context, Errors, Logs

from automoc_core import api

from . import _internals
from ._files import compiles_or_links
from ._state import state_of


class AutogenContext(Build.BuildContext):  # type: ignore[misc]
    """makes the generated files, and compiles nothing"""

    cmd = "autogen"
    fun = "build"
    automoc_generate_only = True

    def get_build_iterator(self) -> Iterator[list[Any]]:
        for tasks in super().get_build_iterator():
            kept = _generating(self, tasks)
            if kept or not tasks:  # an empty list ends the build
                _internals.set_scheduled_tasks(self, kept)
                yield kept


class _GoalContext(AutogenContext):
    cmd = ""

    def execute(self) -> None:
        if hasattr(Context.g_module, self.cmd):  # the wscript's own command of this name
            Context.Context(fun=self.cmd, cmd=self.cmd).execute()
        else:
            super().execute()

    def compile(self) -> None:
        # A goal's work may need any target, wherever Waf was started and whatever it was told.
        self.targets = "*"
        super().compile()
        state = state_of(self)
        if state.build:
            for runner, job in state.build.session.goal_jobs(self.cmd, state.planners):
                self._make(runner, job)

    def _make(self, runner: api.Runner, job: api.Job) -> None:
        try:
            made = runner.make(job, self._log)
        except api.AutomocError as failure:
            raise Errors.WafError(failure.render(runner.top)) from None
        if made.remarks:
            Logs.info("%s", made.remarks)

    def _log(self, words: Sequence[str], cwd: str) -> None:
        Logs.info("%s", api.PlatformShell.line(words, cwd, self.top_dir))


def _generating(bld: Any, tasks: list[Any]) -> list[Any]:
    """Leaves out compiles and links, but for those of a program that generates sources."""
    planners = state_of(bld).planners
    building = set(filter(compiles_or_links, tasks))
    ours = {task for task in building if task.generator in planners}
    kept: set[Any] = set()
    for task in tasks:
        if task not in building:
            needed = _internals.with_predecessors(task)
            if any(map(_is_input, task.outputs)) or needed.isdisjoint(ours):
                kept |= needed
    for task in kept & ours:
        planners[task.generator].compiles = True
    return [task for task in tasks if task in kept]


def _is_input(node: Any) -> bool:
    return api.is_source(node.name) or api.GENERATORS.for_file(node.name) is not None


def _add_goal_commands() -> None:
    """Waf takes each subclass of a context for a command."""
    for goal, generator in api.GENERATORS.goals.items():
        members = {"cmd": goal, "fun": "build", "__doc__": generator.__doc__}
        type(Build.BuildContext)(goal, (_GoalContext,), members)


_add_goal_commands()
