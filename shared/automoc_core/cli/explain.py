"""automoc explain"""

from __future__ import annotations

import argparse
import json
import os
import sys

from ..base.diagnostics import error, render
from ..base.files import list_folder
from ..base.names import is_source
from ..engine.host import SingleTarget
from ..engine.output_names import OutputNames
from ..engine.session import Session
from ..generators.qml.settings import URI
from ..generators.registry import GENERATORS
from ..model import folders
from ..model.compiler_flags import Flags, parse_flags
from ..model.settings import PCH, Settings
from ..model.target import Config, NamedOutput, Target, Unit
from ..model.trees import Tree, Trees
from ..qt.api import find_qt
from ..qt.headers import qt_on_path

HELP = "say which files would get moc and why, if these were the sources of one target"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="sources, headers, forms and resources"
    )
    parser.add_argument(
        "-I",
        dest="includes",
        action="append",
        default=[],
        metavar="FOLDER",
        help="an include folder",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a setting, such as AUTOMOC_MODE=strict",
    )
    parser.add_argument(
        "--json", action="store_true", help="print a list of objects, one for each file"
    )


def run(options: argparse.Namespace) -> int:
    top = os.getcwd()
    settings = _read_settings(options.set)
    paths = list(dict.fromkeys(map(os.path.abspath, options.files)))
    target = _target(paths, _flags(options.includes, settings, top), settings, top)
    explanation = Session(SingleTarget(target), top, top).preview(target.key)
    if explanation.plan.warnings:
        print(render(explanation.plan.warnings, top), file=sys.stderr)
    if options.json:
        print(json.dumps(explanation.records(), indent=2))
    else:
        print(explanation.text("automoc: these files as one target"))
    return 0


def _read_settings(assignments: list[str]) -> Settings:
    given: dict[str, list[str]] = {}
    for assignment in assignments:
        name, _, value = assignment.partition("=")
        if name not in GENERATORS.settings:
            names = ", ".join(GENERATORS.settings)
            raise error(f"there is no setting {name}\nThe settings are: {names}")
        given.setdefault(name, []).append(value)
    values = {name: items[0] if len(items) == 1 else items for name, items in given.items()}
    return GENERATORS.read_settings(lambda setting: values.get(setting.name), os.path.abspath)


def _target(paths: list[str], flags: Flags, settings: Settings, top: str) -> Target:
    build = os.path.join(top, "build")
    folder = folders.of_target("app", build, settings.build_dir, top)
    configs = [Config.create(flags, settings, folder)]
    units = []
    named = []
    for path in paths:
        if not os.path.isfile(path):
            raise error("there is no such file\nName the files of a target's source list.", path)
        generator = GENERATORS.for_file(path)
        if is_source(path):
            config = Config.create(flags, settings.for_source(path, Trees()), folder)
            if config not in configs:
                configs.append(config)
            units.append(Unit(path, configs.index(config), folder))
        elif generator and generator.named_when_listed:
            output = OutputNames().name(generator, path, [Tree(build, top)], build)
            named.append(NamedOutput(generator.name, path, output))
    return Target(
        name="app",
        key="app",
        kind="program",
        folder=folder,
        settings=settings,
        configs=tuple(configs),
        units=tuple(units),
        listed=tuple(path for path in paths if not is_source(path)),
        named=tuple(named),
        script_folder=top,
        environs=tuple(os.environ for _ in configs),
    )


def _flags(includes: list[str], settings: Settings, top: str) -> Flags:
    words = ["c++", *(f"-I{folder}" for folder in includes)]
    needs_qt = settings[PCH] is True or settings[URI]
    if needs_qt and qt_on_path(parse_flags(words, top, os.environ)) is None:
        headers = find_qt(None, "", os.environ).headers
        names = sorted(list_folder(headers))
        modules = [name for name in names if name.startswith("Qt") and name.endswith("/")]
        words += (f"-I{os.path.join(headers, name)}" for name in ("", *modules))
    return parse_flags(words, top, os.environ)
