"""One real program under each build tool, with the same compiler and flags."""

from __future__ import annotations

import shutil
from pathlib import Path

from .measure import Cost, host_command, qt_flags, run, write

FLAGS = ["-O2", "-std=gnu++17", "-fPIC", "-DQT_NO_DEBUG"]
HOSTS = ("SCons", "Waf")
FLOOR = "the floor"


class Contender:
    """Configuring is done once and not counted. SCons has no such step, so all its work counts."""

    def __init__(self, name: str, sources: Path, folder: Path, module: str) -> None:
        self.name, self.folder = name, folder
        shutil.copytree(sources, folder, ignore=shutil.ignore_patterns("*.pro", sources.name))
        files = {suffix: sorted(path.name for path in folder.glob(f"*.{suffix}")) for suffix in ("cpp", "h", "qrc")}
        listed = files["cpp"] + files["qrc"]
        self._build = ["make", "-j2", "-Cbuild"]
        self._clean = [*self._build, "clean"]
        if name == FLOOR:
            objects = " ".join(each[:-3] + "o" for each in files["cpp"])
            rules = (
                f"VPATH = ..\nCXXFLAGS = {' '.join(FLAGS + qt_flags(module))}\nall: {objects}\nclean:\n\trm -f *.o\n"
            )
            write(folder, {"build/Makefile": rules})
            write(folder, {each[:-3] + "moc": "" for each in files["cpp"]})  # for sources that include theirs
        elif name == "qmake":
            text = (
                f"QT = core {module.lower()}\nCONFIG += warn_off\nQMAKE_CXXFLAGS_RELEASE = {' '.join(FLAGS)}\n"
                f"SOURCES = {' '.join(files['cpp'])}\nHEADERS = {' '.join(files['h'])}\n"
                f"RESOURCES = {' '.join(files['qrc'])}\n"
            )
            write(folder, {"app.pro": text, "build/.keep": ""})
            run(["qmake", "-qt5", "../app.pro"], folder / "build")
        elif name == "CMake":
            text = (
                "cmake_minimum_required(VERSION 3.16)\nproject(app CXX)\nset(CMAKE_AUTOMOC ON)\nset(CMAKE_AUTORCC ON)\n"
                f"find_package(Qt5{module} REQUIRED)\nadd_executable(app {' '.join(listed)})\n"
                f"target_compile_options(app PRIVATE {' '.join(FLAGS)})\ntarget_link_libraries(app Qt5::{module})\n"
            )
            write(folder, {"CMakeLists.txt": text})
            run(["cmake", "-GNinja", "-Bbuild", "-DCMAKE_CXX_COMPILER=g++"], folder)
            self._build, self._clean = (
                ["ninja", "-j2", "-Cbuild"],
                ["rm", "-rf", "build/app_autogen", "build/.ninja_log"],
            )
        elif name == "SCons":
            text = (
                f"env = Environment(tools=['default', 'automoc'], CXXFLAGS={FLAGS}, QT_VERSION=5)\n"
                f"env.EnableQtModules([{module!r}])\nVariantDir('build', '.', duplicate=False)\n"
                f"env.Program('build/app', {['build/' + each for each in listed]})\n"
            )
            write(folder, {"SConstruct": text})
            self._build, self._clean = host_command(name), ["rm", "-rf", "build", ".sconsign.dblite"]
        else:
            text = (
                "def options(opt):\n    opt.load('compiler_cxx automoc')\n"
                f"def configure(conf):\n    conf.load('compiler_cxx automoc')\n"
                f"    conf.check_qt({module!r}, version=5)\n"
                f"def build(bld):\n    bld.program(features='qt automoc', target='app', source={listed}, "
                f"qt_modules={module!r}, cxxflags={FLAGS})\n"
            )
            write(folder, {"wscript": text})
            run([*host_command(name), "configure"], folder)
            self._build, self._clean = host_command(name), [*host_command(name), "clean"]

    def build(self) -> Cost:
        return run(self._build, self.folder)

    def build_clean(self) -> Cost:
        run(self._clean, self.folder)
        return self.build()
