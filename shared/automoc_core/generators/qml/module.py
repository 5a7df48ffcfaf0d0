"""A QML module's settings, and the names that follow from them."""

from __future__ import annotations

import os
import re
from typing import Any

from ...base.names import digest, identifier
from ...model.settings import Resolve, Setting
from ...model.target import Target

SUFFIXES = (".qml", ".js", ".mjs")


def _uri(value: Any, _: Resolve) -> str:
    if value is False or value == "":
        return ""
    if not isinstance(value, str) or not re.fullmatch(
        r"[A-Za-z_]\w*(\.[A-Za-z_]\w*)*", value, re.ASCII
    ):
        raise ValueError(
            "must be names of letters, digits and _ that are joined by dots, such as 'Demo.App'"
        )
    return value


def _version(value: Any, _: Resolve) -> str:
    match = re.fullmatch(r"(\d+)(?:\.(\d+))?", str(value), re.ASCII)
    if (
        isinstance(value, float)
        or not match
        or max(int(part or 0) for part in match.groups()) > 254
    ):
        raise ValueError("must be a major and a minor version up to 254, in quotes, such as '1.0'")
    return f"{int(match[1])}.{int(match[2] or 0)}"


URI: Setting[str | None] = Setting(
    "AUTOQML_URI", None, _uri
)  # empty if the user says that it is no module
VERSION = Setting("AUTOQML_VERSION", "1.0", _version)


class Module:
    def __init__(self, target: Target) -> None:
        self.uri, self.version = target.settings[URI] or "", target.settings[VERSION]
        self.path = self.uri.replace(".", "/")
        self.name = f"qml_{identifier(self.uri)}_{digest(self.uri, 4)}"  # A.B and A_B must differ
        self.anchor = f"automoc_{self.name}"
        self.prefix = f"/qt/qml/{self.path}"  # of its resources
        self.types_file = f"{identifier(self.uri)}.qmltypes"
        self.code_folder = os.path.join(target.folder, "qml_code")
        self.folder_for_tools = os.path.join(target.folder, "qml", *self.uri.split("."))
