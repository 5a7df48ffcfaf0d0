"""Reads the install rules."""

from __future__ import annotations

import fnmatch
import glob
import os
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence

from ...base.names import portable
from ..project import Install, Product
from .configure import INSTALL_PREFIX, Json
from .context import Context


def read_installs(context: Context, products: Mapping[str, Product]) -> Iterator[Install]:
    """Paths are absolute. A product's own file is noted in the product."""
    names = {each["id"]: each["name"] for each in context.targets}
    for directory in context.model.directories:
        for rule in directory.get("installers", []):
            place, kind = context.place(directory, rule.get("backtrace")), rule["type"]
            folder = os.path.normpath(os.path.join(INSTALL_PREFIX, rule.get("destination", "")))
            words = next(
                (
                    it.arguments
                    for it in context.commands
                    if it.place == place and it.name == "install"
                ),
                [],
            )
            if rule.get("isExcludeFromAll") or rule.get("targetInstallNamelink") == "only":
                continue
            if (
                kind == "target"
                and (product := products.get(names[rule["targetId"]]))
                and product.kind != "objects"
            ):
                product.install_folders += [context.text(folder)] * (
                    context.text(folder) not in product.install_folders
                )
            elif kind in ("file", "fileSet"):
                for source, name in _pairs(context, rule):
                    is_program = "PROGRAMS" in words or "OWNER_EXECUTE" in words
                    yield Install(source, os.path.join(folder, name), is_program, place)
            elif kind == "export":
                for source in _export_files(context, context.built(rule["paths"][0])):
                    yield Install(
                        source, os.path.join(folder, os.path.basename(source)), False, place
                    )
            elif kind == "directory":
                for source, name in _pairs(context, rule):
                    yield from _directory(
                        context, source, os.path.normpath(os.path.join(folder, name)), words, place
                    )
            elif kind not in (
                "target",
                "cxxModuleBmi",
            ):  # newer CMakes list the second for every target
                context.todo("install", place, " ".join(words) or kind)


def _pairs(context: Context, rule: Json) -> Iterator[tuple[str, str]]:
    for each in rule["paths"]:
        source, name = (
            (each, os.path.basename(each)) if isinstance(each, str) else (each["from"], each["to"])
        )
        yield context.source(source), name


def _export_files(context: Context, main: str) -> Iterator[str]:
    """The file and that of each build type. They are copied out of CMake's folder, whose name is a long digest."""
    for path in (main, *sorted(glob.glob(glob.escape(main.removesuffix(".cmake")) + "-*.cmake"))):
        copy = context.built(os.path.join("exports", os.path.basename(path)))
        if os.path.exists(copy):  # another export has this name
            yield path
        else:
            os.makedirs(os.path.dirname(copy), exist_ok=True)
            yield shutil.copy(path, copy)


def _directory(
    context: Context, source: str, destination: str, words: Sequence[str], place: str
) -> Iterator[Install]:
    """With no pattern the folder is installed as it will be; else the files that fit now."""
    rules = [
        (
            fnmatch.translate("*/" + words[n + 1])
            if word == "PATTERN"
            else f".*(?:{words[n + 1]})",
            "EXCLUDE" in words[n + 2 : n + 3],
        )
        for n, word in enumerate(words)
        if word in ("PATTERN", "REGEX")
    ]
    if not os.path.isdir(source):
        context.todo("install", place, " ".join(words))
    elif not rules and not context.is_built(source):
        yield Install(source, destination, False, place, is_folder=True)
        return
    for parent, folders, names in os.walk(source):

        def fits(name: str, excluding: bool, parent: str = parent) -> bool:
            return any(
                re.match(it, os.path.join(parent, name))
                for it, excludes in rules
                if excludes == excluding
            )

        folders[:] = sorted(name for name in folders if not fits(name, True))
        for name in sorted(names):
            if not fits(name, True) and ("FILES_MATCHING" not in words or fits(name, False)):
                path = os.path.join(parent, name)
                yield Install(path, os.path.join(destination, portable(path, source)), False, place)
