"""automoc migrate"""

from __future__ import annotations

import argparse
import os
import sys
import tempfile

from ..base import outputs
from ..base.diagnostics import AutomocError, error
from ..buildscripts.from_cmake.configure import configure
from ..buildscripts.from_cmake.reader import Reader
from ..buildscripts.sconstruct import sconstruct
from ..buildscripts.wscript import wscript
from ..qt.headers import Qt, dotted
from ..qt.installations import choose
from .init import PLACES

HELP = "write a SConstruct and a wscript for a CMake project that uses automoc4"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", default=".", help="the project's top folder (default: this one)")
    parser.add_argument("--to", choices=PLACES, help="write only this host's script")
    parser.add_argument("-D", dest="defines", action="append", default=[], metavar="NAME=VALUE", help="passed to CMake")
    parser.add_argument("--cmake", default="cmake", metavar="PROGRAM", help="the CMake to use")
    parser.add_argument("--force", action="store_true", help="overwrite scripts that exist")
    parser.add_argument("--dry-run", action="store_true", help="print the scripts and write nothing")


def run(options: argparse.Namespace) -> int:
    top = os.path.realpath(options.folder)
    names = [name for host, name in (("scons", "SConstruct"), ("waf", "wscript")) if options.to in (None, host)]
    for path in (os.path.join(top, name) for name in names):
        if os.path.lexists(path) and not (options.force or options.dry_run):
            raise error(
                "this file exists\nPass --force to overwrite it, or --dry-run to see what would be written.", path
            )
    with tempfile.TemporaryDirectory(prefix="automoc-migrate-") as scratch:
        build = os.path.realpath(scratch)
        reader = Reader(configure(top, build, options.cmake, [f"-D{each}" for each in options.defines]), top, build)
        project = reader.project()
    vendored = os.path.isdir(os.path.join(top, PLACES["waf"]))
    report = sys.stderr if options.dry_run else sys.stdout
    for name in names:
        text = sconstruct(project) if name == "SConstruct" else wscript(project, vendored)
        if options.dry_run:
            print(f"# ---- {name}\n{text}")
        else:
            outputs.write(os.path.join(top, name), text.encode())
            print(f"Wrote {name}.")
    print("Targets:", ", ".join(f"{each.name} ({each.kind})" for each in project.products), file=report)
    if project.left_over:
        print("Not carried over, and marked TODO in the scripts:", *project.left_over, sep="\n  ", file=report)
    if reader.qt and not _would_find(reader.qt):
        print(
            f"CMake used Qt {dotted(reader.qt.version)} in {reader.qt.headers}. "
            f"Set QTDIR to that Qt's folder when you build.",
            file=report,
        )
    return 0


def _would_find(qt: Qt) -> bool:
    try:
        return os.path.realpath(choose(qt.version[0], os.environ).headers) == os.path.realpath(qt.headers)
    except AutomocError:
        return False
