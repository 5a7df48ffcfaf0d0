"""Turns what CMake says of a project into products."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterator

from ...automoc4.request import Request
from ...automoc4.selection import HEADER_SUFFIXES, Selection
from ...base.diagnostics import error
from ...base.names import SOURCE_SUFFIXES, moc_base, portable
from ...model.compiler_flags import Flags
from ...qt.headers import Qt, qt_on_path
from ..project import Product, Project, listed_for, modules_included, plain_files
from .configure import KINDS, Answers, Json
from .links import LIBRARY, Links, add_once
from .properties import Properties
from .rules import CMakeRules, Replaced

_QT_FOLDER = re.compile(r"Qt(\w*)(/\d+\.\d+\.\d+)?(/|$)")  # private headers are in a folder named for the version


class Reader:
    def __init__(self, answers: Answers, top: str, build: str) -> None:
        self._top, self._build = top, build
        self._rules = CMakeRules(answers.commands, top, build)
        self._targets = [target for target in answers.targets if target["type"] in KINDS]
        self._links = Links(self._targets, self._rules, build)
        self._properties = answers.properties
        self._files = plain_files(top)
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
        self._add_properties(product, target)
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
                self._rules.leave_in(
                    target["name"], f"its {group['language']} sources: {', '.join(map(self._relative, sources))}"
                )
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
        self._links.add(product, target)
        for part in parts:
            part.modules, part.settings = sorted({*part.modules, *product.modules}), product.settings
        yield from parts

    def _named(self, target: Json) -> Product:
        kind, name = KINDS[target["type"]], target["name"]
        if kind == "objects":
            return Product(name, kind, name)
        artifact = os.path.normpath(os.path.join(self._build, target["artifacts"][0]["path"]))
        root = next(
            (each for each in (self._build, self._top) if artifact.startswith(each + os.sep)), os.path.dirname(artifact)
        )
        folder, file = os.path.split(portable(artifact, root))
        library = LIBRARY.fullmatch(file) if kind != "program" else None
        product = Product(
            name, kind, "/".join(filter(None, (folder, library[2] if library else file.removesuffix(".exe"))))
        )
        product.bare_name = bool(library and not library[1] and kind != "static")
        return product

    def _add_properties(self, product: Product, target: Json) -> None:
        if product.name not in self._properties:
            self._rules.leave_in(
                target["name"], "its properties, which the project's CMAKE_PROJECT_INCLUDE_BEFORE kept from being read"
            )
        properties = Properties(self._properties.get(product.name, {}), product.kind)
        product.version = properties.version
        folder = os.path.join(self._top, target["paths"]["source"])
        for name, values in properties.settings().items():
            if name == "AUTOUIC_SEARCH_PATHS":
                paths = (os.path.normpath(os.path.join(folder, each)) for each in values)
                product.settings[name] = [self._relative(path) for path in paths]
            else:
                product.settings[name] = self._rules.texts(values)
        for what in properties.left_over():
            self._rules.leave_in(target["name"], self._rules.short([what]))
        if compiler := properties.unusual_compiler():
            self._rules.left_over[f"the compiler {compiler}; the scripts use the host's default"] = None

    def _compiled(self, product: Product, group: Json, sources: list[str]) -> Product:
        includes = [os.path.normpath(each["path"]) for each in group.get("includes", [])]
        qt = qt_on_path(Flags(includes=tuple(includes)))
        self._qt = self._qt or qt
        private = set()
        for folder in includes:
            if folder.startswith(self._build):
                # Only automoc4 and uic wrote here, unless the project has rules that the user will have to port.
                if any(path.startswith(folder + os.sep) for path in self._rules.unmade):
                    product.includes.append(portable(folder, self._build))
            elif qt and (module := _QT_FOLDER.match(portable(folder, qt.headers))):
                if module[2]:
                    private.add(f"{module[1]}Private")
            elif not qt or (folder != qt.headers and "mkspecs" not in folder):
                product.includes.append(self._relative(folder))
        product.includes = list(dict.fromkeys(product.includes))
        product.sources = [self._relative(path) for path in sources]
        product.defines = self._rules.texts(each["define"] for each in group.get("defines", []))
        flags = self._rules.texts(
            word for each in group.get("compileCommandFragments", []) for word in shlex.split(each["fragment"])
        )
        setattr(product, "cxxflags" if group["language"] == "CXX" else "cflags", flags if qt else [*flags, "-fPIC"])
        product.modules = sorted({*modules_included(self._files, sources, includes, qt), *private}) if qt else []
        return product

    def _add_generated(self, product: Product, target: Json, paths: list[str]) -> None:
        """Lists the inputs of generated sources in their place, and the headers that automoc4 was told of."""
        listed: list[str] = []
        moced: set[str] = set()
        has_cmake_automoc = any(path.endswith("_autogen/mocs_compilation.cpp") for path in paths)
        for source, path in zip(target["sources"], paths):
            if replaced := self._rules.replaced.get(path):
                listed.append(replaced.input)
                self._add_options(product, target, replaced)
            elif os.path.isfile(path + ".files"):
                examined = Request(path + ".files").sources
                listed += (each for each in examined if each.endswith(HEADER_SUFFIXES))
                selection = Selection(examined)
                moced.update(selection.aggregated, (each.input for each in selection.included.values()))
            elif path in self._links.artifacts:
                add_once(product.uses, self._links.artifacts[path])
            elif not self._is_generated(source, path):
                kind = listed_for(path)
                if kind in ("uic", "rcc") or (has_cmake_automoc and kind and self._files.facts(path).classes):
                    listed.append(path)
            elif "compileGroupIndex" in source and "_autogen" not in path:
                self._rules.leave_in(target["name"], f"its generated source {portable(path, self._build)}")
        product.sources += [self._relative(path) for path in dict.fromkeys(listed) if listed_for(path)]
        forms = [path for path in listed if path.endswith(".ui")]
        if forms and self._qt:
            product.modules = sorted({*product.modules, *modules_included(self._files, forms, (), self._qt)})
        # automoc4 ignored SKIP_AUTOMOC on a header beside a source, and a skipped file may get moc by a rule.
        by_rule = {each.input for each in self._rules.replaced.values()}
        skipped = sorted(self._rules.skipped - moced - by_rule)
        product.settings["AUTOMOC_SKIP"] = [
            self._relative(each) for each in skipped if self._is_skipped_in(each, paths)
        ]

    def _add_options(self, product: Product, target: Json, replaced: Replaced) -> None:
        """A target has one set of options for each tool: those of its first file."""
        if name := {"uic": "AUTOUIC_OPTIONS", "rcc": "AUTORCC_OPTIONS"}.get(listed_for(replaced.input) or ""):
            options = self._rules.texts(replaced.options)
            if product.settings.setdefault(name, options) != options:
                own = self._rules.short(replaced.options) or "none"
                self._rules.leave_in(
                    target["name"], f"the options of {self._relative(replaced.input)} ({own}), which differ from {name}"
                )

    def _is_skipped_in(self, path: str, sources: list[str]) -> bool:
        if path.endswith(SOURCE_SUFFIXES):
            return path in sources and not any(moc_base(each.name) for each in self._files.facts(path).includes)
        return os.path.dirname(path) in map(os.path.dirname, sources)

    def _is_generated(self, source: Json, path: str) -> bool:
        return bool(source.get("isGenerated")) or path.startswith(self._build + os.sep)

    def _relative(self, path: str) -> str:
        return portable(path, self._top)


def _alike(first: Product, second: Product) -> bool:
    return first.includes == second.includes and first.defines == second.defines
