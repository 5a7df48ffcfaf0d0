"""Plans a module's three parts: the registration of its classes, its compiled QML, and its resources."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ...base.names import digest, portable, relative, stem
from ...base.outputs import include_name
from ...moc.fold.sources import prepare_needed_fold
from ...moc.job_builder import JobBuilder
from ...model.compiler_flags import Flags
from ...model.plan import Fold, Job, Verdict
from ...planning.planning import Planning
from ...qt.headers import dotted
from ..anchors import anchor_code
from ..rcc.planning import embed_files
from ..rcc.resources import anchor_of
from . import qmldir
from .cache import QmlCache
from .module import SUFFIXES, Module
from .qmldir import QmlFile
from .registration import ClassInfo, Registration, RegistrationParams

_FIX = "Set AUTOQML_URI to the name under which QML imports it, such as 'Demo.App'"


def report_missing_uri(planning: Planning, is_wanted: bool) -> None:
    for path in _listed(planning)[:1]:
        message = "this file is listed, but its target is no QML module"
        planning.messages.error(
            path, 1, f"{message}\n{_FIX}, or embed the file with a .qrc or AUTORCC_FILES."
        )
    if is_wanted or _registers_by_hand(planning):
        return
    for verdict in planning.builder.verdicts:
        if verdict.output and (line := planning.files.facts(verdict.path).qml_line):
            message = "QML will not know this class, since its target is no QML module"
            planning.messages.error(
                verdict.path, line, f"{message}\n{_FIX}, or to False if you register it yourself."
            )
            return


def _registers_by_hand(planning: Planning) -> bool:
    paths = planning.reach.all_files()
    if not any(planning.files.facts(path).qml_line for path in paths):
        return False
    return any(b"qmlRegister" in planning.files.read(path) for path in paths)


def plan_module(planning: Planning) -> None:
    module = Module(planning.target)
    qt = planning.qts[0]
    if qt is None or not uses_module(planning.target.configs[0].flags, "Qml"):
        planning.messages.error(
            "", 0, "a QML module needs Qt's module Qml\nAdd 'Qml' to the target's Qt modules."
        )
    elif qt.version < (5, 15):
        planning.messages.error(
            "",
            0,
            f"a QML module needs Qt 5.15, but this is Qt {dotted(qt.version)}\nUse a newer Qt.",
        )
    elif other := next(
        (it.target for it in planning.imports if (it.generator, it.name) == ("qml", module.uri)), ""
    ):
        message = f"this target and {other!r}, which it links, are both the QML module {module.uri}"
        planning.messages.error(
            "", 0, f"{message}\nGive AUTOQML_URI to only one of them, or a different one to each."
        )
    else:
        files = _qml_files(planning)
        anchors = [
            _plan_resources(planning, module, files),
            *([_plan_cache(planning, module, files)] if files else []),
        ]
        _plan_registration(planning, module, anchors)


def uses_module(flags: Flags, name: str) -> bool:
    folders = (folder.replace(os.sep, "/") for folder in flags.includes)
    endings = f"/Qt{name}", f"/Qt{name}.framework/Headers"
    return flags.defines(f"QT_{name.upper()}_LIB") or any(
        folder.endswith(endings) for folder in folders
    )


def _listed(planning: Planning) -> list[str]:
    return planning.listed(SUFFIXES)


def _qml_files(planning: Planning) -> list[QmlFile]:
    """Each keeps its path from the script. One from outside the script's folder lies at the top of the module."""
    files: dict[str, QmlFile] = {}
    for path in _listed(planning):
        alias = portable(planning.target.trees.in_source_tree(path), planning.target.script_folder)
        alias = os.path.basename(path) if os.path.isabs(alias) else alias
        file = QmlFile(path, alias, qmldir.is_singleton(planning.files.read(path)))
        if (first := files.setdefault(alias, file)) is not file:
            message = f"this file and {planning.messages.show(first.path)} would both be {alias} in the module"
            planning.messages.error(path, 1, f"{message}\nRename one of them.")
        if file.type_name and any(map(str.isspace, alias)):
            planning.messages.error(
                path, 1, "a qmldir cannot name a path with a space in it\nRename the folder."
            )
    return [file for _, file in sorted(files.items())]


def _types(planning: Planning, files: Sequence[QmlFile]) -> list[QmlFile]:
    types: dict[str, QmlFile] = {}
    for file in sorted(
        (each for each in files if each.type_name), key=lambda each: each.alias.count("/")
    ):
        if (first := types.setdefault(file.type_name, file)) is not file:
            message = f"the module's type {file.type_name} is {planning.messages.show(first.path)}, and not this file"
            planning.messages.error(file.path, 1, f"{message}\nRename one of them to have both.")
    return list(types.values())


