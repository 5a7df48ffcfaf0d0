"""Keeps the uselibs of Waf's own tool qt5, such as QT5CORE, from slowing scripts that use none.

Waf evaluates each stored variable in every build, and these are hundreds. So check_qt packs them
into one, and a target that uses an old name unpacks its part.
"""

from __future__ import annotations

import json
import os
from typing import Any

from . import _internals


def set_aside(env: Any, qt: Any) -> None:
    """`qt` is the one that check_qt has chosen."""
    if not env._AUTOMOC_OLD_VARIABLES:
        return
    packed: dict[str, dict[str, list[str]]] = {}
    for uselib, variables in env._AUTOMOC_OLD_VARIABLES.items():
        if uselib not in env._AUTOMOC_SCRIPTS_USELIBS:
            packed[uselib] = {name: env[name] for name in variables if env[name]}
    for values in packed.values():
        for name in values:
            _internals.drop_own_variable(env, name)
            if env[name]:  # from the environment that this one is derived from
                env[name] = []
    is_same_major = env._AUTOMOC_EVERY_MODULE.startswith(str(qt.major))
    is_same_qt = os.path.realpath(env._AUTOMOC_QT_HEADERS) == os.path.realpath(qt.headers)
    if is_same_qt or not is_same_major:  # or else use='QT5CORE QT5XML' could mix two Qts
        env._AUTOMOC_SET_ASIDE = json.dumps(packed)
    env._AUTOMOC_OLD_VARIABLES = {}


def bring_back(generator: Any, uselibs: list[str]) -> None:
    """Also into the build's environment, for the targets that use this one."""
    for env in (generator.bld.env, generator.env):
        packed = json.loads(env._AUTOMOC_SET_ASIDE or "{}")
        for uselib in uselibs:
            if uselib not in env._AUTOMOC_SCRIPTS_USELIBS:
                for name, values in packed.get(uselib, {}).items():
                    env[name] = [*values, *(word for word in env[name] if word not in values)]
