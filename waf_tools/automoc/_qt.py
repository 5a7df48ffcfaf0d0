"""Gives a task generator the flags of the Qt modules that it names."""

from __future__ import annotations

from typing import Any

from automoc_core import api

from ._describe import flags_of
from ._methods import register, waf_error

USELIB_PREFIX = "AUTOMOC_QT_"


def automoc_use_modules(self: Any) -> None:
    if not hasattr(self, "qt_modules"):
        return
    try:
        modules = api.qt.module_names(self.qt_modules)
        for module in modules:
            if module not in self.env._AUTOMOC_MODULES:
                raise api.error(
                    f"qt_modules names {module!r}, which was not configured\n"
                    f"Add conf.check_qt({module!r}) to configure()."
                )
    except api.AutomocError as failure:
        raise waf_error(self, failure, "qt_modules") from None
    self._automoc_uselibs = [USELIB_PREFIX + module for module in modules]


def automoc_add_uselibs(self: Any) -> None:
    """Its own modules, and those of all that it uses. In `use=`, each name would cost Waf a slow exception."""
    used = [*map(self.bld.get_tgen_by_name, self.tmp_use_seen), self]
    names = (name for each in used for name in getattr(each, "_automoc_uselibs", ()))
    self.uselib = [*self.uselib, *dict.fromkeys(names)]


def automoc_add_build_flags(self: Any) -> None:
    """Also for generators without our features, which get Qt through `use=`."""
    env = self.env
    uselibs = self.to_list(getattr(self, "uselib", []))
    if hasattr(self, "_automoc_has_qt") or any(name.startswith(USELIB_PREFIX) for name in uselibs):
        flags = flags_of(env, self.get_cwd().abspath())
        added = [
            *api.qt.standard_flags(env.QT_VERSION, flags),
            *api.qt.build_flags(env.QT_FULL_VERSION or "", flags),
        ]
        env.prepend_value("CXXFLAGS", added)
        suffix = api.qt.library_suffix(flags.rest)
        # A static module must come before those that it needs, whatever the order of their uselibs.
        last = {name: index for index, name in enumerate(env.LIB) if api.qt.is_qt_library(name)}
        env.LIB = [
            name + suffix * (name in last)
            for index, name in enumerate(env.LIB)
            if last.get(name, index) == index
        ]


register(automoc_use_modules, "cxx c qt automoc", before="process_use")
register(
    automoc_add_uselibs,
    "cxx c d fc use",
    before="propagate_uselib_vars apply_incpaths",
    after="process_use",
)
register(automoc_add_build_flags, "cxx", after="propagate_uselib_vars")
