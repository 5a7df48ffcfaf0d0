"""Each row of the settings table, through a real host. Most need no compile, so they use `autogen`."""

import pytest

import machine
from cxx import ALPHA, PING, form, header, inline, main, pair, qrc, source, when
from projects import app, only_under


def autogen(project, *targets, ok=True):
    project.declare(*targets).build_arguments()
    return project.call("autogen", ok=ok)


def text_of(project, name):
    (path,) = project.generated(name)
    return path.read_text()


@pytest.fixture
def all_tools(project):
    return project.write(
        {**pair("A", "a", tail='#include "ui_p.h"'), "p.ui": form(), "r.qrc": qrc("p.ui")}
    )


def test_switches_and_skips(all_tools):
    everything = {"moc_a.cpp", "ui_p.h", "qrc_r.cpp"}
    for settings, gone in [
        ({}, set()),
        ({"automoc": False}, {"moc_a.cpp"}),
        ({"autouic": False}, {"ui_p.h"}),
        ({"autorcc": False}, {"qrc_r.cpp"}),
        ({"automoc_skip": "*.h"}, {"moc_a.cpp"}),
        ({"autogen_skip": ["a.h", "p.ui", "r.qrc"]}, everything),
    ]:
        autogen(all_tools, app("a.cpp r.qrc", **settings))
        assert {path.name for path in all_tools.generated()} & everything == everything - gone


def test_options(all_tools):
    options = {
        "automoc_moc_options": "-b first.h",
        "autouic_options": ["-tr", "i18n"],
        "autorcc_options": "-name other",
    }
    autogen(all_tools, app("a.cpp r.qrc"))
    autogen(all_tools, app("a.cpp r.qrc", **options))
    assert '#include "first.h"' in text_of(all_tools, "moc_a.cpp")
    assert "i18n(" in text_of(all_tools, "ui_p.h")
    assert "qInitResources_other" in text_of(all_tools, "qrc_r.cpp")


def test_executables(all_tools):
    for tool in ("moc", "uic", "rcc"):
        machine.script(
            all_tools.root / "bin" / tool,
            f'touch {all_tools.root}/{tool}.ran; exec {machine.qt_tool(tool)} "$@"',
        )
    autogen(
        all_tools,
        app(
            "a.cpp r.qrc",
            **{f"auto{tool}_executable": f"bin/{tool}" for tool in ("moc", "uic", "rcc")},
        ),
    )
    assert len(list(all_tools.root.glob("*.ran"))) == 3


def test_search_paths(project):
    project.write({"m.cpp": '#include "ui_p.h"', "forms/p.ui": form()})
    autogen(project, app("m.cpp"), ok=False)
    autogen(project, app("m.cpp", autouic_search_paths="forms"))
    assert project.generated("ui_p.h")


def test_mode_and_no_fold(project):
    project.write({"a.cpp": inline("L")})
    autogen(project, app("a.cpp"))
    assert "as strict mode requires" in autogen(
        project, app("a.cpp", automoc_mode="strict"), ok=False
    )
    assert 'Add #include "a.moc"' in autogen(
        project, app("a.cpp", automoc_no_fold="a.cpp"), ok=False
    )


@only_under("scons")
def test_compile(project):
    project.write({**pair("A", "a", tail=main("A")), **pair("B", "b")})
    for mode, extra in (
        ("unity", ["mocs_compilation.cpp"]),
        ("separate", ["moc_a.cpp", "moc_b.cpp"]),
        ("fold", []),
    ):
        log = project.declare(app("a.cpp b.cpp", automoc_compile=mode)).check("A()")
        assert [name for name in log.compiled if name.startswith("moc")] == extra


def test_macro_names_filters_and_depends(project):
    project.write(
        {
            "a.h": header("A", "// USES data.txt", "#define MINE Q_OBJECT", "MINE"),
            "a.cpp": "",
            "data.txt": "1",
            "more.txt": "1",
        }
    )
    assert autogen(project, app("a.cpp")).moced == []
    declared = app(
        "a.cpp",
        automoc_macro_names="MINE",
        automoc_depend_filters=[("USES", r"USES (\S+)")],
        automoc_depends="more.txt",
    )
    assert autogen(project, declared).moced == ["a.h"]
    for name, moced in (("data.txt", ["a.h"]), ("more.txt", ["a.h"]), ("other.txt", [])):
        assert autogen(project.write({name: "2"}), declared).moced == moced


def test_compiler_predefines(project):
    project.write(pair("A", "a", when("defined(__GNUC__)", PING)))
    for enabled in (True, False):
        autogen(project, app("a.cpp", automoc_compiler_predefines=enabled))
        assert ("ping" in text_of(project, "moc_a.cpp")) == enabled


def test_build_dir(project, tmp_path):
    project.write(
        {**ALPHA, "alpha.cpp": source("Alpha", "alpha.h", inline("L") + '#include "alpha.moc"')}
    )
    project.declare(app(autogen_build_dir="gen")).check("Alpha(ping)")
    assert all(path.is_relative_to(project.out / "gen") for path in project.generated())
    project.declare(app(autogen_build_dir=str(tmp_path / "outside"))).check("Alpha(ping)")
    assert list((tmp_path / "outside").rglob("moc_alpha.cpp"))


def test_a_long_command_goes_through_a_response_file(project, tmp_path):
    moc = machine.script(
        tmp_path / "moc", f'echo "$@" >{tmp_path}/words; exec {machine.qt_tool("moc")} "$@"'
    )
    project.write(pair("A", "my dir/a", 'Q_CLASSINFO("k", TEXT)'))
    autogen(
        project,
        app(
            ["my dir/a.cpp"],
            defines=['TEXT="a b"'],
            automoc_executable=str(moc),
            autogen_command_line_length_max=50,
        ),
    )
    assert (tmp_path / "words").read_text().startswith("@")
    assert '"a b' in text_of(project, "moc_a.cpp")
