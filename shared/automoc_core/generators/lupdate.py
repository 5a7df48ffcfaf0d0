"""lupdate: the goal that brings the listed .ts files up to date with the texts in their targets' files."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..base.names import FOLDER_SUFFIX, LISTED_HEADER_SUFFIXES, SOURCE_SUFFIXES, suffix_of
from ..model.plan import Job, Notes
from ..model.settings import executable_setting, options_setting
from ..model.target import Target
from ..qt.executables import Program
from .interface import Generator
from .lrelease import PACKAGES, Lrelease

if TYPE_CHECKING:
    from .job_run import JobRun

_WITH_TEXTS = {
    *map(str.lower, (*SOURCE_SUFFIXES, *LISTED_HEADER_SUFFIXES)),
    ".ui",
    ".qml",
    ".js",
    ".mjs",
} - {".in"}


class Lupdate(Generator):
    """updates the listed .ts files from the sources, forms and QML"""

    name = goal = "lupdate"
    options = options_setting("AUTOLUPDATE_OPTIONS")
    program = Program(
        "lupdate", executable_setting("AUTOLUPDATE_EXECUTABLE"), PACKAGES, "-version", True
    )

    def goal_jobs(self, targets: Sequence[tuple[Target, Notes]]) -> list[tuple[Target, Job]]:
        """A file that several targets list gets the texts of all. One whose target has no source gets every text."""
        listers: dict[str, list[tuple[Target, Notes]]] = {}
        for target, notes in targets:
            for each in (each for each in target.named if each.generator == Lrelease.name):
                path = target.in_source_tree(each.input)
                listers.setdefault(path if os.path.exists(path) else each.input, []).append(
                    (target, notes)
                )
        jobs = []
        for path, own in listers.items():
            files = _with_texts(own) or _with_texts(targets)
            jobs += [(own[0][0], Job(self.name, (path,), (), files))] if files else []
        return jobs

    def make(self, job: Job, run: JobRun) -> None:
        from ..base.process import encode_argument  # noqa: PLC0415

        # It follows includes to learn which class each tr() belongs to. Qt's own headers would only slow it down.
        folders = (
            each
            for each in run.config.flags.includes
            if not (run.qt and each.startswith(run.qt.headers))
        )
        lines = [*(f"-I{folder}" for folder in folders), *job.depends]
        listing = run.write_scratch(
            ".lst", b"".join(encode_argument(line) + b"\n" for line in lines)
        )
        run.call([*run.options, "@" + run.spell(listing), "-ts", run.spell(job.inputs[0])])


def _with_texts(targets: Sequence[tuple[Target, Notes]]) -> tuple[str, ...]:
    files = {path for _, notes in targets for path in notes.files if suffix_of(path) in _WITH_TEXTS}
    return tuple(
        sorted(
            path for path in files if FOLDER_SUFFIX + os.sep not in path and os.path.exists(path)
        )
    )
