"""Plans a module's parts: its resources, its compiled QML, and the registration of its classes."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ...base.names import digest, portable, relative
from ...base.outputs import include_name
from ...model.plan import Job
from ...planning.planning import Planning
from ...qt.headers import Version, dotted
from ..anchors import anchor_code
from ..rcc.planning import embed_files
from ..rcc.resources import anchor_of
from ..text import Copy, Text
from . import plugin, settings
from .cache import FileParams, QmlCache
from .classes import big_object_flags, plan_registration
from .contents import ModuleFile, module_files
from .module import SUFFIXES, Module, uses_qt_module
from .qmldir import Qmldirs

_SET_THE_URI = "Set AUTOQML_URI to the name under which QML imports it, such as 'Demo.App'"


def report_missing_uri(planning: Planning) -> None:
    """For a target that is no module."""
    values = planning.target.settings
    if listed := planning.listed(SUFFIXES):
        planning.messages.error(
            listed[0],
            1,
            "this file is listed, but its target is no QML module\n"
            f"{_SET_THE_URI}, or embed the file with a .qrc or AUTORCC_FILES.",
        )
    if values[settings.URI] == "":
        return
    if not values[settings.URI] and (values[settings.FILES] or values[settings.PLUGIN]):
        name = settings.FILES.name if values[settings.FILES] else settings.PLUGIN.name
        message = f"{name} is set, but the target is no QML module\n{_SET_THE_URI}."
        planning.messages.script_error(message)
    for verdict in planning.builder.verdicts:
        line = planning.files.facts(verdict.path).qml_line
        if verdict.output and line:
            if not _registers_by_hand(planning):
                planning.messages.error(
                    verdict.path,
                    line,
                    "QML will not know this class, since its target is no QML module\n"
                    f"{_SET_THE_URI}, or to False if you register it yourself.",
                )
            return


def plan_module(planning: Planning) -> None:
    module = Module(planning.target.settings, planning.target.folder)
    if obstacle := _obstacle(planning, module):
        planning.messages.script_error(obstacle)
        return
    assert planning.qts[0]
    qt = planning.qts[0].version
    files = module_files(planning, module)
    qmldirs = Qmldirs(module, files, qt)
    anchors = [_plan_resources(planning, module, files, qmldirs)]
    _plan_qmldir_for_tools(planning, module, files, qmldirs, qt)
    if code := [file for file in files if file.is_code]:
        anchors.append(_plan_cache(planning, module, code, qt))
    plan_registration(planning, module, qt, anchors)
    if module.is_plugin:
        plugin.plan_plugin(planning, module, qmldirs)


def _registers_by_hand(planning: Planning) -> bool:
    return any(b"qmlRegister" in planning.files.read(path) for path in planning.reach.all_files())


def _obstacle(planning: Planning, module: Module) -> str:
    """The error for a target that cannot be this module, if so."""
    qt = planning.qts[0]
    if qt is None or not uses_qt_module(planning.target.configs[0].flags, "Qml"):
        return "a QML module needs Qt's module Qml\nAdd 'Qml' to the target's Qt modules."
    if qt.version < (5, 15):
        return f"a QML module needs Qt 5.15, but this is Qt {dotted(qt.version)}\nUse a newer Qt."
    if other := _linked_modules(planning).get(module.uri):
        return (
            f"this target and {other!r}, which it links, are both the QML module {module.uri}\n"
            "Give AUTOQML_URI to only one of them, or a different one to each."
        )
    if qt.version < (6,):
        if module.past_majors:
            return "past major versions need Qt 6\nGive AUTOQML_VERSION one version."
        for line in module.user_lines:
            if line.startswith("import ") and " " in line.removesuffix(" auto")[len("import ") :]:
                return (
                    f"AUTOQML_QMLDIR has {line!r}, but Qt 5 can only pass on the importer's "
                    "version\nRemove the version."
                )
    return ""


def _linked_modules(planning: Planning) -> dict[str, str]:
    """The target of each, by its URI."""
    return {part.name: part.target for part in planning.imports if part.generator == "qml"}


def _plan_resources(
    planning: Planning, module: Module, files: Sequence[ModuleFile], qmldirs: Qmldirs
) -> str:
    """Returns the resource's anchor."""
    contents = {file.resource: file.path for file in files}
    texts = qmldirs.embedded()
    for resource in texts.keys() & contents.keys():
        planning.messages.error(
            contents[resource],
            1,
            "automoc writes the module's qmldir, so this one cannot be embedded\n"
            "Take it out of AUTOQML_FILES. AUTOQML_QMLDIR adds imports and dependencies.",
        )
    # A subfolder may have a qmldir of the user's, or be another module.
    taken = {*contents, *(name.removeprefix(":") for name in planning.builder.embedded)}
    for uri in _linked_modules(planning):
        taken.add(f"{module.prefix.rstrip('/')}/{uri.replace('.', '/')}/qmldir")
    for resource, text in qmldirs.of_subfolders().items():
        if resource not in taken:
            texts[resource] = text
    for resource, text in texts.items():
        path = os.path.join(module.code_folder, f"{digest(resource)}.qmldir")
        contents[resource] = planning.builder.add_text(path, text)
    output = os.path.join(module.code_folder, "qrc_module.cpp")
    embed_files(planning, module.name, contents, output)
    return anchor_of(output, planning.top)


