"""All that leans on what Waf's book and its API reference do not promise."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from waflib import Task


def scheduled_tasks(bld: Any) -> object:
    """The tasks of the build group that is running. Each group has another list."""
    return getattr(bld, "cur_tasks", ())


def set_scheduled_tasks(bld: Any, tasks: list[Any]) -> None:
    bld.cur_tasks = tasks


def tasks_so_far(bld: Any) -> list[Any]:
    """The tasks of the running build group, and of those before it."""
    groups = range(min(bld.current_group, len(bld.groups) - 1) + 1)
    return [task for index in groups for task in bld.get_tasks_group(index)]


def can_post(generator: Any) -> bool:
    """Whether it is still to be posted, and not in a later build group."""
    bld = generator.bld
    is_posted = getattr(generator, "posted", False)
    return not is_posted and bld.get_group_idx(generator) <= bld.current_group


def used_names(generator: Any) -> list[str]:
    """The task generators that it uses, directly or not."""
    return list(getattr(generator, "tmp_use_seen", ()))


def gives_objects(used: Any) -> bool:
    """Whether the link that has just looked at this generator takes its objects."""
    return bool(used.tmp_use_objects and not used.tmp_use_var)


def has_own_variables(env: Any) -> bool:
    return bool(env.table)


def drop_own_variable(env: Any, name: str) -> None:
    """Unlike `del`, this leaves no empty value behind."""
    env.table.pop(name, None)


def children(node: Any) -> Iterable[Any]:
    return list(getattr(node, "children", {}).values())


def is_done(task: Any) -> bool:
    """Whether the task has run well, or had no need to."""
    return bool(task.hasrun >= Task.SKIPPED)


def with_predecessors(task: Any) -> set[Any]:
    seen = {task}
    queue = [task]
    for later in queue:
        for earlier in later.run_after:
            new = (set(earlier.prev) if isinstance(earlier, Task.TaskGroup) else {earlier}) - seen
            seen |= new
            queue += new
    return seen


def set_identity(task: Any, uid: bytes) -> None:
    task.uid_ = uid


def add_to_signature(task: Any, text: str) -> None:
    task.hcode += text.encode("utf-8", "surrogateescape")


def give_up_signature(task: Any) -> None:
    """For a task that runs only in order to fail."""
    task.cache_sig = b""


def recorded_signature(task: Any) -> Any:
    return task.generator.bld.task_sigs.get(task.uid())


def load(bld: Any, key: object) -> Any:
    """A value from Waf's database."""
    return bld.raw_deps.get(key)


def save(bld: Any, key: object, value: object) -> None:
    bld.raw_deps[key] = value
    if hasattr(bld, "producer"):
        bld.producer.dirty = True  # or Waf would save its database only if a task has run


def remember_signature(bld: Any, node: Any, signature: bytes) -> None:
    """Spares Waf the reading of a file."""
    vars(bld).setdefault("cache_sig", {})[node] = signature


def forget_signature(bld: Any, node: Any) -> None:
    vars(bld).get("cache_sig", {}).pop(node, None)


def note_command(task: Any, words: object) -> None:
    """Waf shows this command if the task fails."""
    task.last_cmd = words
