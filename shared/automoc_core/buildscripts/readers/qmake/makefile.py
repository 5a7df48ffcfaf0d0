"""Reads a Makefile of qmake's, which uses only plain variables and rules."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

_ASSIGNMENT = re.compile(r"(\w+)\s*=\s*(.*)")
_RULE = re.compile(r"((?:\\.|[^\s:#])(?:\\.|[^:])*)::?(.*)")
_VARIABLE = re.compile(r"\$(\$)|\$[({](\w+)[)}]")


@dataclass
class Recipe:
    name: str  # as it is written
    inputs: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)  # with variables still in them


class Makefile:
    def __init__(self, path: str, environ: Mapping[str, str]) -> None:
        self.path = path
        self.folder = os.path.dirname(path)
        self.variables: dict[str, str] = {"MAKE": "make"}
        self.recipes: dict[str, Recipe] = {}
        self._environ = environ
        text = os.fsdecode(Path(path).read_bytes())
        header = re.search(r"^# Project:\s+(.*)", text, re.MULTILINE)
        self.project = self.absolute(header[1].strip('"') if header else "")
        current: list[Recipe] = []
        for line in re.sub(r"\\\n\s*", " ", text).split("\n"):
            if line.startswith("\t"):
                for recipe in current if line.strip() else []:
                    recipe.lines.append(line.strip())
            elif assignment := _ASSIGNMENT.fullmatch(line):
                self.variables[assignment[1]] = assignment[2].strip()
            elif rule := _RULE.fullmatch(line):
                names = self.names(rule[1])
                current = [self.recipes.setdefault(name, Recipe(name)) for name in names]
                for recipe in current:
                    recipe.inputs += self.names(rule[2])

    def absolute(self, name: str) -> str:
        return os.path.normpath(os.path.join(self.folder, name))

    def expand(self, text: str) -> str:
        def value(match: re.Match[str]) -> str:
            if match[1]:
                return "$"
            if match[2] in self.variables:
                return self.expand(self.variables[match[2]])
            return self._environ.get(match[2], "")

        return _VARIABLE.sub(value, text)

    def names(self, text: str) -> list[str]:
        words = re.findall(r"(?:\\.|\S)+", self.expand(text))
        return [re.sub(r"\\(.)", r"\1", word) for word in words]

    def command(self, line: str, recipe: Recipe) -> str:
        """As the shell gets it."""
        automatic = {
            "@": recipe.name,
            "<": "".join(recipe.inputs[:1]),
            "^": " ".join(recipe.inputs),
        }
        line = re.sub(r"(?<!\$)\$([@<^])", lambda match: automatic[match[1]], line)
        return self.expand(line).lstrip("@-+ \t").strip()

    def reach(self, name: str) -> list[str]:
        """The names of all that is made with this one, each after what it needs."""
        seen: set[str] = set()
        ordered = []

        def visit(name: str) -> None:
            if name not in seen and name in self.recipes:
                seen.add(name)
                for other in self.recipes[name].inputs:
                    visit(other)
                ordered.append(name)

        visit(name)
        return ordered
