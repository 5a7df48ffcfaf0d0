"""One precompiled header on the disk: makes it, and knows what it has read.

A compile names the stub, a one-line header, with -include. GCC and Clang then take the .gch beside
it.
"""

from __future__ import annotations

import hashlib
import os
import re
import threading
import time
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from ...base import outputs
from ...base.diagnostics import AutomocError
from ...base.files import content_digest, file_stamp, list_folder, read_output
from ...base.process import make_prerequisites
from ...base.scratch import scratch
from ...base.stored import load_cached, save_cached
from ...model.compiler_flags import Flags
from ...model.target import Config
from ..command import Command, spell_path
from ..messages import first_cause
from ..shell import Shell
from .places import header_options

_ONLY_WORDS = bytes(
    byte if chr(byte).isalnum() or byte == ord("_") else ord(" ") for byte in range(256)
)
_INCLUDED = re.compile(rb'include(?:_next)?[ \t(]*[<"]([^>"\n]+)')


class Contents(NamedTuple):
    stamps: dict[str, object]  # of the .gch, and of each file that the compiler has read
    words: bytes  # every word in all files that it has read, between spaces
    included: frozenset[str]  # the names that they include
    found: list[list[str]]  # those of these names that were in each include folder


class _FileStore:
    """What is known of a header lies beside it, so that the two are made and deleted together."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix

    def get(self, key: str) -> bytes | None:
        return read_output(self._prefix + key)

    def put(self, key: str, value: bytes) -> None:
        outputs.write(self._prefix + key, value)


class Header:
    """`name` is what the stub includes, with its delimiters.

    `project_files` are those that the plan has found behind it. Another list, or other content
    in one of them, makes it stale.
    """

    def __init__(
        self, stub: str, title: str, name: str, flags: Flags, project_files: Collection[str] = ()
    ) -> None:
        self.stub = stub
        self.lock = threading.Lock()
        self._title = title
        self._name = name
        self._flags = flags
        self._command = [*flags.bare_compiler, *header_options(flags)]
        if flags.is_clang:
            # The first spares each source the templates that Qt uses. The second lets ccache work.
            self._command += ["-fpch-instantiate-templates", "-Xclang", "-fno-pch-timestamp"]
        compilers = [*map(file_stamp, flags.programs)]
        digests = [(path, content_digest(path)) for path in project_files]
        self._key = repr((name, self._command, compilers, digests))
        self._store = _FileStore(stub + ".")
        self._contents: Contents | None = None
        self._is_tried = False

    def prepare(self, shell: Shell, cwd: str) -> bool:
        """Makes the header unless it is up to date. False if that fails. Hold `lock` for this."""
        if not self._is_tried:
            self._is_tried = True
            try:
                self._contents = self._stored() or self._make(shell, cwd)
            except (OSError, AutomocError) as reason:
                shell.say(f"automoc: compiling without {self._title} precompiled: {reason}")
        return self._contents is not None

    def load(self) -> bool:
        """Whether an earlier run has made it, and it is still up to date."""
        self._contents = self._contents or self._stored()
        return self._contents is not None

    def discard(self) -> None:
        """The compiler has refused it, so this run does without, and the next one makes it anew."""
        outputs.remove(self.stub + ".contents")
        self._is_tried = True
        self._contents = None

    def add_to(self, command: Command, config: Config) -> Command:
        if config.prefix_header:
            command = command.with_forced_include(config.flags.forced[0], self.stub)
        else:
            command = command.with_first(["-include", command.spell(self.stub)])
        if not self._flags.is_clang and command.has("-MD", "-MMD"):
            # GCC's dependency file would leave out what the header holds.
            command = command.with_first(["-fpch-deps"])
        return command

    def mentions(self, macro: str) -> bool:
        return self._contents is None or os.fsencode(f" {macro} ") in self._contents.words

    def could_read_from(self, folder: str) -> bool:
        """Whether this include folder has a file, such as `string.h`, that would hide another."""
        return self._contents is None or bool(_found_in(folder, self._contents.included))

    def _stored(self) -> Contents | None:
        stored = load_cached(self._store, "contents", self._key)
        if stored is None:
            return None
        contents = Contents(*stored)
        if any(file_stamp(path) != then for path, then in contents.stamps.items()):
            return None
        return contents if contents.found == self._found_in_folders(contents.included) else None

    def _make(self, shell: Shell, cwd: str) -> Contents | None:
        compiled = self.stub + ".gch"
        outputs.remove(self.stub + ".contents")
        outputs.remove(compiled)
        outputs.write_code(self.stub, f"#include {self._name}\n")
        started = time.time_ns()
        read = self._compile(compiled, shell, cwd)
        if read is None:
            return None
        stamps = {path: file_stamp(path) for path in read}
        contents = self._describe(read, {**stamps, compiled: file_stamp(compiled)})
        was_edited = any(not stamp or stamp[1] > started for stamp in stamps.values())
        if not was_edited:
            save_cached(self._store, "contents", self._key, tuple(contents))
        return contents

    def _compile(self, compiled: str, shell: Shell, cwd: str) -> list[str] | None:
        """Returns the files that the compiler has read, or None if it has failed."""
        with scratch(compiled) as temporary, scratch(compiled, ".d") as rule:
            words = [*self._command, "-x", "c++-header", spell_path(self.stub, cwd)]
            words += ["-o", spell_path(temporary, cwd), "-MD", "-MF", spell_path(rule, cwd)]
            title = f"automoc: precompiling {self._title}"
            outcome = shell.run([*map(shell.quote, words)], True, title)
            if outcome.failed:
                cause = first_cause(outcome.messages)
                shell.say(f"automoc: compiling without {self._title} precompiled{cause}")
                return None
            os.replace(temporary, compiled)
            names = make_prerequisites(read_output(rule) or b"", self._flags.is_clang)
        return [os.path.join(cwd, name) for name in names]

    def _describe(self, read: Sequence[str], stamps: dict[str, object]) -> Contents:
        text = b"\n".join(read_output(path) or b"" for path in read)
        # Two runs give different bytes, so ccache goes by this file instead.
        checksum = hashlib.sha256(os.fsencode(repr(self._command)) + text).hexdigest()
        outputs.write(self.stub + ".gch.sum", checksum.encode())
        words = b" ".join((b"", *set(text.translate(_ONLY_WORDS).split()), b""))
        included = frozenset(map(os.fsdecode, _INCLUDED.findall(text)))
        return Contents(stamps, words, included, self._found_in_folders(included))

    def _found_in_folders(self, names: Collection[str]) -> list[list[str]]:
        return [_found_in(given.folder, names) for given in self._flags.folder_options]


def _found_in(folder: str, names: Iterable[str]) -> list[str]:
    present = {name.rstrip("/").lower() for name in list_folder(folder)}
    likely = (name for name in names if name.partition("/")[0].lower() in present)
    return sorted(name for name in likely if os.path.isfile(os.path.join(folder, name)))
