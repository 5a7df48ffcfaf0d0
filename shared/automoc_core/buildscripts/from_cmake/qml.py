"""Turns the targets that qt_add_qml_module makes for a module into one product with AUTOQML_URI."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

from ...base.files import read_output
from ...generators.qml import qmldir
from ...generators.qml.module import SUFFIXES, URI, VERSION, Module
from ...model.settings import Settings
from ...model.target import Target
from ...scan.qt_xml import read_elements
from ..project import Product
from .configure import sections
from .context import Context

_KEYWORDS = (
    "URI VERSION PAST_MAJOR_VERSIONS STATIC SHARED PLUGIN_TARGET OUTPUT_DIRECTORY RESOURCE_PREFIX CLASS_NAME TYPEINFO "
    "IMPORTS OPTIONAL_IMPORTS DEFAULT_IMPORTS DEPENDENCIES IMPORT_PATH SOURCES QML_FILES RESOURCES OUTPUT_TARGETS "
    "DESIGNER_SUPPORTED FOLLOW_FOREIGN_VERSIONING NAMESPACE NO_PLUGIN NO_PLUGIN_OPTIONAL NO_CREATE_PLUGIN_TARGET "
    "NO_GENERATE_PLUGIN_SOURCE NO_GENERATE_QMLTYPES NO_GENERATE_QMLDIR NO_GENERATE_EXTRA_QMLDIRS NO_LINT NO_CACHEGEN "
    "NO_RESOURCE_TARGET_PATH NO_IMPORT_SCAN DISCARD_QML_CONTENTS ENABLE_TYPE_COMPILER PREFIX NO_QMLDIR_TYPES"
)
_LOST = (
    "IMPORTS",
    "PAST_MAJOR_VERSIONS",
    "NO_GENERATE_PLUGIN_SOURCE",
    "NO_GENERATE_QMLDIR",
    "ENABLE_TYPE_COMPILER",
)


def read_modules(context: Context, products: Sequence[Product]) -> None:
    by_name, modules = {each.name: each for each in products}, dict[str, Module]()
    for command in context.commands:
        parts = (
            sections(command.arguments, _KEYWORDS) if command.name.startswith("qt6_") else {"": []}
        )
        product = by_name.get(next(iter(parts[""]), ""))
        if product and command.name == "qt6_add_qml_module":
            uri, version = (
                parts["URI"][0],
                ".".join(parts.get("VERSION", ["1.0"])[0].split(".")[:2]),
            )
            product.settings.update(
                {"AUTOQML_URI": [uri], "AUTOQML_VERSION": [version] * (version != "1.0")}
            )
            product.kind = "shared" if product.kind == "module" else product.kind
            product.modules = sorted({*product.modules, "Qml"})
            modules[product.name] = Module(
                Target("", "", "", "", Settings({URI.name: uri, VERSION.name: version}))
            )
            for keyword in (each for each in _LOST if each in parts):
                context.todo("field", command.place, f"{keyword} of the QML module {uri}")
        elif product and command.name == "qt6_target_qml_sources":
            paths = (context.source(each, command) for each in parts.get("QML_FILES", []))
            product.sources += (context.relative(path) for path in paths if path.endswith(SUFFIXES))
    for name, module in modules.items():
        _keep_urls(context, by_name[name], module, products)
    # CMake's programs load a shared module through its plugin. Ours link it.
    shared = [name for name in modules if by_name[name].kind == "shared"]
    for product in (each for each in products if each.kind == "program" and "Qml" in each.modules):
        product.uses += (name for name in shared if name not in product.uses)


def _keep_urls(
    context: Context, product: Product, module: Module, products: Sequence[Product]
) -> None:
    """Code may load a file by the URL that CMake gave it. Where that is not automoc's, CMake's resources stay."""
    files = [
        qmldir.QmlFile(path, path, False) for path in product.sources if path.endswith(SUFFIXES)
    ]
    files = [
        it._replace(is_singleton=qmldir.is_singleton(read_output(context.source(it.path)) or b""))
        for it in files
    ]
    ours = {f"{module.prefix}/{name}" for name in ("qmldir", *(each.alias for each in files))}
    theirs = re.compile(
        rf"(qmake_{re.escape(module.uri.replace('.', '_'))}|{re.escape(product.name)}_(raw_qml_\d+|extra_qmldirs))\.qrc"
    )
    for holder in products:
        for name in [each for each in holder.sources if theirs.fullmatch(os.path.basename(each))]:
            path = context.built(name)
            entries = read_elements(read_output(path) or b"", path, "RCC", ("file",))
            urls = {
                re.sub("/+", "/", f"/{it.parent_attributes['prefix']}/{it.attributes['alias']}")
                for it in entries
            }
            if urls <= ours or "extra_qmldirs" in name:
                holder.sources.remove(name)
            elif os.path.basename(name).startswith(
                "qmake_"
            ):  # its qmldir now leads to automoc's copy of the module
                types, prefer = (
                    [each for each in files if each.type_name],
                    [f"prefer :{module.prefix}/"],
                )
                text = qmldir.text(module, types, lambda file: file.alias, prefer)
                Path(os.path.dirname(path), entries[0].text).write_text(text, encoding="utf-8")
