"""What the emitters note while the scripts are read. Nothing is expanded or decided before the build starts."""

from __future__ import annotations

import os
import sys
from typing import Any, NamedTuple

import SCons

from automoc_core import api

MARKER = "_AUTOMOC_FLAGS"  # the construction variable that shows that an environment has the tool
_NOT_SCRIPTS = (os.path.dirname(SCons.__file__), os.path.dirname(__file__))


class Named(NamedTuple):
    generator: str
    source: Any
    output: Any


class Declaration:
    """One call of a link builder or of a generator's builder; or objects that no link with the tool takes."""

    def __init__(self, name: str, kind: str, node: Any, env: Any) -> None:
        self.name, self.kind, self.node, self.env = name, kind, node, env
        self.cwd, self.place = env.fs.getcwd(), script_place()
        self.inputs: list[Any] = []  # objects and libraries
        self.listed: list[Any] = []
        self.named: list[Named] = []


class Declarations:
    def __init__(self) -> None:
        self.links: dict[Any, Declaration] = {}  # by each file that the link makes
        self.objects: dict[
            Any, Declaration
        ] = {}  # each with the first target that links it, which holds its files
        self.users: dict[
            str, list[Declaration]
        ] = {}  # the targets that link an object, by its path
        self.loose: dict[tuple[int, int], Declaration] = {}  # for objects, until a link takes them
        self.outputs: dict[
            Any, Declaration
        ] = {}  # generated files that have a node before the build starts
        self.goals: dict[Any, list[Declaration]] = {}
        self.explicit: list[Named] = []  # the calls of generators' builders
        self.output_names = api.OutputNames()


def script_place() -> tuple[str, int]:
    frame: Any = sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(_NOT_SCRIPTS):
        frame = frame.f_back
    return os.path.abspath(frame.f_code.co_filename), frame.f_lineno


DECLARED = Declarations()
