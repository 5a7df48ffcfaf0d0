"""One precompiled header on the disk: makes it, and knows what it has read.

A compile names the stub, a one-line header, with -include. GCC and Clang then take the .gch beside it.
"""

from __future__ import annotations

import hashlib
import os
import re
import threading
import time
from collections.abc import Iterable
from typing import NamedTuple

from ...base import outputs
from ...base.files import file_stamp, list_folder, read_output
from ...base.names import relative
from ...base.process import make_prerequisites
from ...model.compiler_flags import Flags
from .. import plan_cache
from ..host import Shell

_ONLY_WORDS = bytes(
    byte if chr(byte).isalnum() or byte == ord("_") else ord(" ") for byte in range(256)
)
_INCLUDED = re.compile(rb'include(?:_next)?[ \t(]*[<"]([^>"\n]+)')


class Contents(NamedTuple):
    stamps: dict[str, object]  # of each file that the compiler has read
    words: bytes  # every word in those files, between spaces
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
    """`name` is what the stub includes, with its delimiters."""

    def __init__(self, stub: str, title: str, name: str, flags: Flags) -> None:
        self.stub, self.lock = stub, threading.Lock()
        self._title, self._text = title, f"#include {name}\n"
        self._command = [*flags.bare_compiler, *options(flags)]
        self._folders = [folder for _, folder in flags.folder_options]
        if flags.is_clang:
            # The first spares each source the templates that Qt's headers use. The second lets ccache work.
            self._command += ["-fpch-instantiate-templates", "-Xclang", "-fno-pch-timestamp"]
        self._key = repr((name, self._command, [*map(file_stamp, flags.programs)]))
        self._store = _FileStore(stub + ".")
        self._contents: Contents | None = None
        self._is_tried = False

    def prepare(self, shell: Shell, cwd: str) -> bool:
        """Makes the header unless it is up to date. False if that fails. The caller holds `lock`."""
        if not self._is_tried:
            self._is_tried = True
            try:
                self._contents = self._stored() or self._make(shell, cwd)
            except OSError as reason:
                shell.say(f"automoc: compiling without {self._title} precompiled: {reason}")
        return self._contents is not None

    def load(self) -> bool:
        """Whether an earlier run has made it, and it is still up to date."""
        self._contents = self._contents or self._stored()
        return self._contents is not None

    def discard(self) -> None:
        """The compiler has refused it, so this run does without, and the next one makes it anew."""
        outputs.remove(self.stub + ".contents")
        self._is_tried, self._contents = True, None

    def mentions(self, macro: str) -> bool:
        return self._contents is None or os.fsencode(f" {macro} ") in self._contents.words

    def could_read_from(self, folder: str) -> bool:
        """Whether this include folder has a file such as `string.h`, which would take the place of the system's."""
        return self._contents is None or bool(_found_in(folder, self._contents.included))

    def _stored(self) -> Contents | None:
        stored = plan_cache.load(self._store, "contents", self._key)
        contents = Contents(*stored) if stored else None
        if not contents or any(file_stamp(path) != then for path, then in contents.stamps.items()):
            return None
        return (
            contents
            if contents.found == [_found_in(each, contents.included) for each in self._folders]
            else None
        )

    def _make(self, shell: Shell, cwd: str) -> Contents | None:
        stub, compiled, rule = self.stub, self.stub + ".gch", self.stub + ".d"
        outputs.remove(stub + ".contents")
        outputs.write(stub, outputs.MARK + os.fsencode(self._text))
        started = time.time_ns()
        paths = [os.path.join(".", relative(path, cwd)) for path in (stub, compiled, rule)]
        command = [
            *self._command,
            "-x",
            "c++-header",
            paths[0],
            "-o",
            paths[1],
            "-MD",
            "-MF",
            paths[2],
        ]
        status, messages = shell.run(
            [*map(shell.quote, command)], True, f"automoc: precompiling {self._title}"
        )
        if status:
            outputs.remove(compiled)
            cause = re.search(r"error:? (.*)", messages or "")
            shell.say(
                f"automoc: compiling without {self._title} precompiled"
                + (f": {cause[1]}" if cause else "")
            )
            return None
        read = [os.path.join(cwd, name) for name in make_prerequisites(read_output(rule) or b"")]
        stamps = {path: file_stamp(path) for path in read}
        contents = self._describe({**stamps, compiled: file_stamp(compiled)}, read)
        if all(
            stamp and stamp[1] <= started for stamp in stamps.values()
        ):  # else a file was edited meanwhile
            plan_cache.save(self._store, "contents", self._key, tuple(contents))
        return contents

    def _describe(self, stamps: dict[str, object], read: Iterable[str]) -> Contents:
        text = b"\n".join(read_output(path) or b"" for path in read)
        # Two runs give different bytes, so ccache goes by this file instead.
        checksum = hashlib.sha256(os.fsencode(repr(self._command)) + text).hexdigest()
        outputs.write(self.stub + ".gch.sum", checksum.encode())
        words = b" ".join((b"", *set(text.translate(_ONLY_WORDS).split()), b""))
        included = frozenset(map(os.fsdecode, _INCLUDED.findall(text)))
        return Contents(
            stamps, words, included, [_found_in(each, included) for each in self._folders]
        )


def options(flags: Flags) -> list[str]:
    """All of a compile's flags that bear on a precompiled header."""
    words = [
        *flags.code_options,
        *flags.prefix_maps,
        *flags.macros,
        *(word for word, _ in flags.folder_options),
    ]
    return [*words, *(f"-F{folder}" for folder in flags.frameworks)]


def _found_in(folder: str, names: Iterable[str]) -> list[str]:
    present = {name.rstrip("/").lower() for name in list_folder(folder)}
    likely = (name for name in names if name.partition("/")[0].lower() in present)
    return sorted(name for name in likely if os.path.isfile(os.path.join(folder, name)))
