"""conf.check_qt: finds Qt at configure time and stores each module's flags as a uselib."""

from __future__ import annotations

import re
from typing import Any

from waflib import Configure, Utils

from automoc_core.base.diagnostics import AutomocError
from automoc_core.base.names import module_names
from automoc_core.model.compiler_flags import parse_flags
from automoc_core.qt.headers import dotted
from automoc_core.qt.installations import choose, read_version
from automoc_core.qt.module_flags import module_flags, standard_flags

from ._describe import USELIB_PREFIX, script_place


@Configure.conf  # type: ignore[untyped-decorator]
def check_qt(conf: Any, modules: Any = "Core", version: Any = None) -> bool:
    """Waf itself adds `mandatory=False`, with which a failure returns None."""
    env = conf.env
    environ = dict(conf.environ)
    environ.update((name, env[name]) for name in ("QTDIR", "QT4DIR", "QT5DIR", "QT6DIR") if env[name])
    if env.PKGCONFIG:
        environ["PKG_CONFIG"] = Utils.to_list(env.PKGCONFIG)[0]
    compiler = parse_flags([*Utils.to_list(env.CXX or "c++"), *Utils.to_list(env.CXXFLAGS)], conf.path.abspath(), {})
    conf.start_msg("Checking for Qt")
    try:
        qt = choose(read_version(version or env.QT_VERSION or None, "the Qt version"), environ)
        queue = module_names(modules)
        found = {}
        for module in queue:  # with what they need, so that qt_modules= may name less than was checked
            found[module] = flags = module_flags(qt, [module], compiler, environ)
            names = (re.fullmatch(r"Qt[56]?([A-Z]\w*?)4?", name) for name in (*flags.libraries, *flags.frameworks))
            queue += {name[1] for name in names if name} - set(queue)
    except AutomocError as failure:
        conf.end_msg("not found", "YELLOW")
        conf.fatal(failure.at(*script_place(conf.path, "check_qt")).render(conf.srcnode.abspath()))
    conf.end_msg(f"{dotted(qt.version)}, from {qt.origin}")
    env.QT_VERSION = qt.major
    env._AUTOMOC_STANDARD = standard_flags(qt, compiler.family, ())
    for module, flags in found.items():
        env.append_unique("_AUTOMOC_MODULES", [module])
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
            env[f"{variable}_{USELIB_PREFIX}{module}"] = value
    return True
