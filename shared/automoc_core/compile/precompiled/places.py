"""Which flags a precompiled header is made with, and the folder that follows from them."""

from __future__ import annotations

import os
import re

from ...base.names import SHARED_FOLDER, digest, portable
from ...model.compiler_flags import Flags, macro_name
from ...model.settings import PCH
from ...model.target import Config
from ...qt.headers import Qt

FOLDER_PREFIX = "pch_"
# Macros that Qt or the system's headers are likely to read, unlike those that only name a module.
LIKELY_READ = re.compile(
    r"(?!QT_\w+_LIB$|\w+_H(?:PP)?_*$)(?:_|QT?_|MINGW_|WIN(?:32|64|VER)|(?:NDEBUG|UNICODE)$)"
)


def header_options(flags: Flags) -> list[str]:
    """All of a compile's flags that bear on a precompiled header."""
    words = [*flags.code_options, *flags.prefix_maps, *flags.macros]
    words += (given.word for given in flags.folder_options)
    return words + [f"-F{folder}" for folder in flags.frameworks]


def common_flags(flags: Flags, qt: Qt) -> Flags:
    """`flags` without the macros and include folders that Qt's headers are unlikely to see."""
    return flags._replace(
        macros=tuple(sorted(word for word in flags.macros if LIKELY_READ.match(macro_name(word)))),
        folder_options=tuple(given for given in flags.folder_options if given.folder == qt.headers),
    )


def flags_digest(flags: Flags, top: str, prefix_header: str = "") -> str:
    """Is equal for the flags that can share headers."""
    programs = [portable(path, top) for path in flags.programs]
    header = portable(prefix_header, top)
    return digest(repr((programs, flags.compiler, header_options(flags), header)))


def header_folder(config: Config, top: str) -> str:
    """Other flags give another folder, so a folder that no config has is no longer in use."""
    name = FOLDER_PREFIX + flags_digest(config.flags, top, config.prefix_header)
    return os.path.join(config.shared_root, SHARED_FOLDER, name)


def folders_in_use(config: Config, qt: Qt | None, top: str) -> list[str]:
    if not config.settings[PCH]:
        return []
    folders = [header_folder(config, top)]
    if qt and not config.prefix_header:
        folders.append(header_folder(config._replace(flags=common_flags(config.flags, qt)), top))
    return folders
