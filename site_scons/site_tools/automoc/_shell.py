"""Runs the commands of SCons's own compile and link actions for the core."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable
from typing import Any

import SCons.Node.Python
import SCons.Subst

from automoc_core import api

from . import _internals
from ._object_flags import PlainCommand

# SCons quotes file names for the shell, but not in its log.
_NEEDLESS_QUOTES = re.compile(r'^"([\w./+=,:@-]+)"$')
_QUOTING = re.compile(r"""["'\\\s]""")
Action = Callable[[Any], Any]  # runs one of SCons's actions in an environment
Spawn = Callable[[list[str]], api.Outcome]


def show(line: str, targets: list[Any], env: Any) -> None:
    """Logs a line as SCons logs a command."""
    if _internals.shows_commands():
        if print_line := env.get("PRINT_CMD_LINE_FUNC"):
            print_line(line, targets, targets[0].sources, env)
        else:
            sys.stdout.write(line + "\n")


class Shell(api.PlatformShell):
    """Takes the place of SPAWN while an action runs. SCons itself logs the commands."""

    def __init__(self, targets: list[Any], env: Any) -> None:
        self.is_dry = _internals.is_dry_run()
        self.has_colours = sys.stderr.isatty() and env["ENV"].get("TERM", "dumb") != "dumb"
        self._targets = targets
        self._env = env
        self._environ = env["ENV"]

    def around(self, action: Action, spawn: Spawn, **more_variables: Any) -> Any:
        """Calls `action` with an environment in which each of its commands goes to `spawn`."""

        def intercept(_shell: str, _escape: Any, _name: str, words: list[Any], environ: Any) -> int:
            self._environ = environ
            return self.start([*map(str, words)], spawn)

        return action(_internals.with_overrides(self._env, {"SPAWN": intercept, **more_variables}))

    def start(self, words: list[str], spawn: Spawn) -> int:
        outcome = spawn(words)
        sys.stderr.write(outcome.messages or "")
        return outcome.status

    def say(self, line: str) -> None:
        show(line, self._targets, self._env)

    def run(self, words: list[str], hold_back: bool, title: str = "") -> api.Outcome:
        if self.is_dry:
            return api.Outcome(0, None)
        env = self._env
        spawn = env["SPAWN"]
        if isinstance(spawn, str):
            spawn = env.subst(spawn, raw=1, conv=lambda function: function)
        if hold_back and getattr(spawn, "__module__", "").startswith("SCons.Platform"):
            return self.capture(words)
        # A script's own SPAWN has to run, and offers no way to read what the command prints.
        status = spawn(env["SHELL"], env.get("ESCAPE", str), words[0], words, self._environ)
        return api.Outcome(status, None)

    def capture(self, words: list[str]) -> api.Outcome:
        """SCons has PSPAWN for this, but on Windows that fails if %TEMP% has a space."""
        import subprocess

        shell = self._env["SHELL"]
        line = " ".join(words)
        done = subprocess.run(
            f'{self.quote(shell)} /S /C "{line}"' if os.name == "nt" else [shell, "-c", line],
            env=self._environ,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
            check=False,
        )
        return api.Outcome(done.returncode, done.stdout)


class CompileShell(Shell):
    """The core changes a compile's command, so this logs what really runs, in SCons's place."""

    def __init__(self, targets: list[Any], env: Any, is_gnu: bool) -> None:
        super().__init__(targets, env)
        self._is_gnu = is_gnu
        self._announced: list[str] = []  # the lines that SCons has wanted to log
        self._logs_commands = False  # and not a line such as that of CXXCOMSTR, or nothing
        self._uses_response_file = False

    def around(self, action: Action, spawn: Spawn, **more_variables: Any) -> Any:
        try:
            return super().around(
                action,
                spawn,
                PRINT_CMD_LINE_FUNC=self.announce,
                TEMPFILE=self._plain_command,
                **more_variables,
            )
        finally:
            self._flush()

    def announce(self, text: str, *_: Any) -> None:
        self._flush()
        self._announced = text.split("\n")

    def start(self, words: list[str], spawn: Spawn) -> int:
        command = _QUOTING.sub("", "".join(words))
        self._logs_commands = (
            bool(self._announced) and _QUOTING.sub("", self._announced[0]) == command
        )
        if self._logs_commands:
            del self._announced[0]
        return super().start(words, spawn)

    def run(self, words: list[str], hold_back: bool, title: str = "") -> api.Outcome:
        if self._uses_response_file and not self.is_dry:
            words = self._through_response_file(words)
        if self._logs_commands:
            self.say(" ".join(_NEEDLESS_QUOTES.sub(r"\1", word) for word in words))
        elif title:
            self.say(title)
        else:
            self._flush()
        return super().run(words, hold_back)

    def _plain_command(self, command: Any, _description: Any = None) -> PlainCommand:
        self._uses_response_file = True
        return PlainCommand(command)

    def _through_response_file(self, words: list[str]) -> list[str]:
        if "&&" in words:
            return words
        literals = [SCons.Subst.Literal(self._for_response_file(word)) for word in words]
        env = _internals.with_overrides(self._env, {"_WORDS": literals})
        # TEMPFILE keeps its file on the target, so a new node stands in for each command.
        stand_in = SCons.Node.Python.Value("")
        (short,) = env.subst_list('${TEMPFILE("$_WORDS")}', SCons.Subst.SUBST_CMD, [stand_in], [])
        return [words[0], self.quote(str(short[1]))] if len(short) < len(words) else words

    def _for_response_file(self, word: str) -> str:
        """TEMPFILE puts quotes around a word with a space, and escapes nothing within it."""
        if self._is_gnu:  # to GCC, the backslashes of a Windows path would be escapes
            return re.sub(r"""[\\"']""", r"\\\g<0>", self.unquote(word))
        if " " not in word:
            return word
        return word[1:-1] if word[0] == word[-1] == '"' else self.unquote(word)

    def _flush(self) -> None:
        if self._announced:
            self.say("\n".join(self._announced))
            self._announced = []
