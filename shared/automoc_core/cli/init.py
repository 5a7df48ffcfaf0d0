"""automoc init"""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterator
from pathlib import Path

from .. import __version__
from ..base import outputs
from ..base.diagnostics import error
from ..buildscripts.readers.folder import guess_project
from ..buildscripts.writers.first_script import first_sconstruct, first_wscript

HELP = "copy the tool into a project, or upgrade that copy; write a first script if there is none"
PLACES = {"scons": "site_scons/site_tools/automoc", "waf": "waf_tools/automoc"}
_INSTALLED = {"scons": "SCons/Tool/automoc", "waf": "automoc"}
_SCRIPTS = {
    "scons": ("SConstruct", "Sconstruct", "sconstruct", "SConstruct.py", "sconstruct.py"),
    "waf": ("wscript",),
}
_LOAD = {
    "scons": "env.Tool('automoc')",
    "waf": "opt.load and conf.load('automoc', tooldir='waf_tools')",
}
_BUILD = {"scons": "scons", "waf": "waf configure build"}
_MANIFEST = "COPIED_FILES.txt"
_COMMANDS = ("__main__.py", "automoc4", "buildscripts", "cli")  # no build needs these
_CORE = Path(__file__).resolve().parent.parent


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("host", choices=PLACES)
    parser.add_argument(
        "folder", nargs="?", default=".", help="the project's top folder (default: this one)"
    )


def run(options: argparse.Namespace) -> int:
    top, host = Path(options.folder).resolve(), options.host
    if not top.is_dir():
        raise error(
            f"{options.folder} is not a folder\nCreate it, or name the project's top folder."
        )
    upgraded = _copy(dict(_files(host)), top / PLACES[host])
    done = "Upgraded the copy" if upgraded else "Copied the tool"
    print(f"{done} in {PLACES[host]} (automoc {__version__}).")
    if script := next((name for name in _SCRIPTS[host] if (top / name).exists()), None):
        print(f"Left {script} as it is. It loads the copy with {_LOAD[host]}.")
    elif project := guess_project(str(top)):
        script = _SCRIPTS[host][0]
        text = first_sconstruct(project) if host == "scons" else first_wscript(project)
        outputs.write(str(top / script), text.encode())
        print(f"Wrote {script}. Build with `{_BUILD[host]}`, which makes:")
        for product in project.products:
            print(f"  {product.kind.value} build/{host}/{product.stem}")
    else:
        print("Found no C++ source, so wrote no build script. Add one and run this again.")
    return 0


def _files(host: str) -> Iterator[tuple[str, Path]]:
    """The tool, and under it the part of the core that it uses."""
    installed, in_checkout = _CORE.parent / _INSTALLED[host], _CORE.parent.parent / PLACES[host]
    tool = installed if (installed / "__init__.py").is_file() else in_checkout
    if not (tool / "__init__.py").is_file():
        raise error(
            f"this installation lacks the tool, which should be in {installed}\n"
            "Install automoc again."
        )
    yield from ((path.name, path) for path in sorted(tool.glob("*.py")))
    for path in sorted(_CORE.rglob("*.py")):
        name = path.relative_to(_CORE)
        if name.parts[0] not in _COMMANDS:
            yield f"_vendored/automoc_core/{name.as_posix()}", path


def _copy(files: dict[str, Path], place: Path) -> bool:
    """Returns whether a copy was there. Only files that an earlier copy brought are deleted."""
    manifest = place / _MANIFEST
    existed = manifest.is_file()
    for other in (place.with_suffix(".py"), *([] if existed else place.glob("*.py"))):
        if other.exists():
            raise error(
                "this file is in the way, and `automoc init` did not write it\nMove it away.",
                str(other),
            )
    old = set(manifest.read_text(encoding="utf-8").splitlines()[1:]) if existed else set()
    heading = f"# Copied by `automoc init` from automoc {__version__}."
    heading += " Run that again to upgrade; edits are lost."
    # Listed before they are written, so that a run that is cut short can be repeated.
    outputs.write(str(manifest), "\n".join([heading, *sorted({*old, *files}), ""]).encode())
    for name, source in files.items():
        outputs.write(str(place / name), source.read_bytes())
    for name in old - files.keys():
        if name.endswith(".py") and not os.path.isabs(name) and ".." not in name:
            outputs.remove(str(place / name))
    outputs.write(str(manifest), "\n".join([heading, *sorted(files), ""]).encode())
    return existed
