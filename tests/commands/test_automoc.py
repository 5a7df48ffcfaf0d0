import json
import re
import shutil
import sys

import pytest

import machine
from automoc_core.buildscripts.readers.folder import guess_project
from cxx import ALPHA, LAMP, header, inline, main, pair, qrc, source


def bare(host):
    """The host under the system's Python, which has no automoc."""
    if host == "scons":
        return ["/usr/bin/python3", "-BE", machine.need("/usr/bin/scons"), "-Q"]
    return ["/usr/bin/python3", "-BE", machine.standard_waf(), "configure", "build"]


def automoc(root, *arguments, ok=True, env=None):
    return machine.run([machine.need("automoc"), *arguments], root, env, ok)


@pytest.mark.parametrize("host", ["scons", "waf"])
def test_init_gives_a_project_that_builds_with_no_pip_install(tmp_path, host):
    root = machine.copy_example("widgets", tmp_path / "my app")
    machine.write(root, dict.fromkeys(("SConstruct", "SConscript", "wscript")))
    machine.write(
        root,
        {
            "include/kit/k.h": header("K"),
            "src/k_impl.cpp": source("K", "kit/k.h"),
            "moc_old.cpp": "broken",
        },
    )
    assert f"build/{host}/my_app" in automoc(root, "init", host)
    machine.run(bare(host), root)
    assert "Hello from a form" in machine.run([root / "build" / host / "my_app"])


@pytest.mark.parametrize("host", ["scons", "waf"])
def test_a_checkout_works_with_no_pip_install(tmp_path, host):
    tools = {"scons": machine.ROOT / "site_scons/site_tools", "waf": machine.ROOT / "waf_tools"}[
        host
    ]
    wscript = (
        f"def configure(conf):\n    conf.load('automoc', tooldir={str(tools)!r})\n"
        f"    conf.check_qt()\ndef build(bld): pass"
    )
    sconstruct = (
        f"Environment(tools=['automoc'], toolpath=[{str(tools)!r}]).EnableQtModules('Core')"
    )
    machine.write(tmp_path, {"wscript": wscript, "SConstruct": sconstruct})
    assert re.search("up to date|finished successfully", machine.run(bare(host), tmp_path))


def test_init_again_upgrades_only_its_own_files(tmp_path):
    machine.write(tmp_path, {"SConstruct": "mine", **ALPHA})
    automoc(tmp_path, "init", "scons")
    copy = tmp_path / "site_scons/site_tools/automoc"
    manifest = (copy / "COPIED_FILES.txt").read_text()
    machine.write(
        copy,
        {
            "_builders.py": "old",
            "_gone.py": "old",
            "mine.py": "mine",
            "COPIED_FILES.txt": manifest + "_gone.py\n",
        },
    )
    assert "Upgraded" in automoc(tmp_path, "init", "scons")
    assert (copy / "_builders.py").read_text() != "old"
    assert [(copy / name).exists() for name in ("_gone.py", "mine.py")] == [False, True]
    assert (tmp_path / "SConstruct").read_text() == "mine"


def test_init_leaves_another_tool_of_that_name(tmp_path):
    machine.write(tmp_path, {"waf_tools/automoc/__init__.py": "mine"})
    assert "is in the way" in automoc(tmp_path, "init", "waf", ok=False)


def test_explain(tmp_path):
    machine.write(
        tmp_path,
        {
            "api/k.h": header("K"),
            "api/lone.h": inline("Lone"),
            "impl.cpp": source("K", "k.h") + main("lone.h"),
        },
    )
    assert (
        "api/k.h:6: K\n    moc: owned: impl.cpp defines K::K\n    folded into impl.cpp"
        in automoc(tmp_path, "explain", "impl.cpp", "-Iapi")
    )
    entries = json.loads(
        automoc(
            tmp_path, "explain", "impl.cpp", "-I", "api", "--json", "--set", "AUTOMOC_COMPILE=unity"
        )
    )
    assert [(each["file"], each["moc"], each["how"]) for each in entries] == [
        ("api/k.h", True, "aggregate"),
        ("api/lone.h", False, None),
    ]
    assert "gone.cpp:1: error: there is no such file" in automoc(
        tmp_path, "explain", "gone.cpp", ok=False
    )
    assert "there is no setting MODE" in automoc(
        tmp_path, "explain", "impl.cpp", "--set", "MODE=1", ok=False
    )


