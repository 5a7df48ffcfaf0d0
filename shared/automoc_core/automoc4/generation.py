"""Brings one target's moc outputs up to date. CMake has no graph of them, so this keeps its own small record."""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .. import __version__
from ..base import outputs
from ..base.diagnostics import AutomocError, Diagnostic, error
from ..base.files import MemoryStore, content_digest, file_stamp, which
from ..base.names import digest, stem
from ..generators.job_run import JobRun, Setup
from ..generators.moc import Moc
from ..moc.job_builder import MocParams
from ..model.plan import Job
from ..model.settings import Settings
from ..model.target import Config
from ..qt.executables import Tools
from ..qt.headers import qt_on_path
from ..scan.include_graph import IncludeGraph
from .request import Request
from .selection import SOURCE_SUFFIXES, Selection

Announce = Callable[[Job, str], None]
Trace = Callable[[Sequence[str]], None]
_DEFINITION = re.compile(
    rb"(?m)^(\w+ )?(?=const QMetaObject \S+::staticMetaObject|void \S+::qt_static_metacall)"
)


class _WeakMoc(Moc):
    """Its definitions give way to those of another moc output for the same header."""

    def run_moc(self, job: Job, run: JobRun, *more: str) -> bytes:
        content = super().run_moc(job, run, *more)
        return _DEFINITION.sub(
            rb"\1\n#if defined(__GNUC__) && !defined(_WIN32)\n__attribute__((weak))\n#endif\n",
            content,
        )


