"""One project of real programs under each build tool, with the same compiler and flags."""

from __future__ import annotations

import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from .measure import Cost, host_command, output_of, run, write

FLAGS = ["-O2", "-std=gnu++17", "-fPIC", "-DQT_NO_DEBUG"]
MODULES = ["Widgets", "Network", "OpenGL"]
HOSTS = ("SCons", "Waf")
CMAKE = "CMake"
CMAKE_UNITY = "CMake, unity"
WITH_PCH = tuple(f"{host}, AUTOPCH" for host in HOSTS)
WITH_BOTH = tuple(f"{host}, AUTOPCH and AUTOUNITY" for host in HOSTS)
_CLASHING = "torrent/peerwireclient.cpp"  # another source defines one of its names too

_CMAKE_START = """cmake_minimum_required(VERSION 3.16)
project(programs CXX)
set(CMAKE_AUTOMOC ON)
set(CMAKE_AUTOUIC ON)
set(CMAKE_AUTORCC ON)
set(CMAKE_UNITY_BUILD {is_unity})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 16)
find_package(Qt{qt} REQUIRED {modules})
add_compile_options({flags})
link_libraries({libraries})
"""
_CMAKE_PROGRAM = """add_executable({name}_app {files})
target_include_directories({name}_app PRIVATE {name})
set_property(TARGET {name}_app PROPERTY AUTOUIC_SEARCH_PATHS {name}/forms)
"""
_SCONSTRUCT = """env = Environment(tools=['g++', 'gnulink', 'automoc'], QT_VERSION={qt})
env.Replace(CXX={cxx!r}, CXXFLAGS={flags}, AUTOPCH={pch}, AUTOUNITY={unity})
env.EnableQtModules({modules})
VariantDir('build', '.', duplicate=False)
for name, files in {files}.items():
    env.Program(f'build/{{name}}_app', ['build/' + file for file in files], CPPPATH=[name])
"""
_WSCRIPT = """def options(opt):
    opt.load('compiler_cxx automoc')
def configure(conf):
    conf.env.CXX = [{cxx!r}]
    conf.load('compiler_cxx automoc')
    conf.check_qt({modules}, version={qt})
def build(bld):
    for name, files in {files}.items():
        bld.program(features='qt automoc', target=name + '_app', source=files, includes=[name],
                    qt_modules={modules}, cxxflags={flags}, autopch={pch}, autounity={unity})
"""


class Toolchain(NamedTuple):
    qt: int = 5
    cxx: str = "g++"

    def __str__(self) -> str:
        return f"Qt {self.qt}, {self.cxx}"


class Contender:
    """`programs` gives each program's folder. Configuring is not counted."""

    def __init__(
        self, name: str, programs: Mapping[str, Path], folder: Path, toolchain: Toolchain
    ) -> None:
        self.name = name
        self.folder = folder
        self._toolchain = toolchain
        self._host = name.partition(",")[0]
        self._programs = programs
        self._files: dict[str, list[str]] = {}

    def build(self) -> Cost:
        command = ["ninja", "-j2", "-Cbuild"] if self._host == CMAKE else host_command(self._host)
        return run(command, self.folder)

    def build_clean(self) -> Cost:
        """Builds a fresh copy of the sources."""
        shutil.rmtree(self.folder, ignore_errors=True)
        self._copy_sources()
        if self._host == CMAKE:
            self._configure_cmake()
        elif self._host == "Waf":
            write(self.folder, {"wscript": self._script(_WSCRIPT)})
            run([*host_command("Waf"), "configure"], self.folder)
        else:
            write(self.folder, {"SConstruct": self._script(_SCONSTRUCT)})
        return self.build()

    def batched_share(self) -> float:
        explanation = output_of([*host_command(self._host), "--automoc-explain"], self.folder)
        batched = explanation.count("in the batch")
        return batched / (batched + explanation.count("compiled alone:"))

    def _copy_sources(self) -> None:
        for program, sources in self._programs.items():
            # Debian ships each example with its program built.
            unwanted = shutil.ignore_patterns("*.pro", sources.name)
            shutil.copytree(sources, self.folder / program, ignore=unwanted)
            self._files[program] = sorted(
                str(path.relative_to(self.folder))
                for path in (self.folder / program).rglob("*")
                if path.suffix in (".cpp", ".qrc", ".ui")
            )

    def _script(self, template: str) -> str:
        return template.format(
            cxx=self._toolchain.cxx,
            qt=self._toolchain.qt,
            flags=FLAGS,
            modules=MODULES,
            files=self._files,
            pch=self.name in (*WITH_PCH, *WITH_BOTH),
            unity=self.name in WITH_BOTH,
        )

    def _configure_cmake(self) -> None:
        qt, cxx = self._toolchain
        text = _CMAKE_START.format(
            is_unity=self.name == CMAKE_UNITY,
            qt=qt,
            modules=" ".join(MODULES),
            flags=" ".join(FLAGS),
            libraries=" ".join(f"Qt{qt}::{module}" for module in MODULES),
        )
        for program, files in self._files.items():
            text += _CMAKE_PROGRAM.format(name=program, files=" ".join(files))
        if self.name == CMAKE_UNITY:
            text += self._tuning()
            self._include_moc_output()
        write(self.folder, {"CMakeLists.txt": text})
        run(["cmake", "-GNinja", "-Bbuild", f"-DCMAKE_CXX_COMPILER={cxx}"], self.folder)

    def _tuning(self) -> str:
        """One precompiled header for all programs, and the clashing source left out."""
        first, *others = self._files
        lines = [f"target_precompile_headers({first}_app PRIVATE <QtWidgets>)"]
        for program in others:
            lines.append(f"target_precompile_headers({program}_app REUSE_FROM {first}_app)")
        lines.append(f"set_property(SOURCE {_CLASHING} PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)")
        return "\n".join(lines) + "\n"

    def _include_moc_output(self) -> None:
        for header in sorted(self.folder.rglob("*.h")):
            source = header.with_name(re.sub(r"(_p)?\.h$", ".cpp", header.name))
            if source.exists() and b"Q_OBJECT" in header.read_bytes():
                with source.open("a") as file:
                    file.write(f'\n#include "moc_{header.stem}.cpp"\n')
