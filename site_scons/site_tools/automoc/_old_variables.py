"""The variables of scons-contrib's tools qt4, qt5 and qt6, in terms of ours.

The tables have Qt 5's names. Those of the other two differ only in the digit.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

import SCons.Subst
import SCons.Util

from . import _qt

MAJORS = (6, 5, 4)

# Each of our settings, and the old variables that stand for it.
_SINGLE_VALUES = {
    "AUTOMOC": "QT5_AUTOSCAN",
    "AUTOMOC_EXECUTABLE": "QT5_MOC",
    "AUTOUIC_EXECUTABLE": "QT5_UIC",
    "AUTORCC_EXECUTABLE": "QT5_RCC",
    "AUTOLRELEASE_EXECUTABLE": "QT5_LRELEASE",
    "AUTOLUPDATE_EXECUTABLE": "QT5_LUPDATE",
}
_OPTIONS = {
    "AUTOMOC_MOC_OPTIONS": ("QT5_MOCFROMHFLAGS", "QT5_MOCFROMCXXFLAGS"),
    "AUTOUIC_OPTIONS": ("QT5_UICFLAGS",),
    "AUTORCC_OPTIONS": ("QT5_QRCFLAGS",),
    "AUTOLRELEASE_OPTIONS": ("QT5_LRELEASEFLAGS",),
    "AUTOLUPDATE_OPTIONS": ("QT5_LUPDATEFLAGS",),
}
# For a script's own commands. A tool is looked for only when a command uses it.
_COMMAND_DEFAULTS = {
    "QT5_MOC": "${_AUTOMOC_OLD_TOOL(__env__,5,'moc')}",
    "QT5_UIC": "${_AUTOMOC_OLD_TOOL(__env__,5,'uic')}",
    "QT5_RCC": "${_AUTOMOC_OLD_TOOL(__env__,5,'rcc')}",
    "QT5_LRELEASE": "${_AUTOMOC_OLD_TOOL(__env__,5,'lrelease')}",
    "QT5_LUPDATE": "${_AUTOMOC_OLD_TOOL(__env__,5,'lupdate')}",
    "QT5_BINPATH": "${_AUTOMOC_OLD_TOOL_FOLDER(__env__,5)}",
    "QT5_UICCOM": "$QT5_UIC $QT5_UICFLAGS -o $TARGET $SOURCE",
    "QT5_LRELEASECOM": "$QT5_LRELEASE $QT5_LRELEASEFLAGS -qm $TARGET $SOURCES",
    "QT5_LUPDATECOM": "$QT5_LUPDATE $QT5_LUPDATEFLAGS $SOURCES -ts $TARGET",
}
# Set only where an old method is called, since each variable makes every Clone slower.
_OTHER_DEFAULTS = {
    "QT5_AUTOSCAN": "1",
    "QT5_CLEAN_TS": "0",
    "QT5_MOCHPREFIX": "moc_",
    "QT5_MOCHSUFFIX": "$CXXFILESUFFIX",
    "QT5_MOCCXXPREFIX": "",
    "QT5_MOCCXXSUFFIX": ".moc",
    "QT5_XMOCHPREFIX": "moc_",
    "QT5_XMOCHSUFFIX": ".cpp",
    "QT5_XMOCCXXPREFIX": "",
    "QT5_XMOCCXXSUFFIX": ".moc",
    "QT5_UICDECLPREFIX": "ui_",
    "QT5_UICDECLSUFFIX": ".h",
    "QT5_UISUFFIX": ".ui",
    "QT5_QRCCXXPREFIX": "qrc_",
    "QT5_QRCCXXSUFFIX": "$CXXFILESUFFIX",
    "QT5_QRCSUFFIX": ".qrc",
}
_MOC_HAS_FLAGS = "moc gets the compile's flags; add to them in AUTOMOC_MOC_OPTIONS"
# What cannot be honoured, and what to do instead.
_REPLACEMENTS = {
    "QT5_DEBUG": "Run scons --automoc-explain",
    "QT5_AUTOMOC_CPPPATH": "Add those folders to CPPPATH, or list the headers among the sources",
    "QT5_BINPATH": "Set QTDIR, or each tool's AUTO*_EXECUTABLE",
    "QT5_MOCDEFINES": _MOC_HAS_FLAGS,
    "QT5_MOCINCFLAGS": _MOC_HAS_FLAGS,
    "QT5_MOCFROMHCOM": "Use AUTOMOC_EXECUTABLE and AUTOMOC_MOC_OPTIONS",
    "QT5_MOCFROMCXXCOM": "Use AUTOMOC_EXECUTABLE and AUTOMOC_MOC_OPTIONS",
    "QT5_UICCOM": "Use AUTOUIC_EXECUTABLE and AUTOUIC_OPTIONS",
    "QT5_LRELEASECOM": "Use AUTOLRELEASE_EXECUTABLE and AUTOLRELEASE_OPTIONS",
    "QT5_MOCCOMSTR": "Use AUTOMOCCOMSTR",
    "QT5_MOCFROMHCOMSTR": "Use AUTOMOCCOMSTR",
    "QT5_MOCFROMCXXCOMSTR": "Use AUTOMOCCOMSTR",
    "QT5_MOCXFROMHCOMSTR": "Use AUTOMOCCOMSTR",
    "QT5_MOCXFROMCXXCOMSTR": "Use AUTOMOCCOMSTR",
    "QT5_UICCOMSTR": "Use AUTOUICCOMSTR",
    "QT5_QRCCOMSTR": "Use AUTORCCCOMSTR",
    "QT5_LRELEASECOMSTR": "Use AUTOLRELEASECOMSTR",
}
# The same, for switches that were on by default.
_REPLACEMENTS_IF_OFF = {
    "QT5_CPPDEFINES_PASSTOMOC": "Hide a macro with -U in AUTOMOC_MOC_OPTIONS",
    "QT5_AUTOMOC_SCANCPPPATH": "Name the headers that need no moc in AUTOMOC_SKIP",
}
# The names of moc's outputs that a source may include with no call of a builder.
_INCLUDABLE = {
    "QT5_MOCHPREFIX": ("moc_",),
    "QT5_XMOCHPREFIX": ("moc_",),
    "QT5_XMOCHSUFFIX": (".cpp", ".cc"),
    "QT5_MOCCXXPREFIX": ("",),
    "QT5_XMOCCXXPREFIX": ("",),
    "QT5_MOCCXXSUFFIX": (".moc",),
    "QT5_XMOCCXXSUFFIX": (".moc",),
}


def for_major(text: str, major: int) -> str:
    """A name or a value of the tables, for another Qt."""
    return text.replace("5", str(major))


def set_defaults(env: Any) -> None:
    """Sets what a script may read or add to as soon as the tool is loaded."""
    env["_AUTOMOC_OLD_TOOL"] = _tool
    env["_AUTOMOC_OLD_TOOL_FOLDER"] = _tool_folder
    for major in MAJORS:
        _set_defaults(env, major, _COMMAND_DEFAULTS)
        for names in _OPTIONS.values():
            env.SetDefault(**{for_major(name, major): SCons.Util.CLVar() for name in names})
        variable = for_major("QT5DIR", major)
        if folder := env.get("QTDIR") or os.environ.get(variable) or os.environ.get("QTDIR"):
            env.SetDefault(**{variable: _qt.Default(folder)})


def set_other_defaults(env: Any, major: int) -> None:
    _set_defaults(env, major, _OTHER_DEFAULTS)


def setting(env: Any, name: str, value: Any) -> Any:
    """The value of one of our settings. `value` is what the script has set under our own name."""
    if name in _OPTIONS:
        words = _options(env, name)
        return [*words, *env.Split(value or [])] if words else value
    if value is None and name in _SINGLE_VALUES:
        return _scripts_value(env, _SINGLE_VALUES[name])
    return value


def unhonoured(env: Any) -> Iterator[str]:
    """A line for each old variable that is set and has no effect."""
    for major in _majors_of(env):
        for name, fix in _REPLACEMENTS.items():
            value = _value(env, name, major)
            if value and str(value) != "0":
                yield f"{for_major(name, major)} has no effect. {fix}."
        for name, fix in _REPLACEMENTS_IF_OFF.items():
            if str(_value(env, name, major)) in ("0", "False"):
                yield f"{for_major(name, major)} has no effect. {fix}."
        for name, includable in _INCLUDABLE.items():
            if _value(env, name, major) not in (None, *includable):
                yield (
                    f"{for_major(name, major)} holds only for the builders. "
                    "Include x.moc or moc_x.cpp, or call a builder."
                )


def _options(env: Any, name: str) -> list[str]:
    words: list[str] = []
    for variable in _OPTIONS[name]:
        if value := _scripts_value(env, variable):
            # moc's -i leaves out the include of its input, which is ours to decide.
            own = [str(word) for word in env.subst_list(value)[0] if word != "-i"]
            if own != words:  # scripts often give moc's two variables the same value
                words += own
    if name == "AUTOMOC_MOC_OPTIONS" and (folders := _scripts_value(env, "QT5_MOCCPPPATH")):
        words += [f"-I{folder.srcnode().abspath}" for folder in env.Dir(env.Split(folders))]
    return words


def _majors_of(env: Any) -> list[int]:
    """A script that serves several Qts sets the variables of each. Only the chosen one's count."""
    version = str(env.get("QT_VERSION"))
    if chosen := [major for major in MAJORS if version.startswith(str(major))]:
        return chosen
    return [major for major in MAJORS if _value(env, "QT5DIR", major)] or list(MAJORS)


