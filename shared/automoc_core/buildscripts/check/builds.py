"""Builds the copy of a project with the old tool, or with a host."""

from __future__ import annotations

import importlib.util
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from ...base.diagnostics import error
from ..model import Kind
from ..readers.old_build import OldBuild, Target
from ..readers.qml import plugin_source
from ..readers.qt_steps import recognise
from ..readers.reading import OldTool
from ..workspace import Workspace
from .binaries import read_binary
from .outcome import Folders, Outcome, files_under

_SECONDS_BETWEEN_REPORTS = 10
# The old tools keep these for themselves, and Qt's macros these for IDEs and linters.
_BOOKKEEPING = re.compile(
    r"(^|/)(CMakeFiles|\.qt|\.rcc|\.qt_plugins|meta_types|[^/]*_autogen|[^/]*\.gch)/"
    r"|\.(o|d|moc|stamp|qmltypes|always)$|_automoc\.cpp|_metatypes\.json$|moc_predefs\.h$"
)


class BuildFailedError(Exception):
    """Its argument is the end of the log."""


class Builds:
    """All builds use one copy in turn, so that the paths of the sources are the same."""

    def __init__(
        self, workspace: Workspace, environ: dict[str, str], targets: Sequence[str], jobs: int
    ) -> None:
        self._workspace = workspace
        self._environ = {**workspace.environ(environ), "PYTHONUNBUFFERED": "1"}
        self._names = targets
        self._jobs = jobs
        self._stage = os.path.join(workspace.scratch, "stage")
        self.targets: list[Target] = []  # those that are compared

    def require(self, hosts: Sequence[str]) -> None:
        """Stops for a missing host before the long builds."""
        if "scons" in hosts:
            _scons()
        if "waf" in hosts:
            _waf(self._workspace.top)

    def old(self, tool: OldTool) -> Outcome:
        workspace = self._workspace
        print(f"Configuring with {tool.name}.", flush=True)
        old = tool.read(workspace, self._environ, for_real=True)
        known = [target.name for target in old.targets]
        if unknown := [name for name in self._names if name not in known]:
            raise error(f"there is no target {unknown[0]}\nThe targets are: {', '.join(known)}")
        print(f"Building with {tool.name}.", flush=True)
        try:
            for command in tool.build_commands(self._names, self._jobs):
                self._run(command, workspace.build)
            outcome = self._old_outcome(old)
            if not self._names:
                self._run(tool.install_command(self._stage), workspace.build)
        except BuildFailedError as failure:
            message = f"the project does not build with {tool.name}:\n{failure}\nMend that first."
            raise error(message, os.path.join(workspace.top, old.origin)) from None
        outcome.installed = self._installed(workspace.build)
        return outcome

    def new(self, host: str) -> Outcome:
        workspace = self._workspace
        workspace.reset()
        top = workspace.top
        build = os.path.join(top, "build", host)
        print(f"Building with {host}.", flush=True)
        if host == "scons":
            start = [*_scons(), "-Q"]
            self._run([*start, f"-j{self._jobs}", *self._names], top)
            asking = [*start, "compile_commands.json", "list_tests", "--silent"]
            install = [*start, "install", f"destdir={self._stage}"]
            database = Path(top, "compile_commands.json")
        else:
            start = _waf(top)
            chosen = [f"--targets={','.join(self._names)}"] if self._names else []
            self._run([*start, "configure", "build", f"-j{self._jobs}", *chosen], top)
            asking = [*start, "compile_commands", "list_tests"]
            install = [*start, "install", f"--destdir={self._stage}"]
            database = Path(build, "compile_commands.json")
        folders = self._folders(build)
        outcome = Outcome(tests=set(self._run(asking, top)))
        for entry in json.loads(database.read_bytes()):
            words = entry.get("arguments") or shlex.split(entry["command"])
            source = os.path.normpath(os.path.join(entry["directory"], entry["file"]))
            flags = [word for word in words[1:] if word not in (entry["file"], source)]
            facts = folders.compile_facts("", flags, entry["directory"])
            outcome.compiles.setdefault(folders.plain(source), []).append(facts)
        for target in self.targets:
            path = os.path.join(build, workspace.place_in_build(target.file))
            if os.path.isfile(path):
                outcome.products[target.name] = read_binary(path, target.kind is not Kind.STATIC)
        for path in filter(os.path.isfile, files_under(build)):
            if not path.endswith((".o", ".os", ".gch")):
                outcome.generated[os.path.relpath(path, build)] = folders.digest(path)
        if not self._names:
            self._run(install, top)
        outcome.installed = self._installed(build)
        return outcome

    def _folders(self, build: str) -> Folders:
        workspace = self._workspace
        return Folders(workspace.top, build, workspace.mirror, workspace.scratch)

    def _old_outcome(self, old: OldBuild) -> Outcome:
        workspace = self._workspace
        folders = self._folders(workspace.build)
        outcome = Outcome(tests={test.name for test in old.tests})
        by_qt = {path for step in old.steps if recognise(step) for path in step.outputs}
        for target in old.targets:
            is_objects = target.kind is Kind.OBJECTS
            if not all(map(os.path.exists, target.objects if is_objects else [target.file])):
                continue
            if not is_objects and (not self._names or target.name in self._names):
                self.targets.append(target)
                is_linked = target.kind is not Kind.STATIC
                outcome.products[target.name] = read_binary(target.file, is_linked)
            for group in target.compiles:
                facts = folders.compile_facts(target.name, group.words, group.folder)
                for source in group.sources:
                    if source not in by_qt and not self._is_qml_plugin(source):
                        outcome.compiles.setdefault(folders.plain(source), []).append(facts)
        paths = [written.output for written in old.written if "/CMakeFiles/" not in written.output]
        paths = [path for path in paths if not path.endswith(".cmake")]
        for path in (path for step in old.steps if not step.is_for_tools for path in step.outputs):
            # What Qt's tools make is judged by the symbols and the resources, but for forms.
            is_judged_here = path not in by_qt or path.endswith((".h", ".qm"))
            if is_judged_here and not _BOOKKEEPING.search(workspace.place_in_build(path)):
                paths.append(path)
        for path in filter(os.path.isfile, paths):
            outcome.generated[workspace.place_in_build(path)] = folders.digest(path)
        return outcome

    def _is_qml_plugin(self, source: str) -> bool:
        """automoc may write such a class itself, so it is judged by the plugin's symbols."""
        if not source.startswith(self._workspace.build) or not os.path.isfile(source):
            return False
        return plugin_source(source, os.fsdecode(Path(source).read_bytes())) is not None

    def _installed(self, build: str) -> dict[str, str]:
        installed = self._folders(build).describe_tree(self._stage)
        if os.path.exists(self._stage):
            shutil.rmtree(self._stage)
        return installed

    def _run(self, command: Sequence[str], folder: str) -> list[str]:
        """Shows a line of the output now and then, and returns all lines."""
        lines = []
        reported = time.monotonic()
        with subprocess.Popen(
            command,
            cwd=folder,
            env={**self._environ, "PWD": folder},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
        ) as process:
            for line in process.stdout or ():
                lines.append(self._workspace.restore(line.rstrip()))
                if time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
                    reported = time.monotonic()
                    print(f"  {len(lines)} lines of log, now: {lines[-1][:70]}", flush=True)
        if process.returncode:
            errors = [line for line in lines if re.search(r"\berror\b|undefined ref", line)]
            shown = dict.fromkeys(line[:300] for line in (*errors[:10], *lines[-8:]))
            raise BuildFailedError("\n".join(shown))
        return lines


def _scons() -> list[str]:
    if importlib.util.find_spec("SCons.Script"):
        return [sys.executable, "-m", "SCons"]
    if program := shutil.which("scons"):
        return [program]
    raise error("found no SCons\nInstall it, or check only the other script with --to waf.")


def _waf(top: str) -> list[str]:
    for path in (os.environ.get("WAF"), os.path.join(top, "waf"), shutil.which("waf")):
        if path and os.path.isfile(path):
            return [sys.executable, os.path.abspath(path)]
    raise error(
        "found no waf\nSet WAF to its path, or check only the other script with --to scons."
    )
