"""qmltyperegistrar: writes the C++ that registers a module's classes, and the .qmltypes."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ...base.diagnostics import error
from ...base.files import read_output
from ...base.names import digest, identifier, stem
from ...base.outputs import include_name
from ...jobs.tool_messages import Fix
from ...model.compiler_flags import Flags
from ...model.plan import Job
from ...model.target import Config
from ...qt.executables import Program
from ...qt.headers import Qt
from ..interface import Generator
from .module import PACKAGES, qt_modules

if TYPE_CHECKING:
    from ...jobs.job_run import JobRun

# What a described file is to the module.
HEADER, SOURCE, FOREIGN = "header", "source", "foreign"

_AT_FIRST_IMPORT = re.compile(r"(?m)^static const QQmlModuleRegistration .*\n")
_RENAME = "QML would know only one of them. Give the other a name with QML_NAMED_ELEMENT."
_NO_MAJOR = 255  # in a version that gives only its minor part
_METATYPES = ("metatypes", "lib*/metatypes", "lib*/*/metatypes", "lib*/*/qt6/metatypes")


class RegistrationParams(NamedTuple):
    uri: str
    major: int
    minor: int
    past_majors: tuple[int, ...]
    function: str
    files: tuple[tuple[str, str], ...]  # for each dependency: the file it describes, and its role
    statements: tuple[str, ...]  # more for the function to do
    ending: str  # the code after it


class Registration(Generator):
    """The outputs are the registration, the .qmltypes, and a part for each SOURCE.

    Only such a source knows its classes, so its part is compiled at its end.
    """

    name = "qmltyperegistrar"
    program = Program(name, packages=PACKAGES)
    # Its warnings about an unknown base or foreign type concern only the .qmltypes.
    fixes = (
        Fix("is registered multiple times", _RENAME, is_fatal=True),
        Fix(
            "Not registering (a )?classInfo",
            "QML would not know the type. Add Q_OBJECT, Q_GADGET or Q_NAMESPACE to it.",
            is_fatal=True,
        ),
    )

    def signature(self, config: Config, top: str) -> Sequence[object]:
        return qt_modules(config.flags)

    def make(self, job: Job, run: JobRun) -> None:
        params = RegistrationParams(*job.params)
        output, types_file, *part_outputs = job.outputs
        registrar = _Registrar(job, run, params)
        headers = [path for path, role in params.files if role == HEADER]
        sources = [path for path, role in params.files if role == SOURCE]
        registrar.check_classes([*headers, *sources])
        code = registrar.code([*headers, *sources], params.function)
        run.write(types_file, run.result("types.qmltypes"))
        part_functions = [f"{params.function}_{digest(source)}" for source in sources]
        for source, function, part_output in zip(sources, part_functions, part_outputs):
            part = registrar.code([source], function, with_includes=False)
            run.write(part_output, os.fsencode(_AT_FIRST_IMPORT.sub("", part)))
        if sources:
            code = registrar.code(headers, params.function)
        code = _with_more_to_do(code, params, part_functions)
        run.write(output, os.fsencode(code + params.ending))


def _with_more_to_do(code: str, params: RegistrationParams, functions: Sequence[str]) -> str:
    """Has the register function start with our statements, and with calls of these functions."""
    declarations = "".join(f"void {function}();\n" for function in functions)
    statements = [*params.statements, *(f"{function}();" for function in functions)]
    body = "".join(f"\n    {statement}" for statement in statements)
    opening = rf"(?m)^.*\b{params.function}\(\)\s*\{{"
    return re.sub(opening, lambda match: declarations + match[0] + body, code)


class _Registrar:
    """Runs the tool on some of the described files, with the rest as foreign types."""

    def __init__(self, job: Job, run: JobRun, params: RegistrationParams) -> None:
        import json

        self._run = run
        self._params = params
        self._output = job.outputs[0]
        self._descriptions: dict[str, Any] = {}
        for (path, _), json_file in zip(params.files, job.depends):
            description = json.loads(read_output(json_file) or b"{}")
            if description.get("classes"):
                self._descriptions[path] = {**description, "inputFile": _name_for_tool(path)}

    def check_classes(self, own: Sequence[str]) -> None:
        """Refuses a class that QML would lack, where the tool may let that pass in silence."""
        owners: dict[tuple[str, str], str] = {}
        for path in own:
            for described in self._descriptions.get(path, {}).get("classes", ()):
                infos = {info["name"]: info["value"] for info in described.get("classInfos", ())}
                name = infos.get("QML.Element", "anonymous")
                if name == "anonymous":
                    continue
                name = described["className"] if name == "auto" else name
                class_name = described["qualifiedClassName"]
                added_in = infos.get("QML.AddedInVersion", "")
                first = owners.setdefault((name, added_in), class_name)
                if first != class_name:
                    message = f"{class_name} and {first} are both the type {name}\n{_RENAME}"
                else:
                    message = self._version_fault(name, added_in)
                if message:
                    file = os.path.join(self._run.top, path)
                    line = described.get("lineNumber") or self._run.facts(file).qml_line
                    raise error(message, file, line)

    def _version_fault(self, name: str, added_in: str) -> str:
        """`added_in` is a number with the major version in its upper byte."""
        major, minor = divmod(int(added_in) if added_in.isdecimal() else 0, 256)
        if major <= self._params.major or major == _NO_MAJOR:
            return ""
        return (
            f"QML would not know {name}, since it is added in version {major}.{minor} of a module "
            f"that is {self._params.major}.{self._params.minor}\n"
            f"Set AUTOQML_VERSION to '{major}.{minor}'."
        )

    def code(self, own: Sequence[str], function: str, with_includes: bool = True) -> str:
        run = self._run
        others = [path for path in self._descriptions if path not in own]
        foreign = [self._collect("foreign.json", others), *_qt_metatypes(run.qt, run.config.flags)]
        run.call(
            [
                f"--import-name={self._params.uri}",
                f"--major-version={self._params.major}",
                f"--minor-version={self._params.minor}",
                *(f"--past-major-version={major}" for major in self._params.past_majors),
                f"--foreign-types={','.join(foreign)}",
                f"--generate-qmltypes={run.spell(run.scratch('types.qmltypes'))}",
                "-o",
                run.spell(run.scratch("types.cpp")),
                self._collect("own.json", own),
            ]
        )
        run.remarks[:] = dict.fromkeys(run.remarks)
        code = os.fsdecode(run.result("types.cpp"))
        code = re.sub(rf"\bqml_register_types_{identifier(self._params.uri)}\b", function, code)
        for path, role in self._params.files:
            # The tool takes every file to be on the include path.
            name = "<QtQml/qqml.h>"
            if with_includes and role != SOURCE:
                name = include_name(os.path.join(run.top, path), self._output)
            code = code.replace(f"<{_name_for_tool(path)}>", name)
        return code

    def _collect(self, name: str, paths: Sequence[str]) -> str:
        import json

        wanted = [found for path, found in self._descriptions.items() if path in paths]
        return self._run.spell(self._run.write_scratch(name, json.dumps(wanted).encode()))


def _name_for_tool(path: str) -> str:
    """The tool warns of a name that does not look like a header's, and escapes nothing."""
    if re.fullmatch(r"[\w./+-]+\.(h|hpp|hxx|hh)", path, re.ASCII):
        return path
    return f"{digest(path)}/{identifier(stem(path))}.h"


def _qt_metatypes(qt: Qt | None, flags: Flags) -> list[str]:
    """Qt's descriptions of its own classes. Neither pkg-config nor its headers say where."""
    import glob

    prefix = re.match(r"(.*)[/\\](?:include|lib)(?:[/\\]|$)", qt.headers) if qt else None
    if not qt or not prefix:
        return []
    modules = sorted({"core", "qml", *qt_modules(flags)})
    for place in _METATYPES:
        pattern = os.path.join(glob.escape(prefix[1]), place, f"qt{qt.version[0]}core_*.json")
        if cores := glob.glob(pattern):
            folder, name = os.path.split(min(cores))
            paths = [os.path.join(folder, name.replace("core", module, 1)) for module in modules]
            return list(filter(os.path.isfile, paths))
    return []
