"""What the tool adds to an environment: its own copies of the object and link builders, and their emitters."""

from __future__ import annotations

import copy
import os
from functools import cache, partial
from typing import Any

import SCons.Builder
import SCons.Script
import SCons.Tool
import SCons.Warnings

from automoc_core import api

from . import _internals, _methods, _old_names
from ._actions import CompileAction, LinkAction, log_defaults
from ._declarations import DECLARED, MARKER, Declaration, Named
from ._describe import compile_flags, settings_of
from ._environment import or_stop
from ._files import tree_of, variant_root
from ._graph import AutomocWarning
from ._scanners import MocScanner, NamedOutputBuilder, link_scanner, offer_goals, output_builder


def install(env: Any) -> None:
    if MARKER in env:
        return
    _once()
    env[MARKER] = compile_flags
    env["_CPPINCFLAGS"] = f"${MARKER} {env.get('_CPPINCFLAGS', '')}"
    env.SetDefault(**log_defaults())
    # Tools that are loaded later find these builders and add to them, so the order of tools does not matter.
    for builder in SCons.Tool.createObjBuilders(env):
        own = _own_copy(env, builder)
        own.action, own.emitter, own.target_scanner = (
            CompileAction(own.action),
            _ObjectEmitter(own.emitter),
            MocScanner,
        )
    for kind, builder in (
        ("program", SCons.Tool.createProgBuilder(env)),
        ("static", SCons.Tool.createStaticLibBuilder(env)),
        ("shared", SCons.Tool.createSharedLibBuilder(env)),
        ("shared", SCons.Tool.createLoadableModuleBuilder(env)),
    ):
        own = _own_copy(env, builder)
        own.action, own.target_scanner = LinkAction(own.action), link_scanner(own.target_scanner)
        own.emitter = SCons.Builder.ListEmitter(
            [*filter(None, [own.emitter]), partial(_emit_link, kind)]
        )
    for generator in api.GENERATORS.values():
        if generator.builder:
            env["BUILDERS"][generator.builder] = output_builder(
                emitter=partial(_emit_named, generator.name),
                src_suffix=generator.suffixes[0],
                single_source=True,
            )
    _methods.add_to(env)
    _old_names.add_to(env)


@cache
def _once() -> None:
    SCons.Warnings.enableWarningClass(AutomocWarning)
    SCons.Script.AddOption(
        "--automoc-explain", action="store_true", help="Say why each file is or is not moc'ed."
    )


def _own_copy(env: Any, builder: Any) -> Any:
    """Clones share their builders, so a change to the original would reach environments without the tool."""
    is_composite = isinstance(builder, SCons.Builder.CompositeBuilder)
    own = copy.copy(builder.get() if is_composite else builder)
    replacement = SCons.Builder.CompositeBuilder(own, builder.cmdgen) if is_composite else own
    for name in [name for name, each in env["BUILDERS"].items() if each is builder]:
        env["BUILDERS"][name] = replacement
    return own


class _ObjectEmitter(SCons.Builder.DictEmitter):  # type: ignore[misc]
    """Runs the emitter that the compiler's tool has set for the suffix, and then notes the object."""

    def __call__(
        self, target: list[Any], source: list[Any], env: Any
    ) -> tuple[list[Any], list[Any]]:
        is_cxx = source[0].name.endswith(api.SOURCE_SUFFIXES)
        if is_cxx and not source[0].has_builder() and api.is_our_output(source[0].get_abspath()):
            return [], []
        target, source = super().__call__(target, source, env)
        if is_cxx and not _internals.is_configuring() and target[0] not in DECLARED.objects:
            key = id(env), id(env.fs.getcwd())
            if key not in DECLARED.loose:
                DECLARED.loose[key] = Declaration(target[0].name, "objects", target[0], env)
            DECLARED.loose[key].inputs.append(target[0])
            DECLARED.objects[target[0]] = DECLARED.loose[key]
            _internals.scan_in_every_build(target[0])
        return target, source


