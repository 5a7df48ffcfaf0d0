"""Builds with nothing to do, against the same host and sources with no moc at all."""

from __future__ import annotations

import statistics
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from .builds import class_files
from .contenders import HOSTS
from .measure import Cost, Figure, host_command, qt_flags, ratios, rounds, run, write

_CLASSES_PER_TARGET = 100


def idle(folder: Path, count: int) -> Iterator[Figure]:
    for host in HOSTS:
        bare, ours = _idle_costs(folder, host, 10, 5 * count)
        work = "Idle, 1,000 classes"
        yield Figure(work, f"bare {host}", "s", [cost.seconds for cost in bare])
        yield Figure(work, host, "× the bare host", ratios(ours, bare), 1.4)
        yield Figure(work, host, "× the bare host's memory", ratios(ours, bare, 1), 1.4)


def scale(folder: Path, count: int) -> Iterator[Figure]:
    for host in HOSTS:
        bare, ours = _idle_costs(folder, host, 10, 5 * count)
        small = statistics.median(_overheads(bare, ours))
        bare, ours = _idle_costs(folder, host, 100, 2 * count - 1)
        work = "Idle, 10,000 classes"
        yield Figure(work, host, "× the bare host", ratios(ours, bare))
        yield Figure(work, host, "× our overhead at 1,000", [each / small for each in _overheads(bare, ours)], 12)


def _overheads(bare: list[Cost], ours: list[Cost]) -> list[float]:
    return [second.seconds - first.seconds for first, second in zip(bare, ours)]


def _idle_costs(folder: Path, host: str, targets: int, count: int) -> tuple[list[Cost], list[Cost]]:
    stand_in = folder / "g++"
    if not stand_in.exists():
        folder.mkdir(parents=True, exist_ok=True)
        run(["g++", "-O1", "-static", "-o", str(stand_in), str(Path(__file__).with_name("stand_in.cpp"))], folder)
    builds = {}
    for name in ("bare", "ours"):
        place = folder / f"{host}-{targets}-{name}"
        _write_project(place, host, targets, name == "ours", str(stand_in))
        builds[name] = partial(run, host_command(host), place)
        for _ in range(2):  # the second run sees the folders that the first made
            builds[name]()
    costs = rounds(builds, count)
    return costs["bare"], costs["ours"]


def _write_project(folder: Path, host: str, targets: int, automoc: bool, stand_in: str) -> None:
    """The bare host is as fast as it can be: it loads no needless tool, and does not scan Qt's headers."""
    flags = ["-std=gnu++17", "-fPIC", *qt_flags("Core")]
    for target in range(targets):
        for number in range(_CLASSES_PER_TARGET):
            write(folder / f"lib{target}", class_files(f"Class{target}x{number}"))
    write(folder, {"main.cpp": "int main() {}\n"})
    libraries = f"names = ['lib%d' % number for number in range({targets})]\n"
    sources = f"['%s/Class%sx%d.cpp' % (name, name[3:], number) for number in range({_CLASSES_PER_TARGET})]"
    if host == "SCons":
        setup = "env.Tool('automoc')\nenv.EnableQtModules(['Core'])" if automoc else f"env.Append(CXXFLAGS={flags})"
        top = (
            f"env = Environment(tools=['g++', 'gnulink', 'ar'], CXX={stand_in!r}, AR={stand_in!r}, RANLIBCOM='', "
            f"AUTOMOC_EXECUTABLE={stand_in!r}, QT_VERSION=5)\n"
            f"{setup}\nSConscript('SConscript', exports='env', variant_dir='build', duplicate=False)\n"
        )
        body = (
            f"Import('env')\n{libraries}for name in names:\n    env.StaticLibrary(name, {sources})\n"
            "env.Program('app', ['main.cpp'], LIBS=names, LIBPATH=['.'])\n"
        )
        write(folder, {"SConstruct": top, "SConscript": body})
        return
    setup = "conf.load('automoc')\n    conf.check_qt('Core', version=5)" if automoc else f"conf.env.CXXFLAGS = {flags}"
    qt = "features='qt automoc', qt_modules='Core', " if automoc else ""
    text = (
        f"{libraries}def options(opt):\n    opt.load('compiler_cxx{' automoc' * automoc}')\n"
        f"def configure(conf):\n    conf.load('compiler_cxx')\n    {setup}\n"
        f"    conf.env.CXX = conf.env.LINK_CXX = conf.env.AR = conf.env.AUTOMOC_EXECUTABLE = [{stand_in!r}]\n"
        f"def build(bld):\n    for name in names:\n        bld.stlib({qt}target=name, source={sources})\n"
        f"    bld.program({qt}target='app', source='main.cpp', use=names)\n"
    )
    write(folder, {"wscript": text})
    run([*host_command(host), "configure"], folder)
