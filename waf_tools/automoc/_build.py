"""Plans each task generator when its sources are ready, and turns the plan into tasks."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from types import SimpleNamespace
from typing import Any

from waflib import Errors, Logs, Options, Task, Utils

from automoc_core import api

from ._describe import Description, describe, script_place, used_generators
from ._files import DatabaseStore, NodeFiles, with_predecessors
from ._tasks import automoc_job, change_compile

_UP_TO_DATE = SimpleNamespace(hasrun=Task.SKIPPED)


class Build:
    """All that the tool knows in one build context. It answers the core's questions about task generators."""

    def __init__(self, bld: Any) -> None:
        self._bld = bld
        self.top: str = bld.srcnode.abspath()
        self.files, self.store = NodeFiles(bld), DatabaseStore(bld)
        self.session = api.Session(self, self.top, bld.bldnode.abspath())
        self.output_names = api.OutputNames()
        self.named: dict[str, Any] = {}  # the tasks of named outputs, by path
        self.typos = api.TypoCheck(api.SETTING_NAMES)
        self._tasks: object = None
        self._descriptions: dict[Any, Description] = {}

    @staticmethod
    def of(bld: Any) -> Build:
        if not hasattr(bld, "_automoc"):
            bld._automoc = Build(bld)
        build: Build = bld._automoc
        return build

    def plan(self, generator: Any) -> api.Runner:
        tasks = getattr(self._bld, "cur_tasks", ())
        if self._tasks is not tasks:  # a new build group
            self._tasks = tasks
            self.files.learn(tasks)
            self.session.cache.forget_listings()
        return self.session.plan(generator)

    def description(self, generator: Any) -> Description:
        if generator not in self._descriptions:
            self._descriptions[generator] = describe(generator)
        return self._descriptions[generator]

    def describe(self, generator: Any) -> api.Target | None:
        """Later groups cannot be posted yet. Posting one of this group does not build it, whatever --targets says."""
        bld = self._bld
        if (
            not getattr(generator, "posted", False)
            and bld.get_group_idx(generator) <= bld.current_group
        ):
            try:
                generator.post()
            except Errors.WafError:  # it is not being built, or Waf would have stopped at this
                return None
        return (
            self.description(generator).target if hasattr(generator, "_automoc_planner") else None
        )

    def links(self, generator: Any) -> Iterator[Any]:
        return used_generators(generator)

    def handles(self) -> list[Any]:
        return [each for each in self._bld.get_all_task_gen() if hasattr(each, "bld")]

    def is_made_from(self, path: str, outputs: Collection[str]) -> bool:
        tasks = with_predecessors(self.files.producers[self.files.node(path)])
        return any(node.abspath() in outputs for task in tasks for node in task.outputs)


