"""The files that CMake wrote while it configured: made from a template, copied, or written from the project's code."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable

from ...base.files import read_output
from ...base.names import is_under, portable, relative
from ...scan.qt_xml import read_elements, resource_file
from ..helpers import substitute
from ..project import BUILD, PREFIX, SAVED_FOLDER, TOP, Template
from .configure import Command, sections
from .context import Context

_FOLDERS = {TOP: "top_dir", BUILD: "build_dir", PREFIX: "prefix"}
_COPY_KEYWORDS = "DESTINATION FILE_PERMISSIONS DIRECTORY_PERMISSIONS FILES_MATCHING PATTERN REGEX NO_SOURCE_PERMISSIONS"


class Files:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._known: dict[str, tuple[Template, Command]] = {}  # by output
        self._own: list[str] = []  # what the project itself wrote, and a test or a program may read
        self.templates: dict[str, Template] = {}  # those that the scripts need, by output
        self.saved: dict[str, bytes] = {}  # the files to be written beside the scripts
        values: dict[str, str] = {}
        for command in context.commands:
            if command.name == "configure_file":
                values = self._configured(command)
            elif command.name == "_automoc_value":
                values[command.raw[0]] = command.raw[1]
            elif command.in_project and command.arguments and not command.file.startswith("Find"):
                self._other(command)

    def need_own(self) -> None:
        """All that the project wrote, but for what only CMake and its compile checks read."""
        self.need(path for path in self._own if not re.search(r"\.cmake$|/CMakeFiles/", path))

    def need(self, paths: Iterable[str]) -> None:
        """Has the scripts make these files, as far as CMake's configuring made them."""
        for path in (each for each in paths if each not in self._context.artifacts):
            if path not in self.templates and self._context.is_built(path) and os.path.isfile(path):
                self.templates[path] = self._template(path)

    def save(self, name: str, content: bytes) -> str:
        self.saved[f"{SAVED_FOLDER}/{name}"] = content
        return f"{SAVED_FOLDER}/{name}"

    def embedded(self, qrc: str) -> list[str]:
        """The files that a .qrc names."""
        elements = read_elements(read_output(qrc) or b"<RCC/>", qrc, "RCC", ("file",))
        return [
            os.path.normpath(os.path.join(os.path.dirname(qrc), each.text)) for each in elements
        ]

    def _template(self, path: str) -> Template:
        context, content = self._context, read_output(path) or b""
        if path in self._known:
            template, command = self._known[path]
            source = read_output(context.source(template.source)) or b""
            if template.values is None and source == content:
                return template
            text = substitute(
                source.decode("latin-1"), _as_bytes(template.values or {}), template.at_only
            )
            if text.encode("latin-1").split() == content.split():
                read = re.sub(rb"\$\{[^}]*\}", b"", source) if template.at_only else source
                words = set(re.findall(r"[\w.+-]+", read.decode("latin-1")))
                values = {
                    name: context.text(it)
                    for name, it in (template.values or {}).items()
                    if name in words
                }
                return template._replace(values=values)
            context.todo("template", command.place, f"{path}, from {template.source}")
        name = context.relative(path).removeprefix(".")
        if path.endswith(".qrc"):
            content = self._portable_qrc(path, content)
        text = context.text(content.decode("latin-1"))
        marks = {variable: mark for mark, variable in _FOLDERS.items() if mark in text}
        for variable, mark in marks.items():
            text = text.replace(mark, f"@{variable}@")
        return Template(
            self.save(name, text.encode("latin-1")), context.relative(path), marks or None, True
        )

    def _portable_qrc(self, path: str, content: bytes) -> bytes:
        """Qt's macros write absolute paths. automoc finds a relative one in whichever tree has the file."""
        start, relative_to_top = (
            os.path.dirname(self._context.relative(path)) or ".",
            self._context.relative,
        )
        entries = (
            (
                each.parent_attributes,
                {"alias": each.text, **each.attributes},
                relative(relative_to_top(file), start),
            )
            for each, file in zip(
                read_elements(content, path, "RCC", ("file",)), self.embedded(path)
            )
        )
        return resource_file(entries).encode()

    def _configured(self, command: Command) -> dict[str, str]:
        """Returns the template's values, which the next commands of the trace fill in."""
        context, values = self._context, dict[str, str]()
        source, output = (
            context.source(command.raw[0], command),
            context.built(command.raw[1], command),
        )
        output = os.path.join(output, os.path.basename(source)) if os.path.isdir(output) else output
        if is_under(source, context.top) and command.file != "Automoc4Config.cmake":
            is_copy = "COPYONLY" in command.arguments
            self._note(
                command, source, output, None if is_copy else values, "@ONLY" in command.arguments
            )
        return values

    def _other(self, command: Command) -> None:
        context, (verb, *rest) = self._context, command.arguments
        if command.name in ("execute_process", "exec_program"):
            context.todo("configure_time", command.place, " ".join(command.arguments))
        elif command.name != "file" or not rest:
            return
        elif verb in ("WRITE", "APPEND", "TOUCH"):
            self._note(command, "", context.source(rest[0], command))
        elif verb in ("GENERATE", "CONFIGURE") and "$<" not in rest[1]:
            self._note(command, "", context.built(rest[1], command))
        elif verb == "COPY_FILE":
            self._note(command, context.source(rest[0], command), context.built(rest[1], command))
        elif verb in ("COPY", "INSTALL"):
            parts = sections(rest, _COPY_KEYWORDS)
            for name in parts[""]:
                self._copied(command, name, context.built(parts["DESTINATION"][0], command))
        elif verb in (
            "GENERATE",
            "RENAME",
            "CREATE_LINK",
            "DOWNLOAD",
            "ARCHIVE_CREATE",
            "ARCHIVE_EXTRACT",
        ):
            context.todo("configure_time", command.place, f"file({' '.join(command.arguments)})")

    def _copied(self, command: Command, name: str, destination: str) -> None:
        source = self._context.source(name, command)
        start = source if name.endswith("/") else os.path.dirname(source)
        walked = (
            os.path.join(parent, each)
            for parent, _, names in os.walk(source)
            for each in sorted(names)
        )
        for path in walked if os.path.isdir(source) else [source]:
            if os.path.isfile(
                copy := os.path.join(destination, portable(path, start))
            ):  # or a pattern left it out
                self._note(command, path, copy)

    def _note(
        self,
        command: Command,
        source: str,
        output: str,
        values: dict[str, str] | None = None,
        at_only: bool = False,
    ) -> None:
        context = self._context
        if not context.is_built(output):
            context.todo("source_tree", command.place, output)
            return
        self._own.append(output)
        if source and not context.is_built(source):
            self._known[output] = (
                Template(context.relative(source), context.relative(output), values, at_only),
                command,
            )


def _as_bytes(values: dict[str, str]) -> dict[str, str]:
    """Templates are read as Latin-1, which keeps every byte."""
    return {name: value.encode().decode("latin-1") for name, value in values.items()}
