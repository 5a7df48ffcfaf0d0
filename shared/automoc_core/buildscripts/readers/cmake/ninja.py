"""Reads build.ninja, which has each command as the shell gets it."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

_WORD = re.compile(r"(?:\$.|[^\s$:|])+|\|\||[|:]")


@dataclass(eq=False)
class Edge:
    rule: str
    outputs: list[str]
    inputs: list[str]
    after: list[str]  # what only has to be built first
    variables: dict[str, str] = field(default_factory=dict)


def read_edges(build: str) -> dict[str, Edge]:
    """By output. Paths are absolute."""
    text = os.fsdecode(Path(build, "build.ninja").read_bytes())
    text = text.replace("${cmake_ninja_workdir}", "")
    edges: dict[str, Edge] = {}
    edge = None
    for line in text.split("\n"):
        if line.startswith("build "):
            edge = _edge(line.removeprefix("build "), build)
            edges.update(dict.fromkeys(edge.outputs, edge))
        elif line.startswith("  ") and edge:
            name, _, value = line[2:].partition(" = ")
            edge.variables[name] = _unescaped(value)
    return edges


def _edge(line: str, build: str) -> Edge:
    outputs: list[str] = []
    inputs: list[str] = []
    after: list[str] = []
    rule = ""
    current = outputs
    words = iter(_WORD.findall(line))
    for word in words:
        if word == ":":
            rule = next(words)
            current = inputs
        elif word == "||":
            current = after
        elif word != "|":
            current.append(os.path.normpath(os.path.join(build, _unescaped(word))))
    return Edge(rule, list(dict.fromkeys(outputs)), inputs, after)


def _unescaped(text: str) -> str:
    return re.sub(r"\$([$ :])", r"\1", text)
