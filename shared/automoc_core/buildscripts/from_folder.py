"""Guesses a project from the files in a folder."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator

from ..base.diagnostics import AutomocError
from ..base.files import read_file
from ..base.names import FOLDER_SUFFIX, PLAIN_SOURCE_SUFFIXES, portable, stem
from ..qt.headers import Qt
from ..qt.installations import choose
from ..scan.source_text import Text
from ..scan.tracked_files import TrackedFiles
from .project import Product, Project, listed_for, modules_included, plain_files

_NOT_SOURCES = re.compile(rf"\..*|build([-_].*)?|site_scons|waf_tools|CMakeFiles|.*{FOLDER_SUFFIX}")
_OLD_OUTPUT = re.compile(r"(moc|qrc)_.*\.c(pp|xx)")
_MODULE = re.compile(rb'loadFromModule\(\s*"([\w.]+)"|:/qt/qml/([\w/]+)/\w+\.qml')
_MAIN = re.compile(rb"\bmain\s*\(|\bQTEST_\w*MAIN\b")


def guess_project(top: str) -> Project | None:
    """A program for each source with a `main`, or else one library. None if there is no C++ source."""
    files, paths = plain_files(top), sorted(_files(top))
    sources = [path for path in paths if path.endswith(PLAIN_SOURCE_SUFFIXES)]
    if not sources:
        return None
    mains = [path for path in sources if _MAIN.search(Text(read_file(path)).code)]
    stems = {os.path.splitext(path)[0] for path in sources}
    headers = [path for path in paths if listed_for(path) == "moc"]
    lone = [
        path
        for path in headers
        if os.path.splitext(path)[0] not in stems and files.facts(path).classes
    ]
    mentions = b"".join(
        read_file(path) for path in paths if path in sources or listed_for(path) in ("moc", "rcc")
    )
    others = [path for path in paths if _is_wanted(path, mentions)]
    # Only a program that names its module says which URI it needs.
    uri = next(
        (
            b".".join(filter(None, it)).decode().replace("/", ".")
            for it in _MODULE.findall(mentions)
        ),
        "",
    )
    others += (path for path in paths if uri and listed_for(path) == "qml")
    common = [*(path for path in sources if path not in mains), *lone, *others]
    includes = _include_folders(files, [*sources, *headers], headers)
    name = re.sub(r"[^\w.+-]", "_", os.path.basename(top)) or "app"
    products = []
    for main in mains or [""]:
        own = (
            name
            if len(mains) < 2
            else re.sub(r"\W", "_", portable(os.path.splitext(main)[0], top)).removesuffix("_main")
        )
        listed = [main, *common] if main else common
        product = Product(
            own,
            "program" if main else "static",
            own + "-app" * os.path.isdir(os.path.join(top, own)),
        )
        product.sources = [portable(path, top) for path in listed]
        product.includes = [portable(folder, top) for folder in includes]
        product.modules = _modules(files, listed, includes)
        if uri:
            product.settings["AUTOQML_URI"], product.modules = (
                [uri],
                sorted({*product.modules, "Qml"}),
            )
        if any(listed_for(path) == "dbus" for path in listed):
            product.modules = sorted({*product.modules, "DBus"})
        products.append(product)
    return Project(
        products, "Written by `automoc init` from the sources that it found. It is yours to edit."
    )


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
    """Other programs use these suffixes too, so some files count only if the code or a .qrc names their output."""
    generator = listed_for(path)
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
    return generator in ("uic", "rcc")


def _include_folders(files: TrackedFiles, paths: list[str], headers: list[str]) -> list[str]:
    """The top, which uic's output needs, and each folder without which some include would not be found."""
    by_stem: dict[str, list[str]] = {}
    for header in headers:
        by_stem.setdefault(stem(header), []).append(header)
    folders = [files.top]
    for path in paths:
        for include in files.facts(path).includes:
            ending = os.sep + os.path.normpath(include.name)
            if not files.find(include.name, [os.path.dirname(path), *folders]):
                folders += [
                    each[: -len(ending)]
                    for each in by_stem.get(stem(ending), [])
                    if each.endswith(ending)
                ][:1]
    return folders


def _modules(files: TrackedFiles, paths: list[str], includes: list[str]) -> list[str]:
    try:
        installation = choose(None, os.environ)
    except AutomocError:  # the first build will say what to install
        return ["Widgets"]
    return modules_included(files, paths, includes, Qt(installation.version, installation.headers))
