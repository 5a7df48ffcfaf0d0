"""Keeps the values of environment variables out of the scripts, which get committed.

Neither CMake nor qmake says where a value came from. So the project is read again with a made-up
value for each variable that it may use. Where that stand-in shows, the scripts read the variable.
"""

from __future__ import annotations

import os
import re
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from ...base.diagnostics import AutomocError, error
from ...base.names import digest

Result = TypeVar("Result")

# The scripts honour these by themselves, so the old tool must not see them.
_FLAG_VARIABLES = ("CFLAGS", "CXXFLAGS", "CPPFLAGS", "LDFLAGS", "DESTDIR", "INSTALL_ROOT")
# These steer the tools, which would fail with a made-up value.
_TOOL_VARIABLES = re.compile(
    r"CC|CXX|AR|LD|LANG|LC_\w+|SOURCE_DATE_EPOCH|PKG_CONFIG\w*|CMAKE_\w+|QMAKE\w*|QT_SELECT|PWD|_"
)
_READ = re.compile(r"\$ENV\{(\w+)\}|\$\$?\((\w+)\)|getenv\(\W*(\w+)")
_TEST_OR_COMMENT = re.compile(r"(?im)^\s*(#|(else)?if\s*\(|message\s*\().*")
_SWITCH = re.compile(r"(?i).{0,3}|true|false|debug|release")
_DISTINCT_LENGTH = 8  # a value this long does not turn up by chance


class Reading(NamedTuple):
    stand_ins: dict[str, str]  # the name of the variable behind each text
    deciding: list[str]  # variables that also choose between ways to build
    environ: dict[str, str]  # what the old tool was given


def base_environ(environ: Mapping[str, str]) -> dict[str, str]:
    """The environment for the old tool. Its clock is fixed, so that two runs agree."""
    kept = {name: value for name, value in environ.items() if name not in _FLAG_VARIABLES}
    return {"SOURCE_DATE_EPOCH": str(int(time.time())), **kept}


def stand_in_pattern(stand_ins: Iterable[str]) -> re.Pattern[str]:
    """Finds these texts. One that might be part of another word counts only as a whole word."""
    choices = []
    for text in sorted(stand_ins, key=len, reverse=True):
        is_distinct = len(text) >= _DISTINCT_LENGTH and not os.path.isabs(text)
        start = r"(?:(?<![\w./])|(?<=-[IL])|(?<=-isystem))"
        choices.append(re.escape(text) if is_distinct else rf"{start}{re.escape(text)}(?![\w.-])")
    return re.compile(f"({'|'.join(choices) or '(?!)'})")


class Environment(Generic[Result]):
    """`read` runs the old tool in an environment. The `repr` of its result must show all of it."""

    def __init__(self, read: Callable[[dict[str, str]], Result]) -> None:
        self._read = read
        self._real = base_environ(os.environ)
        self._given = dict(self._real)
        self._stand_ins: dict[str, str] = {}
        self._deciding: list[str] = []

    def settle(self, files: Callable[[], Iterable[str]]) -> tuple[Result, Reading]:
        """Reads the project with no real value left in the result. `files` are its build files."""
        result = self._read(self._real)
        names = []
        for name in self._candidates(repr(result), files()):
            value = self._real.get(name, "")
            if not _is_path(value):
                names.append(name)
            elif len(value) > 1:  # the tool would find nothing under a made-up path
                self._stand_ins[value] = name
        if names:
            marked = self._attempt(names, "Aa")
            if marked is not None and self._agree(marked, result, names):
                self._accept(names)
                result = marked
            else:
                for name in names:
                    result = self._settle_one(name, result)
        return result, Reading(self._stand_ins, self._deciding, self._given)

    def _candidates(self, seen: str, files: Iterable[str]) -> list[str]:
        text = "\n".join(os.fsdecode(Path(path).read_bytes()) for path in files)
        words = set(re.findall(r"\w+", text))
        used = {"".join(groups) for groups in _READ.findall(_TEST_OR_COMMENT.sub("", text))}
        names = set(used)
        for name, value in self._real.items():
            is_shown = len(value) >= _DISTINCT_LENGTH and _escaped(value) in seen
            if _is_path(value):
                is_candidate = is_shown and os.pathsep in value
            else:
                is_candidate = is_shown or name in words
            if is_candidate:
                names.add(name)
        return sorted(
            name
            for name in names
            if name not in _FLAG_VARIABLES and not _TOOL_VARIABLES.fullmatch(name)
        )

    def _settle_one(self, name: str, result: Result) -> Result:
        marked = self._attempt([name], "Aa")
        if marked is not None and self._agree(marked, result, [name]):
            self._accept([name])
            return marked
        value = self._real.get(name, "")
        if not value:
            return result
        if marked is not None:
            self._refuse_if_reworked(name, marked)
        self._deciding.append(name)
        if _SWITCH.fullmatch(value):
            return result
        if marked is not None and _stand_in(name) in repr(marked):
            self._accept([name])
            return marked
        self._stand_ins[value] = name
        return result

    def _refuse_if_reworked(self, name: str, marked: Result) -> None:
        """A digest or a piece of a secret cannot be a reference, and must not be written out."""
        other = self._attempt([name], "Bb")
        if other is None:
            return
        if repr(other).replace(_stand_in(name, "Bb"), _stand_in(name)) == repr(marked):
            return
        if repr(self._attempt([name], "Aa")) == repr(marked):  # or else no two runs agree
            raise error(
                f"the project makes other text out of the environment variable {name}, and that "
                f"would be written into the scripts\nUnset {name}, migrate, and then set the value "
                "in the scripts."
            )

    def _attempt(self, names: Iterable[str], salt: str) -> Result | None:
        try:
            return self._read({**self._given, **{name: _stand_in(name, salt) for name in names}})
        except AutomocError:
            return None

    def _agree(self, marked: Result, result: Result, names: Iterable[str]) -> bool:
        text = repr(marked)
        for name in names:
            text = text.replace(_stand_in(name), _escaped(self._real.get(name, "")))
        return text == repr(result)

    def _accept(self, names: Iterable[str]) -> None:
        for name in names:
            self._given[name] = _stand_in(name)
            self._stand_ins[_stand_in(name)] = name


def _stand_in(name: str, salt: str = "Aa") -> str:
    """It has both letter cases and differs at each end, so that any reworking of it shows."""
    return f"{salt}{digest(salt + name, 20)}{salt}"


def _is_path(value: str) -> bool:
    return any(os.path.isabs(part) and os.path.exists(part) for part in value.split(os.pathsep))


def _escaped(value: str) -> str:
    return repr(value)[1:-1]
