"""The methods of scons-contrib's tools qt4, qt5 and qt6, in terms of ours.

They never call a method of the environment that is ours, since a script may have given that name
to an old one, as in `env.EnableQtModules = env.EnableQt5Modules`.
"""

from __future__ import annotations

import os
from functools import partial
from typing import Any, NamedTuple

import SCons.Action
import SCons.Tool
import SCons.Util
import SCons.Warnings

from . import _qt
from ._old_variables import (
    MAJORS,
    for_major,
    old_search,
    set_defaults,
    set_other_defaults,
    setting,
    unhonoured,
)

__all__ = ["add_to", "setting", "unhonoured"]


class _Affixes(NamedTuple):
    """What the old tool puts around a file's name. Either may be a variable."""

    prefix: str = ""
    suffix: str = ""


class _OldBuilder(NamedTuple):
    ours: str
    output: _Affixes = _Affixes()
    output_of_header: _Affixes | None = None  # if that differs
    source_suffix: str = ""


_BUILDERS = {
    "Moc5": _OldBuilder(
        "QtMoc",
        output=_Affixes("$QT5_MOCCXXPREFIX", "$QT5_MOCCXXSUFFIX"),
        output_of_header=_Affixes("$QT5_MOCHPREFIX", "$QT5_MOCHSUFFIX"),
    ),
    "XMoc5": _OldBuilder(
        "QtMoc",
        output=_Affixes("$QT5_XMOCCXXPREFIX", "$QT5_XMOCCXXSUFFIX"),
        output_of_header=_Affixes("$QT5_XMOCHPREFIX", "$QT5_XMOCHSUFFIX"),
    ),
    "ExplicitMoc5": _OldBuilder("QtMoc"),
    "Uic5": _OldBuilder(
        "QtForm",
        output=_Affixes("$QT5_UICDECLPREFIX", "$QT5_UICDECLSUFFIX"),
        source_suffix="$QT5_UISUFFIX",
    ),
    "ExplicitUic5": _OldBuilder("QtForm", source_suffix=".ui"),
    "Qrc5": _OldBuilder(
        "QtResource",
        output=_Affixes("$QT5_QRCCXXPREFIX", "$QT5_QRCCXXSUFFIX"),
        source_suffix="$QT5_QRCSUFFIX",
    ),
}
_TS = _Affixes(suffix=".ts")
_QM = _Affixes(suffix=".qm")


def add_to(env: Any) -> None:
    set_defaults(env)
    methods: dict[str, Any] = {"EnableQt5Modules": _enable, "Qm5": _release, "Ts5": _update}
    for name, builder in _BUILDERS.items():
        methods[name] = partial(_generate, builder)
    for major in MAJORS:
        for name, function in methods.items():
            if not hasattr(env, for_major(name, major)):  # the old tool may be loaded as well
                env.AddMethod(_method(function, major), for_major(name, major))
    for builder in SCons.Tool.createObjBuilders(env):
        builder.add_emitter(".qrc", partial(_emit_resource_object, builder))


def _method(function: Any, major: int) -> Any:
    def method(env: Any, *args: Any, **kw: Any) -> Any:
        set_other_defaults(env, major)
        return function(env, major, *args, **kw)

    return method


def _enable(
    env: Any, major: int, modules: Any, debug: bool = False, crosscompiling: bool = False
) -> None:
    if debug:
        _warn(major, "debug=True has no effect. Under MSVC, /MDd chooses Qt's debug libraries.")
    if crosscompiling:
        _warn(major, "crosscompiling=True has no effect. Set CXX, and QTDIR to the target's Qt.")
    env.Replace(**old_search(env, major))
    _qt.EnableQtModules(env, modules)
    env.SetDefault(**{for_major("QT5DIR", major): _qt.Default(_qt.prefix_of(env))})


def _warn(major: int, line: str) -> None:
    SCons.Warnings.warn(SCons.Warnings.WarningOnByDefault, f"EnableQt{major}Modules: {line}")


def _generate(
    builder: _OldBuilder, env: Any, major: int, target: Any = None, source: Any = None, **kw: Any
) -> list[Any]:
    """With one argument, it names the sources, and each target is named after its source."""
    has_targets = target is not None and source is not None
    sources = env.Flatten([target if source is None else source])
    targets = env.Flatten([target]) if has_targets else [*map(_without_suffix, sources)]
    if len(sources) == 1:
        sources *= len(targets)
    overrides = {**old_search(env, major), **kw}
    names = env.Override(overrides)
    nodes = []
    for stated, file in zip(targets, sources):
        affixes = builder.output
        if builder.output_of_header and os.path.splitext(str(file))[1].lower().startswith(".h"):
            affixes = builder.output_of_header
        output = _named(names, major, stated, affixes, needs_suffix=not has_targets)
        full_source = _named(names, major, file, _Affixes(suffix=builder.source_suffix))
        nodes += env["BUILDERS"][builder.ours](env, [output], [full_source], **overrides)
    return nodes


def _release(env: Any, major: int, target: Any, source: Any = None, **kw: Any) -> list[Any]:
    overrides = {**old_search(env, major), **kw}
    nodes = []
    for stated in env.Flatten([target]):
        sources = [_named(env, major, file, _TS) for file in env.Flatten([source or stated])]
        if source:
            output = _named(env, major, stated, _QM)
        else:
            output = _without_suffix(sources[0]) + _QM.suffix
        if len(sources) > 1:  # merged into one file, which QtTranslation does not do
            nodes += env.Command(output, sources, for_major("$QT5_LRELEASECOM", major), **kw)
        else:
            nodes += env["BUILDERS"]["QtTranslation"](env, [output], sources, **overrides)
    return nodes


def _update(env: Any, major: int, target: Any, source: Any = None, **kw: Any) -> Any:
    command = for_major("$QT5_LUPDATECOM", major)
    action = SCons.Action.Action(command, for_major("$QT5_LUPDATECOMSTR", major))
    nodes = []
    for stated in env.Flatten([target]):
        nodes += env.Command(_named(env, major, stated, _TS), source or target, action, **kw)
    if env.subst(for_major("$QT5_CLEAN_TS", major)) != "1":
        env.NoClean(nodes)
    return env.Precious(nodes)  # or SCons would delete the translations before it runs the command


def _emit_resource_object(builder: Any, target: list[Any], source: list[Any], env: Any) -> Any:
    """env.Object('x.qrc') compiles qrc_x.cc, and names the object after that."""
    resource = source[0]
    name = os.path.splitext(resource.name)[0]
    code = target[0].dir.File(f"qrc_{name}{env.subst('$CXXFILESUFFIX') or '.cc'}")
    if not code.has_builder():  # a static and a shared object have the same code
        env["BUILDERS"]["QtResource"](env, [code], [resource])
    if os.path.splitext(target[0].name)[0] == name:  # x.cpp may need that name for its own
        target = [target[0].dir.File(f"qrc_{target[0].name}")]
    return builder.emitter(target, [code], env)


def _without_suffix(file: Any) -> str:
    return str(os.path.splitext(file if isinstance(file, str) else file.abspath)[0])


def _named(env: Any, major: int, file: Any, affixes: _Affixes, needs_suffix: bool = False) -> Any:
    """A node stays as it is, and a name that has a suffix keeps it unless `needs_suffix`."""
    if not isinstance(file, str):
        return file
    prefix = env.subst(for_major(affixes.prefix, major))
    suffix = env.subst(for_major(affixes.suffix, major))
    return SCons.Util.adjustixes(file, prefix, suffix, needs_suffix)
