"""Sorts the words of a compile, and tells Qt's own from the project's."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from ...base.names import is_under
from ...model.compiler_flags import Flags
from ...qt.headers import Qt, qt_on_path

_WITH_VALUE = re.compile(r"(-I|-D|-U|-isystem|-iquote|-idirafter|-include|-imacros|-x)(.*)", re.S)
# Of each of these families, only the last flag counts.
_LAST_WINS = re.compile(r"(-O)(?:\d|[sgz]|fast)?|(-std=).*|(-g)\d?")
_STANDARD_INCLUDES = ("/usr/include", "/usr/local/include")
# Private headers are in a folder that is named for the version.
_QT_FOLDER = re.compile(r"Qt(\w+?)(?:\.framework/Headers)?(/\d+\.\d+\.\d+)?(?:/|$)")


@dataclass
class SortedFlags:
    includes: list[str] = field(default_factory=list)
    system_includes: list[str] = field(default_factory=list)
    defines: list[str] = field(default_factory=list)
    others: list[str] = field(default_factory=list)

    @property
    def folders(self) -> list[str]:
        """In the order in which the compiler searches them."""
        return [*self.includes, *self.system_includes]


def sort_flags(words: Iterable[str], folder: str) -> SortedFlags:
    """Paths become absolute, and a flag that a later one overrides is left out."""
    flags = SortedFlags()
    for option, value in _options(words):
        path = os.path.normpath(os.path.join(folder, value))
        if option in ("-I", "-isystem"):
            if path not in _STANDARD_INCLUDES:
                (flags.includes if option == "-I" else flags.system_includes).append(path)
        elif option in ("-D", "-U"):
            name = value.partition("=")[0]
            flags.defines = [old for old in flags.defines if old.partition("=")[0] != name]
            flags.others = [old for old in flags.others if old != f"-U{name}"]
            if option == "-D":
                flags.defines.append(value)
            else:
                flags.others.append(option + value)
        elif option:
            flags.others += [option, path if option != "-x" and os.path.exists(path) else value]
        else:
            if family := _family(value):
                flags.others = [old for old in flags.others if _family(old) != family]
            flags.others.append(value)
    flags.system_includes = list(dict.fromkeys(flags.system_includes))
    own = [path for path in flags.includes if path not in flags.system_includes]
    flags.includes = list(dict.fromkeys(own))
    return flags


def _options(words: Iterable[str]) -> Iterator[tuple[str, str]]:
    remaining = iter(words)
    for word in remaining:
        if match := _WITH_VALUE.fullmatch(word):
            yield match[1], match[2] or next(remaining, "")
        else:
            yield "", word


def _family(flag: str) -> str:
    match = _LAST_WINS.fullmatch(flag)
    return match[match.lastindex or 0] if match else ""


def qt_among(folders: Sequence[str]) -> Qt | None:
    qt = qt_on_path(Flags(includes=tuple(folders)))
    return qt if qt and any(is_under(folder, qt.headers) for folder in folders) else None


def is_qts(folder: str, qt: Qt | None) -> bool:
    return qt is not None and (
        folder == qt.headers or "/mkspecs/" in folder or bool(modules_of_folder(folder, qt))
    )


def modules_of_folder(folder: str, qt: Qt) -> list[str]:
    """Other libraries put their headers beside Qt's. A module's folder has a header of its name."""
    match = _QT_FOLDER.match(os.path.relpath(folder, qt.headers))
    if not match or not is_module(match[1], qt):
        return []
    return [match[1], f"{match[1]}Private"] if match[2] else [match[1]]


def is_module(name: str, qt: Qt) -> bool:
    header = os.path.join(qt.headers, f"Qt{name}", f"Qt{name}")
    return os.path.isfile(header) or os.path.isdir(f"{qt.headers}/Qt{name}.framework")


def module_define(module: str) -> str:
    return "QT_TESTLIB_LIB" if module == "Test" else f"QT_{module.upper()}_LIB"


def modules_of_includes(names: Iterable[str], modules: Sequence[str], qt: Qt) -> set[str]:
    """Which of these modules have the included headers."""
    ordered = sorted(modules, key=lambda module: module not in ("Core", "Gui", "Widgets"))
    found = set()
    for name in names:
        for module in ordered:
            folder = os.path.join(qt.headers, f"Qt{module}")
            if name.startswith(f"Qt{module}/") or os.path.isfile(os.path.join(folder, name)):
                found.add(module)
                break
    return found


def installed_modules(qt: Qt) -> list[str]:
    names = (name.removesuffix(".framework") for name in sorted(os.listdir(qt.headers)))
    return [name[2:] for name in names if name.startswith("Qt") and is_module(name[2:], qt)]
