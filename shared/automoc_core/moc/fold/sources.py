"""Whether a source can take folded output at all, and what it needs for that."""

from __future__ import annotations

import os

from ...base.names import PLAIN_SOURCE_SUFFIXES
from ...model.plan import Reason
from ...planning.planning import Planning
from .. import settings

REFUSALS = {
    "no_fold": "{} is in AUTOMOC_NO_FOLD",
    "not_plain": "{} is not plain C++",
    "unnameable": "no #include can name {}",
}


def refusal(planning: Planning, unit: int) -> Reason:
    """Why nothing can be folded into this unit, if so."""
    target = planning.target
    source = target.units[unit].source
    if target.trees.matches(source, target.settings[settings.NO_FOLD]):
        return "no_fold", source
    if not source.endswith(PLAIN_SOURCE_SUFFIXES):
        return "not_plain", source
    if '"' in source or "\n" in source:
        return "unnameable", source
    return ()


def users_precompiled_header(planning: Planning, unit: int) -> str:
    """The source's first include, if GCC would find it precompiled."""
    files = planning.files
    source = planning.target.units[unit].source
    facts = files.facts(source)
    if not facts.leads_with_include:
        return ""
    first = facts.includes[0]
    folders = list(planning.graph_of(unit).folders)
    if first.quoted:
        folders.insert(0, os.path.dirname(source))
    for folder in folders:
        if files.find(first.name + ".gch", [folder]):
            return os.path.normpath(os.path.join(folder, first.name))
        if files.find(first.name, [folder]):
            break
    return ""


def prepare_needed_fold(planning: Planning, unit: int, path: str, include_name: str) -> bool:
    """Prepares a unit for the output of `path`, which cannot compile alone.

    If the unit takes no fold, this reports an error and returns False. `include_name` is what the
    user could then include.
    """
    reason = refusal(planning, unit)
    if not reason:
        planning.builder.unit(unit).first_include = users_precompiled_header(planning, unit)
        return True
    source = planning.messages.show(planning.target.units[unit].source)
    fix = "Move the class to a header."
    if include_name:
        fix = f'Add #include "{include_name}" at the end of {source}.'
    planning.messages.error(
        path,
        planning.files.facts(path).classes[0].line,
        "the moc output of this file cannot compile alone, and cannot be folded because "
        f"{REFUSALS[reason[0]].format(source)}\n{fix}",
    )
    return False
