"""Explains an error inside moc's output by the line of the header that it comes from."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches

from ..base.diagnostics import Diagnostic
from ..base.files import read_all
from ..model.plan import Job
from ..scan.lexer import lex
from ..scan.source_text import Text, identifiers
from .class_text import accessors, classes_named

_DEFINED_TWICE = re.compile(
    r"redefinition|already has a body|multiple definition|duplicate symbol|already defined"
)


def compile_hints(jobs: Iterable[Job], compiler_output: str) -> list[Diagnostic]:
    errors = [line for line in compiler_output.replace("\\", "/").splitlines() if "error" in line]
    hints = []
    for job in jobs:
        place = "/".join(job.outputs[0].split(os.sep)[-2:])
        own_errors = [line for line in errors if place in line]
        if job.generator == "moc" and own_errors:
            hints += signals_with_bodies(job.inputs, "\n".join(own_errors))
            hints += _missing_accessors(job.inputs, own_errors)
    return hints


def signals_with_bodies(headers: Iterable[str], messages: str) -> list[Diagnostic]:
    """The signals of these headers that a compiler or a linker has found defined twice."""
    lines = [line for line in messages.splitlines() if _DEFINED_TWICE.search(line)]
    hints = []
    for path, data in read_all(headers if lines else ()).items():
        for qt_class in lex(data).classes:
            name = qt_class.last_name
            for found in classes_named(name, Text(data)):
                for signal in found.signals:
                    # GCC and linkers qualify the name, and Clang puts it in quotes by itself.
                    if re.search(rf"(?:\b{name}::|'){signal.name}\b", "\n".join(lines)):
                        message = (
                            f"the signal {name}::{signal.name} has a body, but moc writes one\n"
                            "Remove yours. If the function has work to do, make it a slot."
                        )
                        hints.append(Diagnostic(path, signal.line, message))
    return hints


def _missing_accessors(headers: Iterable[str], errors: Collection[str]) -> list[Diagnostic]:
    # A compiler's own suggestion may be the name of another, correct accessor.
    complaints = " ".join(line.partition("did you mean")[0] for line in errors)
    named_in_errors = set(re.findall(r"\w+", complaints))
    hints = []
    for path, data in read_all(headers).items():
        text = Text(data)
        members = identifiers(re.sub(rb"Q_PROPERTY\s*\([^)]*", b"", text.code))
        for keyword, name, line in accessors(text):
            if name in named_in_errors and name not in members:
                close = get_close_matches(name, members, 1, 0.7)
                fix = f"Did you mean {close[0]}? If not," if close else "Correct the name, or"
                cause = f"this Q_PROPERTY has {keyword} {name}, but the class has no such member"
                hints.append(Diagnostic(path, line, f"{cause}\n{fix} declare it in the class."))
    return hints
