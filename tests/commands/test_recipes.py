"""Each recipe of docs/recipes.md does what the page says. Most are run as parts of the example."""

import json
import re
import textwrap

import pytest

import machine
from projects import Project

PAGE = (machine.ROOT / "docs/recipes.md").read_text()
EXAMPLE = machine.ROOT / "examples/application"
GIT = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org"]
# Qt 5 compiles twice as fast as Qt 6.
ENVIRON = {"QT5DIR": "/usr"}


def recipes(title, script):
    """The code blocks for a script, in the section whose title starts so."""
    section = PAGE.split(f"\n## {title}")[1].split("\n## ")[0]
    return re.findall(rf"(?s)```py\n# {script}[^\n]*\n(.*?)```", section)


def test_each_excerpt_is_in_the_example():
    excerpts = re.findall(r"(?s)```py\n# (\w+)[^\n]*\n(.*?)```", PAGE)
    excerpts = [(script, code) for script, code in excerpts if "deployqt" not in code]
    assert len(excerpts) > 10
    for script, code in excerpts:
        lines = {line.strip() for line in (EXAMPLE / script).read_text().splitlines()}
        assert {line.strip() for line in code.splitlines()} - lines == set()


def example(root, host):
    project = Project(machine.copy_example("application", root), host)
    project.out = root / "build" / host
    project.env = dict(ENVIRON)
    return project


@pytest.fixture
def built(project):
    """The example as a git repository with the tag v1, built."""
    project = example(project.root, project.host)
    if project.host == "waf":
        project.command = machine.waf_with_extras()
        wscript = (project.root / "wscript").read_text()
        extra = 'conf.load("clang_compilation_database '
        project.write({"wscript": wscript.replace('conf.load("', extra, 1)})
    for command in ("init -q", "commit -q --allow-empty -m one", "tag v1"):
        machine.run([*GIT, *command.split()], project.root)
    project.call(*(["configure", "--prefix=/usr", "build"] if project.host == "waf" else []))
    return project


def check_tests(project):
    is_scons = project.host == "scons"
    every = ["test"] if is_scons else ["--alltests"]
    one = ["run_test_words"] if is_scons else ["--alltests", "--targets=test_words"]
    log = project.call(*every)
    assert log.count("Totals: 3 passed") == 2 if is_scons else "pass 2/2" in log
    log = project.call(*one)
    assert log.count("Totals: 3 passed") == 1 if is_scons else "pass 1/1" in log
    sample = (project.root / "tests/data/sample.txt").read_text()
    log = project.write({"tests/data/sample.txt": "two words"}).call(*every, ok=False)
    assert "Actual   (counter.words()): 2" in log
    project.write({"tests/data/sample.txt": sample})


def check_version(project):
    assert "Words: 3 (v1)" in machine.run([project.out / "app"])
    for command in ("commit -q --allow-empty -m two", "tag v2"):
        machine.run([*GIT, *command.split()], project.root)
    assert project.call().compiled == ["version.cpp"]
    assert "Words: 3 (v2)" in machine.run([project.out / "app"])
    assert project.call().compiled == []


def check_editor(project):
    entries = json.loads((project.out / "compile_commands.json").read_text())
    assert "counter.cpp" in [entry["file"].rpartition("/")[2] for entry in entries]
    options = [
        "--check=src/counter.cpp",
        "--check-lines=1",
        f"--compile-commands-dir={project.out}",
    ]
    log = machine.run([machine.need("clangd"), *options], project.root)
    assert "Compile command from CDB" in log
    assert "0 errors" in log


def check_install(project):
    is_scons = project.host == "scons"
    project.call(
        "install", *(["PREFIX=/usr", "DESTDIR=stage"] if is_scons else ["--destdir=stage"])
    )
    project.out.rename(project.root / "gone")  # so that only the installed library can serve
    prefix = project.root / "stage/usr"
    assert "Wörter: 3" in machine.run(
        [prefix / "bin/app"], env={"LANGUAGE": "de", "LANG": "C.UTF-8"}
    )
    assert "Exec=app" in (prefix / "share/applications/app.desktop").read_text()
    assert [path.name for path in (prefix / "bin").iterdir()] == ["app"]


