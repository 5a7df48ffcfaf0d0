"""The examples build and run, and so does each build script that the manual shows."""

import re

import pytest

import machine
from automoc_core.api import GENERATORS

PAGES = [*sorted(machine.ROOT.glob("*.md")), *sorted((machine.ROOT / "docs").glob("*.md"))]
_NAMES = {  # by the code, so that a script which stands on two pages is built once
    code: f"{page.name}-{number}"
    for page in PAGES
    for number, code in enumerate(re.findall(r"(?s)```python\n(.*?)```", page.read_text()), 1)
}
SNIPPETS = {name: code for code, name in _NAMES.items()}
GREETING = "Hello from a form, a resource and a signal"
WITHOUT_LIBRARY = """import QtQuick
import Demo.App
Counter { Component.onCompleted: { console.log(value); Qt.callLater(Qt.quit) } }
"""
COMMANDS = {
    "SConstruct": lambda: [*machine.scons(), "-j2"],
    "wscript": lambda: [*machine.waf(), "configure", "build"],
}


@pytest.mark.parametrize(("host", "script"), [("scons", "SConstruct"), ("waf", "wscript")])
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("widgets", GREETING),
        ("library", "counter::Counter is at 1"),
        ("plugin", "French: Bonjour"),
        ("qml", "Dial at 7 of 10"),
    ],
)
def test_examples(tmp_path, host, script, name, expected):
    machine.run(COMMANDS[script](), machine.copy_example(name, tmp_path))
    assert expected in machine.run([tmp_path / "build" / host / "app"])


@pytest.mark.parametrize("key", SNIPPETS)
def test_snippets(tmp_path, key):
    script = SNIPPETS[key].split()[1]  # the first line is a comment that names the file
    example, expected = (
        ("qml", "Dial at 7 of 10") if ".qml" in SNIPPETS[key] else ("widgets", GREETING)
    )
    machine.write(machine.copy_example(example, tmp_path), {script: SNIPPETS[key]})
    if example == "qml" and "controls" not in SNIPPETS[key]:
        machine.write(tmp_path, {"Main.qml": WITHOUT_LIBRARY})
        expected = "qml: 0"
    machine.run(COMMANDS[script](), tmp_path)
    programs = list(tmp_path.rglob("app"))
    assert programs
    assert all(expected in machine.run([program]) for program in programs)


def test_the_sample_of_explain():
    command, *lines = re.search(
        r"(?s)    \$ (automoc explain .*?)\n\n", (machine.ROOT / "docs/commands.md").read_text()
    )[1].splitlines()
    assert machine.run(command.split(), machine.ROOT / "examples/library").splitlines() == [
        line[4:] for line in lines
    ]


def test_every_setting_is_in_the_manual():
    rows = re.findall(r"(?m)^\| (`[^|]*)\|", (machine.ROOT / "docs/settings.md").read_text())
    assert sorted(re.findall(r"`(\w+)`", " ".join(rows))) == sorted(GENERATORS.settings)


def anchors_of(page):
    """As GitHub makes them from headings."""
    prose = re.sub(r"(?s)```.*?```", "", page.read_text())
    headings = re.findall(r"(?m)^#+ (.*)", prose)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_links_lead_to_a_file_and_a_heading():
    broken = []
    checked_anchors = 0
    for page in PAGES:
        for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / name if name else page
            checked_anchors += bool(anchor)
            if not path.exists() or (anchor and anchor not in anchors_of(path)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert checked_anchors > 20
    assert broken == []
