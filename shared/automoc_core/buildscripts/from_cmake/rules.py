"""Sorts a CMake project's own rules into those that automoc replaces and those that are left to the user."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...base.names import form_base, moc_base, portable
from ..project import BUILD, TOP
from .configure import Command
from .properties import is_true

_SECTIONS = frozenset(
    "OUTPUT COMMAND ARGS MAIN_DEPENDENCY DEPENDS BYPRODUCTS IMPLICIT_DEPENDS WORKING_DIRECTORY COMMENT DEPFILE "
    "VERBATIM APPEND USES_TERMINAL COMMAND_EXPAND_LISTS JOB_POOL TARGET PRE_BUILD PRE_LINK POST_BUILD".split()
)
# Given again by the Qt modules, or by the host.
_IMPLIED = re.compile(r"QT_\w+_LIB|-fPIC|-Wl,-soname.*|-shared")
_FILE_CHANGES = frozenset(
    "COPY COPY_FILE INSTALL RENAME TOUCH CREATE_LINK DOWNLOAD ARCHIVE_CREATE ARCHIVE_EXTRACT".split()
)
_MOC = re.compile(r"(.+-)?moc(-qt\d|\d)?(\.exe)?")  # the rule may depend on the tool itself
_PER_FILE = frozenset(("SKIP_AUTOUIC", "SKIP_AUTORCC", "AUTOUIC_OPTIONS", "AUTORCC_OPTIONS"))


class Replaced(NamedTuple):
    """A generated file that listing `input` gives."""

    input: str
    options: list[str]


class CMakeRules:
    def __init__(self, commands: Sequence[Command], top: str, build: str) -> None:
        self._top, self._build = top, build
        self.replaced: dict[str, Replaced] = {}  # by output
        self.unmade: set[str] = set()  # files that the scripts will lack
        self.skipped: set[str] = set()
        self.left_over: dict[str, None] = {}
        for command in commands:
            self._read(command)

    def texts(self, words: Iterable[str]) -> list[str]:
        """Flags or defines as the scripts should have them."""
        kept = []
        for word in words:
            if "`" in word:
                self.left_over[f"the flag or define {word}: a shell would run its backquotes under SCons"] = None
            elif not _IMPLIED.fullmatch(word):
                kept.append(word.replace(self._build, BUILD).replace(self._top, TOP))
        return kept

    def leave_in(self, target: str, what: str) -> None:
        self.left_over[f"target {target}: {what}"] = None

    def _read(self, command: Command) -> None:
        name, arguments = command.name, command.arguments
        if name == "add_custom_command":
            self._custom_command(command)
        elif name in ("set_source_files_properties", "set_property") and command.in_project:
            self._file_properties(command)
        elif name == "configure_file" and len(arguments) > 1:
            source = self._source(command, arguments[0])
            if source.startswith(self._top + os.sep) and not source.endswith((".qrc", "automoc4.files.in")):
                self._leave(command, f"configures {{}} from {portable(source, self._top)}", arguments[1:2])
        elif not command.in_project or not arguments:
            return
        elif name == "file" and arguments[0] in ("WRITE", "APPEND", "GENERATE", "CONFIGURE"):
            self._leave(command, "writes {}", arguments[1:2] if arguments[0] in ("WRITE", "APPEND") else arguments[2:3])
        elif name == "file" and arguments[0] in _FILE_CHANGES:
            self._leave(command, f"file({self.short(arguments)})", [])
        elif name in ("execute_process", "exec_program") and not command.file.startswith("Find"):
            self._leave(command, f"runs a program while configuring: {self.short(arguments)}", [])
        elif re.fullmatch(r"qt\d?_wrap_cpp", name) and "OPTIONS" in arguments:
            options = self.short(arguments[arguments.index("OPTIONS") :])
            self._leave(command, f"{name} with {options}; set AUTOMOC_MOC_OPTIONS to match", [])
        elif name.startswith("install"):
            self._leave(command, f"install rule: {self.short(arguments)}", [])
        elif name in ("add_custom_target", "add_test"):
            self._leave(command, f"{name[4:].replace('_', ' ')}: {self.short(arguments)}", [])

    def _file_properties(self, command: Command) -> None:
        arguments = command.arguments
        files = [path for path in (self._source(command, each) for each in arguments) if os.path.isfile(path)]
        switched_on = {name for name, value in zip(arguments, arguments[1:]) if is_true(value)}
        if switched_on & {"SKIP_AUTOMOC", "SKIP_AUTOGEN"}:
            self.skipped.update(files)
        skips_input = "SKIP_AUTOGEN" in switched_on and any(path.endswith((".ui", ".qrc")) for path in files)
        if files and (skips_input or not _PER_FILE.isdisjoint(arguments)):
            self._leave(command, f"a uic or rcc property of single files: {self.short(arguments)}", [])

    def _custom_command(self, command: Command) -> None:
        sections: dict[str, list[str]] = {}
        current: list[str] = []
        for word in command.arguments:
            if word in _SECTIONS:
                current = sections.setdefault(word, [])
            else:
                current.append(word)
        made = [self._output(command, each) for each in sections.get("OUTPUT", [])]
        if any(path.endswith(("_automoc.cpp", "_automoc.cpp.always")) for path in made):
            return
        inputs = [
            self._source(command, each) for key in ("MAIN_DEPENDENCY", "DEPENDS") for each in sections.get(key, [])
        ]
        words = [*sections.get("COMMAND", []), *sections.get("ARGS", [])]
        if len(made) == 1 and (
            replaced := _replacement(
                made[0], [p for p in inputs if os.path.isfile(p) and not p.startswith(self._build)], words
            )
        ):
            self.replaced[made[0]] = replaced
            if any("KDE_UIC_FILE" in word for word in words):
                self._leave(command, "KDE's uic wrapper also edits {}; set AUTOUIC_OPTIONS to match", made)
        elif made:
            self._leave(command, f"custom command that makes {{}}: {self.short(words)}", made)
        else:
            self._leave(command, f"custom command: {self.short(command.arguments)}", [])

    def _leave(self, command: Command, text: str, outputs: Sequence[str]) -> None:
        paths = [self._output(command, each) for each in outputs]
        self.unmade.update(paths)
        names = ", ".join(portable(portable(path, self._build), self._top) for path in paths)
        self.left_over[f"{command.place}: {text.replace('{}', names, 1) if paths else text}"] = None

    def short(self, words: Sequence[str]) -> str:
        text = " ".join(words).replace(self._build + "/", "").replace(self._top + "/", "")
        return text.replace(self._build, ".").replace(self._top, ".")[:200]

    @staticmethod
    def _source(command: Command, name: str) -> str:
        return os.path.normpath(os.path.join(command.folder, name))

    def _output(self, command: Command, name: str) -> str:
        return os.path.normpath(os.path.join(self._build, os.path.relpath(command.folder, self._top), name))


def _replacement(output: str, inputs: Sequence[str], words: Sequence[str]) -> Replaced | None:
    name = os.path.basename(output)
    is_moc = moc_base(name) or (name.startswith("moc_") and name.endswith(".cxx"))
    for path in inputs:
        if (form_base(name) and path.endswith(".ui")) or (name.startswith("qrc_") and path.endswith(".qrc")):
            return Replaced(path, _options(words, path))
        if name.endswith(".qm") and path.endswith(".ts"):
            return Replaced(path, [])
        if is_moc and words and "moc" in os.path.basename(words[0]) and not _MOC.fullmatch(os.path.basename(path)):
            return Replaced(path, [])
    return None


def _options(words: Sequence[str], path: str) -> list[str]:
    """The tool's arguments, less those that automoc gives by itself."""
    if not words or "cmake" in os.path.basename(words[0]):
        return []
    options = []
    remaining = iter(words[1:])
    for word in remaining:
        if word in ("-o", "--output", "-name", "--name"):
            next(remaining, None)
        elif os.path.basename(word) != os.path.basename(path):
            options.append(word)
    return options
