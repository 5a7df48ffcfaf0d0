import os
import sys

import pytest

import machine
from cxx import ALPHA, PONG, header

AUTOMOC = [sys.executable, "-m", "automoc_core"]
AUTOMOC4 = [sys.executable, "-c", "from automoc_core.automoc4.command import main; exit(main())"]


@pytest.mark.parametrize("host", ["scons", "waf"])
def test_init(tmp_path, host):
    root = tmp_path / "my app"
    machine.write(root, ALPHA)
    machine.run([*AUTOMOC, "init", host], root)
    command = (
        [sys.executable, "-m", "SCons"]
        if host == "scons"
        else [*machine.waf(), "configure", "build"]
    )
    machine.run(command, root, {"PYTHONPATH": ""})
    assert "Alpha(ping)" in machine.run([root / "build" / host / "my_app.exe"])


def test_doctor(tmp_path):
    log = machine.run([*AUTOMOC, "doctor"], tmp_path)
    assert "would use Qt 5.15" in log
    assert "moc.exe" in log
    assert "Debian" not in log


def test_explain_takes_a_name_in_another_case(tmp_path):
    machine.write(
        tmp_path, {**ALPHA, "alpha.cpp": ALPHA["alpha.cpp"].replace("alpha.h", "ALPHA.h")}
    )
    log = machine.run([*AUTOMOC, "explain", "alpha.cpp"], tmp_path)
    assert log.count("folded into alpha.cpp") == 1


def test_automoc4(tmp_path):
    build = tmp_path / "build"
    values = {
        "SOURCES": (tmp_path / "alpha.cpp").as_posix(),
        "MOC_COMPILE_DEFINITIONS": "",
        "MOC_DEFINITIONS": "",
        "MOC_INCLUDES": "",
        "CMAKE_INCLUDE_DIRECTORIES_PROJECT_BEFORE": "",
        "CMAKE_BINARY_DIR": build.as_posix(),
        "CMAKE_SOURCE_DIR": tmp_path.as_posix(),
    }
    request = "".join(f"{key}:\r\n{value}\r\n" for key, value in values.items())
    machine.write(tmp_path, {**ALPHA, "build/app_automoc.cpp.files": request})
    moc = os.path.join(os.environ["QTDIR"], "bin", "moc.exe")
    command = [*AUTOMOC4, build / "app_automoc.cpp", tmp_path, build, moc, "cmake"]
    assert machine.run(command) == "Generating moc_alpha.cpp\n"
    assert machine.run(command) == ""
    machine.write(tmp_path, {"alpha.h": header("Alpha", PONG)})
    machine.run(command)
    assert "pong" in (build / "moc_alpha.cpp").read_text()
