"""Turns the command lines of custom commands and tests into ones that need neither CMake nor this machine."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Sequence

from ..project import qt_tool_mark
from .context import Context

_CMAKE_COMMANDS = {
    **dict.fromkeys(("copy", "copy_if_different"), "cp"),
    **{name: name for name in ("cat", "echo", "env", "false", "rm", "sleep", "touch", "true")},
    "compare_files": "cmp",
    "create_symlink": "ln -sfn",
    "echo_append": "printf %s",
    "make_directory": "mkdir -p",
    "remove": "rm -f",
    "remove_directory": "rm -rf",
    "rename": "mv",
}
_BUILD_TOOLS = re.compile(r"cmake|ctest|cpack|g?make|ninja")
_TARGET_FILE = re.compile(r"\$<TARGET_FILE(_DIR|_NAME)?:([^<>]+)>")
_QT_TARGET = re.compile(r"Qt\d?::(\w+)")


class UnportableError(Exception):
    """The scripts cannot have this command."""


class CommandLines:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._locations = {name: path for path, name in reversed(context.artifacts.items())}
        for command in context.commands:  # of imported programs
            words = command.arguments[command.name == "set_property" :]
            for name, value in zip(words, words[1:]) if command.name.startswith("set_") else ():
                if name.startswith("IMPORTED_LOCATION") and "propert" in command.name:
                    self._locations.setdefault(words[0], value)

    def location(self, target: str) -> str | None:
        return self._locations.get(target)

    def translate(self, words: Sequence[str], verbatim: bool = True) -> list[list[str]]:
        """One command may become several. Paths stay absolute."""
        first = _TARGET_FILE.sub(lambda match: match[0] if match[1] else match[2], words[0])
        if tool := _QT_TARGET.fullmatch(first):
            program = qt_tool_mark(tool[1])
        else:
            program = self._program(self._expanded(self._locations.get(first, words[0])))
        arguments = [*map(self._expanded, words[1:])]
        if not verbatim and any(re.search(r"[`*]|\$[({]", word) for word in arguments):
            raise UnportableError  # the shell or make would have expanded it
        if not _BUILD_TOOLS.fullmatch(program):
            return [[program, *arguments]]
        option, name, *rest = [*arguments, "", ""][: max(len(arguments), 2)]
        if (program, option) != ("cmake", "-E"):
            raise UnportableError
        if name.startswith("copy_directory"):
            return [
                ["mkdir", "-p", rest[-1]],
                ["cp", "-R", *(f"{each}/." for each in rest[:-1]), rest[-1]],
            ]
        if name == "chdir":
            return [["cd", rest[0]], *self.translate(rest[1:], verbatim), ["cd", "-"]]
        if name.startswith("copy") and rest and os.path.dirname(rest[-1]):  # CMake makes the folder
            return [["mkdir", "-p", os.path.dirname(rest[-1])], ["cp", *rest]]
        if name not in _CMAKE_COMMANDS:
            raise UnportableError
        return [[*_CMAKE_COMMANDS[name].split(), *rest]]

    def _expanded(self, word: str) -> str:
        def file(match: re.Match[str]) -> str:
            if match[2] not in self._locations:
                raise UnportableError
            path = self._locations[match[2]]
            return {"_DIR": os.path.dirname(path), "_NAME": os.path.basename(path)}.get(
                match[1], path
            )

        word = _TARGET_FILE.sub(file, word)
        if "$<" in word:
            raise UnportableError
        return word

    def _program(self, path: str) -> str:
        """By its name, if PATH or Qt has it."""
        context, name = self._context, os.path.basename(path)
        if not os.path.isabs(path) or context.text(path) != path:
            return path
        if _BUILD_TOOLS.fullmatch(name):
            return name
        if name.startswith(
            ("qdbus", "lrelease", "lupdate", "qsb", "repc", "qscxmlc", "rcc", "uic", "moc", "qmake")
        ):
            return qt_tool_mark(re.sub(r"(-qt)?[456]$", "", name))
        return (
            name if os.path.realpath(shutil.which(name) or "") == os.path.realpath(path) else path
        )
