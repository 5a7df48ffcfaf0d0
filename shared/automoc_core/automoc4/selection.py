"""automoc4's own rules for what is moc'ed. They are narrower than the hosts', and old projects lean on that."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ..base.diagnostics import Diagnostic, error
from ..base.files import DiskFiles, list_folder
from ..base.names import form_base, moc_base, stem
from ..model.settings import Settings
from ..model.target import Target
from ..scan.facts import ALWAYS, Include
from ..scan.file_cache import FileCache
from ..scan.tracked_files import TrackedFiles

SOURCE_SUFFIXES = (".cpp", ".cc", ".cxx", ".C", ".mm")
HEADER_SUFFIXES = (".h", ".hpp", ".hxx", ".H")


class Included(NamedTuple):
    input: str
    includers: list[str]
    line: int


class _WithoutOutputs(DiskFiles):
    """The build folder is on the include path, and moc must not seem to depend on its own output."""

    def listing(self, folder: str) -> Mapping[str, bool]:
        return {
            name: False
            for name in list_folder(folder)
            if not moc_base(name) and not form_base(name)
        }


class Selection:
    def __init__(self, paths: Sequence[str]) -> None:
        self.files = TrackedFiles(
            FileCache(_WithoutOutputs(), ""), Target("", "", "", "", Settings())
        )
        self.included: dict[str, Included] = {}  # by the name in the include
        self.warnings: list[Diagnostic] = []
        self.ignored: list[str] = []
        headers: list[str] = []
        for path in dict.fromkeys(paths):
            if not path.endswith((*SOURCE_SUFFIXES, *HEADER_SUFFIXES)):
                self.ignored.append(path)
            elif path.endswith(HEADER_SUFFIXES):
                headers.append(path)
            elif not os.path.isfile(path) or not os.path.getsize(path):
                self.warnings.append(
                    Diagnostic(path, 1, "this source is empty or missing", "warning")
                )
            else:
                headers += self._source(path)
        taken = {self.files.identity(each.input) for each in self.included.values()}
        self.aggregated = list(
            {
                self.files.identity(p): p for p in headers if self.files.identity(p) not in taken
            }.values()
        )
        # The original saw only Q_OBJECT, so a project may run moc on these headers by a rule of its own.
        self.unasked = {
            path
            for path in self.aggregated
            if path not in paths and "Q_OBJECT" not in self._macros(path)
        }

    def _macros(self, path: str) -> set[str]:
        return {each.macro for each in self.files.facts(path).classes}

    def _source(self, path: str) -> list[str]:
        """Notes the source's moc includes. Only a source with none brings in the headers beside it."""
        includes = [each for each in self.files.facts(path).includes if moc_base(each.name)]
        for include in includes:
            if found := self._input(path, include):
                self._include(path, include, found)
        siblings = (
            ()
            if includes
            else (_header(os.path.dirname(path), stem(path) + end) for end in ("", "_p"))
        )
        return [header for header in siblings if header and self.files.facts(header).classes]

    def _input(self, path: str, include: Include) -> str | None:
        base, near = moc_base(include.name) or "", os.path.dirname(path)
        folders = dict.fromkeys(
            (near, os.path.normpath(os.path.join(near, os.path.dirname(include.name))))
        )
        macros = self._macros(path) if include.name.endswith(".moc") else set()
        if (
            base.startswith("moc_")
            and include.name.endswith(".moc")
            and (header := _first_header(folders, base[4:]))
        ):
            return header  # moc_a.moc stands for a.h
        if "Q_OBJECT" in macros:
            return path
        header = _first_header(folders, base)
        # The original never saw Q_GADGET, so a gadget in the source must not take the name away from the header.
        if macros and not (header and self.files.facts(header).classes):
            return path
        if header is None and include.branch == ALWAYS:
            raise error(
                f'"{include.name}" needs the header {base}.{{h,hpp,hxx,H}}, which was not found\n'
                f"Looked in: {', '.join(folders)}\nCorrect the name, or remove the include.",
                path,
                include.line,
            )
        return header

    def _include(self, path: str, include: Include, found: str) -> None:
        first = self.included.setdefault(
            os.path.normpath(include.name), Included(found, [], include.line)
        )
        if self.files.identity(first.input) != self.files.identity(found):
            raise error(
                f'"{include.name}" here comes from {found}, '
                f"but at {first.includers[0]}:{first.line} from {first.input}\n"
                "One name cannot stand for both. Put a folder into one include, or rename a file.",
                path,
                include.line,
            )
        first.includers.append(path)


def _header(folder: str, base: str) -> str | None:
    return next(
        filter(os.path.isfile, (os.path.join(folder, base + suffix) for suffix in HEADER_SUFFIXES)),
        None,
    )


def _first_header(folders: Iterable[str], base: str) -> str | None:
    return next(filter(None, (_header(folder, base) for folder in folders)), None)
