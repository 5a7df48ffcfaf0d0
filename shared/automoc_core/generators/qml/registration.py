"""The C++ that registers a module's classes: moc describes them as JSON, and qmltyperegistrar writes the code."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ...base.diagnostics import AutomocError, error
from ...base.files import read_output
from ...base.names import digest, identifier, stem
from ...base.outputs import include_name
from ...model.compiler_flags import Flags
from ...model.plan import Job
from ...model.target import Config
from ...qt.executables import Program
from ...qt.headers import Qt
from ..anchors import anchor_code
from ..interface import Generator
from ..moc import MocProgram
from .cache import PACKAGES

if TYPE_CHECKING:
    from ...jobs.job_run import JobRun

_AT_FIRST_IMPORT = re.compile(r"(?m)^static const QQmlModuleRegistration .*\n")
_METATYPES = ("metatypes", "lib*/metatypes", "lib*/*/metatypes", "lib*/*/qt6/metatypes")


class ClassInfo(MocProgram):
    """A moc job whose output is the JSON. Its last param says whether the file is one of the module's own."""

    name = "classinfo"

    def make(self, job: Job, run: JobRun) -> None:
        from ...moc.invocation import Invocation

        *params, is_own = job.params
        content = b""
        try:
            moc = Invocation(job._replace(params=tuple(params)), run)
            moc.call("--output-json")
            content = read_output(moc.output + ".json") or b""
            if is_own and b'"QML.Element"' not in content and (line := moc.facts.qml_line):
                raise error(
                    "moc did not see this macro, so QML would not know the class\n"
                    "Include <QtQml/qqml.h> in this file.",
                    job.inputs[0],
                    line,
                )
        except AutomocError:
            if is_own:  # of other headers, the registration can do without
                raise
        run.remarks.clear()  # the file's usual moc run shows them
        run.write(job.outputs[0], content)


class RegistrationParams(NamedTuple):
    uri: str
    version: str
    files: tuple[
        tuple[str, str], ...
    ]  # for each dependency: the file that it describes, and that file's role
    anchor: str
    other_anchors: tuple[str, ...]


class Registration(Generator):
    """The outputs are the registration, the .qmltypes, and a part for each source that has QML classes of its own.

    Only that source knows those classes, so its part is compiled at its end. A file's role is "header", "source", or
    "foreign" if it is no part of the module.
    """

    name = "qmltyperegistrar"
    program = Program(name, packages=PACKAGES)

    def signature(self, config: Config, top: str) -> Sequence[object]:
        return _qt_modules(config.flags)

    def make(self, job: Job, run: JobRun) -> None:
        params = RegistrationParams(*job.params)
        output, types_file, *part_outputs = job.outputs
        registrar = _Registrar(job, run, params)
        headers, sources = (
            [path for path, role in params.files if role == it] for it in ("header", "source")
        )
        function = f"qml_register_types_{identifier(params.uri)}"
        code, types = registrar.run([*headers, *sources], headers)
        calls = []
        for source, part in zip(sources, part_outputs):
            calls.append(f"{function}_{digest(source)}")
            text = _AT_FIRST_IMPORT.sub("", registrar.run([source], [])[0])
            run.write(part, os.fsencode(re.sub(rf"\b{function}\b", calls[-1], text)))
        if sources:
            declarations = "".join(f"void {name}();\n" for name in calls)
            body = "".join(f"\n    {name}();" for name in calls)
            code = registrar.run(headers, headers)[0]
            code = re.sub(
                rf"(?m)^.*\b{function}\(\)\s*\{{",
                lambda match: declarations + match[0] + body,
                code,
            )
        if run.tool.version < (
            6,
        ):  # once Qt 5 has found a qmldir, it never asks for the registration
            code = _AT_FIRST_IMPORT.sub("", code)
            code += f"#include <QtCore/QCoreApplication>\nQ_COREAPP_STARTUP_FUNCTION({function})\n"
        run.write(output, os.fsencode(code + anchor_code(params.anchor, params.other_anchors)))
        run.write(types_file, types)


class _Registrar:
    def __init__(self, job: Job, run: JobRun, params: RegistrationParams) -> None:
        import json

        self._run, self._params = run, params
        self._includes: dict[str, str] = {}  # per file: how the registration includes it
        self._classes: dict[str, Any] = {}
        for (path, _), description in zip(params.files, job.depends):
            self._includes[path] = include_name(os.path.join(run.top, path), job.outputs[0])
            classes = json.loads(read_output(description) or b"{}")
            if classes.get("classes"):
                self._classes[path] = {**classes, "inputFile": self._input_file(path)}

    def run(self, own: Sequence[str], included: Sequence[str]) -> tuple[str, bytes]:
        """The code and the .qmltypes for the classes of these files. The code includes only those in `included`."""
        import json

        run, (major, minor) = self._run, self._params.version.split(".")
        ours = [it for path, it in self._classes.items() if path in own]
        others = [it for path, it in self._classes.items() if path not in own]
        inputs, foreign = (
            run.spell(run.write_scratch(suffix, json.dumps(classes).encode()))
            for suffix, classes in (("own.json", ours), ("foreign.json", others))
        )
        run.call(
            [
                *(
                    f"--import-name={self._params.uri}",
                    f"--major-version={major}",
                    f"--minor-version={minor}",
                ),
                "--foreign-types=" + ",".join([foreign, *_qt_metatypes(run.qt, run.config.flags)]),
                f"--generate-qmltypes={run.spell(run.scratch('types.qmltypes'))}",
                *("-o", run.spell(run.scratch("types.cpp")), inputs),
            ]
        )
        run.remarks[:] = dict.fromkeys(run.remarks)
        code = os.fsdecode(run.result("types.cpp"))
        roles = dict(self._params.files)
        for path in self._classes:
            # The tool takes every file to be on the include path.
            is_wanted = path in included or (included and roles[path] == "foreign")
            name = self._includes[path] if is_wanted else "<QtQml/qqml.h>"
            code = code.replace(f"<{self._input_file(path)}>", name)
        return code, run.result("types.qmltypes")

    @staticmethod
    def _input_file(path: str) -> str:
        """The tool warns of a name that does not look like a header's."""
        return (
            path
            if path.endswith((".h", ".hpp", ".hxx", ".hh")) and path.isascii()
            else f"{digest(path)}/{stem(path)}.h"
        )


def _qt_modules(flags: Flags) -> list[str]:
    folders = (
        re.search(r"[/\\]Qt(\w+)(?:\.framework.Headers)?$", folder) for folder in flags.includes
    )
    return sorted({"core", "qml", *(match[1].lower() for match in folders if match)})


def _qt_metatypes(qt: Qt | None, flags: Flags) -> list[str]:
    """Qt's own descriptions of its classes. Neither pkg-config nor the headers say where they are."""
    import glob

    prefix = re.match(r"(.*)[/\\](?:include|lib)(?:[/\\]|$)", qt.headers) if qt else None
    if not qt or not prefix:
        return []
    for pattern in _METATYPES:
        for core in sorted(
            glob.glob(
                os.path.join(glob.escape(prefix[1]), pattern, f"qt{qt.version[0]}core_*.json")
            )
        ):
            folder, name = os.path.split(core)
            paths = (
                os.path.join(folder, name.replace("core", module, 1))
                for module in _qt_modules(flags)
            )
            return list(filter(os.path.isfile, paths))
    return []
