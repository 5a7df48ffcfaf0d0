"""Guesses a project from the files in a folder."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator

from ...base.diagnostics import AutomocError
from ...base.files import DiskFiles, read_file
from ...base.names import FOLDER_SUFFIX, PLAIN_SOURCE_SUFFIXES, is_under, portable, stem
from ...generators.registry import GENERATORS
from ...model.settings import Settings
from ...model.target import Target
from ...qt.headers import Qt
from ...qt.installations import choose
from ...scan.file_cache import FileCache
from ...scan.source_text import Text
from ...scan.tracked_files import TrackedFiles
from ..model import Kind, Path, Product, Project, Tree
from .code import Code
from .flags import installed_modules, modules_of_includes

_NOT_SOURCES = re.compile(rf"\..*|build([-_].*)?|site_scons|waf_tools|CMakeFiles|.*{FOLDER_SUFFIX}")
_OLD_OUTPUT = re.compile(r"(moc|qrc)_.*\.c(pp|xx)")
_MODULE = re.compile(rb'loadFromModule\(\s*"([\w.]+)"|:/qt/qml/([\w/]+)/\w+\.qml')
_MAIN = re.compile(rb"\bmain\s*\(|\bQTEST_\w*MAIN\b")


def guess_project(top: str) -> Project | None:
    """A program for each source with a `main`, or else one library. None if there is no C++."""
    files = TrackedFiles(FileCache(DiskFiles(), top), Target("", "", "", "", Settings()))
    paths = sorted(_files(top))
    sources = [path for path in paths if path.endswith(PLAIN_SOURCE_SUFFIXES)]
    if not sources:
        return None
    mains = [path for path in sources if _MAIN.search(Text(read_file(path)).code)]
    stems = {os.path.splitext(path)[0] for path in sources}
    headers = [path for path in paths if _listed_for(path) == "moc"]
    common = [path for path in sources if path not in mains]
    for path in headers:
        if os.path.splitext(path)[0] not in stems and files.facts(path).classes:
            common.append(path)
    naming = [path for path in paths if path in sources or _listed_for(path) in ("moc", "rcc")]
    mentions = b"".join(map(read_file, naming))
    common += [path for path in paths if _is_wanted(path, mentions)]
    # Only a program that names its module says which URI it needs.
    module = _MODULE.search(mentions)
    uri = (module[1] or module[2]).decode().replace("/", ".") if module else ""
    if uri:
        common += [path for path in paths if _listed_for(path) == "qml"]
    includes = _include_folders(files, [*sources, *headers], headers)
    project = Project("the sources")
    for main in mains or [""]:
        product = _named(top, main, is_alone=len(mains) < 2)
        listed = [main, *_files_for(main, mains, common, includes)] if main else common
        product.sources = [Path(Tree.SOURCE, portable(path, top)) for path in listed]
        product.flags.includes = [Path(Tree.SOURCE, portable(path, top)) for path in includes]
        product.flags.qt_modules = _modules(listed, includes, uri)
        if uri:
            product.settings["AUTOQML_URI"] = uri
        project.products.append(product)
    return project


def _files_for(main: str, mains: list[str], common: list[str], includes: list[str]) -> list[str]:
    """All of `common` but the folders of other programs from which this one includes nothing."""
    apart = {os.path.dirname(other) for other in mains}
    apart = {folder for folder in apart if not is_under(main, folder)}
    while True:
        own = [path for path in common if not any(is_under(path, folder) for folder in apart)]
        reached = Code().reach([main, *own], includes).files
        used = {folder for folder in apart for path in reached if is_under(path, folder)}
        if not used:
            return own
        apart -= used


def _named(top: str, main: str, is_alone: bool) -> Product:
    if is_alone:
        name = re.sub(r"[^\w.+-]", "_", os.path.basename(top)) or "app"
    else:
        name = re.sub(r"\W", "_", portable(os.path.splitext(main)[0], top)).removesuffix("_main")
    if not main:
        return Product(name, Kind.STATIC, f"lib{name}.a")
    is_taken = os.path.isdir(os.path.join(top, name))  # that folder's objects would lie there
    return Product(name, Kind.PROGRAM, f"{name}-app" if is_taken else name)


def _listed_for(path: str) -> str:
    """The name of the generator that takes this file from a source list, if any."""
    generator = GENERATORS.for_file(path)
    return generator.name if generator else ""


def _files(top: str) -> Iterator[str]:
    for parent, folders, names in os.walk(top):
        is_other = ("pyvenv.cfg", "CMakeCache.txt", "conda-meta")
        folders[:] = [
            name
            for name in folders
            if not _NOT_SOURCES.fullmatch(name)
            and not any(os.path.exists(os.path.join(parent, name, mark)) for mark in is_other)
        ]
        paths = (os.path.join(parent, name) for name in names if not _OLD_OUTPUT.fullmatch(name))
        yield from filter(os.path.isfile, paths)


def _is_wanted(path: str, mentions: bytes) -> bool:
    """Other programs use these suffixes too, so some files count only if their output is named."""
    generator = _listed_for(path)
    if generator == "lrelease":
        return b"<TS" in read_file(path)[:500]  # not TypeScript
    if generator == "qsb":
        return os.fsencode(os.path.basename(path) + ".qsb") in mentions and not os.path.exists(
            path + ".qsb"
        )
    if generator == "dbus":
        name = re.escape(os.fsencode(stem(path).rpartition(".")[2]))
        return b"<interface" in read_file(path) and bool(
            re.search(rb"(?i)%b_?(adaptor|interface)\.h" % name, mentions)
        )
    return generator in ("uic", "rcc", "repc")


def _include_folders(files: TrackedFiles, paths: list[str], headers: list[str]) -> list[str]:
    """The top, which uic's output needs, and each folder that some include needs."""
    by_stem: dict[str, list[str]] = {}
    for header in headers:
        by_stem.setdefault(stem(header), []).append(header)
    folders = [files.top]
    for path in paths:
        for include in files.facts(path).includes:
            ending = os.sep + os.path.normpath(include.name)
            if not files.find(include.name, [os.path.dirname(path), *folders]):
                for header in by_stem.get(stem(ending), []):
                    if header.endswith(ending):
                        folders.append(header.removesuffix(ending))
                        break
    return folders


def _modules(paths: list[str], includes: list[str], uri: str) -> list[str]:
    try:
        installation = choose(None, os.environ)
    except AutomocError:  # the first build will say what to install
        return ["Widgets"]
    qt = Qt(installation.version, installation.headers)
    names = Code().reach(paths, includes).missing
    modules = {"Core", *modules_of_includes(names, installed_modules(qt), qt)}
    generators = set(map(_listed_for, paths))
    if "uic" in generators:
        modules.add("Widgets" if qt.version >= (5,) else "Gui")
    if "dbus" in generators:
        modules.add("DBus")
    if "repc" in generators:
        modules.add("RemoteObjects")
    if uri:
        modules.add("Qml")
    return sorted(modules)
