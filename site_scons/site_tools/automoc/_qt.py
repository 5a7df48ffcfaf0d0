"""Finds Qt for an environment: EnableQtModules and QtTool."""

from __future__ import annotations

import os
import re
from typing import Any, NamedTuple

import SCons.Environment
import SCons.Errors
import SCons.Subst

from automoc_core import api

from . import _internals
from ._environment import env_flags, environ_of, or_stop, top_of

_PREFIX_VARIABLES = ("QTDIR", "QT4DIR", "QT5DIR", "QT6DIR")


class Default(str):
    """A value that the tool has put into a variable for scripts to read. It chooses nothing."""

    __slots__ = ()


class _Resolved(NamedTuple):
    env: Any  # kept, so that no other environment gets its id
    words: list[Any]
    signature: str


_RESOLVED: dict[int, _Resolved] = {}
_MAKERS: dict[Any, Any] = {}  # each search is made once, however many scripts ask for it


def add_to(env: Any) -> None:
    env.AddMethod(EnableQtModules)
    env.AddMethod(QtTool)


def with_qt(env: Any, flags: api.Flags) -> api.Flags:
    """The flags for outputs that need a tool of Qt's but compile nothing."""
    return api.qt.with_qt(flags, lambda: find_qt(env))


def EnableQtModules(env: Any, modules: Any, mandatory: bool = True) -> bool:  # noqa: N802
    """Sets all that compiling and linking with these Qt modules needs."""
    compiler = _users_flags(env)
    version = env.get("QT_VERSION") or api.qt.version_named(modules)
    asking = _internals.with_overrides(env, {"QT_VERSION": version})
    try:
        maker = or_stop(env, lambda: _flag_maker(asking, compiler))
        flags = or_stop(env, lambda: maker.flags(api.qt.module_names(modules)))
    except SCons.Errors.UserError:
        if mandatory:
            raise
        return False
    env.Replace(
        _AUTOMOC_QT_ASKED=_version_wanted(env),
        _AUTOMOC_QT=maker,
        QT_VERSION=maker.qt.major,
        QT_FULL_VERSION=api.qt.dotted(maker.qt.version),
    )
    env.Prepend(CXXFLAGS=api.qt.standard_flags(maker.qt.major, compiler))
    _add_compile_flags(env, flags)
    _add_link_flags(env, flags)
    _add_libraries(env, flags.libraries, compiler)
    if "MSVSProject" in env["BUILDERS"]:
        env.AddMethod(MSVSProject)
    return True


def QtTool(env: Any, name: str) -> str:  # noqa: N802
    """The path of any tool of the environment's Qt."""
    environ = search_environ(env)
    return or_stop(env, lambda: api.qt.qt_tool(name, env_flags(env), lambda: find_qt(env), environ))


def MSVSProject(env: Any, *args: Any, **kw: Any) -> Any:  # noqa: N802
    """SCons's builder, with Qt's folders and defines in the variables that IntelliSense gets."""
    own = env.Clone(**{name: kw.pop(name) for name in ("CPPPATH", "CPPDEFINES") if name in kw})
    own.Append(CPPPATH=env["_AUTOMOC_QT_INCLUDES"], CPPDEFINES=env["_AUTOMOC_QT_DEFINES"])
    return _internals.builder_method(own, "MSVSProject")(*args, **kw)


def find_qt(env: Any) -> Any:
    """The Qt whose tools serve an environment that has enabled no module."""
    return _find(env, search_environ(env), None)


def prefix_of(env: Any) -> str:
    """The folder of the Qt that EnableQtModules has chosen."""
    return str(env["_AUTOMOC_QT"].qt.prefix)


def search_environ(env: Any) -> dict[str, str]:
    """SCons hides the caller's environment from commands, but there users say where Qt is."""
    own = environ_of(env)
    environ = {**os.environ, **own}
    environ["PATH"] = os.pathsep.join(filter(None, (os.environ.get("PATH"), own.get("PATH"))))
    for name in _PREFIX_VARIABLES:
        if env.get(name) and not isinstance(env[name], Default):
            environ[name] = env.Dir(env[name]).srcnode().get_abspath()
    if env.get("PKG_CONFIG"):
        environ["PKG_CONFIG"] = env.subst("$PKG_CONFIG")
    return environ


def _find(env: Any, environ: dict[str, str], compiler: api.Flags | None) -> Any:
    is_lenient = bool(env.get("_AUTOMOC_QT_LENIENT"))  # as the old tools' methods are
    return api.qt.find_qt(_version_wanted(env), "QT_VERSION", environ, compiler, is_lenient)


def _version_wanted(env: Any) -> Any:
    return api.qt.version_wanted(env.get("QT_VERSION"), env.get("_AUTOMOC_QT_ASKED"))


def _flag_maker(env: Any, compiler: api.Flags) -> Any:
    environ = search_environ(env)
    wanted = (repr(_version_wanted(env)), env.get("_AUTOMOC_QT_LENIENT"))
    key = (wanted, compiler._replace(macros=()), tuple(environ.items()))
    if key not in _MAKERS:
        _MAKERS[key] = api.qt.flag_maker(_find(env, environ, compiler), compiler, environ)
    maker = _MAKERS[key]
    earlier = env.get("_AUTOMOC_QT")
    if earlier and os.path.realpath(earlier.qt.headers) != os.path.realpath(maker.qt.headers):
        raise api.error(
            f"this environment has the Qt in {earlier.qt.headers}, "
            f"and cannot take that in {maker.qt.headers} as well\n"
            "Clone the environment for each Qt before the first call of EnableQtModules."
        )
    return maker


