"""What Waf's own tool qt5 leaves in the configuration: its options, uselibs and variables."""

from __future__ import annotations

import contextlib
import os
import re
import sys
from functools import partial
from typing import Any

from waflib import Logs, Options, Utils
from waflib.Tools import c_config

from automoc_core import api

from ._check import find_tool, flag_maker, search_environ, uselib_values

TOOLS = {
    "QT_MOC": "moc",
    "QT_UIC": "uic",
    "QT_RCC": "rcc",
    "QT_LRELEASE": "lrelease",
    "QT_LUPDATE": "lupdate",
    "QMAKE": "qmake",
}
# What a script's own rules may use.
_PATTERNS = {
    "MOC_ST": "-o",
    "MOCCPPPATH_ST": "-I%s",
    "MOCDEFINES_ST": "-D%s",
    "UIC_ST": "%s -o %s",
    "ui_PATTERN": "ui_%s.h",
}
_STEPS = (
    "find_qt5_binaries",
    "find_qt5_libraries",
    "set_qt5_libs_dir",
    "set_qt5_libs_to_check",
    "set_qt5_defines",
    "simplify_qt5_libs",
    "add_qt5_rpath",
    "qt_check_static",
    "set_qt_env",
    "set_qt_makespec",
    "set_qt_makespecs_dir",
)
_NAME_THE_FOLDER = "Name Qt's own folder with --qtdir"
# What cannot be honoured, and what to do instead.
_IGNORED_OPTIONS = {
    "qtlibs": ("--qtlibs", _NAME_THE_FOLDER),
    "qtextralibs": ("--qtextralibs", "Every module is found; use conf.check_cfg for others"),
    "mkspec": ("--makespec", "Set CXX to the target's compiler, and name its Qt with --qtdir"),
    "trans_qt5": ("--translate", "Run `waf lupdate`"),
}
_IGNORED_VARIABLES = {
    "QT{}_LIBDIR": _NAME_THE_FOLDER,
    "QT{}_INCLUDES": _NAME_THE_FOLDER,
    "QT{}_XCOMPILE": "Name the target's Qt with --qtdir",
    "QT{}_FORCE_STATIC": "A static Qt is linked as such; name it with --qtdir",
}


def is_stock_loaded() -> bool:
    """Waf's own tool keeps its names if it is loaded as well."""
    return "waflib.Tools.qt5" in sys.modules


def add_options(opt: Any) -> None:
    unused = "for wscripts that were written for the tool qt5"
    options: dict[str, dict[str, Any]] = {
        "--qtdir": {"help": "the folder of Qt"},
        "--qtbin": {"help": "the folder of Qt's programs"},
        "--qtlibs": {"help": unused},
        "--qtextralibs": {"help": unused},
        "--makespec": {"help": unused, "dest": "mkspec"},
        "--translate": {"help": unused, "dest": "trans_qt5", "action": "store_true"},
        "--want-rpath": {"help": unused, "action": "store_true"},  # which is the default here
    }
    for flag, arguments in options.items():
        if not opt.parser.get_option(flag):
            opt.add_option(flag, **arguments)


def warn_of_options() -> None:
    for name, (flag, fix) in _IGNORED_OPTIONS.items():
        if getattr(Options.options, name, None):
            Logs.warn("automoc: %s has no effect. %s.", flag, fix)
            setattr(Options.options, name, None)


def configure(conf: Any) -> None:
    """Finds every module, as qt5 does. Most scripts use none, so this prints and adds no flag."""
    if is_stock_loaded():
        return
    major = 6 if getattr(conf, "want_qt6", False) else 5
    listed = Utils.to_list(getattr(conf, f"qt{major}_vars", []))
    is_old_script = bool(listed) or major == 6
    warn_of_options()
    for pattern, fix in _IGNORED_VARIABLES.items():
        if conf.environ.get(pattern.format(major)):
            Logs.warn("automoc: %s has no effect. %s.", pattern.format(major), fix)
    for name in _STEPS:
        if not hasattr(conf, name):
            setattr(conf, name, partial(_skip_step, name))
    try:
        maker = _find(conf, major)
    except api.AutomocError as failure:
        conf.env._AUTOMOC_NOT_FOUND = failure.diagnostics[0].message
        if is_old_script:
            conf.fatal(failure.render())
        return
    qt = maker.qt
    if listed:
        listed = [*listed, *Utils.to_list(getattr(conf, f"qt{major}_vars_opt", []))]
    modules = listed or api.qt.installed_modules(qt.headers)
    found = _store_modules(conf, maker, modules)
    _store_variables(conf, maker)
    conf.want_qt6 = major == 6
    conf.qt_vars = [f"Qt{major}{module}" for module in api.qt.module_names(modules)]
    if is_old_script:
        conf.msg(f"Checking for Qt {major}", f"{api.qt.dotted(qt.version)}, from {qt.origin}")
        for uselib in found:
            conf.define(f"HAVE_{uselib}", 1)


