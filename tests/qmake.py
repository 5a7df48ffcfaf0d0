"""Compares a module's flags with those that qmake gives. Run it to compare every module of a Qt:

python tests/qmake.py /usr/bin/qmake6
"""

import os
import re
import shlex
import sys
import tempfile
from pathlib import Path

import machine
from automoc_core import api

COMPILER = api.Flags(("g++",))
# These come from the kind of build, and not from a module.
_NOT_OF_A_MODULE = re.compile(r"QT_NO_DEBUG|QT_TESTCASE_BUILDDIR|_FORTIFY_SOURCE|_GLIBCXX_")


def query(qmake, name):
    return machine.run([qmake, "-query", name]).strip()


def modules_of(qmake):
    """In qmake's spelling."""
    files = Path(query(qmake, "QT_HOST_DATA"), "mkspecs/modules").glob("qt_lib_*.pri")
    return sorted(re.sub("_private$", "-private", file.stem[len("qt_lib_") :]) for file in files)


def by_qmake(qmake, module):
    """The defines, include folders and libraries in qmake's Makefile. None if it refuses."""
    with tempfile.TemporaryDirectory() as folder:
        # The features moc and resources are left out, since they only make qmake slow.
        Path(folder, "p.pro").write_text(f"QT = core {module}\nQT.core.CONFIG =\n")
        machine.run([qmake], folder, ok=None)
        if not Path(folder, "Makefile").exists():
            return None
        makefile = Path(folder, "Makefile").read_text()
        line = " ".join(re.findall(r"(?m)^(?:DEFINES|INCPATH|LIBS) *= (.*)", makefile))
        words = shlex.split(line.replace("$(SUBLIBS)", ""))
        includes = [os.path.join(folder, word[2:]) for word in words if word.startswith("-I")]
        return _comparable(
            [word[2:] for word in words if word.startswith("-D")],
            [path for path in map(os.path.normpath, includes) if path != folder],
            [word.removeprefix("-l") for word in words if word.startswith(("-l", "/"))],
        )


def by_automoc(module, environ, major):
    try:
        qt = api.qt.find_qt(major, "", environ, COMPILER)
        flags = api.qt.flag_maker(qt, COMPILER, environ).flags([module])
    except api.AutomocError:
        return None
    return _comparable(flags.defines, flags.includes, flags.libraries)


def _comparable(defines, includes, libraries):
    """Qt's libraries count by their path, and others by their name."""
    folders = {os.path.realpath(path) for path in includes if os.path.isdir(path)}
    return {
        *(f"-D{name}" for name in defines if not _NOT_OF_A_MODULE.match(name)),
        *(f"-I{path}" for path in folders - {"/usr/include"}),
        *(os.path.realpath(name) for name in libraries if "libQt" in name),
        *(re.sub(r".*/lib|\.so$", "", name) for name in libraries if "libQt" not in name),
    }


def environs(qmake):
    """One that finds the qmake's Qt by its .pc files, and one that has only its folder."""
    packages = query(qmake, "QT_INSTALL_LIBS") + "/pkgconfig"
    return [
        {"PATH": "/usr/bin", "PKG_CONFIG_LIBDIR": packages},
        {"PATH": "", "QTDIR": query(qmake, "QT_INSTALL_PREFIX")},
    ]


def differences(qmake, module, searches, major):
    theirs = by_qmake(qmake, module)
    found = []
    for environ in searches:
        ours = by_automoc(module, environ, major)
        if ours is None or theirs is None:
            found += [] if ours == theirs else ["qmake refuses" if ours else "automoc refuses"]
        else:
            found += [f"only qmake: {word}" for word in sorted(theirs - ours)]
            found += [f"only automoc: {word}" for word in sorted(ours - theirs)]
    return list(dict.fromkeys(found))


def main(qmake):
    major = int(query(qmake, "QT_VERSION")[0])
    searches = environs(qmake)
    results = {name: differences(qmake, name, searches, major) for name in modules_of(qmake)}
    for name, found in results.items():
        if found:
            print(name, *found, sep="\n  ")
    print(f"{list(results.values()).count([])} of {len(results)} modules agree")


if __name__ == "__main__":
    main(sys.argv[1])
