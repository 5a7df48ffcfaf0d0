"""A QML module under Qt 6 against CMake's macro, as bytecode and with its bindings as C++."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from .contenders import CMAKE, FLAGS, HOSTS
from .measure import Cost, Figure, host_command, output_of, ratios, rounds, run, write

_MODES = {"bytecode": "bytecode", "c++": "C++"}  # AUTOQML_COMPILE, and its name in the table
_PANELS = [f"Panel{number}" for number in range(8)]
_STEPS = 2000  # each changes a property on which every binding depends

_CLASS = """#pragma once
#include <QtQml/qqml.h>
class Sensor : public QObject
{
    Q_OBJECT
    QML_ELEMENT
    Q_PROPERTY(double level MEMBER level NOTIFY levelChanged)
public:
    double level = 0;
signals:
    void levelChanged();
};
"""
_PANEL = """import QtQuick
import Demo
Item {
    id: panel
    property real level
    readonly property real total: bar.width + knob.x + sensor.level
    function clamp(value: real, most: real): real { return value < most ? value : most }
    width: 200 + panel.level
    height: panel.width / 4
    Sensor { id: sensor; level: panel.level * 2 }
    Rectangle {
        id: bar
        width: panel.clamp(sensor.level, panel.width)
        height: panel.height - 4
        opacity: sensor.level > 50 ? 1 : 0.5
    }
    Rectangle {
        id: knob
        x: bar.x + bar.width - knob.width / 2
        width: bar.height
        visible: bar.width > 0 && panel.enabled
    }
}
"""
_MAIN = """#include <QGuiApplication>
#include <QQmlComponent>
#include <QQmlEngine>
#include <cstdio>
int main(int count, char **words)
{
    qputenv("QT_QPA_PLATFORM", "offscreen");
    QGuiApplication application(count, words);
    QQmlEngine engine;
    engine.addImportPath(":/qt/qml");
    QQmlComponent component(&engine, QUrl("qrc:/qt/qml/Demo/Main.qml"));
    QObject *root = component.create();
    if (!root)
        qFatal("%s", qPrintable(component.errorString()));
    const int steps = QByteArray(words[1]).toInt();
    for (int step = 0; step < steps; ++step)
        root->setProperty("level", step % 100);
    std::printf("%g\\n", root->property("total").toDouble());
}
"""

_CMAKE_LISTS = """cmake_minimum_required(VERSION 3.19)
project(demo CXX)
set(CMAKE_AUTOMOC ON)
find_package(Qt6 REQUIRED Quick)
add_compile_options({flags})
qt_add_executable(app main.cpp)
target_link_libraries(app PRIVATE Qt6::Quick)
set_property(TARGET app PROPERTY QT_QMLCACHEGEN_ARGUMENTS {arguments})
qt_add_qml_module(app URI Demo VERSION 1.0 RESOURCE_PREFIX /qt/qml DEPENDENCIES QtQuick
    SOURCES sensor.h QML_FILES {documents})
"""
_SCONSTRUCT = """env = Environment(tools=['g++', 'gnulink', 'automoc'], QT_VERSION=6)
env.EnableQtModules(['Quick'])
VariantDir('build', '.', duplicate=False)
env.Program('build/app', ['build/' + file for file in {files}], CXXFLAGS={flags},
            AUTOQML_URI='Demo', AUTOQML_COMPILE={mode!r})
"""
_WSCRIPT = """def options(opt):
    opt.load('compiler_cxx automoc')
def configure(conf):
    conf.load('gxx automoc')
    conf.check_qt('Quick', version=6)
def build(bld):
    bld.program(features='qt automoc', target='app', source={files}, qt_modules='Quick',
                cxxflags={flags}, autoqml_uri='Demo', autoqml_compile={mode!r})
"""


def qml(folder: Path, count: int) -> Iterator[Figure]:
    """A round is six clean builds, so this part takes a third as many as the others."""
    for mode, words in _MODES.items():
        builds = {
            who: partial(_build_clean, who, mode, folder / mode / who) for who in (CMAKE, *HOSTS)
        }
        costs = rounds(builds, max(count // 3, 1))
        work = f"Clean build of a QML module, {words}"
        yield Figure(work, CMAKE, "s", [cost.seconds for cost in costs[CMAKE]])
        for host in HOSTS:
            yield Figure(work, host, "× CMake", ratios(costs[host], costs[CMAKE]))
        edit = _edit(HOSTS[0], folder / mode / HOSTS[0])
        yield Figure(f"An edit to a QML file, {words}", HOSTS[0], "s", [edit.seconds])

    totals = {output_of([str(program), "10"]) for program in folder.glob("*/*/build/app")}
    if len(totals) != 1:
        sys.exit(f"The programs in {folder} disagree: {sorted(totals)}")
    for work, steps in (("A QML program's start", 0), ("A QML program's bindings", _STEPS)):
        runs = {
            mode: partial(run, ["build/app", str(steps)], folder / mode / HOSTS[0])
            for mode in _MODES
        }
        costs = rounds(runs, max(count, 5))
        yield Figure(work, "C++", "× bytecode", ratios(costs["c++"], costs["bytecode"]))


def _documents() -> dict[str, str]:
    lines = ["import QtQuick", "Item {", "id: root", "property real level"]
    lines.append("readonly property real total: first.total")
    lines.append(f"{_PANELS[0]} {{ id: first; level: root.level }}")
    lines += (f"{panel} {{ level: root.level }}" for panel in _PANELS * 4)
    return {"Main.qml": "\n".join([*lines, "}\n"]), **{f"{name}.qml": _PANEL for name in _PANELS}}


def _build_clean(who: str, mode: str, folder: Path) -> Cost:
    """Configuring is not counted."""
    shutil.rmtree(folder, ignore_errors=True)
    documents = _documents()
    files = {"main.cpp": _MAIN, "sensor.h": _CLASS, **documents}
    write(folder, files)
    if who == CMAKE:
        text = _CMAKE_LISTS.format(
            flags=" ".join(FLAGS),
            arguments="--only-bytecode" if mode == "bytecode" else "",
            documents=" ".join(documents),
        )
        write(folder, {"CMakeLists.txt": text})
        run(["cmake", "-GNinja", "-Bbuild"], folder)
        return run(["ninja", "-j2", "-Cbuild"], folder)
    name, template = ("wscript", _WSCRIPT) if who == "Waf" else ("SConstruct", _SCONSTRUCT)
    write(folder, {name: template.format(files=list(files), flags=FLAGS, mode=mode)})
    if who == "Waf":
        run([*host_command(who), "configure"], folder)
    return run(host_command(who), folder)


def _edit(host: str, folder: Path) -> Cost:
    write(folder, {f"{_PANELS[-1]}.qml": _PANEL.replace("> 50", "> 60")})
    return run(host_command(host), folder)
