"""A scratch copy of a project, since configuring and building may write into the sources."""

from __future__ import annotations

import fnmatch
import os
import re
import shutil
import stat
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ..base.diagnostics import AutomocError
from ..base.names import LISTED_HEADER_SUFFIXES, SOURCE_SUFFIXES, is_under

_BUILD_FILE = re.compile(r"CMakeLists\.txt|\.qmake\.conf|.*\.(cmake(\.in)?|pr[iof])")
_OTHER_TEXT_SUFFIXES = (*SOURCE_SUFFIXES, *LISTED_HEADER_SUFFIXES, ".c", ".qrc", ".sh", ".py")
_OLD_BUILD_MARKS = ("CMakeCache.txt", "pyvenv.cfg", "conda-meta")
# With these files, a tool in the copy would work on the user's own build folder.
_LEADS_TO_A_BUILD = re.compile(r"CMakeCache\.txt$|\.lock-waf|\.qmake\.stash$")
_HOST_BUILD_FOLDERS = ("build/scons", "build/waf")
# A way up, with the variable that its path starts with.
_UPWARDS = re.compile(r"(?:\$[$({]*(\w+)[^\s$]*?)?(\.\.(?:/\.\.)*)")
_FILES_FOLDER = ("PWD", "CMAKE_CURRENT_LIST_DIR")
_CURRENT_FOLDER = ("", "CMAKE_CURRENT_SOURCE_DIR", "CMAKE_CURRENT_BINARY_DIR", "OUT_PWD")
_TAKES_PARENT = re.compile(r"(?i)get_filename_component|parent_path|\$\$dirname")
# What follows one of these may be the name of something beside the project.
_MENTION = re.compile(r"""(?:\.\./|[})]/|\$\$\w+/|include\s*[<"])(?=([^/\n]+))""")
# A build file above the project names what is beside it with no way up.
_FIRST_NAME = re.compile(r"""(?<![^\s(="'])[^\s()="'/$]+""")


@contextmanager
def workspace_for(top: str) -> Iterator[Workspace]:
    with tempfile.TemporaryDirectory(prefix="automoc-") as scratch:
        workspace = Workspace(top, os.path.realpath(scratch))
        try:
            yield workspace
        except AutomocError as failure:
            restore = workspace.restore
            diagnostics = (
                item._replace(path=restore(item.path), message=restore(item.message))
                for item in failure.diagnostics
            )
            raise AutomocError(*diagnostics) from None


