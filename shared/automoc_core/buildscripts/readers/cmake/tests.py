"""Reads the tests from ctest."""

from __future__ import annotations

import json
import os
import shlex
from collections.abc import Mapping
from pathlib import Path

from ....base.diagnostics import error
from ....base.process import run
from .. import shell
from ..old_build import OldBuild, OldTest
from .commands import NeedsCMakeError, without_cmake
from .configured import Configured, Json

# Each property of a test that the scripts have, with its name there.
_OPTIONS = {
    "ENVIRONMENT": "environ",
    "WILL_FAIL": "will_fail",
    "PASS_REGULAR_EXPRESSION": "must_print",
    "FAIL_REGULAR_EXPRESSION": "must_not_print",
    "SKIP_RETURN_CODE": "skip_status",
    "TIMEOUT": "timeout",
}
# The tests run one at a time, in their order.
_NO_MATTER = "WORKING_DIRECTORY LABELS COST RUN_SERIAL RESOURCE_LOCK PROCESSORS DISABLED".split()


def read_tests(
    configured: Configured, old: OldBuild, ctest: str, environ: Mapping[str, str]
) -> None:
    homes = {
        configured.built(folder["paths"]["build"]): configured.source(folder["paths"]["source"])
        for folder in configured.directories
    }
    folders = [folder for folder in homes if Path(folder, "CTestTestfile.cmake").exists()]
    # ctest lists a command only if its program exists.
    programs = [Path(target.file) for target in old.targets if not os.path.exists(target.file)]
    for program in programs:
        program.parent.mkdir(parents=True, exist_ok=True)
        program.touch(0o755)
    for folder in folders:
        if not any(folder.startswith(f"{other}/") for other in folders):
            result = run([ctest, "--show-only=json-v1"], environ, folder)
            if result.status:
                message = f"ctest could not list the tests:\n{result.text}"
                raise error(message, os.path.join(configured.top, "CMakeLists.txt"))
            listing = json.loads(result.out)
            for test in listing["tests"]:
                _add(test, listing, homes[folder], configured, old)
    for program in programs:
        program.unlink(missing_ok=True)


def _add(test: Json, listing: Json, home: str, configured: Configured, old: OldBuild) -> None:
    name = test["name"]
    place = configured.place(listing, test.get("backtrace"))
    for path, _ in configured.calls(listing, test.get("backtrace")):
        if os.path.basename(path) == "CMakeLists.txt":
            home = os.path.dirname(path)
            break
    properties = {entry["name"]: entry["value"] for entry in test.get("properties", [])}
    if properties.get("DISABLED"):
        return
    for key in sorted(properties.keys() - {*_OPTIONS, *_NO_MATTER}):
        old.report("test", place, f"{key} of {name}: {properties[key]}")
    line = shlex.join(test.get("command") or ["cmake"])
    try:
        translated = without_cmake(line)
    except NeedsCMakeError:
        old.report("command", place, f"the test {name}: {line}")
        return
    is_compound = any(shell.is_operator(token[0]) for token in shell.tokens(translated))
    command = ["sh", "-c", translated] if is_compound else shlex.split(translated)
    options = {ours: properties[key] for key, ours in _OPTIONS.items() if key in properties}
    folder = properties.get("WORKING_DIRECTORY", configured.build)
    old.tests.append(OldTest(name, command, os.path.normpath(folder), options, home))