def _plan_resources(planning: Planning, module: Module, files: Sequence[QmlFile]) -> str:
    """Also writes the qmldir for qmllint and qmlls. It names the sources themselves, so that editors jump there."""
    builder, qt = planning.builder, planning.qts[0]
    assert qt
    types = _types(planning, files)
    contents = {f"{module.prefix}/{file.alias}": file.path for file in files}
    for name, text in qmldir.embedded(
        module, types, [it for it in files if it not in types], qt.version
    ).items():
        contents[name] = builder.add_text(
            os.path.join(module.code_folder, f"{digest(name)}.qmldir"), text
        )
    output = os.path.join(module.code_folder, "qrc_module.cpp")
    embed_files(planning, module.name, contents, output)
    anchor = anchor_of(output, planning.top)

    def from_folder(file: QmlFile) -> str:
        return relative(planning.files.readable(file.path), module.folder_for_tools).replace(
            os.sep, "/"
        )

    needs = ["QtQuick"] * uses_module(planning.target.configs[0].flags, "Quick")
    needs += (each.name for each in planning.imports if each.generator == "qml")
    text = qmldir.text(
        module, types, from_folder, [f"depends {name}" for name in needs if qt.version >= (6,)]
    )
    builder.products.append(builder.add_text(os.path.join(module.folder_for_tools, "qmldir"), text))
    return anchor


def _plan_cache(planning: Planning, module: Module, files: Sequence[QmlFile]) -> str:
    builder, anchor = planning.builder, f"{module.anchor}_cache"
    source, names = (
        os.path.join(module.code_folder, "cache.cpp"),
        [f"{module.prefix}/{it.alias}" for it in files],
    )
    parts = [
        builder.add(Job(QmlCache.name, (file.path,), (output,), params=(name,)))
        for file, name in zip(files, names)
        for output in [os.path.join(module.code_folder, f"{digest(name)}.cpp")]
    ]
    loader = os.path.join(module.code_folder, "loader.cpp")
    parts.append(builder.add(Job(QmlCache.name, (), (loader,), params=(module.name, *names))))
    text = "".join(f"#include {include_name(part, source)}\n" for part in parts) + anchor_code(
        anchor
    )
    builder.extra(builder.add_text(source, text)).depends.update(parts)
    return anchor


def _plan_registration(planning: Planning, module: Module, anchors: Sequence[str]) -> None:
    """moc describes each file with a QML class, and each header that these include: a base class may be there."""
    builder = planning.builder
    units = {unit.source: index for index, unit in enumerate(planning.target.units)}
    own = {
        each.path: units.get(each.into)
        for each in builder.verdicts
        if _may_have_qml_class(planning, each)
    }
    configs = {
        path: 0 if unit is None else planning.target.units[unit].config
        for path, unit in own.items()
    }
    seen = {*map(planning.files.identity, own)}
    for path, config in list(configs.items()):
        for other in planning.graphs[config].reach([path]):
            if planning.files.facts(other).classes and planning.files.identity(other) not in seen:
                seen.add(planning.files.identity(other))
                configs[other] = config
    descriptions = tuple(
        _plan_class_info(planning, module, path, it, path in own) for path, it in configs.items()
    )
    sources = {
        path: unit
        for path, unit in own.items()
        if unit is not None and path in planning.reach.parts[unit]
    }
    output = os.path.join(module.code_folder, "registration.cpp")
    parts = {
        path: f"{output[:-4]}_{digest(portable(path, planning.files.top))}.cpp" for path in sources
    }
    for path, unit in sources.items():
        if prepare_needed_fold(planning, unit, path, ""):
            builder.unit(unit).folds.append(Fold(parts[path], path, needed=True, bare=True))
            builder.unit(unit).depends.add(parts[path])
    roles = [
        "source" if path in sources else "header" if path in own else "foreign" for path in configs
    ]
    files = tuple((portable(path, planning.files.top), role) for path, role in zip(configs, roles))
    params = RegistrationParams(module.uri, module.version, files, module.anchor, tuple(anchors))
    outputs = output, os.path.join(module.folder_for_tools, module.types_file), *parts.values()
    builder.add(Job(Registration.name, (), outputs, descriptions, params=tuple(params)))
    builder.reads(builder.extra(output), [path for path in configs if path not in sources])
    builder.extra(output).depends.add(output)
    _report_classes_without_moc(planning)


def _plan_class_info(
    planning: Planning, module: Module, path: str, config: int, is_own: bool
) -> str:
    output = os.path.join(
        module.code_folder, f"{stem(path)}.{digest(portable(path, planning.files.top))}.json"
    )
    job = JobBuilder(planning).job(config, path, output, bare=True)
    return planning.builder.add(
        job._replace(generator=ClassInfo.name, params=(*job.params, is_own))
    )


def _may_have_qml_class(planning: Planning, verdict: Verdict) -> bool:
    facts = planning.files.facts
    if not verdict.output or facts(verdict.path).qml_line:
        return bool(verdict.output)
    return any(facts(path).wraps_qml_macro for path in planning.graphs[0].reach([verdict.path]))


def _report_classes_without_moc(planning: Planning) -> None:
    for path in sorted(
        {*planning.reach.all_files(), *planning.target.listed_with((".h", ".hpp", ".hxx", ".hh"))}
    ):
        facts = planning.files.facts(path)
        if facts.qml_line and not (facts.classes or facts.wraps_qml_macro):
            message = "QML will not know this class, since it has no Qt macro\nAdd Q_OBJECT or Q_GADGET to it."
            planning.messages.error(path, facts.qml_line, message)
