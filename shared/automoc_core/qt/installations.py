"""Finds the Qt installations of a machine, and the flags that their modules need."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..base.diagnostics import error
from ..base.files import which
from ..base.process import decode_output, run
from ..model.compiler_flags import split_command
from .headers import Version, dotted, qt_in

MAJORS = (6, 5, 4)
_QUERY_TOOLS = (
    "qtpaths6",
    "qmake6",
    "qmake-qt6",
    "qmake-qt5",
    "qmake5",
    "qmake-qt4",
    "qmake4",
    "qtpaths",
    "qmake",
)


class Installation(NamedTuple):
    version: Version
    origin: str  # how it was found, in words
    headers: str
    libraries: str
    tools: tuple[str, ...] = ()
    pkg_config: str = ""  # the program, if .pc files describe this Qt
    mkspec: str = ""

    @property
    def major(self) -> int:
        return self.version[0]


def package_name(major: int, module: str) -> str:
    return f"Qt{major if major > 4 else ''}{module}"


def read_version(value: object, name: str) -> Version:
    """What a user asked for: a major version, and perhaps the least one of that kind. Empty for any."""
    if value is None or value == "":
        return ()
    if isinstance(value, float) or not re.fullmatch(r"[456](\.\d+){0,2}", str(value)):
        raise error(
            f"{name} is {value!r}, but must be 4, 5 or 6, or a least version in quotes, such as '6.5'"
        )
    return tuple(map(int, str(value).split(".")))


def choose_at_least(least: Version, environ: Mapping[str, str]) -> Installation:
    qt = choose(least[0] if least else None, environ)
    if qt.version >= least:
        return qt
    is_named = "DIR=" in qt.origin
    newer = (
        []
        if is_named
        else [
            it for it in every_installation(environ) if it.major == qt.major and it.version >= least
        ]
    )
    if not newer:
        raise error(
            f"Qt {dotted(least)} or newer is needed, but {qt.origin} has Qt {dotted(qt.version)}\n"
            "Install a newer Qt, or set QTDIR to the folder of one."
        )
    return newer[0]


def choose(major: int | None, environ: Mapping[str, str]) -> Installation:
    """A Qt that the user named wins; then the newest that pkg-config or qmake knows."""
    named = [qt for qt in _named(major, environ) if major in (None, qt.major)]
    if named:
        return named[0]
    best = next(_by_pkg_config([major] if major else MAJORS, environ), None)
    if best and best.major == (major or MAJORS[0]):
        return best
    # In a cross build, pkg-config is confined to the target's packages and the qmake on PATH is the wrong Qt.
    confined = best and any(
        name in environ for name in ("PKG_CONFIG_LIBDIR", "PKG_CONFIG_SYSROOT_DIR")
    )
    others = (
        []
        if confined
        else [qt for qt in _by_query(_on_path(environ), environ) if major in (None, qt.major)]
    )
    found = [best, *others] if best else others
    if not found:
        packages = ", ".join(package_name(each, "Core") for each in ([major] if major else MAJORS))
        raise error(
            f"found no Qt{f' {major}' if major else ''}\n"
            f"Tried QTDIR, QT5DIR and QT6DIR; pkg-config ({packages}); and qmake and qtpaths on PATH.\n"
            f"Install it (Debian: {'qtbase5-dev' if major == 5 else 'qt6-base-dev'}), or set QTDIR to its folder."
        )
    return max(found, key=lambda qt: qt.major)


def every_installation(environ: Mapping[str, str]) -> list[Installation]:
    found: dict[str, Installation] = {}
    for qt in (
        *_named(None, environ),
        *_by_pkg_config(MAJORS, environ),
        *_by_query(_on_path(environ), environ),
    ):
        found.setdefault(os.path.realpath(qt.headers), qt)
    return list(found.values())


def tool_folders(major: int, environ: Mapping[str, str]) -> Iterator[str]:
    for qt in _by_pkg_config([major], environ):
        yield from qt.tools
    for qt in _by_query(_on_path(environ), environ):
        if qt.major == major:
            yield from qt.tools
    for part in ("libexec", "bin"):  # the build machine's own, for a cross build
        yield f"/usr/lib/qt{major}/{part}"


def _named(major: int | None, environ: Mapping[str, str]) -> Iterator[Installation]:
    for variable in (*(f"QT{each}DIR" for each in MAJORS if major in (None, each)), "QTDIR"):
        if prefix := environ.get(variable):
            found = list(_in_prefix(os.path.abspath(prefix), environ))
            if not found:
                raise error(
                    f"{variable} is {prefix!r}, but no Qt is there\n"
                    "Set it to the folder that holds Qt's bin, include and lib, or unset it."
                )
            # A folder such as /usr may hold several, and QT5DIR then means Qt 5.
            for qt in sorted(
                found, key=lambda each: (str(each.major) in variable, each.version), reverse=True
            ):
                yield qt._replace(origin=f"{variable}={prefix}")


def _in_prefix(prefix: str, environ: Mapping[str, str]) -> Iterator[Installation]:
    folders = [os.path.join(prefix, part) for part in ("bin", "lib/qt6/bin", "lib/qt5/bin")]
    programs = [
        path
        for folder in folders
        for name in _QUERY_TOOLS
        if (path := which(name, {"PATH": folder}))
    ]
    # A Qt that was moved, or built for another machine, has a qmake that lies or does not run.
    real = os.path.realpath(prefix) + os.sep
    answers = [
        qt for qt in _by_query(programs, environ) if os.path.realpath(qt.headers).startswith(real)
    ]
    yield from answers
    if not answers:
        for part in ("include", "include/qt6", "include/qt5", "include/qt4", "include/qt", "lib"):
            if qt := qt_in(os.path.join(prefix, part)):
                yield Installation(qt.version, prefix, qt.headers, os.path.join(prefix, "lib"))
        if not glob.glob(os.path.join(glob.escape(prefix), "include")):
            yield from _by_query(programs, environ)  # a distribution's QTDIR holds only tools


def _on_path(environ: Mapping[str, str]) -> list[str]:
    return [path for name in _QUERY_TOOLS if (path := which(name, environ))]


def _by_query(programs: Sequence[str], environ: Mapping[str, str]) -> Iterator[Installation]:
    for program in programs:
        result = run(
            [program, "--query" if "qtpaths" in os.path.basename(program) else "-query"], environ
        )
        values = dict(re.findall(r"(?m)^(\w+):(.*?)\r?$", decode_output(result.out)))
        headers, libraries = values.get("QT_INSTALL_HEADERS", ""), values.get("QT_INSTALL_LIBS", "")
        if not result.status and headers and (qt := qt_in(headers) or qt_in(libraries)):
            keys = ("QT_HOST_LIBEXECS", "QT_HOST_BINS", "QT_INSTALL_BINS")
            mkspec = os.path.join(
                values.get("QT_HOST_DATA", ""), "mkspecs", values.get("QMAKE_XSPEC", "")
            )
            yield Installation(
                qt.version,
                program,
                os.path.normpath(qt.headers),
                os.path.normpath(libraries),
                tuple(values[key] for key in keys if key in values),
                mkspec=mkspec if os.path.isfile(os.path.join(mkspec, "qplatformdefs.h")) else "",
            )


def _by_pkg_config(majors: Sequence[int], environ: Mapping[str, str]) -> Iterator[Installation]:
    program = which(environ.get("PKG_CONFIG") or "pkg-config", environ)
    for major in majors if program else ():
        assert program
        core = package_name(major, "Core")
        result = run(
            [program, "--cflags-only-I", core], {**environ, "PKG_CONFIG_ALLOW_SYSTEM_CFLAGS": "1"}
        )
        folders = (
            [] if result.status else [word[2:] for word in split_command(os.fsdecode(result.out))]
        )
        if qt := next(filter(None, map(qt_in, [*folders, *map(os.path.dirname, folders)])), None):
            names = {6: ("libexecdir", "bindir"), 5: ("host_bins",), 4: ("moc_location",)}[major]
            libraries, *tools = (
                os.fsdecode(run([program, f"--variable={name}", core], environ).out).strip()
                for name in ("libdir", *names)
            )
            tools = [os.path.dirname(tool) if major == 4 else tool for tool in tools if tool]
            origin = f"pkg-config ({core} {dotted(qt.version)})"
            yield Installation(qt.version, origin, qt.headers, libraries, tuple(tools), program)
