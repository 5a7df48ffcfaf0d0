"""Plans each task generator when its sources are ready, and turns the plan into tasks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from types import SimpleNamespace
from typing import Any

from waflib import Errors, Logs, Options, Task, Utils

from automoc_core import api

from . import _internals
from ._describe import Description, describe, script_place, used_generators
from ._files import DatabaseStore, NodeFiles
from ._state import state_of
from ._tasks import automoc_job, change_compile

_UP_TO_DATE = SimpleNamespace(hasrun=Task.SKIPPED, run_after=(), outputs=(), generator=None)


class Build:
    """Answers the core's questions about task generators."""

    def __init__(self, bld: Any) -> None:
        self._bld = bld
        self._state = state_of(bld)
        self.top: str = bld.srcnode.abspath()
        self.files = NodeFiles(bld)
        self.store = DatabaseStore(bld)
        self.session = api.Session(self, self.top, bld.bldnode.abspath())
        self._learnt_group: object = None
        self._descriptions: dict[Any, Description] = {}

    @staticmethod
    def of(bld: Any) -> Build:
        state = state_of(bld)
        if state.build is None:
            state.build = Build(bld)
        return state.build

    def plan(self, generator: Any) -> api.Runner | None:
        """None for a generator that builds as it would without the tool."""
        group = _internals.scheduled_tasks(self._bld)
        if self._learnt_group is not group:
            self._learnt_group = group
            self.files.learn(_internals.tasks_so_far(self._bld))
            self.session.forget_listings()
        return self.session.plan(generator) if self.session.needs_plan(generator) else None

    def description(self, generator: Any) -> Description:
        if generator not in self._descriptions:
            self._descriptions[generator] = describe(generator)
        return self._descriptions[generator]

    def describe(self, generator: Any) -> api.Target | None:
        """Posting a generator of this group does not build it, whatever --targets says."""
        if _internals.can_post(generator):
            try:
                generator.post()
            except Errors.WafError:  # it is not being built, or Waf would have stopped at this
                return None
        return self.description(generator).target if generator in self._state.planners else None

    def links(self, generator: Any) -> Iterator[Any]:
        return used_generators(generator)

    def handles(self) -> list[Any]:
        # A group may also hold plain tasks.
        return [found for found in self._bld.get_all_task_gen() if hasattr(found, "bld")]


