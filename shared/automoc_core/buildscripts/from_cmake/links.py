"""Reads a CMake target's link line."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Sequence

from ..project import Product
from .configure import KINDS, Json
from .rules import CMakeRules

LIBRARY = re.compile(r"(lib)?(.+?)\.(?:a|lib|dylib|dll|so)(?:\.([\d.]+))?")
_QT_LIBRARY = re.compile(r"Qt[56]?([A-Z]\w*)")
_SEARCH_PATH = re.compile(r"(-Wl,-rpath(?:-link)?,)([^,]*)")
_ONLY_FOR_COMPILING = re.compile(r"-[DUI]|-W(?!l,)|-std=|-g\d?$")


class Links:
    def __init__(self, targets: Sequence[Json], rules: CMakeRules, build: str) -> None:
        self._rules, self._build = rules, build
        self._libraries = {each["id"]: each["name"] for each in targets if KINDS[each["type"]] in ("static", "shared")}
        self.artifacts = {  # the name of the target that makes each file
            os.path.normpath(os.path.join(build, artifact["path"])): target["name"]
            for target in targets
            for artifact in target.get("artifacts", [])
        }

    def add(self, product: Product, target: Json) -> None:
        folder = os.path.join(self._build, target["paths"]["build"])
        fragments = target.get("link", {}).get("commandFragments", [])
        words = [(each["role"], word) for each in fragments for word in shlex.split(each["fragment"])]
        qt_folders = {os.path.dirname(word) for _, word in words if os.path.basename(word).startswith("libQt")}
        for role, word in words:
            if search := _SEARCH_PATH.fullmatch(word):
                # The scripts see to the project's own libraries, and the Qt modules to Qt's.
                kept = (each for each in search[2].split(":") if each and not each.startswith(self._build))
                product.linkflags += self._rules.texts(search[1] + each for each in kept if each not in qt_folders)
            elif role != "flags":
                self._add_library(product, target, word, folder)
            elif not _ONLY_FOR_COMPILING.match(word):  # CMake repeats the compiler's flags
                product.linkflags += self._rules.texts([word])
        if product.kind in ("static", "objects"):  # these have no link line
            for each in target.get("dependencies", []):
                if each["id"] in self._libraries:
                    add_once(product.uses, self._libraries[each["id"]])

    def _add_library(self, product: Product, target: Json, word: str, folder: str) -> None:
        path = os.path.normpath(os.path.join(folder, word))
        library = LIBRARY.fullmatch(os.path.basename(word)) if not word.startswith("-") else None
        name = word[2:] if word.startswith("-l") else library[2] if library else ""
        used = self.artifacts.get(path) or self.artifacts.get(re.sub(r"(?<=\.so)[\d.]+$", "", path))
        if used:
            add_once(product.uses, used)
        elif module := _QT_LIBRARY.fullmatch(name):
            product.modules = sorted({*product.modules, module[1]})
        elif word.startswith("-L"):
            product.library_folders += self._rules.texts([word[2:]])
        elif name:
            add_once(product.libraries, name)
            if library and not re.fullmatch(r"(/usr)?/lib(32|64)?(/[\w-]+-linux-\w+)?", os.path.dirname(path)):
                product.library_folders += self._rules.texts([os.path.dirname(path)])
            if library and not _is_found_by_name(path, name):
                self._rules.leave_in(
                    target["name"], f"it links exactly {self._rules.short([path])}, which is not what -l{name} gives"
                )
        else:
            product.linkflags += self._rules.texts([word])


def _is_found_by_name(path: str, name: str) -> bool:
    """A linker that is given a name prefers the shared library."""
    choices = (os.path.join(os.path.dirname(path), f"lib{name}.{suffix}") for suffix in ("so", "dylib", "a"))
    return os.path.realpath(next(filter(os.path.exists, choices), "")) == os.path.realpath(path)


def add_once(names: list[str], name: str) -> None:
    if name not in names:
        names.append(name)
