"""What is planned for a QML module. No tool of Qt's runs here."""

import os

import pytest

import machine
from automoc_core import api
from automoc_core.engine.plan_store import unpack_notes
from automoc_core.generators.qml.document import read_document
from automoc_core.generators.qml.registration import Registration
from automoc_core.jobs.tool_messages import ToolMessages
from cxx import header, qml_class
from made_up_qt import make_qt

ITEM = "import QtQml\nQtObject {}\n"
ROOT = ":/qt/qml/Demo"


class Planned:
    """The module Demo. Unless `sources` are given, it lists each file that a generator takes."""

    def __init__(self, tree, files, qt="6.8.0", folder="", sources=None, others=(), **settings):
        prefix = make_qt(tree.root / "qt", qt)
        tree.write({"main.cpp": "", **files})
        if sources is None:
            sources = [name for name in files if api.GENERATORS.for_file(name)]
        target = tree.target(
            ["main.cpp", *sources],
            includes=[prefix / "include", prefix / "include/QtQml"],
            **{"autoqml_uri": "Demo", **settings},
        )
        target = target._replace(script_folder=os.path.normpath(tree.root / folder))
        stored = tree.record(target, others=others)
        self.plan = stored.plan
        self.notes = unpack_notes(stored.notes)
        self.files = {entry.name: entry.file for entry in self.notes.embedded}

    @property
    def resources(self):
        names = [name for name in self.files if not name.endswith("/qmldir")]
        return sorted(name.removeprefix(ROOT + "/") for name in names)

    def qmldir(self, folder=ROOT):
        (job,) = (job for job in self.plan.jobs if job.outputs[0] == self.files[f"{folder}/qmldir"])
        return job.params[0].splitlines()

    def inputs_of(self, generator):
        jobs = [job for job in self.plan.jobs if job.generator == generator and job.inputs]
        return sorted(os.path.basename(job.inputs[0]) for job in jobs)


def error_of(tree, files, **options):
    with pytest.raises(api.AutomocError) as caught:
        Planned(tree, files, **options)
    return caught.value.render(tree.top)


@pytest.mark.parametrize(
    ("text", "is_singleton"),
    [
        ("pragma Singleton\nA {}", True),
        ("\ufeffpragma\tSingleton;\r\nA {}", True),
        ("// kept in C:\\themes\\\npragma Singleton\nA {}", True),
        ("import QML; pragma Singleton\nA {}", True),
        ("/* { it's */ pragma /* a */ Singleton\nA {}", True),
        ('import "http://host/{a}"\npragma Singleton\nA {}', True),
        ("// pragma Singleton\nA {}", False),
        ("/*\npragma Singleton\n*/ A {}", False),
        ("pragma SingletonLike\nA {}", False),
        ("A { property string help: `Start with\npragma Singleton\n` }", False),
    ],
)
def test_a_singleton_is_told_by_qmls_own_rules(text, is_singleton):
    assert read_document(text.encode()).is_singleton == is_singleton


def test_which_files_are_types(tree):
    names = ["Form.ui.qml", "Ärger.qml", "Util.mjs", "main.qml", "My-Part.qml", "+gtk/Form.ui.qml"]
    planned = Planned(tree, dict.fromkeys(names, ITEM), autoqml_version=["1", "2.3"])
    assert planned.resources == sorted(names)
    assert [line for line in planned.qmldir() if ".0 " in line] == [
        *("Form 2.0 Form.ui.qml", "Form 1.0 Form.ui.qml"),
        *("Util 2.0 Util.mjs", "Util 1.0 Util.mjs"),
        *("Ärger 2.0 Ärger.qml", "Ärger 1.0 Ärger.qml"),
    ]


def test_settings_for_single_files(tree):
    files = dict.fromkeys(["ui/badge.qml", "impl/A.qml", "impl/B.qml", "Old.QML"], ITEM)
    rules = [
        "art",
        {"fonts/*.ttf": {"path": "/shared/"}},
        {"ui/badge.qml": {"name": ["Badge", "Tag"], "path": "badge.qml"}},
        {"impl/*.qml": {"internal": True}, "impl/B.qml": {"name": False}},
        {"Old.QML": {"path": "Old.qml"}},
    ]
    planned = Planned(
        tree,
        {**files, "art/deep/a b#.png": "", "fonts/a.ttf": ""},
        autoqml_files=rules,
        autoqml_qmldir=["import  QtQuick auto", "depends QtCore"],
    )
    assert planned.resources == [
        *(":/shared/a.ttf", "Old.qml", "art/deep/a b#.png"),
        *("badge.qml", "impl/A.qml", "impl/B.qml"),
    ]
    assert planned.qmldir()[2:] == [
        *("import QtQuick auto", "depends QtCore", f"prefer {ROOT}/", "Old 1.0 Old.qml"),
        *("Badge 1.0 badge.qml", "Tag 1.0 badge.qml", "internal A impl/A.qml"),
    ]


