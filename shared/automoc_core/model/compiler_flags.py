"""Reads a compile's command line: what moc may see of it, and what decides the compiler's predefines."""

from __future__ import annotations

import os
import re
import shlex
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..base.files import as_utf8, which


class Flags(NamedTuple):
    compiler: tuple[str, ...] = ()  # with its launcher, such as ccache
    family: str = "gnu"  # "gnu" (GCC, Clang), "msvc" (cl, clang-cl) or "other"
    includes: tuple[str, ...] = ()  # absolute, in lookup order
    frameworks: tuple[str, ...] = ()
    macros: tuple[str, ...] = ()  # "-DNAME=value" and "-UNAME": the last word on each name
    forced: tuple[str, ...] = ()  # -include
    rest: tuple[str, ...] = ()  # whatever else may change a predefined macro
    prefix_maps: tuple[str, ...] = ()  # -ffile-prefix-map and its kin
    folder_options: tuple[
        tuple[str, str], ...
    ] = ()  # each option that names an include folder, and that folder
    sysroot: str = ""
    programs: tuple[str, ...] = ()  # the files that PATH gives for `compiler`

    @property
    def target(self) -> str:
        """The words that may name a cross compiler's target: its own name, and Clang's option."""
        options = [
            new
            for old, new in zip(("", *self.rest), self.rest)
            if old == "-target" or "-target=" in new
        ]
        return " ".join([*map(os.path.basename, self.compiler), *options])

    @property
    def platform(self) -> str:
        """What the compiler builds for: "windows", "macos" or "unix"."""
        words = self.target
        if self.family == "msvc" or re.search("mingw|windows", words):
            return "windows"
        if re.search("apple|darwin", words):
            return "macos"
        return "unix" if re.search("linux|android", words) else _NATIVE

    @property
    def follows_msvc(self) -> bool:
        """Also true of Clang with GCC's options and one of MSVC's targets."""
        return self.family == "msvc" or any(word.endswith("windows-msvc") for word in self.rest)

    @property
    def is_clang(self) -> bool:
        """As far as the names tell: `c++` is often a link to it, and on macOS even `g++` is Clang."""
        names = " ".join(
            map(os.path.basename, (*self.compiler, *map(os.path.realpath, self.programs)))
        )
        return "clang" in names or (self.platform == "macos" and not re.search(r"g\+\+-\d", names))

    @property
    def distributor(self) -> str:
        """The launcher that sends compiles to other machines, if there is one."""
        names = map(os.path.basename, (*self.compiler, *map(os.path.realpath, self.programs)))
        return next((name for name in names if name in ("distcc", "icecc")), "")

    @property
    def bare_compiler(self) -> tuple[str, ...]:
        """`compiler` without the launchers that cache or distribute its work."""
        return tuple(word for word in self.compiler if not is_launcher(word))

    @property
    def code_options(self) -> tuple[str, ...]:
        """`rest` with -fPIC once: a shared library gets it from the host too, and its code is no different."""
        return (
            (*(word for word in self.rest if word != "-fPIC"), "-fPIC")
            if "-fPIC" in self.rest
            else self.rest
        )

    def defines(self, name: str) -> bool:
        return any(macro[:2] == "-D" and macro_name(macro) == name for macro in self.macros)


SOURCE_OPTIONS = ("", "-c", "/c", "/Tp", "-Tp")
OBJECT_OPTIONS = ("", "-o", "/Fo", "-Fo")
_NATIVE = {"win32": "windows", "darwin": "macos"}.get(sys.platform, "unix")
_OPERATOR = re.compile(r"&&|\|\|?|;|\d?>.*|<.*")
# Lookup order; None drops the option and its value.
_GNU = {
    "-iquote": "quote",
    "-I": "include",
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
    "-include-pch": None,
    "-include": "forced",
    "--include": "forced",
    "-imacros": "forced",
    **dict.fromkeys(("-MF", "-MT", "-MQ", "-MJ", "-Xlinker", "-Xassembler")),
}
_FOLDERS = (
    ("quote", "-iquote"),
    ("include", "-I"),
    ("system", "-isystem"),
    ("after", "-idirafter"),
)
_MSVC_NAMES = {
    "I": "include",
    "external:I": "system",
    "imsvc": "system",
    "D": "define",
    "U": "undefine",
    "FI": "forced",
}
_MSVC = {
    "-isystem": "system",
    **{sign + name: kind for name, kind in _MSVC_NAMES.items() for sign in "/-"},
}
_GNU_DROPPED = (
    r"-c$|-M|-W(?!(no-)?deprecated$)|-save-temps"
    r"|-f(\w+-prefix-map|random-seed|time-trace|dump-|diagnostics-|syntax-only)"
)
_MSVC_DROPPED = r"[/-](c$|F[doapARre]|Y[cu]|showIncludes|MP|Z[iI7]$|W|analyze)"
_GNU_NAME = re.compile(r"(^|[-_.])(g\+\+|gcc|clang(\+\+)?|c\+\+|cc|em\+\+|icpx)($|[-_.\d])")