def _find(conf: Any, major: int) -> Any:
    programs = getattr(Options.options, "qtbin", "") or conf.environ.get(f"QT{major}_BIN", "")
    folder = getattr(Options.options, "qtdir", "") or conf.environ.get(f"QT{major}_ROOT")
    folder = folder or os.path.dirname(programs.rstrip(os.sep))
    if folder:
        conf.env.QTDIR = os.path.abspath(folder)
    environ = search_environ(conf)
    if folder:
        environ[f"QT{major}DIR"] = conf.env.QTDIR
    # The old tool does not read QTDIR, so a wrong one must not stop its scripts.
    return flag_maker(conf, major, environ, is_lenient=not folder)


def _store_modules(conf: Any, maker: Any, modules: list[str]) -> list[str]:
    """Stores each module that is there as a uselib such as QT5CORE, and returns those names."""
    env = conf.env
    stored = {}
    for module in api.qt.module_names(modules):
        uselib = f"QT{maker.qt.major}{module.upper()}"
        if env[f"LIB_{uselib}"]:  # from a check of the script's own
            env.append_unique("_AUTOMOC_SCRIPTS_USELIBS", [uselib])
            continue
        try:
            flags = maker.flags([module])
        except api.AutomocError:
            continue
        names = (re.fullmatch(r"(?:lib)?(Qt\w+)\..*", os.path.basename(p)) for p in flags.libraries)
        values = uselib_values(env, flags)
        values["INCLUDES"] = flags.includes
        values["LIB"] = [name[1] for name in names if name]
        stored[uselib] = [f"{variable}_{uselib}" for variable in values if values[variable]]
        for variable, value in values.items():
            if value:
                env.append_value(f"{variable}_{uselib}", value)
        env[f"HAVE_{uselib}"] = 1
    env._AUTOMOC_EVERY_MODULE = api.qt.dotted(maker.qt.version)
    env._AUTOMOC_OLD_DEFINES = [f"HAVE_{uselib}=1" for uselib in stored]
    env._AUTOMOC_OLD_VARIABLES = stored
    _yield_to_own_checks(conf, stored)
    return list(stored)


def _yield_to_own_checks(conf: Any, stored: dict[str, list[str]]) -> None:
    """conf.check_cfg(package='Qt5Core') also fills QT5CORE, perhaps from another Qt. It wins."""

    def parse_own_flags(line: str, uselib: str, env: Any = None, *args: Any, **kw: Any) -> Any:
        env = env or conf.env
        if uselib in stored and uselib not in env._AUTOMOC_SCRIPTS_USELIBS:
            env.append_value("_AUTOMOC_SCRIPTS_USELIBS", [uselib])
            for variable in stored[uselib]:
                env[variable] = []
        return c_config.parse_flags(conf, line, uselib, env, *args, **kw)

    conf.parse_flags = parse_own_flags


def _store_variables(conf: Any, maker: Any) -> None:
    env = conf.env
    qt = maker.qt
    tools = {}
    for variable, name in TOOLS.items():
        with contextlib.suppress(api.AutomocError):  # only a build that needs it may fail
            tools[variable] = [find_tool(conf, name, qt.headers)]
    programs = os.path.dirname(tools["QMAKE"][0]) if "QMAKE" in tools else ""
    values = {
        **tools,
        **_PATTERNS,
        "QTBINS": programs,
        "QT_HOST_BINS": programs,
        "QT_HOST_LIBEXECS": os.path.dirname(tools["QT_MOC"][0]) if "QT_MOC" in tools else "",
        "QTLIBS": qt.libraries,
        "QTINCLUDES": qt.headers,
        "QTARCHDATA": os.path.dirname(maker.mkspecs),
        "QTMKSPECSDIR": maker.mkspecs,
    }
    for variable, value in values.items():
        env[variable] = env[variable] or value
    env._AUTOMOC_OLD_TOOLS = tools
    env._AUTOMOC_QT_HEADERS = env._AUTOMOC_QT_HEADERS or qt.headers
    _yield_to_own_programs(conf, tools)


def _yield_to_own_programs(conf: Any, tools: dict[str, list[str]]) -> None:
    """conf.find_program('qmake6', var='QMAKE') would take Qt 5's from the variable, unasked."""
    find_program = conf.find_program

    def find_own_program(filename: Any, **kw: Any) -> Any:
        variable = kw.get("var") or Utils.to_list(filename)[0].upper()
        ours = tools.get(variable)
        if not ours or conf.env[variable] != ours:
            return find_program(filename, **kw)
        conf.env[variable] = []
        if os.path.basename(ours[0]) in Utils.to_list(filename):  # which may be off PATH
            folders = Utils.to_list(kw.get("path_list") or [])
            folders = folders or conf.environ.get("PATH", "").split(os.pathsep)
            kw["path_list"] = [*folders, os.path.dirname(ours[0])]
        return find_program(filename, **kw)

    conf.find_program = find_own_program


def _skip_step(name: str) -> None:
    Logs.warn("automoc: conf.%s() has no effect. Loading the tool has found Qt.", name)
