"""Reads the tests from ctest."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..project import Test
from .commands import CommandLines, UnportableError
from .configure import CMake
from .context import Context

# Each property of a test that run_tests has, with its name there.
_OPTIONS = {
    "ENVIRONMENT": "environ",
    "WILL_FAIL": "will_fail",
    "PASS_REGULAR_EXPRESSION": "must_print",
    "FAIL_REGULAR_EXPRESSION": "must_not_print",
    "SKIP_RETURN_CODE": "skip_status",
    "TIMEOUT": "timeout",
}
# The tests run one at a time, in their order.
_NO_MATTER = (
    "WORKING_DIRECTORY",
    "LABELS",
    "COST",
    "RUN_SERIAL",
    "RESOURCE_LOCK",
    "PROCESSORS",
    "DISABLED",
)


def read_tests(context: Context, cmake: CMake, lines: CommandLines) -> Iterator[Test]:
    """Paths are absolute."""
    for path in filter(
        context.is_built, context.artifacts
    ):  # ctest lists only commands whose program exists
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).touch(0o755)
    folders = {context.built(each["paths"]["build"]) for each in context.model.directories}
    folders = {
        each for each in folders if os.path.exists(os.path.join(each, "CTestTestfile.cmake"))
    }
    for folder in sorted(each for each in folders if os.path.dirname(each) not in folders):
        listing = cmake.tests(folder)
        for test in listing["tests"]:
            place = context.place(listing, test.get("backtrace"))
            properties: dict[str, Any] = {
                each["name"]: each["value"] for each in test.get("properties", [])
            }
            for name in properties.keys() - {*_OPTIONS, *_NO_MATTER}:
                context.todo("test", place, f"{name} of {test['name']}: {properties[name]}")
            options = {
                ours: properties[name] for name, ours in _OPTIONS.items() if name in properties
            }
            try:
                *before, command = lines.translate(test.get("command") or ["cmake"])
                if before:
                    raise UnportableError
            except UnportableError:
                context.todo(
                    "command",
                    place,
                    f"the test {test['name']}: {' '.join(test.get('command', []))}",
                )
            else:
                if not properties.get("DISABLED"):
                    yield Test(
                        test["name"], command, properties.get("WORKING_DIRECTORY", folder), options
                    )
