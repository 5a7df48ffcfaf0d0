"""Turns the host's own compile command into the one that runs, and falls back to the plain way if that fails.

c++ [-include qobject.pch.h] FLAGS -include a_autogen/prelude.h -include a.cpp -c a_autogen/a.123456.cpp -o a.o
"""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..base import outputs
from ..base.diagnostics import error, shown
from ..base.names import include_folder, relative
from ..moc.fold.wrapper import PRELUDE, wrapper_text
from ..model.compiler_flags import OBJECT_OPTIONS, SOURCE_OPTIONS, Flags, find_file, simple_command
from ..model.plan import Compile, Extra, Fold
from ..model.settings import PCH
from .host import Outcome, Shell
from .runner import Runner

if TYPE_CHECKING:
    from .pch.header import Header

_COLOUR = r"(?:\x1b\[[\d;]*[mK])*"
_FROM_COMMAND_LINE = re.compile(
    rf"(?m)^In file included from {_COLOUR}<(?:command-line|built-in)>.*\n"
)
_LAST_INCLUDER = re.compile(rf",\n +from {_COLOUR}<command-line>.*")
_FOR_JOINING = re.compile(r"-m|--?target|--sysroot|-flto|-fuse-ld|-B|-O|-g$|-f(PIC|pic)")
_PRECOMPILED_FAULT = re.compile(
    r"(?i)precompiled|\bPCH\b|AST file|after instantiation|internal compiler error"
)
_NO_PREFIX_MAP: set[tuple[str, ...]] = (
    set()
)  # the compilers that have refused it: GCC before 8, Clang before 10


def compile_extra(runner: Runner, extra: Extra, words: list[str], shell: Shell) -> Outcome:
    """Warnings are off, since users cannot mend generated code."""
    flags, plain = runner.target.configs[extra.config].flags, [*map(shell.unquote, words)]
    found = find_file(plain, extra.source, runner.cwd, SOURCE_OPTIONS)
    if found is None:
        return shell.run(words, hold_back=False)
    end = simple_command(plain, found[0]).stop
    more = {"gnu": ["-w"], "msvc": ["/w", "/Y-"]}.get(
        flags.family, []
    )  # /Yu wants its header named in the source
    header = None if shell.is_dry else runner.precompiled(extra.config, "", shell)
    words = [*words[:end], *more, *words[end:]]
    if header:
        _replace_forced_include(words, plain, flags, shell.quote(header.stub))
    return shell.run(words, hold_back=True)


def _replace_forced_include(words: list[str], plain: list[str], flags: Flags, stub: str) -> None:
    """The stub of the user's own prefix header takes that header's place."""
    for index, pair in enumerate(zip(plain, plain[1:])):
        if pair == ("-include", flags.forced[0]):
            words[index + 1] = stub


