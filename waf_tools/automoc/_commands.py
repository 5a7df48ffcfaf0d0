"""The command `waf autogen`, and one for the goal of each generator that has one."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from waflib import Build, Context, Errors, Logs

from automoc_core import api

from ._files import with_predecessors


class AutogenContext(Build.BuildContext):  # type: ignore[misc]
    """makes the generated files, and compiles nothing"""

    cmd = "autogen"
    fun = "build"
    automoc_generate_only = True

    def get_build_iterator(self) -> Iterator[list[Any]]:
        for tasks in super().get_build_iterator():
            kept = _generating(tasks)
            if kept or not tasks:
                self.cur_tasks = kept
                yield kept


class _GoalContext(AutogenContext):
    cmd = ""

    def execute(self) -> None:
        if hasattr(Context.g_module, self.cmd):  # the wscript's own command of this name
            Context.Context(fun=self.cmd, cmd=self.cmd).execute()
        else:
            super().execute()

    def compile(self) -> None:
        super().compile()
        planners = (getattr(each, "_automoc_planner", None) for each in self.get_all_task_gen())
        for runner, job in api.goal_jobs(
            self.cmd, [each.runner for each in planners if each and each.runner]
        ):
            try:
                made = runner.make(
                    job,
                    lambda words, cwd: Logs.info("%s", api.command_line(words, cwd, self.top_dir)),
                )
            except api.AutomocError as failure:
                raise Errors.WafError(failure.render(runner.top)) from None
            if made.remarks:
                Logs.info("%s", made.remarks)


for _goal, _generator in api.GOALS.items():  # Waf registers each class as a command
    type(Build.BuildContext)(
        _goal, (_GoalContext,), {"cmd": _goal, "fun": "build", "__doc__": _generator.__doc__}
    )


def _generating(tasks: list[Any]) -> list[Any]:
    """Leaves out compiles and links, but for those of a program that generates sources."""
    building = {task for task in tasks if _compiles_or_links(task)}
    ours = {task for task in building if hasattr(task.generator, "_automoc")}
    kept: set[Any] = set()
    for task in tasks:
        if task not in building:
            needed = with_predecessors(task)
            makes_input = any(
                node.name.endswith((*api.SOURCE_SUFFIXES, *api.LISTED_SUFFIXES))
                for node in task.outputs
            )
            if makes_input or needed.isdisjoint(ours):
                kept |= needed
    for task in kept & ours:
        task.generator._automoc_planner.compiles = True
    return [task for task in tasks if task in kept]


def _compiles_or_links(task: Any) -> bool:
    generator = task.generator
    return task is getattr(generator, "link_task", None) or task in getattr(
        generator, "compiled_tasks", ()
    )
