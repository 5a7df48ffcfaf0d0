"""Prints a table of ratios of CPU time, and draws the chart."""

from __future__ import annotations

import argparse
import shutil
from pathlib import Path

from .builds import builds, clang, plain, qt6
from .chart import draw
from .idle import chain, idle, scale
from .qml import qml
from .scanning import scan
from .shapes import resource, shapes

_PARTS = {
    part.__name__: part
    for part in (builds, plain, clang, qt6, qml, idle, chain, scale, shapes, resource, scan)
}
_FOLDER = Path(__file__).resolve().parent.parent / "build" / "benchmark"


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"any of {', '.join(_PARTS)} (default: all)"
    )
    parser.add_argument(
        "--rounds",
        type=int,
        default=3,
        help="of each clean build; shorter work gets more (default: 3)",
    )
    parser.add_argument("--chart", type=Path, default=_FOLDER / "chart.svg")
    options = parser.parse_args()
    if options.rounds < 1 or not set(options.parts) <= _PARTS.keys():
        parser.error(f"--rounds must be at least 1, and the parts are {', '.join(_PARTS)}")
    figures = []
    print("| Work | Who | Median | Range |\n|---|---|---|---|")
    for name in options.parts or _PARTS:
        shutil.rmtree(_FOLDER / name, ignore_errors=True)
        (_FOLDER / name).mkdir(parents=True)
        for figure in _PARTS[name](_FOLDER / name, options.rounds):
            figures.append(figure)
            median = f"{figure.median:.2f} {figure.unit}"
            spread = f"{min(figure.values):.2f} to {max(figure.values):.2f}"
            print(f"| {figure.work} | {figure.who} | {median} | {spread} |", flush=True)
    draw(figures, options.chart)


main()
