"""Turns CMake's programs and libraries into products."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Iterator, Sequence

from ...automoc4.request import Request
from ...automoc4.selection import HEADER_SUFFIXES, Selection
from ...base.names import SOURCE_SUFFIXES, is_under, moc_base
from ...model.compiler_flags import Flags
from ...scan.include_graph import IncludeGraph
from ..project import Product, listed_for, modules_included
from .autogen import Autogen
from .compiles import precompiled_headers, read_group
from .configure import Json, is_true
from .context import KINDS, Context
from .files import Files
from .links import LIBRARY, Link
from .rules import Rules

# Every field that the file API gives for a target, a link, an archive or a group of sources.
_CARRIED_OVER = """
    name type paths nameOnDisk artifacts install link dependencies sources compileGroups launchers archive language
    commandFragments sysroot sourceIndexes compileCommandFragments includes frameworks precompileHeaders defines
"""
# These serve IDEs, or repeat what the flags, the link line and the install rules say.
_NO_MATTER = """
    id backtrace backtraceGraph folder isGeneratorProvided debugger sourceGroups fileSets lto languageStandard
    codemodelVersion imported local abstract symbolic linkLibraries interfaceLinkLibraries compileDependencies
    interfaceCompileDependencies objectDependencies orderDependencies interfaceSources interfaceIncludes
