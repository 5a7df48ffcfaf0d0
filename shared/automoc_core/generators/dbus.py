"""qdbusxml2cpp: an include of an adaptor's or a proxy's header is made from the listed interface file."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING

from ..base.diagnostics import error
from ..base.files import read_output
from ..base.names import stem
from ..base.outputs import include_name
from ..model.plan import Job
from ..model.settings import executable_setting, options_setting
from ..qt.executables import Program
from .interface import Generator, Planning, option_values

if TYPE_CHECKING:
    from ..scan.facts import Include
    from ..scan.reachability import GeneratedHeader, Reachability
    from .job_run import JobRun

OPTIONS = options_setting("AUTODBUS_OPTIONS")
_HEADER = re.compile(
    r"(.+?)_?(adaptor|interface)\.h"
)  # qmake's names have the underscore, and CMake's do not
_COMMAND_LINE = re.compile(rb"(?m)^ \* (?:Command line|Source file) was.*\n")


class DBus(Generator):
    """A job's params are the tool's option for an adaptor or a proxy, and how the source includes moc's output."""

    name = "dbus"
    suffixes = (".xml",)
    options = OPTIONS
    program = Program("qdbusxml2cpp", executable_setting("AUTODBUS_EXECUTABLE"), version_flag="")

    def find_header(
        self, reach: Reachability, config: int, includer: str, include: Include
    ) -> GeneratedHeader | None:
        match = _HEADER.fullmatch(os.path.basename(include.name).lower())
        fitting = (
            [path for path in self._listed(reach) if _short_name(path) == match[1]] if match else []
        )
        if not match or not fitting:
            return None
        from ..scan.reachability import GeneratedHeader  # noqa: PLC0415

        if len(fitting) > 1:
            names = " or ".join(map(reach.messages.show, fitting))
            reach.messages.error(
                includer, include.line, f'"{include.name}" could come from {names}\nRename one.'
            )
        includes = option_values(reach.target.configs[config].settings[OPTIONS], "i", "include")
        return GeneratedHeader(
            self.name, fitting[0], includes, ("-a" if match[2] == "adaptor" else "-p",)
        )

    def plan(self, planning: Planning) -> None:
        reach, builder, jobs = planning.reach, planning.builder, planning.classes.jobs
        linked: set[GeneratedHeader] = set()
        for output, (header, config) in builder.headers.items():
            if header.generator != self.name:
                continue
            source, moc_output = (
                output.removesuffix(".h") + ".cpp",
                jobs.output(reach.target.folder, output, self.name),
            )
            params = *header.params, include_name(moc_output, source)
            builder.add(
                Job(self.name, (header.input,), (output, source), config=config, params=params)
            )
            if (
                header not in linked
            ):  # both of its names may be included, but the class must be defined once
                linked.add(header)
                included = [
                    it
                    for name in header.includes
                    if (it := reach.files.find(name, reach.graphs[config].folders))
                ]
                builder.add(jobs.job_for_generated(config, output, moc_output, included))
                needs = builder.extra(source, config)
                needs.depends.update((output, moc_output))
                builder.reads(needs, included)
        for path in self._listed(reach):
            _check(reach, path, any(header.input == path for header in linked))

    def make(self, job: Job, run: JobRun) -> None:
        # The source includes the header as the option spells it, so the tool runs where it writes.
        folder, (kind, moc_output), base = run.scratch_folder(), job.params, stem(job.outputs[0])
        run.call([*run.options, kind, base, job.inputs[0]], folder)
        header, source = (
            read_output(os.path.join(folder, base + suffix)) or b"" for suffix in (".h", ".cpp")
        )
        if b"Q_OBJECT" not in header:  # the tool exits with 0 even so
            raise error(
                "\n".join(["qdbusxml2cpp made no class from this file", *run.remarks]),
                job.inputs[0],
            )
        source = re.sub(
            rb'(?m)^#include "(?:.*\.moc|moc_.*\.cpp)"\r?\n', b"", source
        )  # from the option -m
        run.write(job.outputs[0], run.tidy(_COMMAND_LINE.sub(b"", header)))
        run.write(
            job.outputs[1], _COMMAND_LINE.sub(b"", source) + os.fsencode(f"#include {moc_output}\n")
        )

    def _listed(self, reach: Reachability) -> list[str]:
        return [
            path
            for path in reach.target.listed_with(self.suffixes)
            if not reach.files.skipped(path)
        ]


def _short_name(path: str) -> str:
    """`lamp` for org.example.Lamp.xml."""
    return stem(path).rpartition(".")[2].lower()


def _check(reach: Reachability, path: str, is_used: bool) -> None:
    """The tool of Qt 5.15 and 6.4 takes broken XML, and writes half a class."""
    from ..scan.qt_xml import read_elements  # noqa: PLC0415

    data, name = reach.files.read(path), _short_name(path)
    if not data and (reach.files.generated(path) or not reach.files.locate(path)):
        return
    if not read_elements(data, path, "node", ("interface",)):
        reach.messages.error(
            path, 1, "this D-Bus file has no <interface>\nAdd one, or take the file off the list."
        )
    elif not is_used:
        reach.messages.warn(
            path,
            1,
            "nothing is made from this D-Bus interface\n"
            f'Include "{name}_adaptor.h" for its adaptor, or "{name}_interface.h" for its proxy.',
        )