def _emit_link(
    kind: str, target: list[Any], source: list[Any], env: Any
) -> tuple[list[Any], list[Any]]:
    # MSVC's emitters, which come before this one, add names and not nodes.
    target, source = env.arg2nodes(target, env.fs.Entry), env.arg2nodes(source, env.fs.Entry)
    node = target[0]
    listed = [
        each for each in source if not hasattr(each.attributes, "shared") and _is_listed(each)
    ]
    inputs = [each for each in source if each not in listed] if listed else source
    if _internals.is_configuring() or node in DECLARED.links:
        return target, inputs
    # Named for the file, so that a program and libraries of one name get folders of their own.
    declared = Declaration(
        node.name.removesuffix(".exe") if kind == "program" else node.name, kind, node, env
    )
    declared.inputs, declared.listed = list(dict.fromkeys(inputs)), listed
    for each in declared.inputs:
        if each in DECLARED.objects or _adopt(each):
            users = DECLARED.users.setdefault(each.get_abspath(), [])
            users.append(declared)
            DECLARED.objects[each] = users[0]
    for each in listed:
        _name_output(declared, each)
    links = [link for link, _ in getattr(node.attributes, "shliblinks", None) or ()]
    DECLARED.links.update(dict.fromkeys([*target, *links], declared))
    _internals.scan_in_every_build(node)
    # ParseDepends may put nodes for our files there, which SCons must not take for sources.
    env.Ignore(node.dir, node.dir.Dir(os.path.join(".", declared.name + api.FOLDER_SUFFIX)))
    offer_goals(declared)
    return target, inputs


def _is_listed(node: Any) -> bool:
    return hasattr(node, "dir") and api.generator_for(node.name) is not None


def _adopt(node: Any) -> bool:
    """Takes over an object that was declared before its environment loaded the tool."""
    is_object = hasattr(node.attributes, "shared") and node.sources
    if not (
        is_object and node.sources[0].name.endswith(api.SOURCE_SUFFIXES) and MARKER in node.env
    ):
        return False
    cwd = node.cwd
    node.env["BUILDERS"]["SharedObject" if node.attributes.shared else "StaticObject"](
        node.env, [node], node.sources
    )
    node.cwd = cwd
    return node in DECLARED.objects


def _name_output(declared: Declaration, source: Any) -> None:
    """Declares the output of a listed file at once, if it is one that scripts may use, such as a .qm."""
    env, cwd, generator = declared.env, declared.cwd, api.generator_for(source.name)
    if not (generator and generator.named_when_listed) or any(
        source is each.source for each in DECLARED.explicit
    ):
        return
    trees = [
        tree_of(root) for root in (variant_root(source.dir), variant_root(cwd) and cwd) if root
    ]
    if not variant_root(cwd):
        trees += [tree_of(root) for root in [variant_root(declared.node.dir)] if root]
        if build_dir := or_stop(env, lambda: settings_of(env, cwd)[api.BUILD_DIR]):
            trees.append((build_dir, cwd.get_abspath()))
    path = DECLARED.output_names.name(
        generator, source.get_abspath(), [*trees, tree_of(cwd)], cwd.get_abspath()
    )
    output = env.fs.File(path)
    if not output.has_builder():
        NamedOutputBuilder(env, [output], [source])
        DECLARED.outputs[output] = declared
        _internals.scan_in_every_build(output)
    declared.named.append(Named(generator.name, source, output))
    env.Requires(declared.node, output)


def _emit_named(
    generator: str, target: list[Any], source: list[Any], env: Any
) -> tuple[list[Any], list[Any]]:
    node, name = target[0], api.GENERATORS[generator].output_name(source[0].name)
    if node.name == os.path.splitext(source[0].name)[0] or not os.path.splitext(node.name)[1]:
        is_default = node.name == os.path.splitext(source[0].name)[0]
        node = node.dir.File(name if is_default else node.name + os.path.splitext(name)[1])
    declared = Declaration(node.name, "outputs", node, env)
    declared.named.append(Named(generator, source[0], node))
    DECLARED.explicit += declared.named
    DECLARED.outputs[node] = declared
    _internals.scan_in_every_build(node)
    offer_goals(declared)
    return [node], source
