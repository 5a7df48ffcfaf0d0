"""Inputs whose cost could grow faster than they do, each at a usual size and at ten times that."""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from .contenders import CMAKE, HOSTS, Contender, Toolchain
from .measure import Cost, Figure, host_command, memory_ratios, ratios, rounds, run, write
from .stand_ins import Settings, class_files, write_project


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
        includes = "".join(f'#include "Class{earlier}.h"\n' for earlier in range(number))
        files.update(class_files(f"Class{number}", includes))
    return f"{13 * size} headers that each include all earlier ones", files


def _literals(size: int) -> tuple[str, dict[str, str]]:
    text = (
        "// Q_OBJECT\nconst char table[] = {\n"
        + "'a', '\\n', '\\020', 'b',\n" * 40_000 * size
        + "};\n"
    )
    return f"A source with {len(text) / 1e6:.0f} MB of literals", {"table.cpp": text}


def shapes(folder: Path, count: int) -> Iterator[Figure]:
    for shape, size, host in product((_shared_header, _chained_headers, _literals), (1, 10), HOSTS):
        work, files = shape(size)
        place = folder / f"{shape.__name__}{size}-{host}"
        bare_first, bare_next = _two_builds(place / "bare", host, files, None, count)
        first, next_ = _two_builds(place / "ours", host, files, {}, count)
        added = [ours.seconds - bare.seconds for ours, bare in zip(first, bare_first)]
        yield Figure(work, host, "s more than the bare host", added)
        yield Figure(work, host, "× its memory", memory_ratios(first, bare_first))
        yield Figure(work, host, "× the bare host, next build", ratios(next_, bare_next))


def _two_builds(
    folder: Path, host: str, files: dict[str, str], settings: Settings | None, count: int
) -> tuple[list[Cost], list[Cost]]:
    """First builds, and the next ones after an editor has left a swap file."""
    first = []
    next_ = []
    for number in range(count):
        place = folder / str(number)
        write_project(place, host, [files], settings)
        first.append(run(host_command(host), place))
        write(place, {"lib0/.Class0.h.swp": ""})
        next_.append(run(host_command(host), place))
    return first, next_


def resource(folder: Path, count: int) -> Iterator[Figure]:
    """CMake gets only the small one: its compiler would need several GB for the other."""
    for megabytes, names in ((3, (CMAKE, *HOSTS)), (30, HOSTS)):
        sources = folder / f"sources{megabytes}"
        qrc = "<RCC><qresource><file>blob.bin</file></qresource></RCC>"
        write(sources, {"main.cpp": "int main() {}\n", "all.qrc": qrc})
        (sources / "blob.bin").write_bytes(random.Random(1).randbytes(megabytes << 20))
        builds = {}
        for name in names:
            place = folder / f"{name}{megabytes}"
            builds[name] = Contender(name, {"blob": sources}, place, Toolchain()).build_clean
        work = f"A resource of {megabytes} MB"
        for name, costs in rounds(builds, count).items():
            yield Figure(work, name, "s", [cost.seconds for cost in costs])
            yield Figure(work, name, "MB", [cost.megabytes for cost in costs])
