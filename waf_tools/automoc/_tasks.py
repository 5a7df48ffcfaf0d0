"""A task for each generated file, and the changes to Waf's own compile and link tasks."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from typing import Any

from waflib import Logs, Task, Utils

from automoc_core.base.diagnostics import AutomocError
from automoc_core.base.files import file_stamp, unreadable
from automoc_core.engine.runner import Toolbox
from automoc_core.model.plan import Compile, Job


class automoc_job(Task.Task):  # type: ignore[misc]  # noqa: N801 - Waf's naming; task names are global
    color = "BLUE"
    toolbox: Toolbox
    job: Job

    def assign(self, toolbox: Toolbox, job: Job, top: str) -> None:
        self.toolbox, self.job = toolbox, job
        self.hcode = os.fsencode(toolbox.signature(job))
        self.uid_ = Utils.md5(os.fsencode("automoc " + job.output.removeprefix(top))).digest()

    def keyword(self) -> str:
        return f"Running {self.job.tool} on" if self.job.input else "Generating"

    def __str__(self) -> str:
        node = (self.inputs or self.outputs)[0]
        return str(node.path_from(node.ctx.launch_node()))

    def sig_vars(self) -> None:
        """`hcode` has all that matters of the environment."""

    def runnable_status(self) -> int:
        try:
            status: int = super().runnable_status()
        except OSError as reason:
            self.err_msg = unreadable(reason).render(self.generator.bld.srcnode.abspath())
            self.cache_sig = b""
            return int(Task.RUN_ME)
        uninstalling = self.generator.bld.is_install < 0
        return Task.RUN_ME if status == Task.SKIP_ME and not uninstalling and not self._output_is_intact() else status

    def _output_is_intact(self) -> bool:
        """A build that was killed may have replaced the file and not have recorded that."""
        bld, output = self.generator.bld, self.outputs[0]
        stamp, signature = bld.raw_deps.get(self.uid_) or (None, None)
        if stamp == file_stamp(self.job.output) or signature == output.h_file():
            vars(bld).setdefault("cache_sig", {})[output] = signature  # spares the compile reading it
            return True
        return False

    def run(self) -> int:
        if hasattr(self, "err_msg"):
            return 1
        try:
            remarks = self.toolbox.make(self.job, lambda command: Logs.debug("runner: %r", command))
        except AutomocError as failure:
            self.err_msg = failure.render(self.generator.bld.srcnode.abspath())
            return 1
        if remarks:
            Logs.warn("%s", remarks)
        return 0

    def post_run(self) -> None:
        super().post_run()
        self.generator.bld.raw_deps[self.uid_] = file_stamp(self.job.output), self.outputs[0].get_bld_sig()


def fold_into(task: Any, toolbox: Toolbox, compile_: Compile) -> None:
    """Swaps the source only in the command that runs: the object's name, the log and the scanner keep the user's."""
    task.exec_command = partial(_compile_wrapper, task, toolbox, compile_)


def _compile_wrapper(task: Any, toolbox: Toolbox, compile_: Compile, command: list[str], **kw: Any) -> int:
    bld, cwd, command = task.generator.bld, task.get_cwd(), list(command)
    # Some extras pass absolute paths, and some compilers want an option joined to the source.
    spellings = {
        option + path: path
        for path in (task.inputs[0].path_from(cwd), task.inputs[0].abspath())
        for option in ("", *Utils.to_list(task.env.CXX_SRC_F))
    }
    position = max(index for index, word in enumerate(command) if word in spellings)
    source, spell = spellings[command[position]], partial(os.path.relpath, start=cwd.abspath())
    try:
        flags = toolbox.prepare_compile(compile_, source, spell)
    except AutomocError as failure:
        task.err_msg = failure.render(bld.srcnode.abspath())
        return 1
    if compile_.folds:
        # gccdeps has hashed the old wrapper, and would record that.
        bld.cache_sig.pop(bld.root.search_node(compile_.wrapper), None)
        command[position] = command[position].removesuffix(source) + spell(compile_.wrapper)
    ours = task.env.CPPPATH_ST % task.env.INCPATHS[0]
    position = command.index(ours) if ours in command else position
    command[position:position] = flags
    status: int = type(task).exec_command(task, command, **kw)
    return status


def explain_failure(task: Any, hints: Callable[[Callable[[], str]], str]) -> None:
    """Adds to a failed link's message. Waf has already printed and dropped the linker's output, so it runs again."""
    run_command = task.exec_command

    def exec_command(command: Any, **kw: Any) -> int:
        def output() -> str:
            from automoc_core.base.process import run  # noqa: PLC0415

            environ = {**(kw.get("env") or os.environ), "LC_ALL": "C"}
            return "" if isinstance(command, str) else run(command, environ, task.get_cwd().abspath()).text

        status: int = run_command(command, **kw)
        if status and (text := hints(output)):
            task.err_msg = f" -> task in {task.generator.get_name()!r} failed with exit status {status}\n{text}"
        return status

    task.exec_command = exec_command
