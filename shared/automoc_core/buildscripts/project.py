"""A project in no host's terms. Paths are relative to its top folder, with forward slashes, unless outside it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from ..base.files import DiskFiles, list_folder
from ..generators.registry import generator_for
from ..model.compiler_flags import Flags
from ..model.settings import Settings
from ..model.target import Target
from ..qt.headers import Qt
from ..scan.file_cache import FileCache
from ..scan.include_graph import IncludeGraph
from ..scan.tracked_files import TrackedFiles

# Stand for the top folder and the build folder within a flag or define.
TOP, BUILD = "\0top\0", "\0build\0"
LISTS = ("modules", "includes", "defines", "cxxflags", "cflags", "linkflags", "library_folders", "libraries")


@dataclass
class Product:
    name: str
    kind: str  # "program", "static", "shared", "module" or "objects"
    path: str  # in the build folder, without the platform's prefix and suffix
    sources: list[str] = field(default_factory=list)
    modules: list[str] = field(default_factory=list)
    includes: list[str] = field(default_factory=list)
    defines: list[str] = field(default_factory=list)
    cxxflags: list[str] = field(default_factory=list)
    cflags: list[str] = field(default_factory=list)
    linkflags: list[str] = field(default_factory=list)
    library_folders: list[str] = field(default_factory=list)
    libraries: list[str] = field(default_factory=list)
    uses: list[str] = field(default_factory=list)  # names of other products, in link order
    settings: dict[str, list[str]] = field(default_factory=dict)
    version: str = ""
    bare_name: bool = False  # a library without the "lib" prefix


@dataclass
class Project:
    products: list[Product]
    origin: str  # the first comment of the script
    qt_major: int | None = None
    left_over: list[str] = field(default_factory=list)  # what the scripts do not do

    def common(self) -> Product:
        """What every product has, to be stated once. Where order matters, that is only a common start."""
        shared = Product("", "", "")
        for name in LISTS:
            linking = name in ("linkflags", "library_folders", "libraries")
            products = [each for each in self.products if not linking or each.kind not in ("static", "objects")]
            lists = [getattr(each, name) for each in products]
            if name in ("modules", "defines") and lists:
                setattr(shared, name, [item for item in lists[0] if all(item in other for other in lists)])
            elif name != "libraries" and lists:
                setattr(shared, name, [row[0] for row in takewhile(lambda row: len(set(row)) == 1, zip(*lists))])
        return shared

    def in_link_order(self) -> list[Product]:
        by_name = {each.name: each for each in self.products}
        seen: set[str] = set()
        ordered = []

        def visit(product: Product) -> None:
            if product.name not in seen:
                seen.add(product.name)
                for name in product.uses:
                    visit(by_name[name])
                ordered.append(product)

        for product in self.products:
            visit(product)
        return ordered


def own(product: Product, common: Product, name: str) -> list[str]:
    """The part of a product's list that is not stated once for all."""
    values: list[str] = getattr(product, name)
    shared = getattr(common, name)
    return [item for item in values if item not in shared] if name in ("modules", "defines") else values[len(shared) :]


def plain_files(top: str) -> TrackedFiles:
    return TrackedFiles(FileCache(DiskFiles(), top), Target("", "", "", "", Settings()))


def listed_for(path: str) -> str:
    """The name of the generator that takes this file from a source list, if any."""
    generator = generator_for(path)
    return generator.name if generator else ""


def modules_included(files: TrackedFiles, paths: Sequence[str], includes: Iterable[str], qt: Qt) -> list[str]:
    """The Qt modules whose headers `files` include, however indirectly."""
    graph = IncludeGraph(files, Flags(includes=tuple(includes)), qt.headers, files.top)
    reached = graph.reach(path for path in paths if listed_for(path) in ("", "moc"))
    names = {each.name for path in reached for each in files.facts(path).includes if not graph.resolve(path, each)}
    folders = sorted(
        name[:-1] for name in list_folder(qt.headers) if name.startswith("Qt") and name != "Qt/" and name.endswith("/")
    )
    folders.sort(key=lambda folder: folder not in ("QtCore", "QtGui", "QtWidgets"))
    modules = {"Core"}
    for name in names:
        found = (
            each
            for each in folders
            if name.startswith(each + "/") or files.spelling(os.path.join(qt.headers, each), name)
        )
        modules.add(next(found, "QtCore")[2:])
    if any(path.endswith(".ui") for path in paths):
        modules.add("Widgets" if qt.version >= (5,) else "Gui")
    return sorted(modules)
