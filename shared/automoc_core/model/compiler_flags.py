"""Reads a compile's flags: what moc may see of them, and what decides the compiler's own macros."""

from __future__ import annotations

import os
import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from ..base.files import as_utf8, which
from ..base.shell_words import split_command, split_for_windows

_NATIVE_PLATFORM = {"win32": "windows", "darwin": "macos"}.get(sys.platform, "unix")
_LAUNCHERS = ("ccache", "sccache", "distcc", "icecc", "buildcache")


class FolderOption(NamedTuple):
    """An option that names an include folder."""

    option: str  # such as -isystem
    spelling: str  # the folder as the command has it
    folder: str  # absolute

    @property
    def word(self) -> str:
        return self.option + self.spelling


class Flags(NamedTuple):
    """A compile's command, but for its source and its object."""

    compiler: tuple[str, ...] = ()  # with its launcher, such as ccache
    family: str = "gnu"  # "gnu" (GCC, Clang), "msvc" (cl, clang-cl) or "other"
    includes: tuple[str, ...] = ()  # absolute, in lookup order
    frameworks: tuple[str, ...] = ()
    macros: tuple[str, ...] = ()  # "-DNAME=value" and "-UNAME": the last word on each name
    forced: tuple[str, ...] = ()  # -include
    rest: tuple[str, ...] = ()  # whatever else may change a predefined macro
    prefix_maps: tuple[str, ...] = ()  # -ffile-prefix-map and its kin
    folder_options: tuple[FolderOption, ...] = ()
    sysroot: str = ""
    programs: tuple[str, ...] = ()  # the files that PATH gives for `compiler`

    @property
    def target(self) -> str:
        """The words that may name a cross compiler's target: its own name, and Clang's option."""
        words = [os.path.basename(word) for word in self.compiler]
        for previous, word in zip(("", *self.rest), self.rest):
            if previous == "-target" or "-target=" in word:
                words.append(word)
        return " ".join(words)

    @property
    def platform(self) -> str:
        """What the compiler builds for: "windows", "macos" or "unix"."""
        words = self.target
        if self.family == "msvc" or re.search("mingw|windows", words):
            return "windows"
        if re.search("apple|darwin", words):
            return "macos"
        return "unix" if re.search("linux|android", words) else _NATIVE_PLATFORM

    @property
    def follows_msvc(self) -> bool:
        """Also true of Clang with GCC's options and one of MSVC's targets."""
        return self.family == "msvc" or any(word.endswith("windows-msvc") for word in self.rest)

    @property
    def is_clang(self) -> bool:
        """As far as the names tell: `c++` is often a link to Clang, and on macOS even `g++` is."""
        names = " ".join(self._program_names())
        return "clang" in names or (self.platform == "macos" and not re.search(r"g\+\+-\d", names))

    @property
    def distributor(self) -> str:
        """The launcher that sends compiles to other machines, if there is one."""
        return next((name for name in self._program_names() if name in ("distcc", "icecc")), "")

    @property
    def bare_compiler(self) -> tuple[str, ...]:
        """`compiler` without the launchers that cache or distribute its work."""
        return tuple(word for word in self.compiler if not is_launcher(word))

    @property
    def code_options(self) -> tuple[str, ...]:
        """`rest` with -fPIC only once. A shared library gets it twice, but no other code."""
        if "-fPIC" not in self.rest:
            return self.rest
        return (*(word for word in self.rest if word != "-fPIC"), "-fPIC")

    @property
    def preprocessor_options(self) -> list[str]:
        """`rest` with one architecture. A universal build for macOS names several."""
        words = list(self.rest)
        positions = [index for index, word in enumerate(words) if word == "-arch"]
        for index in reversed(positions[1:]):
            del words[index : index + 2]
        return words

    @property
    def quote_folders(self) -> set[str]:
        """The folders that only an #include "..." looks into."""
        quoted = {given.folder for given in self.folder_options if given.option == "-iquote"}
        return quoted - {given.folder for given in self.folder_options if given.option != "-iquote"}

    def forced_include(self, path: str) -> list[str]:
        """The options that put a header before every source."""
        return [f"/FI{path}"] if self.family == "msvc" else ["-include", path]

    def defines(self, name: str) -> bool:
        return any(macro.startswith("-D") and macro_name(macro) == name for macro in self.macros)

    def _program_names(self) -> list[str]:
        paths = (*self.compiler, *map(os.path.realpath, self.programs))
        return [os.path.basename(path) for path in paths]


