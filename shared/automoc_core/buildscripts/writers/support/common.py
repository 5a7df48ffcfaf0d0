"""What the scripts of SCons and Waf have in common: paths, commands, tests and installing."""

from __future__ import annotations

import fnmatch
import glob
import os
import re
import shlex
import shutil
import subprocess
import sysconfig
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, NoReturn


class Built(NamedTuple):
    """A program or library. It is installed under its first name, and the others link to that."""

    path: str
    names: list[str]


class Copy(NamedTuple):
    """One installed file. With no source it is a link, or else an empty folder."""

    destination: str
    source: str = ""
    permissions: int | None = None  # None keeps those of the source
    link: str = ""


class Test(NamedTuple):
    command: Sequence[str]
    folder: str
    environ: Sequence[str] = ()  # each is NAME=VALUE
    timeout: float | None = None
    must_print: Sequence[str] = ()  # if given, one of these patterns decides, and not the status
    must_not_print: Sequence[str] = ()
    will_fail: bool = False
    skip_status: int | None = None


class CommonSetup:
    """A source's path starts from the folder of the script that names it."""

    rule: Callable[..., None]  # each host has its own

    def __init__(self, source_dir: str, build_dir: str, prefix: str, mode: str) -> None:
        self.source_dir = source_dir
        self.build_dir = build_dir
        self.prefix = prefix
        self.mode = mode
        self.values: dict[str, str] = {}  # for every template
        self.search_path = os.environ.get("CMAKE_PREFIX_PATH", "")
        self.generated: set[str] = set()  # by templates and rules
        self.tests: dict[str, Test] = {}
        self._installs: list[Callable[[], Iterable[Copy]]] = []

    def here(self) -> str:
        """The source folder of the script that is being read."""
        raise NotImplementedError

    def fail(self, message: str) -> NoReturn:
        raise NotImplementedError

    def qt_tool(self, name: str) -> str:
        raise NotImplementedError

    def product(self, name: str) -> Built:
        raise NotImplementedError

    def source(self, path: str) -> str:
        return os.path.normpath(os.path.join(self.here(), path))

    def built(self, path: str) -> str:
        """`path` starts from the top of the build folder."""
        return os.path.normpath(os.path.join(self.build_dir, path))

    def built_here(self) -> str:
        return self.built(os.path.relpath(self.here(), self.source_dir))

    def per_mode(self, **flags: list[str]) -> list[str]:
        return flags.get(self.mode, [])

    def glob(self, *patterns: str, exclude: Sequence[str] = ()) -> list[str]:
        """`**` crosses folders. Nothing in a build folder is found."""
        start = glob.escape(self.here())
        builds = tuple(
            os.path.join(self.source_dir, "build", host, "") for host in ("scons", "waf")
        )
        found = set()
        for pattern in patterns:
            for path in glob.glob(os.path.join(start, pattern), recursive=True):
                if not os.path.normpath(path).startswith(builds):
                    found.add(os.path.relpath(path, self.here()))
        return sorted(found - set(exclude))

    def find(self, name: str) -> str:
        """The path of another package's 'include/x' or 'lib/x', under the first prefix with it."""
        prefixes = self.search_path.split(os.pathsep)
        prefixes += [os.environ.get(variable, "") for variable in ("QT6DIR", "QT5DIR", "QTDIR")]
        prefixes = [*filter(None, prefixes), "/usr/local", "/usr", "/"]
        kind, _, rest = name.partition("/")
        architecture = sysconfig.get_config_var("MULTIARCH") or ""
        for prefix in prefixes:
            for folder in (os.path.join(kind, architecture), kind + "64", kind):
                path = os.path.normpath(os.path.join(prefix, folder, rest))
                if os.path.exists(path):
                    return path
        self.fail(
            f"Found no {name} under {', '.join(prefixes)}. Install the development package that "
            "has it, or add the folder where it is installed to CMAKE_PREFIX_PATH."
        )

    def files_named_in(self, flags: Iterable[str]) -> list[str]:
        """The project's files in flags such as -include, which no host would watch by itself."""
        words = (word for flag in flags for word in re.split("[,=]", str(flag)))
        paths = [word for word in words if word.startswith((self.source_dir, self.build_dir))]
        return [path for path in paths if os.path.isfile(path) or path in self.generated]

    def variables_for(self, commands: Sequence[str]) -> dict[str, str]:
        """The shell variables by which commands name folders and Qt's tools."""
        known = {"SOURCE_DIR": self.source_dir, "BUILD_DIR": self.build_dir, "PREFIX": self.prefix}
        variables = {}
        for name in re.findall(r"\$\{?(\w+)", " ".join(commands)):
            if name in known:
                variables[name] = known[name]
            elif name.startswith("QT_TOOL_"):
                variables[name] = self.qt_tool(name.removeprefix("QT_TOOL_"))
        return variables

    def translations(self, files: Sequence[str], to: str, default: bool = False) -> None:
        """Makes a .qm in the folder `to` of each .ts file."""
        for path in map(self.source, files):
            output = os.path.join(to, Path(path).stem + ".qm")
            command = '"$QT_TOOL_lrelease" ' + shlex.join([path, "-qm", output])
            self.rule([command], outputs=[output], inputs=[path], default=default)

    def install(
        self, files: Sequence[str], to: str, name: str = "", permissions: int = 0o644
    ) -> None:
        """`to` is a folder under the prefix, or an absolute one."""
        copies = []
        for path in map(self.source, files):
            copies.append(Copy(os.path.join(to, name or os.path.basename(path)), path, permissions))
        self._installs.append(lambda: copies)

    def install_link(self, points_to: str, to: str, name: str) -> None:
        self._installs.append(lambda: [Copy(os.path.join(to, name), link=points_to)])

    def install_target(self, target: str, to: str) -> None:
        def copies() -> Iterator[Copy]:
            built = self.product(target)
            permissions = 0o644 if built.path.endswith(".a") else 0o755
            yield Copy(os.path.join(to, built.names[0]), built.path, permissions)
            for name in built.names[1:]:
                yield Copy(os.path.join(to, name), link=built.names[0])

        self._installs.append(copies)

    def install_folder(
        self,
        folder: str | None,
        to: str,
        only: Sequence[str | re.Pattern[str]] = (),
        skip: Sequence[str | re.Pattern[str]] = (),
        permissions: int | None = 0o644,
    ) -> None:
        """Copies what the folder holds at that time. With None, `to` is only created."""
        top = "" if folder is None else self.source(folder)

        def copies() -> Iterator[Copy]:
            yield Copy(to)
            if top and not os.path.isdir(top):
                self.fail(f"Cannot install {top}, which is no folder.")
            for parent, folders, names in os.walk(top):
                folders[:] = [name for name in folders if not _fits(f"{parent}/{name}", skip)]
                for path in (os.path.join(parent, name) for name in (*folders, *names)):
                    destination = os.path.join(to, os.path.relpath(path, top))
                    if os.path.isdir(path) and not os.path.islink(path):
                        yield Copy(destination)
                    elif _fits(path, skip) or (only and not _fits(path, only)):
                        continue
                    elif os.path.islink(path):
                        yield Copy(destination, link=os.readlink(path))
                    else:
                        yield Copy(destination, path, permissions)

        self._installs.append(copies)

    def installed(self, destdir: str) -> Iterator[Copy]:
        """Everything to install, with whole paths."""
        for copies in self._installs:
            for copy in copies():
                path = os.path.normpath(os.path.join(self.prefix, copy.destination))
                yield copy._replace(destination=os.path.abspath(destdir + path))

    def run_install(self, destdir: str) -> None:
        for copy in self.installed(destdir):
            print("Installing", copy.destination)
            try:
                _install(copy)
            except OSError as reason:
                self.fail(f"Cannot install {copy.destination}: {reason}")

    def run_uninstall(self, destdir: str) -> None:
        for copy in self.installed(destdir):
            if copy.link or copy.source not in ("", copy.destination):
                print("Removing", copy.destination)
                Path(copy.destination).unlink(missing_ok=True)

    def test(self, name: str, command: Sequence[str], folder: str = "", **options: Any) -> None:
        self.tests[name] = Test(command, folder or self.built_here(), **options)

    def run_tests(self, names: str) -> None:
        """`names` has commas between them. If it is empty, all tests run."""
        chosen = names.split(",") if names else list(self.tests)
        if unknown := [name for name in chosen if name not in self.tests]:
            self.fail(f"There is no test {unknown[0]}. The tests are: {', '.join(self.tests)}")
        if failed := [name for name in chosen if not _passes(name, self.tests[name])]:
            self.fail(f"These tests failed: {', '.join(failed)}")


