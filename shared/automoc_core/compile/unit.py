"""One compile of a user's source, with moc's output folded in and with a precompiled header.

    c++ -include qobject.pch.h FLAGS -include prelude.h -include a.cpp -c app_autogen/1f03c2/a.cpp

Both are optimisations, so if the compile fails in a way that either may have caused, it falls back.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..base import outputs
from ..base.diagnostics import error, shown
from ..model.folders import for_includes
from ..model.plan import Compile, Fold
from ..report.compile_hints import signals_with_bodies
from . import messages
from .command import Command
from .context import CompileContext, wrapper_files
from .joining import compile_and_join
from .shell import Outcome, Shell
from .wrapper import PRELUDE, wrapper_text

if TYPE_CHECKING:
    from .precompiled.header import Header

_COMPILERS_WITHOUT_PREFIX_MAP: set[tuple[str, ...]] = set()


class UnitCompile:
    """`command` is the host's own for the source."""

    def __init__(
        self, context: CompileContext, compile_: Compile, command: Command, shell: Shell
    ) -> None:
        self._context = context
        self._compile = compile_
        self._shell = shell
        self._unit = context.target.units[compile_.unit]
        self._config = context.target.configs[self._unit.config]
        self._flags = self._config.flags
        self._files = wrapper_files(self._unit, context.top)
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
        for folder in (for_includes(self._unit.folder), *self._compile.includes):
            os.makedirs(folder, exist_ok=True)  # for -Wmissing-include-dirs
        has_its_own = self._compile.first_include or self._command.has("-include-pch")
        if not has_its_own:
            self._header = self._context.precompiled(
                self._unit.config, self._unit.source, self._shell
            )

    def _may_be_precompiled_fault(self, outcome: Outcome) -> bool:
        return self._header is not None and messages.may_be_precompiled_fault(
            outcome.messages, self._unit.source, is_users_header=bool(self._flags.forced)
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
            if "-Werror" not in (failure.messages or ""):  # the compiler has refused the header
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
            self._without_users_precompiled(self._command),
            [self._write_alone(fold, number) for number, fold in enumerate(optional)],
            self._unit.object,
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
        self._write(main, wrapper_text(main, [fold._replace(undefine=(), suspects=())], first))
        return main

    def _compile_source(self, folds: Sequence[Fold]) -> Outcome:
        """Compiles the source with these folds into the host's object."""
        command = self._command
        if self._header:
            command = self._header.add_to(command, self._config)
        if not folds:
            return self._run(command, hold_back=bool(self._compile.depends or self._header))
        wrapper = self._files.wrapper
        first = [self._compile.first_include] if self._compile.first_include else []
        if self._flags.family == "gnu":
            return self._run_with_forced_source(command, folds, first)
        # Only GCC and Clang have -include, so the wrapper includes the source.
        self._write(wrapper, wrapper_text(wrapper, folds, [*first, self._unit.source]))
        return self._run(self._without_users_precompiled(command).with_source(wrapper))

    def _run_with_forced_source(
        self, command: Command, folds: Sequence[Fold], first: Sequence[str]
    ) -> Outcome:
        source = command.source
        self._write(self._files.prelude, PRELUDE)
        self._write(self._files.wrapper, wrapper_text(self._files.wrapper, folds))
        forced = []
        for path in (*first, self._files.prelude):
            forced += ["-include", command.spell(path)]
        # distcc would take a separate word for a second source, and compile on this machine.
        forced += ["-include" + source] if self._is_distributed() else ["-include", source]
        command = command.with_source(self._files.wrapper)
        maps = self._prefix_maps(source)
        outcome = self._run(command.with_last([*maps, *forced]))
        if outcome.failed and maps and messages.refuses_prefix_map(outcome.messages):
            _COMPILERS_WITHOUT_PREFIX_MAP.add(self._flags.compiler)
            outcome = self._run(command.with_last(forced))
        if outcome.messages:
            return outcome._replace(messages=messages.as_if_alone(outcome.messages, source))
        return outcome

    def _run(self, command: Command, hold_back: bool = True) -> Outcome:
        if hold_back and self._shell.has_colours and self._flags.family == "gnu":
            command = command.with_first(["-fdiagnostics-color=always"])
        return self._shell.run(command.words, hold_back)

    def _without_users_precompiled(self, command: Command) -> Command:
        """MSVC's /Yu wants its header named in the main file."""
        return command.with_last(["/Y-"]) if self._flags.family == "msvc" else command

    def _is_distributed(self) -> bool:
        environ = self._context.target.environs[self._unit.config]
        return bool(self._flags.distributor) or "CCACHE_PREFIX" in environ

    def _prefix_maps(self, source: str) -> list[str]:
        """-include puts ./ before a name. These take it out of __FILE__ and debug information."""
        if os.path.isabs(source) or self._flags.compiler in _COMPILERS_WITHOUT_PREFIX_MAP:
            return []
        maps: list[str] = []
        for word in ("-ffile-prefix-map==", *self._flags.prefix_maps):
            kind, _, pair = word.partition("-prefix-map=")
            # GCC lets any -ffile-prefix-map beat any -fmacro-prefix-map, so it goes as two halves.
            halves = ("-fmacro", "-fdebug") if kind == "-ffile" else (kind,)
            if not os.path.isabs(pair):
                maps += (f"{half}-prefix-map=./{pair}" for half in halves)
        return maps

    def _write(self, path: str, text: str) -> None:
        if not self._shell.is_dry:
            outputs.write_code(path, text)
