"""Turns the parts that the old tool makes of a QML module into a product with AUTOQML_URI."""

from __future__ import annotations

import os
import posixpath
import re
from collections.abc import Collection
from pathlib import Path as DiskPath
from typing import Any

from ..model import Kind, Path, Product, Tree
from .places import Places
from .qt_steps import QtStep, value_of
from .resources import Entry

_SUFFIXES = (".qml", ".js", ".mjs")
_DEFAULT_PREFIX = "/qt/qml"
_TYPE_LINE = re.compile(r"(?:singleton )?([A-Z]\w*) [\d.]+ (.+)|internal (\w+) (.+)")
_KEPT_LINE = re.compile(r"((optional |default )?import|depends) .+|designersupported")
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
    past = re.findall(r"--past-major-version[= ](\d+)", " ".join(registrar.words))
    if past:
        product.settings["AUTOQML_VERSION"] = [*past, version]
    elif version != "1.0":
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


def become_plugin(product: Product, text: str) -> bool:
    """Has automoc write the plugin's class, if the module is in the plugin's own library."""
    is_loadable = product.kind in (Kind.SHARED, Kind.MODULE) and product.stem is not None
    if not is_loadable or "AUTOQML_URI" not in product.settings:
        return False
    product.settings["AUTOQML_PLUGIN"] = True
    (name,) = re.findall(r"class (\w+) :", text)
    if name != product.settings["AUTOQML_URI"].replace(".", "_") + "Plugin":
        product.settings.setdefault("AUTOQML_QMLDIR", []).append(f"classname {name}")
    return True


def take_module_files(
    product: Product,
    uri: str,
    resources: dict[str, list[Entry]],
    compiled: Collection[str],
    places: Places,
) -> list[str]:
    """Lists the module's QML and returns those files. The rest is left in `resources`.

    `compiled` are the URLs that the old tool compiled. Code may load a file by its URL, so each
    file keeps the one that it had.
    """
    entries = [entry for found in resources.values() for entry in found]
    qmldir = next((entry for entry in entries if _declares(entry, uri)), None)
    if qmldir is None:
        return []
    old_root = posixpath.dirname(qmldir.url)
    root = _choose_root(product, old_root)
    lines = DiskPath(qmldir.file).read_text(encoding="utf-8").splitlines()
    if kept := list(filter(_KEPT_LINE.fullmatch, lines)):
        product.settings.setdefault("AUTOQML_QMLDIR", []).extend(kept)
    names, internal = _types(lines, old_root)

    taken: dict[str, Entry] = {}  # by file
    for entry in entries:
        if entry.url.endswith(_SUFFIXES) and (entry.url in names or entry.url in compiled):
            taken.setdefault(entry.file, entry)
    for entry in taken.values():
        source = places.path(entry.file)
        options = _file_options(product, source, entry.url, root, names.get(entry.url, []))
        if entry.url in internal:
            options["internal"] = True
        if entry.file.endswith(_SUFFIXES):
            product.sources.append(source)
        if options:
            product.settings.setdefault("AUTOQML_FILES", {})[source] = options

    replaced = {entry.url for entry in taken.values()}
    # automoc writes a qmldir for each folder with QML, but for those around the module's own.
    if root == old_root or not root.startswith(posixpath.join(old_root, "")):
        replaced.add(qmldir.url)
    for qrc, found in resources.items():
        left = [entry for entry in found if entry.url not in replaced]
        resources[qrc] = [] if qrc.endswith("_extra_qmldirs.qrc") else left
    return list(taken)


def _declares(entry: Entry, uri: str) -> bool:
    if not entry.url.endswith("/qmldir") or not os.path.isfile(entry.file):
        return False
    return f"module {uri}" in DiskPath(entry.file).read_text(encoding="utf-8").splitlines()


def _choose_root(product: Product, old_root: str) -> str:
    """The module's folder among the resources. It is the old one if that ends in the URI."""
    uri: str = product.settings["AUTOQML_URI"]
    folders = "/" + uri.replace(".", "/")
    if not old_root.endswith(folders):
        return _DEFAULT_PREFIX + folders
    prefix = old_root.removesuffix(folders) or "/"
    if prefix != _DEFAULT_PREFIX:
        product.settings["AUTOQML_PREFIX"] = prefix
    return old_root


def _types(lines: list[str], root: str) -> tuple[dict[str, list[str]], set[str]]:
    """The names that a qmldir gives to each URL, and the URLs of its internal types."""
    names: dict[str, list[str]] = {}
    internal = set()
    for match in filter(None, map(_TYPE_LINE.fullmatch, lines)):
        name = match[1] or match[3]
        url = posixpath.normpath(posixpath.join(root, match[2] or match[4]))
        if name not in names.setdefault(url, []):
            names[url].append(name)
        if match[3]:
            internal.add(url)
    return names, internal


def _file_options(
    product: Product, source: Path, url: str, root: str, names: list[str]
) -> dict[str, Any]:
    """What AUTOQML_FILES must say where automoc's defaults would give another path or name."""
    options: dict[str, Any] = {}
    way = posixpath.relpath(source.name, product.script)
    if source.tree is not Tree.SOURCE or url != f"{root}/{way}":
        options["path"] = url.removeprefix(f"{root}/")
    stems = [posixpath.basename(path).partition(".")[0] for path in (source.name, url)]
    usual = [stem for stem in stems if stem.isidentifier() and stem[0].isupper()][:1]
    if "/+" in url:  # a variant that a file selector chooses has no name of its own
        return options
    if names != usual:
        options["name"] = names[0] if len(names) == 1 else names or False
    return options
