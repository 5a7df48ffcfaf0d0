"""moc_predefs.h: the macros and include folders that the compiler has built in, and that moc does not know."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence

from ..base.diagnostics import error
from ..base.files import read_output
from ..base.names import SHARED_FOLDER, digest, portable
from ..base.outputs import scratch
from ..base.process import Result, decode_output
from ..model.compiler_flags import Flags
from ..model.plan import Job
from ..model.target import Config

_FOLDER = b"// Include folder: "
_SEARCH_LIST = re.compile(r"(?s)#include <\.\.\.>[^\n]*\n(.*?)\n\S")

# cl can list its macros only in recent versions, so each documented one is asked for by name.
_MSVC_MACROS = """
    __cplusplus _MSC_VER _MSC_FULL_VER _MSC_BUILD _MSC_EXTENSIONS _MSVC_LANG _MSVC_TRADITIONAL _WIN32 _WIN64
    _M_IX86 _M_IX86_FP _M_X64 _M_AMD64 _M_ARM _M_ARM64 _M_ARM64EC _M_CEE _MANAGED _DEBUG _DLL _MT _OPENMP
    _CPPRTTI _CPPUNWIND _CHAR_UNSIGNED _NATIVE_WCHAR_T_DEFINED _WCHAR_T_DEFINED _INTEGRAL_MAX_BITS _KERNEL_MODE
    __AVX__ __AVX2__ __AVX512F__ __SANITIZE_ADDRESS__ __MSVC_RUNTIME_CHECKS __cplusplus_cli __cplusplus_winrt
    __clang__ __clang_major__ __clang_minor__ __clang_patchlevel__ __cpp_concepts __cpp_impl_coroutine __cpp_char8_t
""".split()


def predefs_job(config: Config, index: int, top: str) -> Job:
    flags = config.flags
    name = digest(
        repr(
            (
                [portable(path, top) for path in flags.programs],
                flags.compiler,
                flags.rest,
                flags.macros,
            )
        )
    )
    return Job(
        "predefs",
        (),
        (os.path.join(config.shared_root, SHARED_FOLDER, name, "moc_predefs.h"),),
        config=index,
    )


def ask_compiler(
    flags: Flags,
    output: str,
    top: str,
    environ: Mapping[str, str],
    run: Callable[[Sequence[str]], Result],
) -> bytes:
    # The header beats moc's own -D and -U, so it is made with them.
    command = [*flags.compiler, *_one_architecture(flags.rest), *flags.macros]
    if flags.family == "msvc":
        with scratch(output, ".cpp") as probe:
            with open(probe, "w", encoding="ascii") as file:
                file.writelines(
                    f"#ifdef {name}\nautomoc_{name} {name}\n#endif\n" for name in _MSVC_MACROS
                )
            result = run([*command, "/nologo", "/EP", f"/Tp{probe}"])
        lines = [
            b"#define " + line for line in re.findall(rb"(?m)^\s*automoc_([^\r\n]+)", result.out)
        ]
        folders = environ.get("INCLUDE", "").split(";")
    else:
        result = run(
            [
                *command,
                "-w",
                "-dM",
                "-E",
                *["-v"] * (flags.family == "gnu"),
                "-x",
                "c++",
                os.devnull,
            ]
        )
        lines = [line for line in result.out.splitlines() if line.startswith(b"#define ")]
        search_list = _SEARCH_LIST.search(decode_output(result.err))
        folders = [line.strip() for line in search_list[1].splitlines()] if search_list else []
    if result.status:
        errors = [line for line in decode_output(result.err).splitlines() if "error" in line] or [
            result.text
        ]
        raise error(
            f"the compiler did not list its predefined macros: {' '.join(command)}\n{errors[0]}\n"
            "Correct the flags, or set AUTOMOC_COMPILER_PREDEFINES to False."
        )
    usable = [
        portable(os.path.realpath(folder), top) for folder in folders if _moc_can_read(folder)
    ]
    return b"".join(
        line + b"\n" for line in (*(_FOLDER + os.fsencode(each) for each in usable), *sorted(lines))
    )


def compiler_folders(predefs: str, top: str) -> list[str]:
    lines = (read_output(predefs) or b"").splitlines()
    return [
        os.path.join(top, os.fsdecode(line[len(_FOLDER) :]))
        for line in lines
        if line.startswith(_FOLDER)
    ]


def _moc_can_read(folder: str) -> bool:
    """No moc can parse all of the C++ standard library. MSVC's is known by its yvals.h."""
    is_standard_library = "c++" in re.split(r"[/\\]", os.path.normpath(folder))
    return (
        os.path.isdir(folder)
        and not is_standard_library
        and not os.path.exists(os.path.join(folder, "yvals.h"))
    )


def _one_architecture(words: Sequence[str]) -> list[str]:
    """A universal build for macOS names several, but the preprocessor takes only one."""
    further = [index for index, word in enumerate(words) if word == "-arch"][1:]
    return [
        word
        for index, word in enumerate(words)
        if index not in further and index - 1 not in further
    ]
