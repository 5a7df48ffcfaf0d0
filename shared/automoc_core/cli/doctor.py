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
from ..generators.registry import GENERATORS
from ..qt.executables import Tools
from ..qt.headers import Qt, dotted
from ..qt.installations import Installation, choose, every_installation
from .init import PLACES

HELP = "show each Qt and its tools, which Qt would be used, and whether SCons and Waf can load the tool"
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
    try:
        usable = {qt.headers: _show(qt) for qt in every_installation(os.environ)}
        chosen = choose(None, os.environ)
    except AutomocError as failure:
        print(failure)
        has_qt = False
    else:
        why = (
            f"it is named by {chosen.origin}"
            if "DIR=" in chosen.origin
            else "it is the newest found"
        )
        print(f"EnableQtModules and check_qt would use Qt {dotted(chosen.version)}: {why}.")
        print(
            "QT_VERSION (SCons) or version= (Waf) picks another. A target with Qt flags of its own gets that Qt's moc."
        )
        has_qt = usable.get(chosen.headers, False)
    print()
    hosts = [_try_scons(), _try_waf()]
    return 0 if has_qt and any(hosts) else 1


def _show(qt: Installation) -> bool:
    print(f"Qt {dotted(qt.version)}, from {qt.origin}\n  headers   {qt.headers}")
    tools, found = Tools(MemoryStore()), set()
    for program in dict.fromkeys(filter(None, (each.program for each in GENERATORS.values()))):
        name = program.name
        try:
            tool = tools.find(program, Qt(qt.version, qt.headers), "", os.environ)
        except AutomocError as failure:
            print(f"  {name:16} missing. {failure.diagnostics[0].message.splitlines()[-1]}")
        else:
            found.add(name)
            print(
                f"  {name:16} {tool.path}" + (f" ({dotted(tool.version)})" if tool.version else "")
            )
    print()
    return "moc" in found


def _try_scons() -> bool:
    program = shutil.which("scons")
    command = (
        [program]
        if program
        else [sys.executable, "-m", "SCons"]
        if importlib.util.find_spec("SCons.Script")
        else []
    )
    copied = os.path.isdir(PLACES["scons"])
    site = [f"--site-dir={os.path.abspath('site_scons')}"] if copied else []
    return _try("SCons", "scons", command, ["-Qn", *site], {"SConstruct": _SCONSTRUCT}, copied)


def _try_waf() -> bool:
    script = os.environ.get("WAF") or ("waf" if os.path.isfile("waf") else shutil.which("waf"))
    command = [shutil.which("python3") or sys.executable, os.path.abspath(script)] if script else []
    copied = os.path.isdir(PLACES["waf"])
    text = _WSCRIPT.format(tooldir=os.path.abspath("waf_tools") if copied else None)
    return _try("Waf", "waf", command, ["--help"], {"wscript": text}, copied)


def _try(
    title: str,
    host: str,
    command: list[str],
    arguments: list[str],
    files: dict[str, str],
    copied: bool,
) -> bool:
    if not command:
        print(
            f"{title}: not found on PATH."
            + (" Install it with pip." if host == "scons" else " Set WAF to the waf script.")
        )
        return False
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        result = run_program([*command, *arguments], os.environ, folder)
    if loaded := re.search(r"LOADED (\S+)", result.text):
        source = f"the copy in {PLACES[host]}" if copied else "the installed package"
        print(f"{title} {loaded[1]} ({command[-1]}) loads the tool from {source}.")
        return True
    cause = [
        line
        for line in result.text.splitlines()
        if re.search(r"Error|\*\*\*|Cannot|Could not", line)
    ] or [result.text]
    print(f"{title} ({command[-1]}) cannot load the tool: {cause[-1][:200]}")
    print(
        f"  Install automoc for the Python that runs it, or run `automoc init {host}` in the project."
    )
    return False
