"""Builds of Qt's examples with a real compiler: from clean, and after an edit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from .contenders import CMAKE, HOSTS, TUNED, WITH_PCH, Contender, Toolchain
from .measure import Cost, Figure, examples_folder, ratios, rounds

CLEAN, EDIT = "Clean build", "Edit one source"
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
    return _compare(folder, count, Toolchain(), (CMAKE, TUNED, *HOSTS, *WITH_PCH))


def clang(folder: Path, count: int) -> Iterator[Figure]:
    return _compare(folder, count, Toolchain(cxx="clang++"), (CMAKE, TUNED, *WITH_PCH))


def qt6(folder: Path, count: int) -> Iterator[Figure]:
    return _compare(folder, count, Toolchain(qt=6), (CMAKE, TUNED, *WITH_PCH))


def _compare(
    folder: Path, count: int, toolchain: Toolchain, names: Sequence[str]
) -> Iterator[Figure]:
    paths = [
        examples_folder() / each
        for each in _EXAMPLES
        if toolchain.qt == 5 or not each.endswith(_ONLY_QT5)
    ]
    contenders = [
        Contender(
            name, {path.name: path for path in paths}, folder / name.replace(", ", "-"), toolchain
        )
        for name in names
    ]
    for work, action in ((CLEAN, Contender.build_clean), (EDIT, _edit)):
        costs = rounds({each.name: partial(action, each) for each in contenders}, count)
        title = work if toolchain == Toolchain() else f"{work}, {toolchain}"
        yield Figure(title, CMAKE, "s", [cost.seconds for cost in costs[CMAKE]])
        yield from (
            Figure(title, name, "× CMake", ratios(costs[name], costs[CMAKE])) for name in names[1:]
        )


def _edit(contender: Contender) -> Cost:
    """The mean of one build for each of the edited sources."""
    seconds = 0.0
    for path in (contender.folder / name for name in _EDITED):
        text = path.read_bytes()
        path.write_bytes(text + b"int added%d() { return 1; }\n" % len(text))
        seconds += contender.build().seconds
    return Cost(seconds / len(_EDITED), 0)
