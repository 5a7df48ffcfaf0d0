"""lupdate: the goal that brings the listed .ts files up to date with the texts that they serve."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..base import outputs
from ..base.diagnostics import AutomocError, error
from ..base.files import read_file, read_output
from ..base.names import FOLDER_SUFFIX, LISTED_HEADER_SUFFIXES, SOURCE_SUFFIXES, suffix_of
from ..base.scratch import scratch
from ..jobs.tool_messages import Fix
from ..model.plan import Job
from ..model.settings import executable_setting, options_setting
from ..model.target import Target
from ..qt.executables import Program
from .interface import Generator, PlannedTarget
from .lrelease import PACKAGES, Lrelease

if TYPE_CHECKING:
    from ..jobs.job_run import JobRun

_CXX_SUFFIXES = {*map(str.lower, (*SOURCE_SUFFIXES, *LISTED_HEADER_SUFFIXES))} - {".in"}
_WITH_TEXTS = {*_CXX_SUFFIXES, ".ui", ".qml", ".js", ".mjs"}
_UNTOUCHED = "The .ts file is unchanged."
# lupdate's C++ parser often says these of good code, so they count only if translations vanish.
_CONFUSED = Fix(
    "Unterminated|Unbalanced|Excess closing", f"lupdate may have missed texts. {_UNTOUCHED}", True
)


class _Sources(NamedTuple):
    """One target's files with texts. lupdate follows includes to learn the class of each tr()."""

    files: tuple[str, ...]
    folders: tuple[str, ...]


class _Update(NamedTuple):
    content: bytes
    translations: int  # that are in use
    remarks: list[str]


class Lupdate(Generator):
    """updates the listed .ts files from the sources, forms and QML"""

    name = "lupdate"
    goal = "lupdate"
    options = options_setting("AUTOLUPDATE_OPTIONS")
    program = Program(
        "lupdate",
        executable_setting("AUTOLUPDATE_EXECUTABLE"),
        PACKAGES,
        version_flag="-version",
        any_version=True,
    )
    fixes = (
        Fix(
            r":\d+: error: |lupdate error|Parse error|Cannot open|files have been ignored",
            f"Mend that, or its translations would vanish. {_UNTOUCHED}",
            is_fatal=True,
        ),
    )

    def goal_jobs(self, planned: Sequence[PlannedTarget]) -> list[tuple[Target, Job]]:
        """A job's params are the sources that its .ts file serves, and those that it may serve."""
        listers: dict[str, list[PlannedTarget]] = {}
        for one in planned:
            for path in _translations(one.target):
                listers.setdefault(path, []).append(one)
        # A target with translations of its own gives its texts to no other file.
        free = [one for one in planned if not _translations(one.target)]
        jobs = []
        for path, own in listers.items():
            linked_keys = {key for one in own for key in one.linked}
            served = _sources([*own, *(one for one in free if one.target.key in linked_keys)])
            others = _sources([one for one in free if one.target.key not in linked_keys])
            params = (served, others) if served else (_sources(planned), ())
            if params[0]:
                jobs.append((own[0].target, Job(self.name, (path,), (), params=params)))
        return jobs

    def make(self, job: Job, run: JobRun) -> None:
        path = os.path.realpath(job.inputs[0])
        served, others = job.params
        before = _count_translations(read_file(path), path)
        update = _update(run, path, served)
        if update.translations < before and others:  # such as those of a plugin, which nobody links
            wider = _update(run, path, (*served, *others))
            update = wider if wider.translations > update.translations else update
        if update.translations < before:
            _refuse_if_confused(update, path, run.top)
        run.remarks[:] = update.remarks
        mode = os.stat(path).st_mode
        if outputs.write(path, update.content):
            os.chmod(path, mode)


def _translations(target: Target) -> list[str]:
    """The user's own .ts files that the target lists."""
    paths = []
    for named in target.named:
        if named.generator == Lrelease.name:
            source = target.trees.in_source_tree(named.input)
            paths.append(source if os.path.exists(source) else named.input)
    return paths


def _sources(planned: Sequence[PlannedTarget]) -> tuple[_Sources, ...]:
    found = []
    for target, qts, notes, _ in planned:
        paths = {*notes.files, *(entry.file for entry in notes.embedded)}
        files = [
            path
            for path in sorted(paths)
            if suffix_of(path) in _WITH_TEXTS and FOLDER_SUFFIX + os.sep not in path
        ]
        # Qt's own headers would only slow lupdate down.
        qt_folders = tuple(qt.headers for qt in qts if qt)
        folders = [
            place
            for config in target.configs
            for folder in config.flags.includes
            if not folder.startswith(qt_folders)
            for place in target.trees.places(folder)
        ]
        if files:
            found.append(_Sources(tuple(files), tuple(dict.fromkeys(folders))))
    return tuple(found)


def _update(run: JobRun, path: str, sources: Sequence[_Sources]) -> _Update:
    """Runs lupdate on a copy. That lies beside the file, since it names sources from there."""
    for file in (file for group in sources for file in group.files):
        if not os.access(file, os.R_OK):
            message = "lupdate needs this file, which is missing or cannot be read"
            raise error(f"{message}\nRestore it, or take it off the list. {_UNTOUCHED}", file)
    run.remarks.clear()
    with scratch(path, ".ts") as copy:
        with open(copy, "wb") as file_copy:
            file_copy.write(read_file(path))
        run.call([*run.options, *_source_arguments(run, sources), "-ts", run.spell(copy)])
        content = read_output(copy) or b""
    try:
        translations = _count_translations(content, path)
    except AutomocError:
        message = f"lupdate could not write the result\n{outputs.CHECK_THE_DISK} {_UNTOUCHED}"
        raise error(message, path) from None
    names = os.path.basename(copy), os.path.basename(path)
    return _Update(content, translations, [remark.replace(*names) for remark in run.remarks])


def _source_arguments(run: JobRun, sources: Sequence[_Sources]) -> list[str]:
    import json

    from ..base.process import encode_argument

    if run.tool.version >= (5, 13):  # only a project can give each target its own include folders
        projects = [
            {"projectFile": run.scratch("p.pro"), "includePaths": folders, "sources": files}
            for files, folders in sources
        ]
        return ["-project", run.spell(run.write_scratch("p.json", json.dumps(projects).encode()))]
    lines = [f"-I{folder}" for group in sources for folder in group.folders]
    lines += (file for group in sources for file in group.files)
    listing = b"".join(encode_argument(line) + b"\n" for line in dict.fromkeys(lines))
    return ["@" + run.spell(run.write_scratch("files", listing))]


def _count_translations(content: bytes, path: str) -> int:
    from ..scan.qt_xml import read_elements

    count = 0
    for element in read_elements(content, path, "TS", ("translation", "numerusform")):
        is_form = element.tag == "numerusform"
        state = (element.parent_attributes if is_form else element.attributes).get("type")
        count += bool(element.text) and state not in ("vanished", "obsolete")
    return count


def _refuse_if_confused(update: _Update, path: str, top: str) -> None:
    from ..jobs.tool_messages import ToolMessages

    text = re.sub(r"(?m)^\s+", "", "\n".join(update.remarks))
    if failure := ToolMessages(Lupdate.name, text, top, path, (_CONFUSED,)).fatal_warning():
        raise failure
