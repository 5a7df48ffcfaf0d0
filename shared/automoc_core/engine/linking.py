"""Runs a link, explains its failure, and refuses a result that is known to be broken."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ..base import outputs
from ..base.diagnostics import Diagnostic, render, shown
from ..base.files import content_digest
from ..base.names import HEADER_SUFFIXES, SOURCE_SUFFIXES, is_under
from ..base.scratch import scratch
from ..compile.shell import Outcome, Shell
from ..model.plan import Embedded, Verdict
from ..report import link_hints
from ..report.explain import all_verdicts
from .runner import Runner

_LEFT_ON_PURPOSE = ("skipped", "off", "by_hand", "other_owner")


def run_link(
    own: Runner | None, runners: Sequence[Runner], words: list[str], shell: Shell
) -> Outcome:
    """`runners` are those of the target, if it has one, and of all that it links."""
    if not runners:
        return shell.run(words, hold_back=False)
    outcome = shell.run(words, hold_back=True)
    messages = outcome.messages or ""
    top = runners[0].top
    errors: list[Diagnostic] = []
    if outcome.failed:
        verdicts = [verdict for runner in runners for verdict in _verdicts(runner)]
        files = dict.fromkeys(path for runner in runners for path in _cxx_files(runner))
        errors = link_hints.link_hints(verdicts, files, messages, top)
        errors = errors or [hint for runner in runners for hint in _batch_hints(runner, messages)]
    elif own and not shell.is_dry and os.path.isfile(own.target.product):
        if own.target.kind != "static":
            errors = _resource_clashes(own, runners)
        if own.target.kind == "shared" and own.target.configs[0].flags.platform == "unix":
            errors += _missing_moc_code(own, words, shell)
        if errors:
            outputs.remove(own.target.product)
    if errors:
        return Outcome(outcome.status or 1, messages + render(errors, top) + "\n")
    return Outcome(outcome.status, messages)


def _batch_hints(runner: Runner, linker_output: str) -> list[Diagnostic]:
    target = runner.target
    hints = []
    for batch in runner.plan.extras:
        if batch.members and os.path.basename(batch.object_stem) in linker_output:
            sources = [target.units[unit].source for unit in batch.members]
            is_archive = target.kind in ("static", "objects")
            hints += link_hints.places_in_batch(sources, linker_output, is_archive)
    return hints


def _verdicts(runner: Runner) -> list[Verdict]:
    return all_verdicts(runner.notes, runner.target.dialect)


def _cxx_files(runner: Runner) -> list[str]:
    suffixes = (*SOURCE_SUFFIXES, *HEADER_SUFFIXES)
    return [path for path in runner.notes.files if path.endswith(suffixes)]


def _resource_clashes(own: Runner, runners: Sequence[Runner]) -> list[Diagnostic]:
    """Qt would find only one of two files that linked targets embed under one name."""
    embedding = [one for one in runners if any(job.generator == "rcc" for job in one.plan.jobs)]
    if len(embedding) < 2:
        return []
    first_entries: dict[str, tuple[Embedded, str]] = {}
    errors = []
    for runner in embedding:
        for entry in runner.notes.embedded:
            first, holder = first_entries.setdefault(entry.name, (entry, runner.target.name))
            if first is not entry and content_digest(first.file) != content_digest(entry.file):
                message = (
                    f"{shown(entry.file, own.top)} in {runner.target.name!r} and "
                    f"{shown(first.file, own.top)} in {holder!r} would both be {entry.name} "
                    f"in {own.target.name!r}\nGive one of them another prefix or alias."
                )
                errors.append(Diagnostic(entry.path or entry.file, entry.line, message))
    return errors


def _missing_moc_code(runner: Runner, words: list[str], shell: Shell) -> list[Diagnostic]:
    """A shared library links even with symbols missing, and fails only when it is loaded."""
    product = runner.target.product
    listing = shell.capture([*map(shell.quote, ["nm", "-D", "-C", "-u", product])])
    symbols = (listing.messages or "").splitlines()
    if not listing.failed and not _causes(runner, link_hints.members_in(symbols)):
        return []
    # Only the linker knows whether one of the libraries has these symbols.
    with scratch(product) as temporary:
        strict = shell.capture([*words, *map(shell.quote, ["-Wl,-z,defs", "-o", temporary])])
    causes = _causes(runner, link_hints.undefined_in(strict.messages or ""))
    start = f"{shown(product, runner.top)} could not be loaded, because "
    return [cause._replace(message=start + cause.message) for cause in causes]


def _causes(runner: Runner, missing: link_hints.Missing) -> list[Diagnostic]:
    """Leaves out what the program that loads the library may supply."""
    if not missing:
        return []
    verdicts = _verdicts(runner)
    ours = [verdict for verdict in verdicts if _is_ours_to_supply(verdict, runner, missing)]
    with_moc = [verdict.path for verdict in verdicts if verdict.output]
    with_class = {os.path.realpath(verdict.path) for verdict in verdicts}
    with_class.update(map(runner.target.trees.in_source_tree, list(with_class)))
    others = [path for path in _cxx_files(runner) if os.path.realpath(path) not in with_class]
    return [
        *link_hints.missing_code(ours, with_moc, missing, runner.top),
        *link_hints.forgotten_q_objects(others, missing),
    ]


def _is_ours_to_supply(verdict: Verdict, runner: Runner, missing: link_hints.Missing) -> bool:
    if verdict.output:
        return True
    reason = verdict.reason[0]
    source = runner.target.trees.in_source_tree(verdict.path)
    identities = {os.path.realpath(source), os.path.realpath(verdict.path)}
    is_anothers = identities & runner.moc_elsewhere or not is_under(source, runner.top)
    if reason in _LEFT_ON_PURPOSE or is_anothers:
        return False
    for name, _ in verdict.classes:
        # Only a constructor or a destructor needs the vtable, so one of those is in this library.
        if reason != "unowned" and "" in missing.get("::" + name, ()):
            return True
        if "::" + name in missing:
            texts = link_hints.classes_in_file(verdict.path, name)
            if not any(text.needs_a_source for text in texts):
                return True
    return False
