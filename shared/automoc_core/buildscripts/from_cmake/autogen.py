"""The settings of CMake's own AUTOMOC, AUTOUIC and AUTORCC for a target.

They are read from the files that CMake writes for its own runs of the tools, since only those have them with what
linked targets add, and with generator expressions worked out.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path

from ...base.files import read_file
from ...model.settings import Dialect
from ...scan.facts import QT_MACROS
from ...scan.lexer import lex
from .configure import Json
from .context import Context

_DEFAULT_MACROS = (*QT_MACROS, "Q_ENUM_NS")


class Autogen:
    def __init__(self, context: Context, target: Json) -> None:
        self._context, self._place = context, context.place(target, target.get("backtrace"))
        folder = Path(
            context.built(target["paths"]["build"]), "CMakeFiles", f"{target['name']}_autogen.dir"
        )
        self._info: Json = next(
            (json.loads(path.read_bytes()) for path in folder.glob("AutogenInfo.json")), {}
        )
        resources = [
            json.loads(path.read_bytes()) for path in sorted(folder.glob("AutoRcc_*_Info.json"))
        ]
        self.resources: dict[str, list[str]] = {
            each["SOURCE"]: each["OPTIONS"] for each in resources
        }
        self.folders = tuple({each["BUILD_DIR"] for each in (self._info, *resources) if each})
        self._macros = [
            name for name in self._info.get("MOC_MACRO_NAMES", []) if name not in _DEFAULT_MACROS
        ]

    def gets_moc(self, header: str) -> bool:
        if not self._info.get("QT_MOC_EXECUTABLE") or header in self._info.get("MOC_SKIP", []):
            return False
        return bool(lex(read_file(header), Dialect(tuple(self._macros))).classes)

    def settings(self, forms: Sequence[str]) -> dict[str, list[str]]:
        context, info = self._context, self._info
        for form, options in info.get("UIC_UI_FILES", []):
            if options and form in forms:
                context.todo(
                    "file_options", self._place, f"AUTOUIC_OPTIONS of {form}: {' '.join(options)}"
                )
        filters = [
            pair for pair in info.get("MOC_DEPEND_FILTERS", []) if pair[0] != "Q_PLUGIN_METADATA"
        ]
        return {
            "AUTOMOC_MACRO_NAMES": self._macros,
            "AUTOMOC_MOC_OPTIONS": context.texts(
                it for it in info.get("MOC_OPTIONS", []) if it != "--output-json"
            ),
            "AUTOMOC_DEPEND_FILTERS": [word for pair in filters for word in pair],
            "AUTOUIC_OPTIONS": context.texts(info.get("UIC_OPTIONS", [])),
            "AUTOUIC_SEARCH_PATHS": [*map(context.relative, info.get("UIC_SEARCH_PATHS", []))],
        }
