"""Finds the Qt installations of a machine, and chooses one."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping

from ..base.diagnostics import AutomocError, error
from ..base.files import which
from ..base.names import is_under
from ..base.process import decode_output, run
from ..base.shell_words import split_command
from ..model.compiler_flags import Flags
from .build_flags import STANDARD_FOLDERS
from .debian import base_package, install_hint
from .headers import Version, dotted, qt_in
from .layouts import Installation, installations_under, library_name, platform_of
from .platforms import platform_of_compiler, this_machine

MAJORS = (6, 5, 4)
_QUERY_TOOLS = {
    6: ("qtpaths6", "qmake6", "qmake-qt6", "qmake"),
    5: ("qmake-qt5", "qmake5", "qmake"),
    4: ("qmake-qt4", "qmake4", "qmake"),
}
_TOOL_VARIABLES = {6: ("libexecdir", "bindir"), 5: ("host_bins",), 4: ("moc_location",)}
_NO_COMPILER = Flags()


def read_version(value: object, name: str) -> Version:
    """What a user asked for: a major version, or the least one of its kind. Empty for any."""
    if value is None or value == "":
        return ()
    if isinstance(value, float) or not re.fullmatch(r"[456](\.\d+){0,2}", str(value)):
        raise error(
            f"{name} is {value!r}, but must be 4, 5 or 6, "
            "or a least version in quotes, such as '6.5'"
        )
    return tuple(map(int, str(value).split(".")))


def choose(major: int | None, environ: Mapping[str, str]) -> Installation:
    """The Qt for programs that run on this machine."""
    return Search(environ).choose((major,) if major else ())


def tool_folders(major: int, environ: Mapping[str, str]) -> Iterator[str]:
    """Where pkg-config and qmake say that the tools of a Qt are."""
    search = Search(environ)
    for variable in _TOOL_VARIABLES[major]:
        if value := search.pkg_config(f"--variable={variable}", major):
            yield os.path.dirname(value) if major == 4 else value
    for qt in search.on_path(major):
        yield from qt.tools
    for part in ("libexec", "bin"):  # the build machine's own, for a cross build
        yield f"/usr/lib/qt{major}/{part}"


class Search:
    """One search for a Qt that `compiler` can link. With no compiler, any Qt will do."""

    def __init__(
        self, environ: Mapping[str, str], compiler: Flags = _NO_COMPILER, is_lenient: bool = False
    ) -> None:
        self._is_lenient = is_lenient
        self._environ = environ
        self._platform = platform_of_compiler(compiler, environ)
        self._pkg_config = which(environ.get("PKG_CONFIG") or "pkg-config", environ) or ""
        # Apple's sysroot is an SDK, and no Qt is ever in it.
        sysroot = "" if self._platform.system == "macOS" else compiler.sysroot
        sysroot = sysroot or environ.get("PKG_CONFIG_SYSROOT_DIR", "")
        self._sysroot = sysroot.rstrip("/")
        self._answers: dict[str, Installation | None] = {}
        self._passed_over: dict[str, None] = {}

    def choose(self, least: Version) -> Installation:
        """A Qt that the user named wins; then the newest that pkg-config or a qmake knows."""
        majors = least[:1] or MAJORS
        qt = next(self._named(majors), None) or self._newest(majors)
        if qt is None:
            raise self._not_found(majors)
        if qt.version < least:
            raise error(
                f"Qt {dotted(least)} or newer is needed, but {qt.origin} has Qt "
                f"{dotted(qt.version)}\nInstall a newer Qt, or set QTDIR to the folder of one."
            )
        return qt._replace(sysroot=self._sysroot_of(qt))

    def every_installation(self) -> list[Installation]:
        """Leaves out a variable that names no Qt; `choose` reports that where it matters."""
        found: list[Installation] = []
        for variable in _variables(MAJORS):
            if self._environ.get(variable):
                found += self._named_by(variable, MAJORS)
        for major in MAJORS:
            found += [*self._by_pkg_config(major), *self.on_path(major)]
        by_headers: dict[str, Installation] = {}
        for qt in found:
            by_headers.setdefault(os.path.realpath(qt.headers), qt)
        return list(by_headers.values())

    def pkg_config(self, option: str, major: int) -> str:
        """What pkg-config says of QtCore. Empty if it knows none."""
        if not self._pkg_config:
            return ""
        environ = {**self._environ, "PKG_CONFIG_ALLOW_SYSTEM_CFLAGS": "1"}
        result = run([self._pkg_config, option, library_name(major, "Core")], environ)
        return "" if result.status else decode_output(result.out).strip()

    def on_path(self, major: int, known: Installation | None = None) -> Iterator[Installation]:
        """The Qts of the qmakes on PATH. That of the `known` one is not started, to save time."""
        skipped = ""
        if known and "QT_SELECT" not in self._environ:  # which steers Debian's /usr/bin/qmake
            skipped = os.path.realpath(os.path.join(known.prefix, "bin"))
        folders = filter(None, self._environ.get("PATH", "").split(os.pathsep))
        for folder in dict.fromkeys(map(os.path.realpath, folders)):
            if folder != skipped and (qt := self._by_qmake_in(folder, major)):
                yield qt

    def _named(self, majors: tuple[int, ...]) -> Iterator[Installation]:
        for variable in _variables(majors):
            prefix = self._environ.get(variable)
            if not prefix:
                continue
            is_empty = True
            for qt in self._named_by(variable, majors):
                is_empty = False
                if self._fits(qt):
                    yield qt
            if not is_empty:  # so it is for another platform
                raise self._not_found(majors)
            if self._is_lenient:
                continue
            # A QTDIR for another major version serves other projects, and is no mistake.
            other = next(self._named_by(variable, MAJORS), None)
            if other is None or variable != "QTDIR":
                there = f"Qt {dotted(other.version)} is there" if other else "no Qt is there"
                raise error(
                    f"{variable} is {prefix!r}, but {there}\n"
                    "Set it to the folder that holds Qt's bin, include and lib, or unset it."
                )

    def _named_by(self, variable: str, majors: tuple[int, ...]) -> Iterator[Installation]:
        prefix = self._environ[variable]
        # A folder such as /usr may hold several, and QT5DIR then means Qt 5.
        for major in sorted(majors, key=lambda major: str(major) not in variable):
            for qt in self._in_prefix(os.path.abspath(prefix), major):
                yield qt._replace(origin=f"{variable}={prefix}", is_named=True)

    def _in_prefix(self, prefix: str, major: int) -> Iterator[Installation]:
        folders = [os.path.join(prefix, part) for part in ("bin", f"lib/qt{major}/bin")]
        answers = (self._by_qmake_in(folder, major) for folder in folders)
        answer = next(filter(None, answers), None)
        # A Qt that was moved, or built for another machine, has a qmake that lies or does not run.
        if answer and is_under(os.path.realpath(answer.headers), os.path.realpath(prefix)):
            yield answer
        elif answer and not os.path.exists(os.path.join(prefix, "include")):
            yield answer  # a distribution's QTDIR holds only tools
        yield from (qt for qt in installations_under(prefix, prefix) if qt.major == major)

    def _newest(self, majors: tuple[int, ...]) -> Installation | None:
        # In a cross build, pkg-config is confined to the target's packages, and PATH is not.
        is_confined = bool({"PKG_CONFIG_LIBDIR", "PKG_CONFIG_SYSROOT_DIR"} & set(self._environ))
        if is_confined:
            for major in majors:
                for qt in filter(self._fits, self._by_pkg_config(major)):
                    return qt
        for major in majors:
            known = next(filter(self._fits, self._by_pkg_config(major)), None)
            found = [known] if known else []
            found += filter(self._fits, self.on_path(major, known))
            found += filter(self._fits, self._in_sysroot(major))
            if found:
                return max(found, key=lambda qt: qt.version)
        return None

    def _in_sysroot(self, major: int) -> Iterator[Installation]:
        if self._sysroot:
            for part in ("usr/local", "usr"):
                prefix = os.path.join(self._sysroot, part)
                found = installations_under(prefix, f"the sysroot {self._sysroot}")
                yield from (qt for qt in found if qt.major == major)

    def _fits(self, qt: Installation) -> bool:
        """Whether the compiler can link this Qt. If not, the reason is kept for the message."""
        name = f"Qt {dotted(qt.version)} from {qt.origin}"
        if any(self._platform) and not (platform := platform_of(qt)).fits(self._platform):
            self._passed_over[f"{name} is for {platform}."] = None
            return False
        if self._sysroot and not qt.is_named and STANDARD_FOLDERS.fullmatch(qt.libraries):
            self._passed_over[f"{name} is outside the sysroot {self._sysroot}."] = None
            return False
        return True

    def _sysroot_of(self, qt: Installation) -> str:
        if self._sysroot and is_under(qt.libraries, self._sysroot):
            return self._sysroot
        # A cross compiler may have its sysroot built in. The path then tells.
        inside = re.match(r"(.+)/usr/", qt.libraries)
        if inside and not qt.sysroot and not self._platform.fits(this_machine()):
            return inside[1]
        return qt.sysroot

    def _not_found(self, majors: tuple[int, ...]) -> AutomocError:
        wanted = f"Qt {majors[0]}" if len(majors) == 1 else "Qt"
        if self._passed_over:
            reasons = "\n".join(self._passed_over)
            return error(
                f"found no {wanted} for this compiler, which builds for {self._platform}\n"
                f"{reasons}\nSet QTDIR to the folder of a Qt for that platform."
            )
        packages = ", ".join(library_name(major, "Core") for major in majors)
        return error(
            f"found no {wanted}\nTried {', '.join(_variables(majors))}; "
            f"pkg-config ({packages}); and qmake and qtpaths on PATH.\n"
            f"Install it{install_hint(base_package(majors[0]))}, or set QTDIR to its folder."
        )

    def _by_pkg_config(self, major: int) -> Iterator[Installation]:
        words = split_command(self.pkg_config("--cflags-only-I", major))
        folders = [os.path.normpath(word.removeprefix("-I")) for word in words]
        qt = next(filter(None, map(qt_in, [*folders, *map(os.path.dirname, folders)])), None)
        if qt is None:
            return
        libraries = self.pkg_config("--variable=libdir", major).replace("\\ ", " ").strip('"')
        # Of the two programs named pkg-config, only pkgconf puts the sysroot before a variable.
        sysroot = self._environ.get("PKG_CONFIG_SYSROOT_DIR", "")
        if sysroot and not is_under(libraries, sysroot):
            libraries = sysroot + libraries
        origin = f"pkg-config ({library_name(major, 'Core')} {dotted(qt.version)})"
        yield Installation(
            qt.version, origin, qt.headers, os.path.normpath(libraries), pkg_config=self._pkg_config
        )

    def _by_qmake_in(self, folder: str, major: int) -> Installation | None:
        for name in _QUERY_TOOLS[major]:
            program = which(name, {"PATH": folder})
            if program is None:
                continue
            if program not in self._answers:
                self._answers[program] = _by_query(program, self._environ)
            qt = self._answers[program]
            if qt and qt.major == major:
                return qt
        return None


def _variables(majors: tuple[int, ...]) -> list[str]:
    return [*(f"QT{major}DIR" for major in majors), "QTDIR"]


def _by_query(program: str, environ: Mapping[str, str]) -> Installation | None:
    option = "--query" if "qtpaths" in os.path.basename(program) else "-query"
    result = run([program, option], environ)
    values = dict(re.findall(r"(?m)^(\w+):(.*?)\r?$", decode_output(result.out)))
    headers = values.get("QT_INSTALL_HEADERS", "")
    libraries = values.get("QT_INSTALL_LIBS", "")
    qt = None if result.status or not headers else qt_in(headers) or qt_in(libraries)
    if qt is None:
        return None
    tool_keys = ("QT_HOST_LIBEXECS", "QT_HOST_BINS", "QT_INSTALL_BINS")
    mkspec = os.path.join(values.get("QT_HOST_DATA", ""), "mkspecs", values.get("QMAKE_XSPEC", ""))
    has_mkspec = os.path.isfile(os.path.join(mkspec, "qplatformdefs.h"))
    sysroot = values.get("QT_SYSROOT", "").rstrip("/")
    return Installation(
        qt.version,
        program,
        os.path.normpath(qt.headers),
        os.path.normpath(libraries),
        tools=tuple(values[key] for key in tool_keys if key in values),
        mkspec=os.path.normpath(mkspec) if has_mkspec else "",
        sysroot=sysroot if sysroot and is_under(libraries, sysroot) else "",
    )
