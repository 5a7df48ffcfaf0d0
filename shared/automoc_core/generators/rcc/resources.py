"""Which resources a target has, as far as that can be told without reading a file."""

from __future__ import annotations

import os
from typing import Any, NamedTuple

from ...base.names import digest, identifier, portable, stem
from ...model.settings import Resolve, Setting, read_paths, switch_setting
from ...model.target import Target

FilesByPrefix = tuple[tuple[str, tuple[str, ...]], ...]
Attributes = tuple[tuple[str, str], ...]
# An entry of a .qrc: the attributes of its <qresource>, those of its <file>, and the file's path.
Entry = tuple[Attributes, Attributes, str]


def _read_files_by_prefix(value: Any, resolve: Resolve) -> FilesByPrefix:
    if not isinstance(value, dict) or not all(isinstance(prefix, str) for prefix in value):
        raise ValueError(
            "must be a dict from a resource prefix to files, such as {'/icons': ['art/*.png']}"
        )
    return tuple((prefix.strip("/"), read_paths(files, resolve)) for prefix, files in value.items())


FILES: Setting[FilesByPrefix] = Setting("AUTORCC_FILES", (), _read_files_by_prefix)
ENABLED = switch_setting("AUTORCC")


class RccParams(NamedTuple):
    """The `params` of an rcc job."""

    name: str
    entries: tuple[Entry, ...] = ()  # in place of the input's own, if those would not do
    file_names: str = ""  # a digest: SCons compares the contents of dependencies, but not names


def listed_outputs(target: Target, top: str) -> dict[str, str]:
    """The generated source of each listed .qrc that is compiled."""
    if not target.settings[ENABLED]:
        return {}
    return {
        path: os.path.join(
            target.folder, digest(portable(path, top)), f"qrc_{identifier(stem(path))}.cpp"
        )
        for path in target.listed_with((".qrc",))
        if not target.skips(path) and not target.is_left_to_script(path)
    }


def files_output(target: Target) -> str:
    """The generated source for AUTORCC_FILES."""
    return os.path.join(target.folder, "qrc_files.cpp")


def anchor_of(output: str, top: str) -> str:
    return f"automoc_resource_{digest(portable(output, top), 12)}"
