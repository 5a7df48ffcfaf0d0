"""Brings one target's moc outputs up to date. CMake has no graph of them."""

from __future__ import annotations

import hashlib
import os
from pathlib import Path

from .. import __version__
from ..base import outputs
from ..base.diagnostics import error
from ..base.files import content_digest, file_stamp, which
from ..base.names import digest, is_under, stem
from ..base.scratch import scratch
from ..qt.headers import qt_on_path
from .moc_runs import MocRuns, MocTask, Progress
from .request import Request
from .selection import Selection
from .state import Record, read_state, write_state


class Generation:
    """The outputs of one run: those that sources include, and `outfile` with all the others."""

    def __init__(
        self, outfile: str, build_dir: str, request: Request, selection: Selection
    ) -> None:
        self._outfile = outfile
        self._build_dir = build_dir
        self._request = request
        self._selection = selection
        self._scanner = selection.scanner
        # The input of each output, by the output's name.
        self._inputs = {name: included.input for name, included in selection.included.items()}
        for header in selection.aggregated:
            self._inputs[self._free_name(header)] = header
        self._flags = request.flags(needed=bool(self._inputs))
        self._qt = qt_on_path(self._flags)

    def run(self, moc: str, progress: Progress) -> bool:
        """Returns whether `outfile` was rewritten."""
        moc = os.path.abspath(which(moc, os.environ) or moc)
        tasks = self._tasks()
        before = read_state(self._outfile)
        state = {task.name: self._record(task, moc) for task in tasks}
        stale = tasks
        if os.path.exists(self._outfile):
            stale = [task for task in tasks if before.get(task.name) != state[task.name]]
        if stale:
            # After a failure the old state stays, so the next run still sees what has changed.
            MocRuns(moc, self._flags, self._qt, self._scanner).run_all(stale, progress)
        for task in stale:
            state[task.name] = state[task.name]._replace(content=content_digest(task.output))
        changed = {
            name for name in state if before.get(name, Record()).content != state[name].content
        }
        self._touch_stamps(changed)
        is_rewritten = self._write_outfile(changed)
        write_state(self._outfile, state)
        return is_rewritten

    def _tasks(self) -> list[MocTask]:
        qt_headers = self._qt.headers if self._qt else ""
        inputs = list(self._inputs.values())
        read = self._scanner.files_read(inputs, self._flags, qt_headers, self._build_dir)
        tasks = []
        for name, path in self._inputs.items():
            is_weak = self._selection.was_overlooked(path)
            tasks.append(MocTask(name, path, self._output_path(name), tuple(read[path]), is_weak))
        return tasks

    def _record(self, task: MocTask, moc: str) -> Record:
        stamps = [file_stamp(path) for path in (moc, task.input, *task.depends)]
        signature = digest(repr((__version__, moc, self._flags, self._qt, task, stamps)), 32)
        return Record(signature, content_digest(task.output))

    def _output_path(self, name: str) -> str:
        output = os.path.normpath(os.path.join(self._build_dir, name))
        roots = filter(None, (self._build_dir, self._request.binary_dir()))
        if not any(is_under(output, os.path.abspath(root)) for root in roots):
            included = self._selection.included[name]
            raise error(
                f'"{name}" would be written outside the build folder, to {output}\n'
                'Remove the ".." from the include.',
                included.includers[0],
                included.line,
            )
        return output

    def _free_name(self, header: str) -> str:
        """moc_x.cpp, unless another header or a rule of the project's may have that name."""
        name = f"moc_{stem(header)}.cpp"
        is_taken = name in self._inputs or self._selection.was_overlooked(header)
        if not is_taken and self._claim(name, header):
            return name
        return f"moc_{stem(header)}_{digest(header)}.cpp"

    def _claim(self, name: str, header: str) -> bool:
        """Targets share a build folder and run at once, so a note there says who has a name."""
        note = os.path.join(self._build_dir, "automoc4_names", name + ".txt")
        if not os.path.exists(note):
            _create_once(note, os.fsencode(header))
        owner = os.fsdecode(Path(note).read_bytes())
        if owner != header and os.path.exists(owner):
            return False
        outputs.write(note, os.fsencode(header))
        return True

    def _write_outfile(self, changed: set[str]) -> bool:
        members = sorted(name for name in self._inputs if name not in self._selection.included)
        body = ""
        for name in members:
            path = os.path.join(self._build_dir, name)
            body += f"#include {outputs.include_name(path, self._outfile)}\n"
        body = body or "enum automoc4_has_nothing_to_do { automoc4_nothing };\n"
        defines = " ".join(self._flags.macros).replace("*/", "* /")
        text = f"/* Generated by automoc4. Do not edit.\n{defines}\n*/\n{body}"
        if outputs.write(self._outfile, os.fsencode(text)):
            return True
        if changed.intersection(members):  # so that the build tool compiles it again
            os.utime(self._outfile)
            return True
        return False

    def _touch_stamps(self, changed: set[str]) -> None:
        """Ninja looks at included files only before the build, so each source has a stamp."""
        folder = self._outfile + ".stamps"
        if not os.path.isdir(folder):  # our CMake package makes it only for Ninja
            return
        affected = set()
        for name, included in self._selection.included.items():
            if name in changed:
                affected.update(included.includers)
        for source in self._request.sources:
            path = os.fsencode(source.replace(os.sep, "/"))
            stamp = Path(folder, hashlib.sha256(path).hexdigest()[:16])
            if source in affected or not stamp.exists():
                stamp.touch()


def _create_once(path: str, content: bytes) -> None:
    """Of several processes, only the first writes the file, and nobody sees half of it."""
    with scratch(path) as temporary:
        Path(temporary).write_bytes(content)
        try:
            os.link(temporary, path)
        except OSError:
            if not os.path.exists(path):  # the file system has no hard links
                os.replace(temporary, path)
