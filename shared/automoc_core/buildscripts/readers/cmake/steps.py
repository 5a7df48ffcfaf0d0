"""Reads custom commands and custom targets."""

from __future__ import annotations

import os
import re

from .. import shell
from ..old_build import Step
from .commands import NeedsCMakeError, without_cmake
from .configured import Configured, Json
from .kde import without_kdes_script
from .ninja import Edge
from .trace import Command, sections

_KEYWORDS = (
    "OUTPUT COMMAND ARGS MAIN_DEPENDENCY DEPENDS BYPRODUCTS IMPLICIT_DEPENDS WORKING_DIRECTORY "
    "COMMENT DEPFILE VERBATIM APPEND USES_TERMINAL COMMAND_EXPAND_LISTS JOB_POOL TARGET PRE_BUILD "
    "PRE_LINK POST_BUILD ALL SOURCES CODEGEN DEPENDS_EXPLICIT_ONLY JOB_SERVER_AWARE"
)
# The goals in these files do what automoc does by itself, or serve only IDEs and dashboards.
_TOOLS_OWN_FILES = re.compile(r"Automoc4Config\.cmake|Qt\d\w*\.cmake|CTest\w*\.cmake")
_HOUSEKEEPING = re.compile(r"\S*cmake\S* -E (cmake_transform_depfile|cmake_symlink_\w+) .*|:")


def is_the_tools_own(file: str) -> bool:
    return _TOOLS_OWN_FILES.fullmatch(os.path.basename(file)) is not None


def step_of(line: str, folder: str, home: str, place: str) -> Step:
    """`folder` is where the line starts."""
    commands = [item for item in shell.split_at_and(line) if not _HOUSEKEEPING.fullmatch(item)]
    step = Step([], folder, home, place)
    for command in commands:
        words = shell.words(command)
        if words[:1] == ["cd"] and len(words) == 2 and os.path.isabs(words[1]):
            if not step.commands:
                step.folder = os.path.normpath(words[1])
                continue
            if words[1] == step.folder and not any(c.startswith("cd ") for c in step.commands):
                continue
        step.commands += without_kdes_script(command, words)
    try:
        translated = [without_cmake(command) for command in step.commands]
        step.commands = [part for command in translated for part in shell.split_at_and(command)]
    except NeedsCMakeError:
        step.is_portable = False
    return step


class Steps:
    def __init__(self, configured: Configured) -> None:
        self._configured = configured
        self._declared: dict[str, Command] = {}  # by output
        for command in configured.commands:
            if command.name == "add_custom_command":
                parts = sections(command.arguments, _KEYWORDS)
                for name in (*parts.get("OUTPUT", []), *parts.get("BYPRODUCTS", [])):
                    self._declared.setdefault(configured.built(name, command), command)
        utilities = [target for target in configured.targets if target["type"] == "UTILITY"]
        self._utilities = {self._goal_file(target): target for target in utilities}

    def read(self) -> list[Step]:
        configured = self._configured
        steps = []
        for edge in dict.fromkeys(configured.edges.values()):
            if edge.rule == "CUSTOM_COMMAND" and not self._is_cmakes_own(edge):
                steps.append(self._file_step(edge))
        carriers = []
        for path, target in self._utilities.items():
            calls = configured.calls(target, target.get("backtrace"))
            if calls and not is_the_tools_own(calls[0][0]) and path in configured.edges:
                goal = self._goal(target, path)
                runs_tests = any(re.match(r"\S*ctest\b", command) for command in goal.commands)
                if not runs_tests and goal.goal != "uninstall":  # the scripts have both goals
                    steps.append(goal)
                if not goal.commands and not calls[0][0].startswith(configured.mirror):
                    carriers.append(goal)
        return self._without(carriers, steps)

    def _without(self, carriers: list[Step], steps: list[Step]) -> list[Step]:
        """Other packages' macros declare goals only to have files built, which a rule can say."""
        names = self._configured.names
        needless = {goal.goal for goal in carriers if goal.is_default or not goal.inputs}
        kept = {step.goal for step in steps} - needless
        utilities = {names[target["id"]]: target for target in self._utilities.values()}
        waiting = [target for target in self._configured.targets if target["type"] != "UTILITY"]
        waiting += [target for name, target in utilities.items() if name in kept]
        while waiting:
            needed = {names.get(entry["id"]) for entry in waiting.pop().get("dependencies", [])}
            waiting += [utilities[name] for name in needless & needed]
            needless -= needed
        files = {path for goal in carriers if goal.goal in needless for path in goal.inputs}
        for step in steps:
            step.is_default |= not files.isdisjoint(step.outputs)
        return [step for step in steps if step.goal not in needless]

    def _goal_file(self, target: Json) -> str:
        return self._configured.built(f"{target['paths']['build']}/CMakeFiles/{target['name']}")

    def _is_cmakes_own(self, edge: Edge) -> bool:
        if edge.outputs[0] in self._utilities or edge.outputs[0].endswith(".util"):
            return True
        return re.search(r"-E cmake_auto(gen|rcc)", edge.variables.get("COMMAND", "")) is not None

    def _file_step(self, edge: Edge) -> Step:
        configured = self._configured
        command = self._declared.get(edge.outputs[0])
        home = command.folder if command else configured.top
        place = command.place if command else "CMakeLists.txt:1"
        step = step_of(edge.variables["COMMAND"], configured.build, home, place)
        step.outputs = edge.outputs
        step.inputs = [path for path in edge.inputs if not path.endswith(".qrc.depends")]
        if command:
            step.is_for_tools = os.path.basename(command.file) == "Qt6QmlMacros.cmake"
            parts = sections(command.arguments, _KEYWORDS)
            names = set(configured.names.values())
            step.depends = [name for name in parts.get("DEPENDS", []) if name in names]
            implicit = parts.get("IMPLICIT_DEPENDS", [])[1::2]
            step.inputs += [configured.source(name, command) for name in implicit]
            for name in parts.get("DEPFILE", []):
                step.depfile = configured.built(name, command)
        # Qt's macros build these by goals of their own.
        is_data = edge.outputs[0].endswith((".qm", ".rcc"))
        step.is_default = is_data and edge.outputs[0] in configured.default
        return step

    def _goal(self, target: Json, path: str) -> Step:
        configured = self._configured
        edge = configured.edges[path]
        folder = configured.built(target["paths"]["build"])
        home = configured.source(target["paths"]["source"])
        place = configured.place(target, target.get("backtrace"))
        step = step_of(edge.variables.get("COMMAND", ":"), folder, home, place)
        step.goal = configured.names[target["id"]]
        step.outputs = [output for output in edge.outputs if output != path]
        step.inputs = edge.inputs
        step.depends = [configured.names.get(d["id"], "") for d in target.get("dependencies", [])]
        step.is_default = path in configured.default
        return step
