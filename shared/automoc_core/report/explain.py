"""Shows what became of each file with a Qt macro."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..base.names import portable
from ..generators.registry import GENERATORS
from ..moc.hidden_macros import hidden_classes
from ..model.plan import Notes, Plan, Reason, Verdict
from ..model.settings import Dialect
from .reasons import in_words

Record = dict[str, Any]

_HOW = {
    "folded": "folded into {into}",
    "included": "included by {into}",
    "aggregate": "compiled in the target's aggregate file, since {why_not_folded}",
    "separate": "compiled by itself, since {why_not_folded}",
}


def all_verdicts(notes: Notes, dialect: Dialect) -> list[Verdict]:
    return [*notes.verdicts, *hidden_classes(notes.files, dialect)]


class Explanation(NamedTuple):
    plan: Plan
    verdicts: Sequence[Verdict]
    precompiled: Sequence[tuple[str, Reason]]  # for each source under AUTOPCH
    batching: Sequence[tuple[str, Reason]]  # for each source under AUTOUNITY
    top: str

    def records(self) -> list[Record]:
        """One for each file, as `automoc explain --json` prints them."""
        return [*self._moc_records(), *self._precompiled_records(), *self._batch_records()]

    def text(self, title: str) -> str:
        lines = [line for record in self._moc_records() for line in _moc_lines(record)]
        lines = lines or ["  no file has a Qt macro"]
        for job in self.plan.jobs:
            if job.generator != "moc" and GENERATORS[job.generator].program:
                lines.append(f"  {self._listed(job.inputs) or 'the whole target'}")
                lines.append(f"    {job.generator}: makes {self._listed(job.outputs)}")
        for record in self._precompiled_records():
            lines.append(f"  {record['file']}")
            if record["precompiled"]:
                lines.append(f"    precompiled header: {record['precompiled']}")
            else:
                lines.append(f"    no precompiled header: {record['why_not']}")
        for record in self._batch_records():
            lines.append(f"  {record['file']}")
            lines.append(f"    {record['batch'] or 'compiled alone: ' + record['why_alone']}")
        return "\n".join([title, *lines])

    def _listed(self, paths: Iterable[str]) -> str:
        return ", ".join(portable(path, self.top) for path in paths)

    def _words(self, reason: Reason) -> str | None:
        return in_words(reason, self.top) if reason else None

    def _moc_records(self) -> list[Record]:
        depends = {job.outputs[0]: job.depends for job in self.plan.jobs}
        return [
            {
                "file": portable(verdict.path, self.top),
                "classes": [{"name": name, "line": line} for name, line in verdict.classes],
                "moc": bool(verdict.output),
                "reason": self._words(verdict.reason),
                "output": portable(verdict.output, self.top) or None,
                "how": verdict.how or None,
                "into": portable(verdict.into, self.top) or None,
                "why_not_folded": self._words(verdict.why_not_folded),
                "depends": [portable(path, self.top) for path in depends.get(verdict.output, ())],
            }
            for verdict in sorted(self.verdicts, key=lambda found: (found.path, found.output))
        ]

    def _precompiled_records(self) -> list[Record]:
        records = []
        for source, reason in self.precompiled:
            record = {"file": portable(source, self.top), "precompiled": None, "why_not": None}
            has_header = reason[0] in ("entry", "own_header")
            record["precompiled" if has_header else "why_not"] = self._words(reason)
            records.append(record)
        return records

    def _batch_records(self) -> list[Record]:
        records = []
        for source, reason in self.batching:
            record = {"file": portable(source, self.top), "batch": None, "why_alone": None}
            record["batch" if reason[0] == "batch" else "why_alone"] = self._words(reason)
            records.append(record)
        return records


def _moc_lines(record: Record) -> list[str]:
    classes = record["classes"]
    place = f"{record['file']}:{classes[0]['line']}" if classes else record["file"]
    names = ", ".join(found["name"] for found in classes) or "no Qt macro"
    if not record["moc"]:
        return [f"  {place}: {names}", f"    no moc: {record['reason']}"]
    return [
        f"  {place}: {names}",
        f"    moc: {record['reason']}",
        "    " + _HOW[record["how"]].format(**record),
        f"    depends on: {', '.join(record['depends']) or 'only itself'}",
    ]