# The options that take a value, and what that is. An option comes before any that it starts with.
_GNU_OPTIONS = {
    "-iquote": "quote",
    "-I": "include",
    "--include-directory-after": "after",
    "--include-directory": "include",
    "-isystem": "system",
    "-cxx-isystem": "system",
    "-idirafter": "after",
    "-iframework": "framework",
    "-F": "framework",
    "-D": "define",
    "--define-macro": "define",
    "-U": "undefine",
    "--undefine-macro": "undefine",
    "-include-pch": "dropped",
    "-include": "forced",
    "--include": "forced",
    "-imacros": "forced",
    **dict.fromkeys(("-MF", "-MT", "-MQ", "-MJ", "-Xlinker", "-Xassembler"), "dropped"),
}
_MSVC_NAMES = {
    "I": "include",
    "external:I": "system",
    "external:env:": "variable",
    "imsvc": "system",
    "D": "define",
    "U": "undefine",
    "FI": "forced",
}
_MSVC_OPTIONS = {
    "-isystem": "system",
    **{sign + name: kind for name, kind in _MSVC_NAMES.items() for sign in "/-"},
}
# In lookup order.
_FOLDER_OPTIONS = {"quote": "-iquote", "include": "-I", "system": "-isystem", "after": "-idirafter"}
# Options that write files or messages, and change no macro.
_GNU_DROPPED = (
    r"-c$|-M|-W(?!(no-)?deprecated$)|-save-temps"
    r"|-f(\w+-prefix-map|random-seed|time-trace|dump-|diagnostics-|syntax-only)"
)
_MSVC_DROPPED = r"[/-](c$|F[doapARre]|Y[cu]|showIncludes|MP|Z[iI7]$|W|analyze)"
_GNU_NAME = re.compile(r"(^|[-_.])(g\+\+|gcc|clang(\+\+)?|c\+\+|cc|em\+\+|icpx)($|[-_.\d])")
_MSVC_NAME = re.compile(r"(?i)(cl|clang-cl|icx-cl)(-\d+)?(\.exe)?")
_SIGNS_OF_MSVC = {"--driver-mode=cl", "/nologo", "/TP"}
_DEEPEST_RESPONSE_FILE = 8
_VARIABLES = ("PATH", "CPATH", "CPLUS_INCLUDE_PATH", "CL", "_CL_", "EXTERNAL_INCLUDE")
_PARSED: dict[object, Flags] = {}  # most targets of a large build have the same flags


class _Word(NamedTuple):
    text: str
    wrapper: str = ""  # an option such as -Xpreprocessor, which passes the text on


def parse_flags(
    words: Sequence[str], cwd: str, environ: Mapping[str, str], ours: str = ""
) -> Flags:
    """`words` is a compile's command without its source and object.

    `ours` is our own include folder, which is left out.
    """
    variables = tuple(map(environ.get, _VARIABLES))
    is_repeatable = not any(word.startswith("@") or "external:env" in word for word in words)
    key = (tuple(word for word in words if not _is_folder(word, cwd, ours)), cwd, variables)
    if key not in _PARSED or not is_repeatable:
        _PARSED[key] = _parse(words, cwd, environ, ours)
    return _PARSED[key]


def _is_folder(word: str, cwd: str, folder: str) -> bool:
    is_likely = bool(folder) and word.startswith("-I") and word.endswith(os.path.basename(folder))
    return is_likely and _absolute(word[2:], cwd, "") == folder