def _scripts_value(env: Any, name: str) -> Any:
    """None if the script has not set the variable."""
    for major in _majors_of(env):
        value = _value(env, name, major)
        if value is not None and value != []:
            return value
    return None


def _value(env: Any, name: str, major: int) -> Any:
    value = env.get(for_major(name, major))
    return None if isinstance(value, _qt.Default) else value


def _set_defaults(env: Any, major: int, defaults: dict[str, str]) -> None:
    for name, value in defaults.items():
        if for_major(name, major) not in env:
            env[for_major(name, major)] = _qt.Default(for_major(value, major))


def _tool(env: Any, major: int, name: str) -> list[Any]:
    return [SCons.Subst.Literal(_tool_path(env, major, name))]


def _tool_folder(env: Any, major: int) -> str:
    return os.path.dirname(_tool_path(env, major, "qmake")).replace("$", "$$")


def _tool_path(env: Any, major: int, name: str) -> str:
    variables = old_search(env, major)
    if variables["QT_VERSION"] != env.get("QT_VERSION", major):
        variables["_CPPINCFLAGS"] = ""  # or the Qt on the include path would answer
    return _qt.QtTool(env.Override(variables), name)


def old_search(env: Any, major: int) -> dict[str, Any]:
    """The variables with which an old name finds its Qt."""
    is_chosen = str(env.get("QT_VERSION")).startswith(str(major))
    return {"QT_VERSION": env["QT_VERSION"] if is_chosen else major, "_AUTOMOC_QT_LENIENT": True}
