"""The methods that the tool adds to an environment."""

from __future__ import annotations

from functools import partial
from typing import Any

import SCons.Errors

from automoc_core import api

from . import _internals, _qt, _scanners
from ._describe import Host
from ._environment import or_stop, top_of
from ._state import STATE, Declaration


def add_to(env: Any) -> None:
    env.AddMethod(AutogenFiles)
    env.AddMethod(PluginFiles)
    _qt.add_to(env)


def AutogenFiles(env: Any, targets: Any) -> list[str]:  # noqa: N802
    """The absolute paths of the files that these targets would generate, as things stand."""
    host = Host(env, api.MemoryStore())
    session = api.Session(host, top_of(env), top_of(env))
    paths: set[str] = set()
    for node in _internals.as_nodes(env, list(api.flatten(targets))):
        declared = _declaration_of(node, "AutogenFiles")
        preview = partial(_internals.from_top_folder, env, partial(session.preview, declared))
        for job in or_stop(env, preview).plan.jobs:
            paths.update(job.outputs)
            _declare(declared, [*map(host.files.node, job.outputs)])
    return sorted(paths)


def PluginFiles(env: Any, library: Any) -> list[Any]:  # noqa: N802
    """The nodes of a plugin's library and of the generated files that are installed beside it."""
    nodes = _internals.as_nodes(env, list(api.flatten(library)))
    declared = _declaration_of(nodes[0], "PluginFiles")
    host = Host(env, api.MemoryStore())
    session = api.Session(host, top_of(env), top_of(env))
    describe = partial(_internals.from_top_folder, env, partial(session.target, declared))
    target = or_stop(env, describe)
    companions = [*map(host.files.node, api.GENERATORS.companions(target.settings, target.folder))]
    for companion in companions:
        _declare(declared, [companion])
    return [nodes[0], *companions]


def _declaration_of(node: Any, method: str) -> Declaration:
    if node not in STATE.links:
        raise SCons.Errors.UserError(
            f"{method} needs a program or library that was declared with the tool, not {node}"
        )
    return STATE.links[node]


def _declare(declared: Declaration, outputs: list[Any]) -> None:
    """Gives a job's outputs their builder now, so that the script can use them as sources."""
    if not outputs[0].has_builder():
        for output in _scanners.NamedOutputBuilder(declared.env, outputs, []):
            STATE.outputs[output] = declared
            _scanners.watch(output)
            declared.env.Ignore(output.dir, output)