def _add_compile_flags(env: Any, flags: Any) -> None:
    """They go into variables of our own, which survive an override of CXXFLAGS or CPPPATH."""
    if "_AUTOMOC_QT_FLAGS" not in env:
        env["_AUTOMOC_QT_FLAGS"] = _compile_flags
        env["_CPPINCFLAGS"] += " $_AUTOMOC_QT_FLAGS"
    values = {
        "_AUTOMOC_QT_DEFINES": flags.defines,
        "_AUTOMOC_QT_INCLUDES": flags.includes,
        "_AUTOMOC_QT_OPTIONS": flags.compile,
    }
    for name, words in values.items():
        env[name] = list(dict.fromkeys([*env.get(name, []), *words]))


def _add_link_flags(env: Any, flags: Any) -> None:
    values = {
        "LIBPATH": flags.library_folders,
        "FRAMEWORKPATH": flags.framework_folders,
        "FRAMEWORKS": flags.frameworks,
        "LINKFLAGS": list(flags.link),
    }
    if env["PLATFORM"] == "darwin":  # SCons's applelink ignores RPATH
        values["LINKFLAGS"] += [f"-Wl,-rpath,{folder}" for folder in flags.run_path]
    else:
        for folder in flags.run_path:
            name = "_AUTOMOC_RUN_PATH_" + api.digest(folder, 8)
            env[name] = _RunPath(folder)
            env.AppendUnique(RPATH=[f"${name}"])
    for name, words in values.items():
        if words:
            env.AppendUnique(**{name: [word.replace("$", "$$") for word in words]})


def _add_libraries(env: Any, libraries: list[str], compiler: api.Flags) -> None:
    """SCons links a node by its path, but with MSVC the name depends on flags that may follow."""
    items = []
    for library in libraries:
        text = library.replace("$", "$$")
        if compiler.family == "msvc" and not library.endswith(".obj"):
            items.append(api.qt.with_debug_suffix(text, "${_AUTOMOC_QT_SUFFIX}"))
            env["_AUTOMOC_QT_SUFFIX"] = _debug_suffix
        else:
            items.append(env.fs.File(library) if os.path.isabs(library) else text)
    env["LIBS"] = api.qt.joined_libraries(env.Flatten([env.get("LIBS") or []]), items)


class _RunPath:
    """A folder of the run path, without the sysroot that the link may be given later."""

    def __init__(self, folder: str) -> None:
        self._folder = folder

    def __call__(self, target: Any, source: Any, env: Any, for_signature: bool) -> str:
        words = env.subst_list("c++ $CCFLAGS $LINKFLAGS", SCons.Subst.SUBST_SIG)[0]
        sysroot = api.parse_flags([*map(str, words)], top_of(env), {}).sysroot
        return "".join(api.qt.run_path(self._folder, sysroot)).replace("$", "$$")


def _users_flags(env: Any) -> api.Flags:
    compiler = "$CXX" if env.get("CXX") else "c++"
    template = f"{compiler} $CXXFLAGS $CCFLAGS $CPPFLAGS $_CPPDEFFLAGS"
    words = env.subst_list(template, SCons.Subst.SUBST_SIG)[0]
    return api.parse_flags([*map(str, words)], top_of(env), environ_of(env))


def _compile_flags(target: Any, source: Any, env: Any, for_signature: bool) -> Any:
    """Some of Qt's flags follow the script's own, which may still change after EnableQtModules."""
    if _internals.is_reading_scripts():
        resolved = _resolve(env)
    else:
        resolved = _RESOLVED.get(id(env)) or _RESOLVED.setdefault(id(env), _resolve(env))
    if for_signature and target:
        return resolved.signature  # one word is quicker to expand, which shows in an idle build
    if source and str(source[0]).lower().endswith(".rc"):  # rc and windres take no other flag
        return [word for word in resolved.words if re.match(r"-I|-D\w+$", str(word))]
    return resolved.words


def _resolve(env: Any) -> _Resolved:
    compiler = _users_flags(env)
    defines = env["_AUTOMOC_QT_DEFINES"]
    defines = [*defines, *api.qt.defines_for_tests(defines, compiler, top_of(env))]
    words = ["-D" + define for define in defines]
    words += env["_AUTOMOC_QT_OPTIONS"]
    words += api.qt.build_flags(env["_AUTOMOC_QT"].qt.major, compiler)
    return _Resolved(env, [*map(_literal, words)], api.digest(repr(words), 16))


def _literal(word: str) -> Any:
    """Makes SCons pass a word on as it is."""
    if re.fullmatch(r"[\w/\\:.,=+-]*", word):
        return word
    # On Windows, SCons puts quotes around a literal and escapes nothing in it.
    return SCons.Subst.Literal(word.replace('"', '\\"') if os.name == "nt" else word)


def _debug_suffix(target: Any, source: Any, env: Any, for_signature: bool) -> str:
    return "d" if api.qt.uses_debug_runtime(_users_flags(env).rest) else ""
