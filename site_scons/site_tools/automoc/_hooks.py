"""What the tool adds to an environment. Emitters only take notes; every decision waits for the build."""

from __future__ import annotations

import os
import sys
from functools import cache, partial
from typing import Any

import SCons
import SCons.Builder
import SCons.Node.Alias
import SCons.Script
import SCons.Subst
import SCons.Tool
import SCons.Warnings

from automoc_core.base.diagnostics import AutomocError
from automoc_core.base.names import FOLDER_SUFFIX, SOURCE_SUFFIXES, include_folder, listed_kind, stem

from ._build import BUILD
from ._describe import MARKER, Declaration, home_of, is_our_object, top_of
from ._files import variant_root
from ._methods import AutogenFiles, EnableQtModules
from ._nodes import COMSTRS, JobFile, LateAlias, LinkFile, ObjectFile, become, become_job
from ._wiring import AutomocWarning

_LINKS = {"PROGEMITTER": "program", "LIBEMITTER": "static", "SHLIBEMITTER": "shared", "LDMODULEEMITTER": "shared"}
_NOT_SCRIPTS = (os.path.dirname(SCons.__file__), os.path.dirname(__file__))


def install(env: Any) -> None:
    if MARKER in env:
        return
    _once()
    env[MARKER] = _flags
    env["_CPPINCFLAGS"] = f"${MARKER} {env.get('_CPPINCFLAGS', '')}"
    env.SetDefault(**dict(COMSTRS.values()))
    for variable, kind in _LINKS.items():
        old = env.get(variable) or []
        env[variable] = [*(old if SCons.Util.is_List(old) else [old]), partial(_emit_link, kind)]
    for builder in SCons.Tool.createObjBuilders(env):
        for suffix in SOURCE_SUFFIXES:
            old = builder.emitter.get(suffix)
            if old and not (isinstance(old, SCons.Builder.ListEmitter) and _emit_object in old):
                builder.emitter[suffix] = SCons.Builder.ListEmitter([old, _emit_object])
    env.AddMethod(EnableQtModules)
    env.AddMethod(AutogenFiles)


@cache
def _once() -> None:
    SCons.Warnings.enableWarningClass(AutomocWarning)
    SCons.Script.AddOption("--automoc-explain", action="store_true", help="Say why each file is or is not moc'ed.")


def _flags(target: Any, source: Any, env: Any, for_signature: bool) -> Any:  # noqa: ARG001 - passed by name
    """Our include folder, and what a folded compile adds while it runs."""
    if for_signature or not target:
        return ""
    attributes = getattr(target[0], "attributes", None)
    # With no target, SCons passes a null object that has every attribute.
    if not any(getattr(attributes, name, None) is True for name in ("automoc_object", "automoc_extra")):
        return ""
    declared = home_of(target[0])
    try:
        folder = include_folder(declared.folder).removeprefix(top_of(declared.env) + os.sep)
    except AutomocError:  # planning reports it
        return ""
    return [*map(SCons.Subst.Literal, getattr(attributes, "automoc_more", ())), SCons.Subst.Literal(f"-I{folder}")]


def _configuring() -> bool:
    """Configure checks are built while scripts are still being read, too early to plan anything."""
    return getattr(sys.modules.get("SCons.SConf"), "sconf_global", None) is not None


def _script() -> tuple[str, int]:
    frame: Any = sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(_NOT_SCRIPTS):
        frame = frame.f_back
    return os.path.abspath(frame.f_code.co_filename), frame.f_lineno


def _adopt(node: Any) -> None:
    become(node, ObjectFile)
    node.attributes.automoc_object = True
    node.attributes.automoc_wire = BUILD.scan_object


def _emit_object(target: list[Any], source: list[Any], env: Any) -> tuple[list[Any], list[Any]]:
    """Builders are shared between environments, so this also runs for those without the tool."""
    node = target[0]
    if MARKER in env and not _configuring() and not hasattr(node.attributes, "automoc_extra"):
        if not hasattr(node.attributes, "automoc_loose"):
            key = id(env), id(env.fs.getcwd())
            if key not in BUILD.loose:
                BUILD.loose[key] = Declaration(node.name, "objects", node, env, _script())
            BUILD.loose[key].inputs.append(node)
            node.attributes.automoc_loose = BUILD.loose[key]
        _adopt(node)
    return target, source


def _emit_link(kind: str, target: list[Any], source: list[Any], env: Any) -> tuple[list[Any], list[Any]]:
    node = target[0]
    kinds = [listed_kind(each.name) if hasattr(each, "dir") else None for each in source]
    inputs = [each for each, listed in zip(source, kinds) if not listed]
    if _configuring() or node in BUILD.declarations:
        return target, inputs
    declared = Declaration(_name(node, kind, env), kind, node, env, _script())
    declared.inputs = list(dict.fromkeys(inputs))
    for each in declared.inputs:
        each.attributes.automoc_targets = [*getattr(each.attributes, "automoc_targets", ()), declared]
        if not isinstance(each, ObjectFile) and is_our_object(each):
            _adopt(each)
    for each, listed in zip(source, kinds):
        if listed == "translation":
            declared.translations.append(_translation(declared, each))
        elif listed:
            declared.listed.append(each)
    links = [link for link, _ in getattr(node.attributes, "shliblinks", None) or ()]
    BUILD.declarations.update(dict.fromkeys([*target, *links], declared))
    become(node, LinkFile)
    node.attributes.automoc_wire = BUILD.scan_link
    node.attributes.automoc_hints = partial(BUILD.link_hints, declared)
    if declared.translations:
        node.add_prerequisite(declared.translations)
    _offer_aliases(declared, env)
    return target, inputs


def _name(node: Any, kind: str, env: Any) -> str:
    """The file's name, so that a program and libraries of one name get folders of their own."""
    name: str = node.name
    return name.removesuffix(env.subst("$PROGSUFFIX")) if kind == "program" else name


def _translation(declared: Declaration, source: Any) -> Any:
    folder, cwd = source.dir, declared.cwd
    if variant_root(folder) is None:  # named by its place in the source tree, but its output belongs in the build's
        folder = cwd.Dir(cwd.srcnode().rel_path(folder)) if folder.is_under(cwd.srcnode()) else cwd
    node = folder.File(stem(source.name) + ".qm")
    if not isinstance(node, JobFile) and not node.has_builder():
        become_job(node, declared.env, [source])
        node.attributes.automoc_declared = declared
        node.attributes.automoc_wire = BUILD.scan_translation
    return node


def _offer_aliases(declared: Declaration, env: Any) -> None:
    """Only those that the command line names: an alias would hide any file or folder of its name."""
    for name in SCons.Script.COMMAND_LINE_TARGETS:
        if name == "autogen" or (
            name.endswith(FOLDER_SUFFIX) and name.removesuffix(FOLDER_SUFFIX) in _short_names(declared, env)
        ):
            alias = env.Alias(name, env.Value(name))[0]  # with no source it would get no executor to wait in
            alias.__class__ = LateAlias
            alias.attributes.automoc_wire = BUILD.scan_alias
            alias.attributes.automoc_targets = [*getattr(alias.attributes, "automoc_targets", ()), declared]


def _short_names(declared: Declaration, env: Any) -> set[str]:
    if declared.kind == "program":
        return {declared.name}
    prefix, suffix = ("$LIBPREFIX", "$LIBSUFFIX") if declared.kind == "static" else ("$SHLIBPREFIX", "$SHLIBSUFFIX")
    return {declared.name, declared.name.removeprefix(env.subst(prefix)).rpartition(env.subst(suffix))[0]}
