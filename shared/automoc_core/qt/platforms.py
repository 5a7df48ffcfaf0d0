"""Tells whether a compiler can link a Qt, by the system and the processor that each is made for."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Mapping
from typing import NamedTuple

from ..base.process import run
from ..model.compiler_flags import Flags

# Our name for each processor, and a pattern for the names that compilers and Qt give it.
_PROCESSORS = {
    "x86_64": r"x86_64|amd64",
    "i386": r"i[3-6]86",
    "arm64": r"aarch64|arm64",
    "arm": r"arm(v\w+)?",
    "riscv": r"riscv\d*",
    "power": r"(powerpc|ppc|power)(64)?(le)?",
    "mips": r"mips\w*",
    "s390": r"s390x?",
}
_ELF_MACHINES = {
    3: "i386",
    8: "mips",
    20: "power",
    21: "power",
    22: "s390",
    40: "arm",
    62: "x86_64",
    183: "arm64",
    243: "riscv",
}
_SYSTEMS = {
    "Android": r"android",
    "Windows": r"mingw|windows",
    "macOS": r"apple|darwin",
    "Unix": r"linux|bsd",
}
_SYSTEM_OF_PLATFORM = {"windows": "Windows", "macos": "macOS", "unix": "Unix"}


class Platform(NamedTuple):
    """What code is made for. A field is empty if it is not known."""

    system: str = ""
    processor: str = ""

    def fits(self, other: Platform) -> bool:
        return all(not ours or not theirs or ours == theirs for ours, theirs in zip(self, other))

    def __str__(self) -> str:
        return " on ".join(filter(None, self))


def this_machine() -> Platform:
    system = {"win32": "Windows", "darwin": "macOS"}.get(sys.platform, "Unix")
    if system != "Unix":  # these run programs for several processors
        return Platform(system)
    return Platform(system, processor_named(os.uname().machine))


def processor_named(text: str) -> str:
    """The processor in a text such as aarch64-linux-gnu-g++."""
    for processor, pattern in _PROCESSORS.items():
        if re.search(rf"(?<![\w.])({pattern})(?!\w)", text):
            return processor
    return ""


def platform_of_compiler(compiler: Flags, environ: Mapping[str, str]) -> Platform:
    """Unknown for cl, whose target is set by its environment and not by its command."""
    if not compiler.compiler or (compiler.family == "msvc" and not compiler.is_clang):
        return Platform()
    target = _target_of(compiler, environ)
    systems = [system for system, pattern in _SYSTEMS.items() if re.search(pattern, target)]
    system = systems[0] if systems else _SYSTEM_OF_PLATFORM[compiler.platform]
    if system == "macOS":  # one binary may serve several processors
        return Platform(system)
    processor = processor_named(target) or this_machine().processor
    widths = [word for word in compiler.rest if word in ("-m32", "-m64")]
    if widths and processor in ("i386", "x86_64"):
        processor = "i386" if widths[-1] == "-m32" else "x86_64"
    return Platform(system, processor)


def platform_of_library(path: str) -> Platform:
    """Unknown for an archive with the suffix .a, which every system has."""
    if path.endswith((".lib", ".dll.a")):
        return Platform("Windows")
    if path.endswith((".dylib", ".framework")):
        return Platform("macOS")
    try:
        with open(path, "rb") as file:
            head = file.read(20)
    except OSError:
        return Platform()
    if len(head) < 20 or not head.startswith(b"\x7fELF"):
        return Platform()
    machine = int.from_bytes(head[18:20], "little" if head[5] == 1 else "big")
    is_android = re.search(r"_(arm64-v8a|armeabi-v7a|x86|x86_64)\.so$", path)
    return Platform("Android" if is_android else "Unix", _ELF_MACHINES.get(machine, ""))


def _target_of(compiler: Flags, environ: Mapping[str, str]) -> str:
    """A text with the compiler's target in it. The compiler is asked only if no name tells."""
    for before, word in reversed(list(zip(("", *compiler.rest), compiler.rest))):
        if before == "-target" or word.startswith(("-target=", "--target=")):
            return word
    for program in (*compiler.compiler, *map(os.path.realpath, compiler.programs)):
        if processor_named(os.path.basename(program)):
            return os.path.basename(program)
    if compiler.is_clang or compiler.family == "msvc" or not compiler.bare_compiler:
        return ""
    answer = run([*compiler.bare_compiler, "-dumpmachine"], environ)
    return "" if answer.status else answer.text
