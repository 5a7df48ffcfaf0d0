"""Turns the parts that the old tool makes of a QML module into a product with AUTOQML_URI."""

from __future__ import annotations

import os
import posixpath
import re
from collections.abc import Sequence
from pathlib import Path as DiskPath

from ..model import Product, Tree
from .places import Places
from .qt_steps import QtStep, value_of
from .resources import Entry

_SUFFIXES = (".qml", ".js", ".mjs")
# The old plugin calls into the code that the old tool generated. Now the module registers itself.
_PLUGIN = """// Lets QML find the module {uri} as a plugin.
#include <QtQml/qqmlextensionplugin.h>

class {name} : public QQmlEngineExtensionPlugin
{{
    Q_OBJECT
    Q_PLUGIN_METADATA(IID QQmlEngineExtensionInterface_iid)
}};

#include "{moc}"
"""


def identifier_uri(uri: str) -> str:
    parts = (re.sub(r"\W", "_", part, flags=re.ASCII) for part in uri.split("."))
    return ".".join(f"_{part}" if part[:1].isdigit() else part for part in parts)


def name_module(product: Product, registrar: QtStep) -> str:
    """Returns the old URI."""
    uri = value_of(registrar.words, "import-name")
    major = value_of(registrar.words, "major-version") or "1"
    version = f"{major}.{value_of(registrar.words, 'minor-version') or '0'}"
    product.settings["AUTOQML_URI"] = identifier_uri(uri)
    if version != "1.0":
        product.settings["AUTOQML_VERSION"] = version
    return uri


def plugin_source(path: str, text: str) -> str | None:
    """New text for the source of a module's plugin. None for any other source."""
    plugin = re.search(r"class (\w+) : public QQmlEngineExtensionPlugin", text)
    types = re.search(r"qml_register_types_(\w+)", text)
    if not plugin or not types:
        return None
    moc = os.path.splitext(os.path.basename(path))[0] + ".moc"
    return _PLUGIN.format(uri=types[1], name=plugin[1], moc=moc)


def take_module_files(
    product: Product, uri: str, resources: dict[str, list[Entry]], places: Places
) -> None:
    """Lists the module's QML, and leaves in `resources` what automoc would not embed.

    Code may load a file by the URL that the old tool gave it, so each of those URLs stays.
    """
    entries = [entry for found in resources.values() for entry in found]
    qmldir = next((entry for entry in entries if _declares(entry, uri)), None)
    if qmldir is None:
        return
    old_root = posixpath.dirname(qmldir.url)
    new_root = "/qt/qml/" + product.settings["AUTOQML_URI"].replace(".", "/")
    declared = DiskPath(qmldir.file).read_text(encoding="utf-8")
    ours = {f"{new_root}/qmldir"}
    moved = []
    for entry in entries:
        if entry is qmldir or not entry.url.startswith(old_root.rstrip("/") + "/"):
            continue
        inner = posixpath.relpath(entry.url, old_root)
        source = places.path(entry.file)
        name = posixpath.relpath(source.name, product.script)
        name = posixpath.basename(name) if name.startswith("..") else name
        is_type = re.search(rf" {re.escape(inner)}$", declared, re.MULTILINE)
        is_lower = not posixpath.basename(name)[:1].isupper()
        if (
            entry.file.endswith(_SUFFIXES)
            and source.tree is not Tree.SYSTEM
            and (is_type or is_lower)
        ):
            product.sources.append(source)
            ours.add(f"{new_root}/{name}")
        if old_root != new_root and not entry.url.endswith("/qmldir"):
            moved.append(entry._replace(url=f"{new_root}/{inner}"))
    if old_root != new_root:
        _redirect(qmldir.file, declared, new_root, uri, product.settings["AUTOQML_URI"])
        resources[f"{product.name}_module.qrc"] = moved
    for qrc, found in resources.items():
        resources[qrc] = [entry for entry in found if not _is_replaced(entry, ours, qrc)]


def _declares(entry: Entry, uri: str) -> bool:
    if not entry.url.endswith("/qmldir") or not os.path.isfile(entry.file):
        return False
    return f"module {uri}" in DiskPath(entry.file).read_text(encoding="utf-8").splitlines()


def _is_replaced(entry: Entry, ours: Sequence[str] | set[str], qrc: str) -> bool:
    return entry.url in ours or qrc.endswith("_extra_qmldirs.qrc")


def _redirect(path: str, text: str, root: str, old_uri: str, uri: str) -> None:
    """The old qmldir now leads to automoc's copy of the module, so that each type exists once."""
    lines = [line for line in text.splitlines() if not line.startswith("prefer ")]
    lines = [f"module {uri}" if line == f"module {old_uri}" else line for line in lines]
    DiskPath(path).write_text("\n".join([*lines, f"prefer :{root}/", ""]), encoding="utf-8")
