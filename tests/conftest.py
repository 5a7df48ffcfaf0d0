import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

import machine
from plans import Tree
from projects import Project

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=150
)
settings.load_profile("seeded")


collect_ignore = ["core/test_limits.py"] if machine.IS_WINDOWS else ["windows"]


def pytest_configure(config):
    if hasattr(config, "workerinput"):  # the workers inherit the variables
        return
    # The programs that the tests start take automoc from the checkout, even if one is installed.
    folders = [str(machine.ROOT / name) for name in ("shared", "waf_tools")]
    os.environ["PYTHONPATH"] = os.pathsep.join(folders)
    if not machine.IS_WINDOWS:
        folder = os.environ["CCACHE_DIR"] = tempfile.mkdtemp(prefix="automoc-tests-")
        config.add_cleanup(lambda: shutil.rmtree(folder))
        link = Path(machine.cached_gcc())
        link.parent.mkdir()
        link.symlink_to(shutil.which("ccache") or "/usr/bin/g++")


@pytest.fixture
def tree(tmp_path):
    return Tree(tmp_path)


@pytest.fixture(params=["scons", "waf"])
def project(request, tmp_path):
    return Project(tmp_path / "project", request.param)


@pytest.fixture
def scons(tmp_path):
    return Project(tmp_path / "project", "scons")


@pytest.fixture
def waf(tmp_path):
    return Project(tmp_path / "project", "waf")
