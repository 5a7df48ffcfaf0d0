"""automoc explain"""

from __future__ import annotations

import argparse
import json
import os
import sys

from .. import api
from ..base.diagnostics import error, render
from ..engine.host import SingleTarget
from ..engine.session import Session
from ..generators.qml.module import URI
from ..qt.headers import qt_on_path
from ..report import explain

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
    given: dict[str, list[str]] = {}
    for name, _, value in (each.partition("=") for each in options.set):
        if name not in api.SETTING_NAMES:
            raise error(
                f"there is no setting {name}\nThe settings are: {', '.join(api.SETTING_NAMES)}"
            )
        given.setdefault(name, []).append(value)
    values = {name: each[0] if len(each) == 1 else each for name, each in given.items()}
    settings = api.read_settings(lambda setting: values.get(setting.name), os.path.abspath)
    target = _target(
        list(dict.fromkeys(map(os.path.abspath, options.files))), options.includes, settings, top
    )
    session = Session(SingleTarget(target), top, top)
    (plan, notes), precompiled = (
        session.preview(target.key),
        session.preview_precompiled(target.key),
    )
    if plan.warnings:
        print(render(plan.warnings, top), file=sys.stderr)
    verdicts = explain.all_verdicts(notes, target.dialect)
    if options.json:
        print(
            json.dumps(
                [
                    *explain.records(plan, verdicts, top),
                    *explain.precompiled_records(precompiled, top),
                ],
                indent=2,
            )
        )
    else:
        print(explain.text("automoc: these files as one target", plan, verdicts, precompiled, top))
    return 0


def _target(paths: list[str], includes: list[str], settings: api.Settings, top: str) -> api.Target:
    build = os.path.join(top, "build")
    folder = api.target_folder("app", build, settings[api.BUILD_DIR], top)
    units, listed, named = [], [], []
    for path in paths:
        if not os.path.isfile(path):
            raise error("there is no such file\nName the files of a target's source list.", path)
        if path.endswith(api.SOURCE_SUFFIXES):
            units.append(api.Unit(path, 0, folder))
        else:
            listed.append(path)
            if (generator := api.generator_for(path)) and generator.named_when_listed:
                output = api.OutputNames().name(generator, path, [(build, top)], build)
                named.append(api.NamedOutput(generator.name, path, output))
    config = api.Config(_flags(includes, settings, top), settings, folder)
    target = api.Target(
        "app",
        "app",
        "program",
        folder,
        settings,
        (config,),
        tuple(units),
        tuple(listed),
        tuple(named),
    )
    return target._replace(script_folder=top, environs=(os.environ,))


def _flags(includes: list[str], settings: api.Settings, top: str) -> api.Flags:
    words, header = ["c++", *(f"-I{each}" for each in includes)], settings[api.PCH]
    if isinstance(header, str):
        words += api.forced_include(words[:1], header)
    needs_qt = header is True or settings[URI]
    if needs_qt and qt_on_path(api.parse_flags(words, top, os.environ)) is None:
        headers = api.qt.find_qt(None, "", os.environ).headers
        modules = sorted(
            name
            for name in api.list_folder(headers)
            if name.startswith("Qt") and name.endswith("/")
        )
        words += (f"-I{os.path.join(headers, name)}" for name in ("", *modules))
    return api.parse_flags(words, top, os.environ)
