"""Finds the programs, such as moc and rcc, that go with a Qt."""

from __future__ import annotations

import marshal
import os
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..base.diagnostics import error
from ..base.files import Store, content_digest, file_stamp, which
from ..model.settings import Setting
from .headers import Qt, Version, dotted

_EXE = ".exe" if os.name == "nt" else ""


class Program(NamedTuple):
    name: str
    setting: Setting[str] | None = None  # with which users name it
    packages: str = "qtbase5-dev-tools (Qt 5) or qt6-base-dev-tools (Qt 6)"  # Debian's
    version_flag: str = "-v"  # empty if it does not tell its Qt's version
    any_version: bool = False  # its output is the same for every Qt


class Tool(NamedTuple):
    """A program as it was found."""

    path: str
    version: Version  # empty if it does not say
    content: str  # a digest, so that two machines with the same tool share cached outputs


class Tools:
    """Asks each tool for its version once; after that the host's store answers, so an idle build starts nothing."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def find(
        self, program: Program, qt: Qt | None, forced: str, environ: Mapping[str, str]
    ) -> Tool:
        if forced:
            return self._forced(program, qt, forced, environ)
        if qt is None:
            raise error(
                f"this file needs {program.name}, but no Qt headers are on the target's include path\n"
                "Add Qt with env.EnableQtModules([...]) in SCons, or conf.check_qt(...) and qt_modules= in Waf."
            )
        key = f"tool {program.name} {qt}"
        last = self._store.get(key)
        tool = self.probe(program, os.fsdecode(last), environ) if last else None
        if tool and (tool.version == qt.version or not program.version_flag):
            return tool
        tool = self._search(program, qt, environ)
        if last != os.fsencode(tool.path):
            self._store.put(key, os.fsencode(tool.path))
        return tool

    def probe(self, program: Program, path: str, environ: Mapping[str, str]) -> Tool | None:
        """None if `path` is missing or cannot start, as a cross-built tool cannot."""
        stamp = file_stamp(path)
        if stamp is None or not os.access(path, os.X_OK) or os.path.isdir(path):
            return None
        key = f"probe {path}"
        try:
            then, version, content = marshal.loads(self._store.get(key) or b"")
            if then == stamp:
                return Tool(path, version, content)
        except (EOFError, ValueError, TypeError):  # nothing is stored, or it is damaged
            pass
        version = _ask_version(program, path, environ)
        if version is None:
            return None
        tool = Tool(path, version, content_digest(path))
        self._store.put(key, marshal.dumps((stamp, tool.version, tool.content)))
        return tool

    def _forced(
        self, program: Program, qt: Qt | None, forced: str, environ: Mapping[str, str]
    ) -> Tool:
        assert program.setting
        tool = self.probe(program, which(forced, environ) or forced, environ)
        if tool is None:
            raise error(
                f"{program.setting.name} is {forced!r}, which is missing or cannot run\nCorrect it, or leave it unset."
            )
        if qt and tool.version and not program.any_version and tool.version[:2] != qt.version[:2]:
            raise error(
                f"{tool.path} is from Qt {dotted(tool.version)}, but the headers in {qt.headers} are Qt "
                f"{dotted(qt.version)}\nPoint {program.setting.name} at the {program.name} of that Qt, "
                "or leave it unset."
            )
        return tool

    def _search(self, program: Program, qt: Qt, environ: Mapping[str, str]) -> Tool:
        name, major = program.name, qt.version[0]
        tried: dict[str, Tool | None] = {}
        for folder in _folders(qt, environ):
            for file in (name, f"{name}-qt{major}", f"{name}{major}"):
                path = os.path.join(folder, file + _EXE)
                if path not in tried and os.path.isfile(path):
                    tool = tried[path] = self.probe(program, path, environ)
                    if tool and _belongs_to(qt, program, tool):
                        return tool
        for tool in tried.values():
            if tool and tool.version and program.any_version:
                return tool
        seen = [f"{path} ({_described(tool)})" for path, tool in tried.items()]
        raise error(
            f"found no {name} for Qt {dotted(qt.version)}, whose headers are in {qt.headers}\n"
            + (
                f"These do not fit: {', '.join(seen)}\n"
                if seen
                else "Looked beside that Qt, and on PATH.\n"
            )
            + f"Install it (Debian: {program.packages})"
            + (f", or set {program.setting.name}." if program.setting else ".")
        )


def locate_tool(name: str, qt: Qt, environ: Mapping[str, str]) -> str:
    """Any tool of a Qt. It is not started, since some open a window."""
    for folder in _folders(qt, environ):
        path = which(name, {"PATH": folder})
        if path and _belongs_to(qt, Program(name, version_flag=""), Tool(path, (), "")):
            return path
    raise error(
        f"found no {name} for Qt {dotted(qt.version)}, whose headers are in {qt.headers}\n"
        f"Correct the name, or install the tool (Debian: `apt-file search {name}` names its package)."
    )


def _ask_version(program: Program, path: str, environ: Mapping[str, str]) -> Version | None:
    """None if the tool cannot start; empty if it names no version. Qt 4's tools answer on stderr, and exit with 1."""
    from ..base.process import CANNOT_START, qt_environ, run  # noqa: PLC0415 - an idle build does without it

    result = run([path, program.version_flag or "-help"], qt_environ(environ))
    if result.status == CANNOT_START or re.search(
        "could not (find a Qt installation|exec)", result.text
    ):
        return None
    match = re.search(r"(?m)(?:^[\w.+-]+|version|\(Qt) (\d+)\.(\d+)\.(\d+)", result.text)
    return tuple(map(int, match.groups())) if match and program.version_flag else ()


def _belongs_to(qt: Qt, program: Program, tool: Tool) -> bool:
    if program.version_flag:
        return tool.version[:2] == qt.version[:2]
    # Only the path tells. Debian's /usr/bin holds links to qtchooser, which may start any Qt's tool.
    return not re.search(
        rf"qtchooser|[/\\]qt(?!{qt.version[0]})\d[/\\]", os.path.realpath(tool.path)
    )


def _described(tool: Tool | None) -> str:
    return (
        "does not run"
        if tool is None
        else f"Qt {dotted(tool.version)}"
        if tool.version
        else "of another Qt"
    )


def _folders(qt: Qt, environ: Mapping[str, str]) -> Iterator[str]:
    """Where tools may be, best first. Later places cost a process, and PATH often holds only qtchooser's links."""
    major = qt.version[0]
    prefixes = [environ.get("QT_HOST_PATH", "")]
    inside = re.match(r"(.*)[/\\](?:include|lib)(?:[/\\]|$)", qt.headers)
    prefixes += [inside[1] if inside else os.path.dirname(qt.headers)]
    prefixes += [environ.get(variable, "") for variable in (f"QT{major}DIR", "QTDIR")]
    for prefix in filter(None, prefixes):
        for home in (
            f"lib/qt{major}",
            f"lib64/qt{major}",
            f"share/qt{major}",
            f"libexec/qt{major}",
            "share/qt",
            "",
        ):
            for part in ("libexec", "bin", ""):
                yield os.path.normpath(os.path.join(prefix, home, part))
    from .installations import tool_folders  # noqa: PLC0415 - rarely needed

    yield from tool_folders(major, environ)
    yield from filter(None, environ.get("PATH", "").split(os.pathsep))