class Generation:
    def __init__(
        self, outfile: str, build_dir: str, request: Request, selection: Selection
    ) -> None:
        self._outfile, self._build_dir, self._request, self._selection = (
            outfile,
            build_dir,
            request,
            selection,
        )
        self._names = {name: each.input for name, each in selection.included.items()}
        for header in selection.aggregated:
            self._names[self._free_name(header)] = header
        self._flags = request.flags(needed=bool(self._names))
        qt = qt_on_path(self._flags)
        self._graph = IncludeGraph(
            selection.files, self._flags, qt.headers if qt else "", build_dir
        )
        self._qt = qt
        self.remarks: list[str] = []

    def run(self, moc: str, announce: Announce, trace: Trace) -> bool:
        """Returns whether the aggregate file was rewritten."""
        moc = os.path.abspath(which(moc, os.environ) or moc)
        before = self._read_state()
        jobs = {name: self._job(name, path) for name, path in self._names.items()}
        common = (__version__, moc, file_stamp(moc), self._flags, self._qt)
        signatures = {
            name: digest(repr((common, job, [*map(file_stamp, (*job.inputs, *job.depends))])), 32)
            for name, job in jobs.items()
        }
        state = {
            name: [signatures[name], content_digest(job.outputs[0])] for name, job in jobs.items()
        }
        fresh = os.path.exists(self._outfile)
        stale = [name for name in jobs if not fresh or before.get(name) != state[name]]
        failures = (
            self._make({name: jobs[name] for name in stale}, moc, announce, trace) if stale else []
        )
        state.update(
            (name, [signatures[name], content_digest(jobs[name].outputs[0])]) for name in stale
        )
        if failures:  # the old record stays, so the next run also tells the build tool of the outputs that changed now
            raise AutomocError(*failures)
        changed = {name for name in jobs if before.get(name, [])[1:] != state[name][1:]}
        self._touch_stamps(changed)
        members = sorted(name for name in jobs if name not in self._selection.included)
        rewritten = outputs.write(self._outfile, self._aggregate(members))
        if not rewritten and changed.intersection(members):
            rewritten = True
            os.utime(self._outfile)
        outputs.write(
            self._outfile + ".state", json.dumps(state, indent=0, sort_keys=True).encode()
        )
        return rewritten

    def _make(
        self, jobs: dict[str, Job], moc: str, announce: Announce, trace: Trace
    ) -> list[Diagnostic]:
        tool = Tools(MemoryStore()).probe(Moc.program, moc, os.environ)
        if tool is None:
            raise error(
                f"cannot start {moc}\nSet QT_MOC_EXECUTABLE to Qt's moc, and run CMake again."
            )
        config = Config(self._flags, Settings(), "")
        setup = Setup(
            config, self._qt, tool, os.environ, "", "", self._selection.files.facts, under_make=True
        )

        def work(name: str) -> Sequence[Diagnostic]:
            announce(jobs[name], name)
            generator = _WeakMoc() if jobs[name].inputs[0] in self._selection.unasked else Moc()
            run = JobRun(generator, jobs[name], setup, lambda command, _: trace(command))
            try:
                run.make()
                self.remarks += run.remarks
            except AutomocError as failure:
                return failure.diagnostics
            return ()

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return [
                diagnostic for diagnostics in pool.map(work, jobs) for diagnostic in diagnostics
            ]

    def _job(self, name: str, path: str) -> Job:
        output = os.path.normpath(os.path.join(self._build_dir, name))
        roots = filter(None, (self._build_dir, self._request.binary_dir()))
        if not any(output.startswith(os.path.join(os.path.abspath(root), "")) for root in roots):
            included = self._selection.included[name]
            message = f'"{name}" would be written outside the build folder, to {output}\nRemove the ".." from the include.'
            raise error(message, included.includers[0], included.line)
        files, read = self._selection.files, self._graph.reach([path])
        folders = [os.path.dirname(path), *self._graph.folders]
        data = filter(
            None,
            (files.find(each, folders) for file in read for each in files.facts(file).data_files),
        )
        params = MocParams(
            "" if path.endswith(SOURCE_SUFFIXES) else outputs.include_name(path, output).strip('"')
        )
        return Job("moc", (path,), (output,), (*read, *data), params=tuple(params))

    def _free_name(self, header: str) -> str:
        """moc_x.cpp, unless another header of the build folder, or a rule of the project's, may have that name."""
        name = f"moc_{stem(header)}.cpp"
        note = os.path.join(self._build_dir, "automoc4_names", name + ".txt")
        if name not in self._names and header not in self._selection.unasked:
            with outputs.scratch(note) as temporary:
                if not os.path.exists(note):
                    Path(temporary).write_bytes(os.fsencode(header))
                    try:
                        os.link(temporary, note)  # fails if another run was first
                    except OSError:
                        if not os.path.exists(note):  # a file system without hard links
                            os.replace(temporary, note)
            owner = os.fsdecode(Path(note).read_bytes())
            if owner == header or not os.path.exists(owner):
                outputs.write(note, os.fsencode(header))
                return name
        return f"moc_{stem(header)}_{digest(header)}.cpp"

    def _read_state(self) -> dict[str, list[str]]:
        try:
            state = json.loads(Path(self._outfile + ".state").read_bytes())
        except (OSError, ValueError):
            return {}
        return (
            {name: each for name, each in state.items() if isinstance(each, list)}
            if isinstance(state, dict)
            else {}
        )

    def _aggregate(self, members: list[str]) -> bytes:
        flags = " ".join(self._flags.macros).replace("*/", "* /")
        paths = (os.path.join(self._build_dir, name) for name in members)
        body = "".join(f"#include {outputs.include_name(path, self._outfile)}\n" for path in paths)
        body = body or "enum automoc4_has_nothing_to_do { automoc4_nothing };\n"
        return os.fsencode(f"/* Generated by automoc4. Do not edit.\n{flags}\n*/\n{body}")

    def _touch_stamps(self, changed: set[str]) -> None:
        """Ninja looks at an included file only before the build. Our CMake package gives it a stamp per source."""
        folder = self._outfile + ".stamps"
        if os.path.isdir(folder):
            included = self._selection.included
            affected = {
                source
                for name in changed
                if name in included
                for source in included[name].includers
            }
            for source in self._request.sources:
                name = hashlib.sha256(os.fsencode(source.replace(os.sep, "/"))).hexdigest()[:16]
                stamp = Path(folder, name)
                if source in affected or not stamp.exists():
                    stamp.touch()
