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

PACKAGE = Path(__file__).resolve().parents[2] / "cmake"
INSTALL_PREFIX = "/automoc-prefix"  # stands for the prefix until the scripts' own takes its place

Json = dict[str, Any]


class Command(NamedTuple):
    """A command that CMake ran, with its variables expanded."""

    name: str
    arguments: list[str]  # with lists split into their items
    raw: list[str]
    place: str  # file:line in the project, of the command or of the call that led to it
    in_project: bool
    file: str  # the name of the file that holds it
    folder: str  # the current source folder


class CodeModel(NamedTuple):
    """From CMake's file API."""

    configuration: str  # the build type
    targets: list[Json]
    directories: list[Json]


class CMake:
    def __init__(
        self, program: str, top: str, build: str, options: Sequence[str], environ: dict[str, str]
    ) -> None:
        self._environ = environ
        if not os.path.isfile(os.path.join(top, "CMakeLists.txt")):
            raise error(
                f"there is no CMakeLists.txt in {top}\nRun this in the project's top folder, or name that one."
            )
        self.program, self.top, self.build, self._options = (
            shutil.which(program) or "",
            top,
            build,
            options,
        )
        if not self.program:
            raise error(
                f"found no {program}, which has to read the project\nInstall CMake, or name it with --cmake."
            )

    def configure(self) -> tuple[CodeModel, list[Command]]:
        query, trace = (
            Path(self.build, ".cmake/api/v1/query/codemodel-v2"),
            os.path.join(self.build, "trace.json"),
        )
        query.parent.mkdir(parents=True)
        query.touch()
        model = self._run(
            *("--trace-expand", "--trace-format=json-v1", f"--trace-redirect={trace}"),
            "-DCMAKE_POLICY_VERSION_MINIMUM=3.5",
            "-DCMAKE_EXPORT_NO_PACKAGE_REGISTRY=ON",
            f"-DCMAKE_INSTALL_PREFIX={INSTALL_PREFIX}",
            f"-DAutomoc4_DIR={PACKAGE}",
            f"-DAUTOMOC4_CONFIG_FILE={PACKAGE / 'Automoc4Config.cmake'}",  # for KDE's own FindAutomoc4.cmake
            f"-DAUTOMOC4_EXECUTABLE={sys.executable}",  # nothing is built, so any program will do
            f"-DCMAKE_PROJECT_INCLUDE_BEFORE={Path(__file__).resolve().with_name('hooks.cmake')}",
            *(["-GNinja"] if not shutil.which("make") and shutil.which("ninja") else []),
            *self._options,
        )
        return model, list(_commands(trace, self.top))

    def configure_as(self, build_type: str) -> CodeModel:
        return self._run(f"-DCMAKE_BUILD_TYPE={build_type}")

    def tests(self, folder: str) -> Json:
        ctest = os.path.join(os.path.dirname(os.path.realpath(self.program)), "ctest")
        result = run(
            [ctest if os.path.exists(ctest) else "ctest", "--show-only=json-v1"], os.environ, folder
        )
        if result.status:
            raise error(
                f"ctest could not list the tests:\n{result.text}",
                os.path.join(self.top, "CMakeLists.txt"),
            )
        listing: Json = json.loads(result.out)
        return listing

    def _run(self, *arguments: str) -> CodeModel:
        result = run([self.program, "-S", self.top, "-B", self.build, *arguments], self._environ)
        if result.status:
            said = result.err.decode("utf-8", "replace").strip()
            raise error(
                # An old project gets pages of warnings before the first error.
                f"CMake could not configure the project:\n{said[max(said.find('CMake Error'), 0) :]}\n"
                "Mend that, or pass the settings that it needs with -D NAME=VALUE.",
                os.path.join(self.top, "CMakeLists.txt"),
            )
        reply = Path(self.build, ".cmake/api/v1/reply")
        (model, *_) = json.loads(next(reply.glob("codemodel-v2-*.json")).read_bytes())[
            "configurations"
        ]

        def read(entries: list[Json]) -> list[Json]:
            return [
                json.loads((reply / each["jsonFile"]).read_bytes())
                for each in entries
                if "jsonFile" in each
            ]

        return CodeModel(model["name"], read(model["targets"]), read(model["directories"]))


def is_true(value: str) -> bool:
    return value.upper() in ("1", "ON", "YES", "TRUE", "Y")


def sections(arguments: Sequence[str], keywords: str) -> dict[str, list[str]]:
    """A command's arguments by the keyword before them. The first ones are under ''."""
    found: dict[str, list[str]] = {"": []}
    current, known = found[""], set(keywords.split())
    for word in arguments:
        if word in known:
            current = found.setdefault(word, [])
        else:
            current.append(word)
    return found


def _commands(trace: str, top: str) -> Iterator[Command]:
    place, folders = "CMakeLists.txt:1", [(0, top)]
    with open(trace, encoding="utf-8", errors="replace") as file:
        for entry in (each for each in map(json.loads, file) if "cmd" in each):
            path, depth = entry["file"], entry.get("global_frame", 0)
            in_project = path.startswith(top + "/") and not path.startswith(str(PACKAGE.parent))
            while depth and depth < folders[-1][0]:  # a subfolder has ended
                folders.pop()
            if in_project and path.endswith("/CMakeLists.txt") and entry["frame"] == 1:
                folders += [(depth, os.path.dirname(path))] * (
                    folders[-1][1] != os.path.dirname(path)
                )
            if in_project:
                place = f"{path[len(top) + 1 :]}:{entry['line']}"
            arguments = [item for argument in entry["args"] for item in argument.split(";") if item]
            name = os.path.basename(path)
            yield Command(
                entry["cmd"].lower(),
                arguments,
                entry["args"],
                place,
                in_project,
                name,
                folders[-1][1],
            )
