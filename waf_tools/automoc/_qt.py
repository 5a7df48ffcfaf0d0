"""Gives a task generator the flags of the Qt modules that it names."""

from __future__ import annotations

from typing import Any

from automoc_core import api

from . import _internals
from ._describe import flags_of
from ._methods import register, waf_error

USELIB_PREFIX = "AUTOMOC_QT_"


def is_old_uselib(env: Any, name: str) -> bool:
    """Whether loading the tool has filled a uselib such as QT5CORE, and not the script itself."""
    version = env._AUTOMOC_EVERY_MODULE
    if not version or not name.startswith(f"QT{version[0]}"):
        return False
    return bool(env[f"CXXFLAGS_{name}"]) and name not in env._AUTOMOC_SCRIPTS_USELIBS


def automoc_use_modules(self: Any) -> None:
    """Turns qt_modules= into the names of the uselibs that check_qt has stored."""
    if not hasattr(self, "qt_modules"):
        return
    checked = {api.qt.module_key(module): module for module in self.env._AUTOMOC_MODULES}
    self._automoc_uselibs = []
    try:
        for module in api.qt.module_names(self.qt_modules):
            if api.qt.module_key(module) not in checked:
                raise api.error(
                    f"qt_modules names {module!r}, which was not configured\n"
                    f"Add conf.check_qt({module!r}) to configure()."
                )
            self._automoc_uselibs.append(USELIB_PREFIX + checked[api.qt.module_key(module)])
    except api.AutomocError as failure:
        raise waf_error(self, failure, "qt_modules") from None


def automoc_add_uselibs(self: Any) -> None:
    """Adds the modules of a generator and of all that it uses.

    They are not put into use=, where each name would cost Waf a slow exception.
    """
    used = [*map(self.bld.get_tgen_by_name, _internals.used_names(self)), self]
    names = (name for generator in used for name in getattr(generator, "_automoc_uselibs", ()))
    self.uselib = [*self.uselib, *dict.fromkeys(names)]


def automoc_add_build_flags(self: Any) -> None:
    """Adds the flags that follow the user's own. Also for generators that get Qt through use=."""
    env = self.env
    uselibs = self.to_list(getattr(self, "uselib", []))
    uselibs = [
        name for name in uselibs if name.startswith(USELIB_PREFIX) or is_old_uselib(env, name)
    ]
    if not uselibs:
        return
    cwd = self.get_cwd().abspath()
    flags = flags_of(env, cwd)
    is_checked = any(name.startswith(USELIB_PREFIX) for name in uselibs)
    major = int(str(env.QT_VERSION if is_checked else env._AUTOMOC_EVERY_MODULE)[0])
    env.prepend_value("CXXFLAGS", api.qt.build_flags(major, flags))
    env.prepend_value("CXXFLAGS", api.qt.standard_flags(major, flags))
    env.append_value("DEFINES", api.qt.defines_for_tests(env.DEFINES, flags, cwd))
    if getattr(self, "link_task", None):
        _order_libraries(env, uselibs, api.qt.uses_debug_runtime(flags.rest))
        sysroot = api.parse_flags(["c++", *env.LINKFLAGS], cwd, {}).sysroot or flags.sysroot
        if sysroot:
            _leave_out_sysroot(env, uselibs, sysroot)


def _order_libraries(env: Any, uselibs: list[str], is_debug: bool) -> None:
    """A static module must come before those that it needs, whatever the order of qt_modules=."""
    for variable in ("LIB", "LDFLAGS"):
        libraries: list[str] = []
        for name in uselibs:
            libraries = api.qt.joined_libraries(libraries, env[f"{variable}_{name}"])
        libraries = api.qt.joined_libraries(env[variable], libraries)
        env[variable] = [*map(api.qt.with_debug_suffix, libraries)] if is_debug else libraries


def _leave_out_sysroot(env: Any, uselibs: list[str], sysroot: str) -> None:
    ours = {folder for name in uselibs for folder in env[f"RPATH_{name}"]}
    folders: list[str] = []
    for folder in env.RPATH:
        folders += api.qt.run_path(folder, sysroot) if folder in ours else [folder]
    env.RPATH = folders


register(automoc_use_modules, "cxx c qt automoc", before="process_use")
register(
    automoc_add_uselibs,
    "cxx c d fc use",
    before="propagate_uselib_vars apply_incpaths",
    after="process_use",
)
register(automoc_add_build_flags, "cxx", after="propagate_uselib_vars apply_link")