def test_doctor(tmp_path):
    log = automoc(tmp_path, "doctor", env={"WAF": machine.waf()[1], "PYTHONPATH": ""})
    assert re.findall(r"/moc \((\d)\.", log) == ["6", "5"]
    assert "it is the newest found" in log
    assert log.count("loads the tool from the installed package") == 2
    assert "would use Qt 4.8.7: it is named by QTDIR" in automoc(
        tmp_path, "doctor", env={"QTDIR": str(machine.qt4())}
    )
    log = automoc(
        tmp_path, "doctor", env={"PATH": "/usr/bin:/bin", "WAF": "", "PYTHONPATH": ""}, ok=False
    )
    assert "SCons (/usr/bin/scons) cannot load the tool" in log


def test_installing_from_a_git_url(tmp_path):
    repository = tmp_path / "repository"
    for name in ("shared", "site_scons", "waf_tools"):
        shutil.copytree(machine.ROOT / name, repository / name)
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(machine.ROOT / name, repository)
    for command in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "all"],
    ):
        machine.run(["git", *command], repository)
    place = tmp_path / "installed"
    machine.run(
        [
            sys.executable,
            "-m",
            "pip",
            "install",
            "--no-build-isolation",
            "--no-index",
            "--no-deps",
            "--ignore-installed",
            "--prefix",
            place,
            f"git+file://{repository}",
        ]
    )
    for name in (
        "SCons/Tool/automoc/_builders.py",
        "automoc/_features.py",
        "automoc_core/scan/lexer.py",
        "lib/automoc4/FindAutomoc4.cmake",
    ):
        assert list(place.rglob(name))


def test_the_core_and_the_waf_package_import_no_host():
    code = (
        "import importlib, pkgutil, sys, automoc, automoc_core\n"
        "names = [m.name for m in pkgutil.walk_packages(automoc_core.__path__, "
        "'automoc_core.') if '__main__' not in m.name and '.support.for_' not in m.name]\n"
        "[importlib.import_module(name) for name in names]\n"
        "print(len(names) > 30, {'SCons', 'waflib'} & set(sys.modules))"
    )
    assert machine.run([sys.executable, "-c", code]).strip() == "True set()"


def test_init_lists_a_modern_programs_files(tmp_path):
    code = '#include "lamp_adaptor.h"\nint main() { engine.loadFromModule("Demo.App", "Main"); }'
    files = {"Main.qml": "", "a.frag": "", "r.qrc": qrc("a.frag.qsb"), "org.example.Lamp.xml": LAMP}
    machine.write(tmp_path, {"main.cpp": code, **files, "plain.frag": "", "data.xml": "<data/>"})
    machine.run([machine.need("automoc"), "init", "scons"], tmp_path)
    script = (tmp_path / "SConstruct").read_text()
    assert [
        word for word in (*files, 'AUTOQML_URI="Demo.App"', '"DBus"', '"Qml"') if word not in script
    ] == []
    assert [word for word in ("plain.frag", "data.xml") if word in script] == []


def test_init_keeps_the_folders_of_two_programs_apart_unless_one_includes_the_other(tmp_path):
    files = {
        "car/main.cpp": "int main() {}",
        "car/clock.rep": "",
        **pair("Car", "car/car"),
        "remote/main.cpp": "int main() {}",
        **pair("Remote", "remote/remote"),
        "tests/main.cpp": '#include "car.h"\nint main() {}',
        "common/log.cpp": "",
    }
    machine.write(tmp_path, files)
    car, remote, tests = guess_project(str(tmp_path)).products
    assert [len(product.sources) for product in (car, remote, tests)] == [4, 3, 4]
    assert car.sources[1:] == tests.sources[1:]
    assert "RemoteObjects" in set(car.flags.qt_modules) - set(remote.flags.qt_modules)


def test_explain_knows_qml_modules_and_precompiled_headers():
    settings = ["--set", "AUTOQML_URI=Demo.App", "--set", "AUTOPCH=True"]
    text = machine.run(
        ["automoc", "explain", "counter.cpp", "Main.qml", *settings], machine.ROOT / "examples/qml"
    )
    assert "Main.qml\n    qmlcachegen: makes" in text
    assert "counter.cpp\n    no precompiled header: too few sources" in text
