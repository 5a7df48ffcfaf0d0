"""Inputs that tempt a build tool to grow faster than they do, each at a usual size and at ten times that."""

from __future__ import annotations

import random
from collections.abc import Iterator
from pathlib import Path

from .contenders import CMAKE, HOSTS, Contender, Toolchain
from .measure import Cost, Figure, host_command, ratios, rounds, run, write
from .stand_ins import class_files, write_project


def _shared_header(size: int) -> tuple[str, dict[str, str]]:
    lines = (
        f"struct Record{n} {{ int first, second; int sum() const {{ return first + second; }} }};\n"
        for n in range(1650 * size)
    )
    files = {"big.h": "#pragma once\n" + "".join(lines)}
    for number in range(30 * size):
        files.update(class_files(f"Class{number}", '#include "big.h"'))
    return f"{30 * size} sources that share a header of {len(files['big.h']) / 1e6:.2f} MB", files


def _chained_headers(size: int) -> tuple[str, dict[str, str]]:
    files: dict[str, str] = {}
    for number in range(13 * size):
        files.update(
            class_files(
                f"Class{number}", "".join(f'#include "Class{n}.h"\n' for n in range(number))
            )
        )
    return f"{13 * size} headers that each include all earlier ones", files


def _literals(size: int) -> tuple[str, dict[str, str]]:
    text = (
        "// Q_OBJECT\nconst char table[] = {\n"
        + "'a', '\\n', '\\020', 'b',\n" * 40_000 * size
        + "};\n"
    )
    return f"A source with {len(text) / 1e6:.0f} MB of literals", {"table.cpp": text}


def shapes(folder: Path, count: int) -> Iterator[Figure]:
    for shape in (_shared_header, _chained_headers, _literals):
        for size in (1, 10):
            work, files = shape(size)
            for host in HOSTS:
                first: dict[str | None, list[Cost]] = {None: [], "False": []}
                second: dict[str | None, list[Cost]] = {None: [], "False": []}
                for number, setting in (
                    (number, setting) for number in range(count) for setting in first
                ):
                    place = folder / f"{shape.__name__}{size}-{host}-{setting}-{number}"
                    write_project(place, host, [files], setting)
                    first[setting].append(run(host_command(host), place))
                    write(place, {"lib0/.Class0.h.swp": ""})
                    second[setting].append(run(host_command(host), place))
                added = [
                    ours.seconds - bare.seconds for ours, bare in zip(first["False"], first[None])
                ]
                yield Figure(work, host, "s more than the bare host", added)
                yield Figure(work, host, "× the bare host", ratios(first["False"], first[None]))
                yield Figure(
                    work, host, "× the bare host's memory", ratios(first["False"], first[None], 1)
                )
                yield Figure(
                    work, host, "× the bare host, next build", ratios(second["False"], second[None])
                )


def resource(folder: Path, count: int) -> Iterator[Figure]:
    """CMake gets only the small one: its compiler would need several GB for the other."""
    for megabytes, names in ((3, (CMAKE, *HOSTS)), (30, HOSTS)):
        sources = folder / f"sources{megabytes}"
        qrc = "<RCC><qresource><file>blob.bin</file></qresource></RCC>"
        write(sources, {"main.cpp": "int main() {}\n", "all.qrc": qrc})
        (sources / "blob.bin").write_bytes(random.Random(1).randbytes(megabytes << 20))
        contenders = [
            Contender(it, {"blob": sources}, folder / f"{it}{megabytes}", Toolchain())
            for it in names
        ]
        for name, costs in rounds(
            {each.name: each.build_clean for each in contenders}, count
        ).items():
            yield Figure(
                f"A resource of {megabytes} MB", name, "s", [cost.seconds for cost in costs]
            )
            yield Figure(
                f"A resource of {megabytes} MB", name, "MB", [cost.megabytes for cost in costs]
            )