def parse_flags(
    words: Sequence[str], cwd: str, environ: Mapping[str, str], ours: str = ""
) -> Flags:
    """`words` is the compile's command without its source and object. `ours` is our own include folder."""
    count = 1
    while count < len(words) and _is_program(words[count]):
        count += 1
    compiler, arguments = tuple(words[:count]), list(_with_response_files(words[count:], cwd))
    family = _family(compiler, arguments)
    table = _MSVC if family == "msvc" else _GNU
    found: dict[str | None, list[str]] = {kind: [] for kind in _GNU.values()}
    macros: dict[str, str] = {}
    rest = []
    remaining = _unwrapped(arguments)
    for word in remaining:
        option = next(filter(word.startswith, table), None)
        if option is None:
            if not re.match(_MSVC_DROPPED if family == "msvc" else _GNU_DROPPED, word):
                rest.append(word)
            if word in ("-Xclang", "-mllvm"):
                rest.append(next(remaining, ""))
            continue
        value = word[len(option) + option.startswith("--") :] or next(remaining, "")
        kind = table[option]
        if kind in ("define", "undefine"):
            if family == "msvc":
                value = re.sub(r"^(\w+)#", r"\1=", value)
            macros[re.split(r"[=(]", value)[0]] = ("-D" if kind == "define" else "-U") + value
        else:
            found[kind].append(value)
    for variable, kind in (("CPATH", "include"), ("CPLUS_INCLUDE_PATH", "system")):
        found[kind] += filter(None, environ.get(variable, "").split(os.pathsep))
    sysroot = _sysroot(rest, cwd)
    includes = _absolute(
        [*found["quote"], *found["include"], *found["system"], *found["after"]], cwd, sysroot
    )
    options = (
        (option + path, *_absolute([path], cwd, sysroot))
        for kind, option in _FOLDERS
        for path in found[kind]
    )
    frameworks = [
        os.path.dirname(os.path.dirname(path))
        for path in includes
        if path.endswith(".framework/Headers")
    ]
    return Flags(
        compiler,
        family,
        tuple(path for path in includes if path != ours),
        _absolute([*found["framework"], *frameworks], cwd, sysroot),
        tuple(macros.values()),
        tuple(found["forced"]),
        tuple(rest),
        tuple(word for word in arguments if re.match(r"-f(file|macro|debug)-prefix-map=", word)),
        tuple((word, path) for word, path in options if path != ours),
        sysroot,
        tuple(path for word in compiler if (path := which(word, environ))),
    )


def forced_include(compiler: Sequence[str], path: str) -> list[str]:
    """The options that put a header before every source."""
    return [f"/FI{path}"] if _family(compiler, ()) == "msvc" else ["-include", path]


def is_launcher(word: str) -> bool:
    return os.path.basename(word).removesuffix(".exe") in (
        "ccache",
        "sccache",
        "distcc",
        "icecc",
        "buildcache",
    )


def macro_name(flag: str) -> str:
    return re.split(r"[=(]", flag[2:])[0]


def simple_command(words: Sequence[str], index: int) -> slice:
    """The part of a shell line that is one program's command, and that holds `words[index]`."""
    operators = [position for position, word in enumerate(words) if _OPERATOR.fullmatch(word)]
    start = max((position + 1 for position in operators if position < index), default=0)
    return slice(
        start, min((position for position in operators if position > index), default=len(words))
    )


