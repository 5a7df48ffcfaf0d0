"""The arguments of moc, uic and rcc."""

from __future__ import annotations

import os

from ..base.diagnostics import shown
from ..base.outputs import include_name
from ..moc.predefs import FIRST_QT_WITH_INCLUDE
from ..model.plan import Job
from ..model.target import Config
from ..qt.headers import Version


def path_argument(path: str, top: str) -> str:
    text = shown(path, top)
    return os.path.join(".", text) if text.startswith(("-", "@", " ")) else text


def moc_arguments(job: Job, config: Config, version: Version, top: str) -> list[str]:
    """`job.detail` is 'bare' or 'include', the guard macro, then include folders (ending in /) and forced headers.

    Only an allow-list of the compile's flags is passed: moc takes -fPIC and -pthread for options of its own.
    """
    flags, options = config.flags, config.settings.automoc_moc_options
    style, _, *more = job.detail
    forced = [os.path.join(top, each) for each in more if not each.endswith("/")]
    arguments = ["-nn", *flags.macros]
    # Qt 4's moc cannot parse the system's headers.
    folders = [folder for folder in flags.includes if folder != "/usr/include" or version >= (5,)]
    folders += (each for each in more if each.endswith("/"))
    arguments += (f"-I{path_argument(folder, top)}" for folder in folders)
    arguments += (f"-F{folder}" for folder in flags.frameworks)
    predefs = [path for path in job.depends[1:2] if os.path.basename(path) == "moc_predefs.h"]
    if not predefs and os.name == "nt":
        arguments.append("-DWIN32")
    if version >= FIRST_QT_WITH_INCLUDE:
        for path in (*predefs, *forced):
            arguments += ["--include", path]
        arguments += ["--compiler-flavor=msvc"] if flags.family == "msvc" else []
    if style == "bare":
        arguments.append("-i")
    elif not any(option.startswith(("-f", "-p")) or option == "-i" for option in options):
        arguments.append("-f" + include_name(job.input, job.output).strip('"'))
    return [*arguments, *options]


def rcc_arguments(job: Job, config: Config, version: Version) -> list[str]:
    """`job.detail` is the resource's name, then pairs of an entry and where it really is."""
    options = config.settings.autorcc_options
    given = " ".join(options)
    arguments = [] if {"-name", "--name"} & set(options) else ["-name", job.detail[0]]
    if version >= (5, 9) and "format-version" not in given and "zstd" not in given:
        # The only format without file times, which would make each checkout's output differ.
        arguments += ["--format-version", "1"]
        if version >= (5, 13) and "compress-algo" not in given and "no-compress" not in given:
            arguments += ["--compress-algo", "zlib"]  # zstd belongs to format 3, and not every Qt has it
    return [*arguments, *options]
