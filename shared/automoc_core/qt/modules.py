"""The modules of one Qt, as its own files describe them."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from ..base.diagnostics import AutomocError, error
from ..base.files import list_folder
from ..base.process import decode_output, run
from .debian import install_hint, module_package
from .headers import dotted, qt_in
from .layouts import Installation, library_name, mkspecs_folder
from .qmake_files import Variables

_PRIVATE = re.compile(r"(?:[-_]private|Private)$")
_QMAKE_NAMES = {"test": "testlib", "quicktest": "qmltest"}
_INSIDE_QT4 = {"widgets": "gui", "printsupport": "gui", "concurrent": "core"}
_HEADERS_ONLY = ("QmlIntegration", "UiPlugin", "RepParser")


class Module(NamedTuple):
    key: str  # qmake's name, such as testlib or gui_private
    name: str  # CMake's name, such as Test or GuiPrivate
    includes: list[str]
    defines: list[str]
    library: str  # its name with no prefix or suffix; empty for a module of headers only
    folder: str  # where the library is
    needs: list[str]  # other modules
    uses: list[str]  # other projects' libraries, by qmake's names, such as vulkan/nolink


class Modules:
    """Reads each module when it is first asked for."""

    def __init__(self, qt: Installation, environ: Mapping[str, str]) -> None:
        self._qt = qt
        self._environ = environ
        self._found: dict[str, Module | None] = {}
        self.mkspecs = mkspecs_folder(qt)
        self._folder = os.path.join(self.mkspecs, "modules") if self.mkspecs else ""
        # Of all the files read so far. They also say how to link what the modules use.
        self.variables = Variables(references(qt, self.mkspecs))
        if self.mkspecs:
            self.variables.read(os.path.join(self.mkspecs, "qmodule.pri"))

    def with_needs(self, names: Iterable[str]) -> list[Module]:
        """These modules and all that they need, each before its needs."""
        ordered: list[Module] = []
        seen = set()

        def visit(name: str, user: str) -> None:
            module = self.find(name)
            if module is None:
                raise self.missing(name, user)
            if module.key not in seen:
                seen.add(module.key)
                for need in reversed(module.needs):
                    visit(need, module.name)
                ordered.append(module)

        for name in reversed([*names, "Core"]):
            visit(name, "")
        return ordered[::-1]

    def find(self, name: str) -> Module | None:
        """The module of this name, in CMake's spelling or in qmake's."""
        if name not in self._found:
            self._found[name] = self._read(name)
        return self._found[name]

    def missing(self, name: str, user: str = "", tried: str = "") -> AutomocError:
        import difflib

        qt = self._qt
        needed = f", which {user} needs" if user else ""
        lines = [
            f"Qt {dotted(qt.version)} has no module {name!r}{needed}",
            f"That Qt is from {qt.origin}. Looked for {tried or f'headers in {qt.headers}'}.",
        ]
        package = module_package(qt.major, name)
        present = {found.lower(): found for found in installed_modules(qt.headers)}
        close = difflib.get_close_matches(name.lower(), present, 1, 0.8)
        if close and not package and close[0] != _PRIVATE.sub("", name).lower():
            lines.append(f"Did you mean {present[close[0]]!r}?")
        else:
            hint = install_hint(package, qt.headers)
            lines.append(f"Install the module for that Qt{hint}, or choose another Qt.")
        return error("\n".join(lines))

    def _read(self, name: str) -> Module | None:
        public = _PRIVATE.sub("", name)
        is_private = public != name
        if self._qt.major == 4:  # its private headers lie with the others
            return self._from_headers(_INSIDE_QT4.get(public.lower(), public), is_private=False)
        key = _QMAKE_NAMES.get(public.lower(), public.lower())
        module = self._from_pri(key + "_private" if is_private else key)
        if module is None and (key := self._keys.get(public.lower(), "")):
            module = self._from_pri(key + "_private" if is_private else key)
            if module is None and not is_private:  # Qt 6.4's QuickShapes has only a private side
                module = self._from_pri(key + "_private")
        return module or self._from_headers(public, is_private) or self._from_pkg_config(name)

    @cached_property
    def _keys(self) -> dict[str, str]:
        """The name that qmake has for each module, by CMake's name in lower case."""
        keys = {}
        for file in sorted(list_folder(self._folder)):
            if found := re.fullmatch(r"qt_(?:lib_)?(\w+)\.pri", file):
                variables = Variables({}).read(os.path.join(self._folder, file))
                name = variables.word(f"QT.{found[1]}.name").removeprefix("Qt")
                key = found[1].removesuffix("_private")
                keys[name.lower()] = key
                keys[key.lower()] = key
        return keys

    def _from_pri(self, key: str) -> Module | None:
        """None if the file is missing, or the headers that it describes."""
        if not self._folder:
            return None
        for file in (f"qt_{key}.pri", f"qt_lib_{key}.pri", f"qt_lib_{key}_private.pri"):
            self.variables.read(os.path.join(self._folder, file))

        def words(field: str) -> list[str]:
            return self.variables.words(f"QT.{key}.{field}")

        name = "".join(words("name")).removeprefix("Qt")
        is_private = key.endswith("_private")
        includes = [os.path.normpath(folder) for folder in words("includes")]
        own = [folder for folder in includes if folder != self._qt.headers]
        present = list(filter(os.path.isdir, own))
        if not name:
            return None
        if is_private and not present and not self._has_private_headers():
            return None
        if not is_private and not present:
            present = list(filter(None, [self._headers_of(name)]))
            if own and not present:
                return None
        uses = words("uses")
        if "opengl" in words("CONFIG") and "opengl" not in uses:  # as Qt 5 says it
            uses.append("opengl")
        return Module(
            key,
            name + "Private" if is_private else name,
            present,
            words("DEFINES"),
            "".join(words("module")),
            os.path.normpath(" ".join(words("libs")) or self._qt.libraries),
            words("depends"),
            uses,
        )

    def _has_private_headers(self) -> bool:
        """Distributions package them apart. If they are there, a module may still have none."""
        return os.path.isdir(os.path.join(self._headers_of("Core"), dotted(self._qt.version)))

    def _from_headers(self, wanted: str, is_private: bool) -> Module | None:
        """For a module with no .pri file. Its main header includes those of its needs."""
        qt = self._qt
        wanted = "test" if wanted.lower() == "testlib" else wanted.lower()
        name = next((name for name in installed_modules(qt.headers) if name.lower() == wanted), "")
        headers = self._headers_of(name) if name else ""
        if not headers:
            return None
        key = _QMAKE_NAMES.get(wanted, wanted)
        needs = [need for need in _needs_in(headers, name) if self._headers_of(need)]
        if is_private:
            folder = os.path.join(headers, dotted(qt.version))
            if not os.path.isdir(folder):
                return None
            includes = [folder, os.path.join(folder, f"Qt{name}")]
            needs = [name, *(need + "Private" for need in needs if self.find(need + "Private"))]
            return Module(key + "_private", name + "Private", includes, [], "", "", needs, [])
        library = "" if name in _HEADERS_ONLY else library_name(qt.major, name)
        if os.path.basename(headers) == "Headers":
            library = f"Qt{name}"
        uses = ["opengl"] if qt.major == 4 and name == "OpenGL" else []
        defines = [f"QT_{key.upper()}_LIB"]
        return Module(key, name, [headers], defines, library, qt.libraries, needs, uses)

    def _from_pkg_config(self, name: str) -> Module | None:
        """For a module in a prefix of its own, as Nix installs them. Never one of another Qt."""
        qt = self._qt
        package = library_name(qt.major, name)

        def ask(option: str) -> str:
            result = run([qt.pkg_config, option, package], self._environ)
            return "" if result.status else decode_output(result.out).strip()

        if not qt.pkg_config or not ask("--modversion").startswith(dotted(qt.version[:2]) + "."):
            return None
        headers = ask("--variable=includedir")
        own = os.path.join(headers, f"Qt{name}")
        if qt_in(headers) or not os.path.isdir(own):
            return None
        key = name.lower()
        defines = [f"QT_{key.upper()}_LIB"]
        folder = ask("--variable=libdir")
        return Module(key, name, [headers, own], defines, package, folder, _needs_in(own, name), [])

    def _headers_of(self, name: str) -> str:
        """Empty if there are none. Beside its frameworks, Qt's installer has an include folder."""
        qt = self._qt
        places = [os.path.join(qt.libraries, f"Qt{name}.framework", "Headers")]
        places += [os.path.join(folder, f"Qt{name}") for folder in header_folders(qt)]
        return next(filter(os.path.isdir, places), "")


