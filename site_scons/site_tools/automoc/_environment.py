"""Reads a construction environment: its top folder, its process environment and its flags."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import SCons.Errors
import SCons.Subst

from automoc_core import api

from ._declarations import script_place

T = TypeVar("T")


def or_stop(env: Any, work: Callable[[], T]) -> T:
    """Turns our errors into SCons's while a script is read."""
    try:
        return work()
    except api.AutomocError as failure:
        raise SCons.Errors.UserError(failure.at(*script_place()).render(top_of(env))) from None


def top_of(env: Any) -> str:
    return str(env.fs.Top.get_abspath())


def environ_of(env: Any) -> Mapping[str, str]:
    return {
        name: os.pathsep.join(map(str, api.flatten(value))) for name, value in env["ENV"].items()
    }


def env_flags(env: Any, node: Any = None, shared: bool = False, ours: str = "") -> api.Flags:
    """The flags that an environment has for C++ in general."""
    template = (
        "$SHCXX $SHCXXFLAGS $SHCCFLAGS $_CCCOMCOM"
        if shared
        else "$CXX $CXXFLAGS $CCFLAGS $_CCCOMCOM"
    )
    source = node.sources[0] if node is not None and node.sources else node
    return parsed_flags(
        env,
        quoted_words(env, template if env.get("CXX") else "c++ $_CPPINCFLAGS", node, source),
        ours,
    )


def quoted_words(env: Any, template: str, target: Any, source: Any) -> list[str]:
    nodes = ([target], [source]) if target is not None else (None, None)
    words = env.subst_list(template, SCons.Subst.SUBST_CMD, *nodes)[0]
    return [*map(str, SCons.Subst.escape_list(words, env.get("ESCAPE", str)))]


def parsed_flags(env: Any, words: list[str], ours: str) -> api.Flags:
    environ, top = environ_of(env), top_of(env)
    return api.parse_flags(
        api.shell_words(" ".join(words), env.get("SHELL", "sh"), environ, top), top, environ, ours
    )
