"""Reads the install rules."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterator
from typing import Any

from ...model import Installed, Kind
from ..old_build import OldBuild, OldInstall
from .configured import Configured, Json

_BITS = {
    f"{who}_{what}": bit << shift
    for who, shift in (("OWNER", 6), ("GROUP", 3), ("WORLD", 0))
    for what, bit in (("READ", 4), ("WRITE", 2), ("EXECUTE", 1))
}
_BITS.update(SETUID=0o4000, SETGID=0o2000)


def read_installs(configured: Configured, old: OldBuild) -> None:
    calls: dict[tuple[str, int], list[tuple[str, list[str]]]] = {}
    for command in configured.commands:
        if command.name == "install":
            key = (command.file, command.line)
            calls.setdefault(key, []).append((command.place, command.arguments))
    for directory in configured.directories:
        for rule in directory.get("installers", []):
            if rule.get("isExcludeFromAll") or rule.get("targetInstallNamelink") == "only":
                continue
            place = configured.place(directory, rule.get("backtrace"))
            backtrace = configured.calls(directory, rule.get("backtrace"))
            # A function's install() runs once for each call, with other arguments.
            candidates = calls.get(backtrace[0], []) if backtrace else []
            fitting = [words for where, words in candidates if where == place]
            fitting.sort(key=lambda words: rule.get("destination") not in words)
            home = configured.source(directory["paths"]["source"])
            reader = _Rule(configured, old, rule, next(iter(fitting), []))
            for what, source, folder, options in reader.read(place):
                install = OldInstall(what, source, folder, options, home, place)
                if install not in old.installs:
                    old.installs.append(install)


class _Rule:
    def __init__(self, configured: Configured, old: OldBuild, rule: Json, words: list[str]) -> None:
        self._configured = configured
        self._old = old
        self._rule = rule
        self._words = words
        self._folder = os.path.normpath(os.path.join(old.prefix, rule.get("destination", "")))

    def read(self, place: str) -> Iterator[tuple[Installed, str, str, dict[str, Any]]]:
        kind = self._rule["type"]
        if kind == "target":
            name = self._configured.names[self._rule["targetId"]]
            targets = (target for target in self._old.targets if target.kind is not Kind.OBJECTS)
            if any(target.name == name for target in targets):
                yield Installed.PRODUCT, name, self._folder, {}
        elif kind in ("file", "fileSet"):
            for source, path in self._pairs():
                if os.path.exists(source) or not self._rule.get("isOptional"):
                    yield (
                        Installed.FILE,
                        source,
                        os.path.dirname(path),
                        self._for_file(source, path),
                    )
        elif kind == "export":
            main = self._configured.built(self._rule["paths"][0])
            by_type = sorted(glob.glob(glob.escape(main.removesuffix(".cmake")) + "-*.cmake"))
            for source in (main, *by_type):
                yield Installed.FILE, source, self._folder, {}
        elif kind == "directory":
            if not any(self._rule.get("paths", [])):
                yield Installed.FOLDER, "", self._folder, {}
            for source, path in self._pairs():
                if os.path.exists(source) or not self._rule.get("isOptional"):
                    yield Installed.FOLDER, source, path, self._for_folder()
        elif kind != "cxxModuleBmi":  # newer CMakes list that for every target
            self._old.report("install", place, " ".join(" ".join(self._words).split()) or kind)

    def _pairs(self) -> Iterator[tuple[str, str]]:
        for entry in filter(None, self._rule.get("paths", [])):
            if isinstance(entry, str):
                entry = {"from": entry, "to": os.path.basename(entry)}  # noqa: PLW2901
            path = os.path.normpath(os.path.join(self._folder, entry["to"]))
            yield self._configured.source(entry["from"]), path

    def _permissions(self, keyword: str) -> int:
        """0 if they are not given."""
        bits = 0
        for word in self._words[self._words.index(keyword) + 1 :] if keyword in self._words else []:
            if word not in _BITS:
                break
            bits |= _BITS[word]
        return bits

    def _for_file(self, source: str, path: str) -> dict[str, Any]:
        options: dict[str, Any] = {}
        if os.path.basename(path) != os.path.basename(source):
            options["name"] = os.path.basename(path)
        usual = 0o755 if "PROGRAMS" in self._words else 0o644
        if (permissions := self._permissions("PERMISSIONS") or usual) != 0o644:
            options["permissions"] = permissions
        return options

    def _for_folder(self) -> dict[str, Any]:
        options: dict[str, Any] = {}
        words = self._words
        for index, word in enumerate(words[:-1]):
            if word in ("PATTERN", "REGEX"):
                text = words[index + 1]
                pattern = text if word == "PATTERN" else re.compile(text)
                if words[index + 2 : index + 3] == ["EXCLUDE"]:
                    options.setdefault("skip", []).append(pattern)
                elif "FILES_MATCHING" in words:
                    options.setdefault("only", []).append(pattern)
        if "USE_SOURCE_PERMISSIONS" in words:
            options["permissions"] = None
        elif permissions := self._permissions("FILE_PERMISSIONS"):
            options["permissions"] = permissions
        return options
