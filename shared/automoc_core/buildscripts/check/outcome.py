"""What a build has done, in a form that can be compared with another's."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ...base.names import form_base, is_under
from ..readers.flags import is_qts, qt_among, sort_flags
from .binaries import Binary

BUILD = "<build>"  # stands for each build's own folder
_CODE_FLAG = re.compile(r"-[OfmUx]|-g|-std=|-pthread|-include|-imacros|--sysroot|/|<|c(\+\+)?$")
# A form's header may differ in its comments, its guard and the order of its includes.
_NO_CODE_OF_A_FORM = re.compile(rb"(?m)^(#|//|/\*|\*\*).*")


class CompileFacts(NamedTuple):
    target: str  # empty if it is not known
    defines: frozenset[str]
    flags: frozenset[str]
    own_folders: tuple[str, ...]  # in the order of the search
    other_folders: frozenset[str]


@dataclass
class Outcome:
    compiles: dict[str, list[CompileFacts]] = field(default_factory=dict)  # by source
    products: dict[str, Binary] = field(default_factory=dict)  # by target
    generated: dict[str, str] = field(default_factory=dict)  # a digest, by path in the build folder
    installed: dict[str, str] = field(default_factory=dict)  # a description, by path
    tests: set[str] = field(default_factory=set)


class Folders(NamedTuple):
    top: str
    build: str
    mirror: str
    scratch: str

    def plain(self, text: str) -> str:
        return text.replace(self.build, BUILD).replace(self.top, ".").replace(self.mirror, "")

    def compile_facts(self, target: str, words: Iterable[str], folder: str) -> CompileFacts:
        flags = sort_flags(words, folder)
        qt = qt_among(flags.folders)
        # What a build's own folder gives shows in the generated files, and in whether it compiles.
        folders = [path for path in flags.folders if self._was_there(path) and not is_qts(path, qt)]
        return CompileFacts(
            target,
            frozenset(map(self.plain, flags.defines)),
            frozenset(filter(_CODE_FLAG.match, map(self.plain, flags.others))),
            tuple(self.plain(path) for path in folders if path.startswith(self.mirror)),
            frozenset(path for path in folders if not path.startswith(self.mirror)),
        )

    def _was_there(self, folder: str) -> bool:
        """False for a folder that the build has made, which may be among the sources."""
        if is_under(folder, self.build):
            return False
        if is_under(folder, self.mirror):
            return os.path.isdir(folder.removeprefix(self.mirror))
        return os.path.isdir(folder) and not is_under(folder, self.scratch)

    def digest(self, path: str) -> str:
        """Of a file's content. Generated text may differ in its folders and its white space."""
        content = Path(path).read_bytes()
        if content.startswith((b"\x7fELF", b"!<arch>")):
            return "binary"
        if form_base(os.path.basename(path)):
            content = _NO_CODE_OF_A_FORM.sub(b"", content)
        if b"\0" not in content:
            content = os.fsencode(" ".join(self.plain(os.fsdecode(content)).split()))
        return hashlib.sha256(content).hexdigest()

    def describe_tree(self, root: str) -> dict[str, str]:
        found = {}
        for path in files_under(root, with_empty_folders=True):
            if os.path.islink(path):
                # Tools differ in whether a library's links form a chain.
                description = f"a link to {os.path.basename(os.path.realpath(path))}"
            elif os.path.isdir(path):
                description = "a folder"
            else:
                mode = os.stat(path).st_mode & 0o7777
                if re.search(r"\.so[\d.]*$", path):
                    mode &= ~0o111  # Debian's CMake installs libraries without these bits
                description = f"mode {mode:o}, {self.digest(path)[:12]}"
            found[self.plain(path.removeprefix(root))] = description
        return found


def files_under(root: str, with_empty_folders: bool = False) -> Iterator[str]:
    for parent, folders, names in os.walk(root):
        paths: Sequence[str] = [os.path.join(parent, name) for name in (*folders, *names)]
        if with_empty_folders and not paths and parent != root:
            yield parent
        yield from (path for path in paths if os.path.islink(path) or not os.path.isdir(path))
