"""What the earlier releases left on the disk works with this one.

Each archive is `git archive COMMIT shared site_scons waf_tools`, of a5d4a9f and of df8b58e, so that
these tests need no git history.
"""

import sys
from pathlib import Path

import pytest

import machine
from cxx import ALPHA, PONG, header, inline, main, qrc


@pytest.fixture(scope="module", params=["first_release", "second_release"])
def old(request, tmp_path_factory):
    """Runs a module of an earlier release."""
    folder = tmp_path_factory.mktemp(request.param)
    machine.run(["tar", "-xf", Path(__file__).with_name(f"{request.param}.tar.xz")], folder)

    def run(module, *arguments, cwd):
        code = f"import sys; from automoc_core.{module} import main; sys.exit(main())"
        return machine.run(
            [sys.executable, "-c", code, *arguments], cwd, {"PYTHONPATH": str(folder / "shared")}
        )

    return run


def copied_files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.py")}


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
    first_copy = copied_files(root / place)
    build = [*machine.scons(), "-j2"] if host == "scons" else [*machine.waf(), "build"]
    machine.run(build if host == "scons" else [*machine.waf(), "configure", "build"], root)
    machine.write(fresh, files)
    for folder in (root, fresh):
        machine.run([machine.need("automoc"), "init", host], folder)
    upgraded = copied_files(root / place)
    assert first_copy.keys() - upgraded.keys()  # so the upgrade had files to delete
    assert upgraded == copied_files(fresh / place)
    assert not [path for path in upgraded if "buildscripts" in path.parts]
    machine.write(root, {"alpha.h": header("Alpha", PONG)})
    machine.run(build, root)
    (program,) = (
        path
        for path in (root / "build" / host).iterdir()
        if path.is_file() and path.stat().st_mode & 0o100
    )
    assert machine.run([program]) == "Alpha(ping,pong) "


MIGRATED = """cmake_minimum_required(VERSION 3.19)
project(p CXX)
find_package(Qt5 REQUIRED Core)
set(CMAKE_AUTOMOC ON)
set(CMAKE_INCLUDE_CURRENT_DIR ON)
file(WRITE ${CMAKE_BINARY_DIR}/written.h "#define WRITTEN 1\\n")
add_executable(app main.cpp lone.h)
target_link_libraries(app Qt5::Core)
"""


def test_migrated_scripts_go_on_building(old, request, tmp_path):
    # The first release left such a file to a TODO. The second saved it in from_cmake/.
    saves_files = "second_release" in request.node.name
    tail = '#include "written.h"' if saves_files else ""
    files = {"lone.h": inline("Lone"), "main.cpp": main("lone.h", "Lone", tail=tail)}
    machine.write(tmp_path, {"CMakeLists.txt": MIGRATED, **files})
    old("cli", "migrate", cwd=tmp_path)
    assert (tmp_path / "from_cmake/written.h").exists() == saves_files
    machine.run(machine.scons(), tmp_path)
    machine.run([*machine.waf(), "configure", "build"], tmp_path)
    for host in ("scons", "waf"):
        assert machine.run([tmp_path / "build" / host / "app"]) == "Lone() "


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
