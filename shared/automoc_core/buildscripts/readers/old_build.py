"""What CMake or qmake would do, in terms that both share. Every path is absolute."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..model import Installed, Kind, Option


@dataclass(eq=False)
class Step:
    """Shell commands, as the old tool would run them."""

    commands: list[str]
    folder: str  # where they run
    home: str  # the source folder whose build file declares them
    place: str  # file:line
    outputs: list[str] = field(default_factory=list)
    inputs: list[str] = field(default_factory=list)
    depends: list[str] = field(default_factory=list)  # names of targets and goals
    depfile: str = ""
    goal: str = ""
    is_default: bool = False
    is_for_tools: bool = False  # it copies QML for linters and editors
    is_portable: bool = True  # False if it needs the old tool


@dataclass
class Compile:
    """Sources that get the same flags."""

    sources: list[str]
    language: str  # "c", "cxx", or the old tool's name for another
    words: list[str]
    folder: str  # where the compiler is started
    precompiled: list[str] = field(default_factory=list)  # paths, or names in angle brackets


@dataclass(eq=False)
class Target:
    name: str
    kind: Kind
    file: str  # without a version
    home: str
    place: str
    compiles: list[Compile] = field(default_factory=list)
    files: list[str] = field(default_factory=list)  # what else it lists or waits for
    link: list[str] = field(default_factory=list)  # the words of the link, less its own objects
    link_folder: str = ""
    objects: list[str] = field(default_factory=list)  # the files that it compiles into
    depends: list[str] = field(default_factory=list)  # names of targets and goals
    before_link: Step | None = None
    after_link: Step | None = None
    version: str = ""
    soversion: str = ""
    run_path: list[str] = field(default_factory=list)  # of the installed file
    is_default: bool = True
    # What the old tool does with Qt's tools by itself, with no step:
    moc_inputs: list[str] = field(default_factory=list)
    resources: dict[str, list[str]] = field(default_factory=dict)  # each .qrc with rcc's options
    settings: dict[str, list[str]] = field(default_factory=dict)  # under automoc's names

    @property
    def real_file(self) -> str:
        return f"{self.file}.{self.version}" if self.version else self.file


class Written(NamedTuple):
    """A file that was made while configuring."""

    output: str
    place: str
    home: str
    source: str = ""  # empty if the text came from the build file
    values: dict[str, str] | None = None  # None for a copy
    syntax: str = "cmake"


class OldInstall(NamedTuple):
    what: Installed
    source: str  # a path, a target's name, or a link's text
    folder: str
    options: dict[str, Any]
    home: str
    place: str


class OldTest(NamedTuple):
    name: str
    command: list[str]
    folder: str
    options: dict[str, Any]
    home: str


class Search(NamedTuple):
    """A list of files that was made from patterns."""

    patterns: list[str]  # `**` crosses folders
    place: str


@dataclass
class OldBuild:
    origin: str  # the name of the main build file
    saved_folder: str  # for the text that only the old tool could make
    mode: str
    prefix: str = ""
    search_path: list[str] = field(default_factory=list)  # where other packages were sought
    targets: list[Target] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    written: list[Written] = field(default_factory=list)
    installs: list[OldInstall] = field(default_factory=list)
    tests: list[OldTest] = field(default_factory=list)
    searches: list[Search] = field(default_factory=list)
    packages: list[str] = field(default_factory=list)  # that it asked pkg-config for
    options: list[Option] = field(default_factory=list)
    problems: list[tuple[str, str, str]] = field(default_factory=list)  # for TODOs

    def report(self, cause: str, place: str, detail: str) -> None:
        """`cause` is a key of `todos.CAUSES`."""
        self.problems.append((cause, place, detail))
