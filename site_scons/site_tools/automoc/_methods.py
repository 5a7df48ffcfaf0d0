"""The methods that the tool adds to an environment."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import SCons.Errors
import SCons.Subst

from automoc_core import api

from . import _internals
from ._declarations import DECLARED, Declaration, script_place
from ._describe import Host, env_flags, environ_of, find_qt, search_environ, top_of
from ._scanners import NamedOutputBuilder

T = TypeVar("T")
_MODULE_FLAGS = "_AUTOMOC_MODULE_FLAGS"
_RESOLVED: dict[
    int, tuple[Any, list[Any], str]
] = {}  # per environment: itself, Qt's flags, and their signature


def add_to(env: Any) -> None:
    for method in (EnableQtModules, AutogenFiles, QtTool):
        env.AddMethod(method)


def or_stop(env: Any, work: Callable[[], T]) -> T:
    """Turns our errors into SCons's while a script is read."""
    try:
        return work()
    except api.AutomocError as failure:
        raise SCons.Errors.UserError(failure.at(*script_place()).render(top_of(env))) from None


def EnableQtModules(env: Any, modules: Any, mandatory: bool = True) -> bool:  # noqa: N802 - SCons's naming
    """Sets all that compiling and linking with these Qt modules needs."""
    environ, compiler = search_environ(env), _users_flags(env)
    try:
        qt = or_stop(env, lambda: find_qt(env))
        flags = or_stop(env, lambda: api.module_flags(qt, modules, compiler, environ))
    except SCons.Errors.UserError:
        if mandatory:
            raise
        return False
    env.Replace(
        _AUTOMOC_QT_ASKED=env.get("QT_VERSION"),
        QT_VERSION=qt.major,
        QT_FULL_VERSION=api.dotted(qt.version),
    )
    if (
        _MODULE_FLAGS not in env
    ):  # a variable of their own survives an override of CXXFLAGS, CPPDEFINES or CPPPATH
        env.Replace(_AUTOMOC_QT_FLAGS=_qt_flags, _AUTOMOC_QT_SUFFIX=_library_suffix)
        env["_CPPINCFLAGS"] += " $_AUTOMOC_QT_FLAGS"
    own = [*(f"-D{name}" for name in flags.defines), *flags.compile]
    env[_MODULE_FLAGS] = list(dict.fromkeys([*env.get(_MODULE_FLAGS, []), *own]))
    env.Prepend(CXXFLAGS=api.standard_flags(qt.major, compiler))
    values = {
        "LIBPATH": flags.library_folders,
        "FRAMEWORKPATH": flags.framework_folders,
        "FRAMEWORKS": flags.frameworks,
    }
    if env["PLATFORM"] == "darwin":  # SCons's applelink ignores RPATH
        values["LINKFLAGS"] = [*flags.link, *(f"-Wl,-rpath,{folder}" for folder in flags.run_path)]
    else:
        values.update(LINKFLAGS=flags.link, RPATH=flags.run_path)
    env.AppendUnique(
        **{
            name: [word.replace("$", "$$") for word in value]
            for name, value in values.items()
            if value
        }
    )
    suffix = "${_AUTOMOC_QT_SUFFIX}" if compiler.family == "msvc" else ""
    libraries = [name + suffix * api.is_qt_library(name) for name in flags.libraries]
    env.AppendUnique(
        LIBS=libraries, delete_existing=True
    )  # a static module must come before those that it needs
    return True


def AutogenFiles(env: Any, targets: Any) -> list[str]:  # noqa: N802
    """The absolute paths of the files that these targets would generate, going by the files that exist now."""
    host, top = Host(env.fs, api.MemoryStore()), top_of(env)
    session, paths = api.Session(host, top, top), set[str]()
    for node in env.arg2nodes(list(api.flatten(targets)), env.fs.Entry):
        declared = DECLARED.links.get(node)
        if declared is None:
            raise SCons.Errors.UserError(
                f"AutogenFiles needs a program or library that was declared with the tool, not {node}"
            )
        for job in or_stop(env, partial(_preview, session, declared)):
            outputs = [*map(host.files.node, job.outputs)]
            paths.update(each.get_abspath() for each in outputs)
            if not outputs[0].has_builder():  # so that the script can use them as sources
                for output in NamedOutputBuilder(declared.env, outputs, []):
                    DECLARED.outputs[output] = declared
                    _internals.scan_in_every_build(output)
                    env.Ignore(output.dir, output)
    return sorted(paths)


def _preview(session: api.Session[Declaration], declared: Declaration) -> tuple[api.Job, ...]:
    """SCons spells the paths in a command from its current folder, which during the build is the top one."""
    fs = declared.env.fs
    here = fs.getcwd()
    fs.chdir(fs.Top)
    try:
        return session.preview(declared)[0].jobs
    finally:
        fs.chdir(here)


def QtTool(env: Any, name: str) -> str:  # noqa: N802
    """The path of any tool of the environment's Qt."""
    return or_stop(
        env, lambda: api.qt_tool(name, env_flags(env), lambda: find_qt(env), search_environ(env))
    )


def _users_flags(env: Any) -> api.Flags:
    words = env.subst_list(
        "$CXX $CXXFLAGS $CCFLAGS $CPPFLAGS $_CPPDEFFLAGS", SCons.Subst.SUBST_SIG
    )[0]
    return api.parse_flags(
        [*["c++"] * (not env.get("CXX")), *map(str, words)], top_of(env), environ_of(env)
    )


def _qt_flags(target: Any, source: Any, env: Any, for_signature: bool) -> Any:
    """Some of Qt's flags follow the script's own, which may still change after EnableQtModules."""
    if id(env) not in _RESOLVED or _internals.is_reading_scripts():
        words = [*env[_MODULE_FLAGS], *api.build_flags(env["QT_FULL_VERSION"], _users_flags(env))]
        literals = [SCons.Subst.Literal(word) if {" ", "$"} & set(word) else word for word in words]
        _RESOLVED[id(env)] = env, literals, api.digest(repr(words), 16)
    _, words, signature = (
        _RESOLVED.pop(id(env)) if _internals.is_reading_scripts() else _RESOLVED[id(env)]
    )
    if for_signature and target:
        return signature  # one word is quicker to expand, which shows in an idle build
    is_windows_resource = source and str(source[0]).lower().endswith(
        ".rc"
    )  # rc takes no other flag
    return (
        [word for word in words if str(word)[:2] in ("-D", "-I")] if is_windows_resource else words
    )


def _library_suffix(target: Any, source: Any, env: Any, for_signature: bool) -> str:  # noqa: ARG001
    return api.library_suffix(_users_flags(env).rest)
