"""QML modules: a target with AUTOQML_URI registers its QML classes, and embeds its listed QML files, compiled."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...model.plan import Export
from ...model.target import Target
from ..interface import Generator
from .module import SUFFIXES, URI, VERSION, Module

if TYPE_CHECKING:
    from ...planning.planning import Planning


class Qml(Generator):
    """Only plans. The jobs belong to the generators of the three tools, and to rcc."""

    name = "qml"
    suffixes = SUFFIXES
    settings = (URI, VERSION)

    def exports(self, target: Target, top: str) -> Sequence[Export]:
        uri = target.settings[URI]
        return (Export(Module(target).anchor, self.name, uri, target.name),) if uri else ()

    def plan(self, planning: Planning) -> None:
        from .planning import plan_module, report_missing_uri

        uri = planning.target.settings[URI]
        if uri and planning.target.kind != "outputs":
            plan_module(planning)
        else:
            report_missing_uri(planning, is_wanted=uri == "")
