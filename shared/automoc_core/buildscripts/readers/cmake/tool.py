"""Runs CMake on a project."""

from __future__ import annotations

import os
import re
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from ....base.diagnostics import error
from ....base.process import run
from ...workspace import Workspace
from ..old_build import OldBuild
from ..places import PREFIX_STAND_IN
from .configured import TRACE, Configured
from .configuring import Configuring
from .installs import read_installs
from .known import report_unknown
from .steps import Steps
from .targets import read_targets
from .tests import read_tests

_AUTOMOC4 = Path(__file__).resolve().parents[3] / "cmake"
_OLDEST = (3, 21)  # the first to tell the install rules


class CMake:
    name = "CMake"

    def __init__(self, program: str, defines: Sequence[str]) -> None:
        self._defines = defines
        found = shutil.which(program)
        if not found:
            raise error(
                f"found no {program}, which has to read the project\n"
                "Install CMake, or name it with --cmake."
            )
        self._program = os.path.abspath(found)
        version = re.search(r"version (\d+)\.(\d+)", self._ask("--version"))
        if not version or (int(version[1]), int(version[2])) < _OLDEST:
            raise error(
                f"{found} is older than CMake 3.21, and cannot tell all that a project does\n"
                "Install a newer one, as with `pip install cmake`, and name it with --cmake."
            )
        if not shutil.which("ninja"):
            raise error(
                "found no ninja, in whose files CMake spells out the project's commands\n"
                "Install it, as with `pip install ninja` or Debian's ninja-build."
            )

    def read(
        self, workspace: Workspace, environ: dict[str, str], mode: str = "", for_real: bool = False
    ) -> OldBuild:
        self._configure(workspace, environ, mode, for_real)
        configured = Configured(workspace)
        variables = configured.properties.get("")
        if variables is None:
            raise error(
                "the project keeps `automoc migrate` from watching it\n"
                "Do not set CMAKE_PROJECT_INCLUDE_BEFORE while migrating.",
                os.path.join(workspace.top, "CMakeLists.txt"),
            )
        old = OldBuild("CMakeLists.txt", "from_cmake", configured.build_type.lower() or "default")
        old.prefix = configured.built(variables["CMAKE_INSTALL_PREFIX"])
        old.search_path = variables["CMAKE_PREFIX_PATH"].split(";")
        old.search_path += environ.get("CMAKE_PREFIX_PATH", "").split(os.pathsep)
        old.search_path = [path for path in old.search_path if os.path.isabs(path)]
        self._report_compiler(variables["CMAKE_CXX_COMPILER"], old)
        old.steps = list(Steps(configured).read())
        read_targets(configured, old)
        Configuring(configured, old).read()
        read_installs(configured, old)
        ctest = os.path.join(os.path.dirname(os.path.realpath(self._program)), "ctest")
        read_tests(configured, old, ctest if os.path.exists(ctest) else "ctest", environ)
        self._forget_unread(workspace, configured, old)
        commands = self._ask("--help-command-list").split()
        report_unknown(configured, old, commands, self._ask("--help-property-list").split())
        return old

    def build_commands(self, targets: Sequence[str], jobs: int) -> list[list[str]]:
        return [["ninja", f"-j{jobs}", *targets]]

    def install_command(self, destdir: str) -> list[str]:
        return ["env", f"DESTDIR={destdir}", self._program, "--install", "."]

    def _ask(self, option: str) -> str:
        return run([self._program, option], os.environ).text

    def _configure(
        self, workspace: Workspace, environ: dict[str, str], mode: str, for_real: bool
    ) -> None:
        query = Path(workspace.build, ".cmake/api/v1/query")
        query.mkdir(parents=True)
        for name in ("codemodel-v2", "cache-v2"):
            (query / name).touch()
        automoc4 = os.path.join(os.path.dirname(sys.executable), "automoc4")
        settings = {
            "CMAKE_POLICY_VERSION_MINIMUM": "3.5",
            "CMAKE_EXPORT_NO_PACKAGE_REGISTRY": "ON",
            "CMAKE_PROJECT_INCLUDE_BEFORE": Path(__file__).resolve().with_name("hooks.cmake"),
            "Automoc4_DIR": _AUTOMOC4,
            "AUTOMOC4_CONFIG_FILE": _AUTOMOC4 / "Automoc4Config.cmake",  # for KDE's Find module
            "AUTOMOC4_EXECUTABLE": shutil.which("automoc4") or automoc4,
        }
        if not for_real and not any(d.startswith("CMAKE_INSTALL_PREFIX") for d in self._defines):
            settings["CMAKE_INSTALL_PREFIX"] = PREFIX_STAND_IN
            settings["CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT"] = "1"
        command = [self._program, "-S", workspace.top, "-B", workspace.build, "-GNinja"]
        command += ["--trace-expand", "--trace-format=json-v1"]
        command.append(f"--trace-redirect={os.path.join(workspace.scratch, TRACE)}")
        command += [f"-D{name}={value}" for name, value in settings.items()]
        command += [f"-D{workspace.redirect(define)}" for define in self._defines]
        if mode:
            command.append(f"-DCMAKE_BUILD_TYPE={mode.title()}")
        result = run(command, environ, workspace.top)
        if result.status:
            said = result.err.decode("utf-8", "replace").strip()
            # An old project gets pages of warnings before the first error.
            said = said[max(said.find("CMake Error"), 0) :]
            raise error(
                f"CMake could not configure the project:\n{said}\n"
                "Mend that, or pass the settings that it needs with -D NAME=VALUE.",
                os.path.join(workspace.top, "CMakeLists.txt"),
            )

    def _forget_unread(self, workspace: Workspace, configured: Configured, old: OldBuild) -> None:
        """Each environment variable that a build file names may cost another run of CMake."""
        read = {command.file for command in configured.commands}
        read.update(written.source for written in old.written)
        workspace.build_files = [
            path for path in workspace.build_files if path in read or path.endswith(".in")
        ]

    def _report_compiler(self, compiler: str, old: OldBuild) -> None:
        usual = [os.path.realpath(shutil.which(name) or name) for name in ("c++", "g++")]
        if compiler and os.path.realpath(compiler) not in usual:
            old.report("compiler", "CMakeLists.txt:1", compiler)
