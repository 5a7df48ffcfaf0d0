import pytest

from cxx import form, header, qrc


def inputs(tree, plan, tool):
    return [tree.short(job.inputs[0]) for job in plan.jobs if job.generator == tool]


@pytest.mark.parametrize(
    ("include", "place", "sources", "options"),
    [
        ("ui_p.h", "src/p.ui", "", {}),
        ("sub/ui_p.h", "src/sub/p.ui", "", {}),
        ("sub/ui_p.h", "src/p.ui", "", {}),
        ("ui_p.h", "forms/p.ui", "forms/p.ui", {}),
        ("ui_p.h", "forms/p.ui", "", {"autouic_search_paths": "forms"}),
    ],
)
def test_form_lookup(tree, include, place, sources, options):
    tree.write({"src/m.cpp": '#include "m.h"', "src/m.h": f'#include "{include}"', place: form()})
    plan = tree.plan(f"src/m.cpp {sources}", **options)
    assert inputs(tree, plan, "uic") == [place]
    assert plan.compiles[0].depends == (str(tree.root / f"build/app_autogen/include/{include}"),)


@pytest.mark.parametrize(
    "options", [{"autouic": False}, {"autogen_skip": "p.ui"}, {"autogen_skip": "m.cpp"}]
)
def test_forms_left_alone(tree, options):
    assert (
        not tree.write({"m.cpp": '#include "ui_p.h"', "p.ui": form()})
        .plan("m.cpp p.ui", **options)
        .jobs
    )


def test_a_missing_form(tree):
    message = tree.write({"m.cpp": '#include <openssl/ui_compat.h>\n#include "ui_p.h"'}).error(
        "m.cpp"
    )
    assert message.startswith('m.cpp:2: error: "ui_p.h" needs the form p.ui')


def test_the_compile_depends_on_the_headers_of_custom_widgets(tree):
    widgets = "<customwidgets><customwidget><header>dial.h</header></customwidget></customwidgets>"
    tree.write(
        {
            "m.cpp": '#include "ui_p.h"\nDial::Dial() {}',
            "p.ui": form(more=widgets),
            "w/dial.h": header("Dial"),
        }
    )
    plan = tree.plan("m.cpp", includes=["w"])
    assert str(tree.root / "w/dial.h") in plan.compiles[0].depends
    assert inputs(tree, plan, "moc") == ["w/dial.h"]


def test_resources_depend_on_their_files_and_get_distinct_names(tree):
    tree.write(
        {
            "a/my-r.qrc": qrc("x", "d"),
            "a/x": "",
            "a/d/e/y": "",
            "b/my-r.qrc": qrc(),
            "one.qrc": qrc(),
        }
    )
    first, second, third = tree.plan("a/my-r.qrc b/my-r.qrc one.qrc").jobs
    assert list(map(tree.short, first.depends)) == ["a/d/e/y", "a/x"]
    assert first.params[0].startswith("my_r_")
    assert first.params[0] != second.params[0]
    assert third.params[0] == "one"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (qrc("gone.png"), "r.qrc:2: error: the resource file gone.png was not found"),
        ("<RCC>\n<file></RCC>", "r.qrc:2: error: broken XML: mismatched tag"),
        ("", "r.qrc:1: error: broken XML"),
        ("<ui/>", "r.qrc:1: error: the outermost element is <ui>"),
        (
            '<?xml version="1.0" encoding="nonsense"?><RCC/>',
            "r.qrc:1: error: cannot read this file's encoding",
        ),
    ],
)
def test_broken_resource_files(tree, text, message):
    assert tree.write({"r.qrc": text}).error("r.qrc").startswith(message)


@pytest.mark.parametrize(
    "text", [qrc("", "x"), '<?xml version="1.0" encoding="utf8"?><!-- é -->' + qrc("x")]
)
def test_what_rcc_accepts_is_accepted(tree, text):
    assert tree.write({"r.qrc": text, "x": ""}).plan("r.qrc").jobs[0].depends == (
        str(tree.root / "x"),
    )


def test_a_file_that_an_option_names_is_an_input(tree):
    tree.write({"m.cpp": '#include "ui_p.h"', "p.ui": form(), "kit/tr.h": ""})
    plan = tree.plan("m.cpp", includes=["kit"], autouic_options="--include tr.h")
    assert str(tree.root / "kit/tr.h") in plan.compiles[0].depends


def test_a_broken_form(tree):
    assert (
        tree.write({"m.cpp": '#include "ui_p.h"', "p.ui": "<ui>\n<a></ui>"})
        .error("m.cpp")
        .startswith("p.ui:2: error: broken XML")
    )
