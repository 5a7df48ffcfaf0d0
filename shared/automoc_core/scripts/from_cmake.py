"""Turns what CMake says of a project into products."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterable, Iterator
from typing import Any

from ..automoc4.request import Request
from ..automoc4.selection import HEADER_SUFFIXES, Selection
from ..diagnostics import error
from ..flags import Flags
from ..names import SOURCE_SUFFIXES, listed_kind, moc_base, portable
from ..qt import Qt, is_installed_header, qt_on_path
from .cmake_rules import CMakeRules
from .cmake_run import Answers
from .project import BUILD, TOP, Product, Project, modules_included, plain_view

_KINDS = {
    "EXECUTABLE": "program",
    "STATIC_LIBRARY": "static",
    "SHARED_LIBRARY": "shared",
    "MODULE_LIBRARY": "module",
    "OBJECT_LIBRARY": "objects",
}
_LIBRARY = re.compile(r"(lib)?(.+?)\.(?:a|lib|dylib|dll|so)(?:\.([\d.]+))?")
_QT_LIBRARY = re.compile(r"Qt[56]?([A-Z]\w*)")
# Given again by the Qt modules, or by the host.
_IMPLIED = re.compile(r"QT_\w+_LIB|-fPIC|-Wl,-rpath.*|-Wl,-soname.*|-shared")
_ONLY_FOR_COMPILING = re.compile(r"-[DUI]|-W(?!l,)|-std=|-g\d?$")

Json = dict[str, Any]


class Reader:
    def __init__(self, answers: Answers, top: str, build: str) -> None:
        self._top, self._build = top, build
        self._rules = CMakeRules(answers.commands, top, build)
        self._targets = [target for target in answers.targets if target["type"] in _KINDS]
        self._names = {target["id"]: target["name"] for target in self._targets}
        self._artifacts = {
            self._built(artifact["path"]): target["name"]
            for target in self._targets
            for artifact in target.get("artifacts", [])
        }
        self._view = plain_view(top)
        self._qt: Qt | None = None

    def project(self) -> Project:
        if not self._targets:
            raise error(
                "the project builds no program or library\nThere is nothing to migrate.",
                os.path.join(self._top, "CMakeLists.txt"),
            )
        products = [product for target in self._targets for product in self._products(target)]
        origin = "Written by `automoc migrate` from CMakeLists.txt. It is yours to edit."
        return Project(products, origin, self._qt.version[0] if self._qt else None, list(self._rules.left_over))

    @property
    def qt(self) -> Qt | None:
        return self._qt

    def _products(self, target: Json) -> Iterator[Product]:
        product = self._named(target)
        paths = [os.path.normpath(os.path.join(self._top, source["path"])) for source in target["sources"]]
        groups = sorted(
            target.get("compileGroups", []), key=lambda g: (g["language"] != "CXX", -len(g["sourceIndexes"]))
        )
        parts = [product]
        for number, group in enumerate(groups):
            sources = [
                paths[i] for i in group["sourceIndexes"] if not self._is_generated(target["sources"][i], paths[i])
            ]
            if group["language"] not in ("CXX", "C"):
                self._leave(target, f"its {group['language']} sources: {', '.join(map(self._relative, sources))}")
                continue
            part = self._compiled(Product(f"{product.name}_objects{len(parts)}", "objects", ""), group, sources)
            if not number or (group["language"] == "C" and not product.cflags and _alike(part, product)):
                for name in ("includes", "defines", "cxxflags", "cflags", "modules"):
                    setattr(product, name, getattr(product, name) or getattr(part, name))
                product.sources += part.sources
            elif sources:  # compiled with flags of their own
                part.path = part.name
                parts.append(part)
                product.uses.append(part.name)
        self._add_generated(product, target, paths)
        self._add_links(product, target)
        for part in parts:
            part.modules, part.skip = sorted({*part.modules, *product.modules}), product.skip
        yield from parts

    def _named(self, target: Json) -> Product:
        kind, name = _KINDS[target["type"]], target["name"]
        if kind == "objects":
            return Product(name, kind, name)
        artifact = self._built(target["artifacts"][0]["path"])
        root = next(
            (each for each in (self._build, self._top) if artifact.startswith(each + os.sep)), os.path.dirname(artifact)
        )
        folder, file = os.path.split(portable(artifact, root))
        library = _LIBRARY.fullmatch(file) if kind != "program" else None
        product = Product(
            name, kind, "/".join(filter(None, (folder, library[2] if library else file.removesuffix(".exe"))))
        )
        product.bare_name = bool(library and not library[1] and kind != "static")
        product.version = self._rules.versions.get(name, "") if kind == "shared" else ""
        return product

    def _compiled(self, product: Product, group: Json, sources: list[str]) -> Product:
        includes = [os.path.normpath(each["path"]) for each in group.get("includes", [])]
        qt = qt_on_path(Flags(includes=tuple(includes)))
        self._qt = self._qt or qt
        for folder in includes:
            if folder.startswith(self._build):
                # Only automoc4 and uic wrote here, unless the project has rules that the user will have to port.
                if any(path.startswith(folder + os.sep) for path in self._rules.unmade):
                    product.includes.append(portable(folder, self._build))
            elif not qt or not (
                folder == qt.headers
                or "mkspecs" in folder
                or (is_installed_header(folder + os.sep, qt.headers) and folder.startswith(qt.headers))
            ):
                product.includes.append(self._relative(folder))
        product.includes = list(dict.fromkeys(product.includes))
        product.sources = [self._relative(path) for path in sources]
        product.defines = self._texts(each["define"] for each in group.get("defines", []))
        flags = self._texts(
            word for each in group.get("compileCommandFragments", []) for word in shlex.split(each["fragment"])
        )
        setattr(product, "cxxflags" if group["language"] == "CXX" else "cflags", flags if qt else [*flags, "-fPIC"])
        product.modules = modules_included(self._view, sources, includes, qt) if qt else []
        return product

    def _add_generated(self, product: Product, target: Json, paths: list[str]) -> None:
        """Lists the inputs of generated sources in their place, and the headers that automoc4 was told of."""
        listed: list[str] = []
        moced: set[str] = set()
        has_cmake_automoc = any(path.endswith("_autogen/mocs_compilation.cpp") for path in paths)
        for source, path in zip(target["sources"], paths):
            if replaced := self._rules.replaced.get(path):
                listed.append(replaced.input)
                options = {"form": product.uic_options, "resource": product.rcc_options}
                options.get(listed_kind(replaced.input) or "", [])[:] = replaced.options
            elif os.path.isfile(path + ".files"):
                examined = Request(path + ".files").sources
                listed += (each for each in examined if each.endswith(HEADER_SUFFIXES))
                selection = Selection(examined)
                moced.update(selection.aggregated, (each.input for each in selection.included.values()))
            elif path in self._artifacts:
                _add_once(product.uses, self._artifacts[path])
            elif not self._is_generated(source, path):
                kind = listed_kind(path)
                if kind in ("form", "resource") or (has_cmake_automoc and kind and self._view.facts(path).classes):
                    listed.append(path)
            elif "compileGroupIndex" in source and "_autogen" not in path:
                self._leave(target, f"its generated source {portable(path, self._build)}")
        product.sources += [self._relative(path) for path in dict.fromkeys(listed) if listed_kind(path)]
        forms = [path for path in listed if path.endswith(".ui")]
        if forms and self._qt:
            product.modules = sorted({*product.modules, *modules_included(self._view, forms, (), self._qt)})
        # automoc4 ignored SKIP_AUTOMOC on a header beside a source, and a skipped file may get moc by a rule.
        by_rule = {each.input for each in self._rules.replaced.values()}
        skipped = sorted(self._rules.skipped - moced - by_rule)
        product.skip = [self._relative(path) for path in skipped if self._is_skipped_in(path, paths)]

    def _is_skipped_in(self, path: str, sources: list[str]) -> bool:
        if path.endswith(SOURCE_SUFFIXES):
            return path in sources and not any(moc_base(each.name) for each in self._view.facts(path).includes)
        return os.path.dirname(path) in map(os.path.dirname, sources)

    def _add_links(self, product: Product, target: Json) -> None:
        folder = os.path.join(self._build, target["paths"]["build"])
        for fragment in target.get("link", {}).get("commandFragments", []):
            for word in shlex.split(fragment["fragment"]):
                if fragment["role"] != "flags":
                    self._add_library(product, word, folder)
                elif not _ONLY_FOR_COMPILING.match(word):  # CMake repeats the compiler's flags
                    product.linkflags += self._texts([word])
        if product.kind in ("static", "objects"):  # these have no link line
            libraries = {each["id"] for each in self._targets if _KINDS[each["type"]] in ("static", "shared")}
            for each in target.get("dependencies", []):
                if each["id"] in libraries:
                    _add_once(product.uses, self._names[each["id"]])

    def _add_library(self, product: Product, word: str, folder: str) -> None:
        path = os.path.normpath(os.path.join(folder, word))
        library = _LIBRARY.fullmatch(os.path.basename(word)) if not word.startswith("-") else None
        name = word[2:] if word.startswith("-l") else library[2] if library else ""
        used = self._artifacts.get(path) or self._artifacts.get(re.sub(r"(?<=\.so)[\d.]+$", "", path))
        if used:
            _add_once(product.uses, used)
        elif module := _QT_LIBRARY.fullmatch(name):
            product.modules = sorted({*product.modules, module[1]})
        elif word.startswith("-L"):
            product.library_folders.append(word[2:])
        elif name:
            _add_once(product.libraries, name)
            if library and not re.fullmatch(r"(/usr)?/lib(32|64)?(/[\w-]+-linux-\w+)?", os.path.dirname(path)):
                product.library_folders += self._texts([os.path.dirname(path)])
        else:
            product.linkflags += self._texts([word])

    def _is_generated(self, source: Json, path: str) -> bool:
        return bool(source.get("isGenerated")) or path.startswith(self._build + os.sep)

    def _texts(self, words: Iterable[str]) -> list[str]:
        kept = []
        for word in words:
            if "`" in word:
                self._rules.left_over[f"the flag or define {word}: a shell would run its backquotes under SCons"] = None
            elif not _IMPLIED.fullmatch(word):
                kept.append(word.replace(self._build, BUILD).replace(self._top, TOP))
        return kept

    def _leave(self, target: Json, what: str) -> None:
        self._rules.left_over[f"target {target['name']}: {what}"] = None

    def _built(self, path: str) -> str:
        return os.path.normpath(os.path.join(self._build, path))

    def _relative(self, path: str) -> str:
        return portable(path, self._top)


def _alike(first: Product, second: Product) -> bool:
    return first.includes == second.includes and first.defines == second.defines


def _add_once(names: list[str], name: str) -> None:
    if name not in names:
        names.append(name)
