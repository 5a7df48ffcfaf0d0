"""All that the tool remembers. While scripts are read it only takes notes, and decides nothing."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Any, NamedTuple

from automoc_core import api

from . import _internals

if TYPE_CHECKING:
    from ._graph import Graph

MARKER = "_AUTOMOC_FLAGS"  # the construction variable that shows that an environment has the tool


class Named(NamedTuple):
    """An output whose node exists before the build starts."""

    generator: str
    source: Any
    output: Any


class Declaration:
    """One call of a link builder or a generator's builder, or the objects that no link takes."""

    def __init__(self, name: str, kind: str, node: Any, env: Any, cwd: Any = None) -> None:
        self.name = name
        self.kind = kind
        self.node = node
        self.env = env
        self.cwd = cwd or _internals.script_folder(env)
        self.place = _internals.script_place()
        self.inputs: list[Any] = []  # objects and libraries
        self.listed: list[Any] = []
        self.named: list[Named] = []


class State:
    def __init__(self) -> None:
        self.links: dict[Any, Declaration] = {}  # by each file that the link makes
        # For each object: the first target that links it, which holds its generated files.
        self.objects: dict[Any, Declaration] = {}
        self.users: dict[str, list[Declaration]] = {}  # that link an object, by its path
        self.loose: dict[tuple[int, int], Declaration] = {}  # for objects, until a link takes them
        self.outputs: dict[Any, Declaration] = {}  # by the node of each named output
        self.goals: dict[Any, list[Declaration]] = {}
        self.by_script: list[Named] = []  # the calls of generators' builders
        self.output_names = api.OutputNames()
        self.first_sources: dict[Any, list[Any]] = {}  # of each link whose sources a plan changes
        self.wait_numbers = itertools.count()
        self.graph: Graph | None = None  # none until the first scan of a build

    def declaration_of(self, node: Any) -> Declaration | None:
        return self.objects.get(node) or self.links.get(node) or self.outputs.get(node)


STATE = State()
