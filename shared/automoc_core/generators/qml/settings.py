"""What users may set for a QML module, and how each value is read."""

from __future__ import annotations

import posixpath
import re
from typing import Any, NamedTuple

from ...base.names import flatten
from ...model.settings import Resolve, Setting, read_choice, read_paths, read_switch

DEFAULT_PREFIX = "/qt/qml"  # the import path that Qt 6.5 and later search by themselves

_URI = r"[A-Za-z_]\w*(?:\.[A-Za-z_]\w*)*"
_HIGHEST_VERSION = 254
_QMLDIR_LINE = re.compile(
    rf"(?:(?:optional |default )?import|depends) {_URI}(?: (?:auto|\d+(?:\.\d+)?))?"
    r"|classname [A-Za-z_]\w*|designersupported",
    re.ASCII,
)


class FileRule(NamedTuple):
    """One entry of AUTOQML_FILES."""

    pattern: str  # a file, a folder or a glob
    names: tuple[str, ...] | None = None  # of the type; None leaves it to the file's name
    path: str = ""
    is_internal: bool | None = None


def is_type_name(name: str) -> bool:
    return name.isidentifier() and name[0].isupper()


def _read_uri(value: Any, _: Resolve) -> str:
    if value is False or value == "":
        return ""
    if not isinstance(value, str) or not re.fullmatch(_URI, value, re.ASCII):
        raise ValueError(
            "must be names of letters, digits and _ that are joined by dots, such as 'Demo.App'"
        )
    return value


def _read_versions(value: Any, _: Resolve) -> str:
    """Gives the module's version, then its past major versions, as in '3.1 1.0 2.0'."""
    wrong = ValueError("must be a major and a minor version up to 254, in quotes, such as '1.0'")
    items = list(flatten(value))
    if not items or any(isinstance(item, float) for item in items):  # 1.10 would be 1.1
        raise wrong
    versions = set()
    for item in items:
        match = re.fullmatch(r"(\d+)(?:\.(\d+))?", str(item), re.ASCII)
        if not match:
            raise wrong
        versions.add((int(match[1]), int(match[2] or 0)))
    if max(map(max, versions)) > _HIGHEST_VERSION:
        raise wrong
    major, minor = max(versions)
    past_majors = sorted({version[0] for version in versions} - {major})
    return " ".join([f"{major}.{minor}", *(f"{past}.0" for past in past_majors)])


def _read_prefix(value: Any, _: Resolve) -> str:
    if not isinstance(value, str) or not re.fullmatch(r"[\w./-]*", value, re.ASCII):
        raise ValueError("must be a resource path of letters, digits and _.-, such as '/qt/qml'")
    return posixpath.normpath("/" + value.lstrip("/"))


def _read_files(value: Any, resolve: Resolve) -> tuple[FileRule, ...]:
    if isinstance(value, str):
        return tuple(map(FileRule, read_paths(value, resolve)))
    rules: list[FileRule] = []
    for item in flatten(value):
        entries = item if isinstance(item, dict) else {item: {}}
        for files, options in entries.items():
            rules += (_read_rule(path, options) for path in read_paths([files], resolve))
    return tuple(rules)


def _read_rule(pattern: str, options: Any) -> FileRule:
    if not isinstance(options, dict) or not options.keys() <= {"name", "path", "internal"}:
        raise ValueError(
            "a file can only have a dict of 'name', 'path' and 'internal', "
            "as in {'ui/badge.qml': {'name': 'Badge'}}"
        )
    path = options.get("path", "")
    if not isinstance(path, str):
        raise ValueError("a 'path' must be a string, such as 'parts/Badge.qml'")
    is_internal = options.get("internal")
    if is_internal not in (None, True, False):
        raise ValueError("'internal' must be True or False")
    return FileRule(pattern, _read_names(options.get("name")), path, is_internal)


def _read_names(value: Any) -> tuple[str, ...] | None:
    if value is None:
        return None
    names = tuple(flatten(value or []))
    if not all(isinstance(name, str) and is_type_name(name) for name in names):
        raise ValueError("a 'name' must be False, or one word that starts with a capital letter")
    return names


def _read_qmldir_lines(value: Any, _: Resolve) -> tuple[str, ...]:
    lines = tuple(" ".join(str(line).split()) for line in flatten(value))
    for line in lines:
        if not _QMLDIR_LINE.fullmatch(line):
            raise ValueError(
                "must be lines such as 'import QtQuick auto', 'optional import Demo.Extra', "
                f"'depends QtCore 6.4', 'classname KitPlugin' or 'designersupported', not {line!r}"
            )
    return lines


# It is empty if the user says that the target is no module.
URI: Setting[str | None] = Setting("AUTOQML_URI", None, _read_uri)
VERSION = Setting("AUTOQML_VERSION", "1.0", _read_versions)
PREFIX = Setting("AUTOQML_PREFIX", DEFAULT_PREFIX, _read_prefix)
FILES: Setting[tuple[FileRule, ...]] = Setting("AUTOQML_FILES", (), _read_files)
QMLDIR: Setting[tuple[str, ...]] = Setting("AUTOQML_QMLDIR", (), _read_qmldir_lines)
PLUGIN = Setting("AUTOQML_PLUGIN", False, read_switch)
COMPILE = Setting("AUTOQML_COMPILE", "bytecode", read_choice("bytecode", "c++"))
ALL: tuple[Setting[Any], ...] = (URI, VERSION, PREFIX, FILES, QMLDIR, PLUGIN, COMPILE)
