"""Made-up projects in which a stand-in plays compiler and moc, so that only Python takes time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from .measure import host_command, qt_flags, run, write

Settings = Mapping[str, bool]

_HEADER = """#ifndef {guard}
#define {guard}
#include <QObject>
{top}
class {name} : public QObject
{{
    Q_OBJECT
public:
    {name}();
public slots:
    void set(int value);
signals:
    void changed(int value);
}};
#endif
"""
_SOURCE = """#include "{name}.h"

{name}::{name}() {{}}
void {name}::set(int value) {{ emit changed(value); }}
"""
_SCONSTRUCT = """env = Environment(tools=['g++', 'gnulink', 'ar'], QT_VERSION=5, RANLIBCOM='')
env['CXX'] = env['AR'] = env['AUTOMOC_EXECUTABLE'] = {stand_in!r}
{setup}
SConscript('SConscript', exports='env', variant_dir='build', duplicate=False)
"""
_SCONSCRIPT = """Import('env')
sources = {sources}
for name, used in {uses}.items():
    env.StaticLibrary(name, sources[name], LIBS=used, LIBPATH=['.'], CPPPATH=used)
env.Program('app', ['main.cpp'], LIBS=list(sources), LIBPATH=['.'])
"""
_WSCRIPT = """def options(opt):
    opt.load({tools!r})
def configure(conf):
    conf.load({tools!r})
    {setup}
    conf.env.CXX = conf.env.LINK_CXX = conf.env.AR = conf.env.AUTOMOC_EXECUTABLE = [{stand_in!r}]
def build(bld):
    sources = {sources}
    for name, used in {uses}.items():
        bld.stlib(target=name, source=sources[name], use=used, includes=used, **{arguments})
    bld.program(target='app', source='main.cpp', use=list(sources), **{arguments})
"""


def class_files(name: str, top: str = "") -> dict[str, str]:
    return {
        f"{name}.h": _HEADER.format(name=name, guard=f"{name.upper()}_H", top=top),
        f"{name}.cpp": _SOURCE.format(name=name),
    }


def write_project(
    folder: Path,
    host: str,
    libraries: Sequence[Mapping[str, str]],
    settings: Settings | None,
    is_chain: bool = False,
) -> None:
    """Static libraries and a program. In a chain, each library uses the one before it.

    With None for `settings` it is for the bare host, which is as fast as it can be: it loads no
    needless tool, and does not scan Qt's headers.
    """
    sources = {}
    uses = {}
    for number, files in enumerate(libraries):
        name = f"lib{number}"
        write(folder / name, files)
        sources[name] = [f"{name}/{file}" for file in files if file.endswith(".cpp")]
        uses[name] = [f"lib{number - 1}"] if is_chain and number else []
    write(folder, {"main.cpp": "int main() {}\n"})
    values = {"stand_in": str(_stand_in(folder.parent)), "sources": sources, "uses": uses}
    if host == "SCons":
        write(folder, {"SConstruct": _SCONSTRUCT.format(setup=_scons_setup(settings), **values)})
        write(folder, {"SConscript": _SCONSCRIPT.format(**values)})
    else:
        write(folder, {"wscript": _WSCRIPT.format(**_waf_setup(settings), **values)})
        run([*host_command(host), "configure"], folder)


def _scons_setup(settings: Settings | None) -> str:
    if settings is None:
        return f"env.Append(CXXFLAGS={_bare_flags()})"
    return f"env.Tool('automoc')\nenv.EnableQtModules(['Core'])\nenv.Replace(**{settings})"


def _waf_setup(settings: Settings | None) -> dict[str, object]:
    if settings is None:
        setup = f"conf.env.CXXFLAGS = {_bare_flags()}"
        return {"tools": "compiler_cxx", "setup": setup, "arguments": {}}
    arguments: dict[str, object] = {"features": "qt automoc", "qt_modules": "Core"}
    arguments.update((name.lower(), value) for name, value in settings.items())
    setup = "conf.check_qt('Core', version=5)"
    return {"tools": "compiler_cxx automoc", "setup": setup, "arguments": arguments}


def _bare_flags() -> list[str]:
    return ["-std=gnu++17", "-fPIC", *qt_flags("Core")]


def _stand_in(folder: Path) -> Path:
    program = folder / "g++"
    if not program.exists():
        source = Path(__file__).with_name("stand_in.cpp")
        run(["g++", "-O1", "-static", "-o", str(program), str(source)], folder)
    return program
