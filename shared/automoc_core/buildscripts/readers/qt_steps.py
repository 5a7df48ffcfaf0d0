"""Recognises the steps that run a tool of Qt's, which automoc may run by itself."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from . import shell
from .old_build import Step
from .places import qt_tool_name

_HOUSEKEEPING = ("cd", "mkdir", "test", "touch", "true", ":")
_SUFFIXES = {"uic": ".ui", "rcc": ".qrc", "lrelease": ".ts"}
# automoc gives these by itself. Each of the first kind is followed by a value.
_OWN_WITH_VALUE = re.compile(
    r"--?(o|output|name|qm|pass|temp|include|dep-file-path|dep-file-rule-name)|-[IDUF]"
)
_OWN_ALONE = re.compile(r"--?(no-zstd|output-json|output-dep-file|compiler-flavor=.*)|-[IDUF].+")
# These make code for QML, which automoc makes in its own way, or rewrite a .ts file.
_NEEDLESS = ("qmlcachegen", "qmltyperegistrar", "qmlimportscanner", "qmlaotstats", "lupdate")


class QtStep(NamedTuple):
    tool: str
    input: str = ""  # empty if the scripts need neither the step nor its input
    options: Sequence[str] = ()
    words: Sequence[str] = ()


def recognise(step: Step) -> QtStep | None:
    commands = [shell.words(command) for command in step.commands]
    commands = [words for words in commands if words and words[0] not in _HOUSEKEEPING]
    for words in commands:
        if qt_tool_name(words[0]) in _NEEDLESS or "--collect-json" in words:
            return QtStep(qt_tool_name(words[0]), words=words)
    if len(commands) != 1 or any(map(shell.is_operator, commands[0])):
        return None
    tool = qt_tool_name(commands[0][0])
    words = list(_with_response_files(commands[0][1:], step.folder))
    if tool not in ("moc", *_SUFFIXES) or {"-binary", "--binary"} & set(words):
        return None
    inputs = []
    options = []
    remaining = iter(words)
    for word in remaining:
        path = os.path.normpath(os.path.join(step.folder, word))
        if _OWN_WITH_VALUE.fullmatch(word) and (tool, word) != ("uic", "--include"):
            next(remaining, None)
        elif word.endswith(_SUFFIXES[tool]) if tool in _SUFFIXES else path in step.inputs:
            inputs.append(path)
        elif not _OWN_ALONE.fullmatch(word):
            options.append(word)
    return QtStep(tool, inputs[0], options, words) if len(inputs) == 1 else None


def value_of(words: Sequence[str], option: str) -> str:
    """The value of -option or --option, whether a space or = stands before it."""
    for word, following in zip(words, [*words[1:], ""]):
        name, equals, value = word.lstrip("-").partition("=")
        if word.startswith("-") and name == option:
            return value if equals else following
    return ""


def _with_response_files(words: Sequence[str], folder: str) -> Iterator[str]:
    for word in words:
        if word.startswith("@") and (path := Path(folder, word[1:])).is_file():
            yield from filter(None, os.fsdecode(path.read_bytes()).splitlines())
        else:
            yield word
