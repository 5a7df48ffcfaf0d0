"""A project in the terms of no build tool. Readers fill it, and writers turn it into scripts."""

from __future__ import annotations

import posixpath
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple, Union


class Tree(Enum):
    SOURCE = "source"
    BUILD = "build"
    SYSTEM = "system"


class Path(NamedTuple):
    """A file or folder. Its name starts from the top of its tree, which is itself '.'."""

    tree: Tree
    name: str


class Late(Enum):
    """The kinds of values that are known only when the scripts run."""

    SOURCE_DIR = "source_dir"
    BUILD_DIR = "build_dir"
    COMPILE_DIR = "compile_dir"  # where the compiler is started
    PREFIX = "prefix"
    ENVIRONMENT = "environment"
    QT_TOOL = "qt_tool"
    FOUND = "found"  # a folder or library of another package, such as 'include/KF5'


class Reference(NamedTuple):
    kind: Late
    name: str = ""


@dataclass(frozen=True)
class Text:
    """A string with references in it."""

    parts: tuple[str | Reference, ...]


Word = Union[str, Text]


def parts_of(word: Word) -> tuple[str | Reference, ...]:
    return word.parts if isinstance(word, Text) else (word,)


def joined(*pieces: Word | Reference) -> Word:
    """One word of these pieces. It is a plain string if it can be."""
    parts: list[str | Reference] = []
    for piece in pieces:
        for part in piece.parts if isinstance(piece, Text) else (piece,):
            if isinstance(part, str) and parts and isinstance(parts[-1], str):
                parts[-1] += part
            elif part:
                parts.append(part)
    if any(isinstance(part, Reference) for part in parts):
        return Text(tuple(parts))
    return "".join(map(str, parts))


@dataclass(frozen=True)
class PerMode:
    """Flags that depend on the mode, such as debug or release."""

    choices: tuple[tuple[str, tuple[Word, ...]], ...]


@dataclass(frozen=True)
class Glob:
    """The source files that fit the patterns when the scripts run."""

    patterns: tuple[Path, ...]
    excluded: tuple[Path, ...] = ()


@dataclass
class Flags:
    qt_modules: list[str] = field(default_factory=list)
    packages: list[str] = field(default_factory=list)  # of pkg-config
    includes: list[Path | Word] = field(default_factory=list)
    system_includes: list[Path | Word] = field(default_factory=list)
    defines: list[Word | PerMode] = field(default_factory=list)
    cxxflags: list[Word | PerMode] = field(default_factory=list)
    cflags: list[Word | PerMode] = field(default_factory=list)
    linkflags: list[Word | PerMode] = field(default_factory=list)
    library_folders: list[Word] = field(default_factory=list)
    libraries: list[Word] = field(default_factory=list)  # names for -l, or files


class Kind(Enum):
    PROGRAM = "program"
    STATIC = "static"
    SHARED = "shared"
    MODULE = "module"
    OBJECTS = "objects"

    @property
    def links(self) -> bool:
        return self not in (Kind.STATIC, Kind.OBJECTS)


@dataclass(eq=False)
class Product:
    name: str
    kind: Kind
    file: str  # in the build folder, without a version
    script: str = "."  # the folder whose script declares it
    sources: list[Path | Glob] = field(default_factory=list)
    languages: list[str] = field(default_factory=list)  # "c" and "cxx", by the sources' suffixes
    flags: Flags = field(default_factory=Flags)
    settings: dict[str, Any] = field(default_factory=dict)  # automoc's, by their names
    uses: list[str] = field(default_factory=list)  # other products, in link order
    needs: list[str] = field(default_factory=list)  # rules and products that must be built first
    has_cycle: bool = False  # some of its static libraries need each other
    version: str = ""
    soversion: str = ""
    is_default: bool = True

    @property
    def stem(self) -> str | None:
        """The file without the platform's prefix and suffix. None if it has other ones."""
        if self.kind in (Kind.PROGRAM, Kind.OBJECTS):
            return self.file
        folder, name = posixpath.split(self.file)
        suffix = ".a" if self.kind is Kind.STATIC else ".so"
        if name.startswith("lib") and name.endswith(suffix):
            return posixpath.join(folder, name[len("lib") : -len(suffix)])
        return None


@dataclass(eq=False)
class Rule:
    """Shell commands that make files. A goal is built by its name, and its commands always run."""

    name: str  # that of the first output, unless it is a goal
    commands: list[Word]
    folder: Path  # where the commands run
    script: str = "."
    outputs: list[Path] = field(default_factory=list)
    inputs: list[Path] = field(default_factory=list)
    needs: list[str] = field(default_factory=list)
    depfile: Path | None = None  # in which the commands say what else they have read
    follows: str = ""  # a product, with which it is always built
    is_translation: bool = False  # it only makes x.qm of x.ts
    is_goal: bool = False
    is_default: bool = False


class Template(NamedTuple):
    source: Path
    output: Path
    values: dict[str, Word] | None = None  # None for a plain copy
    syntax: str = "cmake"  # or "at" for @NAME@ alone, or "qmake"
    script: str = "."


class Installed(Enum):
    PRODUCT = "install_target"
    FILE = "install"
    FOLDER = "install_folder"
    LINK = "install_link"


class Install(NamedTuple):
    what: Installed
    source: (
        Path | Glob | str | None
    )  # a path, a product's name, or a link's text; None for no files
    folder: Word  # under the prefix, unless it is absolute
    options: dict[str, Any]  # such as a new name, or permissions
    script: str = "."


class Test(NamedTuple):
    name: str
    command: list[Word]
    folder: Path
    options: dict[str, Any]
    script: str = "."


class Option(NamedTuple):
    """A choice that the old project offers, and that the scripts have made."""

    name: str
    is_on: bool
    meaning: str


@dataclass
class Todo:
    cause: str
    advice: str
    items: list[str] = field(default_factory=list)


@dataclass
class Project:
    origin: str  # the old tool's main file
    products: list[Product] = field(default_factory=list)
    qt_major: int | None = None
    modes: list[str] = field(default_factory=list)  # the default one first
    prefix: Word = "/usr/local"
    templates: list[Template] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    installs: list[Install] = field(default_factory=list)
    tests: list[Test] = field(default_factory=list)
    options: list[Option] = field(default_factory=list)
    defines: list[str] = field(default_factory=list)  # what the user has passed with -D
    saved: dict[str, bytes] = field(default_factory=dict)  # text that only the old tool could make
    todos: list[Todo] = field(default_factory=list)
