"""What all parts of the migration share: CMake's answers, the two trees, and the list of TODOs."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence

from ...base.names import is_under, portable
from ...qt.headers import Qt
from ..project import BUILD, PREFIX, TOP, Todo, plain_files
from .configure import INSTALL_PREFIX, CodeModel, Command, Json

KINDS = {
    "EXECUTABLE": "program",
    "STATIC_LIBRARY": "static",
    "SHARED_LIBRARY": "shared",
    "MODULE_LIBRARY": "module",
    "OBJECT_LIBRARY": "objects",
}
# Each cause of a TODO, and what to write.
CAUSES = {
    "compiler": ("CMake used another compiler than the host's default", "Set CXX to it"),
    "language": (
        "Sources in a language other than C and C++",
        "Add a rule or a tool of the host for them",
    ),
    "field": (
        "CMake reports something that this release does not know",
        "Check whether the build needs it",
    ),
    "launcher": ("A program runs through a launcher", "Put the launcher before it in the commands"),
    "hooks": (
        "The project's CMAKE_PROJECT_INCLUDE_BEFORE hid some settings",
        "Unset it, and migrate again",
    ),
    "tool": (
        "A target names its own moc, uic or rcc",
        "Set AUTOMOC_EXECUTABLE or its kin to the same",
    ),
    "file_options": (
        "Options of a tool for single files",
        "Set them for the target, or name the output with a builder",
    ),
    "backquote": ("A flag has backquotes, which a shell would run", "Write its value out"),
    "link": (
        "A link flag acts on the libraries after it",
        "Name those libraries' files in the link flags",
    ),
    "mode": ("Debug and release builds differ in more than flags", "Choose the rest by `mode`"),
    "configure_time": (
        "A program ran while CMake configured",
        "Its results are fixed; run it here if they change",
    ),
    "source_tree": (
        "CMake writes into the source tree",
        "Keep the file there, or make it in the build folder",
    ),
    "template": (
        "A template uses more than variables",
        "Its result is fixed in from_cmake/; edit it there",
    ),
    "command": (
        "A command needs CMake, make or a generator expression",
        "Write it as a rule of the host",
    ),
    "no_rule": ("A generated file has no rule that could be carried over", "Write one"),
    "install": (
        "An install rule is code, or names what only a command makes",
        "Add it to the install rules",
    ),
    "test": (
        "A test has a property that the scripts lack",
        "Add it to run_tests, if the test needs it",
    ),
}


class Context:
    def __init__(self, model: CodeModel, commands: Sequence[Command], top: str, build: str) -> None:
        self.model, self.commands, self.top, self.build = model, commands, top, build
        self.files = plain_files(top)
        self.qt: Qt | None = None
        self.todos: dict[str, Todo] = {}
        self.targets = [each for each in model.targets if each["type"] in KINDS]
        self.artifacts = {  # the name of the target that makes each file
            self.built(each["path"]): target["name"]
            for target in self.targets
            for each in target.get("artifacts", [])
        }
        self.properties: dict[str, dict[str, str]] = {}  # by target, then by name
        for target, name, value in (
            each.raw for each in commands if each.name == "_automoc_property"
        ):
            self.properties.setdefault(target, {})[name] = value
        self._binary_folders = {
            self.source(it["paths"]["source"]): it["paths"]["build"] for it in model.directories
        }

    def todo(self, cause: str, place: str, detail: str) -> None:
        items = self.todos.setdefault(cause, Todo(*CAUSES[cause])).items
        if (item := f"{place}: {self.shown(detail)}") not in items:
            items.append(item)

    def place(self, holder: Json, backtrace: int | None) -> str:
        """The file:line in the project for one of the file API's or ctest's backtraces."""
        graph = holder["backtraceGraph"]
        while backtrace is not None:
            node = graph["nodes"][backtrace]
            path = self.source(graph["files"][node["file"]])
            if is_under(path, self.top) and "line" in node:
                return f"{portable(path, self.top)}:{node['line']}"
            backtrace = node.get("parent")
        return "CMakeLists.txt:1"

    def source(self, path: str, command: Command | None = None) -> str:
        return os.path.normpath(os.path.join(command.folder if command else self.top, path))

    def built(self, path: str, command: Command | None = None) -> str:
        folder = (
            self._binary_folders.get(command.folder, portable(command.folder, self.top))
            if command
            else ""
        )
        return os.path.normpath(os.path.join(self.build, folder, path))

    def is_built(self, path: str) -> bool:
        return is_under(path, self.build)

    def relative(self, path: str) -> str:
        """A path from the top of its own tree. Both hosts look for such a name in the build tree, then in the other."""
        return portable(path, self.build if self.is_built(path) else self.top)

    def text(self, word: str) -> str:
        """A word with marks in place of this machine's folders."""
        for folder, mark in ((self.build, BUILD), (self.top, TOP), (INSTALL_PREFIX, PREFIX)):
            word = re.sub(re.escape(folder) + r"(?![\w.-])", mark, word)
        return word

    def texts(self, words: Iterable[str]) -> list[str]:
        return [self.text(word) for word in words]

    def shown(self, text: str) -> str:
        for folder in (self.build, self.top):
            text = text.replace(folder + "/", "").replace(folder, ".")
        return text.replace(INSTALL_PREFIX, "PREFIX")
