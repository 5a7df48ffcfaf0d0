"""Builds with a real compiler: from clean, and after an edit."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from .contenders import FLOOR, HOSTS, Contender
from .measure import Cost, Figure, qt_query, ratios, rounds, write

_EXAMPLES = ("mainwindows/mainwindow", "dialogs/tabdialog", "widgets/tetrix", "graphicsview/diagramscene")


def class_files(name: str) -> dict[str, str]:
    header = (
        f"#ifndef {name.upper()}_H\n#define {name.upper()}_H\n#include <QObject>\n\nclass {name} : public QObject\n{{\n"
        f"    Q_OBJECT\npublic:\n    {name}();\npublic slots:\n    void set(int value);\nsignals:\n"
        "    void changed(int value);\n};\n#endif\n"
    )
    source = f'#include "{name}.h"\n\n{name}::{name}() {{}}\nvoid {name}::set(int value) {{ emit changed(value); }}\n'
    return {f"{name}.h": header, f"{name}.cpp": source}


def clean(folder: Path, count: int) -> Iterator[Figure]:
    examples = Path(qt_query("QT_INSTALL_EXAMPLES"), "widgets")
    names = (FLOOR, "CMake", "qmake", *HOSTS)
    totals = {name: [Cost(0, 0)] * count for name in names}
    for example in _EXAMPLES:
        builds = {
            name: Contender(name, examples / example, folder / name / example, "Widgets").build_clean for name in names
        }
        for name, costs in rounds(builds, count).items():
            totals[name] = [Cost(total.seconds + cost.seconds, 0) for total, cost in zip(totals[name], costs)]
    work = "Clean build"
    yield Figure(work, FLOOR, "s", [cost.seconds for cost in totals[FLOOR]])
    for name in names[1:]:
        yield Figure(work, name, "× the floor", ratios(totals[name], totals[FLOOR]), 1.2 if name in HOSTS else None)
    for peer, target in (("CMake", 0.9), ("qmake", 0.8)):
        yield from (Figure(work, host, f"× {peer}", ratios(totals[host], totals[peer]), target) for host in HOSTS)


def edit(folder: Path, count: int) -> Iterator[Figure]:
    for number in range(100):
        write(folder / "sources", class_files(f"Class{number}"))
    write(folder / "sources", {"main.cpp": "int main() {}\n"})
    contenders = [Contender(name, folder / "sources", folder / name, "Core") for name in ("CMake", "qmake", *HOSTS)]

    def add_signal(contender: Contender) -> Cost:
        path = contender.folder / "Class50.h"
        text = path.read_text(encoding="utf-8")
        path.write_text(text.replace("signals:", f"signals:\n    void added{len(text)}();"), encoding="utf-8")
        return contender.build()

    for contender in contenders:
        contender.build()
    costs = rounds({each.name: partial(add_signal, each) for each in contenders}, 3 * count)
    work = "Edit one header of 100"
    yield Figure(work, "CMake", "s", [cost.seconds for cost in costs["CMake"]])
    for name in ("qmake", *HOSTS):
        yield Figure(work, name, "× CMake", ratios(costs[name], costs["CMake"]), 0.6 if name in HOSTS else None)
