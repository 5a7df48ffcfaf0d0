"""Finds the programs, such as moc and rcc, that go with a Qt."""

from __future__ import annotations

import marshal
import os
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..base.diagnostics import error
from ..base.files import MemoryStore, Store, content_digest, file_stamp, which
from ..base.names import is_under
from ..model.settings import Setting
from .debian import install_hint, tool_package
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
    """Asks each tool for its version once. Then the store answers, so idle builds start nothing."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def find(
        self, program: Program, qt: Qt | None, forced: str, environ: Mapping[str, str]
    ) -> Tool:
        if forced:
            return self._forced(program, qt, forced, environ)
        if qt is None:
            raise error(no_qt_message(program.name))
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
                f"{program.setting.name} is {forced!r}, which is missing or cannot run\n"
                "Correct it, or leave it unset."
            )
        if qt and tool.version and not program.any_version and tool.version[:2] != qt.version[:2]:
            raise error(
                f"{tool.path} is from Qt {dotted(tool.version)}, "
                f"but the headers in {qt.headers} are Qt {dotted(qt.version)}\n"
                f"Point {program.setting.name} at the {program.name} of that Qt, "
                "or leave it unset."
            )
        return tool

    def _search(self, program: Program, qt: Qt, environ: Mapping[str, str]) -> Tool:
        name = program.name
        major = qt.version[0]
        tried: dict[str, Tool | None] = {}
        for folder in _folders(qt, environ):
            for file in (name, f"{name}-qt{major}", f"{name}{major}"):
                path = os.path.join(folder, file + _EXE)
                if path in tried or not os.path.isfile(path):
                    continue
                tool = self.probe(program, path, environ)
                tried[path] = tool
                if tool and program.version_flag and tool.version[:2] == qt.version[:2]:
                    return tool
                if tool and not program.version_flag and self.belongs_to(qt, path, environ):
                    return tool
        for tool in tried.values():
            if tool and tool.version and program.any_version:
                return tool
        seen = ", ".join(f"{path} ({_described(tool)})" for path, tool in tried.items())
        hint = install_hint(tool_package(major, program.packages), qt.headers)
        other_fix = f", or set {program.setting.name}" if program.setting else ""
        lines = [
            f"found no {name} for Qt {dotted(qt.version)}, whose headers are in {qt.headers}",
            f"These do not fit: {seen}" if seen else "Looked beside that Qt, and on PATH.",
            f"Install it{hint}{other_fix}.",
        ]
        raise error("\n".join(lines))

    def belongs_to(self, qt: Qt, path: str, environ: Mapping[str, str]) -> bool:
        """Whether a tool that tells no version is this Qt's. Its path tells, or the moc near it."""
        real = os.path.realpath(path)
        # Debian's /usr/bin holds links to qtchooser, which may start any Qt's tool.
        if re.search(rf"qtchooser|[/\\]qt(?!{qt.version[0]})\d[/\\]", real):
            return False
        if is_under(real, os.path.realpath(_prefix(qt))):
            return True
        for part in (".", "../libexec", "../bin", ".."):
            moc = os.path.normpath(os.path.join(os.path.dirname(real), part, "moc" + _EXE))
            if tool := self.probe(Program("moc"), moc, environ):
                return tool.version[:2] == qt.version[:2]
        return True


def no_qt_message(program: str) -> str:
    return (
        f"this file needs {program}, but no Qt headers are on the target's include path\n"
        "Add Qt with env.EnableQtModules([...]) in SCons, "
        "or conf.check_qt(...) and qt_modules= in Waf."
    )


def locate_tool(name: str, qt: Qt, environ: Mapping[str, str]) -> str:
    """Any tool of a Qt. It is not started, since some open a window."""
    tools = Tools(MemoryStore())
    for folder in _folders(qt, environ):
        path = which(name, {"PATH": folder})
        if path and tools.belongs_to(qt, path, environ):
            return path
    hint = install_hint(f"`apt-file search {name}` names its package", qt.headers)
    raise error(
        f"found no {name} for Qt {dotted(qt.version)}, whose headers are in {qt.headers}\n"
        f"Correct the name, or install the tool{hint}."
    )


def _ask_version(program: Program, path: str, environ: Mapping[str, str]) -> Version | None:
    """None if the tool cannot start; empty if it names no version.

    Qt 4's tools answer on stderr, and exit with 1.
    """
    from ..base.process import CANNOT_START, qt_environ, run

    result = run([path, program.version_flag or "-help"], qt_environ(environ))
    if result.status == CANNOT_START or re.search(
        "could not (find a Qt installation|exec)", result.text
    ):
        return None
    match = re.search(r"(?m)(?:^[\w.+-]+|version|\(Qt) (\d+)\.(\d+)\.(\d+)", result.text)
    return tuple(map(int, match.groups())) if match and program.version_flag else ()


def _described(tool: Tool | None) -> str:
    if tool is None:
        return "does not run"
    return f"Qt {dotted(tool.version)}" if tool.version else "of another Qt"


def _prefix(qt: Qt) -> str:
    inside = re.match(r"(.*)[/\\](?:include|lib)(?:[/\\]|$)", qt.headers)
    return inside[1] if inside else os.path.dirname(qt.headers)


def _folders(qt: Qt, environ: Mapping[str, str]) -> Iterator[str]:
    """Where tools may be, best first. The later places cost a process."""
    major = qt.version[0]
    prefixes = [environ.get("QT_HOST_PATH"), _prefix(qt)]
    prefixes += [environ.get(f"QT{major}DIR"), environ.get("QTDIR")]
    homes = [f"{parent}/qt{major}" for parent in ("lib", "lib64", "share", "libexec")]
    for prefix in filter(None, prefixes):
        for home in (*homes, "share/qt", ""):
            for part in ("libexec", "bin", ""):
                yield os.path.normpath(os.path.join(prefix, home, part))
    from .installations import tool_folders

    yield from tool_folders(major, environ)
    yield from filter(None, environ.get("PATH", "").split(os.pathsep))