def _parse(words: Sequence[str], cwd: str, environ: Mapping[str, str], ours: str) -> Flags:
    count = 1
    while count < len(words) and _is_program(words[count]):
        count += 1
    compiler = tuple(words[:count])
    arguments = list(_with_response_files(words[count:], cwd))
    family = _family(compiler, arguments)
    if family == "msvc":
        before = split_for_windows(environ.get("CL", ""))
        after = split_for_windows(environ.get("_CL_", ""))
        arguments = [*before, *arguments, *after]
    reader = _Reader(family)
    reader.read(arguments)
    reader.read_variables(environ)
    sysroot = _sysroot(reader.rest, cwd)
    folder_options = [given for given in reader.folders(cwd, sysroot) if given.folder != ours]
    includes = tuple(dict.fromkeys(given.folder for given in folder_options))
    frameworks = [_absolute(path, cwd, sysroot) for path in reader.values["framework"]]
    for path in includes:
        if path.endswith(".framework/Headers"):
            frameworks.append(os.path.dirname(os.path.dirname(path)))
    return Flags(
        compiler=compiler,
        family=family,
        includes=includes,
        frameworks=tuple(dict.fromkeys(frameworks)),
        macros=tuple(reader.macros.values()),
        forced=tuple(reader.values["forced"]),
        rest=tuple(reader.rest),
        prefix_maps=tuple(word for word in arguments if _is_prefix_map(word)),
        folder_options=tuple(folder_options),
        sysroot=sysroot,
        programs=_programs(compiler, environ.get("PATH", os.defpath)),
    )


def is_launcher(word: str) -> bool:
    return os.path.basename(word).removesuffix(".exe") in _LAUNCHERS


def macro_name(flag: str) -> str:
    """`F` for `-DF(x)=y` and for `-UF`."""
    return flag[2:].partition("=")[0].partition("(")[0]


class _Reader:
    """Sorts a compiler's arguments by their kind."""

    def __init__(self, family: str) -> None:
        self._is_msvc = family == "msvc"
        self._options = _MSVC_OPTIONS if self._is_msvc else _GNU_OPTIONS
        self._option_names = tuple(self._options)
        self._dropped = re.compile(_MSVC_DROPPED if self._is_msvc else _GNU_DROPPED)
        self.values: defaultdict[str, list[str]] = defaultdict(list)
        self.macros: dict[str, str] = {}  # by name
        self.rest: list[str] = []

    def read(self, arguments: Sequence[str]) -> None:
        words = _unwrapped(arguments)
        for word in words:
            if word.text.startswith(self._option_names) and _applies(word.wrapper, arguments):
                option = next(filter(word.text.startswith, self._option_names))
                joined = word.text.removeprefix(option)
                if option.startswith("--"):
                    joined = joined.removeprefix("=")
                self._take(self._options[option], joined or next(words, _Word("")).text)
            elif word.wrapper == "-Xpreprocessor" and word.text in ("-MD", "-MMD"):
                next(words, None)  # to the preprocessor itself, these name the dependency file
            elif not self._dropped.match(word.text):
                self.rest += [word.wrapper, word.text] if word.wrapper else [word.text]

    def read_variables(self, environ: Mapping[str, str]) -> None:
        """Adds the include folders that the compiler takes from its environment."""
        kinds = {"CPATH": "include", "CPLUS_INCLUDE_PATH": "system"}
        separator = os.pathsep
        if self._is_msvc:
            kinds = dict.fromkeys((*self.values["variable"], "EXTERNAL_INCLUDE"), "system")
            separator = ";"
        for variable, kind in kinds.items():
            self.values[kind] += filter(None, environ.get(variable, "").split(separator))

    def folders(self, cwd: str, sysroot: str) -> list[FolderOption]:
        """The include folders in lookup order."""
        options = [
            FolderOption(option, spelling, _absolute(spelling, cwd, sysroot))
            for kind, option in _FOLDER_OPTIONS.items()
            for spelling in self.values[kind]
        ]
        if self._is_msvc:
            return options
        # GCC and Clang ignore the -I of a folder that is also a system folder.
        system = {given.folder for given in options if given.option == "-isystem"}
        return [given for given in options if given.option != "-I" or given.folder not in system]

    def _take(self, kind: str, value: str) -> None:
        if kind not in ("define", "undefine"):
            self.values[kind].append(value)
            return
        if self._is_msvc:  # CL cannot hold an equals sign, so cl also takes NAME#value
            value = re.sub(r"^(\w+)#", r"\1=", value)
        flag = f"-D{value}" if kind == "define" else f"-U{value}"
        self.macros[macro_name(flag)] = flag


