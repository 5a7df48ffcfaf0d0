"""The folders that hold generated files, as far as a host needs to know them."""

from __future__ import annotations

import os

from ..base import outputs
from ..base.names import FOLDER_SUFFIX, SHARED_FOLDER, digest, portable
from ..base.scratch import is_scratch
from .target import Target

SUFFIX = FOLDER_SUFFIX


def of_target(name: str, beside: str, build_dir: str, top: str) -> str:
    """Where a target's generated files go.

    `build_dir` is AUTOGEN_BUILD_DIR. Targets of one name in different folders may share it.
    """
    if build_dir:
        return os.path.join(build_dir, f"{name}_{digest(portable(beside, top))}{SUFFIX}")
    return os.path.join(beside, name + SUFFIX)


def for_includes(folder: str) -> str:
    """The part of a target's folder that joins the include path."""
    return os.path.join(folder, "include")


def holds(path: str) -> bool:
    """Whether a listed file is one of ours. A recursive glob finds those after a build."""
    return SUFFIX + os.sep in path and (is_scratch(path) or outputs.is_marked(path))


def to_clean(target: Target) -> list[str]:
    """What cleaning a target removes: our folders, or only our files if a user has added some."""
    shared = (os.path.join(config.shared_root, SHARED_FOLDER) for config in target.configs)
    paths: list[str] = []
    for folder in sorted(filter(os.path.isdir, {target.folder, *shared})):
        ours = outputs.written_files(folder)
        is_all_ours = len(ours) == sum(len(names) for _, _, names in os.walk(folder))
        paths += [folder] if is_all_ours else ours
    return paths
