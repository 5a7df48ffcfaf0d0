"""A project in no host's terms. Paths are relative to its top folder, with forward slashes, unless outside it."""

from __future__ import annotations

import os
import posixpath
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any, NamedTuple

from ..base.files import DiskFiles, list_folder
from ..generators.registry import GENERATORS
from ..model.compiler_flags import Flags
from ..model.settings import Settings
from ..model.target import Target
from ..qt.headers import Qt
from ..scan.file_cache import FileCache
from ..scan.include_graph import IncludeGraph
from ..scan.tracked_files import TrackedFiles

# Within a flag or a path these stand for the top folder, the build folder and the install prefix.
TOP, BUILD, PREFIX = "\0top_dir\0", "\0build_dir\0", "\0prefix\0"
SAVED_FOLDER = "from_cmake"  # beside the scripts, for files whose text came from CMake
LISTS = (
    "modules",
    "packages",
    "includes",
    "defines",
    "cxxflags",
    "cflags",
    "linkflags",
    "library_folders",
    "libraries",
)
_UNORDERED = ("modules", "packages", "defines")


def qt_tool_mark(name: str) -> str:
    return f"\0qt:{name}\0"


@dataclass
class Product:
    name: str
    kind: str  # "program", "static", "shared", "module" or "objects"
    path: str  # in the build folder, without the platform's prefix and suffix
    sources: list[str] = field(default_factory=list)
    modules: list[str] = field(default_factory=list)
    packages: list[str] = field(default_factory=list)  # of pkg-config
    includes: list[str] = field(default_factory=list)
    defines: list[str] = field(default_factory=list)
    cxxflags: list[str] = field(default_factory=list)
    cflags: list[str] = field(default_factory=list)
    linkflags: list[str] = field(default_factory=list)
    library_folders: list[str] = field(default_factory=list)
    libraries: list[str] = field(default_factory=list)
    library_files: list[str] = field(default_factory=list)  # those that -l would not pick
    uses: list[str] = field(default_factory=list)  # names of other products, in link order
    has_cycle: bool = False  # some of its static libraries need each other
    after: list[str] = field(default_factory=list)  # the keys of the rules that must have run
    settings: dict[str, list[str]] = field(default_factory=dict)
    mode_flags: dict[str, list[str]] = field(
        default_factory=dict
    )  # more flags, for "debug", "release" and the like
    mode_linkflags: dict[str, list[str]] = field(default_factory=dict)
    version: str = ""
    soversion: str = ""
    file_name: str = ""  # of a library that lacks the platform's prefix or suffix
    run_path: list[str] = field(default_factory=list)  # for the installed file
    install_folders: list[str] = field(default_factory=list)
    is_default: bool = True

    @property
    def links(self) -> bool:
        return self.kind not in ("static", "objects")

    @property
    def file(self) -> str:
        """Its path in the build folder, on Linux and without a version."""
        folder, name = posixpath.split(self.path)
        usual = {"program": name, "static": f"lib{name}.a"}.get(self.kind, f"lib{name}.so")
        return posixpath.join(folder, self.file_name or usual)


@dataclass(eq=False)
class Rule:
    """Commands that make files; or, with a name, a goal whose commands run each time."""

    name: str
    outputs: list[str]
    inputs: list[str]  # files, and the names of goals
    commands: list[list[str]]
    folder: str
    is_default: bool = False
    before: str = ""  # the product that it is a first step of
    key: str = ""

    def __post_init__(self) -> None:
        self.key = self.key or self.name or "".join(self.outputs[:1])


class Template(NamedTuple):
    source: str
    output: str
    values: dict[str, str] | None  # None for a plain copy
    at_only: bool = False  # ${NAME} is no variable in it


class Install(NamedTuple):
    source: str
    destination: str  # with the file's name
    is_program: bool
    place: str
    is_folder: bool = False


class Test(NamedTuple):
    name: str
    command: list[str]
    folder: str
    options: dict[str, Any]


@dataclass
class Todo:
    cause: str
    advice: str
    items: list[str] = field(default_factory=list)


