"""Gives moc to the headers with a QML class that a module includes, but that no target owns."""

from __future__ import annotations

import re

from ...base.names import is_under
from ...moc import settings as moc_settings
from ...moc.job_builder import JobBuilder
from ...model.plan import Verdict
from ...planning.planning import Planning

_EXPORTED_CLASS = re.compile(rb"\b(?:class|struct)\s+\w+_(?:EXPORT|API)\b|\bQ_NAMESPACE_EXPORT\b")


def adopt_included_headers(planning: Planning) -> None:
    """Such a header often has only enums or inline code, so no source is its owner."""
    values = planning.target.settings
    if not values[moc_settings.ENABLED] or values[moc_settings.MODE] != "relaxed":
        return
    identity = planning.files.identity
    verdicts = planning.builder.verdicts
    settled = {identity(verdict.path) for verdict in verdicts if verdict.reason[0] != "unowned"}
    with_moc = [verdict.path for verdict in verdicts if verdict.output]
    for path in sorted({*planning.reach.all_files(), *planning.graphs[0].reach(with_moc)}):
        if identity(path) not in settled and _is_orphan(planning, path):
            settled.add(identity(path))
            _adopt(planning, path)


def _is_orphan(planning: Planning, path: str) -> bool:
    target = planning.target
    facts = planning.files.facts(path)
    if not (facts.qml_line and facts.classes and is_under(path, planning.top)):
        return False
    if target.skips(path) or target.trees.matches(path, target.settings[moc_settings.SKIP]):
        return False
    if target.is_left_to_script(path) or any(path in parts for parts in planning.reach.parts):
        return False
    return not planning.has_moc_elsewhere(planning.files.identity(path))


def _adopt(planning: Planning, path: str) -> None:
    facts = planning.files.facts(path)
    if _EXPORTED_CLASS.search(planning.files.read(path)):  # a library may have its moc output
        planning.messages.error(
            path,
            facts.qml_line,
            "QML may not know this class, since its header is only included\n"
            "Add the header to the sources of its module, or to AUTOMOC_SKIP if it belongs to "
            "a library from outside this build.",
        )
        return
    identity = planning.files.identity
    verdicts = planning.builder.verdicts
    verdicts[:] = [verdict for verdict in verdicts if identity(verdict.path) != identity(path)]
    output = JobBuilder(planning).alone(0, path, in_aggregate=False)
    verdicts.append(Verdict(path, facts.class_lines(), ("qml_class",), output, "separate"))
