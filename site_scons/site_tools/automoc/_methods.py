"""The methods that the tool adds to an environment."""

from __future__ import annotations

from functools import partial
from typing import Any

import SCons.Errors
import SCons.Subst

from automoc_core import api

from . import _internals, _qt
from ._declarations import DECLARED, Declaration
from ._describe import Host
from ._environment import or_stop, top_of
from ._scanners import NamedOutputBuilder


def add_to(env: Any) -> None:
    env.AddMethod(AutogenFiles)
    _qt.add_to(env)


def AutogenFiles(env: Any, targets: Any) -> list[str]:  # noqa: N802
    """The absolute paths of the files that these targets would generate, going by the files that exist now."""
    host, top = Host(env.fs, api.MemoryStore()), top_of(env)
    session, paths = api.Session(host, top, top), set[str]()
    for node in env.arg2nodes(list(api.flatten(targets)), env.fs.Entry):
        declared = DECLARED.links.get(node)
        if declared is None:
            raise SCons.Errors.UserError(
                f"AutogenFiles needs a program or library that was declared with the tool, not {node}"
            )
        for job in or_stop(env, partial(_preview, session, declared)):
            outputs = [*map(host.files.node, job.outputs)]
            paths.update(each.get_abspath() for each in outputs)
            if not outputs[0].has_builder():  # so that the script can use them as sources
                for output in NamedOutputBuilder(declared.env, outputs, []):
                    DECLARED.outputs[output] = declared
                    _internals.scan_in_every_build(output)
                    env.Ignore(output.dir, output)
    return sorted(paths)


def _preview(session: api.Session[Declaration], declared: Declaration) -> tuple[api.Job, ...]:
    """SCons spells the paths in a command from its current folder, which during the build is the top one."""
    fs = declared.env.fs
    here = fs.getcwd()
    fs.chdir(fs.Top)
    try:
        return session.preview(declared)[0].jobs
    finally:
        fs.chdir(here)
