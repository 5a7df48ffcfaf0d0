"""Answers the core's questions about targets: turns each declaration into a Target, and follows SCons's graph."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import SCons.Node.FS
import SCons.Subst
import SCons.Tool
import SCons.Util

from automoc_core import api

from . import _old_names, _qt
from ._declarations import DECLARED, Declaration
from ._environment import env_flags, environ_of, parsed_flags, quoted_words, top_of
from ._files import NodeFiles, SConsignStore, compiled_path, is_made, tree_of, variant_root

_HOMES: dict[Any, Declaration] = {}  # the target of each generated source's object


class Model(NamedTuple):
    """What SCons needs to compile one more source under a config."""

    builder: Any
    env: Any
    cwd: Any
    like: Any  # one of the script's objects under that config, if there is any


class Description(NamedTuple):
    target: api.Target
    objects: list[Any]  # one for each unit
    models: list[Model]  # one for each config


class Host:
    def __init__(self, fs: Any, store: Any = None) -> None:
        self.files, self.store, self.homes = (
            NodeFiles(fs),
            SConsignStore(fs) if store is None else store,
            _HOMES,
        )
        self._descriptions: dict[Declaration, Description] = {}
        self._upstream: dict[str, set[str]] = {}

    def description(self, declared: Declaration) -> Description:
        if declared not in self._descriptions:
            try:
                self._descriptions[declared] = _describe(declared)
            except api.AutomocError as failure:
                raise failure.at(*declared.place) from None
        return self._descriptions[declared]

    def describe(self, declared: Declaration) -> api.Target:
        return self.description(declared).target

    def handles(self) -> list[Declaration]:
        return list(dict.fromkeys(DECLARED.links.values()))

    def links(self, declared: Declaration) -> Iterator[Declaration]:
        """An archive links nothing, whatever LIBS says."""
        if declared.kind in ("program", "shared"):
            scanner, env, link = SCons.Tool.ProgramScanner, declared.env, declared.node
            libraries = scanner(link, env, scanner.path(env, declared.cwd, [link], declared.inputs))
            for library in (
                *libraries,
                *(each for each in declared.inputs if each not in DECLARED.objects),
            ):
                node = library  # which may be an installed copy, or a link to a versioned library
                while node not in DECLARED.links and node.has_builder() and len(node.sources) == 1:
                    node = node.sources[0]
                if node in DECLARED.links:
                    yield DECLARED.links[node]

    def is_made_from(self, path: str, outputs: Collection[str]) -> bool:
        """Nothing is scanned for this, since an early scan would miss what is not generated yet."""
        if path not in self._upstream:
            queue = [self.files.origin(path)]
            seen = set(queue)
            for node in queue:
                if node.has_builder() and not is_made(node):
                    declared = DECLARED.links.get(node)
                    libraries = [each.node for each in self.links(declared)] if declared else []
                    programs = (
                        [] if node in DECLARED.objects else node.get_executor().get_implicit_deps()
                    )
                    new = {*node.all_children(scan=False), *libraries, *programs} - seen
                    seen |= new
                    queue += new
            self._upstream[path] = {
                node.get_abspath() for node in seen if isinstance(node, SCons.Node.FS.Base)
            }
        return not self._upstream[path].isdisjoint(outputs)


def _describe(declared: Declaration) -> Description:
    settings = own = settings_of(declared.env, declared.cwd)
    is_loose = (
        declared.kind == "objects"
    )  # objects that a link has taken since they were declared are that target's
    objects = [
        n
        for n in declared.inputs
        if n in DECLARED.objects and (not is_loose or DECLARED.objects[n] is declared)
    ]
    groups: dict[tuple[int, int, int], list[Any]] = {}
    for node in objects:
        groups.setdefault((id(node.env), id(node.builder), id(node.cwd)), []).append(node)
    models: dict[api.Config, Model] = {}
    beside = (variant_root(declared.node.dir) or declared.node.dir).get_abspath()

    def index(flags: api.Flags, local: api.Settings, model: Model) -> int:
        config = api.Config(flags, local, local[api.BUILD_DIR] or beside)
        models.setdefault(config, model)
        return list(models).index(config)

    config_of = {}
    for nodes in groups.values():
        model = Model(nodes[0].builder, nodes[0].env, nodes[0].cwd, nodes[0])
        local = own if model.env is declared.env else own.merge(settings_of(model.env, model.cwd))
        settings = settings.merge(local, switches=False)
        first, last = (_object_flags(node) for node in (nodes[0], nodes[-1]))
        common = index(first, local, model)
        for node in nodes:  # flags differ within a group only where they use $SOURCE or $TARGET
            config_of[node] = common if first == last else index(_object_flags(node), local, model)
    if not models:
        builder = declared.env["BUILDERS"][
            "SharedObject" if declared.kind == "shared" else "StaticObject"
        ]
        flags = env_flags(declared.env, declared.node, declared.kind == "shared")
        if declared.kind == "outputs":
            flags = _qt.with_qt(declared.env, flags)
        index(flags, own, Model(builder, declared.env, declared.cwd, None))
    folders = {
        each: _folder(each) for each in {declared, *map(DECLARED.objects.get, objects)} if each
    }
    units = (
        api.Unit(
            compiled_path(node.sources[0]),
            config_of[node],
            folders[DECLARED.objects[node]],
            node.get_abspath(),
        )
        for node in objects
    )
    roots = set(
        filter(None, map(variant_root, {declared.node.dir, *(node.dir for node in objects)}))
    )
    explicit = (
        each for each in DECLARED.explicit if variant_root(each.output.dir) in (*roots, None)
    )
    target = api.Target(
        declared.name,
        api.portable(declared.node.get_abspath(), top_of(declared.env)),
        declared.kind,
        folders[declared],
        settings,
        tuple(models),
        tuple(units),
        listed=tuple(map(compiled_path, declared.listed)),
        named=tuple(
            api.NamedOutput(name, compiled_path(it), out.get_abspath())
            for name, it, out in declared.named
        ),
        left_alone=()
        if declared.kind == "outputs"
        else tuple(compiled_path(each.source) for each in explicit),
        trees=tuple(sorted(map(tree_of, roots), reverse=True)),
        script_folder=declared.cwd.srcnode().get_abspath(),
        place=declared.place,
        environs=tuple(environ_of(model.env) for model in models.values()),
    )
    return Description(target, objects, list(models.values()))


def _folder(declared: Declaration) -> str:
    build_dir = settings_of(declared.env, declared.cwd)[api.BUILD_DIR]
    return api.target_folder(
        declared.name, declared.node.dir.get_abspath(), build_dir, top_of(declared.env)
    )


def compile_flags(target: Any, source: Any, env: Any, for_signature: bool) -> Any:  # noqa: ARG001 - passed by name
    """The flags that each C++ compile gets, in compile_commands.json too: our include folder, and a prefix header."""
    if for_signature or not target:
        return ""
    node = target[0].get() if isinstance(target[0], SCons.Util.Proxy) else target[0]
    declared = DECLARED.objects.get(node) or _HOMES.get(node)
    if declared is None:
        return ""
    inside = top_of(env) + os.sep
    try:
        words = ["-I" + api.include_folder(_folder(declared)).removeprefix(inside)]
        own = (
            settings_of(env, node.cwd or declared.cwd)[api.PCH] if env.get(api.PCH.name) else False
        )
        if isinstance(header := own or settings_of(declared.env, declared.cwd)[api.PCH], str):
            path = compiled_path(env.fs.File(header)).removeprefix(inside)
            words += api.forced_include(env.subst("$CXX").split(), path)
    except api.AutomocError:  # planning reports it
        return ""
    return [*map(SCons.Subst.Literal, words)]


def settings_of(env: Any, cwd: Any) -> api.Settings:
    def lookup(setting: api.Setting[Any]) -> Any:
        value = _old_names.setting(env, setting.name, env.get(setting.name))
        return value if setting.literal or value is None else _substituted(env, value)

    def resolve(item: Any) -> str:
        if isinstance(item, SCons.Node.Node):  # see host_depends
            return item.get_abspath() if isinstance(item, SCons.Node.FS.Base) else ""
        name = os.fspath(item) if isinstance(item, os.PathLike) else str(item)
        base, name = (
            (top_of(env), name[1:].lstrip("/\\"))
            if name.startswith("#")
            else (cwd.get_abspath(), name)
        )
        return os.path.normpath(os.path.join(base, name))

    return api.read_settings(lookup, resolve)


def host_depends(env: Any, job: api.Job) -> list[Any]:
    """The Value and Alias nodes among the further dependencies of a generator. The core knows only files."""
    setting = api.GENERATORS[job.generator].depends
    items = api.flatten(env.get(setting.name) or []) if setting else ()
    return [
        each
        for each in items
        if isinstance(each, SCons.Node.Node) and not isinstance(each, SCons.Node.FS.Base)
    ]


def _substituted(env: Any, value: Any) -> Any:
    if isinstance(value, str):
        return env.subst(value, raw=1) if "$" in value else value
    if isinstance(value, dict):
        return {key: _substituted(env, item) for key, item in value.items()}
    return [_substituted(env, item) for item in value] if SCons.Util.is_Sequence(value) else value


class PlainCommand:
    """Stands in for TEMPFILE, and leaves the command as it is."""

    def __init__(self, command: Any, _description: Any = None) -> None:
        self._command = command

    def __call__(self, target: Any, source: Any, env: Any, for_signature: bool) -> Any:  # noqa: ARG002
        return self._command


def command_words(node: Any, env: Any) -> list[str]:
    """An object's compile command, quoted for the shell. Empty if a script has made it more than a string."""
    template = env.get("SHCXXCOM" if node.attributes.shared else "CXXCOM")
    if not isinstance(template, str) or "\n" in template:
        return []
    return quoted_words(
        env.Override({"TEMPFILE": PlainCommand}), template.lstrip("@-"), node, node.sources[0]
    )


def unquote(word: str) -> str:
    """A word as the shell would pass it on, as far as that can be told from the word alone."""
    if (
        word.startswith('"') and os.name != "nt"
    ):  # shlex would keep these backslashes, but a shell does not
        word = re.sub(r"\\(.)", lambda match: match[1] if match[1] in "$`" else match[0], word)
    try:
        return "".join(api.split_command(word)) if not set(word).isdisjoint("\"'\\") else word
    except ValueError:
        return word


def _object_flags(node: Any) -> api.Flags:
    env, shared = node.get_build_env(), node.attributes.shared
    ours, words = api.include_folder(_folder(DECLARED.objects[node])), command_words(node, env)
    compiler = [
        *map(unquote, quoted_words(env, "$SHCXX" if shared else "$CXX", node, node.sources[0]))
    ]
    source, object_ = compiled_path(node.sources[0]), node.get_abspath()
    kept = api.compile_arguments([*map(unquote, words)], compiler, source, object_, top_of(env))
    return (
        parsed_flags(env, [words[index] for index in kept], ours)
        if kept
        else env_flags(env, node, shared, ours)
    )
