"""automoc migrate"""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Mapping

from ..base import outputs
from ..base.diagnostics import AutomocError, error
from ..base.files import read_output
from ..buildscripts.from_cmake.configure import CMake
from ..buildscripts.from_cmake.reader import read_project
from ..buildscripts.layout import todo_lines
from ..buildscripts.project import Project
from ..buildscripts.readers.environment import Environment
from ..buildscripts.references import with_references
from ..buildscripts.sconstruct import sconstruct
from ..buildscripts.workspace import workspace_for
from ..buildscripts.wscript import wscript
from ..qt.headers import Qt, dotted
from ..qt.installations import choose
from .init import PLACES

HELP = "write a SConstruct and a wscript for any CMake project with Qt"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", nargs="?", default=".", help="the project's top folder (default: this one)"
    )
    parser.add_argument("--to", choices=PLACES, help="write only this host's script")
    parser.add_argument(
        "-D",
        dest="defines",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="passed to CMake",
    )
    parser.add_argument("--cmake", default="cmake", metavar="PROGRAM", help="the CMake to use")
    parser.add_argument("--force", action="store_true", help="overwrite scripts that exist")
    parser.add_argument(
        "--dry-run", action="store_true", help="print the scripts and write nothing"
    )


def run(options: argparse.Namespace) -> int:
    top = os.path.realpath(options.folder)
    names = [
        name
        for host, name in (("scons", "SConstruct"), ("waf", "wscript"))
        if options.to in (None, host)
    ]
    _check_free(top, dict.fromkeys(names), options)
    with workspace_for(top) as workspace:
        defines = [f"-D{workspace.redirect(define)}" for define in options.defines]

        def read(environ: dict[str, str]) -> tuple[Project, Qt | None]:
            workspace.reset()
            given = workspace.environ(environ)
            try:
                return read_project(
                    CMake(options.cmake, workspace.top, workspace.build, defines, given)
                )
            except AutomocError as failure:
                raise AutomocError(
                    *(
                        item._replace(
                            path=workspace.restore(item.path),
                            message=workspace.restore(item.message),
                        )
                        for item in failure.diagnostics
                    )
                ) from None

        (project, qt), reading = Environment(read).settle(lambda: workspace.build_files)
        project = with_references(project, reading.stand_ins, workspace.mirror)
    _check_free(top, project.saved, options)
    vendored = os.path.isdir(os.path.join(top, PLACES["waf"]))
    scripts = {
        name: sconstruct(project) if name == "SConstruct" else wscript(project, vendored)
        for name in names
    }
    report = sys.stderr if options.dry_run else sys.stdout
    for name, content in {
        **{name: text.encode() for name, text in scripts.items()},
        **project.saved,
    }.items():
        if options.dry_run:
            print(f"# ---- {name}\n{content.decode(errors='replace')}")
        else:
            outputs.write(os.path.join(top, name), content)
            print(f"Wrote {name}.")
    print(
        "Targets:",
        ", ".join(f"{each.name} ({each.kind})" for each in project.products),
        file=report,
    )
    if project.todos:
        print(
            "Not carried over, and marked in the scripts:",
            *todo_lines(project.todos),
            sep="\n  ",
            file=report,
        )
    if qt and not _would_find(qt):
        advice = "Set QTDIR to that Qt's folder when you build."
        print(f"CMake used Qt {dotted(qt.version)} in {qt.headers}. {advice}", file=report)
    return 0


def _check_free(top: str, files: Mapping[str, bytes | None], options: argparse.Namespace) -> None:
    """A file that has the new content already is not in the way, as after a run for the other host."""
    for name, content in () if options.force or options.dry_run else files.items():
        path = os.path.join(top, name)
        if os.path.lexists(path) and (content is None or read_output(path) != content):
            fix = "Pass --force to overwrite it, or --dry-run to see what would be written."
            raise error(f"this file exists\n{fix}", path)


def _would_find(qt: Qt) -> bool:
    try:
        return os.path.realpath(choose(qt.version[0], os.environ).headers) == os.path.realpath(
            qt.headers
        )
    except AutomocError:
        return False
