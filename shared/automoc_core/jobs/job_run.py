"""One run of a job, as a generator sees it. Hosts start these in their worker threads."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..base import outputs, process
from ..base.diagnostics import AutomocError, error
from ..base.files import read_output
from ..base.names import FOLDER_SUFFIX, SHARED_FOLDER, path_argument
from ..base.scratch import is_scratch, scratch
from ..model.plan import Job
from ..model.target import Config
from ..qt.executables import Tool
from ..qt.headers import Qt, installed_prefixes
from ..scan.facts import Facts
from .tool_messages import Fix, ToolMessages

Log = Callable[[Sequence[str], str], None]  # is told each command, and the folder that it runs in

_TIME_OR_PATH = re.compile(rb"(?m)^(?:\*\* Created: .*| +// (?:/|[A-Za-z]:/).*)\r?\n")
_FIRST_COMMENT = re.compile(rb"(?s)\A/\*.*?\*/\r?\n")
_NO_WARNINGS = b"#if defined(__GNUC__) && __INCLUDE_LEVEL__\n#pragma GCC system_header\n#endif\n"
_DISK_BLOCK = 4096


class Setup(NamedTuple):
    """What is the same for all of a generator's jobs under one config."""

    config: Config
    qt: Qt | None
    tool: Tool
    environ: Mapping[str, str]
    top: str
    cwd: str  # the compiler's
    facts: Callable[[str], Facts]
    under_make: bool = False  # then an output that comes out the same is not written again


class JobRun:
    """`options` are the user's for the tool."""

    def __init__(
        self, job: Job, setup: Setup, log: Log, options: tuple[str, ...], fixes: tuple[Fix, ...]
    ) -> None:
        self.config = setup.config
        self.qt = setup.qt
        self.tool = setup.tool
        self.environ = setup.environ
        self.top = setup.top
        self.cwd = setup.cwd
        self.facts = setup.facts
        self.options = options
        self.remarks: list[str] = []  # the program's warnings
        self.system_folders: list[str] = []  # more folders whose headers count as installed
        # The files that the job has read without the plan foreseeing it.
        self.project_files_read: set[str] = set()
        self.installed_files_read: set[str] = set()
        self._job = job
        self._log = log
        self._fixes = fixes
        self._under_make = setup.under_make
        self._source = job.inputs[0] if job.inputs else ""
        self._scratch_folder = ""
        self._originals: dict[str, str] = {}  # by their copies

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """After an error the outputs are gone, so that an old one cannot pass for good."""
        shared = os.path.join(self.config.shared_root, SHARED_FOLDER, self._job.generator)
        beside = self._job.outputs[0] if self._job.outputs else shared
        try:
            with scratch(os.path.abspath(beside), ".job") as self._scratch_folder:
                os.makedirs(self._scratch_folder, exist_ok=True)
                yield
        except (AutomocError, OSError) as failure:
            for output in self._job.outputs:
                with contextlib.suppress(OSError):
                    os.unlink(output)
            if isinstance(failure, OSError):
                raise outputs.unwritable(failure, (*self._job.outputs, self._source)[0]) from None
            raise

    def scratch(self, name: str = "") -> str:
        """A path in the job's own temporary folder. By default it is named as the first output."""
        return os.path.join(self._scratch_folder, name or os.path.basename(self._job.outputs[0]))

    def write_scratch(self, name: str, content: bytes) -> str:
        path = self.scratch(name)
        os.makedirs(os.path.dirname(path), exist_ok=True)
        with open(path, "wb") as file:
            file.write(content)
        return path

    def copy_of(self, original: str, content: bytes, name: str = "") -> str:
        """A temporary file that the tool reads in place of the user's. Messages name the user's."""
        copy = self.write_scratch(os.path.join("in", name or os.path.basename(original)), content)
        self._originals[copy] = original
        return copy

    def spell(self, path: str) -> str:
        """A path as an argument of the tool, which runs in the top folder."""
        return path_argument(os.path.join(self.top, path), self.top)

    def start(self, command: Sequence[str], cwd: str, **variables: str) -> process.Result:
        """Logs and runs any program."""
        self._log(command, cwd)
        return process.run(command, {**process.qt_environ(self.environ), **variables}, cwd)

    def call(self, arguments: Sequence[str], cwd: str = "", **variables: str) -> None:
        """Runs the generator's program. A failure becomes an error with its place."""
        cwd = cwd or self.top
        result = self.start([self.tool.path, *arguments], cwd, **variables)
        # Qt's tools do not notice a full disk, and leave their output cut short. This does.
        self.write_scratch("space", bytes(_DISK_BLOCK))
        text = self._with_original_names(result.text)
        messages = ToolMessages(self._job.generator, text, cwd, self._source, self._fixes)
        if result.status:
            raise messages.failure(result.status)
        if failure := messages.fatal_warning():
            raise failure
        if text:
            self.remarks.append(text)

    def result(self, name: str = "") -> bytes:
        """What the program wrote to `scratch(name)`."""
        content = read_output(self.scratch(name))
        if not content:
            lines = self.remarks or [outputs.CHECK_THE_DISK]
            raise error("\n".join([f"{self._job.generator} wrote no output", *lines]), self._source)
        return content

    def note_read(self, paths: Iterable[str], with_installed: bool) -> None:
        """Has the job run again when one of these files changes, comes or goes."""
        known = {*self._job.inputs, *self._job.depends, *self._job.outputs}
        installed = installed_prefixes(self.config.flags, "")
        installed += tuple(os.path.join(folder, "") for folder in self.system_folders)
        # Qt's version is in the job's signature.
        qt_prefixes = (os.path.join(self.qt.headers, "Qt"),) if self.qt else ()
        for spelt in paths:
            path = os.path.normpath(spelt)
            is_ours = is_scratch(path) or FOLDER_SUFFIX + os.sep in path.removeprefix(self.top)
            if path in known or is_ours or path.startswith(qt_prefixes):
                continue
            if ".." in spelt and not os.path.exists(path):  # the way led through a link
                path = os.path.realpath(spelt)
            if os.path.exists(path) and not path.startswith(installed):
                self.project_files_read.add(path)
            elif with_installed:
                self.installed_files_read.add(path)

    def write(self, output: str, content: bytes) -> None:
        if outputs.takes_mark(output):
            content = outputs.MARK + content
        outputs.write(output, content, always=not self._under_make)

    @staticmethod
    def tidy(code: bytes) -> bytes:
        """Makes generated C++ the same in every checkout, and turns its warnings off."""
        code = _TIME_OR_PATH.sub(b"", code)
        banner = _FIRST_COMMENT.match(code)
        end = banner.end() if banner else 0
        return code[:end] + _NO_WARNINGS + code[end:]

    def _with_original_names(self, text: str) -> str:
        for copy, original in self._originals.items():
            for spelt in (copy, self.spell(copy), self.spell(copy).replace(os.sep, "/")):
                text = text.replace(spelt, self.spell(original))
        return text
