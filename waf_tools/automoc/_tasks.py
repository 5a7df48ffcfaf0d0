"""A task for each job, and the changes to Waf's own compile and link tasks."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from waflib import Errors, Logs, Task

from automoc_core import api

from . import _internals
from ._files import NodeFiles, job_identity, output_records


class automoc_job(Task.Task):  # type: ignore[misc]  # noqa: N801 - Waf's naming
    color = "BLUE"
    hcode = b""  # or Waf would look up the source of `run` in every build, which is slow
    runner: api.Runner
    job: api.Job

    def assign(self, runner: api.Runner, job: api.Job) -> None:
        self.runner = runner
        self.job = job
        self.nocache = job.outputs[0] in runner.stale
        _internals.add_to_signature(self, runner.signature(job))
        _internals.set_identity(self, job_identity(job.outputs[0], runner.top))

    def keyword(self) -> str:
        return f"Running {self.job.generator} on" if self.job.inputs else "Generating"

    def __str__(self) -> str:
        node = (self.inputs or self.outputs)[0]
        return str(node.path_from(node.ctx.launch_node()))

    def sig_vars(self) -> None:
        """The job's own signature has all that matters of the environment."""

    def runnable_status(self) -> Any:
        try:
            status = super().runnable_status()
        except OSError as reason:
            self.err_msg = api.unreadable(reason).render(self.runner.top)
            _internals.give_up_signature(self)
            return Task.RUN_ME
        is_uninstalling = self.generator.bld.is_install < 0
        if status == Task.SKIP_ME and not is_uninstalling and not self._is_intact():
            return Task.RUN_ME
        return status

    def is_up_to_date(self) -> bool:
        """A quicker way to tell than `runnable_status`, which has the last word on a no."""
        try:
            is_same = not self.run_after and self.signature() == _internals.recorded_signature(self)
            return is_same and self._is_intact()
        except OSError:
            return False

    def run(self) -> int:
        if hasattr(self, "err_msg"):
            return 1
        try:
            made = self.runner.make(self.job, self._log)
        except api.AutomocError as failure:
            self.err_msg = failure.render(self.runner.top)
            return 1
        self.nocache = not made.cacheable
        if made.remarks:
            Logs.warn("%s", made.remarks)
        return 0

    def post_run(self) -> None:
        super().post_run()
        records = [(api.file_stamp(node.abspath()), node.get_bld_sig()) for node in self.outputs]
        _internals.save(self.generator.bld, self.uid(), records)

    def _log(self, words: Sequence[str], cwd: str) -> None:
        self.generator.bld.log_command([*words], {"cwd": cwd})

    def _is_intact(self) -> bool:
        """A build that was killed may have replaced an output and not have recorded that."""
        bld = self.generator.bld
        records = output_records(bld, self.uid())
        if len(records) != len(self.outputs) or self.job.outputs[0] in self.runner.stale:
            return False
        for path, node, record in zip(self.job.outputs, self.outputs, records):
            if record.stamp != api.file_stamp(path) and record.signature != node.h_file():
                return False
            _internals.remember_signature(bld, node, record.signature)
        return True


class _Shell:
    """Runs the commands of a task the way that Waf would. `options` are those of exec_command."""

    is_dry = False
    has_colours = False  # Waf itself gives the compiler no terminal

    def __init__(self, task: Any, run: Callable[..., int], options: dict[str, Any]) -> None:
        self._task = task
        self._run = run
        self._options = options

    def quote(self, word: str) -> str:
        return word

    def unquote(self, word: str) -> str:
        return word

    def say(self, line: str) -> None:
        Logs.info("%s", line)

    def run(self, words: list[str], hold_back: bool, title: str = "") -> api.Outcome:
        if title:
            self.say(title)
        _internals.note_command(self._task, words)
        if hold_back:
            return self._held_back(words)
        return api.Outcome(self._run(words, **self._options), None)

    def capture(self, words: list[str]) -> api.Outcome:
        try:
            return self._held_back(words)
        except Errors.WafError:  # the program is missing
            return api.Outcome(1)

    def _held_back(self, words: list[str]) -> api.Outcome:
        import tempfile

        with tempfile.TemporaryFile("w+", errors="replace") as file:
            status = self._run(words, **self._options, stdout=file, stderr=file)
            file.seek(0)
            return api.Outcome(status, file.read())


def _print(command: list[str], messages: str | None) -> None:
    # The extra color_gcc looks for a function and a variable of these names.
    def exec_command(cmd: Any) -> None:  # noqa: ARG001
        Logs.info(messages, extra={"stream": sys.stderr, "c1": ""})

    if messages:
        exec_command(command)


def change_compile(
    task: Any, runner: api.Runner, work: api.Compile | api.Extra, files: NodeFiles
) -> None:
    """Changes only the command: the object, the progress line and the scanner keep the source."""
    _internals.add_to_signature(task, runner.compile_signature(work))
    wrappers = []
    if task.env.ENABLE_GCCDEPS:  # it needs a node for each file that the compiler has read
        wrappers = [*map(files.node, runner.wrapper_files(work))]
    task.exec_command = partial(_compile, task, runner, work, wrappers)


def _compile(
    task: Any,
    runner: api.Runner,
    work: api.Compile | api.Extra,
    wrappers: list[Any],
    command: list[str] | str,
    **options: Any,
) -> int:
    run = partial(type(task).exec_command, task)
    if isinstance(command, str):
        return int(run(command, **options))
    shell = _Shell(task, run, options)
    outcome = runner.compile(work, task.outputs[0].abspath(), list(command), shell)
    _print(command, outcome.messages)
    for node in wrappers:  # gccdeps has hashed the old ones, and would record that
        _internals.forget_signature(task.generator.bld, node)
    return outcome.status


def plan_before_running(task: Any, planner: Any) -> None:
    """`waf step` runs a task without those that it comes after."""

    def run() -> int:
        if not planner.is_planned and planner.runnable_status() != Task.SKIP_ME:
            Logs.error("%s", planner.err_msg)
            return 1
        return int(type(task).run(task))

    task.run = run


def change_link(task: Any, session: api.Session[Any]) -> None:
    """Lets the core explain a link's failure, and check its result."""
    run = task.exec_command

    def exec_command(command: list[str] | str, **options: Any) -> int:
        if isinstance(command, str):
            return int(run(command, **options))
        outcome = session.run_link(task.generator, list(command), _Shell(task, run, options))
        _print(command, outcome.messages)
        return outcome.status

    task.exec_command = exec_command