def test_an_older_engine_gets_the_url_of_a_script(tree):
    planned = Planned(tree, {"A.qml": ITEM, "lib/Util.js": ""}, qt="6.4.2")
    lines = planned.qmldir(":/qt-project.org/imports/Demo")
    assert lines[-2:] == ["A 1.0 A.qml", "Util 1.0 qrc:/qt/qml/Demo/lib/Util.js"]


def test_a_module_under_another_prefix_can_be_imported(tree):
    planned = Planned(tree, {"A.qml": ITEM}, autoqml_prefix="/")
    assert planned.resources == [":/Demo/A.qml"]
    assert "prefer :/Demo/" in planned.qmldir(":/qt-project.org/imports/Demo")


@pytest.mark.parametrize(
    ("files", "resources"),
    [
        ({"ui/A.qml": ITEM, "ui/parts/B.qml": ITEM}, ["A.qml", "parts/B.qml"]),
        ({"ui/A.qml": ITEM, "logic/b.js": ""}, ["logic/b.js", "ui/A.qml"]),
        ({"ui/A.qml": ITEM, "src/B.qml": ITEM}, ["A.qml", "B.qml"]),
        ({"ui/A.qml": ITEM, "src/B.qml": 'import "../ui"\nA {}'}, [":/qt/qml/ui/A.qml", "B.qml"]),
        ({"A.qml": 'A { url: "src/b.js" }', "src/b.js": ""}, [":/qt/qml/A.qml", "b.js"]),
    ],
)
def test_files_outside_the_scripts_folder_keep_their_ways_to_each_other(tree, files, resources):
    assert Planned(tree, files, folder="src").resources == resources


def test_a_subfolders_qmldir_has_what_its_files_mention(tree):
    files = {
        "Theme.qml": "pragma Singleton\nQtObject {}",
        "Other.qml": "pragma Singleton\nQtObject {}",
        "Util.js": "",
        "pages/Home.qml": "QtObject { a: Theme.a + Util.b }",
        "pages/+gtk/Home.qml": "Badge {}",
        "parts/Badge.qml": ITEM,
    }
    assert Planned(tree, files).qmldir(f"{ROOT}/pages") == [
        "import Demo 1.254",
        "singleton Theme 1.0 ../Theme.qml",
        "Util 1.0 ../Util.js",
        "Badge 1.0 ../parts/Badge.qml",
    ]


def test_a_subfolder_keeps_a_qmldir_of_its_own(tree):
    files = {"a/A.qml": ITEM, "a/qmldir": "", "b/B.qml": ITEM, "b/qmldir": ""}
    planned = Planned(
        tree, files, autoqml_files="a/qmldir", autorcc_files={"/qt/qml/Demo": "b/qmldir"}
    )
    for name in ("a/qmldir", "b/qmldir"):
        assert planned.files[f"{ROOT}/{name}"] == str(tree.root / name)


@pytest.mark.unix
@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (['q"x.qml'], "cannot hold '\"'"),
        (["c#/A.qml"], "cannot hold '#'"),
        (["100%.js"], "cannot hold '%'"),
        (["a\\b.qml"], "cannot hold '\\\\'"),
        (["a\nb.qml"], "cannot hold '\\n'"),
        (["my parts/A.qml"], "with a space"),
        (["Main.QML"], "in lower case"),
        (["A.qml", "b/A.qml"], "both be the module's type A"),
    ],
)
def test_a_name_that_qt_cannot_take_is_an_error_with_the_fix(tree, names, cause):
    message = error_of(tree, dict.fromkeys(names, ITEM))
    assert message.startswith(f"{names[-1]}:1: error: ")
    assert cause in message
    assert "in AUTOQML_FILES" in message


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"autoqml_uri": "my-app"}, "AUTOQML_URI is 'my-app', but must be names"),
        ({"autoqml_uri": None}, "A.qml:1: error: this file is listed, but its target is no QML"),
        ({"autoqml_version": 1.1}, "in quotes"),
        ({"autoqml_version": ["1", "2"], "qt": "5.15.2"}, "past major versions need Qt 6"),
        ({"autoqml_prefix": "/a b"}, "must be a resource path"),
        ({"autoqml_files": "lost.png"}, "names lost.png, but no file fits"),
        ({"autoqml_files": {"A.qml": {"alias": "b"}}}, "'name', 'path' and 'internal'"),
        ({"autoqml_files": {"A.qml": {"name": "a"}}}, "capital letter"),
        ({"autoqml_files": {"A.qml": {"path": "S.qml"}}}, "would both be :/qt/qml/Demo/S.qml"),
        ({"autoqml_files": {"S.qml": {"internal": True}}}, "a singleton internal"),
        ({"autoqml_files": "qmldir"}, "automoc writes the module's qmldir"),
        ({"autoqml_qmldir": "QtQuick"}, "must be lines such as"),
        ({"autoqml_qmldir": "import QtQuick 2.0", "qt": "5.15.2"}, "Remove the version"),
        ({"autoqml_plugin": True}, "must be a shared library"),
    ],
)
def test_a_wrong_setting(tree, settings, words):
    files = {"A.qml": ITEM, "S.qml": "pragma Singleton\nA {}", "qmldir": ""}
    assert words in error_of(tree, files, **settings)


