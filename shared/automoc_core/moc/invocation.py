"""One run of moc: its arguments, its input, and what to do about a header that it cannot parse."""

from __future__ import annotations

import os
import re

from ..base import outputs
from ..base.diagnostics import AutomocError, error
from ..base.files import read_output
from ..base.names import is_under
from ..base.process import encode_argument, make_prerequisites
from ..jobs.job_run import JobRun
from ..model.plan import Job
from ..model.settings import COMMAND_LENGTH
from ..qt.headers import installed_prefixes
from ..scan.facts import Facts
from ..scan.lexer import lex
from .params import MocParams
from .predefs import compiler_folders, is_standard_library
from .probe import decided_text

# In a parse error, moc may cut the first and the last character off an included file's path.
_PLACE = re.compile(r"(?m)^(?:moc: )?(.+?)(?::\d+:|\(\d+(?::\d+)?\):)")
_MOST_UNPARSABLE_HEADERS = 20


class Invocation:
    def __init__(self, job: Job, run: JobRun) -> None:
        self._job = job
        self._run = run
        self._params = MocParams(*job.params)
        self._input = job.inputs[0]
        if self._params.has_predefs:
            run.system_folders = compiler_folders(job.depends[0], run.top)
        self._decided = decided_text(job, run, self._params)
        if self._decided is not None:
            self._input = run.copy_of(job.inputs[0], self._decided)
        flags = run.config.flags
        built_in = run.system_folders
        self._own_folders = list(flags.includes)
        self._built_in_folders = [
            folder
            for folder in built_in
            if folder not in flags.includes and not is_standard_library(folder)
        ]
        self._stubs: list[str] = []
        self.output = run.scratch("moc_output")

    @property
    def facts(self) -> Facts:
        """Those of the text that moc gets."""
        if self._decided is None:
            return self._run.facts(self._input)
        return lex(self._decided)

    def call(self, *more_arguments: str) -> bytes:
        """Returns moc's output."""
        while True:
            try:
                self._call_once([*self._arguments(), *more_arguments])
                break
            except AutomocError as failure:
                if not self._hide_unparsable_header(failure):
                    raise
        if self._run.tool.version >= (5, 15):
            self._read_dependency_file()
        return read_output(self.output) or b""

    def _call_once(self, arguments: list[str]) -> None:
        run = self._run
        length = sum(len(os.fsencode(word)) + 3 for word in (run.tool.path, *arguments))
        if length > run.config.settings[COMMAND_LENGTH]:
            lines = b"".join(encode_argument(word) + b"\n" for word in arguments)
            arguments = ["@" + run.write_scratch("arguments", lines)]
        # For MSVC, moc would search the folders in INCLUDE, the standard library's among them.
        run.call(arguments, INCLUDE="")

    def _arguments(self) -> list[str]:
        """moc gets only some of the compile's flags. It would take -fPIC for its own -f."""
        run = self._run
        params = self._params
        flags = run.config.flags
        folders = [*self._own_folders, *params.data_folders]
        if self._decided is not None:  # the copy's neighbours lie beside the original
            folders.insert(0, os.path.dirname(self._job.inputs[0]))
        if self._stubs:
            folders.insert(0, run.scratch("stubs"))
        arguments = ["-nn", *flags.macros]
        arguments += (f"-I{run.spell(folder)}" for folder in folders)
        arguments += (f"-F{folder}" for folder in flags.frameworks)
        arguments += self._predefs_arguments()
        if not params.include:
            arguments.append("-i")
        elif not any(option.startswith(("-f", "-p")) or option == "-i" for option in run.options):
            arguments.append("-f" + params.include)
        if run.tool.version >= (5, 15):
            arguments.append("--output-dep-file")
        arguments += run.options
        arguments += (f"-I{run.spell(folder)}" for folder in self._built_in_folders)
        return [*arguments, "-o", run.spell(self.output), run.spell(self._input)]

    def _predefs_arguments(self) -> list[str]:
        run = self._run
        flags = run.config.flags
        can_include = run.tool.version >= (5, 8)
        has_predefs = self._params.has_predefs and can_include
        arguments = []
        if flags.platform == "windows" and not has_predefs:
            arguments.append("-DWIN32")
        if has_predefs:
            arguments += ["--include", self._job.depends[0]]
        if can_include:
            for path in self._params.forced:
                arguments += ["--include", os.path.join(run.top, path)]
            if flags.family == "msvc":
                arguments.append("--compiler-flavor=msvc")
        return arguments

    def _hide_unparsable_header(self, failure: AutomocError) -> bool:
        """Keeps moc from a system header that it has failed on. False if the fault is elsewhere.

        That loses no slot, since the compiler has decided the conditions.
        """
        header = self._failed_system_header(failure)
        if not header or not self._params.has_predefs:
            return False
        holders = [folder for folder in self._system_folders() if is_under(header, folder)]
        if header not in self._stubs and len(self._stubs) < _MOST_UNPARSABLE_HEADERS:
            self._stubs.append(header)
            for folder in holders:
                name = os.path.relpath(header, folder)
                self._run.write_scratch(os.path.join("stubs", name), b"")
            return True
        # An empty file cannot stand in for a header that its neighbour includes with quotes.
        for folders in (self._own_folders, self._built_in_folders):
            folders[:] = [folder for folder in folders if folder not in holders]
        return True

    def _system_folders(self) -> list[str]:
        """Those of moc's folders that hold neither the project's headers nor Qt's."""
        flags = self._run.config.flags
        installed = installed_prefixes(flags, "")
        given = {
            option.folder
            for option in flags.folder_options
            if option.option in ("-isystem", "-idirafter")
            or os.path.join(option.folder, "").startswith(installed)
        }
        qt = self._run.qt
        own = [folder for folder in self._own_folders if folder in given]
        others = [folder for folder in own if not (qt and is_under(folder, qt.headers))]
        return [*others, *self._built_in_folders]

    def _failed_system_header(self, failure: AutomocError) -> str:
        cause = failure.diagnostics[0]
        names = [cause.path, *_PLACE.findall(cause.message)]
        for path in (path for name in names for path in self._spellings(name)):
            is_system = any(is_under(path, folder) for folder in self._system_folders())
            if is_system and path != self._job.inputs[0]:
                return path
        return ""

    def _spellings(self, name: str) -> list[str]:
        """The files that moc may mean by `name`."""
        if os.path.isabs(name) and os.path.isfile(name):
            return [os.path.normpath(name)]
        first = self._run.top[:1]  # a slash, or the letter of a drive
        folder, start = os.path.split(os.path.normpath(first + name))
        if not os.path.isdir(folder):
            return []
        return [os.path.join(folder, file) for file in os.listdir(folder) if file[:-1] == start]

    def _read_dependency_file(self) -> None:
        rule = read_output(self.output + ".d")
        if not rule:  # moc writes it last, and exits with 0 whether it could or not
            raise error(
                f"moc could not write its output\n{outputs.CHECK_THE_DISK}", self._job.inputs[0]
            )
        paths = [os.path.join(self._run.top, name) for name in make_prerequisites(rule)]
        self._run.note_read(paths, with_installed=self._params.reads_foreign)
