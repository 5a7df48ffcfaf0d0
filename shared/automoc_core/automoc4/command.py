"""The automoc4 command line."""

from __future__ import annotations

import os
import shlex
import sys
import time
from collections.abc import Sequence

from ..base.diagnostics import AutomocError, render
from ..base.outputs import unwritable
from .generation import Generation
from .moc_runs import MocTask, Progress
from .request import Request
from .selection import Selection

VERSION = "0.9.89"  # the version whose contract this keeps; KDE's build files check for it
_USAGE = (
    "Usage: automoc4 <outfile> <srcdir> <builddir> <moc executable> <cmake executable> [--touch]"
)
_BOLD_BLUE = "\033[34m\033[1m{}\033[0m"


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if arguments == ["--version"]:
        print(f"automoc4 {VERSION}")
        return 0
    if len(arguments) < 5:
        print(_USAGE)
        return 0 if arguments in (["--help"], ["-h"]) else 1
    outfile, _source_dir, build_dir, moc, _cmake, *more = arguments
    try:
        _run(os.path.abspath(outfile), os.path.abspath(build_dir), moc, more[:1] == ["--touch"])
    except AutomocError as failure:
        print(failure, file=sys.stderr)
        return 1
    except OSError as reason:
        print(unwritable(reason, reason.filename or outfile), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _run(outfile: str, build_dir: str, moc: str, touch: bool) -> None:
    request = Request(outfile + ".files")
    selection = Selection(request.sources)
    if selection.warnings:
        print(render(selection.warnings), file=sys.stderr)
    if _is_verbose():
        for path in selection.ignored:
            _say(f"automoc4: ignoring {path}, which is neither a C++ source nor a header")
    generation = Generation(outfile, build_dir, request, selection)
    is_rewritten = generation.run(moc, Progress(_show_task, _show_command, _show_remark))
    if is_rewritten and touch:
        _make_newer(request.path, outfile)


def _make_newer(path: str, than: str) -> None:
    """make runs us again only if `.files` is newer than the output. A clock may be coarse."""
    for _ in range(100):
        os.utime(path)
        if os.stat(path).st_mtime_ns > os.stat(than).st_mtime_ns:
            return
        time.sleep(0.025)


def _show_task(task: MocTask) -> None:
    text = f"Generating {task.name}"
    if _is_verbose():
        text = f"Generating {task.output} from {task.input}"
    _say(_BOLD_BLUE.format(text) if _is_colored() else text)


def _show_command(command: Sequence[str]) -> None:
    if _is_verbose():
        _say(shlex.join(command))


def _show_remark(remark: str) -> None:
    sys.stderr.write(remark + "\n")


def _say(line: str) -> None:
    sys.stdout.buffer.write(os.fsencode(line + "\n"))  # one write, as several threads speak
    sys.stdout.flush()


def _is_verbose() -> bool:
    return bool(os.environ.get("VERBOSE"))


def _is_colored() -> bool:
    """As `cmake -E cmake_echo_color --switch=$COLOR` decides."""
    if os.environ.get("COLOR", "").upper() not in ("", "ON", "1", "YES", "TRUE", "Y"):
        return False
    if os.environ.get("CLICOLOR_FORCE", "0") not in ("", "0"):
        return True
    is_terminal = sys.stdout.isatty() or "MAKE_TERMOUT" in os.environ
    return is_terminal and os.environ.get("TERM", "dumb") != "dumb"
