"""Turns plans into nodes and edges of SCons's graph, while SCons walks it."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

import SCons.Action
import SCons.Errors
import SCons.Node.Alias
import SCons.Script
import SCons.Warnings
from SCons.Script.Main import GetOption

from automoc_core import api

from . import _internals, _old_names
from ._declarations import DECLARED, Declaration
from ._describe import Host, host_depends


class AutomocWarning(SCons.Warnings.WarningOnByDefault):  # type: ignore[misc]
    pass


class Graph:
    """All that the tool knows in one build. The methods that end in `_needs` may raise Pending."""

    def __init__(self, fs: Any, late_builders: Callable[..., Any]) -> None:
        self._fs, self._builders, self.top = fs, late_builders, fs.Top.get_abspath()
        self.round = (
            SCons.Script.COMMAND_LINE_TARGETS
        )  # `scons --interactive` replaces this list for each build
        self.host = Host(fs)
        self.session = api.Session(self.host, self.top, self.top)
        self._shared = api.SharedObjects(self.session, lambda path: DECLARED.users.get(path, ()))
        self.runners: dict[Declaration, api.Runner] = {}
        self.jobs: dict[Any, tuple[api.Runner, api.Job]] = {}  # by output
        self.compiles: dict[
            Any, tuple[api.Runner, tuple[int, api.Compile | None] | api.Extra]
        ] = {}  # by object
        self.needs: dict[Any, list[Any]] = {}  # what the scanner answers for an object
        self._planned: dict[
            str, tuple[Declaration, api.Runner, api.Job]
        ] = {}  # jobs with no node yet, by output
        self._owners = {node.get_abspath(): declared for node, declared in DECLARED.outputs.items()}
        self._late_nodes: list[Any] = []
        self._values: dict[str, Any] = {}
        self._waits: dict[api.Pending, Any] = {}
        self._reported: set[str] = set()
        self._cleaned: set[tuple[Declaration, Any]] = set()
        self._typos = api.TypoCheck(api.SETTING_NAMES)

    def object_needs(self, node: Any) -> list[Any]:
        if node not in self.needs:
            if len(DECLARED.users.get(node.get_abspath(), ())) > 1:
                self._add_shared_object(node)
            else:
                self._add_target(DECLARED.objects[node])
        if node.sources[0].duplicate:
            _internals.forget_scanned(node, self.needs[node])
        return self.needs[node]

    def file_needs(self, node: Any, declared: Declaration) -> list[Any]:
        """For a link, and for a generated file that a script has named."""
        self._add_target(declared)
        if node not in DECLARED.outputs:
            return []
        if self._node(node.get_abspath()) not in self.jobs:
            raise api.error(
                f"{node} is not generated after all\nCall AutogenFiles once the target's flags are set."
            )
        return self._job_needs(declared, self.jobs[node][1])

    def goal_needs(self, goal: Any) -> list[Any]:
        own = self._fs.Top.entries.get(goal.name)
        if goal.name in api.GOALS and own is not None and own.has_builder():
            return [own]  # the script's own target of this name, which our alias would hide
        runners = [self._add_target(each) for each in DECLARED.goals[goal]]
        jobs = (
            []
            if goal.name in api.GOALS
            else [job for runner in runners for job in runner.plan.jobs]
        )
        return [self._node(job.outputs[0]) for job in jobs]

    def waiting_for(self, env: Any, pending: api.Pending) -> Any:
        if pending not in self._waits:
            self._waits[pending] = _internals.rescan_after(
                env, [*map(self.host.files.origin, pending.paths)]
            )
        return self._waits[pending]

    def user_error(self, declared: Declaration, failure: api.AutomocError) -> Any:
        text = failure.at(*declared.place).render(self.top)
        details = ", as said for another node" if text in self._reported else f":\n{text}"
        self._reported.add(text)
        return SCons.Errors.UserError(f"automoc cannot plan {declared.name!r}{details}")

    def clean(self, declared: Declaration, node: Any) -> None:
        """Cleans what is there, not what is planned: the plan may have changed, or need files that are gone."""
        if (declared, node) in self._cleaned:
            return
        self._cleaned.add((declared, node))
        try:
            target = self.session.target(declared)
        except api.AutomocError:  # the next build reports it
            return
        for folder in {
            target.folder,
            *(os.path.join(each.shared_root, api.SHARED_FOLDER) for each in target.configs),
        }:
            ours = list(api.written_files(folder))
            only_ours = len(ours) == sum(len(names) for _, _, names in os.walk(folder))
            declared.env.Clean(
                node,
                self.host.files.folder(folder) if only_ours else [*map(self.host.files.node, ours)],
            )

    def retire(self) -> None:
        """Makes way for the next build of an interactive SCons, whose plans may lack some of these nodes."""
        for node in self._late_nodes:
            _internals.undeclare(node)
        self.host.files.forget()

    def _add_target(self, declared: Declaration) -> api.Runner:
        if declared in self.runners:
            return self.runners[declared]
        runner = self._shared.plan(declared)
        if runner.plan.extras and declared.kind == "objects":
            raise api.error(
                "some moc output of these objects cannot be folded, "
                "and no link of an environment with the tool takes them\n"
                "Load automoc in the environment of the Program or library."
            )
        self._announce(declared, runner)
        if SCons.Action.execute_actions and not GetOption("question"):
            runner.sweep()
        objects = self.host.description(declared).objects
        for index in self._shared.units(declared).values():
            self.object_needs(objects[index])
        self._learn_jobs(declared, runner)
        for index, node in enumerate(objects):
            if node not in self.needs:
                self._add_object(node, runner, index, runner.compiles.get(index))
        if declared.kind not in ("objects", "outputs"):
            extras = [self._add_extra(declared, runner, each) for each in runner.plan.extras]
            _internals.set_late_sources(declared.node, extras)
            declared.env.Requires(declared.node, [*map(self._node, runner.plan.products)])
        self.runners[declared] = runner
        return runner

    def _add_shared_object(self, node: Any) -> None:
        declared, runner, unit, compile_ = self._shared.compile(node.get_abspath())
        self._learn_jobs(declared, runner)
        self._add_object(node, runner, unit, compile_)

    def _add_object(
        self, node: Any, runner: api.Runner, unit: int, compile_: api.Compile | None
    ) -> None:
        self.compiles[node] = runner, (unit, compile_)
        config = runner.target.units[unit].config
        self._add_compile(
            node, runner.compile_signature(config, compile_), compile_.depends if compile_ else ()
        )

    def _add_extra(self, declared: Declaration, runner: api.Runner, extra: api.Extra) -> Any:
        builder, env, cwd, like = self.host.description(declared).models[extra.config]
        node = self.host.files.node(extra.object_stem + builder.get_suffix(env))
        self._builders(builder.action)(env, [node], [self._node(extra.source)])
        node.cwd = cwd  # for relative folders in CPPPATH
        node.attributes.shared = declared.kind == "shared" or (like and like.attributes.shared)
        _internals.scan_in_every_build(node)
        self.host.homes[node] = declared
        self._late_nodes.append(node)
        self.compiles[node] = runner, extra
        self._add_compile(node, runner.compile_signature(extra.config), extra.depends)
        if like:  # its flags may name a file that the script makes for its own objects, such as a precompiled header
            env.Requires(node, like.depends or [])
        return node

    def _add_compile(self, node: Any, signature: str, depends: tuple[str, ...]) -> None:
        if signature not in self._values:
            self._values[signature] = node.env.Value(signature)
        self.needs[node] = [self._values[signature], *map(self._node, depends)]
        _internals.drop_depends_on_our_files(node)

    def _learn_jobs(self, declared: Declaration, runner: api.Runner) -> None:
        for job in runner.plan.jobs:
            for output in job.outputs:
                # Several targets may list the file behind a named output. The first one makes it.
                if self._owners.get(output, declared) is declared:
                    self._planned[output] = declared, runner, job

    def _node(self, path: str) -> Any:
        """The node of any file. That of a job is made on first use, so a job that nothing needs leaves no trace."""
        node = self.host.files.node(path)
        if path not in self._planned or node in self.jobs:
            return node
        declared, runner, job = self._planned[path]
        outputs = [node] if len(job.outputs) == 1 else [*map(self.host.files.node, job.outputs)]
        if node not in DECLARED.outputs:
            if node.has_builder():  # the script has a rule of its own for it
                return node
            env = self.host.description(declared).models[job.config].env
            self._builders()(env, outputs, [*map(self._node, job.inputs)])
            outputs[0].add_dependency(self._job_needs(declared, job, with_inputs=False))
            self._late_nodes += outputs
        self.jobs.update(dict.fromkeys(outputs, (runner, job)))
        _internals.rebuild_if_changed(outputs, job.outputs[0] in runner.stale)
        return node

    def _job_needs(
        self, declared: Declaration, job: api.Job, with_inputs: bool = True
    ) -> list[Any]:
        env = self.host.description(declared).models[job.config].env
        return [
            *map(self._node, (*job.inputs, *job.depends) if with_inputs else job.depends),
            *host_depends(env, job),
        ]

    def _announce(self, declared: Declaration, runner: api.Runner) -> None:
        envs = [declared.env, *(model.env for model in self.host.description(declared).models)]
        typos = self._typos.check(
            (name for env in envs for name in env.Dictionary()), lambda _: declared.place
        )
        lines = [
            line
            for env in envs
            for line in _old_names.unhonoured(env)
            if line not in self._reported
        ]
        self._reported.update(lines)
        old = (api.Diagnostic(*declared.place, line, "warning") for line in dict.fromkeys(lines))
        if warnings := (*typos, *old, *runner.plan.warnings):
            SCons.Warnings.warn(
                AutomocWarning, f"automoc, in {declared.name!r}:\n{api.render(warnings, self.top)}"
            )
        if getattr(SCons.Script.Main.OptionsParser.values, "automoc_explain", False):
            print(api.explain(runner, runner.target.key))


_GRAPHS: list[Graph] = []


def current_graph(fs: Any, late_builders: Callable[..., Any]) -> Graph:
    if not _GRAPHS or _GRAPHS[0].round is not SCons.Script.COMMAND_LINE_TARGETS:
        for old in _GRAPHS:
            old.retire()
        _GRAPHS[:] = [Graph(fs, late_builders)]
    return _GRAPHS[0]


def running_graph() -> Graph | None:
    """None until the first scan of a build, and so during configuration checks."""
    return _GRAPHS[0] if _GRAPHS else None
