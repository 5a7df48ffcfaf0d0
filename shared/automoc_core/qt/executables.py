"""Finds the moc, uic, rcc and lrelease that go with a Qt."""

from __future__ import annotations

import marshal
import os
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..base.diagnostics import error
from ..base.files import Store, file_stamp
from .headers import Qt, Version, dotted

_EXE = ".exe" if os.name == "nt" else ""
_PACKAGES = {
    "lrelease": "qttools5-dev-tools (Qt 5) or qt6-l10n-tools (Qt 6)",
    "": "qtbase5-dev-tools (Qt 5) or qt6-base-dev-tools (Qt 6)",
}


class Tool(NamedTuple):
    path: str
    version: Version  # empty if the tool does not say
    content: str  # a digest, so that two machines with the same tool share cached outputs


class Tools:
    """Asks each tool for its version once; after that the host's store answers, so an idle build starts nothing."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def find(self, name: str, qt: Qt | None, forced: str, environ: Mapping[str, str]) -> Tool:
        setting = f"AUTO{name.upper()}_EXECUTABLE"
        if forced:
            return self._forced(name, qt, forced, setting, environ)
        if qt is None:
            raise error(
                f"this file needs {name}, but no Qt headers are on the target's include path\n"
                "Add Qt with env.EnableQtModules([...]) in SCons, or conf.check_qt(...) and qt_modules= in Waf."
            )
        key = f"tool {name} {qt}"
        last = self._store.get(key)
        tool = self.probe(os.fsdecode(last), environ) if last else None
        if tool and tool.version == qt.version:
            return tool
        tool = self._search(name, qt, setting, environ)
        if last != os.fsencode(tool.path):
            self._store.put(key, os.fsencode(tool.path))
        return tool

    def probe(self, path: str, environ: Mapping[str, str]) -> Tool | None:
        """None if `path` is missing or cannot start, as a cross-built tool cannot."""
        stamp = file_stamp(path)
        if stamp is None or not os.access(path, os.X_OK) or os.path.isdir(path):
            return None
        key = f"probe {path}"
        known = self._store.get(key)
        if known:
            then, version, content = marshal.loads(known)
            if then == stamp:
                return Tool(path, version, content)
        from ..base.process import ask_version, content_digest  # noqa: PLC0415 - an idle build does without it

        version = ask_version(path, environ)
        if version is None:
            return None
        tool = Tool(path, version, content_digest(path))
        self._store.put(key, marshal.dumps((stamp, tool.version, tool.content)))
        return tool

    def _forced(self, name: str, qt: Qt | None, forced: str, setting: str, environ: Mapping[str, str]) -> Tool:
        tool = self.probe(which(forced, environ) or forced, environ)
        if tool is None:
            raise error(f"{setting} is {forced!r}, which is missing or cannot run\nCorrect it, or leave it unset.")
        if qt and tool.version and not _fits(name, tool, qt):
            raise error(
                f"{tool.path} is from Qt {dotted(tool.version)}, but the headers in {qt.headers} are Qt "
                f"{dotted(qt.version)}\nPoint {setting} at the {name} of that Qt, or leave it unset."
            )
        return tool

    def _search(self, name: str, qt: Qt, setting: str, environ: Mapping[str, str]) -> Tool:
        tried: dict[str, Tool | None] = {}
        for folder in _folders(qt, environ):
            for file in (name, f"{name}-qt{qt.version[0]}", f"{name}{qt.version[0]}"):
                path = os.path.join(folder, file + _EXE)
                if path not in tried and os.path.isfile(path):
                    tool = tried[path] = self.probe(path, environ)
                    if tool and tool.version and _fits(name, tool, qt, exactly=True):
                        return tool
        for tool in tried.values():
            if tool and tool.version and _fits(name, tool, qt):
                return tool
        seen = [f"{p} ({'Qt ' + dotted(t.version) if t and t.version else 'does not run'})" for p, t in tried.items()]
        raise error(
            f"found no {name} for Qt {dotted(qt.version)}, whose headers are in {qt.headers}\n"
            + (f"These do not fit: {', '.join(seen)}\n" if seen else "Looked beside that Qt, and on PATH.\n")
            + f"Install it (Debian: {_PACKAGES.get(name, _PACKAGES[''])}), or set {setting}."
        )


def which(name: str, environ: Mapping[str, str]) -> str | None:
    if os.path.dirname(name):
        return name if os.path.isfile(name) else None
    for folder in environ.get("PATH", os.defpath).split(os.pathsep):
        for path in (os.path.join(folder, name + suffix) for suffix in dict.fromkeys(("", _EXE))):
            if os.path.isfile(path) and os.access(path, os.X_OK):
                return os.path.abspath(path)
    return None


def _fits(name: str, tool: Tool, qt: Qt, exactly: bool = False) -> bool:
    # The .qm format is the same in Qt 4, 5 and 6; the others' output may change with each minor version.
    return (name == "lrelease" and not exactly) or tool.version[:2] == qt.version[:2]


def _folders(qt: Qt, environ: Mapping[str, str]) -> Iterator[str]:
    """Where tools may be, best first. Later places cost a process, and PATH often holds only qtchooser's links."""
    major = qt.version[0]
    prefixes = [environ.get("QT_HOST_PATH", "")]
    inside = re.match(r"(.*)[/\\](?:include|lib)(?:[/\\]|$)", qt.headers)
    prefixes += [inside[1] if inside else os.path.dirname(qt.headers)]
    prefixes += [environ.get(variable, "") for variable in (f"QT{major}DIR", "QTDIR")]
    for prefix in filter(None, prefixes):
        for home in (f"lib/qt{major}", f"lib64/qt{major}", f"share/qt{major}", f"libexec/qt{major}", "share/qt", ""):
            for part in ("libexec", "bin", ""):
                yield os.path.normpath(os.path.join(prefix, home, part))
    from .installations import tool_folders  # noqa: PLC0415 - rarely needed

    yield from tool_folders(major, environ)
    yield from filter(None, environ.get("PATH", "").split(os.pathsep))
