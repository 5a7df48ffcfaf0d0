"""The names of scons-contrib's tools qt4, qt5 and qt6, in terms of ours. The comments speak of qt5 for all three."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import partial
from typing import Any

import SCons.Action
import SCons.Subst
import SCons.Util
import SCons.Warnings

_MAJORS = (4, 5, 6)
_TOOLS = ("MOC", "UIC", "RCC", "LRELEASE", "LUPDATE")
_OPTIONS = {
    "AUTOMOC_MOC_OPTIONS": ("MOCFROMHFLAGS", "MOCFROMCXXFLAGS"),
    "AUTOUIC_OPTIONS": ("UICFLAGS",),
    "AUTORCC_OPTIONS": ("QRCFLAGS",),
    "AUTOLRELEASE_OPTIONS": ("LRELEASEFLAGS",),
    "AUTOLUPDATE_OPTIONS": ("LUPDATEFLAGS",),
}
_EXECUTABLES = {f"AUTO{tool}_EXECUTABLE": tool for tool in _TOOLS}
_AFFIXES = {
    **{
        "MOCHPREFIX": "moc_",
        "MOCHSUFFIX": "$CXXFILESUFFIX",
        "MOCCXXPREFIX": "",
        "MOCCXXSUFFIX": ".moc",
    },
    **{"XMOCHPREFIX": "moc_", "XMOCHSUFFIX": ".cpp", "XMOCCXXPREFIX": "", "XMOCCXXSUFFIX": ".moc"},
    **{"UICDECLPREFIX": "ui_", "UICDECLSUFFIX": ".h", "UISUFFIX": ".ui"},
    **{"QRCCXXPREFIX": "qrc_", "QRCCXXSUFFIX": "$CXXFILESUFFIX", "QRCSUFFIX": ".qrc"},
}
# What cannot be honoured, and what to do instead.
_REPLACEMENTS = {
    "DEBUG": "Run scons --automoc-explain",
    "AUTOMOC_CPPPATH": "Add those folders to CPPPATH, or list the headers among the sources",
    "BINPATH": "Set QTDIR, or each tool's AUTO*_EXECUTABLE",
    **dict.fromkeys(
        ("MOCDEFINES", "MOCINCFLAGS"),
        "moc gets the compile's flags; add to them in AUTOMOC_MOC_OPTIONS",
    ),
    **dict.fromkeys(
        ("MOCFROMHCOM", "MOCFROMCXXCOM"), "Use AUTOMOC_EXECUTABLE and AUTOMOC_MOC_OPTIONS"
    ),
    **dict.fromkeys(("MOCFROMHCOMSTR", "MOCFROMCXXCOMSTR", "MOCCOMSTR"), "Use AUTOMOCCOMSTR"),
    "UICCOM": "Use AUTOUIC_EXECUTABLE and AUTOUIC_OPTIONS",
    "LRELEASECOM": "Use AUTOLRELEASE_EXECUTABLE and AUTOLRELEASE_OPTIONS",
    **{
        "UICCOMSTR": "Use AUTOUICCOMSTR",
        "QRCCOMSTR": "Use AUTORCCCOMSTR",
        "LRELEASECOMSTR": "Use AUTOLRELEASECOMSTR",
    },
}


class _Found:
    """The default of a variable such as QT5_MOC, for a script's own commands. It is looked for only when it is used."""

    def __init__(self, major: int, name: str) -> None:
        self._major, self._name = major, name

    def __call__(self, target: Any, source: Any, env: Any, for_signature: bool) -> Any:  # noqa: ARG002
        path = env.Override({"QT_VERSION": self._major}).QtTool(
            "qmake" if self._name == "BINPATH" else self._name.lower()
        )
        return [SCons.Subst.Literal(os.path.dirname(path) if self._name == "BINPATH" else path)]

    def __str__(self) -> str:
        return f"$QT{self._major}_{self._name}"


def add_to(env: Any) -> None:
    for major in _MAJORS:
        old = f"QT{major}_"
        defaults: dict[str, Any] = {name: _Found(major, name) for name in (*_TOOLS, "BINPATH")}
        defaults.update((name, SCons.Util.CLVar()) for names in _OPTIONS.values() for name in names)
        defaults["LUPDATECOM"] = f"${old}LUPDATE ${old}LUPDATEFLAGS $SOURCES -ts $TARGET"
        env.SetDefault(**{old + name: value for name, value in defaults.items()})
        for name, function in _METHODS.items():
            if not hasattr(env, name.format(major)):  # the old tool may be loaded as well
                env.AddMethod(_for_major(function, major), name.format(major))


def setting(env: Any, name: str, value: Any) -> Any:
    """The value of one of our settings, given that which the script has set under our own name."""
    if name in _OPTIONS:
        lists = [env.subst_list(old)[0] for old in _values(env, *_OPTIONS[name]) if old]
        words = [
            str(word)
            for words in dict.fromkeys(map(tuple, lists))
            for word in words
            if word != "-i"
        ]
        if name == "AUTOMOC_MOC_OPTIONS":
            words += (
                f"-I{each.srcnode().abspath}"
                for old in _values(env, "MOCCPPPATH")
                for each in env.Dir(env.Split(old))
            )
        return [*words, *(env.Split(value) if value else [])] if words else value
    if value is None and name in _EXECUTABLES:
        return next(_values(env, _EXECUTABLES[name]), None)
    if value is None and name == "AUTOMOC":
        return next(_values(env, "AUTOSCAN"), None)
    return value


