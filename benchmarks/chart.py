"""One panel for each comparison that has a common base."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .builds import CLEAN, LATER_EDIT
from .contenders import HOSTS
from .idle import IDLE
from .measure import Figure

_PANELS = ((CLEAN, "× CMake"), (LATER_EDIT, "× CMake"), (IDLE, "× the bare host"))


def draw(figures: Sequence[Figure], path: Path) -> None:
    panels = [[row for row in figures if (row.work, row.unit) == key] for key in _PANELS]
    panels = [rows for rows in panels if rows]
    if not panels:
        return
    from matplotlib import pyplot

    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "automoc", "font.size": 9})
    size = (4 * len(panels), 2.6)
    picture, axes = pyplot.subplots(
        1, len(panels), figsize=size, squeeze=False, layout="constrained"
    )
    for axis, rows in zip(axes[0], panels):
        _draw_panel(axis, rows)
    # Without a date, the same figures give the same file.
    metadata = {"Date": None, "Creator": None} if path.suffix == ".svg" else None
    picture.savefig(path, metadata=metadata)
    print(f"Drew {path}")


def _draw_panel(axis: Any, rows: Sequence[Figure]) -> None:
    names = [row.who.replace("AUTOPCH and AUTOUNITY", "both settings") for row in rows]
    below = [row.median - min(row.values) for row in rows]
    above = [max(row.values) - row.median for row in rows]
    colors = ["#2b7bba" if row.who.startswith(HOSTS) else "#b0b0b0" for row in rows]
    medians = [row.median for row in rows]
    bars = axis.barh(names, medians, xerr=[below, above], color=colors, height=0.6)
    axis.bar_label(bars, fmt="%.2f", padding=3)
    axis.axvline(1, color="#606060", linestyle="--", linewidth=1)
    axis.set(title=rows[0].work, xlabel=f"CPU time, {rows[0].unit}")
    axis.invert_yaxis()
    axis.spines[["top", "right"]].set_visible(False)
