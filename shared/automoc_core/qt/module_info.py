"""What a Qt's own files say of its modules: which others each needs, and how a static one is linked."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from ..model.compiler_flags import split_command
from .installations import Installation

_LIBRARY_FILE = re.compile(r"(?:lib(.+?)\.(?:a|so|dylib|dll\.a)|(.+)\.lib)")


def module_headers(qt: Installation, module: str) -> str:
    places = (
        os.path.join(qt.libraries, f"Qt{module}.framework", "Headers"),
        os.path.join(qt.headers, f"Qt{module}"),
        os.path.join(os.path.dirname(qt.libraries), "include", f"Qt{module}"),
    )
    return next(filter(os.path.isdir, places), places[1])


def mkspecs_folder(qt: Installation) -> str:
    """Empty if there is none. Asking qmake would slow every idle build of SCons."""
    homes = [
        os.path.dirname(os.path.dirname(qt.mkspec)),
        os.path.join(qt.libraries, f"qt{qt.major}"),
    ]
    homes += [*map(os.path.dirname, qt.tools), os.path.dirname(qt.libraries)]
    return next(
        filter(os.path.isdir, (os.path.join(home, "mkspecs") for home in homes if home)), ""
    )


def with_needs(qt: Installation, modules: Sequence[str]) -> dict[str, bool]:
    """`modules` and all that they need, each before its needs, and whether it has a library."""
    found: dict[str, bool] = {}
    seen = set()

    def visit(module: str) -> None:
        if module not in seen:
            seen.add(module)
            needs, has_library = _describe(qt, module)
            for other in reversed(needs):
                visit(other)
            found[module] = has_library

    for module in reversed(modules):
        visit(module)
    return dict(reversed(found.items()))


def static_link_words(qt: Installation, library: str) -> list[str]:
    """What a static library needs on the link line, from its .prl file. Nothing for a shared one."""
    text = _read(os.path.join(qt.libraries, f"lib{library}.prl")) or _read(
        os.path.join(qt.libraries, f"{library}.prl")
    )
    if not re.search(r"\bstatic(lib)?\b", _value(text, "QMAKE_PRL_CONFIG")):
        return []
    prefix = os.path.dirname(qt.libraries)
    places = {
        "LIBS": qt.libraries,
        "PREFIX": prefix,
        "PLUGINS": f"{prefix}/plugins",
        "QML": f"{prefix}/qml",
    }
    words = []
    for word in split_command(_value(text, "QMAKE_PRL_LIBS")):
        path = re.sub(r"\$\$\[QT_INSTALL_(\w+)\]", lambda match: places.get(match[1], prefix), word)
        if not path.startswith("-") and (match := _LIBRARY_FILE.fullmatch(os.path.basename(path))):
            words += [f"-L{os.path.dirname(path)}"] * bool(os.path.dirname(path)) + [
                f"-l{match[1] or match[2]}"
            ]
        else:
            words.append(path)
    return words


def _describe(qt: Installation, module: str) -> tuple[list[str], bool]:
    """The modules that one needs, and whether it has a library: some have only headers."""
    name = "testlib" if module == "Test" else module.lower()
    if text := _project_include(qt, name):
        needs = (
            _value(_project_include(qt, each), f"QT.{each}.name")
            for each in _value(text, f"QT.{name}.depends").split()
        )
        return [each.removeprefix("Qt") for each in needs if each], bool(
            _value(text, f"QT.{name}.module")
        )
    headers = module_headers(qt, module)
    text = _read(os.path.join(headers, f"Qt{module}Depends")) or _read(
        os.path.join(headers, f"Qt{module}")
    )
    needs_ = [each for each in re.findall(r"#\s*include <Qt(\w+)/Qt\1>", text) if each != module]
    return needs_, module not in ("QmlIntegration", "UiPlugin")


def _project_include(qt: Installation, name: str) -> str:
    """qmake's description of a module."""
    folder = mkspecs_folder(qt)
    return _read(os.path.join(folder, "modules", f"qt_lib_{name}.pri")) if folder else ""


def _value(text: str, name: str) -> str:
    match = re.search(rf"(?m)^{re.escape(name)} *=(.*)", text)
    return match[1].strip() if match else ""


def _read(path: str) -> str:
    try:
        with open(path, encoding="utf-8", errors="replace") as file:
            return file.read()
    except OSError:
        return ""
