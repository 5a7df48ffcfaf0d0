"""QML modules: a target with AUTOQML_URI registers its QML classes, and embeds its listed QML files, compiled."""

from __future__ import annotations

from ...model.plan import Export
from ...model.target import Target
from ..interface import Generator, Planning
from .module import SUFFIXES, URI, VERSION, Module


class Qml(Generator):
    """Only plans. The jobs belong to the generators of the three tools, and to rcc."""

    name = "qml"
    suffixes = SUFFIXES
    settings = (URI, VERSION)

    def exports(self, target: Target) -> tuple[Export, ...]:
        uri = target.settings[URI]
        return (Export(Module(target).anchor, self.name, uri, target.name),) if uri else ()

    def plan(self, planning: Planning) -> None:
        from .planning import plan_module, report_missing_uri  # noqa: PLC0415

        uri = planning.reach.target.settings[URI]
        if uri and planning.reach.target.kind != "outputs":
            plan_module(planning)
        else:
            report_missing_uri(planning, is_wanted=uri == "")
