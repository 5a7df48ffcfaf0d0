"""Real builds with MinGW. `check` also asserts that the next build does nothing."""

import pytest

import machine
from cxx import ALPHA, PING, PONG, form, header, main, pair, prints_resource, qrc, when
from projects import Project, app, target


@pytest.fixture(params=["scons", "waf"])
def project(request, tmp_path):
    """Its folder's name needs quotes for cmd.exe, and is not ASCII."""
    return Project(tmp_path / "Übung R&D", request.param)


def test_first_idle_and_edited_in_a_variant_folder(project):
    # This Qt has no widgets to link, so the form is made but not compiled.
    includes_form = when("0 || NEVER", r'#include "sub\ui_Panel.h"')
    files = {
        **pair("Alpha", "alpha", when("defined(_WIN32)", PING), includes_form),
        "sub/Panel.ui": form(),
        "main.cpp": main("alpha.h", "Alpha"),
    }
    project.write({name: text.replace("\n", "\r\n") for name, text in files.items()})
    log = project.declare(app()).check("Alpha(ping)")
    assert log.moced == ["alpha.h"]
    assert "apart" not in log
    assert project.generated("ui_Panel.h")
    project.write({"alpha.h": header("Alpha", PONG)}).check("Alpha(ping,pong)")


def test_resources_in_a_static_and_a_shared_library(project):
    files = {"main.cpp": prints_resource("one", "two")}
    for name in ("one", "two"):
        files |= {f"{name}/res.qrc": qrc(name), f"{name}/{name}": name}
        files[f"{name}/kit.cpp"] = f"__declspec(dllexport) void {name}() {{}}\n"
    libraries = [
        target("first", "one/kit.cpp one/res.qrc", "static"),
        target("second", "two/kit.cpp two/res.qrc", "shared"),
    ]
    program = app("main.cpp", use=["first", "second"])
    project.write(files).declare(*libraries, program).check("one two")


def test_a_plugin(project):
    loader = """#include <QCoreApplication>
#include <QPluginLoader>
#include <cstdio>
int main(int count, char **words)
{
    QCoreApplication application(count, words);
    QPluginLoader loader(application.applicationDirPath() + "/plug.dll");
    std::puts(loader.load() ? loader.instance()->metaObject()->className() : qPrintable(loader.errorString()));
}
"""
    files = {
        **pair("Plug", "plug", 'Q_PLUGIN_METADATA(IID "org.example.Plug" FILE "plug.json")'),
        "plug.json": "{}",
        "main.cpp": loader,
    }
    project.write(files).declare(target("plug", "plug.cpp", "shared"), app("main.cpp"))
    project.check("Plug")


def test_a_batch_and_an_edit(project):
    project.write({**ALPHA, **pair("B", "b")}).declare(
        app("main.cpp alpha.cpp b.cpp", autounity=True)
    )
    assert len(project.check("Alpha(ping)").compiled) == 1
    project.write(pair("B", "b", tail="int more;"))
    assert "b.cpp" in project.check("Alpha(ping)").compiled


def test_one_precompiled_header_serves_all_threads(project):
    files = dict(ALPHA)
    for number in range(2):
        files |= pair(f"C{number}", f"c{number}")
    sources = [name for name in files if name.endswith(".cpp")]
    project.write(files).declare(app(sources, autopch=True))
    log = project.check("Alpha(ping)", "-j8")
    assert "without" not in log
    assert len(log.compiled) == 4
    project.write({"c0.cpp": files["c0.cpp"] + "int more;\n"}).check("Alpha(ping)")
    assert len(list(project.out.rglob("*.gch"))) == 1


def test_an_error_names_its_file(project):
    broken = header("Alpha", "signals:\n    void ping(")
    log = project.write({**ALPHA, "alpha.h": broken}).declare(app()).build(ok=False)
    assert "alpha.h:" in log
    assert "error: moc" in log


def test_a_define_with_a_space_in_a_response_file(scons, tmp_path):
    (tmp_path / "my temp").mkdir()
    scons.env = {"TEMP": str(tmp_path / "my temp"), "TMP": str(tmp_path / "my temp")}
    scons.setup = r"""env.Append(CPPDEFINES=[("NAME", r'\"x y\"')])
env.Replace(CXXCOM='${TEMPFILE("%s")}' % env["CXXCOM"], MAXLINELENGTH=10)"""
    code = ALPHA["alpha.cpp"] + 'static_assert(sizeof NAME == 4, "");\n'
    scons.write({**ALPHA, "alpha.cpp": code}).declare(app()).check("Alpha(ping)")


def test_a_folder_that_moc_cannot_name_is_an_error_or_right(tmp_path):
    project = Project(tmp_path / "Ωμέγα", "scons")
    files = {**ALPHA, "alpha.h": header("Alpha", when("defined(_WIN32)", PING))}
    log = machine.run(project.write(files).declare(app()).command, project.root, ok=None)
    built = (project.out / "app.exe").exists()
    assert project.prints() == "Alpha(ping)" if built else "code page" in log, log