@dataclass
class Project:
    products: list[Product]
    origin: str  # the first comment of the script
    qt_major: int | None = None
    is_installable: bool = False  # it says what is installed, so the host's defaults must not apply
    mode: str = ""  # the default one; empty if there is no choice
    templates: list[Template] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    installs: list[Install] = field(default_factory=list)
    tests: list[Test] = field(default_factory=list)
    saved: dict[str, bytes] = field(default_factory=dict)
    todos: list[Todo] = field(default_factory=list)

    def common(self) -> Product:
        """What every product has, to be stated once. Where order matters, that is only a common start."""
        shared = Product("", "", "")
        for name in LISTS:
            linking = name in ("linkflags", "library_folders", "libraries")
            lists = [getattr(each, name) for each in self.products if each.links or not linking]
            if name in _UNORDERED and lists:
                setattr(
                    shared,
                    name,
                    [item for item in lists[0] if all(item in other for other in lists)],
                )
            elif name != "libraries" and lists:
                setattr(
                    shared,
                    name,
                    [row[0] for row in takewhile(lambda row: len(set(row)) == 1, zip(*lists))],
                )
        compiled = [each.mode_flags for each in self.products if each.mode_flags]
        for mode, flags in compiled[0].items() if compiled else ():
            shared.mode_flags[mode] = [
                it for it in flags if all(it in other[mode] for other in compiled)
            ]
        return shared

    def needs(self, item: Product | Rule) -> list[Product | Rule]:
        """The products and rules that must be built first."""
        if isinstance(item, Product):
            by_name = {each.name: each for each in self.products}
            return [
                *(by_name[name] for name in item.uses),
                *(it for it in self.rules if it.key in item.after),
            ]
        files = {path.removeprefix(BUILD + "/") for path in item.inputs}
        products = (it for it in self.products if {it.file, f"{it.file}.{it.version}"} & files)
        return [
            *products,
            *(it for it in self.rules if not {it.name, *it.outputs}.isdisjoint(item.inputs)),
        ]

    def in_order(self, starts: Iterable[Product | Rule] | None = None) -> list[Product | Rule]:
        """`starts`, or else everything, each after what it needs."""
        seen: set[int] = set()
        ordered: list[Product | Rule] = []

        def visit(item: Product | Rule) -> None:
            if id(item) not in seen:
                seen.add(id(item))
                for other in self.needs(item):
                    visit(other)
                ordered.append(item)

        everything: list[Product | Rule] = [*self.products, *self.rules]
        for item in everything if starts is None else starts:
            visit(item)
        return ordered


def own(product: Product, common: Product, name: str) -> list[str]:
    """The part of a product's list that is not stated once for all."""
    values: list[str] = getattr(product, name)
    shared = getattr(common, name)
    return (
        [item for item in values if item not in shared]
        if name in _UNORDERED
        else values[len(shared) :]
    )


def plain_files(top: str) -> TrackedFiles:
    return TrackedFiles(FileCache(DiskFiles(), top), Target("", "", "", "", Settings()))


def listed_for(path: str) -> str:
    """The name of the generator that takes this file from a source list, if any."""
    generator = GENERATORS.for_file(path)
    return generator.name if generator else ""


def outside_includes(
    files: TrackedFiles, paths: Sequence[str], includes: Iterable[str], qt: Qt
) -> set[str]:
    """The names of Qt's and the system's headers that `paths` include, however indirectly."""
    graph = IncludeGraph(files, Flags(includes=tuple(includes)), qt.headers, files.top)
    reached = graph.reach(path for path in paths if listed_for(path) in ("", "moc"))
    return {
        each.name
        for path in reached
        for each in files.facts(path).includes
        if not graph.resolve(path, each)
    }


def modules_included(
    files: TrackedFiles, paths: Sequence[str], includes: Iterable[str], qt: Qt
) -> list[str]:
    """The Qt modules whose headers `paths` include."""
    names = outside_includes(files, paths, includes, qt)
    folders = sorted(
        name[:-1]
        for name in list_folder(qt.headers)
        if name.startswith("Qt") and name != "Qt/" and name.endswith("/")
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
