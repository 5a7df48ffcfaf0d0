"""The tools that tests need. scripts/test installs them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
TOOLS = ROOT / ".venv" / "tools"
RUN_SCONS = str(ROOT / "tests/run_scons.py")
IS_WINDOWS = os.name == "nt"


def missing(what):
    message = f"{what} is missing; scripts/test installs it"
    pytest.fail(message) if os.environ.get("CI") else pytest.skip(message)


def need(program):
    return shutil.which(str(program)) or missing(program)


def cached_gcc():
    """g++ behind a ccache that is empty when the tests start. Most tests compile the same few sources."""
    return str(Path(os.environ["CCACHE_DIR"], "bin/g++"))


def qt4():
    need(TOOLS / "qt4/bin/moc")
    return TOOLS / "qt4"


def cmake(version):
    return need("cmake" if version == 3 else TOOLS / "cmake4/cmake/data/bin/cmake")


def scons():
    return [sys.executable, RUN_SCONS, "-Q"]


def waf():
    return [sys.executable, os.environ.get("WAF") or need("waf")]


def standard_waf():
    """The self-contained script, which alone has wafcache."""
    return missing("the standard waf script") if waf()[1].endswith("waf-from-waflib") else waf()[1]


def waf_with_extras():
    return [sys.executable, str(ROOT / "scripts/waf-from-waflib")]


def qt_tool(name, major=5):
    variable = {5: "host_bins", 6: "libexecdir"}[major]
    return Path(run([need("pkg-config"), f"--variable={variable}", f"Qt{major}Core"]).strip(), name)


def run(command, cwd=None, env=None, ok=True, stdin=""):
    """Returns stdout and stderr as one text. `ok` is whether it must succeed or fail; None takes either."""
    done = subprocess.run(
        [str(word) for word in command],
        cwd=cwd,
        env={**os.environ, "QT_QPA_PLATFORM": "offscreen", **(env or {})},
        input=stdin.encode(),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        timeout=300,
        check=False,
    )
    text = done.stdout.decode(errors="replace").replace("\r\n", "\n")
    assert "Traceback" not in text, text
    assert ok is None or (done.returncode == 0) == ok, text
    return text


def write(root, files):
    """None deletes a file."""
    for name, content in files.items():
        path = root / name
        path.unlink(missing_ok=True)
        if content is not None:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())


def script(path, body):
    write(path.parent, {path.name: f"#!/bin/sh\n{body}\n"})
    path.chmod(0o755)
    return path


def copy_example(name, to):
    shutil.copytree(
        ROOT / "examples" / name,
        to,
        ignore=shutil.ignore_patterns("build", ".*"),
        dirs_exist_ok=True,
    )
    return to
