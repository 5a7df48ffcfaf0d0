"""Puts the shell's own commands in place of `cmake -E`."""

from __future__ import annotations

import itertools
import os
import re
import shlex

from .. import shell

_PLAIN = {
    **{name: name for name in ("cat", "false", "rm", "sleep", "touch", "true")},
    "compare_files": "cmp",
    "create_hardlink": "ln -f",
    "create_symlink": "ln -sfn",
    "make_directory": "mkdir -p",
    "md5sum": "md5sum",
    "remove": "rm -f",
    "remove_directory": "rm -rf",
    "rename": "mv",
    "sha256sum": "sha256sum",
    "touch_nocreate": "touch -c",
}
_BUILD_TOOLS = re.compile(r"cmake|ctest|cpack|ninja")


class NeedsCMakeError(Exception):
    """The scripts cannot have this command."""


def without_cmake(line: str) -> str:
    tokens = list(shell.tokens(line))
    for index, token in enumerate(tokens):
        path = shell.unquoted(token[0])
        is_first = index == 0 or tokens[index - 1][0] in ("&&", "||", "|", ";", "(")
        if _BUILD_TOOLS.fullmatch(os.path.basename(path)) and (is_first or os.path.isfile(path)):
            own = list(itertools.takewhile(lambda t: not shell.is_operator(t[0]), tokens[index:]))
            translated = _translate([match[0] for match in own])
            return line[: token.start()] + translated + without_cmake(line[own[-1].end() :])
    return line


def _translate(words: list[str]) -> str:
    """The words are still quoted."""
    if len(words) < 3 or words[1] != "-E":
        raise NeedsCMakeError
    name = words[2]
    rest = words[3:]
    if name in _PLAIN:
        return " ".join([_PLAIN[name], *rest])
    if name in ("echo", "echo_append"):  # the shell's echo would read backslashes and -n
        form = " ".join("%s" for _ in rest) + ("\\n" if name == "echo" else "")
        return " ".join(["printf", shlex.quote(form), *rest])
    if name == "env":
        return _with_environment(rest)
    if name == "chdir" and len(rest) > 1:
        return f"(cd {rest[0]} && {without_cmake(' '.join(rest[1:]))})"
    if name.startswith("copy_directory") and len(rest) > 1:
        sources = " ".join(f"{source}/." for source in rest[:-1])
        return f"mkdir -p {rest[-1]} && cp -R {sources} {rest[-1]}"
    if name in ("copy", "copy_if_different", "copy_if_newer") and len(rest) > 1:
        return _copy(rest, is_lazy=name != "copy")
    raise NeedsCMakeError


def _with_environment(words: list[str]) -> str:
    settings = list(itertools.takewhile(lambda word: "=" in word or word == "--", words))
    command = " ".join(words[len(settings) :])
    if command.startswith("--"):
        raise NeedsCMakeError
    settings = [word.replace("--unset=", "-u ") for word in settings if word != "--"]
    translated = without_cmake(command)
    if any(shell.is_operator(token[0]) for token in shell.tokens(translated)):
        translated = f"sh -c {shlex.quote(translated)}"
    return " ".join(["env", *settings, translated])


def _copy(words: list[str], is_lazy: bool) -> str:
    command = f"cp -f {' '.join(words)}"
    if is_lazy and len(words) == 2:
        command = f"(cmp -s {' '.join(words)} || {command})"
    folder = os.path.dirname(shell.unquoted(words[-1]))
    return f"mkdir -p {shlex.quote(folder)} && {command}" if folder else command
