"""Runs contenders in turn, so that a change in the machine's load hits them all alike."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float  # user and system time, children included
    megabytes: float  # peak of the largest process


class Figure(NamedTuple):
    work: str
    who: str
    unit: str  # "× CMake", say
    values: Sequence[float]  # one for each round

    @property
    def median(self) -> float:
        return statistics.median(self.values)


def run(command: Sequence[str], cwd: Path) -> Cost:
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(command, cwd=cwd, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
        if status:
            log.seek(0)
            sys.exit(
                f"{' '.join(command)} failed in {cwd}:\n{log.read().decode(errors='replace')[-3000:]}"
            )
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def rounds(contenders: Mapping[str, Callable[[], Cost]], count: int) -> dict[str, list[Cost]]:
    costs: dict[str, list[Cost]] = {name: [] for name in contenders}
    for number in range(count):
        for name in list(contenders)[:: -1 if number % 2 else 1]:
            costs[name].append(contenders[name]())
    return costs


def ratios(costs: Sequence[Cost], base: Sequence[Cost], field: int = 0) -> list[float]:
    return [cost[field] / other[field] for cost, other in zip(costs, base)]


def write(folder: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def host_command(host: str) -> list[str]:
    if host == "SCons":
        return [sys.executable, "-m", "SCons", "-Q", "-j2"]
    return [sys.executable, os.environ["WAF"], "-j2"]


def examples_folder() -> Path:
    done = subprocess.run(
        ["qmake", "-qt5", "-query", "QT_INSTALL_EXAMPLES"], capture_output=True, check=True
    )
    return Path(os.fsdecode(done.stdout.strip()))


def qt_flags(module: str) -> list[str]:
    done = subprocess.run(
        ["pkg-config", "--cflags", f"Qt5{module}"], capture_output=True, text=True, check=True
    )
    return done.stdout.replace("-I", "-isystem").split()
