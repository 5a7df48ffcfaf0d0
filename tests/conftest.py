import pytest
from hypothesis import settings

from plans import Tree
from projects import Project

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")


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
