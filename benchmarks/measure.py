"""Runs contenders in turn, so that a change in the machine's load hits them all alike."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float  # user and system time, children included
    megabytes: float  # peak of the largest process
    wall_seconds: float = 0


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
        start = time.monotonic()
        process = subprocess.Popen(command, cwd=cwd, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        wall_seconds = time.monotonic() - start
        process.returncode = status
        if status:
            log.seek(0)
            last_lines = log.read().decode(errors="replace")[-3000:]
            sys.exit(f"{' '.join(command)} failed in {cwd}:\n{last_lines}")
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, wall_seconds)


def rounds(contenders: Mapping[str, Callable[[], Cost]], count: int) -> dict[str, list[Cost]]:
    costs: dict[str, list[Cost]] = {name: [] for name in contenders}
    order = list(contenders)
    for _ in range(count):
        for name in order:
            costs[name].append(contenders[name]())
        order.reverse()
    return costs


def ratios(costs: Sequence[Cost], base: Sequence[Cost]) -> list[float]:
    return [cost.seconds / other.seconds for cost, other in zip(costs, base)]


def memory_ratios(costs: Sequence[Cost], base: Sequence[Cost]) -> list[float]:
    return [cost.megabytes / other.megabytes for cost, other in zip(costs, base)]


def write(folder: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def host_command(host: str) -> list[str]:
    if host == "SCons":
        return [sys.executable, "-m", "SCons", "-Q", "-j2"]
    return [sys.executable, os.environ["WAF"], "-j2"]


def output_of(command: Sequence[str], cwd: Path | None = None) -> str:
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=True).stdout


def examples_folder() -> Path:
    return Path(output_of(["qmake", "-qt5", "-query", "QT_INSTALL_EXAMPLES"]).strip())


def qt_flags(module: str) -> list[str]:
    flags = output_of(["pkg-config", "--cflags", f"Qt5{module}"])
    return flags.replace("-I", "-isystem").split()