def unhonoured(env: Any) -> Iterator[str]:
    """A line for each old variable that is set and has no effect."""
    for major in _MAJORS:
        for name, fix in _REPLACEMENTS.items():
            if (
                (value := env.get(f"QT{major}_{name}"))
                and not isinstance(value, _Found)
                and str(value) != "0"
            ):
                yield f"QT{major}_{name} has no effect. {fix}."
        if str(env.get(f"QT{major}_CPPDEFINES_PASSTOMOC")) == "0":
            yield f"QT{major}_CPPDEFINES_PASSTOMOC has no effect. Hide a macro with -U in AUTOMOC_MOC_OPTIONS."
        for name in (
            "MOCCXXPREFIX",
            "MOCCXXSUFFIX",
            "XMOCHPREFIX",
            "XMOCHSUFFIX",
            "XMOCCXXPREFIX",
            "XMOCCXXSUFFIX",
        ):
            if env.get(f"QT{major}_{name}", _AFFIXES[name]) != _AFFIXES[name]:
                yield f"QT{major}_{name} holds only for the builders. Include x.moc or moc_x.cpp, or call a builder."


def _values(env: Any, *names: str) -> Iterator[Any]:
    values = (env.get(f"QT{major}_{name}") for major in _MAJORS for name in names)
    return (value for value in values if value is not None and not isinstance(value, _Found))


def _for_major(function: Any, major: int) -> Any:
    return lambda env, *args, **kw: function(env, major, *args, **kw)


def _enable(
    env: Any, major: int, modules: Any, debug: bool = False, crosscompiling: bool = False
) -> None:
    for is_set, line in (
        (debug, "debug=True has no effect. Under MSVC, /MDd chooses Qt's debug libraries."),
        (
            crosscompiling,
            "crosscompiling=True has no effect. Set CXX to the cross compiler, and QTDIR to its Qt.",
        ),
    ):
        if is_set:
            SCons.Warnings.warn(
                SCons.Warnings.WarningOnByDefault, f"EnableQt{major}Modules: {line}"
            )
    if not str(env.get("QT_VERSION")).startswith(str(major)):
        env["QT_VERSION"] = major
    env.EnableQtModules(modules)


def _pairs(env: Any, target: Any, source: Any) -> Iterator[tuple[Any, Any]]:
    """With one argument, it names the sources, and each target is named after its source."""
    if source is None or target is None:
        sources = env.Flatten([target if source is None else source])
        return ((_without_suffix(each), each) for each in sources)
    return zip(env.Flatten([target]), env.Flatten([source]))


def _without_suffix(file: Any) -> str:
    return str(os.path.splitext(file if isinstance(file, str) else file.abspath)[0])


def _named(env: Any, major: int, file: Any, prefix: str, suffix: str, always: bool = False) -> Any:
    """`file` with the old tool's prefix and suffix, which `prefix` and `suffix` name. A node stays as it is."""
    affixes = (
        env.subst(env.get(f"QT{major}_{name}", _AFFIXES.get(name, name)))
        for name in (prefix, suffix)
    )
    return SCons.Util.adjustixes(file, *affixes, always) if isinstance(file, str) else file


def _generate(
    builder: str,
    affixes: str,
    env: Any,
    major: int,
    target: Any = None,
    source: Any = None,
    **kw: Any,
) -> Any:
    """`affixes` is how the names of the output's two variables start, such as UICDECL. Empty if it has none."""
    nodes = []
    for stated, each in _pairs(env, target, source):
        is_header = os.path.splitext(str(each))[1].lower().startswith(".h")
        start = affixes + (("H" if is_header else "CXX") if affixes.endswith("MOC") else "")
        output = (
            _named(env, major, stated, f"{start}PREFIX", f"{start}SUFFIX", source is None)
            if affixes
            else stated
        )
        suffix = {"UICDECL": "UISUFFIX", "QRCCXX": "QRCSUFFIX"}.get(affixes, "")
        nodes += getattr(env, builder)(
            output, _named(env, major, each, "", suffix), **{"QT_VERSION": major, **kw}
        )
    return nodes


def _release(env: Any, major: int, target: Any, source: Any = None, **kw: Any) -> Any:
    sources = [_named(env, major, each, "", ".ts") for each in env.Flatten([source or []])]
    nodes = []
    for each in env.Flatten([target]):
        output = _named(
            env, major, each if sources else _without_suffix(each), "", ".qm", always=not sources
        )
        if len(sources) > 1:  # merged into one file, which QtTranslation does not do
            command = f"$QT{major}_LRELEASE $QT{major}_LRELEASEFLAGS -qm $TARGET $SOURCES"
            nodes += env.Command(output, sources, command, **kw)
        else:
            own = sources or _named(env, major, each, "", ".ts")
            nodes += env.QtTranslation(output, own, **{"QT_VERSION": major, **kw})
    return nodes


def _update(env: Any, major: int, target: Any, source: Any = None, **kw: Any) -> Any:
    action, nodes = SCons.Action.Action(f"$QT{major}_LUPDATECOM", f"$QT{major}_LUPDATECOMSTR"), []
    for each in env.Flatten([target]):
        nodes += env.Command(_named(env, major, each, "", ".ts"), source or target, action, **kw)
    if env.subst(f"$QT{major}_CLEAN_TS") != "1":
        env.NoClean(nodes)
    return env.Precious(
        nodes
    )  # else SCons would delete the translations before it runs the command


_METHODS = {
    "EnableQt{}Modules": _enable,
    "Moc{}": partial(_generate, "QtMoc", "MOC"),
    "XMoc{}": partial(_generate, "QtMoc", "XMOC"),
    "ExplicitMoc{}": partial(_generate, "QtMoc", ""),
    "Uic{}": partial(_generate, "QtForm", "UICDECL"),
    "ExplicitUic{}": partial(_generate, "QtForm", ""),
    "Qrc{}": partial(_generate, "QtResource", "QRCCXX"),
    "Qm{}": _release,
    "Ts{}": _update,
}
