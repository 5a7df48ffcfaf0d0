"""Reads our settings from a construction environment."""

from __future__ import annotations

import os
from typing import Any

import SCons.Node
import SCons.Node.FS
import SCons.Util

from automoc_core import api

from . import _old_names
from ._environment import top_of


def settings_of(env: Any, cwd: Any) -> api.Settings:
    """`cwd` is the folder of the script, where relative paths start."""

    def lookup(setting: Any) -> Any:
        value = _old_names.setting(env, setting.name, env.get(setting.name))
        return value if setting.literal or value is None else _substituted(env, value)

    def resolve(item: Any) -> str:
        if isinstance(item, SCons.Node.Node):  # see host_depends
            return item.get_abspath() if isinstance(item, SCons.Node.FS.Base) else ""
        name = os.fspath(item) if isinstance(item, os.PathLike) else str(item)
        if name.startswith("#"):
            return os.path.normpath(os.path.join(top_of(env), name[1:].lstrip("/\\")))
        return os.path.normpath(os.path.join(cwd.get_abspath(), name))

    return api.GENERATORS.read_settings(lookup, resolve)


def host_depends(env: Any, job: api.Job) -> list[Any]:
    """The Value and Alias nodes among a generator's dependencies. The core knows only files."""
    setting = api.GENERATORS[job.generator].depends
    given = env.get(setting.name) if setting else None
    return [
        item
        for item in api.flatten(given or [])
        if isinstance(item, SCons.Node.Node) and not isinstance(item, SCons.Node.FS.Base)
    ]


def _substituted(env: Any, value: Any) -> Any:
    if isinstance(value, str):
        return env.subst(value, raw=1) if "$" in value else value
    if isinstance(value, dict):
        return {key: _substituted(env, item) for key, item in value.items()}
    return [_substituted(env, item) for item in value] if SCons.Util.is_Sequence(value) else value
