"""Gives the project a rule or a template for each generated file that something needs."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterable
from pathlib import Path as DiskPath

from ...base.names import stem
from ..model import Late, Path, Project, Reference, Rule, Template, Tree, Word, joined, parts_of
from ..writers.support.templates import names_in, substitute
from . import shell
from .old_build import OldBuild, Step, Target, Written
from .places import Places
from .qt_steps import QtStep, recognise
from .todos import add_todo

_CHANGES_THE_SHELL = ("cd", "export", "set", ".", "source", "umask")


class Generated:
    def __init__(self, old: OldBuild, places: Places, project: Project) -> None:
        self._old = old
        self._places = places
        self._project = project
        self.steps = {path: step for step in old.steps for path in step.outputs}
        self.goals = {step.goal: step for step in old.steps if step.goal}
        self.qt_steps: dict[str, QtStep] = {}  # by output
        for step in old.steps:
            if not step.goal and (found := recognise(step)):
                self.qt_steps.update(dict.fromkeys(step.outputs, found))
        self.made_by: dict[str, Target] = {}
        for target in old.targets:
            files = [target.file, target.real_file, f"{target.file}.{target.soversion}"]
            self.made_by.update(dict.fromkeys([*files, *target.objects], target))
        self.written = {written.output: written for written in old.written}
        self._rules: dict[Step, Rule | None] = {}
        self._templates: set[str] = set()
        self.embedded: set[str] = set()  # the translations that automoc makes by itself

    def todo(self, cause: str, place: str, detail: str) -> None:
        add_todo(self._project, cause, f"{place}: {self._places.shown(detail)}")

    def has_rule(self, path: str) -> bool:
        return path in self.steps and self.steps[path] in self._rules

    def can_make(self, path: str) -> bool:
        return os.path.exists(path) or path in self.steps or path in self.made_by

    def need(self, paths: Iterable[str], place: str) -> list[str]:
        """Has the scripts make these files. Returns the names of their rules and products."""
        names = []
        for path in paths:
            if path in self.made_by:
                names.append(self.made_by[path].name)
            elif not self._places.is_built(path):
                continue
            elif path in self.steps:
                if rule := self.rule(self.steps[path]):
                    names.append(rule.name)
            elif os.path.isfile(path):
                self._need_written(path)
            elif not os.path.isdir(path):
                self.todo("no_rule", place, path)
        return list(dict.fromkeys(names))

    def need_goals(self, names: Iterable[str]) -> list[str]:
        rules = (self.rule(self.goals[name]) for name in names if name in self.goals)
        return [rule.name for rule in rules if rule]

    def rule(self, step: Step) -> Rule | None:
        """None if the step cannot be carried over."""
        if step in self._rules:
            return self._rules[step]
        places = self._places
        if not step.is_portable:
            self._rules[step] = None
            what = step.goal or ", ".join(step.outputs)
            self.todo("command", step.place, f"{what}: {' && '.join(step.commands)}")
            return None
        outputs = [places.path(path) for path in step.outputs]
        rule = Rule(
            name=step.goal or outputs[0].name,
            commands=self._commands(step),
            folder=places.path(step.folder),
            script=places.script(step.home),
            outputs=outputs,
            depfile=places.path(step.depfile) if step.depfile else None,
            is_goal=bool(step.goal),
            is_default=step.is_default,
        )
        self._rules[step] = rule
        tool = self.qt_steps.get(next(iter(step.outputs), ""))
        if (
            tool
            and tool.tool == "lrelease"
            and not tool.options
            and not places.is_built(tool.input)
        ):
            rule.is_translation = stem(tool.input) == stem(step.outputs[0])
        inputs = [path for path in step.inputs if places.is_own(path) and self.can_make(path)]
        inputs += self.named_files(map(shell.words, step.commands), step.folder)
        inputs = [path for path in dict.fromkeys(inputs) if path not in step.outputs]
        products = [target.name for target in self._old.targets if target.name in step.depends]
        needs = [*self.need(inputs, step.place), *products, *self.need_goals(step.depends)]
        rule.needs = list(dict.fromkeys(needs))
        inputs = [path for path in inputs if self._is_file_of_the_scripts(path)]
        rule.inputs = list(dict.fromkeys(map(self._input, inputs)))
        self._project.rules.append(rule)
        return rule

    def tool_rule(self, tool: str, words: list[str], inputs: list[str], target: Target) -> str:
        """A new rule that runs a tool of Qt's. Its last word is the output. Returns its name."""
        step = Step([], target.link_folder, target.home, target.place, [words[-1]], inputs)
        self.steps[words[-1]] = step
        rule = self.rule(step)
        assert rule is not None
        arguments = self._places.command(shlex.join(words))
        rule.commands = [joined(Reference(Late.QT_TOOL, tool), " ", arguments)]
        return rule.name

    def named_files(self, commands: Iterable[list[str]], folder: str) -> list[str]:
        """The products, and the files from configuring, that these commands name."""
        words = (word.lstrip("@") for command in commands for word in command if "/" in word)
        paths = (os.path.normpath(os.path.join(folder, word)) for word in words)
        return [
            path
            for path in paths
            if path in self.made_by or (self._places.is_built(path) and os.path.isfile(path))
        ]

    def save(self, name: str, content: bytes) -> Path:
        name = f"{self._old.saved_folder}/{name.replace('../', '').lstrip('.')}"
        self._project.saved[name] = content
        return Path(Tree.SOURCE, name)

    def _is_file_of_the_scripts(self, path: str) -> bool:
        if path in self.steps and self._places.is_built(path):
            return self._rules.get(self.steps[path]) is not None
        return not os.path.isdir(path) and not path.endswith(".o")

    def _input(self, path: str) -> Path:
        return self._places.path(self.made_by[path].real_file if path in self.made_by else path)

    def _commands(self, step: Step) -> list[Word]:
        commands = step.commands
        if any(command.split(" ")[0] in _CHANGES_THE_SHELL for command in commands):
            commands = [" && ".join(commands)]
        return [self._places.command(command) for command in commands]

    def _need_written(self, path: str) -> None:
        if path in self._templates:
            return
        self._templates.add(path)
        written = self.written.get(path, Written(path, "", self._places.top))
        content = DiskPath(path).read_bytes()
        template = self._from_source(written, content) or self._saved(written, content)
        self._project.templates.append(template._replace(script=self._places.script(written.home)))

    def _from_source(self, written: Written, content: bytes) -> Template | None:
        """The project's own template stays the source, if we make the same of it."""
        places = self._places
        source = places.path(written.source)
        if source.tree is not Tree.SOURCE or not os.path.isfile(written.source):
            return None
        output = places.path(written.output)
        original = DiskPath(written.source).read_bytes()
        if written.values is None:
            return Template(source, output) if original == content else None
        text = original.decode("utf-8", "surrogateescape")
        values = {name: written.values.get(name, "") for name in names_in(text, written.syntax)}
        ours = substitute(text, values, written.syntax).encode("utf-8", "surrogateescape")
        if ours.split() != content.split():
            self.todo("template", written.place, f"{written.output}, from {written.source}")
            return None
        words = {name: places.word(values[name], may_be_prefix=True) for name in sorted(values)}
        return Template(source, output, words, written.syntax)

    def _saved(self, written: Written, content: bytes) -> Template:
        output = self._places.path(written.output)
        text = ""
        values: dict[str, Word] = {}
        for part in parts_of(self._places.word(content.decode("utf-8", "surrogateescape"))):
            if isinstance(part, Reference):
                values[f"AUTOMOC_{part.kind.name}"] = joined(part)
                text += f"@AUTOMOC_{part.kind.name}@"
            else:
                text += part
        name = re.sub(r"CMakeFiles/Export/(\w{8})\w+/", r"exports/\1/", output.name)
        source = self.save(name, text.encode("utf-8", "surrogateescape"))
        return Template(source, output, values or None, "at")
