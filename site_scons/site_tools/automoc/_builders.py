"""What the tool adds to an environment: its own object and link builders, and their emitters."""

from __future__ import annotations

import os
from functools import cache, partial
from typing import Any

import SCons.Builder
import SCons.Script
import SCons.Subst
import SCons.Tool
import SCons.Warnings

from automoc_core import api

from . import _internals, _methods, _old_names, _scanners
from ._actions import CompileAction, LinkAction, log_defaults
from ._environment import or_stop
from ._files import tree_of
from ._goals import offer_goals
from ._graph import AutomocWarning
from ._internals import variant_root
from ._settings import settings_of
from ._state import MARKER, STATE, Declaration, Named

Emitted = tuple[list[Any], list[Any]]


def install(env: Any) -> None:
    if MARKER in env:
        return
    _install_once()
    env[MARKER] = _compile_flags
    env["_CPPINCFLAGS"] = f"${MARKER} {env.get('_CPPINCFLAGS', '')}"
    env.SetDefault(**log_defaults())
    # A tool that is loaded later finds these builders and adds to them, so order does not matter.
    for builder in SCons.Tool.createObjBuilders(env):
        own = _internals.own_builder(env, builder)
        own.action = CompileAction(own.action, _scanners.needs_plan)
        own.emitter = _ObjectEmitter(own.emitter)
        own.target_scanner = _scanners.after(own.target_scanner)
    for kind, builder in (
        ("program", SCons.Tool.createProgBuilder(env)),
        ("static", SCons.Tool.createStaticLibBuilder(env)),
        ("shared", SCons.Tool.createSharedLibBuilder(env)),
        ("shared", SCons.Tool.createLoadableModuleBuilder(env)),
    ):
        own = _internals.own_builder(env, builder)
        own.action = LinkAction(own.action)
        emitters = [own.emitter] if own.emitter else []
        own.emitter = SCons.Builder.ListEmitter([*emitters, partial(_emit_link, kind)])
        own.target_scanner = _scanners.after(own.target_scanner)
    for generator in api.GENERATORS:
        if generator.builder:
            env["BUILDERS"][generator.builder] = _scanners.output_builder(
                emitter=partial(_emit_named, generator.name),
                src_suffix=generator.suffixes[0],
                single_source=True,
            )
    _methods.add_to(env)
    _old_names.add_to(env)


@cache
def _install_once() -> None:
    SCons.Warnings.enableWarningClass(AutomocWarning)
    SCons.Script.AddOption(
        "--automoc-explain", action="store_true", help="Say why each file is or is not moc'ed."
    )


def _compile_flags(target: Any, source: Any, env: Any, for_signature: bool) -> Any:
    """Our include folder and the prefix header, for each compile and for compile_commands.json."""
    if for_signature or not target:
        return ""
    node = _internals.unwrapped(target[0])
    if not _scanners.needs_plan(node):
        return ""
    try:
        words = _scanners.current_graph(env).compile_flags(node)
    except api.AutomocError:  # planning reports it
        return ""
    return [*map(SCons.Subst.Literal, words)] or ""


class _ObjectEmitter(SCons.Builder.DictEmitter):  # type: ignore[misc]
    """Runs the emitter that the compiler's tool has set for the suffix, then notes the object."""

    def __call__(self, target: list[Any], source: list[Any], env: Any) -> Emitted:
        is_cxx = bool(source) and api.is_source(getattr(source[0], "name", ""))
        if is_cxx and not source[0].has_builder() and api.folders.holds(source[0].get_abspath()):
            return [], []
        target, source = super().__call__(target, source, env)
        if is_cxx and not _internals.is_configuring():
            target = _internals.as_nodes(env, target)
            _note_object(target[0], env)
        return target, source


def _note_object(node: Any, env: Any) -> None:
    if node not in STATE.objects:
        key = id(env), id(_internals.script_folder(env))
        if key not in STATE.loose:
            STATE.loose[key] = Declaration(node.name, "objects", node, env)
        STATE.loose[key].inputs.append(node)
        STATE.objects[node] = STATE.loose[key]
        _scanners.watch(node)