class automoc_plan(Task.Task):  # type: ignore[misc]  # noqa: N801 - Waf's naming; task names are global
    """Plans in the scheduler's thread, and hands Waf the tasks that follow. It only runs in order to fail."""

    nocache = True
    hcode = b""  # as in automoc_job

    def __init__(self, *args: Any, **kw: Any) -> None:
        super().__init__(*args, **kw)
        self.uid_ = Utils.h_list(["automoc plan", self.generator._automoc.folder])
        self.links: list[Any] = []  # the link tasks that take this generator's objects
        self.compiles = not getattr(self.generator.bld, "automoc_generate_only", False)
        self.runner: api.Runner | None = None
        self._waiting: list[Any] = []

    def __str__(self) -> str:
        return str(self.generator.get_name())

    def keyword(self) -> str:
        return "Planning"

    def run(self) -> int:
        return 1

    def runnable_status(self) -> int:
        generator = self.generator
        build = Build.of(generator.bld)
        status: int = Task.SKIP_ME
        if generator.bld.is_install < 0:
            return status
        try:
            if not all(task.hasrun for task in self._waiting):
                status = Task.ASK_LATER
            elif any(task.hasrun < Task.SKIPPED for task in self._waiting):
                status = Task.CANCEL_ME
            else:
                with api.gc_paused():
                    self._wire(build, build.plan(generator))
        except api.Pending as pending:
            self._waiting = [
                build.files.producers[build.files.node(path)] for path in pending.paths
            ]
            return self.runnable_status()
        except api.AutomocError as failure:
            self.err_msg = failure.at(*script_place(generator.path, generator.get_name())).render(
                build.top
            )
            status = Task.RUN_ME
        return status

    def _wire(self, build: Build, runner: api.Runner) -> None:
        generator, files = self.generator, build.files
        _, compiles, envs = build.description(generator)
        self.runner = runner
        if warnings := runner.plan.warnings:
            Logs.warn("%s", api.render(warnings, build.top))
        if getattr(Options.options, "automoc_explain", False):
            Logs.info("%s", api.explain(runner, runner.target.name))
        runner.sweep()
        late = [task for job in runner.plan.jobs if (task := self._job_task(build, runner, job))]
        for index, (task, unit) in enumerate(zip(compiles, runner.target.units)):
            compile_ = runner.compiles.get(index)
            task.hcode += runner.compile_signature(unit.config, compile_).encode(
                "utf-8", "surrogateescape"
            )
            if compile_:
                task.dep_nodes = task.dep_nodes + _after(task, compile_.depends, files)
                if (
                    compile_.folds and generator.env.ENABLE_GCCDEPS
                ):  # it needs a node for each file that was read
                    task._automoc_wrappers = [*map(files.node, runner.wrapper_files(index))]
            change_compile(task, runner, (index, compile_))
        if self.compiles:
            late += (
                self._extra_task(files, runner, extra, envs[extra.config])
                for extra in runner.plan.extras
            )
        self.more_tasks = late

    def _job_task(self, build: Build, runner: api.Runner, job: api.Job) -> Any:
        """The job's task, if Waf does not have it yet and it has to run."""
        files = build.files
        task = build.named.get(job.outputs[0])
        is_late = task is None
        if is_late and files.node(job.outputs[0]) not in files.producers:  # targets may share a job
            task = automoc_job(env=self.env, generator=self.generator)
        if task is None or task.generator is not self.generator:
            return None
        task.assign(runner, job)
        task.inputs, task.dep_nodes = (
            _after(task, job.inputs, files),
            _after(task, job.depends, files),
        )
        task.outputs = [*map(files.node, job.outputs)]
        # Handing Waf late tasks costs a walk over all that it holds, so one that is up to date ends here.
        is_done = is_late and task.is_up_to_date()
        files.producers.update(dict.fromkeys(task.outputs, _UP_TO_DATE if is_done else task))
        return task if is_late and not is_done else None

    def _extra_task(self, files: NodeFiles, runner: api.Runner, extra: api.Extra, env: Any) -> Any:
        generator = self.generator
        task = Task.classes["cxx"](env=env.derive(), generator=generator)
        task.inputs, task.dep_nodes = (
            _after(task, [extra.source], files),
            _after(task, extra.depends, files),
        )
        task.outputs = [files.node(extra.object_stem + ".o")]
        task.hcode += runner.compile_signature(extra.config).encode()
        task._automoc_extra = True
        if not generator.env.ENABLE_GCCDEPS:
            task.scan = (
                None  # the plan has named every header, and a resource's source can be large
            )
        change_compile(task, runner, extra)
        generator.compiled_tasks.append(task)  # for users of these objects that are not posted yet
        for link in self.links:
            link.inputs.append(task.outputs[0])
            link.run_after.add(task)
        return task


def _after(task: Any, paths: Collection[str], files: NodeFiles) -> list[Any]:
    """The nodes of these files. Waf orders tasks by their files only before it starts, so late edges are made here."""
    nodes = [files.node(path) for path in paths]
    for node in nodes:
        producer = files.producers.get(node)
        if producer is not None and producer.hasrun < Task.SKIPPED:
            task.run_after.add(producer)
    return nodes
