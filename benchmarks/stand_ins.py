"""Made-up projects in which a stand-in plays compiler and moc, so that only the host and automoc take time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from .measure import host_command, qt_flags, run, write


def class_files(name: str, top: str = "") -> dict[str, str]:
    header = (
        f"#ifndef {name.upper()}_H\n#define {name.upper()}_H\n#include <QObject>\n{top}\n"
        f"class {name} : public QObject\n{{\n    Q_OBJECT\npublic:\n    {name}();\npublic slots:\n"
        "    void set(int value);\nsignals:\n    void changed(int value);\n};\n#endif\n"
    )
    source = f'#include "{name}.h"\n\n{name}::{name}() {{}}\nvoid {name}::set(int value) {{ emit changed(value); }}\n'
    return {f"{name}.h": header, f"{name}.cpp": source}


def write_project(
    folder: Path, host: str, libraries: Sequence[Mapping[str, str]], setting: str | None
) -> None:
    """Static libraries and a program. `setting` is AUTOPCH's value, or None for the bare host.

    The bare host is as fast as it can be: it loads no needless tool, and does not scan Qt's headers.
    """
    for number, files in enumerate(libraries):
        write(folder / f"lib{number}", files)
    write(folder, {"main.cpp": "int main() {}\n"})
    stand_in, flags = str(_stand_in(folder.parent)), ["-std=gnu++17", "-fPIC", *qt_flags("Core")]
    sources = {
        f"lib{n}": [f"lib{n}/{it}" for it in files if it.endswith(".cpp")]
        for n, files in enumerate(libraries)
    }
    if host == "SCons":
        ours = f"env.Tool('automoc')\nenv.EnableQtModules(['Core'])\nenv['AUTOPCH'] = {setting}"
        top = (
            f"env = Environment(tools=['g++', 'gnulink', 'ar'], CXX={stand_in!r}, AR={stand_in!r}, RANLIBCOM='', "
            f"AUTOMOC_EXECUTABLE={stand_in!r}, QT_VERSION=5)\n"
            f"{ours if setting else f'env.Append(CXXFLAGS={flags})'}\n"
            "SConscript('SConscript', exports='env', variant_dir='build', duplicate=False)\n"
        )
        body = (
            f"Import('env')\nfor name, files in {sources}.items():\n    env.StaticLibrary(name, files)\n"
            f"env.Program('app', ['main.cpp'], LIBS={[*sources]}, LIBPATH=['.'])\n"
        )
        write(folder, {"SConstruct": top, "SConscript": body})
        return
    ours = f"conf.load('automoc')\n    conf.check_qt('Core', version=5)\n    conf.env.AUTOPCH = {setting}"
    qt = "features='qt automoc', qt_modules='Core', " if setting else ""
    text = (
        f"def options(opt):\n    opt.load('compiler_cxx{' automoc' * bool(setting)}')\n"
        f"def configure(conf):\n    conf.load('compiler_cxx')\n"
        f"    {ours if setting else f'conf.env.CXXFLAGS = {flags}'}\n"
        f"    conf.env.CXX = conf.env.LINK_CXX = conf.env.AR = conf.env.AUTOMOC_EXECUTABLE = [{stand_in!r}]\n"
        f"def build(bld):\n    for name, files in {sources}.items():\n"
        f"        bld.stlib({qt}target=name, source=files)\n"
        f"    bld.program({qt}target='app', source='main.cpp', use={[*sources]})\n"
    )
    write(folder, {"wscript": text})
    run([*host_command(host), "configure"], folder)


def _stand_in(folder: Path) -> Path:
    program = folder / "g++"
    if not program.exists():
        run(
            [
                "g++",
                "-O1",
                "-static",
                "-o",
                str(program),
                str(Path(__file__).with_name("stand_in.cpp")),
            ],
            folder,
        )
    return program
