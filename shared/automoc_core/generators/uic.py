"""uic: an include of `ui_x.h` is made from the form `x.ui`."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from ..base.names import FORM_OUTPUT, digest, form_base, portable, stem
from ..model.plan import Job
from ..model.settings import executable_setting, options_setting, paths_setting, switch_setting
from ..qt.executables import Program
from .interface import Generator, option_values

if TYPE_CHECKING:
    from ..jobs.job_run import JobRun
    from ..planning.inputs import Inputs
    from ..planning.planning import Planning
    from ..planning.reachability import GeneratedHeader
    from ..scan.facts import Include

ENABLED = switch_setting("AUTOUIC")
SEARCH_PATHS = paths_setting("AUTOUIC_SEARCH_PATHS")


class Uic(Generator):
    name = "uic"
    suffixes = (".ui",)
    settings = (ENABLED, SEARCH_PATHS)
    options = options_setting("AUTOUIC_OPTIONS")
    file_options = ("include",)
    program = Program("uic", executable_setting("AUTOUIC_EXECUTABLE"))
    header_pattern = FORM_OUTPUT
    banner = b"Form generated from reading"
    output_pattern = "ui_{stem}.h"
    builder = "QtForm"

    def find_header(
        self, inputs: Inputs, config: int, includer: str, include: Include
    ) -> GeneratedHeader | None:
        from ..planning.reachability import GeneratedHeader
        from ..scan.qt_xml import read_elements

        form = _find_form(inputs, includer, include) if _applies(inputs, config, includer) else None
        if not form or inputs.target.skips(form):
            return None
        # The output includes the headers of custom widgets, and those that the form or uic names.
        names = list(option_values(self.options_in(inputs.target.configs[config]), "include"))
        if data := inputs.files.read(form):
            names += (
                found.text for found in read_elements(data, form, "ui", ("header", "include"))
            )
        return GeneratedHeader(self.name, form, tuple(filter(None, names)))

    def plan(self, planning: Planning) -> None:
        super().plan(planning)
        form_includes = {}
        for path in planning.reach.all_files():
            includes = planning.files.facts(path).includes
            if found := [include for include in includes if form_base(include.name)]:
                form_includes[path] = found
        for unit, reach in enumerate(planning.reach.units):
            for path in sorted(form_includes.keys() & reach.files.keys()):
                for include in form_includes[path]:
                    _check_include(planning, unit, path, include)

    def plan_old_header(
        self, planning: Planning, unit: int, path: str, header: GeneratedHeader
    ) -> None:
        """Some projects keep uic's output on purpose, so it is an error only once it differs."""
        planning.messages.warn(
            path, 1, "this is old uic output; it shadows automoc's and will go stale\nDelete it."
        )
        needs = planning.builder.unit(unit)
        place = digest("check " + portable(path, planning.top))
        output = os.path.join(needs.folder, place, os.path.basename(path))
        fresh = Job(self.name, (header.input,), (output,), config=needs.config)
        planning.builder.check_old_output(unit, path, fresh)

    def command(self, job: Job, run: JobRun) -> list[str]:
        return [*run.options, "-o", run.spell(run.scratch()), run.spell(job.inputs[0])]

    def finish(self, job: Job, run: JobRun, content: bytes) -> bytes:
        return run.tidy(content)


def _applies(inputs: Inputs, config: int, includer: str) -> bool:
    return inputs.target.configs[config].settings[ENABLED] and not inputs.target.skips(includer)


def _listed(inputs: Inputs, include: Include) -> list[str]:
    forms = inputs.target.listed_with(Uic.suffixes)
    return [form for form in forms if stem(form) == form_base(include.name)]


def _folders(inputs: Inputs, includer: str, include: Include) -> list[str]:
    inner = os.path.dirname(include.name)
    beside = os.path.dirname(includer)
    search = inputs.target.settings[SEARCH_PATHS]
    folders = [os.path.join(beside, inner), beside, *search]
    folders += (os.path.join(path, inner) for path in search)
    places = (place for path in folders for place in inputs.files.places(os.path.normpath(path)))
    return list(dict.fromkeys(places))


def _find_form(inputs: Inputs, includer: str, include: Include) -> str | None:
    listed = _listed(inputs, include)
    if len(listed) == 1:
        return listed[0]
    name = f"{form_base(include.name)}.ui"
    if found := inputs.files.find(name, _folders(inputs, includer, include)):
        return found
    ending = os.sep + os.path.normpath(os.path.join(os.path.dirname(include.name), name))
    fitting = [form for form in listed if form.endswith(ending)]
    return fitting[0] if len(fitting) == 1 else None


def _check_include(planning: Planning, unit: int, includer: str, include: Include) -> None:
    """Reports an include that the compiler is sure to reach, and will not find."""
    from ..scan.facts import ALWAYS

    if include.branch != ALWAYS or not include.quoted:
        return
    if not _applies(planning, planning.target.units[unit].config, includer):
        return
    if planning.graph_of(unit).resolve(includer, include) or _find_form(
        planning, includer, include
    ):
        return
    folders = (
        *planning.target.config_of(unit).flags.includes,
        "/usr/include",
        "/usr/local/include",
    )
    if planning.files.find(include.name, folders):
        return
    if planning.reach.always_reaches(unit, includer):
        cause = _why_no_form(planning, includer, include)
        planning.messages.error(includer, include.line, f'"{include.name}" {cause}')


def _why_no_form(inputs: Inputs, includer: str, include: Include) -> str:
    show = inputs.messages.show
    if listed := _listed(inputs, include):
        names = " or ".join(map(show, listed))
        return f"could come from {names}\nName the form's folder in the include."
    return (
        f"needs the form {form_base(include.name)}.ui, which was not found\n"
        f"Looked in: {', '.join(map(show, _folders(inputs, includer, include)))}\n"
        "List the form among the target's sources, or add its folder to AUTOUIC_SEARCH_PATHS."
    )
