"""One panel for each comparison that has a common base."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from .builds import CLEAN, EDIT
from .contenders import HOSTS
from .idle import IDLE
from .measure import Figure

_PANELS = ((CLEAN, "× CMake"), (EDIT, "× CMake"), (IDLE, "× the bare host"))


def draw(figures: Sequence[Figure], path: Path) -> None:
    from matplotlib import pyplot

    panels = [
        rows
        for key in _PANELS
        if (rows := [each for each in figures if (each.work, each.unit) == key])
    ]
    if not panels:
        return
    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "automoc", "font.size": 9})
    picture, axes = pyplot.subplots(
        1, len(panels), figsize=(3.4 * len(panels), 2.3), squeeze=False, layout="constrained"
    )
    for axis, rows in zip(axes[0], panels):
        names = [each.who for each in rows]
        spread = [
            [each.median - min(each.values) for each in rows],
            [max(each.values) - each.median for each in rows],
        ]
        colors = ["#2b7bba" if each.who.startswith(HOSTS) else "#b0b0b0" for each in rows]
        axis.barh(names, [each.median for each in rows], xerr=spread, color=colors, height=0.6)
        for position, each in enumerate(rows):
            color = "white" if each.who.startswith(HOSTS) else "black"
            axis.text(0.03, position, f"{each.median:.2f}", va="center", color=color)
        axis.axvline(1, color="#606060", linestyle="--", linewidth=1)
        axis.set(title=rows[0].work, xlabel=f"CPU time, {rows[0].unit}")
        axis.invert_yaxis()
        axis.spines[["top", "right"]].set_visible(False)
    picture.savefig(
        path, metadata={"Date": None, "Creator": None} if path.suffix == ".svg" else None
    )
    print(f"Drew {path}")
