"""Configures a project with CMake in a scratch folder, and returns what CMake says of it."""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...base.diagnostics import error
from ...base.process import run
from . import properties as cmake_properties

PACKAGE = Path(__file__).resolve().parents[2] / "cmake"
KINDS = {
    "EXECUTABLE": "program",
    "STATIC_LIBRARY": "static",
    "SHARED_LIBRARY": "shared",
    "MODULE_LIBRARY": "module",
    "OBJECT_LIBRARY": "objects",
}

Json = dict[str, Any]


class Command(NamedTuple):
    """A command that CMake ran, with its variables expanded."""

    name: str
    arguments: list[str]
    place: str  # file:line in the project, of the command or of the macro call that led to it
    in_project: bool
    file: str  # the name of the file that holds it
    folder: str  # the source folder of the CMakeLists.txt that was being read


class Answers(NamedTuple):
    targets: list[Json]  # the file API's codemodel objects
    commands: list[Command]
    properties: dict[str, dict[str, list[str]]]  # by target, then by name


def configure(top: str, build: str, cmake: str, options: Sequence[str]) -> Answers:
    if not os.path.isfile(os.path.join(top, "CMakeLists.txt")):
        raise error(f"there is no CMakeLists.txt in {top}\nRun this in the project's top folder, or name that folder.")
    if not shutil.which(cmake):
        raise error(f"found no {cmake}, which has to read the project\nInstall CMake, or name it with --cmake.")
    query = Path(build, ".cmake/api/v1/query/codemodel-v2")
    query.parent.mkdir(parents=True)
    query.touch()
    trace = os.path.join(build, "trace.json")
    command = [
        *(cmake, "-S", top, "-B", build),
        *("--trace-expand", "--trace-format=json-v1", f"--trace-redirect={trace}"),
        "-DCMAKE_POLICY_VERSION_MINIMUM=3.5",
        f"-DAutomoc4_DIR={PACKAGE}",
        f"-DAUTOMOC4_CONFIG_FILE={PACKAGE / 'Automoc4Config.cmake'}",  # for KDE's own FindAutomoc4.cmake
        f"-DAUTOMOC4_EXECUTABLE={sys.executable}",  # nothing is built, so any program will do
        f"-DCMAKE_PROJECT_INCLUDE_BEFORE={Path(__file__).resolve().with_name('properties.cmake')}",
        f"-D_AUTOMOC_PROPERTIES={';'.join(cmake_properties.NAMES)}",
        *(["-GNinja"] if not shutil.which("make") and shutil.which("ninja") else []),
        *options,
    ]
    result = run(command, os.environ)
    if result.status:
        said = result.err.decode("utf-8", "replace").strip()
        raise error(
            # An old project gets pages of warnings before the first error.
            f"CMake could not configure the project:\n{said[max(said.find('CMake Error'), 0) :]}\n"
            "Mend that, or pass the settings that it needs with -D NAME=VALUE.",
            os.path.join(top, "CMakeLists.txt"),
        )
    reply = query.parent.parent / "reply"
    model = json.loads(next(reply.glob("codemodel-v2-*.json")).read_bytes())
    targets = [json.loads((reply / each["jsonFile"]).read_bytes()) for each in model["configurations"][0]["targets"]]
    commands = list(_commands(trace, top))
    properties: dict[str, dict[str, list[str]]] = {}
    for target, name, *values in (each.arguments for each in commands if each.name == "_automoc_property"):
        properties.setdefault(target, {})[name] = values
    return Answers(targets, commands, properties)


def _commands(trace: str, top: str) -> Iterator[Command]:
    place, folder = "CMakeLists.txt:1", top
    with open(trace, encoding="utf-8", errors="replace") as file:
        for entry in map(json.loads, file):
            path = entry.get("file", "")
            in_project = path.startswith(top + "/") and not path.startswith(str(PACKAGE.parent))
            if in_project and path.endswith("/CMakeLists.txt"):
                place, folder = f"{path[len(top) + 1 :]}:{entry['line']}", os.path.dirname(path)
            if "cmd" in entry:
                arguments = [item for argument in entry["args"] for item in argument.split(";") if item]
                yield Command(entry["cmd"].lower(), arguments, place, in_project, os.path.basename(path), folder)
