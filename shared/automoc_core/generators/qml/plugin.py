"""A module as a plugin, and what Q_IMPORT_QML_PLUGIN needs of one that is linked."""

from __future__ import annotations

import os
import re

from ...base.names import relative
from ...moc.job_builder import JobBuilder
from ...model.plan import Job
from ...planning.plan_builder import IncludedHeader, QtHeader
from ...planning.planning import Planning
from ...planning.reachability import GeneratedHeader
from ...qt.headers import Version
from ..text import Copy, Text
from .module import Module
from .qmldir import Qmldirs

# Loading the library is all that is wanted, so the class does nothing.
_PLUGIN_CLASS = """#pragma once
#include <QtQml/qqmlextensionplugin.h>

class {name} : public QQmlEngineExtensionPlugin
{{
    Q_OBJECT
    Q_PLUGIN_METADATA(IID "org.qt-project.Qt.QQmlEngineExtensionInterface")
}};
"""

# What Q_IMPORT_QML_PLUGIN links to. Its interface is one that nobody asks for. With moc's code for
# a real static plugin, every module would cost one more compile.
_STATIC_PLUGIN = """
#include <QtCore/qplugin.h>
#if defined(__GNUC__) && !defined(_WIN32)
__attribute__((weak))
#endif
Q_DECL_EXPORT const QT_PREPEND_NAMESPACE(QStaticPlugin) {function}()
{{
    static const unsigned char data[] = {{{data}}};
    return QStaticPlugin([]() -> QObject * {{ static QObject instance; return &instance; }},
                         []() -> QPluginMetaData {{ return {{data, sizeof data}}; }});
}}
"""
_CBOR_METADATA = b"\xbf\x02\x6eautomoc.module\x03\x67QObject\xff"  # the interface and the class


def static_plugin_code(planning: Planning, module: Module, qt: Version) -> str:
    if qt < (6,) or _has_own_plugin_class(planning):
        return ""
    signature = b"QTMETADATA !" if qt < (6, 3) else b""
    data = signature + bytes([0, qt[0], qt[1], 0]) + _CBOR_METADATA
    function = f"qt_static_plugin_{module.plugin_class}"
    if qt >= (6, 9):
        function = f"QT_MANGLE_NAMESPACE({function})"
    return _STATIC_PLUGIN.format(function=function, data=", ".join(map(str, data)))


def plan_plugin(planning: Planning, module: Module, qmldirs: Qmldirs) -> None:
    """Plans the plugin's class, and the two files that are installed beside the library."""
    builder = planning.builder
    name = _library_name(planning)
    if planning.target.kind != "shared" or not name:
        planning.messages.script_error(
            "a QML plugin must be a shared library, with a name like libkit.so or kit.dll\n"
            "Make the target one, or remove AUTOQML_PLUGIN."
        )
    if not _has_own_plugin_class(planning):
        path = os.path.join(module.code_folder, "plugin.h")
        builder.add_text(path, _PLUGIN_CLASS.format(name=module.plugin_class))
        header = IncludedHeader(GeneratedHeader(Text.name, path), path, 0)
        JobBuilder(planning).add_qt_header(QtHeader(header, source=""))
    qmldir = qmldirs.from_elsewhere([f"plugin {name}"])
    builder.products.append(builder.add_text(module.installed_qmldir, qmldir))
    copy = Job(Copy.name, (module.types_file,), (module.installed_types,))
    builder.products.append(builder.add(copy))


def line_in_build_folder(planning: Planning, module: Module) -> str:
    """The line by which the qmldir for tools leads to the library where it is built."""
    way = relative(os.path.dirname(planning.target.product), module.folder_for_tools)
    return f"plugin {_library_name(planning)} {way.replace(os.sep, '/')}"


def _library_name(planning: Planning) -> str:
    """The name to which the engine adds the platform's prefix and suffix; empty if none will do."""
    file_name = os.path.basename(planning.target.product)
    match = re.fullmatch(r"(\S+)\.dll|lib(\S+?)(?:\.\d+)*\.(?:so|dylib|bundle)[.\d]*", file_name)
    return (match[1] or match[2]) if match else ""


def _has_own_plugin_class(planning: Planning) -> bool:
    paths = [verdict.path for verdict in planning.builder.verdicts if verdict.output]
    return any(planning.files.facts(path).is_plugin for path in paths)
