"""The lexer alone, on real C++."""

from __future__ import annotations

import time
from collections.abc import Iterator
from pathlib import Path

from automoc_core.scan.lexer import lex

from .measure import Figure, examples_folder


def scan(_folder: Path, count: int) -> Iterator[Figure]:
    paths = examples_folder().rglob("*")
    files = [path.read_bytes() for path in paths if path.suffix in (".h", ".cpp")]
    speeds = []
    for _ in range(5 * count):
        start = time.process_time()
        for data in files:
            lex(data)
        speeds.append(sum(map(len, files)) / 1e6 / (time.process_time() - start))
    yield Figure("Scanning Qt's examples", "the lexer", "MB/s", speeds)
