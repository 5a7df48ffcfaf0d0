"""Makes a task generator that was written for Waf's own tool qt5 one of ours."""

from __future__ import annotations

import re
import sys
from typing import Any

from waflib import Logs, Utils

from automoc_core import api

from ._methods import register, waf_error
from ._old_configure import is_stock_loaded, warn_of_options
from ._old_uselibs import bring_back
from ._qt import is_old_uselib

_SETTINGS = {
    "QT_MOC": "automoc_executable",
    "QT_UIC": "autouic_executable",
    "QT_RCC": "autorcc_executable",
    "QT_LRELEASE": "autolrelease_executable",
    "QT_LUPDATE": "autolupdate_executable",
    "MOC_FLAGS": "automoc_moc_options",
    "RCC_ST": "autorcc_options",
    "QT_LRELEASE_FLAGS": "autolrelease_options",
}
_USELIB = re.compile(r"QT[56][A-Z3][A-Z0-9_]*")


def automoc_read_old_names(self: Any) -> None:
    """The old tool handles a .qrc or a .moc in any target that uses Qt, feature or not."""
    env = self.env
    uses = [*Utils.to_list(getattr(self, "use", [])), *Utils.to_list(getattr(self, "uselib", []))]
    old_uselibs = list(filter(_USELIB.fullmatch, uses))
    if old_uselibs:
        bring_back(self, old_uselibs)
    has_old_feature = "qt5" in self.features or "qt6" in self.features
    uses_old_name = any(is_old_uselib(env, name) for name in old_uselibs)
    if not (has_old_feature or uses_old_name or _lists_qt_file(self)) or is_stock_loaded():
        return
    warn_of_options()
    if "automoc" not in self.features:
        self.features = [*self.features, "automoc"]
    for name in old_uselibs:
        _read_uselib(self, name)
    env.append_unique("DEFINES", env._AUTOMOC_OLD_DEFINES)
    _read_variables(self)
    _read_languages(self)


def automoc_refuse_qt4(self: Any) -> None:
    """Loading the tool cannot know that a script wants Qt 4, so that script has to say so."""
    if "waflib.extras.qt4" in sys.modules or "qt4" in sys.modules:
        return
    failure = api.error(
        "the feature qt4 is not one of automoc's\n"
        "Call conf.check_qt('Core Gui', version=4) in configure(), "
        "and give this target features='qt automoc' and qt_modules='Core Gui'."
    )
    raise waf_error(self, failure, "qt4")


def _lists_qt_file(self: Any) -> bool:
    """Whether Waf would stop at a source that the old tool takes in any target."""
    if not self.env._AUTOMOC_EVERY_MODULE or self.env._AUTOMOC_MODULES:
        return False
    sources = Utils.to_list(getattr(self, "source", []))
    names = [str(source) for source in sources] if isinstance(sources, list) else []
    unmapped = tuple(suffix for suffix in (".qrc", ".ui", ".ts") if suffix not in self.mappings)
    return "automoc" not in self.features and any(name.endswith(unmapped) for name in names)


def _read_uselib(self: Any, name: str) -> None:
    """A module that check_qt has found comes before that of the same name from loading."""
    env = self.env
    checked = {f"QT{env.QT_VERSION}{module.upper()}": module for module in env._AUTOMOC_MODULES}
    is_filled = any(env[f"{kind}_{name}"] for kind in ("DEFINES", "LIB", "STLIB", "FRAMEWORK"))
    if name in checked and (is_old_uselib(env, name) or not is_filled):
        self.qt_modules = [*api.qt.module_names(getattr(self, "qt_modules", [])), checked[name]]
        for attribute in ("use", "uselib"):
            names = Utils.to_list(getattr(self, attribute, []))
            setattr(self, attribute, [other for other in names if other != name])
    elif is_filled:
        return
    elif env._AUTOMOC_NOT_FOUND:
        message = f"this target uses {name}, but `waf configure` {env._AUTOMOC_NOT_FOUND}"
        raise waf_error(self, api.error(message), name)
    else:  # as with the old tool, the target may build without it
        fix = "Install that module, or add it to conf.qt5_vars or conf.qt6_vars."
        if not name.startswith(f"QT{env._AUTOMOC_EVERY_MODULE[:1]}"):
            fix = f"Set conf.want_qt6 = {name.startswith('QT6')} before conf.load."
        Logs.warn("automoc: %s, which %r uses, was not found. %s", name, self.get_name(), fix)


def _read_variables(self: Any) -> None:
    env = self.env
    found = env._AUTOMOC_OLD_TOOLS or {}  # the target's own Qt has the last word on these
    for variable, setting in _SETTINGS.items():
        words = Utils.to_list(env[variable])
        is_set_anew = hasattr(self, setting) or env[setting.upper()]
        if words and words != found.get(variable) and not is_set_anew:
            setattr(self, setting, [word for word in words if word != "-i"])
    if env.ui_PATTERN not in ([], "ui_%s.h"):
        Logs.warn('automoc: ui_PATTERN has no effect. Include a form x.ui as "ui_x.h".')


def _read_languages(self: Any) -> None:
    languages = Utils.to_list(getattr(self, "lang", []))
    files = [name + ".ts" if isinstance(name, str) else name for name in languages]
    if files:
        self.source = [*self.to_nodes(getattr(self, "source", [])), *self.to_nodes(files)]
    if getattr(self, "langname", None):
        sources = [node.abspath() for node in self.to_nodes(self.source)]
        compiled = [path.removesuffix(".ts") + ".qm" for path in sources if path.endswith(".ts")]
        self.autorcc_files = {**getattr(self, "autorcc_files", {}), "": compiled}


register(automoc_refuse_qt4, "qt4", before="process_source")
