"""Sorts the words of a link."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping

from ...qt.headers import Qt
from ..model import Kind
from .flags import is_module
from .old_build import Target
from .packages import LIBRARY

_QT_LIBRARY = re.compile(r"Qt[56]?([A-Z]\w*)")
_SEARCH_PATH = re.compile(r"(-Wl,-rpath(?:-link)?[,=])([^,]*)")
_STANDARD_FOLDER = re.compile(r"(/usr)?/lib(32|64)?(/\w+-linux-\w+)?")
# The old tools repeat the compiler's flags, and the scripts give the last ones by themselves.
_NEEDLESS = re.compile(
    r"-[DUI]|-W(?!l,)|-std=|-g\d?$|-pedantic|-pipe$|-fPI[CE]$|-Wl,-soname|-shared$"
    r"|-Wl,--dependency-file|-f(no-)?(diagnostics|visibility|operator-names|exceptions|rtti)"
)
_STATE = re.compile(r"--?((no-)?whole-archive|(start|end)-group|Bstatic|Bdynamic|\w+-state)")


class Link:
    """`made_by` gives the target behind each built file. The project lies under `scratch`."""

    def __init__(
        self, target: Target, made_by: Mapping[str, Target], qt: Qt | None, scratch: str
    ) -> None:
        self.uses: list[str] = []
        self.modules: list[str] = []
        self.flags: list[str] = []
        self.folders: list[str] = []
        self.libraries: list[str] = []  # names, and files
        self.has_cycle = False
        self._target = target
        self._made_by = made_by
        self._qt = qt
        self._scratch = scratch
        self._is_whole = False
        self._is_static = False
        words = re.sub(r"(^|\0)(-[Ll])\0", r"\1\2", "\0".join(target.link)).split("\0")
        self._searched = [self._path(word[2:]) for word in words if word.startswith("-L")]
        self._qt_folders = {
            os.path.dirname(word) for word in words if os.path.basename(word).startswith("libQt")
        }
        for word in filter(None, words):
            self._read(word)

    def _path(self, word: str) -> str:
        return os.path.normpath(os.path.join(self._target.link_folder, word))

    def _read(self, word: str) -> None:
        options = word.split(",")[1:] if word.startswith("-Wl,") else []
        if search := _SEARCH_PATH.fullmatch(word):
            for folder in filter(None, search[2].split(":")):
                if self._is_outside(folder) and not _STANDARD_FOLDER.fullmatch(folder):
                    self.flags.append(search[1] + folder)
        elif any(map(_STATE.fullmatch, options)):
            for option in options:
                self._state(option)
        elif word.startswith("-L"):
            folder = self._path(word[2:])
            has_products = any(os.path.dirname(path) == folder for path in self._made_by)
            is_known = _STANDARD_FOLDER.fullmatch(folder) or folder in self._qt_folders
            if not has_products and not is_known and folder not in self.folders:
                self.folders.append(folder)
        elif word.startswith("-l"):
            self._library(self._by_name(word[2:]))
        elif LIBRARY.fullmatch(word) or word.endswith(".o") or self._path(word) in self._made_by:
            self._library(word if word.startswith("-") else self._path(word))
        elif not _NEEDLESS.match(word):
            self.flags.append(word)

    def _is_outside(self, folder: str) -> bool:
        """The scripts see to the project's own libraries, and the Qt modules to Qt's."""
        is_own = any(os.path.dirname(path) == folder for path in self._made_by)
        return not is_own and folder not in self._qt_folders

    def _state(self, option: str) -> None:
        """The linker's options that act on the libraries after them."""
        name = option.lstrip("-")
        if name in ("whole-archive", "no-whole-archive", "pop-state"):
            self._is_whole = name == "whole-archive"
        if name in ("Bstatic", "Bdynamic", "pop-state"):
            self._is_static = name == "Bstatic"
        if name == "start-group":
            self.has_cycle = True
        if not _STATE.fullmatch(option):
            is_flag = option.startswith("-") and not option.startswith("-l")
            self._read(f"-Wl,{option}" if is_flag else option)

    def _by_name(self, name: str) -> str:
        """The project's own library of this name, or else the name."""
        files = [f"lib{name}.a"] if self._is_static else [f"lib{name}.so", f"lib{name}.a"]
        for folder in self._searched:
            for path in (os.path.join(folder, file) for file in files):
                if path in self._made_by:
                    return path
        return f":lib{name}.a" if self._is_static else name

    def _library(self, word: str) -> None:
        if word.startswith("-"):
            self.flags.append(word)
            return
        used = self._made_by.get(word)
        if self._is_whole:
            file = word if "/" in word else f"-l{word}"
            self.flags += ["-Wl,--whole-archive", file, "-Wl,--no-whole-archive"]
        library = LIBRARY.fullmatch(os.path.basename(word)) if "/" in word else None
        module = _QT_LIBRARY.fullmatch(library[1] if library else word)
        if used:
            if used.name not in self.uses:
                self.uses.append(used.name)
            elif used.kind is Kind.STATIC:
                self.has_cycle = True
        elif module and self._qt and is_module(module[1], self._qt) and self._scratch not in word:
            self.modules.append(module[1])
        else:
            unversioned = re.sub(r"(?<=\.so)[\d.]+$", "", word)
            if os.path.realpath(unversioned) == os.path.realpath(word):
                word = unversioned
            self.libraries = [*(other for other in self.libraries if other != word), word]
