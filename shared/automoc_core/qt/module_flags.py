"""The flags that make Qt modules usable. All come from one installation."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ..base.names import is_under
from ..model.compiler_flags import Flags
from .build_flags import STANDARD_FOLDERS, joined_libraries, run_path
from .layouts import Installation, core_library, platform_of
from .modules import Module, Modules, header_folders, references
from .platforms import processor_named
from .qmake_files import Variables

__all__ = ["STANDARD_FOLDERS", "FlagMaker", "ModuleFlags"]

_WINDOWS_DEFINES = ("UNICODE", "_UNICODE", "WIN32", "_ENABLE_EXTENDED_ALIGNED_STORAGE")
# What qmake's platform files give, where a Qt does not say how to link OpenGL.
_OPENGL = {
    "unix": ["-lGL"],
    "macos": ["-framework", "OpenGL"],
    "windows": ["-lglu32", "-lopengl32", "-lgdi32", "-luser32"],
}
_MKSPECS = {"unix": "linux-g++", "macos": "macx-clang", "windows": "win32-g++"}


@dataclass
class ModuleFlags:
    """All that compiling and linking with some modules needs."""

    includes: list[str] = field(default_factory=list)
    # Has the options for `includes`, too. Off the host's include path, they are not scanned.
    compile: list[str] = field(default_factory=list)
    defines: list[str] = field(default_factory=list)
    library_folders: list[str] = field(default_factory=list)
    # In link order. Each is a whole path, or a name for the linker to look up.
    libraries: list[str] = field(default_factory=list)
    framework_folders: list[str] = field(default_factory=list)
    frameworks: list[str] = field(default_factory=list)
    link: list[str] = field(default_factory=list)
    run_path: list[str] = field(default_factory=list)
    modules: list[str] = field(default_factory=list)  # those asked for, and all that they need


class FlagMaker:
    """Makes the flags of one Qt's modules for one compiler."""

    def __init__(self, qt: Installation, compiler: Flags, environ: Mapping[str, str]) -> None:
        self.qt = qt
        self._compiler = compiler
        self._modules = Modules(qt, environ)
        self.mkspecs = self._modules.mkspecs
        self._core = core_library(qt.major, qt.libraries)
        # The Qt knows better than the compiler's name, which may be that of a wrapper.
        self._made_for = platform_of(qt)
        is_for_windows = self._made_for.system == "Windows"
        self._platform = "windows" if is_for_windows else compiler.platform

    def flags(self, names: Sequence[str]) -> ModuleFlags:
        modules = self._modules.with_needs(names)
        flags = ModuleFlags(modules=[module.name for module in modules])
        _add(flags.includes, header_folders(self.qt))
        if self._platform == "windows":
            self._add_entry_point(flags)
        for module in modules:
            _add(flags.includes, module.includes)
            _add(flags.defines, module.defines)
            self._add_library(flags, module)
        for module in modules:
            for use in module.uses:
                self._add_used(flags, use)
        self._add_platform(flags)
        flags.includes = [path for path in flags.includes if not STANDARD_FOLDERS.fullmatch(path)]
        flags.compile[:0] = map(self._include_option, flags.includes)
        return flags

    def _add_library(self, flags: ModuleFlags, module: Module) -> None:
        if not module.library:
            return
        framework = os.path.join(module.folder, module.library + ".framework")
        if os.path.isdir(framework):
            _add(flags.compile, ["-F" + module.folder])
            self._add_words(flags, ["-F" + module.folder, "-framework", module.library])
            return
        path = self._library_file(module)
        self._add_words(flags, ["-L" + module.folder, path, *self._link_needs(module, path)])

    def _library_file(self, module: Module) -> str:
        """A whole path, so that no -L of the script's can bring in another Qt."""
        if self._compiler.follows_msvc:
            patterns = ["{}.lib", "{}4.lib"]
        elif self._platform == "windows":
            patterns = ["lib{}.dll.a", "lib{}.a", "lib{}4.a"]
        else:
            patterns = ["lib{}.so", "lib{}.dylib", "lib{}.a"]
        # An infix is in the .pri file, if there is one. Android's suffix for the processor is not.
        ending = re.search(r"Core([\w-]*)\.", os.path.basename(self._core))
        names = [module.library, module.library + ending[1]] if ending else [module.library]
        files = [pattern.format(name) for name in names for pattern in patterns]
        paths = [os.path.join(module.folder, file) for file in files]
        if found := next(filter(os.path.isfile, paths), None):
            return found
        if self._compiler.follows_msvc and not self._core.endswith("Core.lib"):
            return module.library + ".lib"  # a Qt may have only its debug libraries
        if self._core:
            raise self._modules.missing(module.name, tried=paths[0])
        return paths[0]  # enough to compile with

    def _link_needs(self, module: Module, library: str) -> list[str]:
        """What else a library needs on the link line, from its .prl file.

        A shared library brings its own needs, but the headers of Qt 6's internal ones use more.
        """
        is_internal = self.qt.major == 6 and module.key.endswith("_private")
        if not is_internal and not library.endswith((".a", ".lib")):
            return []
        folder, name = os.path.split(re.sub(r"(\.dll)?\.\w+$", ".prl", library))
        prl = Variables(references(self.qt, self.mkspecs))
        prl.read(os.path.join(folder, name.removeprefix("lib"))).read(os.path.join(folder, name))
        is_static = {"static", "staticlib"} & set(prl.words("QMAKE_PRL_CONFIG"))
        return prl.words("QMAKE_PRL_LIBS") if is_static or is_internal else []

    def _add_used(self, flags: ModuleFlags, use: str) -> None:
        """Adds another project's library that a module's headers use."""
        name, *options = use.split("/")
        name = name.upper().replace("-", "_")
        variables = self._modules.variables
        if name == "OPENGL":
            features = variables.words("QT.gui.enabled_features")
            if "dynamicgl" in features:  # Qt loads OpenGL by itself
                return
            if "opengles2" in features:
                name = "OPENGL_ES2"
            elif "QMAKE_LIBS_OPENGL" not in variables:
                self._add_words(flags, _OPENGL[self._platform])
        if "linkonly" not in options:
            _add(flags.defines, variables.words(f"QMAKE_DEFINES_{name}"))
            _add(flags.includes, map(self._in_sysroot, variables.words(f"QMAKE_INCDIR_{name}")))
            for need in variables.words(f"QMAKE_DEPENDS_{name}_CC"):
                self._add_used(flags, need + "/nolink")
        if "nolink" not in options:
            folders = ["-L" + folder for folder in variables.words(f"QMAKE_LIBDIR_{name}")]
            self._add_words(flags, [*folders, *variables.words(f"QMAKE_LIBS_{name}")])
            for need in variables.words(f"QMAKE_DEPENDS_{name}_LD"):
                self._add_used(flags, need + "/linkonly")

    def _add_words(self, flags: ModuleFlags, words: Sequence[str]) -> None:
        """Sorts the words of a link line by their use."""
        libraries = []
        remaining = iter(words)
        for word in remaining:
            if word == "-framework":
                _add(flags.frameworks, [next(remaining, "")])
            elif word == "-weak_framework":
                _add(flags.link, [f"-Wl,-weak_framework,{next(remaining, '')}"])
            elif word.startswith("-F"):
                _add(flags.framework_folders, [word[2:]])
            elif word.startswith("-L"):
                if not STANDARD_FOLDERS.fullmatch(word[2:]):
                    _add(flags.library_folders, [self._in_sysroot(word[2:])])
            elif word.startswith("-l"):
                libraries.append(word[2:])
            elif os.path.isabs(word) and not re.match(r"/[A-Za-z]+:", word):  # as /NODEFAULTLIB:x
                libraries.append(self._in_sysroot(os.path.normpath(word)))
            elif word.endswith(".lib") and not word.startswith(("-", "/")):
                libraries.append(word.removesuffix(".lib"))
            else:
                _add(flags.link, [word])
        flags.libraries = joined_libraries(flags.libraries, libraries)

    def _add_entry_point(self, flags: ModuleFlags) -> None:
        """Adds the archive with WinMain, for /SUBSYSTEM:WINDOWS. Other programs take nothing."""
        name = "Qt6EntryPoint" if self.qt.major == 6 else "qtmain"
        path = os.path.join(self.qt.libraries, f"{name}.lib")
        if os.path.isfile(path):
            self._add_words(flags, [path, "-lshell32"])

    def _add_platform(self, flags: ModuleFlags) -> None:
        qt = self.qt
        usual = "win32-msvc" if self._compiler.follows_msvc else _MKSPECS[self._platform]
        mkspec = qt.mkspec or os.path.join(self.mkspecs, usual)  # for qplatformdefs.h
        if os.path.isabs(mkspec) and os.path.isdir(mkspec):
            _add(flags.includes, [mkspec])
        if qt.major == 4 and self._core.endswith(".so"):
            _add(flags.defines, ["QT_SHARED"])
        if self._platform == "windows":
            _add(flags.defines, _WINDOWS_DEFINES)
            processor = self._made_for.processor or processor_named(self._compiler.target)
            if "64" in (processor or " ".join((*self._compiler.programs, qt.libraries))):
                _add(flags.defines, ["WIN64"])
            return
        _add(flags.compile, ["-fPIC"])
        if self._made_for.system == "Unix":
            self._add_words(flags, ["-lpthread"])
        folders = [*flags.framework_folders]
        folders += [os.path.dirname(path) for path in flags.libraries if _is_shared_qt(path)]
        for folder in dict.fromkeys(folders):
            _add(flags.run_path, run_path(folder, qt.sysroot))
            if qt.sysroot:  # where the linker finds the libraries that these need
                _add(flags.link, [f"-Wl,-rpath-link,{folder}"])

    def _include_option(self, folder: str) -> str:
        if self._compiler.family != "gnu":
            return "-I" + folder
        # A sysroot's own folder must stay behind the C++ library's, which uses #include_next.
        is_c_library = os.path.isfile(os.path.join(folder, "stdlib.h"))
        return ("-idirafter" if is_c_library else "-isystem") + folder

    def _in_sysroot(self, path: str) -> str:
        """A Qt that was built on its target names that machine's files, not the sysroot's."""
        sysroot = self.qt.sysroot
        if not sysroot or is_under(path, sysroot):
            return path
        is_systems = path.startswith(("/usr/", "/lib"))
        return sysroot + path if is_systems or os.path.exists(sysroot + path) else path


def _is_shared_qt(library: str) -> bool:
    return bool(re.fullmatch(r"lib(Qt|KF).*\.(so|dylib)", os.path.basename(library)))


def _add(values: list[str], new: Iterable[str]) -> None:
    for value in new:
        if value not in values:
            values.append(value)