def find_file(
    words: Sequence[str], path: str, cwd: str, options: Sequence[str]
) -> tuple[int, str] | None:
    """Which word of a command names `path`, and the one of `options` that is joined to it."""
    name = os.path.basename(path)
    for index in reversed(range(len(words))):
        word = words[index]
        if word.endswith(name) and words[index - 1] not in ("-MT", "-MQ"):
            for option in options:
                if (
                    word.startswith(option)
                    and os.path.normpath(os.path.join(cwd, word[len(option) :])) == path
                ):
                    return index, option
    return None


def compile_arguments(
    words: Sequence[str], compiler: Sequence[str], source: str, object_: str, cwd: str
) -> list[int]:
    """Which words of a shell line are the compiler and its flags. None are if the line does not compile `source`."""
    found = find_file(words, source, cwd, SOURCE_OPTIONS)
    if found is None:
        return []
    part = simple_command(words, found[0])
    output = find_file(words[: part.stop], object_, cwd, OBJECT_OPTIONS) or (-1, "")
    # What stands before the compiler, such as a script that wraps it, is no part of its flags.
    starts = (
        n for n in range(part.start, part.stop) if words[n : n + len(compiler)] == list(compiler)
    )
    indices = range(next(starts, part.start), part.stop)
    return [n for n in indices if n not in (found[0], output[0]) and words[n] != "-o"]


def split_command(line: str) -> list[str]:
    """The arguments that the platform's shell makes of `line`."""
    return _split_windows(line) if os.name == "nt" else shlex.split(line)


def _split_windows(line: str) -> list[str]:
    """Backslashes are special only before a quote: each pair gives one, and an odd one escapes the quote."""
    words = re.findall(r'(?:\\[\\"]|"(?:\\[\\"]|[^"])*"|\S)+', line)
    return [
        re.sub(r'(\\*)"', lambda m: "\\" * (len(m[1]) // 2) + '"' * (len(m[1]) % 2), word)
        for word in words
    ]


def _is_program(word: str) -> bool:
    # MSVC options start with a slash, as does the absolute path of a compiler behind a launcher.
    return not word.startswith(("-", "@", "/")) or (word.startswith("/") and os.path.isfile(word))


def _family(compiler: Sequence[str], arguments: Sequence[str]) -> str:
    names = [os.path.basename(word).lower() for word in compiler]
    if "--driver-mode=cl" in arguments or any(
        re.fullmatch(r"(cl|clang-cl|icx-cl)(-\d+)?(\.exe)?", n) for n in names
    ):
        return "msvc"
    # Solaris Studio's compiler is "CC", so case counts.
    return "gnu" if any(_GNU_NAME.search(os.path.basename(word)) for word in compiler) else "other"


def _with_response_files(words: Iterable[str], cwd: str, depth: int = 0) -> Iterator[str]:
    for word in words:
        path = os.path.join(cwd, word[1:])
        if word.startswith("@") and depth < 8 and os.path.isfile(path):
            try:
                with open(path, "rb") as file:
                    inner = split_command(as_utf8(file.read()).decode("utf-8", "surrogateescape"))
            except (OSError, ValueError):
                inner = [word]  # the compiler will say what is wrong with it
            yield from _with_response_files(inner, cwd, depth + 1)
        else:
            yield word


def _unwrapped(words: Sequence[str]) -> Iterator[str]:
    """Preprocessor options out of -Wp, -Xpreprocessor and -Xclang."""
    for index, word in enumerate(words):
        if word.startswith("-Wp,-M"):
            continue
        if word.startswith("-Wp,"):
            yield from word.split(",")[1:]
        elif word == "-Xclang":
            neighbours = (*words[index + 1 : index + 2], *words[max(index - 1, 0) : index])
            if not any(neighbour in ("-include", "-include-pch") for neighbour in neighbours):
                yield word
        elif word != "-Xpreprocessor":
            yield word


def _sysroot(words: Sequence[str], cwd: str) -> str:
    match = re.search(r"(?:^|\0)(?:--sysroot[=\0]|-isysroot\0?)([^\0]+)", "\0".join(words))
    return os.path.normpath(os.path.join(cwd, match[1])) if match else ""


def _absolute(paths: Iterable[str], cwd: str, sysroot: str) -> tuple[str, ...]:
    """GCC and Clang read a leading `=` or `$SYSROOT` as the sysroot."""
    rooted = (re.sub(r"^(=|\$SYSROOT)", lambda _: sysroot, path) for path in paths)
    return tuple(dict.fromkeys(os.path.normpath(os.path.join(cwd, path)) for path in rooted))
