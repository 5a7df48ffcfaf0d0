"""One run of the compiler on one source or on several, with moc's output folded in after them.

    c++ -include qobject.pch.h FLAGS -include prelude.h -include a.cpp -c app_autogen/1f03c2/a.cpp

With -include, a source keeps its own name in messages, in __FILE__ and in debug information.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..base import outputs
from ..model.folders import for_includes
from ..model.plan import Compile, Fold
from . import messages
from .command import Command
from .context import CompileContext, WrapperFiles
from .shell import Outcome, Shell
from .wrapper import PRELUDE, wrapper_text

if TYPE_CHECKING:
    from .precompiled.header import Header

_COMPILERS_WITHOUT_PREFIX_MAP: set[tuple[str, ...]] = set()


class Attempt:
    def __init__(
        self, context: CompileContext, config: int, files: WrapperFiles, shell: Shell
    ) -> None:
        self._context = context
        self._config = context.target.configs[config]
        self._environ = context.target.environs[config]
        self._flags = self._config.flags
        self._files = files
        self._shell = shell

    def prepare_folders(self, compile_: Compile) -> None:
        """With -Wmissing-include-dirs, each include folder must exist."""
        unit = self._context.target.units[compile_.unit]
        for folder in (for_includes(unit.folder), *compile_.includes):
            os.makedirs(folder, exist_ok=True)

    def run_as_it_is(self, command: Command, header: Header | None, hold_back: bool) -> Outcome:
        return self._run(header.add_to(command, self._config) if header else command, hold_back)

    def run(
        self,
        command: Command,
        sources: Sequence[str],
        folds: Sequence[Fold],
        header: Header | None,
        first_include: str = "",
    ) -> Outcome:
        """`sources` are spelt as in a command."""
        if header:
            command = header.add_to(command, self._config)
        wrapper = self._files.wrapper
        command = command.with_source(wrapper)
        first = [first_include] if first_include else []
        if self._flags.family == "gnu":
            self.write(wrapper, wrapper_text(wrapper, folds))
            return self._run_with_forced(command, sources, first)
        # Only GCC and Clang have -include, so the wrapper includes the sources.
        paths = [os.path.normpath(os.path.join(command.cwd, source)) for source in sources]
        self.write(wrapper, wrapper_text(wrapper, folds, [*first, *paths]))
        return self._run(self.without_users_precompiled(command))

    def without_users_precompiled(self, command: Command) -> Command:
        """MSVC's /Yu wants its header named in the main file."""
        return command.with_last(["/Y-"]) if self._flags.family == "msvc" else command

    def write(self, path: str, text: str) -> None:
        if not self._shell.is_dry:
            outputs.write_code(path, text)

    def _run_with_forced(
        self, command: Command, sources: Sequence[str], first: Sequence[str]
    ) -> Outcome:
        self.write(self._files.prelude, PRELUDE)
        forced = []
        for path in (*first, self._files.prelude):
            forced += ["-include", command.spell(path)]
        # distcc would take a separate word for a second source, and compile on this machine.
        is_distributed = self._flags.distributor or "CCACHE_PREFIX" in self._environ
        for source in sources:
            forced += ["-include" + source] if is_distributed else ["-include", source]
        maps = [] if all(map(os.path.isabs, sources)) else self._prefix_maps()
        outcome = self._run(command.with_last([*maps, *forced]))
        if outcome.failed and maps and messages.refuses_prefix_map(outcome.messages):
            _COMPILERS_WITHOUT_PREFIX_MAP.add(self._flags.compiler)
            outcome = self._run(command.with_last(forced))
        if outcome.messages:
            return outcome._replace(messages=messages.as_if_alone(outcome.messages, sources))
        return outcome

    def _run(self, command: Command, hold_back: bool = True) -> Outcome:
        if hold_back and self._shell.has_colours and self._flags.family == "gnu":
            command = command.with_first(["-fdiagnostics-color=always"])
        return self._shell.run(command.words, hold_back)

    def _prefix_maps(self) -> list[str]:
        """-include puts ./ before a name. These take it out of __FILE__ and debug information."""
        if self._flags.compiler in _COMPILERS_WITHOUT_PREFIX_MAP:
            return []
        maps: list[str] = []
        for word in ("-ffile-prefix-map==", *self._flags.prefix_maps):
            kind, _, pair = word.partition("-prefix-map=")
            # GCC lets any -ffile-prefix-map beat any -fmacro-prefix-map, so it goes as two halves.
            halves = ("-fmacro", "-fdebug") if kind == "-ffile" else (kind,)
            if not os.path.isabs(pair):
                maps += (f"{half}-prefix-map=./{pair}" for half in halves)
        return maps
