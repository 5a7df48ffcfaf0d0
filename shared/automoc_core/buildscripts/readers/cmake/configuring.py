"""Reads what a project does while CMake configures it: the files that it writes and reads."""

from __future__ import annotations

import glob
import os
import re
from pathlib import Path

from ...model import Option
from ..old_build import OldBuild, Search, Written
from .configured import Configured
from .trace import Command, is_true, sections

_COPY_KEYWORDS = (
    "DESTINATION FILE_PERMISSIONS DIRECTORY_PERMISSIONS FILES_MATCHING PATTERN REGEX "
    "NO_SOURCE_PERMISSIONS USE_SOURCE_PERMISSIONS FOLLOW_SYMLINK_CHAIN"
)
_GLOB_KEYWORDS = re.compile(
    r"(RELATIVE|LIST_DIRECTORIES)\0[^\0]*|CONFIGURE_DEPENDS|FOLLOW_SYMLINKS"
)
_CHECKS_THE_CODE = re.compile(r"(?i)clang.?(format|tidy)|cppcheck|uncrustify|astyle|doxygen")
_TAKES_FILES = """
    add_custom_command add_custom_target add_executable add_library add_subdirectory add_test
    configure_file file include include_directories install target_include_directories
    target_link_libraries target_sources
""".split()
_COPIED_MODULE = re.compile(r"Find|Qt\d\w*Macros")
_READS = ("READ", "STRINGS", "MD5", "SHA1", "SHA256", "SHA512", "SIZE", "TIMESTAMP")
_OTHER_EFFECTS = ("RENAME", "CREATE_LINK", "DOWNLOAD", "ARCHIVE_CREATE", "ARCHIVE_EXTRACT", "CHMOD")


class Configuring:
    def __init__(self, configured: Configured, old: OldBuild) -> None:
        self._configured = configured
        self._old = old

    def read(self) -> None:
        values: dict[str, str] = {}
        for command in self._configured.commands:
            # A Find module only looks around. The scripts look for what it has found.
            is_own = command.in_project and not _COPIED_MODULE.match(os.path.basename(command.file))
            if command.name == "configure_file":
                values = self._template(command)
            elif command.name == "_automoc_value":
                values[command.raw[0]] = command.raw[1]
            elif command.name in ("pkg_check_modules", "pkg_search_module"):
                names = (re.split("[<>= ]", word)[0] for word in command.arguments[1:])
                self._old.packages += [name for name in names if not name.isupper()]
            elif is_own and command.arguments:
                self._other(command)

    def _report(self, command: Command) -> None:
        text = f"{command.name}({' '.join(command.arguments)})"
        self._old.report("configure_time", command.place, text)

    def _note(self, command: Command, output: str, source: str = "") -> None:
        self._old.written.append(Written(output, command.place, command.folder, source))

    def _template(self, command: Command) -> dict[str, str]:
        """Returns the template's values, which the next commands of the trace fill in."""
        configured = self._configured
        values: dict[str, str] = {}
        source = configured.source(command.raw[0], command)
        output = configured.built(command.raw[1], command)
        if os.path.isdir(output):
            output = os.path.join(output, os.path.basename(source))
        if source.startswith(configured.mirror) and not output.endswith(".qrc.depends"):
            syntax = "at" if "@ONLY" in command.arguments else "cmake"
            given = None if "COPYONLY" in command.arguments else values
            self._old.written.append(
                Written(output, command.place, command.folder, source, given, syntax)
            )
        return values

    def _other(self, command: Command) -> None:
        first, *rest = command.arguments
        if command.name in ("execute_process", "exec_program", "try_run", "site_name") or (
            command.name == "string" and first in ("TIMESTAMP", "RANDOM")
        ):
            self._report(command)
        elif command.name == "option" and all(o.name != first for o in self._old.options):
            if first in self._configured.cache:
                is_on = is_true(self._configured.cache[first])
                self._old.options.append(Option(first, is_on, "".join(command.raw[1:2])))
        elif command.name == "aux_source_directory":
            folder = glob.escape(self._configured.source(first, command))
            patterns = [f"{folder}/*{suffix}" for suffix in (".cpp", ".cc", ".cxx", ".c")]
            self._old.searches.append(Search(patterns, command.place))
        elif command.name == "file" and rest:
            self._file(command, first, rest)

    def _file(self, command: Command, verb: str, rest: list[str]) -> None:
        configured = self._configured
        path = configured.source(rest[0], command)
        if verb in ("WRITE", "APPEND", "TOUCH"):
            self._note(command, path)
        elif verb in ("GENERATE", "CONFIGURE") and "$<" not in rest[1]:
            self._note(command, configured.built(rest[1], command))
        elif verb == "COPY_FILE":
            self._note(command, configured.built(rest[1], command), path)
        elif verb in ("COPY", "INSTALL"):
            parts = sections(rest, _COPY_KEYWORDS)
            for name in parts[""]:
                self._copied(command, name, configured.built(parts["DESTINATION"][0], command))
        elif verb in ("GLOB", "GLOB_RECURSE"):
            words = _GLOB_KEYWORDS.sub("", "\0".join(rest[1:])).split("\0")
            patterns = [configured.source(word, command) for word in words if word]
            if verb == "GLOB_RECURSE":
                patterns = ["/**/".join(os.path.split(pattern)) for pattern in patterns]
            if self._shapes_the_build(command, rest[0], patterns):
                self._old.searches.append(Search(patterns, command.place))
        elif verb in (*_OTHER_EFFECTS, "GENERATE") or (
            verb in _READS and path.startswith(configured.mirror)
        ):
            self._report(command)

    def _shapes_the_build(self, command: Command, variable: str, patterns: list[str]) -> bool:
        """False for a search whose files only a formatter gets, or nothing at all."""
        text = os.fsdecode(Path(command.file).read_bytes())
        uses = re.findall(rf"(\w+\s*\([^()]*)\$\{{{re.escape(variable)}\}}", text)
        if uses and all(map(_CHECKS_THE_CODE.search, uses)):
            return False
        found = (path for pattern in patterns for path in glob.glob(pattern, recursive=True))
        names = set(map(os.path.basename, found))
        commands = self._configured.commands
        for later in commands[commands.index(command) + 1 :]:
            is_use = later.name in _TAKES_FILES or later.name.startswith("qt")
            if is_use and names.intersection(map(os.path.basename, later.arguments)):
                return True
        return not names

    def _copied(self, command: Command, name: str, destination: str) -> None:
        source = self._configured.source(name, command)
        start = source if name.endswith("/") else os.path.dirname(source)
        paths = [source]
        for parent, _, names in sorted(os.walk(source)):
            paths += [os.path.join(parent, file) for file in sorted(names)]
        for path in paths:
            copy = os.path.join(destination, os.path.relpath(path, start))
            if os.path.isfile(copy):  # or a pattern has left it out
                self._note(command, copy, path)
