"""Python source text for both writers. Every name and flag goes through `repr`, so it stays text."""

from __future__ import annotations

import keyword
import posixpath
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Union

from . import helpers
from .project import Product, Project, Template, Todo

_WIDTH = 110
_MARK = re.compile("\0([^\0]*)\0")
Value = Union[str, Sequence[str]]  # an expression, or the expressions of a list


def text(value: str) -> str:
    """An expression for a string that may hold the marks of folders and of Qt's tools."""
    pieces = (
        _reference(piece) if number % 2 else repr(piece)
        for number, piece in enumerate(_MARK.split(value))
        if piece
    )
    return " + ".join(pieces) or "''"


def _reference(mark: str) -> str:
    kind, _, name = mark.partition(":")
    return {"qt": f"qt_tool({name!r})", "env": f"os.environ.get({name!r}, '')"}.get(kind, mark)


def texts(values: Iterable[str]) -> list[str]:
    return [text(value) for value in values]


def literal(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {literal(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    return text(value) if isinstance(value, str) else repr(value)


def call(head: str, arguments: Sequence[tuple[str, Value]], indent: str = "") -> list[str]:
    """`arguments` pairs what stands before each value with the value; a value that is empty is left out."""
    given = [(before, value) for before, value in arguments if value]
    flat = [_flat(before, value) for before, value in given]
    if len(line := f"{indent}{head}({', '.join(flat)})") <= _WIDTH:
        return [line]
    lines = [f"{indent}{head}("]
    for (before, value), short in zip(given, flat):
        if isinstance(value, str) or len(indent + short) + 5 <= _WIDTH:
            lines.append(f"{indent}    {short},")
        else:
            lines += [
                f"{indent}    {before}[",
                *_filled(value, indent + " " * 8),
                f"{indent}    ]{_closer(before)},",
            ]
    return [*lines, f"{indent})"]


def table(name: str, rows: Mapping[str, Any], indent: str = "") -> list[str]:
    return [
        f"{indent}{name} = {{",
        *(f"{indent}    {key!r}: {literal(it)}," for key, it in rows.items()),
        indent + "}",
    ]


def todo_lines(todos: Iterable[Todo]) -> Iterator[str]:
    for todo in todos:
        yield f"TODO: {todo.cause}. {todo.advice}."
        yield from (
            "  " + "".join(it if it.isprintable() else " " for it in item) for item in todo.items
        )


def heading(project: Project, body: Sequence[str], always: Iterable[str] = ()) -> list[str]:
    """The first comments, the imports, and the values that came from CMake."""
    lines = [f"# {project.origin}", *(f"# {line}" for line in todo_lines(project.todos)), ""]
    imports = {
        *always,
        *(["os"] if uses(body, "os") else []),
        *(it for name, modules in helpers.IMPORTS.items() if uses(body, name) for it in modules),
    }
    lines += [*(f"import {name}" for name in sorted(imports)), ""] if imports else []
    if values := shared_values(project):
        lines += [
            "# The values of CMake's variables that the templates use.",
            *table("VALUES", values),
        ]
    if project.mode:
        lines += ["# The flags of each mode.", *table("MODES", project.common().mode_flags)]
    return lines


def copied_helpers(body: Sequence[str]) -> list[str]:
    return [
        line
        for name in helpers.IMPORTS
        if uses(body, name)
        for line in helpers.source(getattr(helpers, name))
    ]


def shared_values(project: Project) -> dict[str, str]:
    """The values that hold no folder, and that are the same in every template."""
    pairs = {pair for each in project.templates for pair in (each.values or {}).items()}
    counts = Counter(name for name, _ in pairs)
    return {name: value for name, value in sorted(pairs) if counts[name] == 1 and "\0" not in value}


def template_arguments(project: Project, template: Template) -> list[tuple[str, Value]]:
    shared, values = shared_values(project), template.values or {}
    own = [f"{name!r}: {text(value)}" for name, value in values.items() if name not in shared]
    parts = [*["**VALUES"] * (len(own) < len(values)), *own]
    return [
        ("", repr(template.source)),
        ("", repr(template.output)),
        (
            "",
            ""
            if template.values is None
            else "VALUES"
            if parts == ["**VALUES"]
            else "{" + ", ".join(parts) + "}",
        ),
        ("at_only=", "True" if template.at_only and template.values is not None else ""),
    ]


def tests_table(project: Project, indent: str = "") -> list[str]:
    rows = {
        it.name: {"command": it.command, "folder": it.folder, **it.options} for it in project.tests
    }
    return table("tests", rows, indent)


def by_mode(own: Mapping[str, list[str]], shared: Mapping[str, list[str]]) -> str:
    """An expression for a product's own flags in the chosen mode. Empty if it has none."""
    rest = {
        mode: [it for it in flags if it not in shared.get(mode, [])] for mode, flags in own.items()
    }
    return f"{literal(rest)}[mode]" if any(rest.values()) else ""


def run_path(product: Product, products: Mapping[str, Product]) -> list[str]:
    """Lets it find the project's shared libraries in the build folder, and those of its installed place."""
    here = posixpath.dirname(product.path) or "."
    shared = (
        products[name] for name in product.uses if products[name].kind in ("shared", "module")
    )
    origins = (
        f"$ORIGIN/{posixpath.relpath(posixpath.dirname(each.path) or '.', here)}" for each in shared
    )
    return list(dict.fromkeys([*origins, *product.run_path])) if product.links else []


def variable(name: str, taken: set[str]) -> str:
    """A new name for a variable, which is then taken too."""
    name = re.sub(r"\W", "_", name, flags=re.ASCII).lower()
    name = f"_{name}" if name[0].isdigit() else name
    while (
        keyword.iskeyword(name)
        or name in taken
        or name in helpers.IMPORTS
        or hasattr(helpers, name)
    ):
        name += "_"
    taken.add(name)
    return name


def uses(lines: Iterable[str], name: str) -> bool:
    """Whether the code, outside its strings, has this name."""
    code = (re.sub(r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*\"""", "", line) for line in lines)
    return any(re.search(rf"(?<![\w.]){name}\b(?!=)", line) for line in code)


def _filled(items: Iterable[str], indent: str) -> list[str]:
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) + 2 <= _WIDTH:
            lines[-1] += f" {item},"
        else:
            lines.append(f"{indent}{item},")
    return lines


def _flat(before: str, value: Value) -> str:
    return (
        f"{before}{value}"
        if isinstance(value, str)
        else f"{before}[{', '.join(value)}]{_closer(before)}"
    )


def _closer(before: str) -> str:
    return ")" if before.endswith("(") else ""