"""
_OPTIONS = {"uic": "AUTOUIC_OPTIONS", "rcc": "AUTORCC_OPTIONS", "lrelease": "AUTOLRELEASE_OPTIONS"}


class Products:
    def __init__(self, context: Context, rules: Rules, files: Files) -> None:
        self._context, self._rules, self._files = context, rules, files
        self.include_folders: dict[str, list[str]] = {}  # by product, with absolute paths
        self.generated: dict[
            str, list[str]
        ] = {}  # by product: the files of the build tree that it needs
        self.groups: dict[
            str, tuple[str, str]
        ] = {}  # by product: its target, and one of its sources
        self._skipped: set[str] = set()
        for command in (
            each for each in context.commands if each.in_project and "propert" in each.name
        ):
            words = command.arguments
            if any(
                it in ("SKIP_AUTOMOC", "SKIP_AUTOGEN") and is_true(on)
                for it, on in zip(words, words[1:])
            ):
                self._skipped.update(context.source(each, command) for each in words)

    def read(self, target: Json) -> Iterator[Product]:
        """The target's product, and one of objects for each further set of flags among its sources."""
        context, product = self._context, self._named(target)
        place, autogen = context.place(target, target.get("backtrace")), Autogen(context, target)
        self._read_properties(product, target, place)
        paths = [context.source(source["path"]) for source in target["sources"]]
        parts = [product]
        groups = target.get("compileGroups", [])
        for group in sorted(
            groups, key=lambda each: (each["language"] != "CXX", -len(each["sourceIndexes"]))
        ):
            sources = [
                paths[n] for n in group["sourceIndexes"] if self._is_compiled(paths[n], autogen)
            ]
            if group["language"] not in ("CXX", "C"):
                context.todo(
                    "language",
                    place,
                    f"{group['language']} in {product.name}: {', '.join(sources)}",
                )
            elif sources or (
                not self.groups.get(product.name)
                and "cmake_pch" not in paths[group["sourceIndexes"][0]]
            ):
                part = Product(
                    f"{product.name}_objects{len(parts)}", "objects", "", is_default=False
                )
                folders = read_group(
                    context, part, group, sources, place, product.kind != "program"
                )
                folders = [
                    each
                    for each in folders
                    if not any(is_under(each, it) for it in autogen.folders)
                ]
                part = self._merge(product, part, folders, parts)
                self.groups.setdefault(
                    part.name, (product.name, target["sources"][group["sourceIndexes"][0]]["path"])
                )
                self._need_included(
                    part, [*sources, *filter(os.path.isabs, precompiled_headers(group))], folders
                )
                self._precompile(
                    part, precompiled_headers(group) if group["language"] == "CXX" else [], place
                )
        listed = self._listed(product, paths, autogen, place)
        product.sources += [*map(context.relative, listed)]
        if (forms := [path for path in listed if path.endswith(".ui")]) and context.qt:
            product.modules = sorted(
                {*product.modules, *modules_included(context.files, forms, (), context.qt)}
            )
        product.settings = {
            **product.settings,
            **{k: v for k, v in autogen.settings(paths).items() if v},
        }
        Link(context, product, target).read()
        for part in parts[1:]:
            part.settings = {
                **{k: v for k, v in product.settings.items() if k != "AUTOPCH"},
                **part.settings,
            }
        yield from parts

    def _named(self, target: Json) -> Product:
        kind, name = KINDS[target["type"]], target["name"]
        if kind == "objects":
            return Product(name, kind, name)
        artifact = self._context.built(target["artifacts"][0]["path"])
        folder, file = os.path.split(self._context.relative(artifact))
        library = LIBRARY.fullmatch(file) if kind != "program" else None
        path = library[2] if library else file.removesuffix(".exe")
        product = Product(
            name, kind, path if os.path.isabs(folder) or not folder else f"{folder}/{path}"
        )
        is_usual = kind == "program" or (library and library[1] and not library[3])
        product.file_name = "" if is_usual else file
        return product

    def _read_properties(self, product: Product, target: Json, place: str) -> None:
        context, known = self._context, (_CARRIED_OVER + _NO_MATTER).split()
        values = context.properties.get(product.name, {})
        if not values:
            context.todo("hooks", place, product.name)
        for holder in (
            target,
            target.get("link", {}),
            target.get("archive", {}),
            *target.get("compileGroups", []),
        ):
            for name in (name for name in holder if name not in known):
                context.todo("field", place, f"{name} of {product.name}: {holder[name]}")
        for flags in target.get("archive", {}).get("commandFragments", []):
            context.todo(
                "field", place, f"the archiver's flags for {product.name}: {flags['fragment']}"
            )
        for launcher in target.get("launchers", []):
            context.todo("launcher", place, f"{product.name}: {launcher['command']}")
        for name in (
            name for name, value in values.items() if name.endswith("_EXECUTABLE") and value
        ):
            context.todo("tool", place, f"{name} of {product.name}: {values[name]}")
        compiler = values.get("CMAKE_CXX_COMPILER", "")
        usual = (os.path.realpath(shutil.which(name) or name) for name in ("c++", "g++"))
        if compiler and os.path.realpath(compiler) not in usual:
            context.todo("compiler", "CMakeLists.txt:1", compiler)
        if product.kind == "shared":
            product.version = values.get("VERSION") or values.get("SOVERSION", "")
            product.soversion = values.get("SOVERSION") or product.version
        product.is_default = not is_true(values.get("EXCLUDE_FROM_ALL", ""))
        product.run_path = context.texts(filter(None, values.get("INSTALL_RPATH", "").split(";")))

    def _is_compiled(self, path: str, autogen: Autogen) -> bool:
        """False for what automoc makes and compiles by itself."""
        is_ours = (
            path in self._rules.replaced or path in self._rules.needless or "cmake_pch" in path
        )
        is_plugin = self._context.is_built(path) and re.search(
            r"plugin(_init|_\w+Plugin(_in)?)\.cpp$", path
        )
        return not (is_ours or is_plugin or any(is_under(path, each) for each in autogen.folders))

    def _merge(
        self, product: Product, part: Product, folders: list[str], parts: list[Product]
    ) -> Product:
        """Returns the product that takes the part's sources."""
        is_first = product.name not in self.groups
        is_alike = (
            self.include_folders.get(product.name) == folders and product.defines == part.defines
        )
        if is_first or (is_alike and not part.cxxflags and not product.cflags):
            for name in ("defines", "cxxflags", "cflags", "modules"):
                setattr(product, name, getattr(product, name) or getattr(part, name))
            product.sources += part.sources
            part = product
        else:
            part.path = part.name
            parts.append(part)
            product.uses.append(part.name)
        self.include_folders[part.name] = folders
        return part

    def _need_included(
        self, product: Product, sources: Sequence[str], folders: Sequence[str]
    ) -> None:
        context, needed = self._context, self.generated.setdefault(product.name, [])
        graph = IncludeGraph(context.files, Flags(includes=tuple(folders)), "", context.top)
        for path in graph.reach(sources):
            needed += [path] * context.is_built(path)
            for include in graph.edges(path).unresolved:
                places = (
                    os.path.normpath(os.path.join(it, include.name))
                    for it in (os.path.dirname(path), *folders)
                )
                needed += (
                    it
                    for it in places
                    if it in self._rules.by_output or it in self._rules.unportable
                )

    def _precompile(self, product: Product, headers: Sequence[str], place: str) -> None:
        context = self._context
        if len(headers) == 1 and is_under(headers[0], context.top):
            product.settings["AUTOPCH"] = [context.relative(headers[0])]
        elif headers:
            lines = [f"// The precompiled headers of {product.name}, from {place}."]
            for header in headers:
                own = f'"../{context.relative(header)}"' if is_under(header, context.top) else ""
                name = (
                    f'"{os.path.basename(header)}"' if context.is_built(header) else f'"{header}"'
                )
                lines.append(f"#include {header if header.startswith('<') else own or name}")
            name = self._files.save(
                f"{product.name}_pch.h", "".join(line + "\n" for line in lines).encode()
            )
            product.settings["AUTOPCH"] = [name]

    def _listed(
        self, product: Product, paths: Sequence[str], autogen: Autogen, place: str
    ) -> list[str]:
        """The files for automoc's generators: the inputs of those that CMake generates, and headers with no source."""
        context, listed, moced = self._context, dict[str, list[str]](), set[str]()
        stems = {os.path.splitext(path)[0] for path in paths if path.endswith(SOURCE_SUFFIXES)}
        for path in paths:
            if replaced := self._rules.replaced.get(path):
                listed[replaced.input] = replaced.options
            elif os.path.isfile(path + ".files"):
                examined = Request(path + ".files").sources
                listed.update((each, []) for each in examined if each.endswith(HEADER_SUFFIXES))
                selection = Selection(examined)
                moced.update(
                    selection.aggregated, (each.input for each in selection.included.values())
                )
            elif path in context.artifacts:
                product.uses += [context.artifacts[path]] * (
                    context.artifacts[path] not in product.uses
                )
            elif path in autogen.resources:
                listed[path] = [each for each in autogen.resources[path] if each != "--no-zstd"]
                listed[path] = listed[path][2:] if listed[path][:1] == ["-name"] else listed[path]
            elif path.endswith(".ui"):
                listed.setdefault(path, [])
            elif (
                listed_for(path) == "moc"
                and os.path.splitext(path)[0] not in stems
                and autogen.gets_moc(path)
            ):
                listed[path] = []
            elif path in self._rules.by_output or path in self._rules.unportable:
                self.generated.setdefault(product.name, []).append(path)
        for qrc in [path for path in listed if path.endswith(".qrc")]:
            for path in self._files.embedded(qrc):
                if replaced := self._rules.replaced.get(path):
                    listed[replaced.input] = replaced.options
                elif context.is_built(path):
                    self.generated.setdefault(product.name, []).append(path)
        self.generated.setdefault(product.name, []).extend(filter(context.is_built, listed))
        self._set_options(product, listed, place)
        # automoc4 ignored SKIP_AUTOMOC on a header beside a source, and a skipped file may get moc by a rule.
        skipped = sorted(
            self._skipped - moced - {each.input for each in self._rules.replaced.values()}
        )
        product.settings["AUTOMOC_SKIP"] = [
            context.relative(it) for it in skipped if self._is_skipped_in(it, paths)
        ]
        return [path for path in listed if listed_for(path)]

    def _set_options(self, product: Product, listed: dict[str, list[str]], place: str) -> None:
        """A target has one set of options for each tool: those of its first file."""
        for path, options in listed.items():
            name, given = _OPTIONS.get(listed_for(path), ""), self._context.texts(options)
            if name and product.settings.setdefault(name, given) != given:
                self._context.todo(
                    "file_options",
                    place,
                    f"{path} has {' '.join(options) or 'none'}, unlike {name}",
                )

    def _is_skipped_in(self, path: str, sources: Sequence[str]) -> bool:
        if not os.path.isfile(path) or self._context.is_built(path):
            return False
        if path.endswith(SOURCE_SUFFIXES):
            includes = self._context.files.facts(path).includes
            return path in sources and not any(moc_base(each.name) for each in includes)
        return listed_for(path) == "moc" and os.path.dirname(path) in map(os.path.dirname, sources)
