"""conf.check_qt, which stores each module's flags as a uselib, and qt_tool."""

from __future__ import annotations

import os
import traceback
from collections.abc import Mapping
from typing import Any

from waflib import Configure, Utils

from automoc_core import api

from ._describe import flags_of
from ._old_uselibs import set_aside
from ._qt import USELIB_PREFIX


@Configure.conf  # type: ignore[untyped-decorator]
def check_qt(conf: Any, modules: Any = "Core", version: Any = None) -> bool:
    """Waf itself adds `mandatory=False`, with which a failure returns None."""
    env = conf.env
    conf.start_msg("Checking for Qt")
    version = version or _version_wanted(env) or api.qt.version_named(modules)
    try:
        maker = flag_maker(conf, version, search_environ(conf))
        _require_one_qt(env, maker.qt)
        names = api.qt.module_names(modules)
        # With those that they need, so that qt_modules= may name less than was checked.
        found = {name: maker.flags([name]) for name in [*names, *maker.flags(names).modules]}
    except api.AutomocError as failure:
        conf.end_msg("not found", "YELLOW")
        conf.fatal(_message(conf, failure))
    qt = maker.qt
    conf.end_msg(f"{api.qt.dotted(qt.version)}, from {qt.origin}")
    set_aside(env, qt)
    env._AUTOMOC_QT_ASKED = str(version or "")
    env._AUTOMOC_QT_HEADERS = qt.headers
    env.QT_VERSION = qt.major
    env.QT_FULL_VERSION = api.qt.dotted(qt.version)
    for module, flags in found.items():
        env.append_unique("_AUTOMOC_MODULES", [module])
        for variable, value in uselib_values(env, flags).items():
            env[f"{variable}_{USELIB_PREFIX}{module}"] = value
    return True


@Configure.conf  # type: ignore[untyped-decorator]
def qt_tool(context: Any, name: str) -> str:
    """The path of any tool of the Qt that check_qt chose, as conf.qt_tool and bld.qt_tool."""
    env = context.env
    try:
        return find_tool(context, name, env._AUTOMOC_QT_HEADERS if env._AUTOMOC_MODULES else "")
    except api.AutomocError as failure:
        return str(context.fatal(_message(context, failure)))


def find_tool(context: Any, name: str, headers: str) -> str:
    """A tool of the Qt with these headers. With none, of the Qt that check_qt would choose."""
    environ = search_environ(context)
    version = _version_wanted(context.env)
    flags = api.Flags(includes=(headers,) if headers else ())
    return api.qt.qt_tool(
        name, flags, lambda: api.qt.find_qt(version, "the Qt version", environ), environ
    )


def flag_maker(
    conf: Any, version: Any, environ: Mapping[str, str], is_lenient: bool = False
) -> Any:
    compiler = flags_of(conf.env, conf.path.abspath())
    qt = api.qt.find_qt(version, "the Qt version", environ, compiler, is_lenient)
    return api.qt.flag_maker(qt, compiler, environ)


def uselib_values(env: Any, flags: Any) -> dict[str, list[str]]:
    """A module's flags, by Waf's variables. Libraries are in LDFLAGS, as LIB takes no paths."""
    by_name = env.LIB_ST or "-l%s"
    libraries = [
        library if os.path.isabs(library) or library.endswith(".lib") else by_name % library
        for library in flags.libraries
    ]
    return {
        "CXXFLAGS": flags.compile,
        "CFLAGS": flags.compile,  # C may include <QtGlobal>
        "DEFINES": flags.defines,
        "LIBPATH": flags.library_folders,
        "LDFLAGS": libraries,
        "FRAMEWORKPATH": flags.framework_folders,
        "FRAMEWORK": flags.frameworks,
        "LINKFLAGS": flags.link,
        "RPATH": flags.run_path,
    }


def search_environ(context: Any) -> dict[str, str]:
    env = context.env
    environ = dict(getattr(context, "environ", os.environ))
    for name in ("QTDIR", "QT4DIR", "QT5DIR", "QT6DIR"):
        if env[name]:
            environ[name] = env[name]
    if env.PKGCONFIG:
        environ["PKG_CONFIG"] = Utils.to_list(env.PKGCONFIG)[0]
    return environ


def _message(context: Any, failure: api.AutomocError) -> str:
    """The failure, at the line of the wscript that has called us."""
    for frame in reversed(traceback.extract_stack()):
        if os.path.basename(frame.filename).startswith("wscript"):
            failure = failure.at(frame.filename, frame.lineno or 1)
            break
    return failure.render(context.srcnode.abspath())


def _version_wanted(env: Any) -> Any:
    return api.qt.version_wanted(env.QT_VERSION or None, env._AUTOMOC_QT_ASKED)


def _require_one_qt(env: Any, qt: Any) -> None:
    earlier = env._AUTOMOC_QT_HEADERS
    if env._AUTOMOC_MODULES and os.path.realpath(earlier) != os.path.realpath(qt.headers):
        raise api.error(
            f"this environment has the Qt in {earlier}, "
            f"and cannot take that in {qt.headers} as well\n"
            "Use conf.setenv to make a variant for each Qt, before the first check_qt."
        )
