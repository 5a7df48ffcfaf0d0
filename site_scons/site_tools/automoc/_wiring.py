"""Turns plans into nodes and edges of SCons's graph, while SCons walks it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from typing import Any

import SCons.Action
import SCons.Errors
import SCons.Node.Python
import SCons.Warnings
from SCons.Script.Main import GetOption

from automoc_core.base.diagnostics import AutomocError, error, render
from automoc_core.base.files import Pending
from automoc_core.base.gc_pause import collector_paused
from automoc_core.model.plan import Compile, Extra, Job, Plan
from automoc_core.model.setting_typos import Spelling

from ._describe import Declaration, home_of, is_shared, other_depends
from ._nodes import ExtraFile, become, become_job, set_depends, set_late_sources
from ._planning import Planning, Waiting


class AutomocWarning(SCons.Warnings.WarningOnByDefault):  # type: ignore[misc]
    pass


class Wiring:
    def __init__(self, planning: Planning) -> None:
        self._planning, self._files = planning, planning.files
        self._top = planning.session.top
        self.plans: dict[Declaration, Plan] = {}  # of the targets that are wired
        self._jobs: dict[str, tuple[Declaration, Job]] = {}  # by output
        self._job_nodes: dict[str, Any] = {}
        self._made: list[Any] = []  # the nodes of jobs and extras
        self._folded: dict[Any, set[str]] = {}  # per shared object: the inputs of the moc output that it holds
        self._compiles: dict[Declaration, dict[Any, Compile]] = {}
        self._upstream: dict[int, tuple[list[Any], set[Any]]] = {}
        self._values: dict[str, Any] = {}
        self._reported: dict[str, Any] = {}
        self._spelling = Spelling()

    def attempt(self, node: Any, declared: Declaration, work: Callable[[], None]) -> bool:
        """False if `node` has to wait. This is the edge at which our errors become SCons's."""
        try:
            with collector_paused():
                work()
        except Waiting as waiting:
            node.add_prerequisite(waiting.nodes)
            return False
        except Pending as pending:  # a tool that the build makes
            node.add_prerequisite([self._files.origin(path) for path in pending.paths])
            return False
        except AutomocError as failure:
            text = failure.at(*declared.script).render(self._top)
            # SCons scans a node twice before it reports the second failure.
            details = f":\n{text}" if self._reported.setdefault(text, node) is node else ", as said for another node"
            raise SCons.Errors.UserError(f"automoc cannot plan {declared.name!r}{details}") from None
        return True

    def wire_target(self, declared: Declaration) -> None:
        if declared in self.plans:
            return
        planning = self._planning
        plan = planning.draft(declared)
        objects = planning.description(declared).objects
        shared = [node for node in objects if is_shared(node)]
        for node in shared:
            self.wire_shared_object(node)
        compiles = self._draft_compiles(declared)
        folds = ((node, fold) for node in shared if node in compiles for fold in compiles[node].folds)
        unfolded = {fold.input for node, fold in folds if fold.input not in self._folded[node]}
        if unfolded:
            plan = planning.plan(declared, unfolded)
            compiles = {objects[each.unit]: each for each in plan.compiles}
        if plan.extras and declared.kind == "objects":
            raise error(
                "some moc output of these objects cannot be folded, "
                "and no link of an environment with the tool takes them\n"
                "Load automoc in the environment of the Program or library."
            )
        self._announce(declared, plan, unfolded)
        if SCons.Action.execute_actions and not GetOption("question"):
            planning.toolbox(declared).sweep(plan, set(self._outputs_of_sharers(declared, shared)))
        self._learn_jobs(declared, plan)
        for node, unit in zip(objects, planning.description(declared).target.units):
            if node not in self._folded:
                self._wire_object(declared, node, unit.config, compiles.get(node))
        if declared.kind != "objects":
            set_late_sources(declared.node, [self._extra_object(declared, extra) for extra in plan.extras])
        self.plans[declared] = plan

    def wire_shared_object(self, node: Any) -> None:
        """An object that several targets link holds the moc output that all of them want in it."""
        if node in self._folded:
            return
        voters, failures, blocked = [], [], []
        for declared in node.attributes.automoc_targets:
            try:
                self._planning.draft(declared)
                voters.append(declared)
            except Waiting as waiting:
                if node not in self._built_from(waiting.nodes):
                    raise
                blocked.append(waiting)  # this object is part of the program that generates that target's sources
            except AutomocError as failure:
                failures.append(failure)
        if not voters:
            if failures:
                raise failures[0]
            self._planning.give_up_on(blocked[0].nodes, {node})
            self.wire_shared_object(node)
            return
        wishes = [self._draft_compiles(declared).get(node) for declared in voters]
        agreed = set.intersection(*({fold.input for fold in each.folds} if each else set() for each in wishes))
        compile_, description = wishes[0], self._planning.description(voters[0])
        if compile_:
            dropped = {fold.output for fold in compile_.folds if fold.input not in agreed and not fold.again}
            compile_ = compile_._replace(
                folds=tuple(fold for fold in compile_.folds if fold.input in agreed),
                depends=tuple(path for path in compile_.depends if path not in dropped),
            )
        self._learn_jobs(voters[0], self._planning.draft(voters[0]))
        unit = description.target.units[compile_.unit if compile_ else description.objects.index(node)]
        self._wire_object(voters[0], node, unit.config, compile_)
        self._folded[node] = agreed

    def sign(self, declared: Declaration, node: Any, job: Job) -> None:
        toolbox = self._planning.toolbox(declared)
        node.attributes.automoc_job = toolbox, job, toolbox.signature(job)

    def node(self, path: str) -> Any:
        """The node of any file. That of a job is made on first use, so an unused job leaves no trace."""
        node = self._job_nodes.get(path)
        if node is not None:
            return node
        node = self._files.node(path)
        if path in self._jobs:
            declared, job = self._jobs[path]
            env = self._planning.description(declared).models[job.config].env
            depends = [self.node(each) for each in job.depends]
            become_job(node, env, depends[:1])
            set_depends(node, depends[1:] + other_depends(env) if job.tool == "moc" else depends[1:])
            self.sign(declared, node, job)
            self._job_nodes[path] = node
            self._made.append(node)
        return node

    def link_hints(self, declared: Declaration, linker_output: Callable[[], str]) -> str:
        from automoc_core.report.link_hints import link_hints  # noqa: PLC0415

        targets = [each for each in (declared, *self._planning.linked(declared)) if each in self.plans]
        verdicts = [verdict for each in targets for verdict in self._planning.verdicts(each)[1]]
        hints = link_hints(verdicts, linker_output)
        return "\n" + render(hints, self._top) if hints else ""

    def retire(self) -> None:
        """Makes way for the next build of an interactive SCons, whose plans may lack some of these nodes."""
        for node in self._made:
            node.builder_set(None)
            node.is_explicit = False
            node.sources, node.sources_set = [], set()
            set_depends(node, [])
            node.reset_executor()
        self._files.forget()

    def _draft_compiles(self, declared: Declaration) -> dict[Any, Compile]:
        if declared not in self._compiles:
            objects = self._planning.description(declared).objects
            self._compiles[declared] = {objects[each.unit]: each for each in self._planning.draft(declared).compiles}
        return self._compiles[declared]

    def _built_from(self, nodes: list[Any]) -> set[Any]:
        if id(nodes) not in self._upstream:
            self._upstream[id(nodes)] = nodes, self._planning.upstream(nodes)
        return self._upstream[id(nodes)][1]

    def _outputs_of_sharers(self, declared: Declaration, shared: list[Any]) -> Iterator[str]:
        for other in {each for node in shared if home_of(node) is declared for each in node.attributes.automoc_targets}:
            if other is not declared and other in self._compiles:
                yield from self._planning.draft(other).outputs()

    def _announce(self, declared: Declaration, plan: Plan, unfolded: set[str]) -> None:
        envs = [declared.env, *(model.env for model in self._planning.description(declared).models)]
        slips = self._spelling.check((name for env in envs for name in env.Dictionary()), lambda _: declared.script)
        if warnings := (*slips, *plan.warnings):
            SCons.Warnings.warn(AutomocWarning, f"automoc, in {declared.name!r}:\n{render(warnings, self._top)}")
        if getattr(SCons.Script.Main.OptionsParser.values, "automoc_explain", False):
            from automoc_core.report import explain  # noqa: PLC0415

            entries = explain.records(*self._planning.verdicts(declared, unfolded), self._top)
            print(explain.text(f"automoc: target {self._planning.description(declared).target.key}", entries))

    def _learn_jobs(self, declared: Declaration, plan: Plan) -> None:
        for job in plan.jobs:
            if job.output not in self._job_nodes:
                self._jobs[job.output] = declared, job

    def _value(self, text: str) -> Any:
        if text not in self._values:
            self._values[text] = SCons.Node.Python.Value(text)
        return self._values[text]

    def _wire_object(self, declared: Declaration, node: Any, config: int, compile_: Compile | None) -> None:
        toolbox = self._planning.toolbox(declared)
        depends = [self._value(toolbox.common_signature(config))]
        node.attributes.automoc_compile = None
        if compile_:
            depends += map(self.node, compile_.depends)
            if more := toolbox.compile_signature(compile_):
                depends.append(self._value(more))
            if compile_.folds or more:
                folder = self._files.folder(os.path.dirname(compile_.wrapper)) if compile_.folds else None
                node.attributes.automoc_compile = toolbox, compile_, folder
        set_depends(node, depends)

    def _extra_object(self, declared: Declaration, extra: Extra) -> Any:
        builder, env, cwd = self._planning.description(declared).models[extra.config]
        node, source = self._files.node(extra.object_stem + builder.get_suffix(env)), self.node(extra.source)
        node.attributes.automoc_targets = [declared]
        node.attributes.automoc_extra = True
        builder(env, [node], [source])
        become(node, ExtraFile)
        self._made.append(node)
        node.cwd = cwd  # for relative folders in CPPPATH
        signature = self._value(self._planning.toolbox(declared).common_signature(extra.config))
        set_depends(node, [signature, *map(self.node, extra.depends[1:])])
        return node
