"""Runs the host's command for a unit or an extra, and explains a failure."""

from __future__ import annotations

from ..base.diagnostics import AutomocError, render
from ..model.plan import Compile, Extra
from ..report.compile_hints import compile_hints
from .batches.run import BatchCompile
from .command import parse_command
from .context import CompileContext
from .extra import compile_extra
from .messages import without_colours
from .shell import Outcome, Shell
from .unit import UnitCompile


def run_compile(
    context: CompileContext, work: Compile | Extra, object_: str, words: list[str], shell: Shell
) -> Outcome:
    """The outcome has the messages to show."""
    source = work.source if isinstance(work, Extra) else context.target.units[work.unit].source
    command = parse_command(words, source, object_, context.cwd, shell.quote, shell.unquote)
    if command is None:  # another step of the host's action
        return shell.run(words, hold_back=False)
    try:
        if isinstance(work, Extra) and work.members:
            outcome = BatchCompile(context, work, object_, command, shell).run()
        elif isinstance(work, Extra):
            outcome = compile_extra(context, work, object_, command, shell)
        else:
            outcome = UnitCompile(context, work, object_, command, shell).run()
    except AutomocError as failure:
        return Outcome(1, failure.render(context.top) + "\n")
    text = outcome.messages or ""
    if outcome.failed and (hints := compile_hints(context.plan.jobs, without_colours(text))):
        text += render(hints, context.top) + "\n"
    return Outcome(outcome.status, text)
