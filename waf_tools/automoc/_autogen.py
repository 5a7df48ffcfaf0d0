"""The command `waf autogen`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from waflib import Build, Task

from automoc_core.base.names import SOURCE_SUFFIXES, listed_kind


class AutogenContext(Build.BuildContext):  # type: ignore[misc]
    """makes the files of moc, uic, rcc and lrelease, and compiles nothing"""

    cmd = "autogen"
    fun = "build"
    automoc_generate_only = True

    def get_build_iterator(self) -> Iterator[list[Any]]:
        for tasks in super().get_build_iterator():
            kept = _generating(tasks)
            if kept or not tasks:
                self.cur_tasks = kept
                yield kept


def _generating(tasks: list[Any]) -> list[Any]:
    """Leaves out compiles and links, but for those of a program that generates sources."""
    building = {task for task in tasks if _compiles_or_links(task)}
    ours = {task for task in building if hasattr(task.generator, "_automoc")}
    kept: set[Any] = set()
    for task in tasks:
        if task not in building:
            needed = _with_predecessors(task)
            makes_input = any(node.name.endswith(SOURCE_SUFFIXES) or listed_kind(node.name) for node in task.outputs)
            if makes_input or needed.isdisjoint(ours):
                kept |= needed
    for task in kept & ours:
        task.generator._automoc_planner.compiles = True
    return [task for task in tasks if task in kept]


def _compiles_or_links(task: Any) -> bool:
    generator = task.generator
    return task is getattr(generator, "link_task", None) or task in getattr(generator, "compiled_tasks", ())


def _with_predecessors(task: Any) -> set[Any]:
    seen, queue = {task}, [task]
    for each in queue:
        for earlier in each.run_after:
            new = (set(earlier.prev) if isinstance(earlier, Task.TaskGroup) else {earlier}) - seen
            seen |= new
            queue += new
    return seen