class UnitCompile:
    """One compile of a user's source. `words` is the host's command, which may be a shell line with several parts."""

    def __init__(
        self, runner: Runner, unit: int, compile_: Compile | None, words: list[str], shell: Shell
    ) -> None:
        self._runner, self._shell, self._words = runner, shell, words
        self._unit, self._compile = runner.target.units[unit], compile_ or Compile(unit, ())
        self._flags = runner.target.configs[self._unit.config].flags
        self._plain = [*map(shell.unquote, words)]
        self._source = find_file(self._plain, self._unit.source, runner.cwd, SOURCE_OPTIONS)
        self._wrapper, self._prelude = runner.wrapper_files(unit)
        self._header: Header | None = None

    def run(self) -> Outcome:
        shell, folds = self._shell, self._compile.folds
        if self._source is None:  # another step of the host's action
            return shell.run(self._words, hold_back=False)
        for folder in (
            () if shell.is_dry else (include_folder(self._unit.folder), *self._compile.includes)
        ):
            os.makedirs(folder, exist_ok=True)  # for -Wmissing-include-dirs
        if not (shell.is_dry or self._compile.first_include or "-include-pch" in self._plain):
            self._header = self._runner.precompiled(self._unit.config, self._unit.source, shell)
        outcome = self._compile_source(folds)
        if outcome[0] and self._header and self._may_be_the_headers_fault(outcome[1]):
            header, self._header = self._header, None
            shell.say(
                f"automoc: compiling {shown(self._unit.source, self._runner.top)} without a precompiled header"
            )
            was_refused, outcome = "-Werror" not in (outcome[1] or ""), self._compile_source(folds)
            if was_refused and not outcome[0]:
                header.discard()
        optional = [fold for fold in folds if not fold.needed]
        if outcome[0] and optional and self._may_be_our_fault(outcome[1]):
            return self._fall_back(optional, outcome[1] or "")
        return outcome

    def _compile_source(self, folds: Sequence[Fold]) -> Outcome:
        """Compiles the source with these folds into the host's object."""
        if not folds:
            return self._shell.run(
                self._command(), hold_back=bool(self._compile.depends or self._header)
            )
        assert self._source
        first = [self._compile.first_include] if self._compile.first_include else []
        if self._flags.family != "gnu":  # only GCC and Clang have -include
            self._write(
                self._wrapper, wrapper_text(self._wrapper, folds, [*first, self._unit.source])
            )
            more = (
                ["/Y-"] if self._flags.family == "msvc" else []
            )  # /Yu wants its header named in the main file
            return self._shell.run(self._command(self._wrapper, more), hold_back=True)
        self._write(self._prelude, PRELUDE)
        self._write(self._wrapper, wrapper_text(self._wrapper, folds))
        source = self._plain[self._source[0]][len(self._source[1]) :]
        more = [
            word
            for path in (*map(self._spell, (*first, self._prelude)), source)
            for word in ("-include", path)
        ]
        if (
            self._flags.distributor
            or "CCACHE_PREFIX" in self._runner.target.environs[self._unit.config]
        ):
            more[-2:] = [
                "-include" + source
            ]  # distcc would see two sources, and keep the compile on this machine
        maps = (
            []
            if os.path.isabs(source) or self._flags.compiler in _NO_PREFIX_MAP
            else self._prefix_maps()
        )
        status, text = self._shell.run(self._command(self._wrapper, [*maps, *more]), hold_back=True)
        if (
            status
            and maps
            and re.search(r"(unknown argument|unrecognized).*-fmacro-prefix-map", text or "")
        ):
            _NO_PREFIX_MAP.add(self._flags.compiler)
            return self._compile_source(folds)
        return status, text and _as_if_alone(text, source)

    def _may_be_the_headers_fault(self, text: str | None) -> bool:
        """GCC forgets the pragmas with which a precompiled header has turned warnings off."""
        if (
            text is None
            or _PRECOMPILED_FAULT.search(text.replace(".pch.h", ""))
            or "error" not in text
        ):
            return True
        is_users_own = bool(self._flags.forced)
        name = os.path.basename(self._unit.source)
        return any(
            "[-Werror" in line and (is_users_own or name not in line) for line in text.splitlines()
        )

    def _may_be_our_fault(self, text: str | None) -> bool:
        """A plain mistake in the source names neither moc's output nor a warning, and needs no second compile."""
        if text is None or not re.search(r"error|:\d+", text):
            return True
        # Clang does not say who has asked for an implicit member, such as the copy constructor that moc's code takes.
        place = rf"{re.escape(os.path.basename(self._unit.source))}:\d+:\d+"
        if "in instantiation of" in text and not re.search(place, text):
            return True
        names = [
            os.path.basename(path)
            for path in (self._wrapper, *(fold.output for fold in self._compile.folds))
        ]
        return any(
            sign in text
            for sign in (*names, "-Werror", "internal compiler error", "Assembler messages")
        )

    def _fall_back(self, optional: list[Fold], messages: str) -> Outcome:
        """Compiles the source and its moc output apart, and joins them into the one object that the host expects."""
        shell, source = self._shell, shown(self._unit.source, self._runner.top)
        cause = re.search(r"error:? (.*)", re.sub(_COLOUR, "", messages))
        shell.say(
            f"automoc: compiling {source} and its moc output apart, since together they fail"
            + (f": {cause[1]}" if cause and "-Werror" not in cause[1] else "")
        )
        # The source goes to the real object first, so that side files such as .d and .dwo get their usual names.
        outcome = self._compile_source([fold for fold in self._compile.folds if fold.needed])
        if outcome[0]:
            return outcome
        parts = [
            f"{self._unit.object}.{name}.o"
            for name in ("source", *(f"moc{n}" for n in range(len(optional))))
        ]
        try:
            os.replace(self._unit.object, parts[0])
            for number, fold in enumerate(optional):
                if (alone := self._compile_alone(fold, number, parts[number + 1]))[0]:
                    return alone
            self._join(parts)
        finally:
            for part in parts:
                outputs.remove(part)
        return outcome

    def _compile_alone(self, fold: Fold, number: int, object_: str) -> Outcome:
        main = f"{self._wrapper.removesuffix('.cpp')}.moc{number}.cpp"
        self._write(
            main,
            wrapper_text(main, [fold._replace(undefine=(), suspects=())], [fold.input] * fold.bare),
        )
        return self._shell.run(
            self._command(main, ["/Y-"] if self._flags.family == "msvc" else [], object_), True
        )

    def _join(self, parts: list[str]) -> None:
        flags = self._flags
        # MSVC cannot join objects, and Apple's linker would make hidden symbols local.
        if flags.family == "gnu" and flags.platform != "macos" and not flags.follows_msvc:
            options = [
                new
                for old, new in zip(("", *flags.rest), flags.rest)
                if _FOR_JOINING.match(new) or old == "-target"
            ]
            command = [*flags.bare_compiler, *options, "-r", "-nostdlib", *map(self._spell, parts)]
            command += ["-o", self._spell(self._unit.object)]
            if not self._shell.run([*map(self._shell.quote, command)], hold_back=False)[0]:
                return
        raise error(
            "this source compiles alone but not with its moc output, and the two objects cannot be joined\n"
            "Add it to AUTOMOC_NO_FOLD.",
            self._unit.source,
        )

    def _command(self, main: str = "", more: Sequence[str] = (), object_: str = "") -> list[str]:
        """The host's command with another main file, more flags, and another object."""
        assert self._source
        quote, words, (index, option) = self._shell.quote, list(self._words), self._source
        part = simple_command(self._plain, index)
        if main:
            words[index] = quote(option + self._spell(main))
        if object_ and (
            found := find_file(
                self._plain[: part.stop], self._unit.object, self._runner.cwd, OBJECT_OPTIONS
            )
        ):
            words[found[0]] = quote(found[1] + self._spell(object_))
        # Our -include comes after the user's own, and our include folders before theirs.
        words[part.stop : part.stop] = map(quote, more)
        first_flag = next(
            n for n in range(part.start + 1, len(words)) if n == index or self._plain[n][:1] in "-@"
        )
        if self._header and not object_:
            self._add_stub(words, self._header.stub, first_flag)
        words[first_flag:first_flag] = map(quote, self._leading_flags())
        if not object_:
            return words
        words = words[part.start : part.stop + len(words) - len(self._words)]
        dropped = {n + step for n, word in enumerate(words) if word == "-MF" for step in (0, 1)}
        return [
            word
            for n, word in enumerate(words)
            if n not in dropped and not word.startswith(("-M", "-Wp,-M"))
        ]

    def _add_stub(self, words: list[str], stub: str, first_flag: int) -> None:
        name = self._shell.quote(self._spell(stub))
        if isinstance(self._runner.target.configs[self._unit.config].settings[PCH], str):
            _replace_forced_include(words, self._plain, self._flags, name)
        else:
            words[first_flag:first_flag] = ["-include", name]
        if not self._flags.is_clang and any(word in ("-MD", "-MMD") for word in self._plain):
            words.insert(
                first_flag, "-fpch-deps"
            )  # else GCC's dependency file leaves out what the header holds

    def _leading_flags(self) -> list[str]:
        words = [f"-I{self._spell(folder)}" for folder in self._compile.includes]
        words += (f"-D{name}" for name in self._compile.defines)
        if (
            self._shell.has_colours
            and self._flags.family == "gnu"
            and (self._compile.depends or self._header)
        ):
            words.append("-fdiagnostics-color=always")
        return words

    def _prefix_maps(self) -> list[str]:
        """-include puts ./ before the source's name. These take it out of __FILE__ and the debug information."""
        # GCC lets any -ffile-prefix-map beat any -fmacro-prefix-map, so each is given as its two halves.
        maps = [
            word.partition("-prefix-map=")
            for word in ("-ffile-prefix-map==", *self._flags.prefix_maps)
        ]
        return [
            f"{half}{option}./{pair}"
            for kind, option, pair in maps
            for half in ("-fmacro", "-fdebug")
            if kind in (half, "-ffile") and not os.path.isabs(pair)
        ]

    def _spell(self, path: str) -> str:
        text = relative(path, self._runner.cwd)
        if os.path.realpath(os.path.join(self._runner.cwd, text)) != os.path.realpath(path):
            return path  # the compiler's folder is a link, so .. leads elsewhere
        return os.path.join(".", text) if text.startswith(("-", "@")) else text

    def _write(self, path: str, text: str) -> None:
        try:
            if not self._shell.is_dry:
                outputs.write(path, outputs.MARK + os.fsencode(text))
        except OSError as reason:
            raise outputs.unwritable(reason, path) from None


def _as_if_alone(text: str, source: str) -> str:
    """The compiler's messages without the signs that the source was an included file."""
    text = _LAST_INCLUDER.sub(":", _FROM_COMMAND_LINE.sub("", text))
    folder = re.escape(os.path.join(os.path.dirname(source), ""))
    return re.sub(rf"(?m)((?:^|from ){_COLOUR})\./(?={folder})", r"\1", text)
