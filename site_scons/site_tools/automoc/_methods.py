"""The two methods that the tool adds to an environment."""

from __future__ import annotations

import os
from typing import Any

import SCons.Errors
import SCons.Subst

from automoc_core.base.diagnostics import AutomocError
from automoc_core.base.files import MemoryStore
from automoc_core.base.names import module_names
from automoc_core.model.compiler_flags import parse_flags
from automoc_core.model.settings import flatten

from ._build import BUILD
from ._describe import environ_of, top_of
from ._planning import Planning

_QT_FLAGS = "_AUTOMOC_QT_FLAGS"


def EnableQtModules(env: Any, modules: Any) -> None:  # noqa: N802 - SCons's naming
    """Sets all that compiling and linking with these Qt modules needs."""
    from automoc_core.qt.installations import choose, read_version  # noqa: PLC0415
    from automoc_core.qt.module_flags import module_flags, standard_flags  # noqa: PLC0415

    environ = _search_environ(env)
    words = [str(word) for word in env.subst_list("$CXX $CXXFLAGS $CCFLAGS")[0]]
    compiler = parse_flags(words, top_of(env), {})
    try:
        qt = choose(read_version(env.get("QT_VERSION"), "QT_VERSION"), environ)
        flags = module_flags(qt, module_names(modules), compiler, environ)
    except AutomocError as failure:
        raise SCons.Errors.UserError(str(failure)) from None
    env["QT_VERSION"] = qt.major
    if _QT_FLAGS not in env:  # a variable of their own survives an override of CXXFLAGS, CPPDEFINES or CPPPATH
        env["_CPPINCFLAGS"] += f" ${_QT_FLAGS}"
    known = [str(word) for word in env.get(_QT_FLAGS, [])]
    env[_QT_FLAGS] = [
        SCons.Subst.Literal(word) if {" ", "$"} & set(word) else word
        for word in dict.fromkeys([*known, *(f"-D{name}" for name in flags.defines), *flags.compile])
    ]
    env.Prepend(CXXFLAGS=standard_flags(qt, compiler.family, words))
    values = {
        "LIBPATH": flags.library_folders,
        "LIBS": flags.libraries,
        "FRAMEWORKPATH": flags.framework_folders,
        "FRAMEWORKS": flags.frameworks,
        "LINKFLAGS": flags.link,
        "RPATH": flags.run_path,
    }
    env.AppendUnique(**{name: [word.replace("$", "$$") for word in value] for name, value in values.items() if value})


def AutogenFiles(env: Any, targets: Any) -> list[str]:  # noqa: N802
    """The absolute paths of the files that these targets would generate, going by the files that exist now."""
    planning = Planning(env.fs, MemoryStore(), BUILD.declarations)
    paths: set[str] = set()
    for node in env.arg2nodes(list(flatten(targets)), env.fs.Entry):
        if node not in BUILD.declarations:
            raise SCons.Errors.UserError(
                f"AutogenFiles needs a program or library that was declared with the tool, not {node}"
            )
        try:
            plan = planning.session.preview(planning.description(BUILD.declarations[node]).target)
        except AutomocError as failure:
            raise SCons.Errors.UserError(failure.render(top_of(env))) from None
        paths.update(job.output for job in plan.jobs)
    return sorted(paths)


def _search_environ(env: Any) -> dict[str, str]:
    """SCons hides the caller's environment from commands, but that is where users say where Qt is."""
    own = environ_of(env)
    environ = {**os.environ, **own, "PATH": os.pathsep.join(filter(None, (os.environ.get("PATH"), own.get("PATH"))))}
    for name in ("QTDIR", "QT4DIR", "QT5DIR", "QT6DIR", "PKG_CONFIG"):
        if env.get(name):
            environ[name] = (
                env.subst(f"${name}") if name == "PKG_CONFIG" else env.Dir(env[name]).srcnode().get_abspath()
            )
    return environ
