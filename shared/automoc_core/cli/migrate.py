"""automoc migrate"""

from __future__ import annotations

import argparse
import os
import shlex
import sys
from collections.abc import Mapping
from pathlib import Path

from ..base import outputs
from ..base.diagnostics import AutomocError, error
from ..base.files import read_output
from ..buildscripts.readers.cmake.tool import CMake
from ..buildscripts.readers.environment import base_environ
from ..buildscripts.readers.qmake.tool import QMake
from ..buildscripts.readers.reading import Migration, OldTool, read_project
from ..buildscripts.workspace import workspace_for
from ..buildscripts.writers.outline import SUPPORT_FOLDER, todo_lines
from ..buildscripts.writers.scons import scons_files
from ..buildscripts.writers.waf import waf_files
from ..qt.headers import Qt, dotted
from ..qt.installations import choose
from .init import PLACES

HELP = "write scripts for SCons and Waf from a CMake or qmake project, or check them against it"
_SCRIPTS = {"scons": "SConstruct", "waf": "wscript"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", nargs="?", default=".", help="the project's top folder, or its .pro file")
    add("--to", choices=_SCRIPTS, help="only this host's scripts")
    add(
        "-D",
        dest="defines",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="passed to CMake or qmake",
    )
    tools = parser.add_mutually_exclusive_group()
    tools.add_argument("--cmake", metavar="PROGRAM", help="the CMake to use")
    tools.add_argument("--qmake", metavar="PROGRAM", help="the qmake to use")
    ways = parser.add_mutually_exclusive_group()
    ways.add_argument("--dry-run", action="store_true", help="print the files and write nothing")
    ways.add_argument(
        "--check", action="store_true", help="build the old way and the new, and compare"
    )
    add("--force", action="store_true", help="overwrite files that exist")
    add(
        "--target",
        dest="targets",
        action="append",
        default=[],
        metavar="NAME",
        help="with --check: build and compare only this target",
    )
    add(
        "-j", dest="jobs", type=int, default=os.cpu_count() or 1, help="with --check: parallel jobs"
    )


def run(options: argparse.Namespace) -> int:
    top = os.path.realpath(options.folder)
    projects = sorted(path.name for path in Path(top).glob("*.pro"))
    if top.endswith(".pro") and os.path.isfile(top):
        top, name = os.path.split(top)
        tool: OldTool = QMake(options.qmake, name, options.defines)
    else:
        tool = _old_tool(top, projects, options)
    hosts = [host for host in _SCRIPTS if options.to in (None, host)]
    if options.check:
        return _check(top, tool, hosts, options)
    _refuse_to_overwrite(top, dict.fromkeys(_SCRIPTS[host] for host in hosts), options)
    with workspace_for(top) as workspace:
        migration = read_project(tool, workspace)
    project = migration.project
    project.defines = options.defines
    files = {}
    if "scons" in hosts:
        files.update(scons_files(project))
    if "waf" in hosts:
        files.update(waf_files(project, os.path.isdir(os.path.join(top, PLACES["waf"]))))
    files.update(project.saved)
    _refuse_to_overwrite(top, files, options)
    for name, content in files.items():
        if not options.dry_run:
            outputs.write(os.path.join(top, name), content)
            print(f"Wrote {name}.")
        elif not name.startswith(SUPPORT_FOLDER):
            print(f"# ---- {name}\n{content.decode(errors='replace')}")
    print(
        *_report(migration, tool, options), sep="\n", file=sys.stderr if options.dry_run else None
    )
    return 0


def _old_tool(top: str, projects: list[str], options: argparse.Namespace) -> OldTool:
    """`projects` are the folder's .pro files."""
    if not options.qmake and os.path.isfile(os.path.join(top, "CMakeLists.txt")):
        return CMake(options.cmake or "cmake", options.defines)
    if options.cmake or not projects:
        lacks = "CMakeLists.txt" if options.cmake else ".pro file"
        if not options.cmake and not options.qmake:
            lacks = "CMakeLists.txt and no .pro file"
        raise error(
            f"there is no {lacks} in {top}\nRun this in the project's top folder, or name that one."
        )
    usual = os.path.basename(top) + ".pro"
    if len(projects) > 1 and usual not in projects:
        raise error(
            f"there are several projects in {top}: {', '.join(projects)}\n"
            f"Name one, as in `automoc migrate {shlex.quote(projects[0])}`."
        )
    return QMake(options.qmake, usual if usual in projects else projects[0], options.defines)


def _report(migration: Migration, tool: OldTool, options: argparse.Namespace) -> list[str]:
    project = migration.project
    targets = (f"{product.name} ({product.kind.value})" for product in project.products)
    lines = [f"Targets: {', '.join(targets)}"]
    if project.todos:
        lines.append("Not carried over, and marked in the scripts:")
        lines += [f"  {line}" for line in todo_lines(project)]
    if migration.qt and not _would_find(migration.qt):
        lines.append(
            f"{tool.name} used Qt {dotted(migration.qt.version)} in {migration.qt.headers}."
        )
        lines.append("Set QTDIR to that Qt's folder when you build.")
    words = ["automoc", "migrate", "--check"]
    for name in ("to", "cmake", "qmake"):
        if value := getattr(options, name):
            words += [f"--{name}", value]
    words += [f"-D{define}" for define in options.defines]
    if options.folder != ".":
        words.append(options.folder)
    return [*lines, f"To compare the new build with the old one, run: {shlex.join(words)}"]


def _check(top: str, tool: OldTool, hosts: list[str], options: argparse.Namespace) -> int:
    # The libraries behind these are slow to import.
    from ..buildscripts.check.builds import BuildFailedError, Builds
    from ..buildscripts.check.compare import differences

    hosts = [host for host in hosts if os.path.isfile(os.path.join(top, _SCRIPTS[host]))]
    if not hosts:
        raise error(f"there is no script to check in {top}\nRun `automoc migrate` first.")
    for host in hosts:
        if not os.path.isfile(os.path.join(top, SUPPORT_FOLDER, f"for_{host}.py")):
            raise error(
                f"this script lacks {SUPPORT_FOLDER}/, whose goals tell --check what it does\n"
                "Write it anew with `automoc migrate --force`.",
                os.path.join(top, _SCRIPTS[host]),
            )
    count = 0
    with workspace_for(top) as workspace:
        builds = Builds(workspace, base_environ(os.environ), options.targets, options.jobs)
        builds.require(hosts)
        old = builds.old(tool)
        for host in hosts:
            try:
                found = differences(old, builds.new(host), builds.targets)
            except BuildFailedError as failure:
                found = ["the build fails:\n" + str(failure)]
            print(f"{_SCRIPTS[host]} {'differs' if found else 'does not differ'} from {tool.name}.")
            for line in found:
                print("  " + line.replace("\n", "\n    "), flush=True)
            count += len(found)
    return 1 if count else 0


def _refuse_to_overwrite(
    top: str, files: Mapping[str, bytes | None], options: argparse.Namespace
) -> None:
    """A file that has the new content already is not in the way, as after a run for one host."""
    if options.force or options.dry_run:
        return
    for name, content in files.items():
        path = os.path.join(top, name)
        if os.path.lexists(path) and (content is None or read_output(path) != content):
            fix = "Pass --force to overwrite it, or --dry-run to see what would be written."
            raise error(f"this file exists\n{fix}", path)


def _would_find(qt: Qt) -> bool:
    try:
        found = choose(qt.version[0], os.environ)
    except AutomocError:
        return False
    return os.path.realpath(found.headers) == os.path.realpath(qt.headers)
