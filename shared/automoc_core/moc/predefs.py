"""moc_predefs.h: the macros and include folders that the compiler has built in, and moc has not."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING, NamedTuple

from ..base.diagnostics import error
from ..base.files import read_output
from ..base.names import SHARED_FOLDER, digest, portable
from ..base.process import Result, decode_output
from ..model.plan import Job
from ..model.target import Config

if TYPE_CHECKING:
    from ..jobs.job_run import JobRun

_FOLDER = b"// Include folder: "
_SEARCH_LIST = re.compile(r"(?s)#include <\.\.\.>[^\n]*\n(.*?)\n\S")

# cl can list its macros only in recent versions, so each documented one is asked for by name.
_MSVC_MACROS = """
    __cplusplus _MSC_VER _MSC_FULL_VER _MSC_BUILD _MSC_EXTENSIONS _MSVC_LANG _MSVC_TRADITIONAL
    _WIN32 _WIN64 _M_IX86 _M_IX86_FP _M_X64 _M_AMD64 _M_ARM _M_ARM64 _M_ARM64EC _M_CEE _MANAGED
    _DEBUG _DLL _MT _OPENMP _CPPRTTI _CPPUNWIND _CHAR_UNSIGNED _NATIVE_WCHAR_T_DEFINED
    _WCHAR_T_DEFINED _INTEGRAL_MAX_BITS _KERNEL_MODE __AVX__ __AVX2__ __AVX512F__
    __SANITIZE_ADDRESS__ __MSVC_RUNTIME_CHECKS __cplusplus_cli __cplusplus_winrt __clang__
    __clang_major__ __clang_minor__ __clang_patchlevel__ __cpp_concepts __cpp_impl_coroutine
    __cpp_char8_t
""".split()


class _BuiltIns(NamedTuple):
    defines: list[bytes]
    folders: list[str]


def predefs_job(config: Config, index: int, top: str) -> Job:
    flags = config.flags
    programs = [portable(path, top) for path in flags.programs]
    name = digest(repr((programs, flags.compiler, flags.rest, flags.macros)))
    output = os.path.join(config.shared_root, SHARED_FOLDER, name, "moc_predefs.h")
    return Job("predefs", (), (output,), config=index)


def predefs_text(run: JobRun) -> bytes:
    """The header beats moc's own -D and -U, so it is made with them."""
    built_in = _ask_msvc(run) if run.config.flags.family == "msvc" else _ask_gnu(run)
    folders = [os.path.realpath(folder) for folder in built_in.folders if os.path.isdir(folder)]
    lines = [_FOLDER + os.fsencode(portable(folder, run.top)) for folder in folders]
    return b"".join(line + b"\n" for line in (*lines, *sorted(built_in.defines)))


def compiler_folders(predefs: str, top: str) -> list[str]:
    """The include folders that the compiler searches by itself."""
    lines = (read_output(predefs) or b"").splitlines()
    names = [line.removeprefix(_FOLDER) for line in lines if line.startswith(_FOLDER)]
    return [os.path.join(top, os.fsdecode(name)) for name in names]


def is_standard_library(folder: str) -> bool:
    """No moc can parse all of the C++ standard library. MSVC's is known by its yvals.h."""
    return "c++" in re.split(r"[/\\]", folder) or os.path.exists(os.path.join(folder, "yvals.h"))


def first_error(result: Result) -> str:
    lines = [line for line in result.text.splitlines() if "error" in line]
    return lines[0] if lines else result.text


def _ask_gnu(run: JobRun) -> _BuiltIns:
    """GCC and Clang go by many names, so any compiler that is not MSVC is asked in their way."""
    arguments = ["-w", "-dM", "-E", "-v", "-x", "c++", os.devnull]
    result = _preprocess(run, arguments)
    defines = [line for line in result.out.splitlines() if line.startswith(b"#define ")]
    search_list = _SEARCH_LIST.search(decode_output(result.err))
    folders = search_list[1].splitlines() if search_list else []
    return _BuiltIns(defines, [os.path.join(run.cwd, folder.strip()) for folder in folders])


def _ask_msvc(run: JobRun) -> _BuiltIns:
    text = "".join(f"#ifdef {name}\nautomoc_{name} {name}\n#endif\n" for name in _MSVC_MACROS)
    probe = run.write_scratch("macros.cpp", text.encode())
    result = _preprocess(run, ["/nologo", "/EP", f"/Tp{probe}"])
    defines = [b"#define " + line for line in re.findall(rb"(?m)^\s*automoc_(.*\S)", result.out)]
    return _BuiltIns(defines, run.environ.get("INCLUDE", "").split(";"))


def _preprocess(run: JobRun, arguments: list[str]) -> Result:
    flags = run.config.flags
    command = [*flags.compiler, *flags.preprocessor_options, *flags.macros]
    result = run.start([*command, *arguments], run.cwd)
    if result.status:
        raise error(
            f"the compiler did not list its predefined macros: {' '.join(command)}\n"
            f"{first_error(result)}\n"
            "Correct the flags, or set AUTOMOC_COMPILER_PREDEFINES to False."
        )
    return result
