"""Reads a project with its old tool, in a copy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from ...base.diagnostics import AutomocError
from ...qt.headers import Qt
from ..model import Project
from ..workspace import Workspace
from .assembly import assemble, qt_of
from .environment import Environment
from .modes import add_modes
from .old_build import OldBuild
from .references import add_references, report_machine_paths
from .todos import add_todo


class OldTool(Protocol):
    name: str

    def read(
        self, workspace: Workspace, environ: dict[str, str], mode: str = "", for_real: bool = False
    ) -> OldBuild:
        """Configures the copy. `for_real` is for a build, which needs the real install prefix."""

    def build_commands(self, targets: Sequence[str], jobs: int) -> list[list[str]]:
        """They run in the build folder. With no targets, they build all that is default."""

    def install_command(self, destdir: str) -> list[str]: ...


class Migration(NamedTuple):
    project: Project
    qt: Qt | None  # the one that the old tool found


def read_project(tool: OldTool, workspace: Workspace) -> Migration:
    def read(environ: dict[str, str]) -> Migration:
        workspace.reset()
        old = tool.read(workspace, workspace.environ(environ))
        return Migration(assemble(old, workspace), qt_of(old))

    migration, reading = Environment(read).settle(lambda: workspace.build_files)
    project = migration.project
    others = {}
    for mode in ("debug", "release"):
        if mode != project.modes[0]:
            workspace.reset()
            try:
                old = tool.read(workspace, workspace.environ(reading.environ), mode)
                others[mode] = assemble(old, workspace)
            except AutomocError:
                add_todo(project, "mode", f"{project.origin}: {tool.name} refuses a {mode} build")
    add_modes(project, others)
    for name in reading.deciding:
        add_todo(project, "environment", f"{project.origin}: {name}")
    add_references(project, reading.stand_ins)
    report_machine_paths(project)
    return migration
