"""Turns the paths of the scratch copy and of this machine into the model's."""

from __future__ import annotations

import os
import re
import shutil
import sysconfig
from collections.abc import Iterator

from ...base.names import is_under
from ..model import Late, Path, Reference, Tree, Word, joined
from ..workspace import Workspace
from . import shell
from .old_build import OldBuild

PREFIX_STAND_IN = "/automoc-prefix"  # given to the old tool, so that its uses can be found
_QT_TOOL = re.compile(
    r"(moc|uic|rcc|lrelease|lupdate|lconvert|qsb|repc|qscxmlc|qlalr|qdoc|qhelpgenerator"
    r"|qdbusxml2cpp|qdbuscpp2xml|qml[a-z]+)(?:-?qt)?[456]?"
)
_OUTSIDE = re.compile(r"(?<![\w.])(?:/[\w.+@-]+)+/([\w.+@-]+)")
_END = r"(?![\w.+-])"


def qt_tool_name(program: str) -> str:
    match = _QT_TOOL.fullmatch(os.path.basename(program))
    return match[1] if match else ""


def _upwards(start: str, end: str) -> Iterator[str]:
    """A folder, and then each of its parents as far as `end`."""
    while is_under(start, end):
        yield start
        start = os.path.dirname(start)


class Places:
    def __init__(self, workspace: Workspace, old: OldBuild) -> None:
        self.top = workspace.top
        self.build = workspace.build
        self._workspace = workspace
        self._prefix = old.prefix.rstrip("/")
        self.search_path = [*old.search_path, "/usr/local", "/usr", "/"]
        self._moved: set[str] = set()

    def move_to_build(self, path: str) -> None:
        """The old tool writes this file among the sources. The scripts will not."""
        self._moved.add(path)

    def twin(self, folder: str) -> str:
        """The folder of the build that takes the files which are moved out of `folder`."""
        return os.path.normpath(os.path.join(self.build, self._workspace.place_in_build(folder)))

    def is_built(self, path: str) -> bool:
        return self.path(path).tree is Tree.BUILD

    def is_own(self, path: str) -> bool:
        return is_under(path, self._workspace.scratch)

    def path(self, path: str) -> Path:
        if not self.is_own(path):
            return Path(Tree.SYSTEM, path)
        if path in self._moved or not is_under(path, self._workspace.mirror):
            return Path(Tree.BUILD, self._workspace.place_in_build(path))
        return Path(Tree.SOURCE, os.path.relpath(path, self.top))

    def script(self, folder: str) -> str:
        """The folder whose script takes what a build file in this one declares."""
        is_inside = is_under(folder, self.top) and os.path.isdir(self._workspace.restore(folder))
        return os.path.relpath(folder, self.top) if is_inside else "."

    def word(self, text: str, may_be_prefix: bool = False) -> Word:
        """`may_be_prefix` says that a prefix such as /usr means the install prefix here."""
        known: dict[str, Word] = {PREFIX_STAND_IN: joined(Reference(Late.PREFIX))}
        if may_be_prefix and self._prefix:
            known[self._prefix] = joined(Reference(Late.PREFIX))
        if self._workspace.scratch in text:
            known = {**self._own_folders(), **known}
        choices = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
        pieces = re.split(rf"((?:{choices}){_END})", text)
        return joined(*(known.get(piece, piece) for piece in pieces))

    def _own_folders(self) -> dict[str, Word]:
        build = Reference(Late.BUILD_DIR)
        known = {folder: joined(build) for folder in _upwards(self.build, self._workspace.scratch)}
        for count, folder in enumerate(_upwards(self.top, self._workspace.mirror)):
            known[folder] = joined(Reference(Late.SOURCE_DIR), "/.." * count)
        for path in self._moved:
            known[path] = joined(build, "/" + self.path(path).name)
        return known

    def folder(self, path: str) -> Path | Word:
        return self.path(path) if self.is_own(path) else self.found(path)

    def found(self, path: str) -> Word:
        """A folder or library of another package, as something to look for again."""
        architecture = re.escape(sysconfig.get_config_var("MULTIARCH") or "/")
        for prefix in self.search_path:
            start = re.escape(prefix.rstrip("/"))
            if match := re.fullmatch(
                rf"{start}/(include|libexec|lib|bin|share)(?:64|/{architecture})?(/.*)?", path
            ):
                return joined(Reference(Late.FOUND, match[1] + (match[2] or "")))
        return self.word(path)

    def program(self, path: str) -> Word:
        """By its name, if Qt or PATH has it."""
        if not os.path.isabs(path) or self.is_own(path) or not os.path.isfile(path):
            return self.word(path, may_be_prefix=True)
        if name := qt_tool_name(path):
            return joined(Reference(Late.QT_TOOL, name))
        name = os.path.basename(path)
        is_on_path = os.path.realpath(shutil.which(name) or "") == os.path.realpath(path)
        return name if is_on_path else self.found(path)

    def command(self, line: str) -> Word:
        pieces: list[Word] = []
        start = 0
        for token in shell.tokens(line):
            path = shell.unquoted(token[0])
            is_program = os.path.isabs(path) and os.path.isfile(path) and os.access(path, os.X_OK)
            if is_program and not self.is_own(path) and self.program(path) != path:
                pieces += [self._command_text(line[start : token.start()]), self.program(path)]
                start = token.end()
        return joined(*pieces, self._command_text(line[start:]))

    def _command_text(self, text: str) -> Word:
        escaped_top = re.sub(r"([^\w/.+-])", r"\\\1", self.top)
        return self.word(text.replace(escaped_top, self.top))

    def shown(self, text: str) -> str:
        """For a message."""
        for start, end in (self.top, self._workspace.mirror), (self.build, self._workspace.scratch):
            for count, folder in enumerate(_upwards(start, end)):
                way = "../" * count
                text = text.replace(folder + "/", way)
                text = re.sub(re.escape(folder) + _END, way.rstrip("/") or ".", text)
        text = text.replace(PREFIX_STAND_IN, "PREFIX")
        return _OUTSIDE.sub(lambda path: path[1] if os.path.isfile(path[0]) else path[0], text)
