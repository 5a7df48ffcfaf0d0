"""Finds Qt for an environment: EnableQtModules and QtTool."""

from __future__ import annotations

import os
from typing import Any

import SCons.Errors
import SCons.Subst

from automoc_core import api

from . import _internals
from ._environment import env_flags, environ_of, or_stop, top_of

_MODULE_FLAGS = "_AUTOMOC_MODULE_FLAGS"
_RESOLVED: dict[
    int, tuple[Any, list[Any], str]
] = {}  # per environment: itself, Qt's flags, and their signature


def add_to(env: Any) -> None:
    env.AddMethod(EnableQtModules)
    env.AddMethod(QtTool)


def with_qt(env: Any, flags: api.Flags) -> api.Flags:
    """The flags for outputs that need a tool of Qt's but compile nothing."""
    return api.qt.with_qt(flags, lambda: find_qt(env))


def EnableQtModules(env: Any, modules: Any, mandatory: bool = True) -> bool:  # noqa: N802 - SCons's naming
    """Sets all that compiling and linking with these Qt modules needs."""
    environ, compiler = search_environ(env), _users_flags(env)
    try:
        qt = or_stop(env, lambda: find_qt(env))
        flags = or_stop(env, lambda: api.qt.module_flags(qt, modules, compiler, environ))
    except SCons.Errors.UserError:
        if mandatory:
            raise
        return False
    env.Replace(
        _AUTOMOC_QT_ASKED=env.get("QT_VERSION"),
        QT_VERSION=qt.major,
        QT_FULL_VERSION=api.qt.dotted(qt.version),
    )
    if (
        _MODULE_FLAGS not in env
    ):  # a variable of their own survives an override of CXXFLAGS, CPPDEFINES or CPPPATH
        env.Replace(_AUTOMOC_QT_FLAGS=_qt_flags, _AUTOMOC_QT_SUFFIX=_library_suffix)
        env["_CPPINCFLAGS"] += " $_AUTOMOC_QT_FLAGS"
    own = [*(f"-D{name}" for name in flags.defines), *flags.compile]
    env[_MODULE_FLAGS] = list(dict.fromkeys([*env.get(_MODULE_FLAGS, []), *own]))
    env.Prepend(CXXFLAGS=api.qt.standard_flags(qt.major, compiler))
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
    libraries = [name + suffix * api.qt.is_qt_library(name) for name in flags.libraries]
    env.AppendUnique(
        LIBS=libraries, delete_existing=True
    )  # a static module must come before those that it needs
    return True


def QtTool(env: Any, name: str) -> str:  # noqa: N802
    """The path of any tool of the environment's Qt."""
    return or_stop(
        env, lambda: api.qt.qt_tool(name, env_flags(env), lambda: find_qt(env), search_environ(env))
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
        words = [
            *env[_MODULE_FLAGS],
            *api.qt.build_flags(env["QT_FULL_VERSION"], _users_flags(env)),
        ]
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
    return api.qt.library_suffix(_users_flags(env).rest)


def find_qt(env: Any) -> Any:
    version = api.qt.version_wanted(env.get("QT_VERSION"), env.get("_AUTOMOC_QT_ASKED"))
    return api.qt.find_qt(version, "QT_VERSION", search_environ(env))


def search_environ(env: Any) -> dict[str, str]:
    """SCons hides the caller's environment from commands, but that is where users say where Qt is."""
    own = environ_of(env)
    environ = {
        **os.environ,
        **own,
        "PATH": os.pathsep.join(filter(None, (os.environ.get("PATH"), own.get("PATH")))),
    }
    for name in ("QTDIR", "QT4DIR", "QT5DIR", "QT6DIR", "PKG_CONFIG"):
        if env.get(name):
            environ[name] = (
                env.subst(f"${name}")
                if name == "PKG_CONFIG"
                else env.Dir(env[name]).srcnode().get_abspath()
            )
    return environ
