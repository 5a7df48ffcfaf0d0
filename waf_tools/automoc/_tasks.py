"""A task for each job, and the changes to Waf's own compile and link tasks."""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from waflib import Logs, Task, Utils

from automoc_core import api


class automoc_job(Task.Task):  # type: ignore[misc]  # noqa: N801 - Waf's naming; task names are global
    color = "BLUE"
    hcode = b""  # or Waf would look up the source of `run` in every build, which is slow
    runner: api.Runner
    job: api.Job

    def assign(self, runner: api.Runner, job: api.Job) -> None:
        self.runner, self.job = runner, job
        self.hcode = os.fsencode(runner.signature(job))
        self.uid_ = Utils.md5(
            os.fsencode("automoc " + job.outputs[0].removeprefix(runner.top))
        ).digest()

    def keyword(self) -> str:
        return f"Running {self.job.generator} on" if self.job.inputs else "Generating"

    def __str__(self) -> str:
        node = (self.inputs or self.outputs)[0]
        return str(node.path_from(node.ctx.launch_node()))

    def sig_vars(self) -> None:
        """`hcode` has all that matters of the environment."""

    def runnable_status(self) -> int:
        try:
            status: int = super().runnable_status()
        except OSError as reason:
            self.err_msg = api.unreadable(reason).render(self.runner.top)
            self.cache_sig = b""
            return int(Task.RUN_ME)
        if status != Task.SKIP_ME or self.generator.bld.is_install < 0:
            return status
        return status if self._is_intact() else int(Task.RUN_ME)

    def is_up_to_date(self) -> bool:
        """A quicker way to tell than `runnable_status`, which has the last word if the answer is no."""
        try:
            recorded = self.generator.bld.task_sigs.get(self.uid_)
            return not self.run_after and self.signature() == recorded and self._is_intact()
        except OSError:
            return False

    def _is_intact(self) -> bool:
        """A build that was killed may have replaced an output and not have recorded that."""
        bld = self.generator.bld
        recorded = bld.raw_deps.get(self.uid_)
        if (
            not isinstance(recorded, list)
            or len(recorded) != len(self.outputs)
            or self.job.outputs[0] in self.runner.stale
        ):
            return False
        for path, node, (stamp, signature) in zip(self.job.outputs, self.outputs, recorded):
            if stamp != api.file_stamp(path) and signature != node.h_file():
                return False
            vars(bld).setdefault("cache_sig", {})[node] = signature  # spares the compile reading it
        return True

    def run(self) -> int:
        if hasattr(self, "err_msg"):
            return 1
        bld = self.generator.bld
        try:
            remarks, cacheable = self.runner.make(
                self.job, lambda words, cwd: bld.log_command([*words], {"cwd": cwd})
            )
        except api.AutomocError as failure:
            self.err_msg = failure.render(self.runner.top)
            return 1
        self.nocache = not cacheable
        if remarks:
            Logs.warn("%s", remarks)
        return 0

    def post_run(self) -> None:
        super().post_run()
        stamps = map(api.file_stamp, self.job.outputs)
        self.generator.bld.raw_deps[self.uid_] = [
            (it, node.get_bld_sig()) for it, node in zip(stamps, self.outputs)
        ]


class _Shell:
    """Runs the commands of a task the way that Waf would."""

    is_dry = has_colours = False  # Waf itself gives the compiler no terminal

    def __init__(self, task: Any, run: Callable[..., int], options: dict[str, Any]) -> None:
        self._task, self._run, self._options = task, run, options

    def quote(self, word: str) -> str:
        return word

    def unquote(self, word: str) -> str:
        return word

    def say(self, line: str) -> None:
        Logs.info("%s", line)

    def run(self, words: Sequence[str], hold_back: bool, title: str = "") -> tuple[int, str | None]:
        if title:
            self.say(title)
        self._task.last_cmd = words
        if not hold_back:
            return self._run(words, **self._options), None
        with tempfile.TemporaryFile("w+", errors="replace") as file:
            status = self._run(words, **self._options, stdout=file, stderr=file)
            file.seek(0)
            return status, file.read()


def _print(cmd: Any, messages: str) -> None:
    def exec_command(cmd: Any) -> None:  # noqa: ARG001 - the extra color_gcc looks for this function and variable
        Logs.info(messages, extra={"stream": sys.stderr, "c1": ""})

    if messages:
        exec_command(cmd)


def change_compile(
    task: Any, runner: api.Runner, what: tuple[int, api.Compile | None] | api.Extra
) -> None:
    """Changes only the command: the object's name, the progress line and the scanner keep the user's source."""
    task.exec_command = partial(_compile, task, runner, what)


def _compile(task: Any, runner: api.Runner, what: Any, command: list[str], **options: Any) -> int:
    run = partial(type(task).exec_command, task)
    if isinstance(command, str):
        return int(run(command, **options))
    status, messages = api.run_compile(runner, what, list(command), _Shell(task, run, options))
    _print(command, messages)
    for node in getattr(
        task, "_automoc_wrappers", ()
    ):  # gccdeps has hashed the old ones, and would record that
        task.generator.bld.cache_sig.pop(node, None)
    return status


def plan_before_running(task: Any, planner: Any) -> None:
    """`waf step` runs a task without those that it comes after."""

    def run() -> int:
        if not planner.runner and planner.runnable_status() != Task.SKIP_ME:
            Logs.error("%s", planner.err_msg)
            return 1
        return int(type(task).run(task))

    task.run = run


def explain_failure(task: Any, hints: Callable[[str], str]) -> None:
    """Adds to the messages of a link that has failed."""
    run = task.exec_command

    def exec_command(command: Any, **options: Any) -> int:
        status, messages = _Shell(task, run, options).run(command, hold_back=True)
        _print(command, (messages or "") + (hints(messages or "") if status else ""))
        return status

    task.exec_command = exec_command
