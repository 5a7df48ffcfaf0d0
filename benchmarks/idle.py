"""Builds with nothing to do, against the same host and sources with no moc at all."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from .contenders import HOSTS
from .measure import Cost, Figure, host_command, ratios, rounds, run
from .stand_ins import class_files, write_project

IDLE = "Idle, 1,000 classes"
_CLASSES_PER_TARGET = 100


def idle(folder: Path, count: int) -> Iterator[Figure]:
    for host in HOSTS:
        places = _projects(
            folder, host, 10, {"bare": None, host: "False", f"{host}, AUTOPCH": "True"}
        )
        first = rounds(
            {name: partial(_first_idle, host, place) for name, place in places.items()}, count
        )
        later = rounds(
            {name: partial(run, host_command(host), place) for name, place in places.items()},
            5 * count,
        )
        yield Figure(IDLE, f"bare {host}", "s", [cost.seconds for cost in later["bare"]])
        for name in list(places)[1:]:
            yield Figure(IDLE, name, "× the bare host", ratios(later[name], later["bare"]))
            yield Figure(
                IDLE, name, "× the bare host's memory", ratios(later[name], later["bare"], 1)
            )
            yield Figure(
                f"{IDLE}, first time", name, "× the bare host", ratios(first[name], first["bare"])
            )


def scale(folder: Path, count: int) -> Iterator[Figure]:
    for host in HOSTS:
        places = _projects(folder, host, 100, {"bare": None, host: "False"})
        builds = {name: partial(run, host_command(host), place) for name, place in places.items()}
        rounds(builds, 1)
        costs = rounds(builds, count)
        yield Figure(
            "Idle, 10,000 classes", host, "× the bare host", ratios(costs[host], costs["bare"])
        )


def _projects(
    folder: Path, host: str, targets: int, settings: dict[str, str | None]
) -> dict[str, Path]:
    libraries = [
        {
            name: text
            for n in range(_CLASSES_PER_TARGET)
            for name, text in class_files(f"Class{target}x{n}").items()
        }
        for target in range(targets)
    ]
    places = {name: folder / f"{host}-{setting}" for name, setting in settings.items()}
    for name, place in places.items():
        write_project(place, host, libraries, settings[name])
    return places


def _first_idle(host: str, place: Path) -> Cost:
    shutil.rmtree(place / "build", ignore_errors=True)
    (place / ".sconsign.dblite").unlink(missing_ok=True)
    run([*host_command(host), *["configure", "build"] * (host == "Waf")], place)
    return run(host_command(host), place)
