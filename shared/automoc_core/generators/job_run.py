"""One run of a job, as a generator sees it. Hosts start these in their worker threads."""

from __future__ import annotations

import contextlib
import os
import re
import tempfile
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from ..base import outputs, process
from ..base.diagnostics import AutomocError, error
from ..base.files import read_output
from ..base.names import SHARED_FOLDER
from ..model.plan import Job
from ..model.target import Config
from ..qt.executables import Tool
from ..qt.headers import Qt
from ..scan.facts import Facts
from .interface import Generator, Log, path_argument

_TIME_OR_PATH = re.compile(rb"(?m)^(?:\*\* Created: .*| +// (?:/|[A-Za-z]:/).*)\r?\n")
# GCC's form, and MSVC's, which moc uses on Windows: a.h(12:1): error: ...
_LOCATED = re.compile(
    r"(?m)^(?:Error[^:\n]*: |ERROR: )?(.+?)(?::(\d+):(?:\d+:)?|\((\d+)(?::\d+)?\):) "
    r"(?:[Ee]rror: )?(?![Ww]arning|[Nn]ote)(.*)"
)
_FIRST_COMMENT = re.compile(rb"(?s)\A/\*.*?\*/\r?\n")
_NO_WARNINGS = b"#if defined(__GNUC__) && __INCLUDE_LEVEL__\n#pragma GCC system_header\n#endif\n"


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
    def __init__(self, generator: Generator, job: Job, setup: Setup, log: Log) -> None:
        self._generator, self._job, self._log = generator, job, log
        (
            self.config,
            self.qt,
            self.tool,
            self.environ,
            self.top,
            self.cwd,
            self.facts,
            self._under_make,
        ) = setup
        self.options = self.config.settings[generator.options] if generator.options else ()
        self.remarks: list[str] = []  # the program's warnings
        self.discovered: list[
            str
        ] = []  # files that the program has read, and that the plan did not foresee
        self._beside = (
            *job.outputs,
            os.path.join(self.config.shared_root, SHARED_FOLDER, generator.name),
        )[0]
        self._source = job.inputs[0] if job.inputs else ""
        self._scratch: dict[str, str] = {}
        self._cleanup = contextlib.ExitStack()

    def make(self) -> None:
        """After an error the outputs are gone, so that an old one cannot pass for good."""
        try:
            with self._cleanup:
                self._generator.make(self._job, self)
        except (AutomocError, OSError) as failure:
            for output in self._job.outputs:
                with contextlib.suppress(OSError):
                    os.unlink(output)
            if isinstance(failure, OSError):
                raise outputs.unwritable(
                    failure, (*self._job.outputs, *self._job.inputs)[0]
                ) from None
            raise

    def scratch(self, suffix: str = "") -> str:
        """The name of a temporary file beside the first output, the same for each suffix."""
        if suffix not in self._scratch:
            # Under make, two targets may run the same job at once.
            name = outputs.scratch(self._beside, suffix, unique=self._under_make)
            self._scratch[suffix] = self._cleanup.enter_context(name)
        return self._scratch[suffix]

    def scratch_folder(self) -> str:
        """An empty folder beside the first output, for a program that chooses the names of its outputs."""
        parent = os.path.dirname(self._beside)
        os.makedirs(parent, exist_ok=True)
        return self._cleanup.enter_context(tempfile.TemporaryDirectory(outputs.SCRATCH, dir=parent))

    def write_scratch(self, suffix: str, content: bytes) -> str:
        with open(self.scratch(suffix), "wb") as file:
            file.write(content)
        return self.scratch(suffix)

    def spell(self, path: str) -> str:
        return path_argument(os.path.join(self.top, path), self.top)

    def start(self, command: Sequence[str], cwd: str, **variables: str) -> process.Result:
        """Logs and runs any program."""
        self._log(command, cwd)
        return process.run(command, {**process.qt_environ(self.environ), **variables}, cwd)

    def call(self, arguments: Sequence[str], cwd: str = "", **variables: str) -> None:
        """Runs the generator's program, by default in the top folder. A failure becomes an error with its place."""
        result = self.start([self.tool.path, *arguments], cwd or self.top, **variables)
        if result.status:
            raise self._failure(result, cwd or self.top)
        self.remarks += filter(None, [result.text])

    def result(self, suffix: str = "") -> bytes:
        """What the program wrote to `scratch(suffix)`."""
        content = read_output(self.scratch(suffix))
        if content is None:
            raise error(
                "\n".join([f"{self._generator.name} wrote no output", *self.remarks]), self._source
            )
        return content

    def note_read_files(self, suffix: str, but_under: tuple[str, ...] = ()) -> None:
        """Takes the dependency file `scratch(suffix)`. The job runs again when one of the files in it changes."""
        known = {*self._job.inputs, *self._job.depends}
        for name in process.make_prerequisites(read_output(self.scratch(suffix)) or b""):
            spelt = os.path.join(self.top, name)
            path = os.path.normpath(spelt)
            if path not in known and not path.startswith(but_under):
                self.discovered.append(path if os.path.exists(path) else os.path.realpath(spelt))

    def write(self, output: str, content: bytes) -> None:
        outputs.write(
            output,
            outputs.MARK + content if outputs.takes_mark(output) else content,
            not self._under_make,
        )

    @staticmethod
    def tidy(code: bytes) -> bytes:
        """Generated C++ that is the same in every checkout, and that gives no warnings: users cannot mend those."""
        code = _TIME_OR_PATH.sub(b"", code)
        banner = _FIRST_COMMENT.match(code)
        end = banner.end() if banner else 0
        return code[:end] + _NO_WARNINGS + code[end:]

    def _failure(self, result: process.Result, cwd: str) -> AutomocError:
        name, text = self._generator.name, result.text
        for located in _LOCATED.finditer(text):
            if os.path.isfile(path := os.path.normpath(os.path.join(cwd, located[1]))):
                rest = (text[: located.start()] + text[located.end() :]).strip()
                fixes = (fix for words, fix in self._generator.fixes if words in located[4])
                lines = filter(None, (f"{name}: {located[4]}", rest, *fixes))
                return error("\n".join(lines), path, int(located[2] or located[3]))
        line = re.search(r"\b[Ll]ine:? (\d+)", text)
        status = result.status
        ending = (
            f"was killed by signal {-status}" if status < 0 else f"failed with exit status {status}"
        )
        return error(f"{name} {ending}\n{text}".strip(), self._source, int(line[1]) if line else 1)