def _emit_link(kind: str, target: list[Any], source: list[Any], env: Any) -> Emitted:
    # MSVC's emitters, which come before this one, add names and not nodes.
    target = _internals.as_nodes(env, target)
    source = _internals.as_nodes(env, source)
    listed = dict.fromkeys(filter(_is_listed, source))
    inputs = [node for node in source if node not in listed]
    link = target[0]
    if _internals.is_configuring() or link in STATE.links:
        return target, inputs
    # It is named for the file, so that a program and libraries of one name get their own folders.
    name = link.name.removesuffix(".exe") if kind == "program" else link.name
    declared = Declaration(name, kind, link, env)
    declared.inputs = list(dict.fromkeys(inputs))
    declared.listed = list(listed)
    for node in declared.inputs:
        if node in STATE.objects or _adopt(node):
            users = STATE.users.setdefault(node.get_abspath(), [])
            users.append(declared)
            STATE.objects[node] = users[0]
            if env.get("AUTOUNITY") or node.env.get("AUTOUNITY"):
                # It may be in a batch. If it is not, the link still asks for it.
                env.Ignore(node.dir, node)
    for node in listed:
        _name_output(declared, node)
    STATE.links.update(dict.fromkeys([*target, *_internals.version_links(link)], declared))
    _scanners.watch(link)
    folder = name + api.folders.SUFFIX
    if os.path.isdir(os.path.join(link.dir.get_abspath(), folder)):
        # ParseDepends may put nodes for our files there, which SCons must not take for sources.
        env.Ignore(link.dir, link.dir.Dir(os.path.join(".", folder)))
    offer_goals(declared)
    return target, inputs


def _is_listed(node: Any) -> bool:
    is_file = hasattr(node, "dir") and not _internals.is_object(node)
    return is_file and api.GENERATORS.for_file(node.name) is not None


def _adopt(node: Any) -> bool:
    """Takes over an object that was declared before its environment loaded the tool."""
    is_cxx = _internals.is_object(node) and node.sources and api.is_source(node.sources[0].name)
    if not is_cxx or MARKER not in node.env:
        return False
    _, cwd = _internals.declared_with(node)
    is_shared = _internals.is_shared_object(node)
    builder = node.env["BUILDERS"]["SharedObject" if is_shared else "StaticObject"]
    builder(node.env, [node], node.sources)
    _internals.set_object_details(node, cwd, is_shared)
    return node in STATE.objects


def _name_output(declared: Declaration, source: Any) -> None:
    """Declares a listed file's output at once, if it is one that scripts may use, such as a .qm."""
    generator = api.GENERATORS.for_file(source.name)
    if not (generator and generator.named_when_listed):
        return
    if any(source is named.source for named in STATE.by_script):
        return
    env = declared.env
    trees = _trees_for_output(declared, source)
    path = STATE.output_names.name(
        generator, source.get_abspath(), trees, declared.cwd.get_abspath()
    )
    output = _internals.top_folder(env).File(path)
    if not output.has_builder():
        _scanners.NamedOutputBuilder(env, [output], [source])
        STATE.outputs[output] = declared
        _scanners.watch(output)
    declared.named.append(Named(generator.name, source, output))
    env.Requires(declared.node, output)


def _trees_for_output(declared: Declaration, source: Any) -> list[api.Tree]:
    """The build trees that the output of a listed file may go to, best first."""
    cwd = declared.cwd
    trees = [tree_of(root)] if (root := variant_root(source.dir)) else []
    if not variant_root(cwd):
        if root := variant_root(declared.node.dir):
            trees.append(tree_of(root))
        settings = or_stop(declared.env, lambda: settings_of(declared.env, cwd))
        if settings.build_dir:
            trees.append(api.Tree(settings.build_dir, cwd.get_abspath()))
    return [*trees, tree_of(cwd)]


def _emit_named(generator: str, target: list[Any], source: list[Any], env: Any) -> Emitted:
    node = target[0]
    usual_name = api.GENERATORS[generator].output_name(source[0].name)
    if node.name == os.path.splitext(source[0].name)[0]:  # the script has named only the source
        node = node.dir.File(usual_name)
    elif not os.path.splitext(node.name)[1]:
        node = node.dir.File(node.name + os.path.splitext(usual_name)[1])
    declared = Declaration(node.name, "outputs", node, env)
    declared.named.append(Named(generator, source[0], node))
    STATE.by_script += declared.named
    STATE.outputs[node] = declared
    _scanners.watch(node)
    offer_goals(declared)
    return [node], source
