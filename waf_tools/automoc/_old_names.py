"""The names of Waf's own tool qt5, in terms of ours. If that tool is loaded as well, it keeps them."""

from __future__ import annotations

import contextlib
import os
import re
import sys
from typing import Any

from waflib import Logs, Options, Utils

from automoc_core import api

from ._check import find_tool, store_every_module

_TOOLS = {
    f"QT_{name}": f"auto{name.lower()}_executable"
    for name in ("MOC", "UIC", "RCC", "LRELEASE", "LUPDATE")
}
_FLAGS = {"MOC_FLAGS": "automoc_moc_options", "QT_LRELEASE_FLAGS": "autolrelease_options"}
_USELIB = re.compile(r"QT([56])[A-Z3]\w*")
_FINDS_QT_ITSELF = re.compile(r"check_qt\b|check_cfg\([^)]*Qt")
_NO_LIBRARY_FOLDER = "Name Qt's own folder with --qtdir"
# What cannot be honoured, and what to do instead.
_OPTIONS = {
    "qtlibs": ("--qtlibs", _NO_LIBRARY_FOLDER),
    "qtextralibs": (
        "--qtextralibs",
        "Every module of Qt is found; use conf.check_cfg for other libraries",
    ),
    "trans_qt5": ("--translate", "Run `waf lupdate`"),
}
_VARIABLES = {
    **dict.fromkeys(("LIBDIR", "INCLUDES"), _NO_LIBRARY_FOLDER),
    "XCOMPILE": "Name the target's Qt with --qtdir",
    "FORCE_STATIC": "A static Qt is linked as such; name it with --qtdir",
}


def add_options(opt: Any) -> None:
    for flag, more in {
        "--qtdir": {"help": "the folder of Qt"},
        "--qtbin": {"help": "the folder of Qt's programs"},
        "--qtlibs": {},
        "--qtextralibs": {},
        "--translate": {"action": "store_true", "dest": "trans_qt5"},
        "--want-rpath": {
            "action": "store_true"
        },  # a Qt outside the system's folders always gets a run path
    }.items():
        if not opt.parser.get_option(flag):
            opt.add_option(
                flag, **{"help": "for wscripts that were written for the tool qt5", **more}
            )


def configure(conf: Any) -> None:
    """Finds every module, as qt5 does when it is loaded. That is spared a wscript which looks for Qt by itself."""
    major = 6 if getattr(conf, "want_qt6", False) else 5
    if _is_stock_loaded():
        return
    programs = getattr(Options.options, "qtbin", "") or conf.environ.get(f"QT{major}_BIN", "")
    folder = getattr(Options.options, "qtdir", "") or conf.environ.get(f"QT{major}_ROOT")
    if folder := folder or os.path.dirname(programs.rstrip(os.sep)):
        conf.env.QTDIR = os.path.abspath(folder)
    scripts = filter(None, (each.find_node("wscript") for each in (conf.path, conf.srcnode)))
    if any(_FINDS_QT_ITSELF.search(script.read(encoding="utf-8")) for script in scripts):
        return
    wanted = Utils.to_list(getattr(conf, f"qt{major}_vars", []))
    if not store_every_module(conf, major, wanted, f"QT{major}"):
        return
    for name, fix in _VARIABLES.items():
        if conf.environ.get(f"QT{major}_{name}"):
            Logs.warn("automoc: QT%d_%s has no effect. %s.", major, name, fix)
    warn_of_options()
    for variable in _TOOLS:
        with contextlib.suppress(
            api.AutomocError
        ):  # only a build that needs the tool may fail over it
            conf.env[variable] = conf.env[variable] or [find_tool(conf, variable[3:].lower())]


def warn_of_options() -> None:
    for name, (flag, fix) in () if _is_stock_loaded() else _OPTIONS.items():
        if getattr(Options.options, name, None):
            Logs.warn("automoc: %s has no effect. %s.", flag, fix)
            setattr(Options.options, name, None)


def automoc_read_old_names(self: Any) -> None:
    """Makes a task generator that was written for qt5 one of ours."""
    env, uses = (
        self.env,
        Utils.to_list(getattr(self, "use", [])) + Utils.to_list(getattr(self, "uselib", [])),
    )
    uselibs = list(filter(_USELIB.fullmatch, uses))
    if _is_stock_loaded() or not (
        {"qt5", "qt6"} & set(self.features) or (uselibs and env._AUTOMOC_EVERY_MODULE)
    ):
        return
    warn_of_options()
    if "automoc" not in self.features:
        self.features = [*self.features, "automoc"]
    if env._AUTOMOC_EVERY_MODULE and not env.QT_VERSION:
        env.QT_VERSION, env.QT_FULL_VERSION = (
            int(env._AUTOMOC_EVERY_MODULE[0]),
            env._AUTOMOC_EVERY_MODULE,
        )
        self._automoc_has_qt = True
    checked = {module.upper(): module for module in env._AUTOMOC_MODULES}
    for name in (
        name
        for name in uselibs
        if not any(env[f"{kind}_{name}"] for kind in ("LIB", "STLIB", "FRAMEWORK"))
    ):
        if name[3:] in checked:
            self.qt_modules = [
                *api.qt.module_names(getattr(self, "qt_modules", [])),
                checked[name[3:]],
            ]
        elif env._AUTOMOC_NOT_FOUND:
            self.bld.fatal(
                f"automoc: {self.get_name()!r} uses {name}, but `waf configure` {env._AUTOMOC_NOT_FOUND}"
            )
        else:
            Logs.warn(
                "automoc: %s, which %r uses, was not found. Add it to conf.check_qt(...).",
                name,
                self.get_name(),
            )
    for variable, setting in {**_TOOLS, **_FLAGS}.items():
        if env[variable] and not hasattr(self, setting) and not env[setting.upper()]:
            setattr(self, setting, [word for word in Utils.to_list(env[variable]) if word != "-i"])
    if env.ui_PATTERN not in ([], "ui_%s.h"):
        Logs.warn('automoc: ui_PATTERN has no effect. Include a form x.ui as "ui_x.h".')
    _read_languages(self)


def _read_languages(self: Any) -> None:
    names = [
        each + ".ts" if isinstance(each, str) else each
        for each in Utils.to_list(getattr(self, "lang", []))
    ]
    self.source = (
        [*self.to_nodes(getattr(self, "source", [])), *self.to_nodes(names)]
        if names
        else self.source
    )
    if getattr(self, "langname", None):
        sources = (each.abspath() for each in self.to_nodes(self.source))
        compiled = [path.removesuffix(".ts") + ".qm" for path in sources if path.endswith(".ts")]
        self.autorcc_files = {**getattr(self, "autorcc_files", {}), "": compiled}


def _is_stock_loaded() -> bool:
    return "waflib.Tools.qt5" in sys.modules
