"""Explains an error inside moc's output by the line of the header that it comes from."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from ..base.diagnostics import Diagnostic
from ..moc.hidden_macros import read_all
from ..model.plan import Job
from ..scan.declarations import decode
from ..scan.source_text import Text
from .class_text import accessors

_COLOUR = re.compile(r"\x1b\[[\d;]*[mK]")


def compile_hints(jobs: Iterable[Job], compiler_output: str) -> Iterator[Diagnostic]:
    errors = [line for line in _COLOUR.sub("", compiler_output).splitlines() if "error" in line]
    for job in (each for each in jobs if each.generator == "moc"):
        place = os.path.join(*job.outputs[0].split(os.sep)[-2:])
        # A compiler's own suggestion may be the name of another, correct accessor.
        words = {
            word
            for it in errors
            if place in it
            for word in re.findall(r"\w+", it.partition("did you mean")[0])
        }
        for path, data in read_all(job.inputs if words else ()):
            text = Text(data)
            named = list(accessors(text))
            members = set(
                map(decode, re.findall(rb"\w+", re.sub(rb"Q_PROPERTY\s*\([^)]*", b"", text.code)))
            )
            for keyword, name, line in named:
                if name in words and name not in members:
                    close = get_close_matches(name, members, 1, 0.7)
                    fix = (
                        f"Did you mean {close[0]}? If not, declare it"
                        if close
                        else "Correct the name, or declare it"
                    )
                    cause = (
                        f"this Q_PROPERTY has {keyword} {name}, but the class has no such member"
                    )
                    yield Diagnostic(path, line, f"{cause}\n{fix} in the class.")
