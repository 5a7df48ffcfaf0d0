"""The automoc4 command line."""

from __future__ import annotations

import os
import shlex
import sys
import time
from collections.abc import Sequence

from ..base.diagnostics import AutomocError, render
from ..base.outputs import unwritable
from ..model.plan import Job
from .generation import Generation
from .request import Request
from .selection import Selection

VERSION = "0.9.89"  # the version whose contract this keeps; KDE's build files check for it
_USAGE = (
    "Usage: automoc4 <outfile> <srcdir> <builddir> <moc executable> <cmake executable> [--touch]"
)


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if arguments == ["--version"]:
        print(f"automoc4 {VERSION}")
        return 0
    if len(arguments) < 5:
        print(_USAGE)
        return 0 if arguments in (["--help"], ["-h"]) else 1
    outfile, _, build_dir, moc, _ = arguments[:5]
    try:
        try:
            _run(
                os.path.abspath(outfile),
                os.path.abspath(build_dir),
                moc,
                arguments[5:6] == ["--touch"],
            )
        except OSError as reason:
            raise unwritable(reason, reason.filename or outfile) from None
    except AutomocError as failure:
        print(failure, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _run(outfile: str, build_dir: str, moc: str, touch: bool) -> None:
    verbose = bool(os.environ.get("VERBOSE"))
    request = Request(outfile + ".files")
    selection = Selection(request.sources)
    if selection.warnings:
        print(render(selection.warnings), file=sys.stderr)
    for path in selection.ignored if verbose else ():
        _say(f"automoc4: ignoring {path}, which is neither a C++ source nor a header")

    def announce(job: Job, name: str) -> None:
        text = (
            f"Generating {job.outputs[0]} from {job.inputs[0]}" if verbose else f"Generating {name}"
        )
        _say(f"\033[34m\033[1m{text}\033[0m" if _colored() else text)

    generation = Generation(outfile, build_dir, request, selection)
    try:
        rewritten = generation.run(
            moc, announce, lambda command: _say(shlex.join(command)) if verbose else None
        )
    finally:
        sys.stderr.writelines(remark + "\n" for remark in generation.remarks)
    # make runs us again only if `.files` is newer than the output, so touch it until it is.
    for _ in range(100 if rewritten and touch else 0):
        os.utime(request.path)
        if os.stat(request.path).st_mtime_ns > os.stat(outfile).st_mtime_ns:
            break
        time.sleep(0.025)


def _say(line: str) -> None:
    sys.stdout.buffer.write(os.fsencode(line + "\n"))  # one write, as several threads speak
    sys.stdout.flush()


def _colored() -> bool:
    """As `cmake -E cmake_echo_color --switch=$COLOR` decides."""
    if os.environ.get("COLOR", "").upper() not in ("", "ON", "1", "YES", "TRUE", "Y"):
        return False
    if os.environ.get("CLICOLOR_FORCE", "0") not in ("", "0"):
        return True
    return (sys.stdout.isatty() or "MAKE_TERMOUT" in os.environ) and os.environ.get(
        "TERM", "dumb"
    ) != "dumb"