class Workspace:
    """Each copied file has its whole original path below one folder, so `../x` keeps its sense."""

    def __init__(self, original: str, scratch: str) -> None:
        self.original = original
        self.scratch = scratch
        self.mirror = os.path.join(scratch, "copy")
        self.top = self.copy_of(original)
        # A path such as `DESTDIR = ../../bin` must not lead out of the scratch folder, so the
        # build folder lies as deep as the project does.
        self._builds = os.path.join(scratch, "build")
        self.build = os.path.join(self._builds, *("_" for _ in Path(original).parts))
        self.build_files: list[str] = []  # the copies of the old tool's files
        self._reach = original  # the highest folder that the project's files name
        self._mentions: set[str] = set()
        self.reset()

    def reset(self) -> None:
        """Starts again from the user's files, with an empty build folder."""
        for folder in (self.mirror, self._builds):
            if os.path.exists(folder):
                shutil.rmtree(folder)
        os.makedirs(self.build)
        self.build_files = []
        self._copy(self.original)
        while neighbours := self._named_neighbours():
            for path in neighbours:
                self._copy(path)
        for parent in Path(self.original).parents:
            if (parent / ".git").exists():  # a build may ask git for the version
                self._copy(str(parent / ".git"))
                break

    def copy_of(self, path: str) -> str:
        return os.path.join(self.mirror, os.path.splitdrive(path)[1].lstrip(os.sep))

    def place_in_build(self, path: str) -> str:
        """Where the scripts put a file that the old tool writes, from the top of their build."""
        start = self.top if is_under(path, self.mirror) else self.build
        parts = Path(os.path.relpath(path, start)).parts
        return "/".join(part for part in parts if part != "..") or "."

    def redirect(self, text: str) -> str:
        """The text with the project's own path replaced by that of the copy."""
        pattern = rf"(?<![\w.-]){re.escape(self.original)}(?![\w.-])"
        return re.sub(pattern, lambda _: self.top, text)

    def restore(self, text: str) -> str:
        """A message of another program, with the paths that the user knows."""
        return text.replace(self.mirror, "")

    def environ(self, environ: Mapping[str, str]) -> dict[str, str]:
        """The environment for a program that works on the copy."""
        return {**environ, "PWD": self.top, "GIT_OPTIONAL_LOCKS": "0"}

    def _named_neighbours(self) -> list[str]:
        """What lies outside the project, may be meant by a path in it, and has no copy yet."""
        found = []
        for folder in Path(self.original).parents:
            if not is_under(str(folder), self._reach) or not os.access(folder, os.R_OK):
                break
            if folder == folder.parent:
                break  # the root holds the system, which needs no copy
            for path in folder.iterdir():
                is_new = not os.path.lexists(self.copy_of(str(path)))
                if is_new and self._can_copy(str(path)) and self._is_mentioned(path.name):
                    found.append(str(path))
        return found

    def _is_mentioned(self, name: str) -> bool:
        whole_name = re.compile(re.escape(name) + r"(?![\w.-])")
        for mention in self._mentions:
            pattern = re.split(r"""[\s)"']""", mention)[0]
            if whole_name.match(mention) or ("*." in pattern and fnmatch.fnmatch(name, pattern)):
                return True
        return False

    def _can_copy(self, path: str) -> bool:
        if os.path.islink(path):
            return True
        if not os.access(path, os.R_OK) or path == self.scratch:
            return False
        if not os.path.isdir(path):
            return os.path.isfile(path) and not _LEADS_TO_A_BUILD.match(os.path.basename(path))
        if os.path.isfile(os.path.join(path, "CMakeLists.txt")) or path == self.original:
            return True
        if any(path == os.path.join(self.original, name) for name in _HOST_BUILD_FOLDERS):
            return False
        return not any(os.path.exists(os.path.join(path, mark)) for mark in _OLD_BUILD_MARKS)

    def _copy(self, path: str) -> None:
        copy = self.copy_of(path)
        is_folder = os.path.isdir(path) and not os.path.islink(path)
        if not self._can_copy(path) or (os.path.lexists(copy) and not is_folder):
            return
        os.makedirs(copy if is_folder else os.path.dirname(copy), exist_ok=True)
        if os.path.islink(path):
            self._copy_link(path, copy)
        elif is_folder and ".git" in Path(path).parts and os.path.basename(path) == "objects":
            # Git reads the bulk of a repository from the original, and writes only here.
            Path(copy, "info").mkdir(exist_ok=True)
            Path(copy, "info/alternates").write_bytes(os.fsencode(path))
        elif is_folder:
            for name in os.listdir(path):
                self._copy(os.path.join(path, name))
        else:
            shutil.copy2(path, copy)
            os.chmod(copy, os.stat(copy).st_mode | stat.S_IWUSR)
            self._read(path, copy)

    def _copy_link(self, path: str, copy: str) -> None:
        """A link must lead to a copy as well, or a write would go through it."""
        target = os.path.realpath(path)
        if os.path.exists(target) and not os.access(target, os.W_OK):
            os.symlink(target, copy)
            return
        os.symlink(os.path.relpath(self.copy_of(target), os.path.dirname(copy)), copy)
        if not is_under(target, self.original) and not is_under(path, target):
            self._copy(target)

    def _read(self, path: str, copy: str) -> None:
        """Notes how far out of the project this file's paths lead."""
        is_build_file = _BUILD_FILE.fullmatch(os.path.basename(path)) is not None
        if not is_build_file and not path.endswith(_OTHER_TEXT_SUFFIXES):
            return
        text = os.fsdecode(Path(copy).read_bytes())
        self._mentions.update(_MENTION.findall(text))
        own_folder = os.path.dirname(path)
        if is_build_file:
            self.build_files.append(copy)
            ways = self._ways_up(path, text)
            if own_folder != self.original and is_under(self.original, own_folder):
                self._mentions.update(_FIRST_NAME.findall(text))
            if self.original in text:
                Path(copy).write_bytes(os.fsencode(self.redirect(text)))
        else:
            ways = {os.path.join(own_folder, step) for step in re.findall(r"(?:\.\./)+", text)}
        self._reach = os.path.commonpath([self._reach, *map(os.path.normpath, ways)])

    def _ways_up(self, path: str, text: str) -> set[str]:
        """A build file's path starts from its own folder, or else perhaps from the top one."""
        own_folder = os.path.dirname(path)
        is_included = not path.endswith(("CMakeLists.txt", ".pro"))
        found = _UPWARDS.findall(text)
        if _TAKES_PARENT.search(text):
            found.append(("any", ".."))
        ways = set()
        for variable, step in found:
            ways.add(os.path.join(own_folder, step))
            is_current = variable in _CURRENT_FOLDER and not is_included
            if variable not in _FILES_FOLDER and not is_current:
                ways.add(os.path.join(self.original, step))
        return ways
