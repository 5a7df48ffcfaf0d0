"""QML modules: a target with AUTOQML_URI registers its QML classes, and embeds its QML files."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...model.plan import Export
from ...model.settings import Settings
from ...model.target import Target
from ..interface import Generator
from .module import SUFFIXES, Module
from .settings import ALL, PLUGIN, URI

if TYPE_CHECKING:
    from ...planning.planning import Planning


class Qml(Generator):
    """Only plans. The jobs belong to the generators of the three tools, and to rcc."""

    name = "qml"
    suffixes = SUFFIXES
    settings = ALL

    def exports(self, target: Target, top: str) -> Sequence[Export]:
        if not target.settings[URI]:
            return ()
        module = Module(target.settings, target.folder)
        return (Export(module.anchor, self.name, module.uri, target.name),)

    def companions(self, values: Settings, folder: str) -> Sequence[str]:
        if not (values[URI] and values[PLUGIN]):
            return ()
        module = Module(values, folder)
        return module.installed_qmldir, module.installed_types

    def plan(self, planning: Planning) -> None:
        from .planning import plan_module, report_missing_uri

        if planning.target.settings[URI] and planning.target.kind != "outputs":
            plan_module(planning)
        else:
            report_missing_uri(planning)
