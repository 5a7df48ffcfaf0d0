"""uic: an include of `ui_x.h` is made from the form `x.ui`."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from ..base.names import form_base, stem
from ..model.plan import Job
from ..model.settings import executable_setting, options_setting, paths_setting, switch_setting
from ..qt.executables import Program
from .interface import Generator, Planning, option_values

if TYPE_CHECKING:
    from ..scan.facts import Include
    from ..scan.reachability import GeneratedHeader, Reachability
    from .job_run import JobRun

ENABLED = switch_setting("AUTOUIC")
SEARCH_PATHS = paths_setting("AUTOUIC_SEARCH_PATHS")
OPTIONS = options_setting("AUTOUIC_OPTIONS")
_BANNER = b"Form generated from reading"


class Uic(Generator):
    name = "uic"
    suffixes = (".ui",)
    settings = (ENABLED, SEARCH_PATHS)
    options = OPTIONS
    program = Program("uic", executable_setting("AUTOUIC_EXECUTABLE"))
    output_pattern, builder = "ui_{stem}.h", "QtForm"

    def find_header(
        self, reach: Reachability, config: int, includer: str, include: Include
    ) -> GeneratedHeader | None:
        if not form_base(include.name) or not _applies(reach, config, includer):
            return None
        from ..scan.qt_xml import read_elements  # noqa: PLC0415
        from ..scan.reachability import GeneratedHeader  # noqa: PLC0415

        form = _find_form(reach, includer, include)
        if not form or reach.files.skipped(form):
            return None
        # The output includes the headers of custom widgets, the form's own includes, and that of --include.
        data = reach.files.read(form)
        names = (
            [each.text for each in read_elements(data, form, "ui", ("header", "include"))]
            if data
            else []
        )
        names += option_values(reach.target.configs[config].settings[OPTIONS], "include")
        return GeneratedHeader(self.name, form, tuple(filter(None, names)))

    def plan(self, planning: Planning) -> None:
        for output, (header, config) in planning.builder.headers.items():
            if header.generator == self.name:
                planning.builder.add(Job(self.name, (header.input,), (output,), config=config))
        for _, form, output in planning.named(self):
            planning.builder.add(Job(self.name, (form,), (output,)))
        reach = planning.reach
        includes = {
            path: found
            for path in reach.all_files()
            if (
                found := [each for each in reach.files.facts(path).includes if form_base(each.name)]
            )
        }
        for index, unit in enumerate(reach.target.units if includes else ()):
            for path in sorted(includes.keys() & reach.units[index].files.keys()):
                for include in includes[path] if _applies(reach, unit.config, path) else ():
                    _check_include(reach, index, path, include)

    def command(self, job: Job, run: JobRun) -> list[str]:
        return [*run.options, "-o", run.spell(run.scratch()), run.spell(job.inputs[0])]

    def finish(self, job: Job, run: JobRun, content: bytes) -> bytes:
        return run.tidy(content)


def _applies(reach: Reachability, config: int, includer: str) -> bool:
    return reach.target.configs[config].settings[ENABLED] and not reach.files.skipped(includer)


def _listed(reach: Reachability, include: Include) -> list[str]:
    return [
        form
        for form in reach.target.listed_with(Uic.suffixes)
        if stem(form) == form_base(include.name)
    ]


def _folders(reach: Reachability, includer: str, include: Include) -> list[str]:
    inner, near = os.path.dirname(include.name), os.path.dirname(includer)
    search = reach.target.settings[SEARCH_PATHS]
    folders = [
        os.path.join(near, inner),
        near,
        *search,
        *(os.path.join(path, inner) for path in search),
    ]
    return list(
        dict.fromkeys(
            each for path in folders for each in reach.files.in_both_trees(os.path.normpath(path))
        )
    )


def _find_form(reach: Reachability, includer: str, include: Include) -> str | None:
    name, listed = f"{form_base(include.name)}.ui", _listed(reach, include)
    if len(listed) == 1:
        return listed[0]
    ending = os.sep + os.path.normpath(os.path.join(os.path.dirname(include.name), name))
    fitting = [form for form in listed if form.endswith(ending)]
    return reach.files.find(name, _folders(reach, includer, include)) or (
        fitting[0] if len(fitting) == 1 else None
    )


def _check_include(reach: Reachability, index: int, includer: str, include: Include) -> None:
    from ..scan.facts import ALWAYS  # noqa: PLC0415

    files, messages = reach.files, reach.messages
    if existing := reach.graph(index).resolve(includer, include):
        if not files.generated(existing) and _BANNER in files.read(existing)[:400]:
            message = f"{messages.show(existing)} is old uic output; it shadows automoc's and will go stale\nDelete it."
            messages.warn(includer, include.line, message)
        return
    if include.branch != ALWAYS or not include.quoted or _find_form(reach, includer, include):
        return
    flags = reach.target.configs[reach.target.units[index].config].flags
    installed = (*flags.includes, "/usr/include", "/usr/local/include")
    if files.find(include.name, installed) or not reach.always_reaches(index, includer):
        return
    if listed := _listed(reach, include):
        cause = f"could come from {' or '.join(map(messages.show, listed))}\nName the form's folder in the include."
    else:
        cause = (
            f"needs the form {form_base(include.name)}.ui, which was not found\n"
            f"Looked in: {', '.join(map(messages.show, _folders(reach, includer, include)))}\n"
            "List the form among the target's sources, or add its folder to AUTOUIC_SEARCH_PATHS."
        )
    messages.error(includer, include.line, f'"{include.name}" {cause}')
