"""Which precompiled header a source gets. These read Qt's real headers, and compile nothing."""

import os

import pytest

import machine
from automoc_core import api
from automoc_core.compile.precompiled.menu import MENU, with_smaller, worth_making
from automoc_core.compile.precompiled.qt_index import QtIndex
from automoc_core.qt.headers import Qt
from automoc_core.report.reasons import in_words
from plans import Host

QT = api.qt.find_qt(5, "", os.environ)
FOLDERS = [QT.headers, *(f"{QT.headers}/Qt{name}" for name in ("Core", "Gui", "Widgets"))]
CROWD = {f"s{number}.cpp": "#include <QWidget>\n" for number in range(6)}


def answer(tree, text, files=(), flags=("g++",)):
    tree.write({**CROWD, "a.cpp": text, **dict(files)})
    target = tree.target(["a.cpp", *CROWD], includes=FOLDERS, flags=flags, autopch=True)
    session = api.Session(Host(tree.store, target), tree.top, tree.top)
    return in_words(session.preview(target.key).precompiled[0][1], tree.top)


@pytest.mark.parametrize(
    "text",
    [
        "#include <QLabel>",
        '// a comment\n#include <vector>\n#include "own.h"\nint code;',
        "#define MY_OWN 1\n#include <QtWidgets/qwidget.h>",
        b"\xef\xbb\xbf#include <QString>\r\n#include <QLabel>\r\n",
    ],
)
def test_a_source_gets_an_entry_that_it_includes_anyway(tree, text):
    own = {"own.h": "#ifndef OWN_H\n#define OWN_H\n#include <QDialog>\nclass Own;\n#endif"}
    assert answer(tree, text, own) == "<QtWidgets/qwidget.h>"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("#include <QtGlobal>", "it includes none"),
        ("#include <QObject>", "too few sources start with <QtCore/qobject.h>"),
        ("#define QT_NO_CAST_FROM_ASCII\n#include <QWidget>", "it defines QT_NO_CAST_FROM_ASCII"),
        ("#undef NDEBUG\n#include <QWidget>", "the directive at a.cpp:1"),
        ("#pragma pack(1)\n#include <QWidget>", "the directive at a.cpp:1"),
        ("#if MAYBE\n#include <QWidget>\n#endif", "the directive at a.cpp:1"),
        ("#include <X11/Xlib.h>\n#include <QWidget>", "a.cpp:1 first includes X11/Xlib.h"),
        ("\nQWidget *forgot_its_include;\n#include <QWidget>", "a.cpp:2 has code"),
    ],
)
def test_it_gets_none_if_that_could_change_its_meaning(tree, text, reason):
    assert answer(tree, text).startswith(reason)


@pytest.mark.parametrize(
    ("compiler", "reason"), [("cl", "cl is neither"), ("distcc g++", "distcc sends")]
)
def test_other_compilers(tree, compiler, reason):
    assert answer(tree, "#include <QWidget>", flags=compiler.split()).startswith(reason)


def test_an_entry_is_made_only_where_it_pays():
    widgets, objects = frozenset(with_smaller("QtWidgets")), frozenset(with_smaller("qobject.h"))
    assert worth_making([objects] * 2) == ()
    assert worth_making([widgets, *[objects] * 5]) == ("qobject.h",)
    assert worth_making([*[widgets] * 20, *[objects] * 20]) == ("QtWidgets", "qobject.h")


@pytest.mark.unix
@pytest.mark.parametrize("major", [5, 6])
def test_each_entry_really_includes_the_smaller_ones(major):
    qt = api.qt.find_qt(major, "", os.environ)
    index = QtIndex(Qt(qt.version, qt.headers), api.MemoryStore())
    flags = machine.run(["pkg-config", "--cflags", f"Qt{major}Quick", f"Qt{major}Widgets"]).split()
    for name in (name for name in MENU if MENU[name].holds):
        command = [machine.need("g++"), "-std=c++17", "-fPIC", *flags, "-M", "-x", "c++", "-"]
        read = machine.run(command, stdin=f"#include <{index.include_name(name)}>").split()
        assert set(MENU[name].holds) <= set(map(os.path.basename, read)), name
