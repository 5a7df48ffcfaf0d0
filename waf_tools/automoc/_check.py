"""conf.check_qt finds Qt and stores each module's flags as a uselib. qt_tool gives the path of any of its tools."""

from __future__ import annotations

import contextlib
import os
from typing import Any

from waflib import Configure, Utils

from automoc_core import api

from ._describe import flags_of, script_place
from ._qt import USELIB_PREFIX


@Configure.conf  # type: ignore[untyped-decorator]
def check_qt(conf: Any, modules: Any = "Core", version: Any = None) -> bool:
    """Waf itself adds `mandatory=False`, with which a failure returns None."""
    env, compiler = conf.env, flags_of(conf.env, conf.path.abspath())
    conf.start_msg("Checking for Qt")
    try:
        qt, queue, found = _find_qt(conf, version), api.qt.module_names(modules), {}
        for (
            module
        ) in queue:  # with what they need, so that qt_modules= may name less than was checked
            found[module] = api.qt.module_flags(qt, [module], compiler, _search_environ(conf))
            queue += sorted(set(found[module].modules) - set(queue))
    except api.AutomocError as failure:
        conf.end_msg("not found", "YELLOW")
        conf.fatal(failure.at(*script_place(conf.path, "check_qt")).render(conf.srcnode.abspath()))
    conf.end_msg(f"{api.qt.dotted(qt.version)}, from {qt.origin}")
    env._AUTOMOC_QT_ASKED = str(version or env._AUTOMOC_QT_ASKED or env.QT_VERSION or "")
    env.QT_VERSION, env.QT_FULL_VERSION, env._AUTOMOC_QT_HEADERS = (
        qt.major,
        api.qt.dotted(qt.version),
        qt.headers,
    )
    for module, flags in found.items():
        env.append_unique("_AUTOMOC_MODULES", [module])
        _store_flags(env, USELIB_PREFIX + module, flags)
    return True


def store_every_module(conf: Any, major: int, wanted: list[str], prefix: str) -> bool:
    """Stores the `wanted` modules, or else all, as uselibs such as QT5CORE. False if there is no such Qt.

    A later check_qt is free to choose another Qt, so this leaves QT_VERSION alone.
    """
    env, compiler = conf.env, flags_of(conf.env, conf.path.abspath())
    try:
        qt = _find_qt(conf, major)
    except api.AutomocError as failure:
        env._AUTOMOC_NOT_FOUND = failure.diagnostics[0].message
        return False
    conf.msg(
        f"Checking for the modules of Qt {major}", f"{api.qt.dotted(qt.version)}, from {qt.origin}"
    )
    env._AUTOMOC_EVERY_MODULE, env._AUTOMOC_QT_HEADERS = api.qt.dotted(qt.version), qt.headers
    for module in api.qt.module_names(wanted) or api.qt.installed_modules(qt.headers):
        with contextlib.suppress(api.AutomocError):
            _store_flags(
                env,
                prefix + module.upper(),
                api.qt.module_flags(qt, [module], compiler, _search_environ(conf)),
            )
    return True


def _store_flags(env: Any, uselib: str, flags: Any) -> None:
    values = {
        "CXXFLAGS": flags.compile,
        "CFLAGS": flags.compile,  # C may include <QtGlobal>
        "DEFINES": flags.defines,
        "LIBPATH": flags.library_folders,
        "LIB": flags.libraries,
        "FRAMEWORKPATH": flags.framework_folders,
        "FRAMEWORK": flags.frameworks,
        "LINKFLAGS": flags.link,
        "RPATH": flags.run_path,
    }
    for variable, value in values.items():
        env[f"{variable}_{uselib}"] = value


@Configure.conf  # type: ignore[untyped-decorator]
def qt_tool(context: Any, name: str) -> str:
    """The path of any tool of the Qt that check_qt chose. Waf offers this as conf.qt_tool and bld.qt_tool."""
    try:
        return find_tool(context, name)
    except api.AutomocError as failure:
        return str(
            context.fatal(
                failure.at(*script_place(context.path, "qt_tool")).render(context.srcnode.abspath())
            )
        )


def find_tool(context: Any, name: str) -> str:
    flags = api.Flags(includes=tuple(filter(None, [context.env._AUTOMOC_QT_HEADERS])))
    return api.qt.qt_tool(name, flags, lambda: _find_qt(context, None), _search_environ(context))


def _find_qt(context: Any, version: Any) -> Any:
    wanted = version or api.qt.version_wanted(
        context.env.QT_VERSION or None, context.env._AUTOMOC_QT_ASKED
    )
    return api.qt.find_qt(wanted, "the Qt version", _search_environ(context))


def _search_environ(context: Any) -> dict[str, str]:
    env, environ = context.env, dict(getattr(context, "environ", os.environ))
    environ.update(
        (name, env[name]) for name in ("QTDIR", "QT4DIR", "QT5DIR", "QT6DIR") if env[name]
    )
    if env.PKGCONFIG:
        environ["PKG_CONFIG"] = Utils.to_list(env.PKGCONFIG)[0]
    return environ
