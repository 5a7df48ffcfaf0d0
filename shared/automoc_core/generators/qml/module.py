"""The names and places that follow from a QML module's settings."""

from __future__ import annotations

import os
import posixpath
import re

from ...base.names import digest, identifier
from ...model.compiler_flags import Flags
from ...model.settings import Settings
from . import settings

SUFFIXES = (".qml", ".js", ".mjs")
PACKAGES = "qtdeclarative5-dev-tools (Qt 5) or qt6-declarative-dev-tools (Qt 6)"


class Module:
    """`folder` is that of the target's generated files."""

    def __init__(self, values: Settings, folder: str) -> None:
        self.uri = values[settings.URI] or ""
        version, *past_versions = values[settings.VERSION].split()
        self.major, self.minor = map(int, version.split("."))
        self.past_majors = tuple(int(past.partition(".")[0]) for past in past_versions)
        self.is_plugin = values[settings.PLUGIN]
        self.user_lines = values[settings.QMLDIR]

        self.path = self.uri.replace(".", "/")
        self.prefix = values[settings.PREFIX]
        self.root = posixpath.join(self.prefix, self.path)  # its folder in the resources

        self.name = f"qml_{identifier(self.uri)}_{digest(self.uri, 4)}"  # A.B and A_B must differ
        self.anchor = f"automoc_{self.name}"
        self.code_folder = os.path.join(folder, "qml_code")

        self.import_path = os.path.join(folder, "qml")  # for Qt's tools
        self.folder_for_tools = os.path.join(self.import_path, *self.uri.split("."))
        self.types_name = f"{identifier(self.uri)}.qmltypes"
        self.types_file = os.path.join(self.folder_for_tools, self.types_name)
        self.qmldir_for_tools = os.path.join(self.folder_for_tools, "qmldir")
        self.installed_qmldir = os.path.join(folder, "qml_install", "qmldir")
        self.installed_types = os.path.join(folder, "qml_install", self.types_name)

    @property
    def imports(self) -> list[str]:
        """The URIs that come along with this module, and that its own files therefore see."""
        matches = (re.match(r"(?:\w+ )?import (\S+)", line) for line in self.user_lines)
        return [match[1] for match in matches if match]

    @property
    def plugin_class(self) -> str:
        """The name that Q_IMPORT_QML_PLUGIN takes. The default is CMake's."""
        for line in self.user_lines:
            if line.startswith("classname "):
                return line.removeprefix("classname ")
        return f"{identifier(self.uri)}Plugin"

    @property
    def register_function(self) -> str:
        """Programs may call it, so it has Qt's name, unless another URI could have that too."""
        if "_" in self.uri:
            return f"{self.name}_register_types"
        return f"qml_register_types_{identifier(self.uri)}"


def qt_modules(flags: Flags) -> list[str]:
    """The Qt modules that these flags compile against, in lower case."""
    names = set()
    for folder in flags.includes:
        if match := re.search(r"[/\\]Qt(\w+)(?:\.framework.Headers)?$", folder):
            names.add(match[1].lower())
    return sorted(names)


def uses_qt_module(flags: Flags, name: str) -> bool:
    return flags.defines(f"QT_{name.upper()}_LIB") or name.lower() in qt_modules(flags)
