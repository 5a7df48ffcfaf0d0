"""What builds with nothing folded also builds with folding, and a typo looks as it does without."""

import re

import pytest

import machine
from cxx import ALPHA, main, pair
from projects import Project, app

# <sys/stat.h> declares a function `stat`, which hides the struct from moc's code.
BODY = "public slots:\n    void take(stat *) {}"
CLASHING = {
    **pair("Alpha", "alpha", BODY, "#include <sys/stat.h>", top="struct stat;"),
    "main.cpp": main("alpha.h", "Alpha"),
}
APART = "compiled alpha.cpp and its moc output apart"


@pytest.mark.parametrize(
    ("host", "compiler", "flags"),
    [
        ("scons", "ccache g++", ["-g", "-gsplit-dwarf"]),
        ("scons", "clang++", []),
        ("waf", "g++", ["-flto"]),
    ],
)
def test_a_fold_that_fails_is_done_apart(tmp_path, host, compiler, flags):
    project = Project(tmp_path / "project", host)
    project.cxx, project.env = compiler, {"CCACHE_DIR": str(tmp_path / "ccache")}
    log = project.write(CLASHING).declare(app(flags=flags)).check("Alpha(take)")
    assert len(re.findall(r"compiled \S*alpha.cpp and its moc output apart", log)) == 1
    assert (project.out / "alpha.dwo").exists() == ("-gsplit-dwarf" in flags)


def test_gccdeps_still_knows_the_sources_headers(waf):
    waf.command, waf.setup = machine.waf_with_extras(), "conf.load('gccdeps')"
    files = {**CLASHING, "alpha.cpp": CLASHING["alpha.cpp"] + '#include "more.h"\n', "more.h": ""}
    assert APART in waf.write(files).declare(app()).check("Alpha(take)")
    assert "more.h:1" in waf.write({"more.h": "broken"}).build(ok=False)


def test_a_typo_is_shown_once_under_the_sources_name(project, tmp_path):
    calls = tmp_path / "calls"
    project.cxx = str(machine.script(tmp_path / "g++", f'echo "$@" >>{calls}; exec g++ "$@"'))
    project.write({**ALPHA, "alpha.cpp": ALPHA["alpha.cpp"] + "int x = typo;\n"})
    log = project.declare(app("alpha.cpp")).build(ok=False)
    assert len(re.findall(r"(?m)^(\.\./)?alpha\.cpp:4:9: error", log)) == log.count("error: ") == 1
    assert "In file included" not in log
    assert sum("alpha.cpp" in line for line in calls.read_text().splitlines()) == 1
