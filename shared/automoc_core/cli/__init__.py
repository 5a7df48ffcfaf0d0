"""The automoc command."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence

from .. import __version__
from ..base.diagnostics import AutomocError
from . import doctor, explain, init, migrate


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="automoc", description="Automatic moc, uic and rcc for SCons and Waf."
    )
    parser.add_argument("--version", action="version", version=f"automoc {__version__}")
    parser.add_argument(
        "--cmake-dir", action="store_true", help="print the folder of the Automoc4 CMake package"
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for module in (init, explain, doctor, migrate):
        command = commands.add_parser(
            module.__name__.rpartition(".")[2], help=module.HELP, description=module.HELP
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    options = parser.parse_args(arguments)
    if options.cmake_dir:
        print(_cmake_dir())
        return 0
    if not hasattr(options, "run"):
        parser.print_help()
        return 2
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # file names need not be UTF-8
    try:
        status: int = options.run(options)
        sys.stdout.flush()
    except AutomocError as failure:
        print(failure.render(os.getcwd()), file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as reason:
        print(f"automoc: error: {reason.filename}: {reason.strerror}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return status


def _cmake_dir() -> str:
    """The installed copy, which finds the automoc4 command beside it, or else the package's own."""
    package = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    prefix = package
    for _ in range(4):  # up from lib/python3.x/site-packages
        prefix = os.path.dirname(prefix)
        if os.path.isfile(os.path.join(prefix, "lib", "automoc4", "Automoc4Config.cmake")):
            return os.path.join(prefix, "lib", "automoc4")
    return os.path.join(package, "cmake")
