"""A second checkout, at another path and time, builds nothing that the first has built."""

import os
import re
import socket
import subprocess
import time

import pytest

import machine
from cxx import ALPHA, form, inline, pair, qrc, when
from projects import Project, app

FILES = {
    **ALPHA,
    **pair("B", "b", tail='#include "moc_b.cpp"\n' + when("NEVER", '#include "ui_p.h"')),
    "lone.h": inline("Lone"),
    "p.ui": form(),
    "r.qrc": qrc("data/word"),
    "data/word": "word",
}
APP = app("main.cpp alpha.cpp b.cpp lone.h r.qrc")


def checkouts(tmp_path, host, **attributes):
    for age, name in ((10_000, "one"), (0, "deeper/two")):
        project = Project(tmp_path / name, host)
        vars(project).update(attributes)
        project.write(FILES).declare(APP)
        for path in FILES:
            os.utime(project.root / path, (time.time() - age,) * 2)
        yield project


def spy(tmp_path, name, real):
    """The tool, noting each call that makes a file."""
    return str(
        machine.script(
            tmp_path / name,
            f'case " $* " in *" -o"*) echo "$@" >>{tmp_path}/calls;; esac; exec {real} "$@"',
        )
    )


@pytest.mark.parametrize("host", ["scons", "waf"])
def test_generated_files_are_identical_and_ccache_has_every_compile(tmp_path, host):
    env = {"CCACHE_DIR": str(tmp_path / "ccache")}
    contents = []
    for project in checkouts(tmp_path, host, cxx=f"{machine.need('ccache')} g++", env=env):
        project.build_arguments()
        machine.run(["ccache", "-z"], env=env)
        log = project.check("Alpha(ping)")
        contents.append(
            {str(path.relative_to(project.out)): path.read_bytes() for path in project.generated()}
        )
    assert contents[0] == contents[1]
    counts = dict(
        line.split("\t") for line in machine.run(["ccache", "--print-stats"], env=env).splitlines()
    )
    assert (
        int(counts["direct_cache_hit"]) + int(counts["preprocessed_cache_hit"])
        == len(log.compiled)
        == 5
    )
    assert counts["cache_miss"] == "0"


@pytest.mark.parametrize("host", ["scons", "waf"])
def test_the_hosts_own_cache(tmp_path, host):
    cache = tmp_path / "cache"
    cache.mkdir()
    if host == "waf":
        machine.standard_waf()
    settings = {
        "AUTOMOC_EXECUTABLE": spy(tmp_path, "moc", machine.qt_tool("moc")),
        "AUTORCC_EXECUTABLE": spy(tmp_path, "rcc", machine.qt_tool("rcc")),
    }
    attributes = {
        "scons": {"setup": f"env.CacheDir({str(cache)!r}); env.Replace(**{settings!r})"},
        "waf": {
            "before": f"bld.load('wafcache'); bld.env.table.update({settings!r})",
            "env": {"WAFCACHE": str(cache)},
        },
    }[host]
    calls = []
    for project in checkouts(
        tmp_path, host, cxx=spy(tmp_path, "g++", machine.need("g++")), **attributes
    ):
        project.build_arguments()
        (tmp_path / "calls").write_text("")
        project.check("Alpha(ping)")
        calls.append(
            [line for line in (tmp_path / "calls").read_text().splitlines() if "libQt" not in line]
        )
    assert (len(calls[0]), calls[1]) == (9, [])


@pytest.fixture
def distccd(tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    log = tmp_path / "distccd.log"
    command = [
        machine.need("distccd"),
        "--no-detach",
        "--daemon",
        "--listen",
        "127.0.0.1",
        "--allow",
        "127.0.0.1",
        "--port",
        str(port),
    ]
    with (
        log.open("w") as file,
        subprocess.Popen([*command, "--log-stderr", "--log-level", "info"], stderr=file) as server,
    ):
        try:
            for _ in range(100):
                with socket.socket() as client:
                    if client.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.05)
            yield port, log
        finally:
            server.terminate()


def test_distcc(project, distccd, tmp_path):
    port, log = distccd
    project.cxx = f"{machine.need('distcc')} g++"
    project.env = {
        "DISTCC_HOSTS": f"127.0.0.1:{port}",
        "DISTCC_FALLBACK": "0",
        "DISTCC_DIR": str(tmp_path),
    }
    project.write(ALPHA).declare(app(autopch=True)).check("Alpha(ping)")
    assert re.search(r"COMPILE_OK.*app_autogen/\w+/alpha\.", log.read_text())