def library_names(file: str, version: str, soversion: str) -> list[str]:
    names = [f"{file}.{number}" for number in (version, soversion) if number]
    return list(dict.fromkeys([*names, file]))


def run_commands(
    commands: Sequence[str], folder: str, outputs: Iterable[str], variables: dict[str, str]
) -> int:
    """Returns the status of the first command that fails."""
    for needed in (folder, *map(os.path.dirname, outputs)):
        os.makedirs(needed, exist_ok=True)
    for command in commands:
        environ = {**os.environ, **variables}
        if status := subprocess.call(command, shell=True, cwd=folder, env=environ):
            return status
    return 0


def has_newer_input(depfile: str, folder: str) -> bool:
    """Whether a file that a command has read was changed since the command said so."""
    if not os.path.exists(depfile):
        return False
    text = os.fsdecode(Path(depfile).read_bytes()).replace("\\\n", " ").partition(": ")[2]
    for word in re.findall(r"(?:\\ |\S)+", text):
        path = os.path.join(folder, word.replace("\\ ", " ").rstrip(":"))
        if not os.path.exists(path) or os.path.getmtime(path) > os.path.getmtime(depfile):
            return True
    return False


def _fits(path: str, patterns: Iterable[str | re.Pattern[str]]) -> bool:
    for pattern in patterns:
        if isinstance(pattern, str):
            tail = path.split("/")[-1 - pattern.count("/") :]
            if fnmatch.fnmatchcase("/".join(tail), pattern):
                return True
        elif pattern.search(path):
            return True
    return False


