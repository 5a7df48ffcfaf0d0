"""The qmldir files, which tell the engine and Qt's tools what a module holds."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ...qt.headers import Version
from ...scan.source_text import Text
from .module import Module

_SINGLETON = re.compile(rb"(?m)^[ \t]*pragma[ \t]+Singleton\b")
_TYPE_FILE = re.compile(r"([A-Z]\w*)(?:\.\w+)+")


class QmlFile(NamedTuple):
    path: str
    alias: str  # its path within the module
    is_singleton: bool

    @property
    def type_name(self) -> str:
        """Empty for a file that is only embedded. A folder such as +android holds variants of other files."""
        match = _TYPE_FILE.fullmatch(posixpath.basename(self.alias))
        return match[1] if match and "/+" not in "/" + self.alias else ""


def is_singleton(data: bytes) -> bool:
    return _SINGLETON.search(Text(data).code) is not None


def embedded(
    module: Module, types: Sequence[QmlFile], others: Iterable[QmlFile], qt: Version
) -> dict[str, str]:
    """The text of each qmldir in the resources, by its path there."""
    prefer = [f"prefer :{module.prefix}/"] if qt >= (6,) else []
    texts = {f"{module.prefix}/qmldir": text(module, types, lambda file: file.alias, prefer)}
    if qt < (6, 5):  # /qt/qml is not on the import path yet, and Qt 5 does not know `prefer`
        start = "" if prefer else f"qrc:{module.prefix}/"
        texts[f"/qt-project.org/imports/{module.path}/qmldir"] = text(
            module, types, lambda it: start + it.alias, prefer
        )
    # With one of these, a file in a subfolder sees its module without an import. But a listed script would then be
    # ambiguous, and a type that is not listed would be hidden.
    elif (
        qt >= (6, 8)
        and all(it.alias.lower().endswith(".qml") for it in types)
        and not any(it.type_name for it in others)
    ):
        folders = {posixpath.dirname(file.alias) for file in (*types, *others)} - {""}
        texts.update(
            (f"{module.prefix}/{folder}/qmldir", prefer[0] + "\n") for folder in sorted(folders)
        )
    return texts


def text(
    module: Module, types: Sequence[QmlFile], place: Callable[[QmlFile], str], more: Iterable[str]
) -> str:
    # Without a typeinfo line, Qt 6.4 takes a module that has only C++ types for missing.
    lines = [f"module {module.uri}", f"typeinfo {module.types_file}", *more]
    since = module.version.partition(".")[0] + ".0"
    lines += (
        f"{'singleton ' * file.is_singleton}{file.type_name} {since} {place(file)}"
        for file in types
    )
    return "".join(line + "\n" for line in lines)
