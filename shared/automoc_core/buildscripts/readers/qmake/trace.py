"""Reads from the trace of `qmake -d` the variables that were set and the functions called."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ...workspace import Workspace
from ..old_build import OldBuild, Search, Written

_LINE = re.compile(r"DEBUG 1: (/.*?):(\d+): (?:(\S+) := ?(.*)|calling built-in (\S+?)\((.*)\))")
_PROJECT = re.compile(r"DEBUG 1: visiting file (.*\.pro)")
_VALUE = re.compile(r'"((?:\\.|[^"\\])*)"|((?:\\.|\S)+)')
_RUNS_OR_READS = ("system", "$$system", "$$cat", "$$fromfile", "$$prompt", "write_file", "touch")
_LISTS_OF_FILES = re.compile(r"SOURCES|HEADERS|FORMS|RESOURCES|TRANSLATIONS|.*\.files")


class Value(NamedTuple):
    items: list[str]
    place: str  # where the project's own files have last set it; empty if only Qt's have


@dataclass
class Variables:
    """Of one .pro file."""

    project: str
    values: dict[str, Value] = field(default_factory=dict)

    def items(self, name: str) -> list[str]:
        return self.values[name].items if name in self.values else []

    def place(self, name: str) -> str:
        """Names the variable too, for a TODO."""
        where = self.values[name].place if name in self.values else ""
        return f"{where or self.project}: {name}"


def read_trace(text: str, workspace: Workspace, old: OldBuild) -> dict[str, Variables]:
    """The variables by .pro file. What ran, was read or was searched for goes into `old`."""
    projects: dict[str, Variables] = {}
    shared: dict[str, Value] = {}  # from .qmake.conf, which qmake reads only once
    current = Variables("")
    home = workspace.top
    for line in text.splitlines():
        if start := _PROJECT.fullmatch(line):
            current = Variables(os.path.relpath(start[1], workspace.top), dict(shared))
            projects[start[1]] = current
            home = os.path.dirname(start[1])
        elif match := _LINE.fullmatch(line):
            file, number, name, values, function, arguments = match.groups()
            is_own = file.startswith(workspace.mirror)
            place = f"{os.path.relpath(file, workspace.top)}:{number}" if is_own else ""
            if name:
                earlier = current.values.get(name, Value([], ""))
                current.values[name] = Value(_items(values), place or earlier.place)
                if file.endswith(".qmake.conf"):
                    shared[name] = current.values[name]
                if is_own and _LISTS_OF_FILES.fullmatch(name):
                    added = [item for item in _items(values) if item not in earlier.items]
                    for pattern in (item for item in added if "*" in item):
                        _add_search(os.path.join(home, pattern), f"{place}: {name}", old)
            elif is_own and function in _RUNS_OR_READS:
                old.report("configure_time", place, f"{function}({arguments})")
            elif is_own and function == "$$files":
                pattern, _, is_recursive = arguments.partition(", ")
                path = os.path.join(os.path.dirname(file), pattern.strip('"'))
                _add_search("/**/".join(os.path.split(path)) if is_recursive else path, place, old)
    return projects


def substitutes(variables: Variables, home: str, build: str) -> list[Written]:
    written = []
    for entry in variables.items("QMAKE_SUBSTITUTES"):
        source = next(iter(variables.items(f"{entry}.input")), entry)
        source = os.path.normpath(os.path.join(home, source))
        usual = os.path.relpath(source, home).removesuffix(".in")
        output = next(iter(variables.items(f"{entry}.output")), usual)
        output = os.path.normpath(os.path.join(build, output))
        values = {name: " ".join(value.items) for name, value in variables.values.items()}
        is_copy = "verbatim" in variables.items(f"{entry}.CONFIG")
        place = variables.place("QMAKE_SUBSTITUTES")
        written.append(Written(output, place, home, source, None if is_copy else values, "qmake"))
    return written


def _items(text: str) -> list[str]:
    return [re.sub(r"\\(.)", r"\1", quoted or plain) for quoted, plain in _VALUE.findall(text)]


def _add_search(pattern: str, place: str, old: OldBuild) -> None:
    search = Search([os.path.normpath(pattern)], place)
    if search not in old.searches:
        old.searches.append(search)
