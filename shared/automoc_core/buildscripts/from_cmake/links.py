"""Reads a CMake target's link line."""

from __future__ import annotations

import os
import re
import shlex

from ...qt.module_flags import STANDARD_FOLDERS
from ..project import Product
from .configure import Json
from .context import KINDS, Context

LIBRARY = re.compile(r"(lib)?(.+?)\.(?:a|lib|dylib|dll|so)(?:\.([\d.]+))?")
_QT_LIBRARY = re.compile(r"Qt[56]?([A-Z]\w*)")
_SEARCH_PATH = re.compile(r"(-Wl,-rpath(?:-link)?,)([^,]*)")
# CMake repeats the compiler's flags, and the hosts give the last three by themselves.
_NEEDLESS = re.compile(r"-[DUI]|-W(?!l,)|-std=|-g\d?$|-fPI[CE]$|-Wl,-soname|-shared$")
_STATE_OPTION = re.compile(
    r"--?(whole-archive|no-whole-archive|start-group|end-group|Bstatic|Bdynamic|\w+-state)$"
)


class Link:
    def __init__(self, context: Context, product: Product, target: Json) -> None:
        self._context, self._product, self._target = context, product, target
        self._is_whole = self._is_static = False

    def read(self) -> None:
        context, product, link = self._context, self._product, self._target.get("link", {})
        fragments = link.get("commandFragments", [])
        words = [
            (each["role"], word) for each in fragments for word in shlex.split(each["fragment"])
        ]
        qt_folders = {
            os.path.dirname(word) for _, word in words if os.path.basename(word).startswith("libQt")
        }
        for role, word in words:
            options = word.split(",")[1:] if word.startswith("-Wl,") else []
            if search := _SEARCH_PATH.fullmatch(word):
                # The scripts see to the project's own libraries, and the Qt modules to Qt's.
                kept = (
                    each for each in search[2].split(":") if each and not context.is_built(each)
                )
                product.linkflags += context.texts(
                    search[1] + each for each in kept if each not in qt_folders
                )
            elif any(map(_STATE_OPTION.match, options)):
                for option in options:
                    self._state_or_library(option)
            elif role != "flags":
                self._library(word)
            elif not _NEEDLESS.match(word):
                product.linkflags.append(context.text(word))
        product.linkflags += [f"--sysroot={link['sysroot']['path']}"] if "sysroot" in link else []
        if product.kind in ("static", "objects"):  # these have no link line
            libraries = {
                it["id"]: it["name"]
                for it in context.targets
                if KINDS[it["type"]] in ("static", "shared")
            }
            for each in self._target.get("dependencies", []):
                product.uses += [libraries[each["id"]]] if each["id"] in libraries else []

    def _state_or_library(self, option: str) -> None:
        """The linker's options that act on the libraries after them."""
        name = option.lstrip("-")
        if name in ("whole-archive", "no-whole-archive", "pop-state"):
            self._is_whole = name == "whole-archive"
        if name in ("Bstatic", "Bdynamic", "pop-state"):
            self._is_static = name == "Bstatic"
        self._product.has_cycle |= name == "start-group"
        if not _STATE_OPTION.match(option):
            self._library(
                f"-Wl,{option}"
                if option.startswith("-") and not option.startswith("-l")
                else option
            )

    def _library(self, word: str) -> None:
        context, product = self._context, self._product
        path = os.path.normpath(os.path.join(context.built(self._target["paths"]["build"]), word))
        # Some generators name files from the top of the build.
        own = [context.built(word), path, re.sub(r"(?<=\.so)[\d.]+$", "", path)]
        used = next(
            (context.artifacts[each] for each in own[::-1] if each in context.artifacts), None
        )
        library = LIBRARY.fullmatch(os.path.basename(word)) if not word.startswith("-") else None
        name = word[2:] if word.startswith("-l") else library[2] if library else ""
        if self._is_whole and (used or name):
            file = (
                next(each for each in own if each in context.artifacts)
                if used
                else path
                if library
                else word
            )
            product.linkflags += context.texts(
                ["-Wl,--whole-archive", file, "-Wl,--no-whole-archive"]
            )
        if used:
            product.has_cycle |= used in product.uses and word.endswith(".a")
            product.uses += [used] * (used not in product.uses)
        elif (module := _QT_LIBRARY.fullmatch(name)) and (
            module[1] in product.modules or not product.modules
        ):
            product.modules = sorted({*product.modules, module[1]})
        elif word.startswith("-L"):
            product.library_folders.append(context.text(word[2:]))
        elif library and not _is_found_by_name(path, name):
            product.library_files += [context.text(path)] * (
                context.text(path) not in product.library_files
            )
        elif name:
            product.libraries = [*(each for each in product.libraries if each != name), name]
            if library and not (STANDARD_FOLDERS.fullmatch(os.path.dirname(path)) or module):
                product.library_folders.append(context.text(os.path.dirname(path)))
            if self._is_static:
                context.todo(
                    "link",
                    context.place(self._target, self._target.get("backtrace")),
                    f"-Bstatic {word}",
                )
        else:
            product.linkflags.append(context.text(word))


def _is_found_by_name(path: str, name: str) -> bool:
    """A linker that is given a name prefers the shared library."""
    choices = (
        os.path.join(os.path.dirname(path), f"lib{name}.{suffix}")
        for suffix in ("so", "dylib", "a")
    )
    return os.path.realpath(next(filter(os.path.exists, choices), "")) == os.path.realpath(path)
