"""What the first release left on the disk works with this one.

The archive is `git archive a5d4a9f shared site_scons waf_tools`, so that these tests need no git history.
"""

import sys
from pathlib import Path

import pytest

import machine
from cxx import ALPHA, PONG, header, inline, main, qrc


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    """Runs a module of the first release."""
    folder = tmp_path_factory.mktemp("first_release")
    machine.run(["tar", "-xf", Path(__file__).with_name("first_release.tar.xz")], folder)

    def run(module, *arguments, cwd):
        code = f"import sys; from automoc_core.{module} import main; sys.exit(main())"
        return machine.run(
            [sys.executable, "-c", code, *arguments], cwd, {"PYTHONPATH": str(folder / "shared")}
        )

    return run


@pytest.mark.parametrize(
    ("host", "place"), [("scons", "site_scons/site_tools"), ("waf", "waf_tools")]
)
def test_init_upgrades_a_copied_tool_whose_script_and_build_folder_go_on(
    old, tmp_path, host, place
):
    root, fresh = tmp_path / "project", tmp_path / "fresh"
    files = {
        **ALPHA,
        "lone.h": inline("Lone"),
        "r.qrc": qrc("lone.h"),
        "main.cpp": main("alpha.h", "Alpha"),
    }
    machine.write(root, files)
    old("cli", "init", host, cwd=root)
    assert list((root / place).rglob("toolbox.py"))  # only the first release has this
    build = [*machine.scons(), "-j2"] if host == "scons" else [*machine.waf(), "build"]
    machine.run(build if host == "scons" else [*machine.waf(), "configure", "build"], root)
    machine.write(fresh, files)
    for folder in (root, fresh):
        machine.run([machine.need("automoc"), "init", host], folder)
    copies = [
        {it.relative_to(each): it.read_bytes() for it in (each / place).rglob("*.py")}
        for each in (root, fresh)
    ]
    assert copies[0] == copies[1]
    assert not [
        path for path in copies[0] if "from_cmake" in path.parts or "buildscripts" in path.parts
    ]
    machine.write(root, {"alpha.h": header("Alpha", PONG)})
    machine.run(build, root)
    (program,) = (
        path
        for path in (root / "build" / host).iterdir()
        if path.is_file() and path.stat().st_mode & 0o100
    )
    assert machine.run([program]) == "Alpha(ping,pong) "


def test_automoc4s_state(old, tmp_path):
    request = f"SOURCES:\n{tmp_path}/alpha.cpp\nMOC_COMPILE_DEFINITIONS:\n\nMOC_DEFINITIONS:\n\nMOC_INCLUDES:\n\n"
    machine.write(
        tmp_path,
        {**ALPHA, "build/all.cpp.files": request + "CMAKE_INCLUDE_DIRECTORIES_PROJECT_BEFORE:\n\n"},
    )
    arguments = ["build/all.cpp", ".", "build", str(machine.qt_tool("moc")), "cmake"]
    old("automoc4.command", *arguments, cwd=tmp_path)
    assert (tmp_path / "build/all.cpp.state").exists()
    machine.write(tmp_path, {"alpha.h": header("Alpha", PONG)})
    machine.run([machine.need("automoc4"), *arguments], tmp_path)
    assert "Alpha::pong()" in (tmp_path / "build/moc_alpha.cpp").read_text()
    assert machine.run([machine.need("automoc4"), *arguments], tmp_path) == ""
