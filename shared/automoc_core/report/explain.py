"""Shows what became of each file with a Qt macro."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..base.names import portable
from ..model.plan import Plan, Verdict

_HOW = {
    "folded": "folded into {into}",
    "included": "included by {into}",
    "aggregate": "compiled in the target's aggregate file, since {why_not_folded}",
    "separate": "compiled by itself, since {why_not_folded}",
}


def records(plan: Plan, verdicts: Iterable[Verdict], top: str) -> list[dict[str, Any]]:
    depends = {job.output: job.depends[1:] for job in plan.jobs}
    return [
        {
            "file": portable(verdict.path, top),
            "classes": [{"name": name, "line": line} for name, line in verdict.classes],
            "moc": bool(verdict.output),
            "reason": verdict.rule,
            "output": portable(verdict.output, top) or None,
            "how": verdict.how or None,
            "into": portable(verdict.into, top) or None,
            "why_not_folded": verdict.why_not_folded or None,
            "depends": [portable(path, top) for path in depends.get(verdict.output, ())],
        }
        for verdict in sorted(verdicts)
    ]


def text(title: str, entries: Iterable[dict[str, Any]]) -> str:
    lines = [title]
    for entry in entries:
        classes = entry["classes"]
        line = f":{classes[0]['line']}" if classes else ""
        lines.append(f"  {entry['file']}{line}: {', '.join(each['name'] for each in classes) or 'no Qt macro'}")
        lines.append(f"    {'moc' if entry['moc'] else 'no moc'}: {entry['reason']}")
        if entry["moc"]:
            lines.append("    " + _HOW[entry["how"]].format(**entry))
            lines.append(f"    depends on: {', '.join(entry['depends']) or 'only itself'}")
    return "\n".join(lines if len(lines) > 1 else [title, "  no file has a Qt macro"])
