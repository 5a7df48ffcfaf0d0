"""Turns plans into nodes and edges of SCons's graph, while SCons walks it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import SCons.Errors
import SCons.Script
import SCons.Warnings
from SCons.Script.Main import GetOption

from automoc_core import api

from . import _internals, _old_names
from ._describe import Host
from ._environment import top_of
from ._settings import host_depends
from ._state import STATE, Declaration


class AutomocWarning(SCons.Warnings.WarningOnByDefault):  # type: ignore[misc]
    pass


class LateBuilders(NamedTuple):
    """How nodes are declared during the build."""

    job: Any
    for_object: Callable[[Any], Any]  # takes an object builder, and gives one for generated code
    watch: Callable[[Any], None]  # has a node scanned in every build


class PlannedJob(NamedTuple):
    declared: Declaration
    runner: api.Runner
    job: api.Job


class PlannedCompile(NamedTuple):
    runner: api.Runner
    work: api.Compile | api.Extra


class Graph:
    """All that the tool knows in one build. The methods that end in `_needs` may raise Pending."""

    def __init__(self, env: Any, builders: LateBuilders) -> None:
        # `scons --interactive` replaces this list for each build.
        self.round = SCons.Script.COMMAND_LINE_TARGETS
        self.top = top_of(env)
        self.host = Host(env)
        self.session = api.Session(self.host, self.top, self.top)
        self.jobs: dict[Any, PlannedJob] = {}  # by each output's node
        self.compiles: dict[Any, PlannedCompile] = {}  # by object
        self.needs: dict[Any, list[Any]] = {}  # what the scanner answers for an object
        self._builders = builders
        self._shared = api.SharedObjects(self.session, lambda path: STATE.users.get(path, ()))
        self._runners: dict[Declaration, api.Runner | None] = {}
        self._jobs_by_path: dict[str, PlannedJob] = {}  # also those with no node yet
        self._makers = {node.get_abspath(): declared for node, declared in STATE.outputs.items()}
        self._late_nodes: list[Any] = []
        self._values: dict[str, Any] = {}
        self._waits: dict[api.Pending, Any] = {}
        self._reported: set[str] = set()
        self._cleaned: set[tuple[Declaration, Any]] = set()
        self._typos = api.GENERATORS.typo_check()
        self._has_sought_other_links = False

    def object_needs(self, node: Any) -> list[Any]:
        declared = STATE.objects[node]
        if node not in self.needs:
            if self.host.is_plain(declared):
                return []
            if len(STATE.users.get(node.get_abspath(), ())) > 1:
                self._add_shared_object(node)
            else:
                self._add_target(declared)
        if _internals.is_copied(node.sources[0]):
            # SCons's scanner finds a header of another folder only once that has been copied, and
            # SCons rebuilds if the order of dependencies changes. So those are left to our scanner.
            _internals.drop_scanned(node, self.needs[node])
        return self.needs[node]

    def file_needs(self, node: Any, declared: Declaration) -> list[Any]:
        """For a link, and for a generated file that a script has named."""
        try:
            self._add_target(declared)
        except api.Pending:
            if node in STATE.links and self.session.target(declared).has_batches:
                # SCons would set out to compile each object, though most will be in a batch.
                others = [
                    source for source in _first_sources(declared) if source not in STATE.objects
                ]
                _internals.set_sources(declared.node, others, [])
            raise
        if node not in STATE.outputs:
            return []
        if self._node(node.get_abspath()) not in self.jobs:
            raise api.error(
                f"{node} is not generated after all\n"
                "Call AutogenFiles once the target's flags are set."
            )
        planned = self.jobs[node]
        return [*map(self._node, planned.job.inputs), *self._job_depends(planned)]

    def goal_needs(self, goal: Any) -> list[Any]:
        has_action = goal.name in api.GENERATORS.goals
        if has_action and (namesake := self.scripts_own_target(goal.name)):
            return [namesake]
        runners = []
        for declared in STATE.goals[goal]:
            try:
                runner = self._add_target(declared)
            except api.AutomocError as failure:
                raise self.user_error(declared, failure) from None
            if runner:
                runners.append(runner)
        if has_action:
            paths = self.session.goal_inputs(goal.name, STATE.goals[goal])
        else:
            paths = [job.outputs[0] for runner in runners for job in runner.plan.jobs]
        return [*map(self._node, paths)]

    def scripts_own_target(self, name: str) -> Any:
        """The file of this name that the script makes, if any. Our alias would hide it."""
        node = _internals.entry(self.host.files.folder(self.top), name)
        return node if node is not None and node.has_builder() else None

    def compile_flags(self, node: Any) -> list[str]:
        """What the tool adds to the flags of an object."""
        if node in STATE.objects:
            description = self.host.description(STATE.objects[node])
            unit = description.objects[node]
            folder = unit.folder
            config = description.target.configs[unit.config]
        elif node in self.compiles:
            runner, extra = self.compiles[node]
            assert isinstance(extra, api.Extra)
            folder = runner.target.folder
            config = runner.target.configs[extra.config]
        else:
            return []
        inside = os.path.join(self.top, "")
        words = ["-I" + api.folders.for_includes(folder).removeprefix(inside)]
        if config.prefix_header:
            words += config.flags.forced_include(config.flags.forced[-1].removeprefix(inside))
        return words

    def waiting_for(self, env: Any, pending: api.Pending) -> Any:
        if pending not in self._waits:
            self._waits[pending] = rescan_after(env, [*map(self.host.files.origin, pending.paths)])
        return self._waits[pending]

    def user_error(self, declared: Declaration, failure: api.AutomocError) -> Any:
        text = failure.at(*declared.place).render(self.top)
        details = ", as said for another node" if text in self._reported else f":\n{text}"
        self._reported.add(text)
        return SCons.Errors.UserError(f"automoc cannot plan {declared.name!r}{details}")

    def clean(self, declared: Declaration, node: Any) -> None:
        """Cleans what is there: the plan may have changed, or need files that are gone."""
        if (declared, node) in self._cleaned:
            return
        self._cleaned.add((declared, node))
        try:
            target = self.session.target(declared)
        except api.AutomocError:  # the next build reports it
            return
        files = self.host.files
        for path in api.folders.to_clean(target):
            declared.env.Clean(
                node, files.folder(path) if os.path.isdir(path) else files.node(path)
            )

    def retire(self) -> None:
        """Makes way for the next build of an interactive SCons, whose plans may differ."""
        for node in self._late_nodes:
            _internals.undeclare(node)
        self.host.files.forget()

    def _add_target(self, declared: Declaration) -> api.Runner | None:
        """None for a target that builds as it would without the tool."""
        if declared not in self._runners:
            with api.gc_paused():
                runner = self._plan(declared) if self.session.needs_plan(declared) else None
            if declared.kind not in ("objects", "outputs"):
                self._add_to_link(declared, runner)
            self._runners[declared] = runner
            if runner and self.session.has_parts_to_keep(declared):
                self._add_links_of_other_environments(declared.env)
        return self._runners[declared]

    def _plan(self, declared: Declaration) -> api.Runner:
        runner = self._shared.plan(declared)
        if runner.plan.extras and not runner.target.takes_extras:
            raise api.error(
                "some moc output of these objects cannot be folded, "
                "and no link of an environment with the tool takes them\n"
                "Load automoc in the environment of the Program or library."
            )
        self._announce(declared, runner)
        if not _internals.is_dry_run() and not GetOption("question"):
            runner.sweep()
        objects = [] if runner.target.is_plain else list(self.host.description(declared).objects)
        for unit in self._shared.units(declared).values():
            self.object_needs(objects[unit])
        self._learn_jobs(declared, runner)
        for unit, node in enumerate(objects):
            if node not in self.needs:
                self._add_compile(node, runner, runner.compile_of(unit))
        return runner

    def _add_to_link(self, declared: Declaration, runner: api.Runner | None) -> None:
        late = []
        batches = {}  # by member
        if runner:
            objects = list(self.host.description(declared).objects)
            for extra in runner.plan.extras:
                node = self._add_extra(declared, runner, extra)
                members = [objects[unit] for unit in extra.members]
                for member in members:
                    batches[member] = node
                    self.needs[node] += _internals.explicit_dependencies(member)
                if not members:
                    late.append(node)
            if runner.plan.products:
                declared.env.Requires(declared.node, [*map(self._node, runner.plan.products)])
        if late or batches or declared.node in STATE.first_sources:
            inputs = [batches.get(node, node) for node in _first_sources(declared)]
            _internals.set_sources(declared.node, _without_repeated(inputs, batches.values()), late)

    def _add_links_of_other_environments(self, env: Any) -> None:
        """A program without the tool must keep the resources of our libraries too."""
        if self._has_sought_other_links:
            return
        self._has_sought_other_links = True
        for node, kind in _internals.links_of_other_environments(env):
            if node.env.get("CXX"):
                _, cwd = _internals.declared_with(node)
                declared = Declaration(node.name, kind, node, node.env, cwd)
                declared.inputs = [source for source in node.sources if source in STATE.links]
                self._add_target(declared)

    def _add_shared_object(self, node: Any) -> None:
        shared = self._shared.compile(node.get_abspath())
        self._learn_jobs(shared.handle, shared.runner)
        self._add_compile(node, shared.runner, shared.compile)

    def _add_extra(self, declared: Declaration, runner: api.Runner, extra: api.Extra) -> Any:
        model = self.host.description(declared).models[extra.config]
        node = self.host.files.node(extra.object_stem + model.builder.get_suffix(model.env))
        self._builders.for_object(model.builder)(model.env, [node], [self._node(extra.source)])
        is_shared = declared.kind == "shared"
        if model.like:
            is_shared |= _internals.is_shared_object(model.like)
            # Its flags may name a file that the script makes, such as a precompiled header.
            model.env.Requires(node, _internals.explicit_dependencies(model.like))
        _internals.set_object_details(node, model.cwd, is_shared)
        self._builders.watch(node)
        self._late_nodes.append(node)
        self._add_compile(node, runner, extra)
        return node

    def _add_compile(self, node: Any, runner: api.Runner, work: api.Compile | api.Extra) -> None:
        self.compiles[node] = PlannedCompile(runner, work)
        signature = runner.compile_signature(work)
        if signature not in self._values:
            self._values[signature] = node.env.Value(signature)
        self.needs[node] = [self._values[signature], *map(self._node, work.depends)]
        # ParseDepends names those of our files that the last compile has read, which may be gone.
        _internals.drop_dependencies(node, _is_unplanned_file_of_ours)

    def _learn_jobs(self, declared: Declaration, runner: api.Runner) -> None:
        for job in runner.plan.jobs:
            planned = PlannedJob(declared, runner, job)
            for output in job.outputs:
                # Several targets may list the file behind a named output. The first one makes it.
                if self._makers.get(output, declared) is declared:
                    self._jobs_by_path[output] = planned

    def _node(self, path: str) -> Any:
        """The node of any file. A job is declared on first use, so one that none needs is not."""
        node = self.host.files.node(path)
        planned = self._jobs_by_path.get(path)
        if planned is None or node in self.jobs:
            return node
        job = planned.job
        outputs = [*map(self.host.files.node, job.outputs)]
        depends = []
        if node not in STATE.outputs:
            if node.has_builder():  # the script has a rule of its own for it
                return node
            for output in outputs:
                _internals.forget_visit(output)
            self._builders.job(self._env_of(planned), outputs, [*map(self._node, job.inputs)])
            depends = self._job_depends(planned)
            self._late_nodes += outputs
        self.jobs.update(dict.fromkeys(outputs, planned))
        _internals.prepare_job(outputs, depends, is_stale=job.outputs[0] in planned.runner.stale)
        return node

    def _env_of(self, planned: PlannedJob) -> Any:
        return self.host.description(planned.declared).models[planned.job.config].env

    def _job_depends(self, planned: PlannedJob) -> list[Any]:
        files = map(self._node, planned.job.depends)
        return [*files, *host_depends(self._env_of(planned), planned.job)]

    def _announce(self, declared: Declaration, runner: api.Runner) -> None:
        models = self.host.description(declared).models
        envs = {id(env): env for env in (declared.env, *(model.env for model in models))}
        warnings = []
        for env in envs.values():
            warnings += self._typos.check(_internals.variable_names(env), lambda _: declared.place)
            for line in _old_names.unhonoured(env):
                if line not in self._reported:
                    self._reported.add(line)
                    warnings.append(api.Diagnostic(*declared.place, line, "warning"))
        if text := api.render([*warnings, *runner.plan.warnings], self.top):
            SCons.Warnings.warn(AutomocWarning, f"automoc, in {declared.name!r}:\n{text}")
        if _internals.added_option("automoc_explain"):
            print(runner.explain(runner.target.key))


def rescan_after(env: Any, nodes: list[Any]) -> Any:
    """A node to require in order to be scanned again, which SCons does only after a real build."""
    name = f"automoc wait {next(STATE.wait_numbers)}"
    return env.AlwaysBuild(env.Alias(name, nodes or env.Value("scripts")))


def _is_unplanned_file_of_ours(node: Any) -> bool:
    return not node.has_builder() and api.folders.SUFFIX + os.sep in str(node)


def _first_sources(declared: Declaration) -> list[Any]:
    return STATE.first_sources.setdefault(declared.node, list(declared.node.sources))


def _without_repeated(inputs: list[Any], batches: Iterable[Any]) -> list[Any]:
    """Keeps each batch at its first member's place. A library may be listed twice on purpose."""
    unplaced = set(batches)
    all_batches = frozenset(unplaced)
    kept = []
    for node in inputs:
        if node in unplaced or node not in all_batches:
            kept.append(node)
        unplaced.discard(node)
    return kept
