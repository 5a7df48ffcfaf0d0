"""What automoc4 needs to know of C++ files. Only this file uses the package `scan`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import NamedTuple

from ..base.files import DiskFiles, list_folder, read_output
from ..base.names import form_base
from ..model.compiler_flags import Flags
from ..model.settings import Settings
from ..model.target import Target
from ..scan.facts import ALWAYS
from ..scan.file_cache import FileCache
from ..scan.include_graph import IncludeGraph
from ..scan.tracked_files import TrackedFiles

_MADE_BY_UIC = b"** Form generated from reading"


class MocInclude(NamedTuple):
    name: str  # as the source spells it
    base: str  # x, for x.moc or moc_x.cpp
    line: int
    is_conditional: bool


class Scanner:
    """Reads each file once."""

    def __init__(self) -> None:
        no_target = Target("", "", "", "", Settings())
        self._files = TrackedFiles(FileCache(_WithoutOutputs(), ""), no_target)
        self.facts = self._files.facts
        self.identity = self._files.identity  # the same for every path of one file

    def macros(self, path: str) -> set[str]:
        """The Qt macros of a file's classes, such as Q_OBJECT."""
        return {found.macro for found in self.facts(path).classes}

    def moc_includes(self, source: str) -> list[MocInclude]:
        found = []
        for include in self.facts(source).includes:
            if base := _moc_base(include.name):
                found.append(MocInclude(include.name, base, include.line, include.branch != ALWAYS))
        return found

    def files_read(
        self, inputs: list[str], flags: Flags, qt_headers: str, build_dir: str
    ) -> dict[str, list[str]]:
        """For each input, the project's files that moc reads: headers, and a plugin's JSON."""
        graph = IncludeGraph(self._files, flags, qt_headers, build_dir)
        read = {}
        for path in inputs:
            headers = list(graph.reach([path]))
            folders = [os.path.dirname(path), *graph.folders]
            names = [name for header in headers for name in self.facts(header).data_files]
            data = filter(None, (self._files.find(name, folders) for name in names))
            read[path] = [*headers, *data]
        return read


class _WithoutOutputs(DiskFiles):
    """Hides what moc and uic write, which may appear only after we have run.

    The build folder is on the include path, so the next build would run moc again for nothing.
    """

    def listing(self, folder: str) -> Mapping[str, bool]:
        return {name: False for name in list_folder(folder) if not _is_output(folder, name)}


def _is_output(folder: str, name: str) -> bool:
    if form_base(name):  # a project may also have a ui_x.h that is written by hand
        return _MADE_BY_UIC in (read_output(os.path.join(folder, name)) or b"")[:1000]
    return bool(_moc_base(name))


def _moc_base(include: str) -> str:
    """Empty if the name is not that of a moc output."""
    name = include.rpartition("/")[2]
    if name.endswith(".moc"):
        return name.removesuffix(".moc")
    if name.startswith("moc_") and name.endswith(".cpp"):
        return name.removeprefix("moc_").removesuffix(".cpp")
    return ""
