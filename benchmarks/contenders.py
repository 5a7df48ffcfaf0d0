"""One project of real programs under each build tool, with the same compiler and flags."""

from __future__ import annotations

import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from .measure import Cost, host_command, run, write

FLAGS = ["-O2", "-std=gnu++17", "-fPIC", "-DQT_NO_DEBUG"]
HOSTS = ("SCons", "Waf")
CMAKE, TUNED = "CMake", "CMake, tuned"
WITH_PCH = tuple(f"{host}, AUTOPCH" for host in HOSTS)
MODULES = ["Widgets", "Network", "OpenGL"]


class Toolchain(NamedTuple):
    qt: int = 5
    cxx: str = "g++"

    def __str__(self) -> str:
        return f"Qt {self.qt}, {self.cxx}"


class Contender:
    """`programs` gives each program's folder. Configuring is not counted; SCons has none, so all its work counts."""

    def __init__(
        self, name: str, programs: Mapping[str, Path], folder: Path, toolchain: Toolchain
    ) -> None:
        self.name, self.folder, self._toolchain = name, folder, toolchain
        self._files: dict[str, list[str]] = {}
        for program, sources in programs.items():
            # Debian ships each example with its program built.
            shutil.copytree(
                sources, folder / program, ignore=shutil.ignore_patterns("*.pro", sources.name)
            )
            paths = (
                path
                for suffix in ("cpp", "qrc", "ui")
                for path in (folder / program).rglob(f"*.{suffix}")
            )
            self._files[program] = sorted(str(path.relative_to(folder)) for path in paths)
        host = name.partition(",")[0]
        self._build = ["ninja", "-j2", "-Cbuild"] if host == CMAKE else host_command(host)
        self._configure = {CMAKE: self._cmake, "SCons": self._scons, "Waf": self._waf}[host]()
        self._clean()

    def build(self) -> Cost:
        return run(self._build, self.folder)

    def build_clean(self) -> Cost:
        self._clean()
        return self.build()

    def _clean(self) -> None:
        shutil.rmtree(self.folder / "build", ignore_errors=True)
        (self.folder / ".sconsign.dblite").unlink(missing_ok=True)
        if self._configure:
            run(self._configure, self.folder)

    def _cmake(self) -> list[str]:
        qt, cxx = self._toolchain
        lines = [
            "cmake_minimum_required(VERSION 3.16)\nproject(programs CXX)",
            *(f"set(CMAKE_AUTO{tool} ON)" for tool in ("MOC", "UIC", "RCC")),
            f"find_package(Qt{qt} REQUIRED {' '.join(MODULES)})",
            f"add_compile_options({' '.join(FLAGS)})",
            f"link_libraries({' '.join(f'Qt{qt}::{module}' for module in MODULES)})",
        ]
        for program, files in self._files.items():
            lines.append(f"add_executable({program}_app {' '.join(files)})")
            lines.append(f"target_include_directories({program}_app PRIVATE {program})")
            lines.append(
                f"set_property(TARGET {program}_app PROPERTY AUTOUIC_SEARCH_PATHS {program}/forms)"
            )
        if self.name == TUNED:
            first, *others = self._files
            lines.append(f"target_precompile_headers({first}_app PRIVATE <QtWidgets>)")
            lines += (
                f"target_precompile_headers({program}_app REUSE_FROM {first}_app)"
                for program in others
            )
            self._include_moc_output()
        write(self.folder, {"CMakeLists.txt": "\n".join(lines) + "\n"})
        return ["cmake", "-GNinja", "-Bbuild", f"-DCMAKE_CXX_COMPILER={cxx}"]

    def _include_moc_output(self) -> None:
        for header in sorted(self.folder.rglob("*.h")):
            source = header.with_name(re.sub(r"(_p)?\.h$", ".cpp", header.name))
            if source.exists() and b"Q_OBJECT" in header.read_bytes():
                source.write_bytes(
                    source.read_bytes() + f'\n#include "moc_{header.stem}.cpp"\n'.encode()
                )

    def _scons(self) -> list[str]:
        qt, cxx = self._toolchain
        text = (
            f"env = Environment(tools=['g++', 'gnulink', 'automoc'], CXX={cxx!r}, CXXFLAGS={FLAGS}, QT_VERSION={qt},\n"
            f"                  AUTOPCH={self.name in WITH_PCH})\n"
            f"env.EnableQtModules({MODULES})\nVariantDir('build', '.', duplicate=False)\n"
            f"for name, files in {self._files}.items():\n"
            "    env.Program(f'build/{name}_app', ['build/' + each for each in files], CPPPATH=[name])\n"
        )
        write(self.folder, {"SConstruct": text})
        return []

    def _waf(self) -> list[str]:
        qt, cxx = self._toolchain
        text = (
            "def options(opt):\n    opt.load('compiler_cxx automoc')\n"
            f"def configure(conf):\n    conf.env.CXX = [{cxx!r}]\n    conf.load('compiler_cxx automoc')\n"
            f"    conf.check_qt({MODULES}, version={qt})\n"
            f"def build(bld):\n    for name, files in {self._files}.items():\n"
            "        bld.program(features='qt automoc', target=name + '_app', source=files, includes=[name],\n"
            f"                    qt_modules={MODULES}, cxxflags={FLAGS}, autopch={self.name in WITH_PCH})\n"
        )
        write(self.folder, {"wscript": text})
        return [*host_command("Waf"), "configure"]