def _install(copy: Copy) -> None:
    if not copy.source and not copy.link:
        os.makedirs(copy.destination, exist_ok=True)
        return
    if copy.source == copy.destination:
        return
    os.makedirs(os.path.dirname(copy.destination), exist_ok=True)
    # A program that is running cannot be overwritten, but it can be replaced.
    temporary = f"{copy.destination}.{os.getpid()}"
    if copy.link:
        os.symlink(copy.link, temporary)
    else:
        shutil.copy2(copy.source, temporary)
        if copy.permissions is not None:
            os.chmod(temporary, copy.permissions)
    os.replace(temporary, copy.destination)


def _passes(name: str, test: Test) -> bool:
    os.makedirs(test.folder, exist_ok=True)
    environ = {**os.environ, **dict(pair.split("=", 1) for pair in test.environ)}
    try:
        done = subprocess.run(
            test.command,
            cwd=test.folder,
            env=environ,
            timeout=test.timeout,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as reason:
        print(f"{reason}\nFAILED: {name}", flush=True)
        return False
    is_good = done.returncode == 0
    if test.must_print:
        is_good = any(re.search(pattern, done.stdout) for pattern in test.must_print)
    if any(re.search(pattern, done.stdout) for pattern in test.must_not_print):
        is_good = False
    passed = is_good != test.will_fail or done.returncode == test.skip_status
    print(f"passed: {name}" if passed else f"{done.stdout}FAILED: {name}", flush=True)
    return passed
