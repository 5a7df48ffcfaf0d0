"""Functions that the scripts get a copy of, so that a build needs nothing of the migration."""

from __future__ import annotations

import inspect
import os
import re
import shlex
import subprocess
from collections.abc import Callable
from typing import Any

IMPORTS = {"substitute": ("re",), "shell_line": ("shlex",), "run_tests": ("os", "re", "subprocess")}


def substitute(text: str, values: dict[str, str], at_only: bool) -> str:
    """Fills in a template, as CMake's configure_file does."""

    def define(match: re.Match[str]) -> str:
        start, is_number, name, rest = match.groups()
        is_on = not re.fullmatch(
            r"|0|OFF|NO?|FALSE|IGNORE|(.*-)?NOTFOUND", values.get(name, "").upper()
        )
        if is_number:
            return f"{start}define {name}{rest} {int(is_on)}"
        return f"{start}define {name}{rest}" if is_on else f"/* #undef {name} */"

    text = re.sub(r"(#[ \t]*)cmakedefine(01)?[ \t]+(\w+)([^\r\n]*)", define, text)
    variable = r"@([\w.+-]+)@" + ("" if at_only else r"|\$\{([\w.+-]+)\}")
    return re.sub(variable, lambda match: values.get(match[match.lastindex or 0], match[0]), text)


def shell_line(commands: list[list[str]]) -> str:
    """Only words such as > and | mean something to the shell. All others stay text."""
    operators = ("<", ">", ">>", "2>", "2>>", "2>&1", "1>&2", "|", "||", "&&")
    return " && ".join(
        " ".join(it if it in operators else shlex.quote(it) for it in words) for words in commands
    )


def run_tests(tests: dict[str, dict[str, Any]]) -> int:
    """Returns how many have failed."""
    failed = 0
    for name, test in tests.items():
        os.makedirs(test["folder"], exist_ok=True)
        environ = {**os.environ, **dict(each.split("=", 1) for each in test.get("environ", []))}
        try:
            done = subprocess.run(
                test["command"], cwd=test["folder"], env=environ, timeout=test.get("timeout"),
                stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace", check=False,
            )  # fmt: skip
        except (OSError, subprocess.TimeoutExpired) as reason:
            done = subprocess.CompletedProcess([], -1, str(reason))
        good, bad = (
            any(re.search(it, done.stdout) for it in test.get(k, []))
            for k in ("must_print", "must_not_print")
        )
        passed = (good if "must_print" in test else done.returncode == 0) and not bad
        passed = passed != test.get("will_fail", False) or done.returncode == test.get(
            "skip_status"
        )
        print(f"passed: {name}" if passed else f"{done.stdout}FAILED: {name}", flush=True)
        failed += not passed
    return failed


def source(function: Callable[..., Any]) -> list[str]:
    """A function's lines for a script. Its annotations are left out, since the script lacks their names."""

    def bare(match: re.Match[str]) -> str:
        names = re.findall(r"(\w+): ", match[2])
        return f"{match[1]}({', '.join(names)}):"

    text = re.sub(r"(def \w+)\((.*)\) -> .*:", bare, inspect.getsource(function))
    return [*text.replace("  # fmt: skip", "").splitlines(), "", ""]
