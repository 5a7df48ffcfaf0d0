"""The file `<outfile>.state`, which tells the next run which outputs are up to date."""

from __future__ import annotations

import json
from pathlib import Path
from typing import NamedTuple

from ..base import outputs


class Record(NamedTuple):
    """One output, as it was made. In the file, this is a list."""

    signature: str = ""  # of all that went into it
    content: str = ""  # a digest


def read_state(outfile: str) -> dict[str, Record]:
    """By the outputs' names. If the file is missing or damaged, every output is made again."""
    try:
        state = json.loads(Path(outfile + ".state").read_bytes())
        return {name: Record(*fields) for name, fields in state.items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def write_state(outfile: str, state: dict[str, Record]) -> None:
    outputs.write(outfile + ".state", json.dumps(state, indent=0, sort_keys=True).encode())
