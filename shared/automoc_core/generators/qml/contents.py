"""Finds a module's files, and gives each its path in the resources and its type's name."""

from __future__ import annotations

import os
import posixpath
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...base.names import is_under, relative, suffix_of
from ...planning.planning import Planning
from .document import Document, read_document
from .module import SUFFIXES, Module
from .settings import FILES, FileRule, is_type_name

# rcc reads names from XML, which has no way to spell these. The last range is bytes of no UTF-8.
_NOT_IN_RESOURCES = re.compile(r"[\x00-\x1f\x7f\\\ufffe\uffff\ud800-\udfff]")
# The engine makes a URL of a QML file's path, and does not escape it.
_NOT_IN_URLS = re.compile(r'[#?%:"<>^`{|}]')
_OTHER_PATH = "Rename it, or give it another 'path' in AUTOQML_FILES."


class ModuleFile(NamedTuple):
    path: str
    resource: str  # such as /qt/qml/Demo/App/Main.qml
    names: tuple[str, ...] = ()  # of the type or script; none if it is only embedded
    is_internal: bool = False
    document: Document = Document()

    @property
    def is_code(self) -> bool:
        return self.resource.endswith(SUFFIXES)

    @property
    def is_script(self) -> bool:
        return self.is_code and not self.resource.endswith(".qml")

    @property
    def folder(self) -> str:
        """A file in a folder such as +android is loaded in place of one in the folder above."""
        return re.sub(r"(/\+[^/]*)+$", "", posixpath.dirname(self.resource)) or "/"


def module_files(planning: Planning, module: Module) -> list[ModuleFile]:
    """In the order of their paths in the resources."""
    rules = _rules_by_file(planning)
    documents = {path: _document(planning, path, rule) for path, rule in rules.items()}
    placed_by_us = {path: documents[path] for path, rule in rules.items() if not rule.path}
    outer_root = _root_of_outer_files(planning, placed_by_us)
    files: dict[str, ModuleFile] = {}
    for path, rule in rules.items():
        resource = _resource(planning, module, path, rule, outer_root)
        names = _default_names(path, resource) if rule.names is None else rule.names
        file = ModuleFile(path, resource, names, bool(rule.is_internal), documents[path])
        if fault := _fault(file):
            planning.messages.error(path, 1, fault)
        elif (first := files.setdefault(resource, file)) is not file:
            other = planning.messages.show(first.path)
            message = f"this file and {other} would both be :{resource}\n{_OTHER_PATH}"
            planning.messages.error(path, 1, message)
    ordered = [files[resource] for resource in sorted(files)]
    _report_shared_names(planning, ordered)
    return ordered


def _rules_by_file(planning: Planning) -> dict[str, FileRule]:
    """The listed files and those of AUTOQML_FILES, each with all that is set for it."""
    source_name = planning.target.trees.in_source_tree
    paths = {source_name(path): path for path in planning.listed(SUFFIXES)}
    rules = {path: FileRule(path) for path in paths.values()}
    for rule in planning.target.settings[FILES]:
        for found in _files_of_pattern(planning, rule.pattern):
            path = paths.setdefault(source_name(found), found)
            earlier = rules.get(path, rule)
            rules[path] = FileRule(
                pattern=path,
                names=earlier.names if rule.names is None else rule.names,
                path=rule.path or earlier.path,
                is_internal=earlier.is_internal if rule.is_internal is None else rule.is_internal,
            )
    return rules


def _files_of_pattern(planning: Planning, pattern: str) -> list[str]:
    paths = planning.search.expand(pattern) or planning.search.expand(os.path.join(pattern, "**"))
    if not paths:
        name = planning.messages.show(planning.target.trees.in_source_tree(pattern))
        planning.messages.script_error(
            f"AUTOQML_FILES names {name}, but no file fits\n"
            "Correct it: names are relative to the script."
        )
    return [path for path in paths if not planning.target.skips(path)]