class automoc_plan(Task.Task):  # type: ignore[misc]  # noqa: N801 - Waf's naming
    """Plans in the scheduler's thread, and hands Waf the new tasks. It runs only to fail."""

    nocache = True
    hcode = b""  # as in automoc_job

    def __init__(self, *args: Any, **kw: Any) -> None:
        super().__init__(*args, **kw)
        bld = self.generator.bld
        folder = state_of(bld).declarations[self.generator].folder
        _internals.set_identity(self, Utils.h_list(["automoc plan", folder]))
        self.links: list[Any] = []  # the link tasks that take this generator's objects
        self.installs: list[Any] = []  # the tasks that install its generated files
        self.compiles = not getattr(bld, "automoc_generate_only", False)
        self.is_planned = False
        self._awaited: list[Any] = []

    def __str__(self) -> str:
        return str(self.generator.get_name())

    def keyword(self) -> str:
        return "Planning"

    def run(self) -> int:
        return 1

    def runnable_status(self) -> Any:
        generator = self.generator
        build = Build.of(generator.bld)
        if generator.bld.is_install < 0:
            return Task.SKIP_ME
        if not all(task.hasrun for task in self._awaited):
            return Task.ASK_LATER
        if not all(map(_internals.is_done, self._awaited)):
            return Task.CANCEL_ME
        try:
            with api.gc_paused():
                if runner := build.plan(generator):
                    self._add_tasks(build, runner)
        except api.Pending as pending:
            nodes = map(build.files.node, pending.paths)
            self._awaited = [build.files.producers[node] for node in nodes]
            return self.runnable_status()
        except api.AutomocError as failure:
            place = script_place(generator.path, generator.get_name())
            self.err_msg = failure.at(*place).render(build.top)
            return Task.RUN_ME
        self.is_planned = True
        return Task.SKIP_ME

    def _add_tasks(self, build: Build, runner: api.Runner) -> None:
        description = build.description(self.generator)
        if runner.plan.warnings:
            Logs.warn("%s", api.render(runner.plan.warnings, build.top))
        if getattr(Options.options, "automoc_explain", False):
            Logs.info("%s", runner.explain(runner.target.name))
        runner.sweep()
        late = [task for job in runner.plan.jobs if (task := self._job_task(build, runner, job))]
        for unit, task in enumerate(description.compiles):
            self._change_unit(build.files, task, runner, runner.compile_of(unit))
        if self.compiles:
            for extra in runner.plan.extras:
                env = description.envs[extra.config]
                task = self._extra_task(build.files, runner, extra, env)
                self._link(task, [description.compiles[unit] for unit in extra.members])
                late.append(task)
        for install in self.installs:
            _after(install, runner.plan.products, build.files)
        self.more_tasks = late

    def _change_unit(
        self, files: NodeFiles, task: Any, runner: api.Runner, compile_: api.Compile
    ) -> None:
        task.dep_nodes = task.dep_nodes + _after(task, compile_.depends, files)
        change_compile(task, runner, compile_, files)

    def _job_task(self, build: Build, runner: api.Runner, job: api.Job) -> Any:
        """The job's task, if Waf does not have it yet and it has to run."""
        files = build.files
        named_task = state_of(self.generator.bld).named.get(job.outputs[0])
        if named_task is not None:
            if named_task.generator is self.generator:
                _assign(named_task, runner, job, files)
            return None
        if files.node(job.outputs[0]) in files.producers:  # targets may share a job
            return None
        task = automoc_job(env=self.env, generator=self.generator)
        _assign(task, runner, job, files)
        # Handing Waf late tasks costs a walk over all that it holds, so one with no work ends here.
        is_done = task.is_up_to_date()
        files.producers.update(dict.fromkeys(task.outputs, _UP_TO_DATE if is_done else task))
        return None if is_done else task

    def _extra_task(self, files: NodeFiles, runner: api.Runner, extra: api.Extra, env: Any) -> Any:
        generator = self.generator
        task = Task.classes["cxx"](env=env.derive(), generator=generator)
        task.inputs = _after(task, [extra.source], files)
        task.dep_nodes = _after(task, extra.depends, files)
        task.outputs = [files.node(extra.object_stem + ".o")]
        if not generator.env.ENABLE_GCCDEPS:
            task.scan = None  # the plan has named every header, and a resource can be large
        change_compile(task, runner, extra, files)
        state_of(generator.bld).extras.add(task)
        return task

    def _link(self, task: Any, members: list[Any]) -> None:
        """Adds a generated source's object to the links. A batch takes its members' place there."""
        for member in members:
            task.dep_nodes += (node for node in member.dep_nodes if node not in task.dep_nodes)
            task.run_after.update(member.run_after - {self})
            member.runnable_status = lambda: Task.SKIP_ME
        # This is for the users of these objects that are not posted yet.
        _replace(self.generator.compiled_tasks, members, task)
        for link in self.links:
            _replace(link.inputs, [member.outputs[0] for member in members], task.outputs[0])
            link.run_after.add(task)


def _replace(items: list[Any], old: list[Any], new: Any) -> None:
    """Puts `new` where the first of `old` was, or else at the end."""
    position = items.index(old[0]) if old else len(items)
    items[position:] = [new, *(item for item in items[position:] if item not in old)]


def _assign(task: Any, runner: api.Runner, job: api.Job, files: NodeFiles) -> None:
    task.assign(runner, job)
    task.inputs = _after(task, job.inputs, files)
    task.dep_nodes = _after(task, job.depends, files)
    task.outputs = [*map(files.node, job.outputs)]


def _after(task: Any, paths: Iterable[str], files: NodeFiles) -> list[Any]:
    """The nodes of these files. Waf orders tasks only before it starts, so this adds the edges."""
    nodes = [*map(files.node, paths)]
    for node in nodes:
        producer = files.producers.get(node)
        if producer is not None and not _internals.is_done(producer):
            task.run_after.add(producer)
    return nodes
