"""What both hosts' scripts say alike, and which script says it."""

from __future__ import annotations

import copy
import itertools
import posixpath
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path as DiskPath
from typing import Any

from ..model import (
    Flags,
    Install,
    Installed,
    Late,
    Path,
    Product,
    Project,
    Reference,
    Rule,
    Text,
    Tree,
    Word,
    parts_of,
)
from .python import Code, Expressions, comment, shell_line, shell_variable
from .sharing import take_common

SUPPORT_FOLDER = "build_support"
TOP = "."


def support_files(host: str) -> dict[str, bytes]:
    """The helpers, without the remarks for our own checkers."""
    files = {}
    for name in ("__init__", "common", "templates", f"for_{host}"):
        code = DiskPath(__file__).with_name("support").joinpath(f"{name}.py").read_bytes()
        files[f"{SUPPORT_FOLDER}/{name}.py"] = re.sub(rb"  # (type|noqa):.*", b"", code)
    return files


def todo_lines(project: Project) -> Iterator[str]:
    for todo in project.todos:
        yield f"TODO: {todo.cause}. {todo.advice}."
        for item in todo.items:
            yield f"  {item}"


class Outline:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.products = {product.name: product for product in project.products}
        items: list[Any] = [*project.products, *project.rules, *project.templates]
        items += [*project.installs, *project.tests]
        self.scripts = sorted({item.script for item in items} - {TOP})
        self.own_flags = {name: copy.deepcopy(item.flags) for name, item in self.products.items()}
        self.shared_flags = {TOP: take_common(project.products, self.own_flags)}
        for script in self.scripts:
            # A folder's flags also reach the folders below it.
            below = [item for item in project.products if _is_within(item.script, script)]
            is_leaf = all(item.script == script for item in below)
            can_share = is_leaf and len(below) > 1
            self.shared_flags[script] = take_common(below, self.own_flags) if can_share else Flags()
        self._values = _shared_values(project)

    def products_of(self, script: str) -> list[Product]:
        return [product for product in self.project.products if product.script == script]

    def heading(self) -> list[str]:
        project = self.project
        lines = [f"Written by `automoc migrate` from {project.origin}. It is yours to edit."]
        given = "".join(f" -D {_without_private_value(define)}" for define in project.defines)
        if given:
            lines.append(f"To check it: automoc migrate --check{given}")
        if project.options:
            lines += ["", "The project's options, as they were chosen:"]
            for option in project.options:
                lines.append(f"  {option.name}={'ON' if option.is_on else 'OFF'}: {option.meaning}")
            first = project.options[0]
            other = f"{first.name}={'OFF' if first.is_on else 'ON'}"
            lines.append(f"For another choice: automoc migrate --force{given} -D {other}")
        if project.todos:
            lines += ["", *todo_lines(project)]
        return [*map(comment, lines), ""]

    def values(self) -> list[str]:
        if not self._values:
            return []
        table = Expressions(TOP).spell(self._values)
        return ["", "# The values that the templates use.", f"setup.values = {table}"]

    def before_products(self, script: str) -> list[str]:
        """The script's templates and rules."""
        python = Expressions(script)
        lines = []
        for template in self.project.templates:
            if template.script != script:
                continue
            if template.values is None:
                lines.append(python.call("setup.copy_file", template.source, template.output))
                continue
            own = {name: item for name, item in template.values.items() if name not in self._values}
            syntax = "" if template.syntax == "cmake" else template.syntax
            paths = (template.source, template.output)
            lines.append(python.call("setup.configure_file", *paths, values=own, syntax=syntax))
        translations: dict[tuple[str, bool], list[Path]] = {}
        for rule in self.project.rules:
            if rule.script == script and rule.is_translation and len(rule.inputs) == 1:
                folder = posixpath.dirname(rule.outputs[0].name) or TOP
                translations.setdefault((folder, rule.is_default), []).append(rule.inputs[0])
            elif rule.script == script:
                lines.append(_rule(python, rule))
        for (folder, is_default), files in translations.items():
            to = Path(Tree.BUILD, folder)
            lines.append(python.call("setup.translations", files, to, default=is_default or None))
        return ["", *lines] if lines else []

    def after_products(self, script: str) -> list[str]:
        """The script's install rules and tests."""
        python = Expressions(script)
        installs = [install for install in self.project.installs if install.script == script]
        lines = list(_installs(python, installs))
        for test in self.project.tests:
            if test.script == script:
                folder = _unless_default(test.folder, script)
                if folder and folder.tree is Tree.SOURCE:
                    folder = Code(python.call("setup.source", folder))
                arguments = (test.name, test.command)
                lines.append(python.call("setup.test", *arguments, folder=folder, **test.options))
        return ["", *lines] if lines else []


def imports(lines: Iterable[str]) -> list[str]:
    code = "\n".join(lines)
    uses = {"os": "os.environ", "re": "re.compile("}
    return [f"import {module}" for module, use in uses.items() if use in code]


def _without_private_value(define: str) -> str:
    """A value other than a switch, a version or a mode may be a password or a local path."""
    name, _, value = define.partition("=")
    is_plain = re.fullmatch(r"(?i)|on|off|true|false|\d\d?|debug|release|relwithdebinfo", value)
    return define if is_plain else f"{name}=..."


def _is_within(folder: str, parent: str) -> bool:
    return f"{folder}/".startswith(f"{parent}/")


def _shared_values(project: Project) -> dict[str, Word]:
    """The values that are the same in every template that has them, and hold no folder."""
    pairs = {pair for template in project.templates for pair in (template.values or {}).items()}
    counts = Counter(name for name, _ in pairs)
    shared = {name: value for name, value in pairs if counts[name] == 1}
    return {name: shared[name] for name in sorted(shared) if not isinstance(shared[name], Text)}


def _unless_default(folder: Path, script: str) -> Any:
    return None if folder == Path(Tree.BUILD, script) else folder


def _rule(python: Expressions, rule: Rule) -> str:
    parts = (part for command in rule.commands for part in parts_of(command))
    found = [part for part in parts if isinstance(part, Reference) and part.kind is Late.FOUND]
    return python.call(
        "setup.rule",
        [shell_line(command) for command in rule.commands],
        goal=rule.name if rule.is_goal else "",
        outputs=rule.outputs,
        inputs=rule.inputs,
        needs=rule.needs,
        follows=rule.follows,
        folder=_unless_default(rule.folder, rule.script),
        depfile=rule.depfile,
        tools={shell_variable(tool): tool for tool in found},
        default=rule.is_default or None,
    )


def _installs(python: Expressions, installs: list[Install]) -> Iterator[str]:
    def likeness(install: Install) -> tuple[Any, ...]:
        return install.what, install.folder, install.options

    for (what, folder, options), alike in itertools.groupby(installs, likeness):
        keywords = {name: _install_option(name, value) for name, value in options.items()}
        sources: list[Any] = [install.source for install in alike]
        for source in [sources] if what is Installed.FILE else sources:
            yield python.call(f"setup.{what.value}", source, folder, **keywords)


def _install_option(name: str, value: Any) -> Any:
    if name == "permissions":
        return Code("None" if value is None else oct(value))
    return value


def script_path(script: str, name: str) -> str:
    return posixpath.normpath(posixpath.join(script, name))