def header_folders(qt: Installation) -> Iterator[str]:
    """The folders that hold each module's own."""
    yield qt.headers
    beside_frameworks = os.path.join(qt.prefix, "include")
    if qt.headers == qt.libraries and os.path.isdir(beside_frameworks):
        yield beside_frameworks


def installed_modules(headers: str) -> list[str]:
    """The modules that have a folder, or a framework, in `headers`."""
    found = (re.fullmatch(r"Qt([^\W_]+)(\.framework)?/", name) for name in list_folder(headers))
    return sorted(match[1] for match in found if match)


def references(qt: Installation, mkspecs: str) -> dict[str, str]:
    """The values that qmake would give to the references in this Qt's files."""
    data = os.path.dirname(mkspecs) or qt.prefix
    headers = list(header_folders(qt))[-1]
    return {
        "PWD": os.path.join(mkspecs, "modules"),
        "QT_MODULE_INCLUDE_BASE": headers,
        "QT_MODULE_LIB_BASE": qt.libraries,
        "QT_INSTALL_HEADERS": headers,
        "QT_INSTALL_LIBS": qt.libraries,
        "QT_INSTALL_PREFIX": qt.prefix,
        "QT_INSTALL_PLUGINS": os.path.join(data, "plugins"),
        "QT_INSTALL_QML": os.path.join(data, "qml"),
        "QT_SYSROOT": qt.sysroot,
    }


def _needs_in(headers: str, name: str) -> list[str]:
    for file in (f"Qt{name}Depends", f"Qt{name}"):
        try:
            with open(os.path.join(headers, file), encoding="utf-8", errors="replace") as header:
                needs = re.findall(r"#\s*include <Qt(\w+)/Qt\1>", header.read())
        except OSError:
            continue
        return [need for need in needs if need != name]
    return []
