"""What a target's sources reach: headers, classes with a Qt macro, and forms."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..base.diagnostics import Diagnostic, shown
from ..base.names import SOURCE_SUFFIXES, form_base, stem
from ..model.target import Target
from ..qt.headers import Qt
from .facts import ALWAYS, Include
from .include_graph import IncludeGraph
from .qt_xml import form_includes
from .tracked_files import View

_PART_SUFFIXES = (*SOURCE_SUFFIXES, ".moc")
_OLD_OUTPUT = {b"Meta object code from reading": "moc", b"Form generated from reading": "uic"}


class FormUse(NamedTuple):
    includer: str
    include: Include
    form: str


class Reach(NamedTuple):
    files: dict[str, None]
    forms: list[FormUse]
    from_forms: list[str]  # files that only uic's output includes


class Survey:
    def __init__(self, view: View, target: Target, qts: Sequence[Qt | None], cwd: str) -> None:
        self.view, self.target = view, target
        self.diagnostics: dict[Diagnostic, None] = {}
        self.graphs = [
            IncludeGraph(view, config.flags, qt.headers if qt else "", cwd) for config, qt in zip(target.configs, qts)
        ]
        self._moc_skip = (*target.settings.automoc_skip, *target.settings.autogen_skip)
        self._listed_forms: dict[str, list[str]] = {}
        for form in target.forms:
            self._listed_forms.setdefault(stem(form), []).append(form)
        self._forms: dict[tuple[str, Include, int], str | None] = {}
        self._form_includes: dict[str, list[Include]] = {}
        self._sure: dict[int, dict[str, None]] = {}
        self._theirs: set[str] = set()
        self.reaches: list[Reach] = []
        self.parts: list[list[str]] = []  # per unit: its source, and the sources that it includes
        self.reachers: dict[str, dict[int, str]] = {}  # per header with a Qt macro: its path in each unit
        for index in range(len(target.units)):
            self._survey_unit(index)
        for path in (*target.headers, *target.forms, *target.resources):
            if not view.locate(path):
                self.report(
                    "",
                    0,
                    f"the source list names {self.show(path)}, which does not exist and is not built\n"
                    f"Correct the name, or remove it.",
                )

    def report(self, path: str, line: int, message: str, severity: str = "error") -> None:
        self.diagnostics[Diagnostic(path, line, message, severity)] = None

    def show(self, path: str) -> str:
        return shown(path, self.view.top)

    def skipped(self, path: str) -> bool:
        return self.view.matches(path, self._moc_skip)

    def mocs(self, index: int) -> bool:
        """Whether moc looks at this unit at all."""
        unit = self.target.units[index]
        return self.target.configs[unit.config].settings.automoc and not self.skipped(unit.source)

    def graph(self, index: int) -> IncludeGraph:
        return self.graphs[self.target.units[index].config]

    def surely_reaches(self, index: int, path: str) -> bool:
        """Whether the unit includes `path` whichever way its #ifs go."""
        source = self.target.units[index].source
        if path != source and index not in self._sure:
            self._sure[index] = self.graph(index).reach([source, *self.graph(index).forced], surely=True)
        return path == source or path in self._sure[index]

    def is_theirs(self, graph: IncludeGraph, includer: str, include: Include) -> bool:
        """Whether an include that looks like ours is the user's own file, or the output of their own rule."""
        found = graph.resolve(includer, include)
        if found and found not in self._theirs and not self.view.generated(found):
            self._theirs.add(found)
            start = self.view.read(found)[:400]
            for tool in (tool for banner, tool in _OLD_OUTPUT.items() if banner in start):
                self.report(
                    includer,
                    include.line,
                    f"{self.show(found)} is old {tool} output; it shadows automoc's and will go stale\nDelete it.",
                    "warning",
                )
        return found is not None

    def follow(self, config: int, starts: Iterable[str]) -> Reach:
        """All that `starts` include, through the output of uic too."""
        graph = self.graphs[config]
        reach = Reach(graph.reach(starts), [], [])
        if not self.target.configs[config].settings.autouic:
            return reach
        queue = list(reach.files)
        for path in queue:
            for include in graph.edges(path)[2]:
                if form_base(include.name) and (form := self._form(config, path, include)):
                    reach.forms.append(FormUse(path, include, form))
                    headers = (graph.resolve(form, each._replace(quoted=False)) for each in self._includes_of(form))
                    new = [file for file in graph.reach(filter(None, headers)) if file not in reach.files]
                    reach.files.update(dict.fromkeys(new))
                    reach.from_forms.extend(new)
                    queue += new
        return reach

    def _survey_unit(self, index: int) -> None:
        unit, view = self.target.units[index], self.view
        reach = self.follow(unit.config, [unit.source, *self.graphs[unit.config].forced])
        parts = []
        for path in reach.files:
            if path == unit.source or path.endswith(_PART_SUFFIXES):
                parts.append(path)
            elif view.facts(path).classes:
                self.reachers.setdefault(view.identity(path), {}).setdefault(index, path)
            elif path.endswith(".inc") and any(path in self.graph(index).edges(part)[0] for part in parts):
                parts.append(path)
        self.reaches.append(reach)
        self.parts.append(parts)
        for path in reach.files if self.target.configs[unit.config].settings.autouic else ():
            for include in self.graph(index).edges(path)[2]:
                if self._forms.get((path, include, unit.config), "") is None and self.surely_reaches(index, path):
                    self._report_missing_form(path, include, unit.config)

    def _includes_of(self, form: str) -> list[Include]:
        if form not in self._form_includes:
            data = self.view.read(form)
            self._form_includes[form] = form_includes(data, form) if data else []
        return self._form_includes[form]

    def _form(self, config: int, includer: str, include: Include) -> str | None:
        """The form behind an include. `_forms` has None where there is none, and '' where it is not our business."""
        key = includer, include, config
        if key not in self._forms:
            skip = self.target.settings.autogen_skip
            if self.is_theirs(self.graphs[config], includer, include) or self.view.matches(includer, skip):
                self._forms[key] = ""
            else:
                form = self._find_form(includer, include)
                self._forms[key] = "" if form and self.view.matches(form, skip) else form
        return self._forms[key]

    def _form_folders(self, includer: str, include: Include) -> list[str]:
        inner, near = os.path.dirname(include.name), os.path.dirname(includer)
        search = self.target.settings.autouic_search_paths
        folders = [os.path.join(near, inner), near, *search, *(os.path.join(path, inner) for path in search)]
        return list(dict.fromkeys(twin for folder in folders for twin in self.view.twins(os.path.normpath(folder))))

    def _find_form(self, includer: str, include: Include) -> str | None:
        base = form_base(include.name) or ""
        listed = self._listed_forms.get(base, [])
        if len(listed) == 1:
            return listed[0]
        near = self.view.find(base + ".ui", self._form_folders(includer, include))
        ending = os.sep + os.path.normpath(os.path.join(os.path.dirname(include.name), base + ".ui"))
        fitting = [form for form in listed if form.endswith(ending)]
        return near or (fitting[0] if len(fitting) == 1 else None)

    def _report_missing_form(self, includer: str, include: Include, config: int) -> None:
        installed = (*self.target.configs[config].flags.includes, "/usr/include", "/usr/local/include")
        if include.branch != ALWAYS or not include.quoted or self.view.find(include.name, installed):
            return
        base = form_base(include.name) or ""
        if listed := self._listed_forms.get(base):
            cause = f"could come from {' or '.join(map(self.show, listed))}\nName the form's folder in the include."
        else:
            cause = (
                f"needs the form {base}.ui, which was not found\n"
                f"Looked in: {', '.join(map(self.show, self._form_folders(includer, include)))}\n"
                "List the form among the target's sources, or add its folder to AUTOUIC_SEARCH_PATHS."
            )
        self.report(includer, include.line, f'"{include.name}" {cause}')
