"""All that the tool remembers of one build context."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from automoc_core import api

if TYPE_CHECKING:
    from ._build import Build


class Declaration(NamedTuple):
    """What posting has found out about a task generator."""

    settings: api.Settings
    folder: str
    listed: list[Any]
    named: list[api.NamedOutput]
    forced_headers: list[Any]
    is_plain: bool = False  # it lacks our feature, and only links what has it


class State:
    def __init__(self) -> None:
        self.declarations: dict[Any, Declaration] = {}  # by task generator
        self.planners: dict[Any, Any] = {}  # the planning task of each
        self.named: dict[str, Any] = {}  # the tasks of named outputs, by path
        self.extras: set[Any] = set()  # the tasks that compile generated sources
        self.namesakes: dict[tuple[Any, str], list[Any]] = {}  # generators, by folder and name
        self.output_names = api.OutputNames()
        self.typos = api.GENERATORS.typo_check()
        self.build: Build | None = None


def state_of(bld: Any) -> State:
    if not hasattr(bld, "automoc_state"):
        bld.automoc_state = State()
    state: State = bld.automoc_state
    return state
