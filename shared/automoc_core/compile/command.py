"""The host's command for one compile, parsed, so that its source, object and flags can change."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

_OPERATOR = re.compile(r"&&|\|\|?|;|\d?>.*|<.*")
# The options that may be joined to each of the two files.
_SOURCE_OPTIONS = ("", "-c", "/c", "/Tp", "-Tp")
_OBJECT_OPTIONS = ("", "-o", "/Fo", "-Fo")


class Word(NamedTuple):
    text: str  # as the host has it
    plain: str  # as the program gets it
    role: str = ""  # "source" or "object"
    option: str = ""  # what is joined to that file, such as /Fo


class Command(NamedTuple):
    """A shell line, one part of which compiles a source."""

    before: tuple[Word, ...]
    compiler: tuple[Word, ...]  # with whatever launches it
    arguments: tuple[Word, ...]
    after: tuple[Word, ...]
    cwd: str
    quote: Callable[[str], str]

    @property
    def words(self) -> list[str]:
        return [word.text for word in (*self.before, *self.compiler, *self.arguments, *self.after)]

    @property
    def source(self) -> str:
        """The source as the command spells it."""
        word = next(word for word in self.arguments if word.role == "source")
        return word.plain.removeprefix(word.option)

    def has(self, *flags: str) -> bool:
        return any(word.plain in flags for word in self.arguments)

    def with_source(self, path: str) -> Command:
        return self._with_file("source", self.spell(path))

    def with_spelt_source(self, spelling: str) -> Command:
        return self._with_file("source", spelling)

    def with_first(self, flags: Iterable[str]) -> Command:
        """These flags come before the user's own."""
        return self._replace(arguments=(*map(self._word, flags), *self.arguments))

    def with_last(self, flags: Iterable[str]) -> Command:
        """These flags come after the user's own."""
        return self._replace(arguments=(*self.arguments, *map(self._word, flags)))

    def with_forced_include(self, old: str, new: str) -> Command:
        """Replaces the file `old` after an -include."""
        arguments = list(self.arguments)
        for index, (option, value) in enumerate(zip(self.arguments, self.arguments[1:]), 1):
            if option.plain == "-include" and _names(value.plain, old, self.cwd):
                arguments[index] = self._word(self.spell(new))
        return self._replace(arguments=tuple(arguments))

    def for_object(self, path: str) -> Command:
        """Compiles into another object, and leaves the host's own files alone."""
        command = self._with_file("object", self.spell(path))
        previous_words = ("", *(word.plain for word in command.arguments))
        arguments = [
            word
            for previous, word in zip(previous_words, command.arguments)
            if previous not in ("-MF", "-MT", "-MQ", "-MJ")
            and not word.plain.startswith(("-Wp,-M", "-MF", "-MT", "-MQ", "-MJ"))
            and word.plain not in ("-MMD", "-MP")
            and not (word.plain == "-MD" and not self._is_msvc())
        ]
        return command._replace(before=(), arguments=tuple(arguments), after=())

    def flag_words(self, compiler: Sequence[str]) -> list[str]:
        """The command from the words `compiler` on, without its source and its object."""
        words = [*self.compiler, *self.arguments]
        plain = [word.plain for word in words]
        # What stands before the compiler, such as a script that wraps it, has flags of its own.
        starts = [n for n in range(len(words)) if plain[n : n + len(compiler)] == list(compiler)]
        words = words[starts[0] :] if starts else words
        return [word.text for word in words if not word.role and word.plain != "-o"]

    def spell(self, path: str) -> str:
        return spell_path(path, self.cwd)

    def _is_msvc(self) -> bool:
        """To cl, -MD chooses the run-time library."""
        return any(word.option in ("/Fo", "-Fo") for word in self.arguments)

    def _word(self, plain: str) -> Word:
        return Word(self.quote(plain), plain)

    def _with_file(self, role: str, spelling: str) -> Command:
        arguments = []
        for word in self.arguments:
            plain = word.option + spelling if word.role == role else None
            arguments.append(word._replace(text=self.quote(plain), plain=plain) if plain else word)
        return self._replace(arguments=tuple(arguments))


def parse_command(
    texts: Sequence[str],
    source: str,
    object_: str,
    cwd: str,
    quote: Callable[[str], str],
    unquote: Callable[[str], str],
) -> Command | None:
    """None if the line does not compile `source`: a host's action may have other steps too."""
    words = [Word(text, unquote(text)) for text in texts]
    parts = _simple_commands(words)
    # Earlier and later parts may name the source too, but only a compiler also names the object.
    candidates = []
    for start, end in parts:
        marked = _marked(words[start:end], "source", source, _SOURCE_OPTIONS, cwd)
        if marked:
            with_object = _marked(marked, "object", object_, _OBJECT_OPTIONS, cwd)
            candidates.append((bool(with_object), start, end, with_object or marked))
    if not candidates:
        return None
    _, start, end, part = max(candidates)
    first_flag = next(
        index for index, word in enumerate(part) if word.role or (index and word.plain[:1] in "-@")
    )
    return Command(
        before=tuple(words[:start]),
        compiler=tuple(part[:first_flag]),
        arguments=tuple(part[first_flag:]),
        after=tuple(words[end:]),
        cwd=cwd,
        quote=quote,
    )


def spell_path(path: str, cwd: str) -> str:
    """A path as an argument of a compiler that runs in `cwd`."""
    try:
        text = os.path.relpath(path, cwd)
    except ValueError:  # another drive
        return path
    if os.path.realpath(os.path.join(cwd, text)) != os.path.realpath(path):
        return path  # the compiler's folder is a link, so .. leads elsewhere
    return os.path.join(".", text) if text.startswith(("-", "@")) else text


def _simple_commands(words: Sequence[Word]) -> list[tuple[int, int]]:
    """The range of each program's command within a shell line."""
    operators = [index for index, word in enumerate(words) if _OPERATOR.fullmatch(word.text)]
    starts = [0, *(index + 1 for index in operators)]
    return list(zip(starts, [*operators, len(words)]))


def _marked(
    words: list[Word], role: str, path: str, options: Sequence[str], cwd: str
) -> list[Word] | None:
    """A copy in which the last word that names `path` has the role. None if no word does."""
    name = os.path.basename(path)
    for index in range(len(words) - 1, 0, -1):
        word = words[index]
        if not word.plain.endswith(name) or words[index - 1].plain in ("-MT", "-MQ"):
            continue
        for option in options:
            if word.plain.startswith(option) and _names(word.plain[len(option) :], path, cwd):
                return [
                    *words[:index],
                    word._replace(role=role, option=option),
                    *words[index + 1 :],
                ]
    return None


def _names(spelling: str, path: str, cwd: str) -> bool:
    return os.path.normpath(os.path.join(cwd, spelling)) == os.path.normpath(
        os.path.join(cwd, path)
    )
