"""moc_predefs.h: the macros that the compiler defines by itself, which moc does not know."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping

from ..base.diagnostics import error
from ..base.names import PREDEFS_FOLDER, digest
from ..base.outputs import scratch
from ..base.process import run
from ..model.compiler_flags import Flags
from ..model.plan import Job
from ..model.target import Config
from ..qt.headers import Qt

FIRST_QT_WITH_INCLUDE = (5, 8)

# cl can list its macros only in recent versions, so each documented one is asked for by name.
_MSVC_MACROS = """
    __cplusplus _MSC_VER _MSC_FULL_VER _MSC_BUILD _MSC_EXTENSIONS _MSVC_LANG _MSVC_TRADITIONAL _WIN32 _WIN64
    _M_IX86 _M_IX86_FP _M_X64 _M_AMD64 _M_ARM _M_ARM64 _M_ARM64EC _M_CEE _MANAGED _DEBUG _DLL _MT _OPENMP
    _CPPRTTI _CPPUNWIND _CHAR_UNSIGNED _NATIVE_WCHAR_T_DEFINED _WCHAR_T_DEFINED _INTEGRAL_MAX_BITS _KERNEL_MODE
    __AVX__ __AVX2__ __AVX512F__ __SANITIZE_ADDRESS__ __MSVC_RUNTIME_CHECKS __cplusplus_cli __cplusplus_winrt
    __clang__ __clang_major__ __clang_minor__ __clang_patchlevel__ __cpp_concepts __cpp_impl_coroutine __cpp_char8_t
""".split()


def predefs_job(config: Config, index: int, qt: Qt | None) -> Job | None:
    if not (qt and qt.version >= FIRST_QT_WITH_INCLUDE and config.settings.automoc_compiler_predefines):
        return None
    flags = config.flags
    name = digest(repr((flags.compiler, flags.rest, flags.macros)))
    return Job("predefs", "", os.path.join(config.predefs_root, PREDEFS_FOLDER, name, "moc_predefs.h"), index, ())


def compiler_predefines(flags: Flags, output: str, environ: Mapping[str, str], cwd: str) -> bytes:
    # The header beats moc's own -D and -U, so it is made with them.
    command = [*flags.compiler, *flags.rest, *flags.macros]
    if flags.family == "msvc":
        with scratch(output, ".cpp") as probe:
            with open(probe, "w", encoding="ascii") as file:
                file.writelines(f"#ifdef {name}\nautomoc_{name} {name}\n#endif\n" for name in _MSVC_MACROS)
            result = run([*command, "/nologo", "/EP", f"/Tp{probe}"], environ, cwd)
        lines = [b"#define " + line for line in re.findall(rb"(?m)^\s*automoc_([^\r\n]+)", result.out)]
    else:
        result = run([*command, "-w", "-dM", "-E", "-x", "c++", os.devnull], environ, cwd)
        lines = [line for line in result.out.splitlines() if line.startswith(b"#define ")]
    if result.status:
        raise error(
            f"the compiler did not list its predefined macros: {' '.join(command)}\n"
            f"{result.err.decode('utf-8', 'replace').strip()}\n"
            "Correct the flags, or set AUTOMOC_COMPILER_PREDEFINES to False."
        )
    return b"".join(line + b"\n" for line in sorted(lines))
