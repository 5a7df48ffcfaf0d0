"""One compile of a user's source, with moc's output folded in and with a precompiled header.

Both are optimisations, so if the compile fails in a way that either may have caused, it falls back.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..base.diagnostics import error, shown
from ..model.plan import Compile, Fold
from ..report.compile_hints import signals_with_bodies
from . import messages
from .attempt import Attempt
from .command import Command
from .context import CompileContext, wrapper_files
from .joining import compile_and_join
from .shell import Outcome, Shell
from .wrapper import wrapper_text

if TYPE_CHECKING:
    from .precompiled.header import Header


class UnitCompile:
    """`command` is the host's own for the source."""

    def __init__(
        self,
        context: CompileContext,
        compile_: Compile,
        object_: str,
        command: Command,
        shell: Shell,
    ) -> None:
        self._context = context
        self._compile = compile_
        self._object = object_
        self._shell = shell
        self._unit = context.target.units[compile_.unit]
        self._config = context.target.configs[self._unit.config]
        self._flags = self._config.flags
        self._files = wrapper_files(self._unit, context.top)
        self._attempt = Attempt(context, self._unit.config, self._files, shell)
        self._name = shown(self._unit.source, context.top)
        self._header: Header | None = None
        own_flags = [f"-I{command.spell(folder)}" for folder in compile_.includes]
        own_flags += (f"-D{name}" for name in compile_.defines)
        self._command = command.with_first(own_flags)

    def run(self) -> Outcome:
        folds = self._compile.folds
        if not self._shell.is_dry:
            self._prepare()
        outcome = self._compile_source(folds)
        if outcome.failed and self._may_be_precompiled_fault(outcome):
            outcome = self._without_precompiled_header(outcome)
        if outcome.failed and self._may_be_folds_fault(outcome):
            outcome = self._apart(outcome)
        return outcome

    def _prepare(self) -> None:
        self._attempt.prepare_folders(self._compile)
        has_its_own = self._compile.first_include or self._command.has("-include-pch")
        if not has_its_own:
            self._header = self._context.precompiled(self._unit.config, self._compile, self._shell)

    def _may_be_precompiled_fault(self, outcome: Outcome) -> bool:
        if self._header is None:
            return False
        if self._compile.takes_any_header and messages.may_be_clash_with_qt(outcome.messages):
            return True
        is_users_header = bool(self._flags.forced)
        return messages.may_be_precompiled_fault(
            outcome.messages, self._unit.source, is_users_header
        )

    def _may_be_folds_fault(self, outcome: Outcome) -> bool:
        folds = self._compile.folds
        if all(fold.needed for fold in folds):
            return False
        if signals_with_bodies([fold.input for fold in folds], outcome.messages or ""):
            return False  # the two definitions would only meet again in the linker
        generated = [self._files.wrapper, *(fold.output for fold in folds)]
        return messages.may_be_generated_codes_fault(outcome.messages, self._unit.source, generated)

    def _without_precompiled_header(self, failure: Outcome) -> Outcome:
        header = self._header
        assert header
        self._header = None
        outcome = self._compile_source(self._compile.folds)
        if not outcome.failed:
            self._shell.say(f"automoc: compiled {self._name} without a precompiled header")
            if messages.refuses_precompiled(failure.messages):
                header.discard()
        return outcome

    def _apart(self, failure: Outcome) -> Outcome:
        """Compiles the source and its moc output apart, and joins them."""
        needed = [fold for fold in self._compile.folds if fold.needed]
        optional = [fold for fold in self._compile.folds if not fold.needed]
        # The source goes to the real object, so that files such as .d and .dwo get their names.
        outcome = self._compile_source(needed)
        if outcome.failed:
            return outcome
        cannot_join = error(
            "this source compiles alone but not with its moc output, "
            "and the two objects cannot be joined\nAdd it to AUTOMOC_NO_FOLD.",
            self._unit.source,
        )
        joined = compile_and_join(
            self._attempt.without_users_precompiled(self._command),
            [self._write_alone(fold, number) for number, fold in enumerate(optional)],
            self._object,
            self._flags,
            self._shell,
            cannot_join,
            adds_to_object=True,
        )
        if joined.failed:
            return joined
        self._shell.say(
            f"automoc: compiled {self._name} and its moc output apart, since together they fail"
            + messages.first_cause(failure.messages)
        )
        return outcome

    def _write_alone(self, fold: Fold, number: int) -> str:
        main = os.path.join(os.path.dirname(self._files.wrapper), f"moc_apart{number}.cpp")
        first = [fold.input] if fold.bare else []
        unprotected = fold._replace(undefine=(), suspects=())
        self._attempt.write(main, wrapper_text(main, [unprotected], first))
        return main

    def _compile_source(self, folds: Sequence[Fold]) -> Outcome:
        """Compiles the source with these folds into the object."""
        command = self._command
        if not folds:
            hold_back = bool(self._compile.depends or self._header)
            return self._attempt.run_as_it_is(command, self._header, hold_back)
        first_include = self._compile.first_include
        return self._attempt.run(command, [command.source], folds, self._header, first_include)
