"""The qmldir files, which tell the engine and Qt's tools what a module holds."""

from __future__ import annotations

import posixpath
from collections.abc import Callable, Iterable, Sequence

from ...qt.headers import Version
from .contents import ModuleFile
from .module import Module
from .settings import DEFAULT_PREFIX

_ALWAYS_SEARCHED = "/qt-project.org/imports"  # an import path of every Qt

Place = Callable[[ModuleFile], str]  # how a qmldir names a file


def stand_in_url(module: Module) -> str:
    """A type that the registration declares under Qt 5, and that is never loaded.

    Qt 5 looks up each singleton of an import, and fails if that leads back to the importing file.
    It leaves that file out only if it lies beside the qmldir. So each singleton gets a second
    entry with this URL, which Qt falls back on, and then ignores since it is no singleton.
    """
    return f"qrc:/automoc/{module.name}.qml"


class Qmldirs:
    def __init__(self, module: Module, files: Sequence[ModuleFile], qt: Version) -> None:
        self._module = module
        self._qt = qt
        self._code = [file for file in files if file.is_code]
        self._types = [file for file in files if file.names]
        # A version that nobody else imports. See `_classes_only`.
        self._unused_version = f"{module.major}.{253 if module.minor == 254 else 254}"

    def embedded(self) -> dict[str, str]:
        """The text of each qmldir that a module must have in its resources, by its path there."""
        module = self._module
        texts = {}
        if self._qt < (6, 5) or module.prefix != DEFAULT_PREFIX:
            texts[f"{_ALWAYS_SEARCHED}/{module.path}/qmldir"] = self.from_elsewhere([])
        lines = self._prefer()
        if (6,) <= self._qt < (6, 5):  # later, the line `module` is enough
            lines += self._import_of_classes(module.root)
        texts[f"{module.root}/qmldir"] = self.text(_from_folder(module.root), lines)
        if self._qt >= (6,) and self._code:
            texts[f"{_ALWAYS_SEARCHED}/{module.path}.{self._unused_version}/qmldir"] = (
                self._classes_only()
            )
        return texts

    def of_subfolders(self) -> dict[str, str]:
        """With these, a file in another folder sees its module without an import."""
        texts = {}
        for folder in sorted({file.folder for file in self._code}):
            # The folders around the module may be other modules.
            if not f"{self._module.root}/".startswith(posixpath.join(folder, "")):
                lines = self._import_of_classes(folder)
                lines += self._type_lines(self._wanted_in(folder), _from_folder(folder))
                if lines:
                    texts[f"{folder}/qmldir"] = _joined(lines)
        return texts

    def from_elsewhere(self, more: Sequence[str]) -> str:
        """A qmldir that leads to the embedded files from any other place."""
        if self._qt >= (6,):
            return self.text(self._embedded_place, [*more, *self._prefer()])
        # Qt 5 does not know `prefer`. Of two entries for one type, it takes the later.
        singletons = [file for file in self._types if file.document.is_singleton]
        stand_ins = self._type_lines(singletons, lambda _: stand_in_url(self._module))
        public = [file for file in self._types if not file.is_internal]
        entries = self._type_lines(public, lambda file: f"qrc:{file.resource}")
        return _joined([*self._head(), *more, *stand_ins, *entries])

    def text(self, place: Place, more: Iterable[str]) -> str:
        return _joined([*self._head(), *more, *self._type_lines(self._types, place)])

    def beside_copies(self, more: Sequence[str]) -> str:
        """A qmldir for a folder that has the files under the same paths as the resources."""
        return self.text(_from_folder(self._module.root), [*more, *self._prefer()])

    def _embedded_place(self, file: ModuleFile) -> str:
        """For `import Demo as D`, older engines ignore `prefer` when they look for scripts."""
        if file.is_script and self._qt < (6, 8):
            return f"qrc:{file.resource}"
        return _from_folder(self._module.root)(file)

    def _head(self) -> list[str]:
        # Without a typeinfo line, Qt 6.4 takes a module that has only C++ types for missing.
        lines = [f"module {self._module.uri}", f"typeinfo {self._module.types_name}"]
        for line in self._module.user_lines:
            if line.startswith("classname "):
                continue
            if self._qt >= (6,) or line == "designersupported":
                lines.append(line)
            elif line.startswith("import "):  # Qt 5 always passes on the importer's version
                lines.append(line.removesuffix(" auto"))
        return lines

    def _prefer(self) -> list[str]:
        return [f"prefer :{self._module.root}/"] if self._qt >= (6,) else []

    def _type_lines(self, files: Iterable[ModuleFile], place: Place) -> list[str]:
        lines = []
        for file in files:
            keyword = "singleton " if file.document.is_singleton else ""
            for name in file.names:
                if file.is_internal:
                    lines.append(f"internal {name} {place(file)}")
                else:
                    for major in (self._module.major, *self._module.past_majors):
                        lines.append(f"{keyword}{name} {major}.0 {place(file)}")
        return lines

    def _classes_only(self) -> str:
        """The qmldir for one version of the module, whose import brings only the C++ types.

        An import of the whole module would not do: if that lists a script, Qt takes a second import
        of it for ambiguous, and any file may have its own.
        """
        return _joined(self._head()[:2])

    def _import_of_classes(self, folder: str) -> list[str]:
        """The lines by which a folder's files see the C++ types, and what the module imports."""
        if self._qt < (6,) or not self._code:  # Qt 5 ignores a folder's imports
            return []
        lines: list[str] = []
        if folder != self._module.root:
            lines += (line for line in self._module.user_lines if line.startswith("import "))
        has_scripts = any(file.is_script for file in self._types)
        # This import too would make a later one of the whole module ambiguous.
        importers = self._importers(folder)
        if not has_scripts or all(
            self._module.uri not in file.document.modules for file in importers
        ):
            lines.append(f"import {self._module.uri} {self._unused_version}")
        return lines

    def _importers(self, folder: str) -> list[ModuleFile]:
        return [
            file
            for file in self._code
            for way in file.document.folders
            if posixpath.normpath(posixpath.join(file.folder, way.removeprefix("qrc:"))) == folder
        ]

    def _wanted_in(self, folder: str) -> list[ModuleFile]:
        """The types that a subfolder's qmldir lists: only those that its files mention.

        Any more would hide other types from a file that imports the folder. And every file loads
        all the singletons that it sees, which makes a cycle if one of those uses the file.
        """
        local = [file for file in self._code if file.folder == folder]
        local_names = {posixpath.basename(file.resource).partition(".")[0] for file in local}
        importers = self._importers(folder)
        wanted = []
        for file in self._types:
            names = set(file.names)
            readers = local
            if file.folder == folder:
                readers = local + importers
            else:
                names -= local_names
            used = [
                name
                for name in sorted(names)
                if any(name in reader.document.names for reader in readers if reader is not file)
            ]
            if used:
                wanted.append(file._replace(names=tuple(used)))
        return wanted


def _from_folder(folder: str) -> Place:
    return lambda file: posixpath.relpath(file.resource, folder)


def _joined(lines: Iterable[str]) -> str:
    return "".join(line + "\n" for line in lines)
