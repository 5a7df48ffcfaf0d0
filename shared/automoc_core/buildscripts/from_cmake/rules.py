"""Sorts a project's custom commands and targets into those that automoc replaces, and rules for the scripts."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import NamedTuple

from ...base.names import form_base, moc_base
from ..project import Rule
from .commands import CommandLines, UnportableError
from .configure import Command, sections
from .context import Context

_KEYWORDS = (
    "OUTPUT COMMAND ARGS MAIN_DEPENDENCY DEPENDS BYPRODUCTS IMPLICIT_DEPENDS WORKING_DIRECTORY COMMENT DEPFILE "
    "VERBATIM APPEND USES_TERMINAL COMMAND_EXPAND_LISTS JOB_POOL JOB_SERVER_AWARE TARGET PRE_BUILD PRE_LINK "
    "POST_BUILD ALL SOURCES CODEGEN DEPENDS_EXPLICIT_ONLY"
)
# The rules in these files do what automoc does by itself, or serve only IDEs and packaging.
_REPLACED_FILES = re.compile(
    r"Automoc4Config\.cmake|Qt6QmlMacros\.cmake|Qt\w*Helpers\.cmake|CTest\w*\.cmake"
)
_REPLACED_OUTPUTS = re.compile(r"metatypes\.json|_automoc\.cpp")
_MOC = re.compile(r"(.+-|.+::)?moc(-qt\d|\d)?(\.exe)?>?")


class Replaced(NamedTuple):
    """A generated file that listing `input` gives."""

    input: str
    options: list[str]


class Rules:
    def __init__(self, context: Context) -> None:
        self._context, self.lines = context, CommandLines(context)
        self.replaced: dict[str, Replaced] = {}  # by output
        self.needless: set[str] = set()  # outputs that nothing needs under automoc
        self.rules: list[Rule] = []  # with absolute paths
        self.by_output: dict[str, Rule] = {}
        self.unportable: dict[
            str, tuple[str, str]
        ] = {}  # by output: the place and the text of its command
        for command in context.commands:
            if command.name in ("add_custom_command", "add_custom_target"):
                self._read(command)

    def _read(self, command: Command) -> None:
        context, parts = self._context, sections(command.arguments, _KEYWORDS)
        is_target = command.name == "add_custom_target"
        outputs = [
            context.built(each, command)
            for key in ("OUTPUT", "BYPRODUCTS")
            for each in parts.get(key, [])
        ]
        if _REPLACED_FILES.fullmatch(command.file) or any(map(_REPLACED_OUTPUTS.search, outputs)):
            self.needless.update(outputs)
            return
        if is_target and command.file.startswith(
            "Qt"
        ):  # such as update_translations, which is the goal lupdate
            return
        lines = _command_lines(command.arguments[is_target:], is_target)
        inputs = [
            self._input(command, each)
            for key in ("MAIN_DEPENDENCY", "DEPENDS")
            for each in parts.get(key, [])
        ]
        inputs += (self._input(command, each) for each in parts.get("IMPLICIT_DEPENDS", [])[1::2])
        if (
            not is_target
            and len(outputs) == 1
            and (replaced := _replacement(outputs[0], inputs, lines))
        ):
            self.replaced[outputs[0]] = replaced
            if any("KDE_UIC_FILE" in word for line in lines for word in line):
                context.todo(
                    "file_options", command.place, f"KDE's wrapper of uic also edits {outputs[0]}"
                )
            if not outputs[0].endswith(".qm"):  # a translation needs its rule if it is installed
                return
        rule = Rule(parts[""][0] if is_target else "", outputs, [], [], context.built(".", command))
        try:
            rule.commands = [
                it for line in lines for it in self.lines.translate(line, "VERBATIM" in parts)
            ]
            for folder in parts.get("WORKING_DIRECTORY", []):
                rule.folder = context.built(self.lines.translate(["cd", folder])[0][1], command)
            if any("$<" in path or not context.is_built(path) for path in outputs):
                raise UnportableError
        except UnportableError:
            text = " && ".join(map(" ".join, lines))
            self.unportable.update(dict.fromkeys(outputs, (command.place, text)))
            if not (is_target and re.match(r"\S*ctest\b", text)):  # the goal `test` does that
                context.todo(
                    "command",
                    command.place,
                    f"{rule.name or ', '.join(outputs) or parts['TARGET'][0]}: {text}",
                )
            return
        # A command also waits for the project's own programs that it names.
        named = (word for line in rule.commands for word in line if word in context.artifacts)
        rule.inputs = list(dict.fromkeys([*filter(None, inputs), *named]))
        self._add(rule, parts)

    def _add(self, rule: Rule, parts: dict[str, list[str]]) -> None:
        if "APPEND" in parts and (first := self.by_output.get(rule.outputs[0])):
            first.commands += rule.commands
            first.inputs += rule.inputs
            return
        rule.is_default = "ALL" in parts
        if target := (parts.get("TARGET") or [""])[0]:
            # Neither a step before nor one after a link has a file of its own, so it leaves a stamp.
            file, stamp = (
                self.lines.location(target),
                os.path.join(self._context.build, f"{target}.step{len(self.rules)}"),
            )
            rule.key, rule.outputs, rule.commands = (
                stamp,
                [stamp, *rule.outputs],
                [*rule.commands, ["touch", stamp]],
            )
            if file is None or {"PRE_BUILD", "PRE_LINK"} & parts.keys():
                rule.before, rule.inputs = target, [each for each in rule.inputs if each != file]
            else:
                rule.inputs, rule.is_default = list(dict.fromkeys([file, *rule.inputs])), True
        self.rules.append(rule)
        self.by_output.update(dict.fromkeys(rule.outputs, rule))

    def _input(self, command: Command, name: str) -> str:
        """A file, or the name of a custom target. Empty for what the scripts need not wait for, such as a tool."""
        context = self._context
        name = re.sub(r"\$<TARGET_FILE:([^<>]+)>", r"\1", name)
        if any(
            name == each["name"] and each["type"] == "UTILITY" for each in context.model.targets
        ):
            return name
        path = self.lines.location(name) or context.source(name, command)
        path = (
            path if os.path.exists(path) or context.is_built(path) else context.built(name, command)
        )
        return path if context.text(path) != path and "$<" not in path and "::" not in path else ""


def _command_lines(arguments: Sequence[str], starts_with_one: bool) -> list[list[str]]:
    lines: list[list[str]] = [[]]
    is_open = starts_with_one
    for word in arguments:
        if word == "COMMAND":
            lines.append([])
        if word in _KEYWORDS.split():
            is_open = word in ("COMMAND", "ARGS") or (is_open and word == "ALL")
        elif is_open:
            lines[-1].append(word)
    return list(filter(None, lines))


def _replacement(
    output: str, inputs: Sequence[str], lines: Sequence[Sequence[str]]
) -> Replaced | None:
    name, words = os.path.basename(output), lines[-1] if lines else [""]
    is_moc = (
        moc_base(name)
        or (name.startswith("moc_") and name.endswith(".cxx"))
        or name.endswith(".moc")
    )
    for path in filter(None, inputs):
        is_rcc = (
            name.startswith("qrc_") and path.endswith(".qrc") and "-pass" not in " ".join(words)
        )
        if (
            (form_base(name) and path.endswith(".ui"))
            or is_rcc
            or (name.endswith(".qm") and path.endswith(".ts"))
        ):
            return Replaced(path, _options(words, path))
        if (
            is_moc
            and _MOC.fullmatch(os.path.basename(words[0]))
            and not path.endswith("_parameters")
        ):
            return Replaced(path, [])
    return None


def _options(words: Sequence[str], path: str) -> list[str]:
    """The tool's arguments, less those that automoc gives by itself."""
    if "cmake" in os.path.basename(words[0]):
        return []
    options = []
    remaining = iter(words[1:])
    for word in remaining:
        if word in ("-o", "--output", "-name", "--name", "-qm"):
            next(remaining, None)
        elif (
            os.path.basename(word) != os.path.basename(path)
            and word != "--no-zstd"
            and "$<" not in word
        ):
            options.append(word)
    return options
