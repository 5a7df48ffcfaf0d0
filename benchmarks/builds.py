"""Builds of Qt's examples with a real compiler: from clean, and after edits."""

from __future__ import annotations

import re
import statistics
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from .contenders import CMAKE, CMAKE_UNITY, HOSTS, WITH_BOTH, WITH_PCH, Contender, Toolchain
from .measure import Cost, Figure, examples_folder, ratios, rounds

CLEAN = "Clean build"
FIRST_EDIT = "A source's first edit"
LATER_EDIT = "A source's later edits"
_EXAMPLES = (
    "widgets/animation/sub-attaq",
    "widgets/animation/stickman",
    "widgets/itemviews/addressbook",
    "widgets/graphicsview/diagramscene",
    "widgets/tools/undoframework",
    "widgets/tools/settingseditor",
    "network/torrent",
    "network/network-chat",
)
_ONLY_QT5 = ("sub-attaq", "stickman", "torrent")
_EDITED = (
    "addressbook/addresswidget.cpp",
    "diagramscene/diagramitem.cpp",
    "network-chat/connection.cpp",
)


def builds(folder: Path, count: int) -> Iterator[Figure]:
    return _compare(folder, count, Toolchain(), (CMAKE_UNITY, *WITH_BOTH))


def plain(folder: Path, count: int) -> Iterator[Figure]:
    return _compare(folder, count, Toolchain(), (*HOSTS, *WITH_PCH))


def clang(folder: Path, count: int) -> Iterator[Figure]:
    return _compare(folder, count, Toolchain(cxx="clang++"), (CMAKE_UNITY, *WITH_BOTH))


def qt6(folder: Path, count: int) -> Iterator[Figure]:
    return _compare(folder, count, Toolchain(qt=6), (CMAKE_UNITY, *WITH_BOTH))


def _compare(
    folder: Path, count: int, toolchain: Toolchain, names: Sequence[str]
) -> Iterator[Figure]:
    """Each of `names` against CMake as it comes."""
    chosen = [name for name in _EXAMPLES if toolchain.qt == 5 or not name.endswith(_ONLY_QT5)]
    programs = {Path(name).name: examples_folder() / name for name in chosen}
    contenders = {
        name: Contender(name, programs, folder / re.sub(r"\W+", "-", name), toolchain)
        for name in (CMAKE, *names)
    }
    ending = "" if toolchain == Toolchain() else f", {toolchain}"

    clean = rounds({name: one.build_clean for name, one in contenders.items()}, count)
    yield from _against_cmake(CLEAN + ending, clean)
    for name, costs in clean.items():
        yield Figure(CLEAN + ending, name, "MB at the peak", [cost.megabytes for cost in costs])
        busy = [cost.seconds / cost.wall_seconds for cost in costs]
        yield Figure(CLEAN + ending, name, "cores busy", busy)
        if name in WITH_BOTH:
            share = contenders[name].batched_share()
            yield Figure(CLEAN + ending, name, "of the sources batched", [share])

    edits = {name: partial(_edit, one) for name, one in contenders.items()}
    yield from _against_cmake(FIRST_EDIT + ending, rounds(edits, 1))
    yield from _against_cmake(LATER_EDIT + ending, rounds(edits, max(count, 3)))


def _against_cmake(work: str, costs: dict[str, list[Cost]]) -> Iterator[Figure]:
    yield Figure(work, CMAKE, "s", [cost.seconds for cost in costs[CMAKE]])
    for name, own_costs in costs.items():
        if name != CMAKE:
            yield Figure(work, name, "× CMake", ratios(own_costs, costs[CMAKE]))


def _edit(contender: Contender) -> Cost:
    """The mean of one build for each of the edited sources."""
    seconds = []
    for number, name in enumerate(_EDITED):
        path = contender.folder / name
        text = path.read_bytes()
        path.write_bytes(text + b"int added%d_%d() { return 1; }\n" % (number, len(text)))
        seconds.append(contender.build().seconds)
    return Cost(statistics.mean(seconds), megabytes=0)