def test_tests_version_editor_and_install(built):
    """One test, since each step needs the same costly build."""
    check_tests(built)
    check_version(built)
    check_editor(built)
    check_install(built)


def test_a_cross_build(project, tmp_path):
    """The sysroot is made of links to this machine's folders."""
    sysroot = tmp_path / "sysroot"
    sysroot.mkdir()
    for name in ("usr", "lib", "lib64"):
        (sysroot / name).symlink_to(f"/{name}")
    project = example(project.root, project.host)
    project.env = {}
    if project.host == "scons":
        goal = "build/scons/libcounter.so"
        log = project.call("CROSS=x86_64-linux-gnu-", f"SYSROOT={sysroot}", goal)
    else:
        project.env["CXX"] = f"x86_64-linux-gnu-g++ --sysroot={sysroot}"
        log = project.call("configure", "build", "--notests", "--targets=counter", "-v")
    assert f"{sysroot}/usr/lib/x86_64-linux-gnu/libQt6Core.so" in log
    assert "-isystem/usr" not in log
    assert str(sysroot) not in machine.run(["readelf", "-d", project.out / "libcounter.so"])


def write_scripts(project, sconstruct, configure, build):
    wscript = "def options(opt):\n    opt.load('compiler_cxx automoc')\n"
    wscript += "def configure(conf):\n    conf.load('compiler_cxx automoc')\n"
    wscript += f"{textwrap.indent(configure, '    ')}\ndef build(bld):\n"
    wscript += textwrap.indent(build, "    ")
    project.write({"SConstruct": sconstruct, "wscript": wscript, "main.cpp": "int main() {}"})


def test_an_icon_and_a_version_on_windows(project):
    compiler = machine.need("x86_64-w64-mingw32-g++-posix")
    windres = machine.need("x86_64-w64-mingw32-windres")
    machine.copy_example("application", project.root)
    (scons,) = recipes("An icon", "SConscript")
    configure, build = recipes("An icon", "wscript")
    start = "sources = ['main.cpp']\n"
    environment = (
        "env = Environment(tools=['mingw', 'automoc'])\n"
        f"env.Replace(CXX={compiler!r}, RC={windres!r})\n"
    )
    write_scripts(
        project,
        f"{environment}{start}{scons}env.Program('build/app.exe', sources)",
        configure,
        f"{start}{build}bld.program(features='qt automoc', target='app', source=sources)",
    )
    project.env = {"CXX": compiler, "WINRC": windres}
    project.call(*(["configure", "build"] if project.host == "waf" else ["build/app.exe"]))
    program = (project.out / "app.exe").read_bytes()
    for text in ("IDI_ICON1", "Word counter"):
        assert text.encode("utf-16-le") in program


@pytest.mark.parametrize(
    ("number", "tool", "shipped"),
    [(0, "windeployqt", "app.exe"), (1, "macdeployqt", "app.app")],
)
def test_deploying_with_a_stand_in(project, tmp_path, number, tool, shipped):
    qt = tmp_path / "qt"
    machine.write(qt, {"include/QtCore/qconfig.h": '#define QT_VERSION_STR "6.8.0"'})
    machine.script(qt / "bin" / tool, f'find "$1" -type f >"{tmp_path}/given"')
    name = "app.exe" if tool == "windeployqt" else "app"
    bundle = "" if tool == "windeployqt" else ", install_path='${PREFIX}/app.app/Contents/MacOS'"
    scons = "env = Environment(tools=['default', 'automoc'])\n"
    scons += f"app = env.Program({name!r}, 'main.cpp')\n"
    build = f"bld.program(target={name!r}, source='main.cpp'{bundle})\n"
    scons += recipes("windeployqt", "SConscript")[number]
    build += recipes("windeployqt", "wscript")[number]
    write_scripts(project, scons, "", build)
    project.write({"Info.plist": ""}).env = {"QTDIR": str(qt)}
    is_waf = project.host == "waf"
    project.call(
        *(["configure", "install", f"--prefix={tmp_path}/my dist"] if is_waf else ["deploy"])
    )
    given = (tmp_path / "given").read_text().splitlines()
    inside = [""] if tool == "windeployqt" else ["/Contents/Info.plist", "/Contents/MacOS/app"]
    assert sorted(path.partition(shipped)[2] for path in given) == inside
