"""Reads a construction environment: its top folder, its process environment and its flags."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import SCons.Errors

from automoc_core import api

from . import _internals
from ._state import MARKER

T = TypeVar("T")


def or_stop(env: Any, work: Callable[[], T]) -> T:
    """Turns our errors into SCons's while a script is read."""
    try:
        return work()
    except api.AutomocError as failure:
        placed = failure.at(*_internals.script_place())
        raise SCons.Errors.UserError(placed.render(top_of(env))) from None


def top_of(env: Any) -> str:
    return str(_internals.top_folder(env).get_abspath())


def environ_of(env: Any) -> Mapping[str, str]:
    return {
        name: value if isinstance(value, str) else os.pathsep.join(map(str, api.flatten(value)))
        for name, value in dict(env["ENV"]).items()
    }


def env_flags(env: Any, node: Any = None, is_shared: bool = False) -> api.Flags:
    """The flags that an environment has for C++ in general."""
    template = "$SHCXX $SHCXXFLAGS $SHCCFLAGS" if is_shared else "$CXX $CXXFLAGS $CCFLAGS"
    template = f"{template} $_CCCOMCOM" if env.get("CXX") else "c++ $_CPPINCFLAGS"
    source = node.sources[0] if node is not None and node.sources else node
    without_ours = _internals.with_overrides(env, {MARKER: ""})
    return parsed_flags(env, _internals.quoted_words(without_ours, template, node, source))


def parsed_flags(env: Any, quoted_words: list[str]) -> api.Flags:
    environ = environ_of(env)
    top = top_of(env)
    words = api.PlatformShell.expand(" ".join(quoted_words), env.get("SHELL", "sh"), environ, top)
    return api.parse_flags(words, top, environ)
