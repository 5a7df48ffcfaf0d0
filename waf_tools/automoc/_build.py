"""Plans each task generator when its sources are ready, and turns the plan into tasks."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any

from waflib import Errors, Logs, Options, Task, Utils

from automoc_core.base.diagnostics import AutomocError, render
from automoc_core.base.files import Pending
from automoc_core.base.gc_pause import collector_paused
from automoc_core.engine.runner import Toolbox
from automoc_core.engine.session import Neighbours, Session
from automoc_core.moc.linked_targets import all_linked
from automoc_core.model.plan import Extra, Job, Plan
from automoc_core.model.setting_typos import Spelling
from automoc_core.model.target import Target

from ._describe import Description, describe, environ_of, script_place, used_generators
from ._files import DatabaseStore, NodeFiles
from ._tasks import automoc_job, fold_into

_UP_TO_DATE = SimpleNamespace(hasrun=Task.SKIPPED)


class Build:
    """All that the tool knows in one build context."""

    def __init__(self, bld: Any) -> None:
        self._bld = bld
        self.top: str = bld.srcnode.abspath()
        self.files = NodeFiles(bld)
        self.session = Session(self.files, DatabaseStore(bld), self.top, bld.bldnode.abspath())
        self.translations: dict[Any, Any] = {}  # tasks, by output
        self.spelling = Spelling()
        self._tasks: object = None
        self._descriptions: dict[Any, Description] = {}
        self._used: dict[Any, list[Any]] = {}

    @staticmethod
    def of(bld: Any) -> Build:
        if not hasattr(bld, "_automoc"):
            bld._automoc = Build(bld)
        build: Build = bld._automoc
        return build

    def description(self, generator: Any) -> Description:
        if generator not in self._descriptions:
            self._descriptions[generator] = describe(generator)
        return self._descriptions[generator]

    def plan(self, generator: Any) -> Plan:
        if self._tasks is not self._bld.cur_tasks:  # a new build group
            self._tasks = self._bld.cur_tasks
            self.files.learn(self._bld.cur_tasks)
            self.session.workspace.forget_listings()
        return self.session.plan(self.description(generator).target, self._neighbours(generator))

    def explain(self, generator: Any) -> str:
        from automoc_core.report import explain  # noqa: PLC0415

        target = self.description(generator).target
        entries = explain.records(*self.session.verdicts(target, self._neighbours(generator)), self.top)
        return explain.text(f"automoc: target {target.name}", entries)

    def link_hints(self, generator: Any, linker_output: Callable[[], str]) -> str:
        from automoc_core.report.link_hints import link_hints  # noqa: PLC0415

        verdicts = [
            verdict
            for each in (generator, *self._linked(generator))
            if each in self._descriptions
            for verdict in self.session.verdicts(self.description(each).target, self._neighbours(each))[1]
        ]
        return render(link_hints(verdicts, linker_output), self.top)

    def _linked(self, generator: Any) -> list[Any]:
        return all_linked(generator, self._links)

    def _links(self, generator: Any) -> list[Any]:
        if generator not in self._used:
            self._used[generator] = list(used_generators(generator))
        return self._used[generator]

    def _neighbours(self, generator: Any) -> Neighbours:
        linked = self._linked(generator)
        targets = [self.description(each).target for each in linked if hasattr(each, "_automoc")]
        return Neighbours(targets, lambda: list(self._others(generator, linked)))

    def _others(self, generator: Any, linked: list[Any]) -> Iterator[tuple[Target, bool]]:
        """Later groups cannot be posted yet. Posting one of this group does not build it, whatever --targets says."""
        bld = self._bld
        users = [each for each in bld.get_all_task_gen() if hasattr(each, "bld") and generator in self._linked(each)]
        postable = {each for group in bld.groups[: bld.current_group + 1] for each in group}
        for each in dict.fromkeys([*users, *(other for user in users for other in self._linked(user))]):
            if each in postable and each is not generator and each not in linked:
                try:
                    each.post()
                except Errors.WafError:  # it is not being built, or Waf would have stopped at this
                    continue
                if hasattr(each, "_automoc"):
                    yield self.description(each).target, each in users


class automoc_plan(Task.Task):  # type: ignore[misc]  # noqa: N801 - Waf's naming; task names are global
    """Plans in the scheduler's thread, and hands Waf the tasks that follow. It only runs in order to fail."""

    nocache = True

    def __init__(self, *args: Any, **kw: Any) -> None:
        super().__init__(*args, **kw)
        self.uid_ = Utils.h_list(["automoc plan", self.generator._automoc.folder])
        self.links: list[Any] = []  # the link tasks that take this generator's objects
        self.compiles = not getattr(self.generator.bld, "automoc_generate_only", False)
        self._waiting: list[Any] = []

    def __str__(self) -> str:
        return str(self.generator.get_name())

    def keyword(self) -> str:
        return "Planning moc for"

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
                with collector_paused():
                    self._wire(build, build.plan(generator))
                build.session.release(build.description(generator).target)
        except Pending as pending:
            self._waiting = [build.files.producers[build.files.node(path)] for path in pending.paths]
            return self.runnable_status()
        except AutomocError as failure:
            self.err_msg = failure.at(*script_place(generator.path, generator.get_name())).render(build.top)
            status = Task.RUN_ME
        return status

    def _wire(self, build: Build, plan: Plan) -> None:
        generator, files = self.generator, build.files
        target, compiles, envs = build.description(generator)
        toolbox = Toolbox(build.session, target, [environ_of(env) for env in envs])
        toolbox.find_tools(plan.jobs)
        for task in (build.translations[node] for node in generator._automoc.translations):
            source = task.inputs[0].abspath()
            if task.generator is generator:
                task.assign(toolbox, Job("lrelease", source, task.outputs[0].abspath(), 0, (source,)), build.top)
        if plan.warnings:
            Logs.warn("%s", render(plan.warnings, build.top))
        if getattr(Options.options, "automoc_explain", False):
            Logs.info("%s", build.explain(generator))
        toolbox.sweep(plan)
        late = []
        for job in plan.jobs:
            if files.node(job.output) not in files.producers:  # targets may share a moc_predefs.h
                task = self._job_task(build, toolbox, job)
                # Handing Waf late tasks costs a walk over all that it holds, so one that is up to date ends here.
                if task.runnable_status() == Task.SKIP_ME:
                    files.producers[task.outputs[0]] = _UP_TO_DATE
                else:
                    late.append(task)
        signatures = [toolbox.common_signature(config).encode() for config in range(len(envs))]
        for task, unit in zip(compiles, target.units):
            task.hcode += signatures[unit.config]
        for compile_ in plan.compiles:
            task = compiles[compile_.unit]
            _depend(task, compile_.depends, files)
            more = toolbox.compile_signature(compile_)
            task.hcode += more.encode("utf-8", "surrogateescape")
            if compile_.folds or more:
                fold_into(task, toolbox, compile_)
            if compile_.folds and generator.env.ENABLE_GCCDEPS:
                files.node(compile_.wrapper)  # gccdeps needs a node for each file that the compiler read
        if self.compiles:
            late += (
                self._extra_task(files, extra, envs[extra.config], signatures[extra.config]) for extra in plan.extras
            )
        self.more_tasks = late

    def _job_task(self, build: Build, toolbox: Toolbox, job: Job) -> Any:
        files = build.files
        task = automoc_job(env=self.env, generator=self.generator)
        task.assign(toolbox, job, build.top)
        _depend(task, job.depends, files)
        task.inputs, task.dep_nodes, task.outputs = task.dep_nodes[:1], task.dep_nodes[1:], [files.node(job.output)]
        files.producers[task.outputs[0]] = task
        return task

    def _extra_task(self, files: NodeFiles, extra: Extra, env: Any, signature: bytes) -> Any:
        generator = self.generator
        task = Task.classes["cxx"](env=env.derive(), generator=generator)
        _depend(task, extra.depends, files)
        task.inputs, task.dep_nodes, task.outputs = (
            task.dep_nodes[:1],
            task.dep_nodes[1:],
            [files.node(extra.object_stem + ".o")],
        )
        task.hcode += signature
        task._automoc = True
        generator.compiled_tasks.append(task)  # for users of these objects that are not posted yet
        for link in self.links:
            link.inputs.append(task.outputs[0])
            link.run_after.add(task)
        return task


def _depend(task: Any, paths: tuple[str, ...], files: NodeFiles) -> None:
    """Waf orders tasks by their files only before it starts, so late edges are made by hand."""
    nodes = [files.node(path) for path in paths]
    task.dep_nodes = task.dep_nodes + nodes
    for node in nodes:
        producer = files.producers.get(node)
        if producer is not None and producer.hasrun < Task.SKIPPED:
            task.run_after.add(producer)
