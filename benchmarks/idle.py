"""Builds with nothing to do, against the same host and sources with no moc at all."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from .contenders import HOSTS
from .measure import Figure, host_command, memory_ratios, ratios, rounds, run
from .stand_ins import Settings, class_files, write_project

IDLE = "Idle, 1,000 classes"
_DEFAULT: Mapping[str, Settings] = {"": {}}
_WITH_BOTH = {**_DEFAULT, ", AUTOPCH and AUTOUNITY": {"AUTOPCH": True, "AUTOUNITY": True}}


def idle(folder: Path, count: int) -> Iterator[Figure]:
    return _compare(IDLE, folder, _libraries(10, classes=100), _WITH_BOTH, 5 * count)


def scale(folder: Path, count: int) -> Iterator[Figure]:
    return _compare("Idle, 10,000 classes", folder, _libraries(100, classes=100), _DEFAULT, count)


def chain(folder: Path, count: int) -> Iterator[Figure]:
    for length in (30, 300):
        work = f"Idle, a chain of {length} libraries"
        libraries = _libraries(length, classes=1)
        yield from _compare(work, folder / str(length), libraries, _DEFAULT, 3 * count, True)


def _libraries(count: int, classes: int) -> list[dict[str, str]]:
    libraries: list[dict[str, str]] = [{} for _ in range(count)]
    for library, files in enumerate(libraries):
        for number in range(classes):
            files.update(class_files(f"Class{library}x{number}"))
    return libraries


def _compare(
    work: str,
    folder: Path,
    libraries: Sequence[Mapping[str, str]],
    variants: Mapping[str, Settings],
    count: int,
    is_chain: bool = False,
) -> Iterator[Figure]:
    """`variants` gives the settings for each ending of a contender's name."""
    for host in HOSTS:
        bare = f"bare {host}"
        named = {host + ending: settings for ending, settings in variants.items()}
        builds = {}
        for number, (name, settings) in enumerate([(bare, None), *named.items()]):
            place = folder / f"{host}{number}"
            write_project(place, host, libraries, settings, is_chain)
            builds[name] = partial(run, host_command(host), place)
        rounds(builds, 2)  # a clean build, and the first after it, which reads files again
        costs = rounds(builds, count)
        yield Figure(work, bare, "s", [cost.seconds for cost in costs[bare]])
        for name in named:
            yield Figure(work, name, "× the bare host", ratios(costs[name], costs[bare]))
            yield Figure(work, name, "× its memory", memory_ratios(costs[name], costs[bare]))
