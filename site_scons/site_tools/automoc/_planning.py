"""Asks the core for each declared target's plan, once per build."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from typing import Any, TypeVar

from automoc_core.base.diagnostics import AutomocError
from automoc_core.base.files import Pending, Store
from automoc_core.engine.runner import Toolbox
from automoc_core.engine.session import Neighbours, Session
from automoc_core.moc.linked_targets import all_linked
from automoc_core.model.plan import Plan, Verdict
from automoc_core.model.target import Target

from ._describe import Declaration, Description, describe, environ_of, is_shared, linked_nodes
from ._files import NodeFiles, is_made

T = TypeVar("T")


class Waiting(Exception):  # noqa: N818 - a state, not an error
    """SCons has to make these nodes first."""

    def __init__(self, nodes: list[Any]) -> None:
        super().__init__()
        self.nodes = nodes


class Planning:
    def __init__(self, fs: Any, store: Store, declarations: dict[Any, Declaration]) -> None:
        top = fs.Top.get_abspath()
        self.files = NodeFiles(fs)
        self.session = Session(self.files, store, top, top)
        self._declarations = declarations
        self._descriptions: dict[Declaration, Description] = {}
        self._toolboxes: dict[Declaration, Toolbox] = {}
        self._direct: dict[Declaration, list[Declaration]] = {}
        self._linked: dict[Declaration, list[Declaration]] = {}
        self._drafts: dict[Declaration, Plan] = {}
        self._waiting: dict[Declaration, list[Any]] = {}
        self._failures: dict[Declaration, AutomocError] = {}

    def description(self, declared: Declaration) -> Description:
        if declared not in self._descriptions:
            try:
                self._descriptions[declared] = describe(declared)
            except AutomocError as failure:
                raise failure.at(*declared.script) from None
        return self._descriptions[declared]

    def toolbox(self, declared: Declaration) -> Toolbox:
        if declared not in self._toolboxes:
            target, _, models = self.description(declared)
            self._toolboxes[declared] = Toolbox(self.session, target, [environ_of(model.env) for model in models])
        return self._toolboxes[declared]

    def draft(self, declared: Declaration) -> Plan:
        """The plan that the target would have if it shared no object."""
        if declared not in self._drafts:
            self._drafts[declared] = self.plan(declared, ())
        return self._drafts[declared]

    def plan(self, declared: Declaration, unfolded: Collection[str]) -> Plan:
        def signed_plan() -> Plan:
            plan = self.session.plan(self.description(declared).target, self._neighbours(declared), unfolded)
            self.toolbox(declared).find_tools(plan.jobs)
            return plan

        return self._attempt(declared, signed_plan)

    def verdicts(self, declared: Declaration, unfolded: Collection[str] = ()) -> tuple[Plan, list[Verdict]]:
        return self.session.verdicts(self.description(declared).target, self._neighbours(declared), unfolded)

    def linked(self, declared: Declaration) -> list[Declaration]:
        if declared not in self._linked:
            self._linked[declared] = all_linked(declared, self._links)
        return self._linked[declared]

    def upstream(self, nodes: list[Any]) -> set[Any]:
        """All that `nodes` are built from. Nothing is scanned: an early scan would miss what is not generated yet."""
        seen, queue = set(nodes), list(nodes)
        for node in queue:
            if node.has_builder() and not is_made(node):
                declared = self._declarations.get(node)
                libraries = [each.node for each in self._links(declared)] if declared else []
                programs = [] if hasattr(node.attributes, "automoc_wire") else node.get_executor().get_implicit_deps()
                new = {*node.all_children(scan=False), *libraries, *programs} - seen
                seen |= new
                queue += new
        return seen

    def give_up_on(self, nodes: list[Any], objects: set[Any]) -> bool:
        """Stops waiting for those of `nodes` that are made from `objects`, as a source with build details often is."""
        if objects.isdisjoint(self.upstream(nodes)):
            return False
        self.files.unread.update(node for node in nodes if not objects.isdisjoint(self.upstream([node])))
        return True

    def _attempt(self, declared: Declaration, work: Callable[[], T]) -> T:
        """Every object of a target asks, so a wait or a failure is remembered."""
        if declared in self._failures:
            raise self._failures[declared]
        waiting = self._waiting.get(declared, [])
        if not all(map(is_made, waiting)) and self.files.unread.isdisjoint(waiting):
            raise Waiting(waiting)
        try:
            return work()
        except Pending as pending:
            waiting = self._waiting[declared] = [self.files.origin(path) for path in pending.paths]
        except AutomocError as failure:
            self._failures[declared] = failure.at(*declared.script)
            raise self._failures[declared] from None
        if self.give_up_on(waiting, {node for node in self.description(declared).objects if not is_shared(node)}):
            return self._attempt(declared, work)
        raise Waiting(waiting)

    def _links(self, declared: Declaration) -> list[Declaration]:
        if declared not in self._direct:
            found = (self._declaration_behind(node) for node in linked_nodes(declared))
            self._direct[declared] = list(dict.fromkeys(each for each in found if each))
        return self._direct[declared]

    def _declaration_behind(self, node: Any) -> Declaration | None:
        """Looks through installed copies, and the links of a versioned library."""
        while node not in self._declarations and node.has_builder() and len(node.sources) == 1:
            node = node.sources[0]
        return self._declarations.get(node)

    def _neighbours(self, declared: Declaration) -> Neighbours:
        # With one LIBS for all, two libraries may seem to link each other. Neither then defers to the other.
        linked = [each for each in self.linked(declared) if each.kind == "static" or declared not in self.linked(each)]

        def others() -> Iterator[tuple[Target, bool]]:
            users = [each for each in dict.fromkeys(self._declarations.values()) if declared in self.linked(each)]
            for each in dict.fromkeys([*users, *(other for user in users for other in self.linked(user))]):
                if each is not declared and each not in linked:
                    yield self.description(each).target, each in users and each not in self.linked(declared)

        return Neighbours([self.description(each).target for each in linked], lambda: list(others()))
