"""Reads a compile's command line: what moc may see of it, and what decides the compiler's predefines."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple


class Flags(NamedTuple):
    compiler: tuple[str, ...] = ()  # with its launcher, such as ccache
    family: str = "gnu"  # "gnu" (GCC, Clang), "msvc" (cl, clang-cl) or "other"
    includes: tuple[str, ...] = ()  # absolute, in lookup order
    frameworks: tuple[str, ...] = ()
    macros: tuple[str, ...] = ()  # "-DNAME=value" and "-UNAME": the last word on each name
    forced: tuple[str, ...] = ()  # -include
    rest: tuple[str, ...] = ()  # whatever else may change a predefined macro
    prefix_maps: tuple[str, ...] = ()  # -ffile-prefix-map and its kin, where they map a relative path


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
_MSVC_NAMES = {
    "I": "include",
    "external:I": "system",
    "imsvc": "system",
    "D": "define",
    "U": "undefine",
    "FI": "forced",
}
_MSVC = {"-isystem": "system", **{sign + name: kind for name, kind in _MSVC_NAMES.items() for sign in "/-"}}
_GNU_DROPPED = r"-c$|-M|-W|-save-temps|-f(\w+-prefix-map|random-seed|time-trace|dump-|diagnostics-|syntax-only)"
_MSVC_DROPPED = r"[/-](c$|F[doapARre]|Y[cu]|showIncludes|MP|Z[iI7]$|W|analyze)"
_GNU_NAME = re.compile(r"(^|[-_.])(g\+\+|gcc|clang(\+\+)?|c\+\+|cc|em\+\+|icpx)($|[-_.\d])")


def parse_flags(words: Sequence[str], cwd: str, environ: Mapping[str, str], ours: str = "") -> Flags:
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
        option = next((option for option in table if word.startswith(option)), None)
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
    includes = _absolute([*found["quote"], *found["include"], *found["system"], *found["after"]], cwd)
    frameworks = [os.path.dirname(os.path.dirname(path)) for path in includes if path.endswith(".framework/Headers")]
    return Flags(
        compiler,
        family,
        tuple(path for path in includes if path != ours),
        _absolute([*found["framework"], *frameworks], cwd),
        tuple(macros.values()),
        tuple(found["forced"]),
        tuple(rest),
        tuple(word for word in arguments if re.match(r"-f(file|macro|debug)-prefix-map=[^/]", word)),
    )


def chooses_standard(words: Iterable[str]) -> bool:
    return any(word.startswith(("-std=", "--std=", "/std:", "-std:", "-ansi")) for word in words)


def split_command(line: str) -> list[str]:
    """The arguments that the platform's shell makes of `line`."""
    return _split_windows(line) if os.name == "nt" else shlex.split(line)


def _split_windows(line: str) -> list[str]:
    words = re.findall(r'(?:\\"|"(?:\\"|[^"])*"|\S)+', line)
    return [re.sub(r'\\(")|"', r"\1", word) for word in words]


def _is_program(word: str) -> bool:
    # MSVC options start with a slash, as does the absolute path of a compiler behind a launcher.
    return not word.startswith(("-", "@", "/")) or (word.startswith("/") and os.path.isfile(word))


def _family(compiler: Sequence[str], arguments: Sequence[str]) -> str:
    names = [os.path.basename(word).lower() for word in compiler]
    if "--driver-mode=cl" in arguments or any(re.fullmatch(r"(cl|clang-cl|icx-cl)(-\d+)?(\.exe)?", n) for n in names):
        return "msvc"
    # Solaris Studio's compiler is "CC", so case counts.
    return "gnu" if any(_GNU_NAME.search(os.path.basename(word)) for word in compiler) else "other"


def _with_response_files(words: Iterable[str], cwd: str, depth: int = 0) -> Iterator[str]:
    for word in words:
        path = os.path.join(cwd, word[1:])
        if word.startswith("@") and depth < 8 and os.path.isfile(path):
            try:
                with open(path, encoding="utf-8-sig", errors="surrogateescape") as file:
                    inner = split_command(file.read())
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


def _absolute(paths: Iterable[str], cwd: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(os.path.normpath(os.path.join(cwd, path)) for path in paths))
