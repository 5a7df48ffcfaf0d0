import pytest

from cxx import LAMP


def jobs(tree, names, sources="org.example.Lamp.xml", **options):
    tree.write(
        {"m.cpp": "".join(f'#include "{name}"\n' for name in names), "org.example.Lamp.xml": LAMP}
    )
    return tree.plan(f"m.cpp {sources}", **options)


@pytest.mark.parametrize(
    ("name", "option"),
    [
        ("lamp_adaptor.h", "-a"),
        ("lampadaptor.h", "-a"),
        ("lamp_interface.h", "-p"),
        ("bus/lampinterface.h", "-p"),
    ],
)
def test_an_included_header_is_made_gets_moc_and_is_linked(tree, name, option):
    plan = jobs(tree, [name])
    made, moc, bundle = plan.jobs
    assert (made.outputs[0], made.params[0]) == (
        str(tree.root / f"build/app_autogen/include/{name}"),
        option,
    )
    assert (moc.generator, moc.inputs) == ("moc", made.outputs[:1])
    assert [extra.source for extra in plan.extras] == [*bundle.outputs]
    assert {made.outputs[1], moc.outputs[0]} <= set(plan.extras[0].depends)
    assert not plan.warnings


def test_two_names_for_one_class_link_it_once(tree):
    assert len(jobs(tree, ["lamp_adaptor.h", "lampadaptor.h"]).extras) == 1


def test_a_header_that_an_option_names_is_a_dependency(tree):
    plan = jobs(
        tree.write({"kit/types.h": ""}),
        ["lamp_adaptor.h"],
        includes=["kit"],
        autodbus_options="-i types.h",
    )
    for each in (plan.jobs[1], plan.extras[0], plan.compiles[0]):
        assert str(tree.root / "kit/types.h") in each.depends


def test_an_interface_that_nothing_includes(tree):
    (warning,) = jobs(tree, []).warnings
    assert 'Include "lamp_adaptor.h"' in warning.message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<node>\n<interface></node>", "Lamp.xml:2: error: broken XML"),
        ("<node/>", "Lamp.xml:1: error: this D-Bus file has no <interface>"),
        ("<html/>", "Lamp.xml:1: error: the outermost element is <html>"),
    ],
)
def test_broken_interfaces(tree, text, message):
    tree.write({"m.cpp": '#include "lamp_adaptor.h"', "Lamp.xml": text})
    assert tree.error("m.cpp Lamp.xml").startswith(message)


def test_two_interfaces_of_one_short_name(tree):
    tree.write({"m.cpp": '#include "lamp_adaptor.h"', "a.Lamp.xml": LAMP, "b.Lamp.xml": LAMP})
    assert "could come from a.Lamp.xml or b.Lamp.xml" in tree.error("m.cpp a.Lamp.xml b.Lamp.xml")