def _plan_qmldir_for_tools(
    planning: Planning, module: Module, files: Sequence[ModuleFile], qmldirs: Qmldirs, qt: Version
) -> None:
    """It names the sources themselves, so that editors jump there."""
    copies: dict[str, None] = {}

    def copy_of(file: ModuleFile) -> str:
        way = os.path.relpath(file.resource, module.root).replace("..", "__")
        copy = os.path.join(module.folder_for_tools, way)
        copies[planning.builder.add(Job(Copy.name, (file.path,), (copy,)))] = None
        return way

    def source_of(file: ModuleFile) -> str:
        way = relative(planning.files.readable(file.path), module.folder_for_tools)
        if any(map(str.isspace, way)) or not way.endswith(SUFFIXES):  # a qmldir cannot name it
            way = copy_of(file)
        return way.replace(os.sep, "/")

    lines = []
    if module.is_plugin:
        lines.append(plugin.line_in_build_folder(planning, module))
    if qt >= (6,):
        if uses_qt_module(planning.target.configs[0].flags, "Quick"):
            lines.append("depends QtQuick")
        lines += (f"depends {uri}" for uri in _linked_modules(planning))
    if not module.is_plugin:
        text = qmldirs.text(source_of, lines)
    elif qt >= (6, 8):
        text = qmldirs.text(source_of, [*lines, f"prefer :{module.root}/"])
    elif qt >= (6,):  # its engine seeks each path among the resources, and its tools on disk
        for file in files:
            if file.is_code:
                copy_of(file)
        text = qmldirs.beside_copies(lines)
    else:
        text = qmldirs.from_elsewhere(lines)
    job = Job(Text.name, (), (module.qmldir_for_tools,), tuple(copies), params=(text,))
    planning.builder.products.append(planning.builder.add(job))


def _plan_cache(
    planning: Planning, module: Module, files: Sequence[ModuleFile], qt: Version
) -> str:
    """All of the QML is one compile, since each pays for Qt's headers. Returns its anchor."""
    builder = planning.builder
    wants_cxx = planning.target.settings[settings.COMPILE] == "c++" and qt >= (6, 3)
    parts = []
    for file in files:
        output = os.path.join(module.code_folder, f"{digest(file.resource)}.cpp")
        job = Job(QmlCache.name, (file.path,), (output,), params=tuple(FileParams(file.resource)))
        if wants_cxx and _knows_all_types_of(planning, module, file):
            job = _with_types(planning, module, files, job)
        parts.append(builder.add(job))
    loader = os.path.join(module.code_folder, "loader.cpp")
    params = (module.name, *(file.resource for file in files))
    parts.append(builder.add(Job(QmlCache.name, (), (loader,), params=params)))
    source = os.path.join(module.code_folder, "cache.cpp")
    anchor = f"{module.anchor}_cache"
    includes = "".join(f"#include {include_name(part, source)}\n" for part in parts)
    needs = builder.extra(builder.add_text(source, includes + anchor_code(anchor)))
    needs.depends.update(parts)
    if wants_cxx:
        needs.flags = big_object_flags(planning.target.configs[0].flags)
    return anchor


def _knows_all_types_of(planning: Planning, module: Module, file: ModuleFile) -> bool:
    """Whether the file imports only Qt's modules and its own.

    C++ that relied on another module of the build would have to be compiled again after an edit to
    that module.
    """
    uris = {*file.document.modules, *module.imports} - {module.uri}
    if file.is_script or not uris.isdisjoint(_linked_modules(planning)):
        return False
    return all(uri == "QML" or uri.startswith("Qt") for uri in uris)


def _with_types(planning: Planning, module: Module, files: Sequence[ModuleFile], job: Job) -> Job:
    """Gives a file's job the module's types, from which the tool can make C++ of bindings."""
    top = planning.top
    readable = planning.files.readable
    params = FileParams(*job.params)._replace(
        qmldir=portable(module.qmldir_for_tools, top),
        import_path=portable(module.import_path, top),
        module_files=tuple((file.resource, portable(readable(file.path), top)) for file in files),
    )
    others = [file.path for file in files if file.path not in job.inputs]
    depends = (module.types_file, module.qmldir_for_tools, *others)
    return job._replace(depends=depends, params=tuple(params))
