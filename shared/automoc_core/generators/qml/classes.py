"""Plans the registration of a module's C++ classes, and reports those that QML would lack."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...base.names import LISTED_HEADER_SUFFIXES, digest, plain_name, portable, stem
from ...moc.fold.sources import prepare_needed_fold
from ...moc.job_builder import JobBuilder
from ...model.compiler_flags import Flags
from ...model.plan import Fold, Job, Verdict
from ...planning.planning import Planning
from ...qt.headers import Version
from ..anchors import anchor_code
from . import plugin
from .class_info import ClassInfo
from .included_headers import adopt_included_headers
from .module import Module
from .qmldir import stand_in_url
from .registration import FOREIGN, HEADER, SOURCE, Registration, RegistrationParams

# Qt registers a module's classes at its first import, but not if the program has registered any
# type of that URI by hand, and Qt 5 not if it finds a qmldir. So this does it at the start.
_AT_START = """
#include <QtCore/QCoreApplication>
Q_COREAPP_STARTUP_FUNCTION({function})
"""
# The engine refuses a plugin that has types before it is asked, so this does it only if linked.
_AT_START_IF_LINKED = """
#include <QtCore/QCoreApplication>
static void automoc_register_if_linked()
{{
    if (!QCoreApplication::instance())
        qAddPreRoutine({function});
}}
Q_CONSTRUCTOR_FUNCTION(automoc_register_if_linked)
"""


class _Described(NamedTuple):
    """A file whose classes moc describes."""

    role: str
    config: int
    unit: int = 0  # of a SOURCE


def plan_registration(
    planning: Planning, module: Module, qt: Version, anchors: Sequence[str]
) -> None:
    """`anchors` are those of the module's other objects, which the registration keeps."""
    builder = planning.builder
    adopt_included_headers(planning)
    described = _own_files(planning)
    described.update(_included_files(planning, described))
    descriptions = [_plan_class_info(planning, module, *item) for item in described.items()]
    parts = [
        _plan_part(planning, module, path, file.unit)
        for path, file in described.items()
        if file.role == SOURCE
    ]
    start = _AT_START_IF_LINKED if module.is_plugin else _AT_START
    ending = start.format(function=module.register_function)
    ending += plugin.static_plugin_code(planning, module, qt)
    params = RegistrationParams(
        uri=module.uri,
        major=module.major,
        minor=module.minor,
        past_majors=module.past_majors,
        function=module.register_function,
        files=tuple((portable(path, planning.top), file.role) for path, file in described.items()),
        statements=_statements(module, qt),
        ending=ending + anchor_code(module.anchor, anchors),
    )
    output = os.path.join(module.code_folder, "registration.cpp")
    outputs = (output, module.types_file, *parts)
    job = Job(Registration.name, (), outputs, tuple(descriptions), params=tuple(params))
    needs = builder.add_source(job)
    needs.flags = big_object_flags(planning.target.configs[0].flags)
    builder.reads(needs, [path for path, file in described.items() if file.role != SOURCE])
    _report_classes_without_macro(planning)


def big_object_flags(flags: Flags) -> tuple[str, ...]:
    """Code for many QML types can need more sections than an object has room for on Windows."""
    if flags.family == "msvc":
        return ("/bigobj",)
    if flags.platform == "windows" and not flags.follows_msvc:
        return ("-Wa,-mbig-obj",)
    return ()


def _statements(module: Module, qt: Version) -> tuple[str, ...]:
    # With the module's own version, this makes every minor version up to that one importable.
    statements = [f'qmlRegisterModule("{module.uri}", {module.major}, 0);']
    if qt < (6,):
        url = f'QUrl(QStringLiteral("{stand_in_url(module)}"))'
        statements.append(f'qmlRegisterType({url}, "{module.uri}", 255, 0, "AutomocStandIn");')
    return tuple(statements)


def _own_files(planning: Planning) -> dict[str, _Described]:
    units = planning.target.units
    index_of = {unit.source: index for index, unit in enumerate(units)}
    files = {}
    for verdict in planning.builder.verdicts:
        if verdict.output and _may_have_qml_class(planning, verdict):
            index = index_of.get(verdict.into)
            if index is None:
                files[verdict.path] = _Described(HEADER, 0)
            else:
                role = SOURCE if verdict.path in planning.reach.parts[index] else HEADER
                files[verdict.path] = _Described(role, units[index].config, index)
    return files


def _may_have_qml_class(planning: Planning, verdict: Verdict) -> bool:
    facts = planning.files.facts
    if facts(verdict.path).qml_line:
        return True
    return any(facts(path).wraps_qml_macro for path in planning.graphs[0].reach([verdict.path]))


def _included_files(planning: Planning, own: Mapping[str, _Described]) -> dict[str, _Described]:
    """The headers with Qt classes that the module's own files include: a base may be there."""
    identity = planning.files.identity
    seen = set(map(identity, own))
    files = {}
    for path, file in own.items():
        for header in planning.graphs[file.config].reach([path]):
            if planning.files.facts(header).classes and identity(header) not in seen:
                seen.add(identity(header))
                files[header] = _Described(FOREIGN, file.config)
    return files


def _plan_class_info(planning: Planning, module: Module, path: str, file: _Described) -> str:
    name = f"{plain_name(stem(path))}.{digest(portable(path, planning.top))}.json"
    job = JobBuilder(planning).job(file.config, path, os.path.join(module.code_folder, name), True)
    params = (*job.params, file.role != FOREIGN)
    return planning.builder.add(job._replace(generator=ClassInfo.name, params=params))


def _plan_part(planning: Planning, module: Module, source: str, unit: int) -> str:
    name = f"registration_{digest(portable(source, planning.top))}.cpp"
    part = os.path.join(module.code_folder, name)
    if prepare_needed_fold(planning, unit, source, ""):
        needs = planning.builder.unit(unit)
        needs.folds.append(Fold(part, source, needed=True, bare=True))
        needs.depends.add(part)
    return part


def _report_classes_without_macro(planning: Planning) -> None:
    listed = planning.target.listed_with(LISTED_HEADER_SUFFIXES)
    for path in sorted({*planning.reach.all_files(), *listed}):
        facts = planning.files.facts(path)
        if facts.qml_line and not facts.classes and not facts.wraps_qml_macro:
            planning.messages.error(
                path,
                facts.qml_line,
                "QML will not know this class, since it has no Qt macro\n"
                "Add Q_OBJECT or Q_GADGET to it.",
            )