def _unwrapped(arguments: Iterable[str]) -> Iterator[_Word]:
    """Pairs each argument that is meant for a part of the compiler with the option that says so."""
    remaining = iter(arguments)
    for word in remaining:
        if word.startswith("-Wp,"):
            yield from (_Word(part, "-Xpreprocessor") for part in word.split(",")[1:])
        elif word in ("-Xpreprocessor", "-Xclang", "-mllvm") or word.startswith("-Xarch_"):
            yield _Word(next(remaining, ""), word)
        else:
            yield _Word(word)


def _applies(wrapper: str, arguments: Sequence[str]) -> bool:
    """Whether an option behind `wrapper` holds for the architecture that moc's output is for."""
    if wrapper == "-mllvm":
        return False
    if not wrapper.startswith("-Xarch_") or wrapper == "-Xarch_host":
        return True
    named = re.search(r"(?:^| )(?:-arch |--?target[= ])(\w+)", " ".join(arguments))
    if named is None:
        import platform

        return wrapper == f"-Xarch_{platform.machine()}"
    return wrapper == f"-Xarch_{named[1]}"


def _is_program(word: str) -> bool:
    # MSVC's options start with a slash, as does the absolute path of a compiler behind a launcher.
    if word.startswith("/"):
        return os.path.isfile(word)
    return not word.startswith(("-", "@"))


def _is_prefix_map(word: str) -> bool:
    return word.startswith(("-ffile-prefix-map=", "-fmacro-prefix-map=", "-fdebug-prefix-map="))


@cache
def _programs(compiler: tuple[str, ...], search_path: str) -> tuple[str, ...]:
    return tuple(filter(None, (which(word, {"PATH": search_path}) for word in compiler)))


def _family(compiler: Sequence[str], arguments: Sequence[str]) -> str:
    names = [os.path.basename(word) for word in compiler]
    if not _SIGNS_OF_MSVC.isdisjoint(arguments) or any(map(_MSVC_NAME.fullmatch, names)):
        return "msvc"
    # Solaris Studio's compiler is "CC", so case counts.
    return "gnu" if any(map(_GNU_NAME.search, names)) else "other"


def _with_response_files(words: Iterable[str], cwd: str, depth: int = 0) -> Iterator[str]:
    for word in words:
        if not word.startswith("@") or depth == _DEEPEST_RESPONSE_FILE:
            yield word
            continue
        try:
            with open(os.path.join(cwd, word[1:]), "rb") as file:
                inner = split_command(os.fsdecode(as_utf8(file.read())))
        except (OSError, ValueError):
            yield word  # the compiler will say what is wrong with it
        else:
            yield from _with_response_files(inner, cwd, depth + 1)


def _sysroot(words: Sequence[str], cwd: str) -> str:
    match = re.search(r"(?:^|\0)(?:--sysroot[=\0]|-isysroot\0?)([^\0]+)", "\0".join(words))
    return os.path.normpath(os.path.join(cwd, match[1])) if match else ""


def _absolute(path: str, cwd: str, sysroot: str) -> str:
    for sign in ("=", "$SYSROOT"):  # GCC and Clang read either as the sysroot
        if path.startswith(sign):
            path = sysroot.rstrip(os.sep) + path.removeprefix(sign)
    return os.path.normpath(os.path.join(cwd, path))