def test_a_class_outside_any_module_is_an_error_unless_the_user_says_otherwise(tree):
    files = {"a.h": header("A", "QML_ELEMENT", "#include <QtQml/qqml.h>")}
    assert "a.h:9: error: QML will not know" in error_of(tree, files, autoqml_uri=None)
    assert Planned(tree, files, autoqml_uri=False).inputs_of("classinfo") == []


INCLUDED = {"main.cpp": '#include "a.h"\n', "a.h": qml_class("A", 1)}


def test_a_class_that_is_only_included_is_registered(tree):
    planned = Planned(tree, INCLUDED, sources=[])
    assert planned.inputs_of("moc") == planned.inputs_of("classinfo") == ["a.h"]


def test_an_included_class_is_left_to_another_target_or_to_the_user(tree):
    assert Planned(tree, INCLUDED, sources=[], automoc_skip="a.h").inputs_of("moc") == []
    machine.write(tree.root, {"kit.cpp": ""})
    kit = tree.target("kit.cpp a.h", "kit", "shared")
    assert Planned(tree, INCLUDED, sources=[], others=[(kit, False)]).inputs_of("moc") == []


def test_an_included_class_that_a_library_may_export_is_an_error(tree):
    files = {**INCLUDED, "a.h": INCLUDED["a.h"].replace("class A", "class KIT_EXPORT A")}
    assert "its header is only included" in error_of(tree, files, sources=[])


def test_only_a_file_that_needs_no_other_module_gets_cxx(tree):
    files = {"A.qml": "import QtQuick\nimport Demo\nB {}", "B.qml": "import Kit\nKnob {}"}
    planned = Planned(tree, files, autoqml_compile="c++")
    with_types = [
        job for job in planned.plan.jobs if job.generator == "qmlcachegen" and job.depends
    ]
    assert [job.inputs for job in with_types] == [(str(tree.root / "A.qml"),)]
    assert str(tree.root / "B.qml") in with_types[0].depends


@pytest.mark.parametrize(
    ("line", "count"),
    [("import Kit auto", 0), ("optional import Kit", 0), ("import QtQuick", 1), ("depends Kit", 1)],
)
def test_what_the_module_imports_counts_for_each_file(tree, line, count):
    plan = Planned(tree, {"A.qml": ITEM}, autoqml_compile="c++", autoqml_qmldir=line).plan
    assert sum(job.generator == "qmlcachegen" and bool(job.depends) for job in plan.jobs) == count


@pytest.mark.parametrize(
    ("warning", "is_fatal"),
    [
        ("Dial is registered multiple times by the following C++ classes: A, B", True),
        ("Not registering a classInfo which is neither an object, nor a gadget", True),
        ("Third is declared as foreign type, but cannot be found.", False),
        ("Refusing to generate non-lowercase name Third for unknown foreign type", False),
    ],
)
def test_a_warning_is_an_error_only_if_the_program_would_lack_the_type(tmp_path, warning, is_fatal):
    text = f"Warning: a.h:3: {warning}"
    messages = ToolMessages(Registration.name, text, str(tmp_path), "", Registration.fixes)
    assert bool(messages.fatal_warning()) == is_fatal


@pytest.mark.parametrize(
    ("compiler", "flags"),
    [
        ("cl.exe", ("/bigobj",)),
        ("x86_64-w64-mingw32-g++", ("-Wa,-mbig-obj",)),
        ("x86_64-linux-gnu-g++", ()),
    ],
)
def test_the_registration_has_room_for_many_sections_on_windows(tree, compiler, flags):
    planned = Planned(tree, {}, flags=[compiler])
    (extra,) = (extra for extra in planned.plan.extras if extra.source.endswith("registration.cpp"))
    assert extra.flags == flags
