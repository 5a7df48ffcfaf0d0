"""automoc doctor"""

from __future__ import annotations

import argparse
import importlib.util
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from .. import __version__
from ..base.diagnostics import AutomocError
from ..base.files import MemoryStore
from ..base.process import run as run_program
from ..base.shell_words import split_command
from ..generators.registry import GENERATORS
from ..model.compiler_flags import Flags, parse_flags
from ..qt.executables import Tools
from ..qt.headers import Qt, dotted
from ..qt.installations import Search
from ..qt.layouts import Installation
from .init import PLACES

HELP = "show each Qt and its tools, which Qt would be used, and whether the hosts load the tool"
_SCONSTRUCT = "Environment(tools=['automoc'])\nimport SCons\nprint('LOADED', SCons.__version__)\n"
_WSCRIPT = """from waflib import Context
def options(opt):
    opt.load('automoc', tooldir={tooldir!r})
    import automoc._features
    print('LOADED', Context.WAFVERSION)
"""


def add_arguments(_parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(_options: argparse.Namespace) -> int:
    """Exits 1 unless a Qt with its moc, and at least one host, are usable."""
    print(f"automoc {__version__}, under {sys.executable}\n")
    search = Search(os.environ, _compiler())
    has_moc = {os.path.realpath(qt.headers): _show(qt) for qt in search.every_installation()}
    try:
        chosen = search.choose(())
    except AutomocError as failure:
        print(failure)
        has_qt = False
    else:
        why = f"it is named by {chosen.origin}" if chosen.is_named else "it is the newest found"
        print(f"EnableQtModules and check_qt would use Qt {dotted(chosen.version)}: {why}.")
        print("QT_VERSION (SCons) or version= (Waf) picks another.")
        print("A target with Qt flags of its own gets that Qt's moc.")
        has_qt = has_moc.get(os.path.realpath(chosen.headers), False)
    print()
    hosts = [_try_scons(), _try_waf()]
    return 0 if has_qt and any(hosts) else 1


def _compiler() -> Flags:
    """The compiler in $CXX. With none, a Qt for any platform counts."""
    words = split_command(os.environ.get("CXX", ""))
    return parse_flags(words, os.getcwd(), os.environ) if words else Flags()


def _show(qt: Installation) -> bool:
    """Lists a Qt's tools, and returns whether moc is among them."""
    print(f"Qt {dotted(qt.version)}, from {qt.origin}")
    print(f"  {'headers':16} {qt.headers}")
    print(f"  {'libraries':16} {qt.libraries}")
    tools = Tools(MemoryStore())
    programs = [generator.program for generator in GENERATORS if generator.program]
    found = set()
    for program in dict.fromkeys(programs):
        try:
            tool = tools.find(program, Qt(qt.version, qt.headers), "", os.environ)
        except AutomocError as failure:
            fix = failure.diagnostics[0].message.splitlines()[-1]
            print(f"  {program.name:16} missing. {fix}")
        else:
            found.add(program.name)
            version = f" ({dotted(tool.version)})" if tool.version else ""
            print(f"  {program.name:16} {tool.path}{version}")
    print()
    return "moc" in found


def _try_scons() -> bool:
    if program := shutil.which("scons"):
        command = [program]
    elif importlib.util.find_spec("SCons"):
        command = [sys.executable, "-m", "SCons"]
    else:
        print("SCons: not found on PATH. Install it with pip.")
        return False
    arguments = ["-Qn"]
    if os.path.isdir(PLACES["scons"]):
        arguments.append(f"--site-dir={os.path.abspath('site_scons')}")
    return _report("SCons", command, _run_with("SConstruct", _SCONSTRUCT, [*command, *arguments]))


def _try_waf() -> bool:
    script = os.environ.get("WAF") or ("waf" if os.path.isfile("waf") else shutil.which("waf"))
    if not script:
        print("Waf: not found on PATH. Set WAF to the waf script.")
        return False
    command = [shutil.which("python3") or sys.executable, os.path.abspath(script)]
    tooldir = os.path.abspath("waf_tools") if os.path.isdir(PLACES["waf"]) else None
    wscript = _WSCRIPT.format(tooldir=tooldir)
    return _report("Waf", command, _run_with("wscript", wscript, [*command, "--help"]))


def _run_with(name: str, script: str, command: list[str]) -> str:
    """What a host prints in a new folder with this build script."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_text(script, encoding="utf-8")
        return run_program(command, os.environ, folder).text


def _report(title: str, command: list[str], output: str) -> bool:
    """Says whether a host has loaded the tool, and returns that."""
    host = title.lower()
    if loaded := re.search(r"LOADED (\S+)", output):
        is_copied = os.path.isdir(PLACES[host])
        source = f"the copy in {PLACES[host]}" if is_copied else "the installed package"
        print(f"{title} {loaded[1]} ({command[-1]}) loads the tool from {source}.")
        return True
    causes = re.findall(r".*(?:Error|\*\*\*|Cannot|Could not).*", output) or [output]
    print(f"{title} ({command[-1]}) cannot load the tool: {causes[-1][:200]}")
    print(f"  Install automoc for the Python that runs it, or run `automoc init {host}` here.")
    return False
