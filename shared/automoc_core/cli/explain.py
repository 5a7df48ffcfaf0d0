"""automoc explain"""

from __future__ import annotations

import argparse
import json
import os
import sys

from ..base.diagnostics import error, render
from ..base.files import DiskFiles, MemoryStore
from ..base.names import SOURCE_SUFFIXES, listed_kind, target_folder
from ..engine.session import Neighbours, Session
from ..model.compiler_flags import parse_flags
from ..model.settings import NAMES, read_settings
from ..model.target import Config, Target, Unit
from ..report import explain

HELP = "say which files would get moc and why, if these were the sources of one target"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="sources, headers, forms and resources")
    parser.add_argument("-I", dest="includes", action="append", default=[], metavar="FOLDER", help="an include folder")
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="a setting, such as AUTOMOC_MODE=strict"
    )
    parser.add_argument("--json", action="store_true", help="print a list of objects, one for each file")


def run(options: argparse.Namespace) -> int:
    top = os.getcwd()
    given: dict[str, list[str]] = {}
    for name, _, value in (each.partition("=") for each in options.set):
        if name not in NAMES:
            raise error(f"there is no setting {name}\nThe settings are: {', '.join(NAMES)}")
        given.setdefault(name, []).append(value)
    values = {name: each[0] if len(each) == 1 else each for name, each in given.items()}
    settings = read_settings(values.get, os.path.abspath)
    files: dict[str | None, list[str]] = {"source": [], "header": [], "form": [], "resource": [], "translation": []}
    for path in dict.fromkeys(map(os.path.abspath, options.files)):
        if not os.path.isfile(path):
            raise error("there is no such file\nName sources, headers, forms or resources.", path)
        files["source" if path.endswith(SOURCE_SUFFIXES) else listed_kind(path) or "header"].append(path)
    folder = target_folder("app", os.path.join(top, "build"), settings.autogen_build_dir, top)
    flags = parse_flags(["c++", *(f"-I{each}" for each in options.includes)], top, os.environ)
    units = tuple(Unit(path, 0, folder) for path in files["source"])
    target = Target("app", "app", "program", folder, settings, (Config(flags, settings, folder),), units)
    target = target._replace(
        headers=tuple(files["header"]), forms=tuple(files["form"]), resources=tuple(files["resource"])
    )
    plan, verdicts = Session(DiskFiles(), MemoryStore(), top, top).verdicts(target, Neighbours())
    if plan.warnings:
        print(render(plan.warnings, top), file=sys.stderr)
    entries = explain.records(plan, verdicts, top)
    print(
        json.dumps(entries, indent=2) if options.json else explain.text("automoc: these files as one target", entries)
    )
    return 0
