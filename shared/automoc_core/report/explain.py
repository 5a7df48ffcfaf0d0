"""Shows what became of each file with a Qt macro."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..base.diagnostics import shown
from ..base.names import portable
from ..engine.pch.precompiler import REFUSALS
from ..generators.registry import GENERATORS
from ..moc.hidden_macros import hidden_classes
from ..model.plan import Notes, Plan, Reason, Verdict
from ..model.settings import Dialect

_HOW = {
    "folded": "folded into {into}",
    "included": "included by {into}",
    "aggregate": "compiled in the target's aggregate file, since {why_not_folded}",
    "separate": "compiled by itself, since {why_not_folded}",
}
_REASONS = {
    # Why a file gets moc.
    "listed": "listed among the sources",
    "forced": "listed in moc=",
    "beside": "beside {}",
    "source": "a source with a Qt macro",
    "included": '{}:{} includes "{}"',
    "owned": "owned: {} defines {}",
    # Why it does not.
    "by_hand": "the target already has its moc output",
    "other_owner": "the target {!r} owns it",
    "skipped": "it is in AUTOMOC_SKIP or AUTOGEN_SKIP",
    "off": "AUTOMOC is off",
    "unowned": "no source of the target defines a member of its class, and it is not listed",
    "strict": "in strict mode it must be listed, or lie beside a source",
    "hidden_macro": "{} stands for a Qt macro, but is not in AUTOMOC_MACRO_NAMES",
    # Why its output is not folded.
    "mode": "AUTOMOC_COMPILE is {!r}",
    "no_source": "no source of the target both includes and implements it",
    "no_fold": "{} is in AUTOMOC_NO_FOLD",
    "not_plain": "{} is not plain C++",
    "unnameable": "no #include can name {}",
    "shared_object": "another target links the same object and cannot take it",
    "unguarded": "it has no include guard, and {} may or may not include it",
    "unguarded_precompiled": "the precompiled header of {} has no include guard",
    "class_flag": "only {} is compiled with {}",
    "archive": "it would change which programs take {} from the archive",
    "main_file": "{} has {}, so it must be the compiler's main file",
    "pragma": "{} leaves #pragma {} in force",
    "hidden_type": "{} declares another {}",
    "unlinked_class": "{} completes the class {}, whose moc output is not linked",
    # Which precompiled header a source gets.
    "entry": "<{}>",
    "own_header": "{}",
    # Why it gets none.
    **REFUSALS,
    "other_forced": "another header is forced in before that of AUTOPCH",
    "no_qt": "Qt is not on the include path",
    "no_entry": "it includes none of the Qt headers that automoc precompiles",
    "too_few": "too few sources start with <{}> for that to pay",
    "macro": "it defines {} before <{}>, which may read that macro",
    "code": "{}:{} has code before any of the Qt headers that automoc precompiles",
    "directive": "the directive at {}:{} comes before any of the Qt headers that automoc precompiles",
    "unknown_header": "{}:{} first includes {}, which may change what Qt's headers mean",
    "own_precompiled": "it starts with {}, which is precompiled already",
}


def in_words(reason: Reason, top: str) -> str:
    code, *details = reason
    return _REASONS[code].format(
        *(shown(each, top) if isinstance(each, str) else each for each in details)
    )


def all_verdicts(notes: Notes, dialect: Dialect) -> list[Verdict]:
    return [*notes.verdicts, *hidden_classes(notes.files, dialect)]


def records(plan: Plan, verdicts: Iterable[Verdict], top: str) -> list[dict[str, Any]]:
    depends = {job.outputs[0]: job.depends for job in plan.jobs}
    return [
        {
            "file": portable(verdict.path, top),
            "classes": [{"name": name, "line": line} for name, line in verdict.classes],
            "moc": bool(verdict.output),
            "reason": in_words(verdict.reason, top),
            "output": portable(verdict.output, top) or None,
            "how": verdict.how or None,
            "into": portable(verdict.into, top) or None,
            "why_not_folded": in_words(verdict.why_not_folded, top)
            if verdict.why_not_folded
            else None,
            "depends": [portable(path, top) for path in depends.get(verdict.output, ())],
        }
        for verdict in sorted(verdicts, key=lambda each: (each.path, each.output))
    ]


def precompiled_records(reasons: Iterable[tuple[str, Reason]], top: str) -> list[dict[str, Any]]:
    answers = (
        (source, reason[0] in ("entry", "own_header"), in_words(reason, top))
        for source, reason in reasons
    )
    return [
        {
            "file": portable(source, top),
            "precompiled": words if has else None,
            "why_not": None if has else words,
        }
        for source, has, words in answers
    ]


def text(
    title: str,
    plan: Plan,
    verdicts: Iterable[Verdict],
    precompiled: Iterable[tuple[str, Reason]],
    top: str,
) -> str:
    lines = []
    for entry in records(plan, verdicts, top):
        classes = entry["classes"]
        line = f":{classes[0]['line']}" if classes else ""
        lines.append(
            f"  {entry['file']}{line}: {', '.join(each['name'] for each in classes) or 'no Qt macro'}"
        )
        lines.append(f"    {'moc' if entry['moc'] else 'no moc'}: {entry['reason']}")
        if entry["moc"]:
            lines.append("    " + _HOW[entry["how"]].format(**entry))
            lines.append(f"    depends on: {', '.join(entry['depends']) or 'only itself'}")
    lines = lines or ["  no file has a Qt macro"]
    for job in plan.jobs:
        if job.generator != "moc" and GENERATORS[job.generator].program:
            inputs, outputs = (
                ", ".join(portable(path, top) for path in paths)
                for paths in (job.inputs, job.outputs)
            )
            lines.append(f"  {inputs or 'the whole target'}\n    {job.generator}: makes {outputs}")
    for entry in precompiled_records(precompiled, top):
        answer = (
            "precompiled header: {precompiled}"
            if entry["precompiled"]
            else "no precompiled header: {why_not}"
        )
        lines.append(f"  {entry['file']}\n    {answer.format(**entry)}")
    return "\n".join([title, *lines])
