"""Python source text. Every name and flag goes through `repr`, so it stays text."""

from __future__ import annotations

import builtins
import keyword
import posixpath
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..model import Glob, Late, Path, PerMode, Reference, Text, Tree, Word, parts_of


class Code(NamedTuple):
    """An expression that is written as it is."""

    text: str


class Expressions:
    """Spells the model's values for the script in one folder."""

    def __init__(self, script: str) -> None:
        self.script = script

    def call(self, function: str, *arguments: Any, **keywords: Any) -> str:
        """A keyword whose value is None, or an empty string or collection, is left out."""
        spelled = [self.spell(argument) for argument in arguments]
        for name, value in keywords.items():
            if value not in (None, "", [], {}):
                spelled.append(f"**{value.text}" if name == "_" else f"{name}={self.spell(value)}")
        return f"{function}({', '.join(spelled)})"

    def spell(self, value: Any) -> str:
        if isinstance(value, Code):
            return value.text
        if isinstance(value, Path):
            return self._path(value)
        if isinstance(value, Text):
            return " + ".join(map(self.spell, value.parts))
        if isinstance(value, Reference):
            return _reference(value)
        if isinstance(value, PerMode):
            choices = {mode: list(words) for mode, words in value.choices}
            return "*" + self.call("setup.per_mode", **choices)
        if isinstance(value, Glob):
            return "*" + self.call("setup.glob", *value.patterns, exclude=list(value.excluded))
        if isinstance(value, dict):
            pairs = (f"{self.spell(key)}: {self.spell(item)}" for key, item in value.items())
            return f"{{{', '.join(pairs)}}}"
        if isinstance(value, list):
            return f"[{', '.join(map(self.spell, value))}]"
        return repr(value)

    def relative(self, name: str) -> str:
        """A name that starts from the top of a tree, as seen from this script."""
        if name.startswith(".."):
            return posixpath.normpath(posixpath.join(posixpath.relpath(".", self.script), name))
        return posixpath.relpath(name, self.script)

    def _path(self, path: Path) -> str:
        if path.tree is Tree.BUILD:
            return "setup.build_dir" if path.name == "." else f"setup.built({path.name!r})"
        return repr(self.relative(path.name) if path.tree is Tree.SOURCE else path.name)


class Variables:
    """Names for variables, which hide nothing that a script uses."""

    def __init__(self, reserved: Iterable[str]) -> None:
        self._taken = {*reserved, *dir(builtins), *keyword.kwlist, "os", "re", "setup"}

    def new(self, wish: str) -> str:
        name = re.sub(r"\W", "_", wish, flags=re.ASCII).lower()
        if name[0].isdigit():
            name = f"_{name}"
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name


def shell_variable(reference: Reference) -> str:
    if reference.kind is Late.ENVIRONMENT:
        return reference.name
    if reference.kind is Late.QT_TOOL:
        return f"QT_TOOL_{reference.name}"
    if reference.kind is Late.FOUND:
        return "TOOL_" + re.sub(r"\W", "_", posixpath.basename(reference.name), flags=re.ASCII)
    return reference.kind.name


def shell_line(command: Word) -> str:
    """The command with a shell variable for each reference, quoted to suit its place."""
    line = ""
    for part in parts_of(command):
        if isinstance(part, str):
            line += part
            continue
        name = shell_variable(part)
        unclosed = re.sub(r"""\\.|'[^']*'|"(?:\\.|[^"\\])*"|[^'"\\]""", "", line)[:1]
        line += {"": f'"${name}"', '"': f"${{{name}}}", "'": f"'\"${name}\"'"}[unclosed]
    return line


def comment(text: str) -> str:
    return ("# " + "".join(char if char.isprintable() else " " for char in text)).rstrip()


def laid_out(lines: Iterable[str]) -> str:
    import black

    return black.format_str("\n".join(lines) + "\n", mode=black.Mode(line_length=100))


def _reference(reference: Reference) -> str:
    if reference.kind is Late.ENVIRONMENT:
        return f"os.environ.get({reference.name!r}, '')"
    if reference.kind is Late.QT_TOOL:
        return f"setup.qt_tool({reference.name!r})"
    if reference.kind is Late.FOUND:
        return f"setup.find({reference.name!r})"
    return f"setup.{reference.kind.value}"
