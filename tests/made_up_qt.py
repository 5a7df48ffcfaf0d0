"""Folders that look like a Qt to a search, for layouts and platforms that the machine lacks."""

import os

import machine
from automoc_core import api

X86_LIBRARY = b"\x7fELF\x02\x01".ljust(18, b"\0") + b"\x3e\0"
ARM_LIBRARY = b"\x7fELF\x02\x01".ljust(18, b"\0") + b"\xb7\0"


def make_qt(prefix, version="6.8.0", headers="include", libraries="lib", core=None):
    """A Qt with only Core. `core` is the name of its library."""
    files = {
        f"{headers}/QtCore/qconfig.h": f'#define QT_VERSION_STR "{version}"',
        f"{libraries}/{core or f'libQt{version[0]}Core.so'}": X86_LIBRARY,
    }
    machine.write(prefix, files)
    return prefix


def add_qmake(prefix, answers_for=None):
    """Returns the folder to put on PATH."""
    qt = answers_for or prefix
    answer = f"echo QT_INSTALL_HEADERS:{qt}/include; echo QT_INSTALL_LIBS:{qt}/lib"
    return machine.script(prefix / "bin/qmake", answer).parent


def add_pc_file(prefix, version):
    """Returns the folder for pkg-config to search."""
    lines = [f"libdir={prefix}/lib", "Name: Core", "Description: Core", f"Version: {version}"]
    lines.append(f"Cflags: -I{prefix}/include/QtCore -I{prefix}/include\n")
    machine.write(prefix, {f"lib/pkgconfig/Qt{version[0]}Core.pc": "\n".join(lines)})
    return prefix / "lib/pkgconfig"


def add_module(prefix, name, library="libQt6{}.so", **fields):
    """`fields` are those of its .pri file, such as depends."""
    key = name.lower()
    values = {"name": f"Qt{name}", "module": f"Qt6{name}" if library else "", **fields}
    lines = [f"QT.{key}.{field} = {value}\n" for field, value in values.items()]
    files = {f"mkspecs/modules/qt_lib_{key}.pri": "".join(lines), f"include/Qt{name}/Qt{name}": ""}
    if library:
        files[f"lib/{library.format(name)}"] = X86_LIBRARY
    machine.write(prefix, files)


def compiler_flags(command):
    return api.parse_flags(command.split(), "/", {})


def find(variables, version=None, compiler=None):
    environ = {"PATH": "", **{name: str(value) for name, value in variables.items()}}
    return api.qt.find_qt(version, "QT_VERSION", environ, compiler and compiler_flags(compiler))


def flags_for(prefix, modules, compiler="x86_64-linux-gnu-g++"):
    qt = find({"QTDIR": prefix}, compiler=compiler)
    return api.qt.flag_maker(qt, compiler_flags(compiler), {}).flags(modules.split())


def use_mingw(project):
    """Gives a project MinGW, and a Qt for it that can compile but not link."""
    prefix = project.root.with_name("mingw-qt")
    machine.write(prefix, {"lib/libQt5Core.dll.a": ""})
    (prefix / "include").symlink_to(api.qt.find_qt(5, "", os.environ).headers)
    project.cxx = machine.need("x86_64-w64-mingw32-g++-posix")
    project.env["QTDIR"] = str(prefix)