def _document(planning: Planning, path: str, rule: FileRule) -> Document:
    suffix = suffix_of(rule.path) or suffix_of(path)
    if suffix not in SUFFIXES:
        return Document()
    return read_document(planning.files.read(path), is_script=suffix != ".qml")


def _root_of_outer_files(planning: Planning, documents: Mapping[str, Document]) -> str:
    """The folder that stands for the module's top, for files from outside the script's folder.

    It is the one around all the outer QML. But if files inside and outside name each other, only
    the script's folder keeps their relative paths true.
    """
    script_folder = planning.target.script_folder
    inner: dict[str, Document] = {}
    outer: dict[str, Document] = {}
    for path, document in documents.items():
        source = planning.target.trees.in_source_tree(path)
        side = inner if is_under(source, script_folder) else outer
        side[source] = document
    folders = [os.path.dirname(path) for path in outer if suffix_of(path) in SUFFIXES]
    if not folders or _refers_to(inner, outer) or _refers_to(outer, inner):
        return script_folder
    try:
        return os.path.commonpath(folders)
    except ValueError:  # they are on several drives
        return script_folder


def _refers_to(documents: Mapping[str, Document], others: Mapping[str, Document]) -> bool:
    targets = {*others, *map(os.path.dirname, others)}
    return any(
        os.path.normpath(os.path.join(os.path.dirname(path), string)) in targets
        for path, document in documents.items()
        for string in document.strings
    )


def _resource(
    planning: Planning, module: Module, path: str, rule: FileRule, outer_root: str
) -> str:
    source = planning.target.trees.in_source_tree(path)
    if rule.path.endswith("/"):
        way = rule.path + os.path.basename(source)
    elif rule.path:
        way = rule.path
    elif is_under(source, planning.target.script_folder):
        way = relative(source, planning.target.script_folder).replace(os.sep, "/")
    else:
        way = relative(source, outer_root).replace(os.sep, "/")
    # As in a URL, a `..` that would climb above the top of the resources has no effect.
    return posixpath.normpath("/" + posixpath.join(module.root, way).lstrip("/"))


def _default_names(path: str, resource: str) -> tuple[str, ...]:
    """`Form` for Form.ui.qml. A folder such as +android holds variants of other files."""
    if resource.endswith(SUFFIXES) and "/+" not in resource:
        for file_name in (os.path.basename(path), posixpath.basename(resource)):
            name = file_name.partition(".")[0]
            if is_type_name(name):
                return (name,)
    return ()


def _fault(file: ModuleFile) -> str:
    """The error for a file that Qt could not use as it is set up, if so."""
    if match := _NOT_IN_RESOURCES.search(file.resource):
        return f"the path of a resource cannot hold {match[0]!a}\n{_OTHER_PATH}"
    if not file.is_code:
        if suffix_of(file.resource) in SUFFIXES:
            return f"Qt knows QML and scripts only by a suffix in lower case\n{_OTHER_PATH}"
        if file.names:
            return "this is no QML or script, so it has no type\nRemove its 'name'."
        return ""
    if match := _NOT_IN_URLS.search(file.resource):
        return f"QML loads this file by a URL, which cannot hold {match[0]!a}\n{_OTHER_PATH}"
    if file.names and any(map(str.isspace, file.resource)):
        return f"a qmldir cannot name a path with a space in it\n{_OTHER_PATH}"
    if file.names and file.is_internal and (file.is_script or file.document.is_singleton):
        return (
            "a qmldir cannot make a script or a singleton internal\n"
            "Remove 'internal' for it in AUTOQML_FILES."
        )
    return ""


def _report_shared_names(planning: Planning, files: Sequence[ModuleFile]) -> None:
    owners: dict[str, ModuleFile] = {}
    for file in sorted(files, key=lambda file: file.resource.count("/")):
        for name in file.names:
            first = owners.setdefault(name, file)
            if first is not file:
                planning.messages.error(
                    file.path,
                    1,
                    f"this file and {planning.messages.show(first.path)} would both be the "
                    f"module's type {name}\nRename one, or give it another 'name' in "
                    "AUTOQML_FILES. With the name False, it is found only through its folder.",
                )
