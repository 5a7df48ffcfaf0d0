"""Turns what a SConscript declared into the core's Target. Nothing is expanded before all scripts are read."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import SCons.Node.FS
import SCons.Subst
import SCons.Tool
import SCons.Util

from automoc_core.base.diagnostics import error
from automoc_core.base.names import SOURCE_SUFFIXES, include_folder, listed_kind, portable, target_folder
from automoc_core.model.compiler_flags import Flags, parse_flags, split_command
from automoc_core.model.settings import Settings, flatten, merge, read_settings
from automoc_core.model.target import Config, Target, Unit

from ._files import compiled_path, variant_root

MARKER = "_AUTOMOC_FLAGS"  # the construction variable that shows that an environment has the tool


class Declaration:
    """One call of Program, StaticLibrary, SharedLibrary or LoadableModule; or objects that none of them takes."""

    def __init__(self, name: str, kind: str, node: Any, env: Any, script: tuple[str, int]) -> None:
        self.name, self.kind, self.node, self.env, self.script = name, kind, node, env, script
        self.cwd = env.fs.getcwd()
        self.inputs: list[Any] = []  # objects and libraries
        self.listed: list[Any] = []
        self.translations: list[Any] = []
        self._folder = ""

    @property
    def folder(self) -> str:
        if not self._folder:
            build_dir = settings_of(self.env, self.cwd).autogen_build_dir
            self._folder = target_folder(self.name, self.node.dir.get_abspath(), build_dir, top_of(self.env))
        return self._folder


class Model(NamedTuple):
    """What SCons needs to compile one more source under a config."""

    builder: Any
    env: Any
    cwd: Any


class Description(NamedTuple):
    target: Target
    objects: list[Any]  # one for each unit
    models: list[Model]  # one for each config


def top_of(env: Any) -> str:
    top: str = env.fs.Top.get_abspath()
    return top


def is_our_object(node: Any) -> bool:
    from_object_builder = hasattr(node.attributes, "shared") and node.sources
    return bool(from_object_builder and node.sources[0].name.endswith(SOURCE_SUFFIXES) and MARKER in node.env)


def describe(declared: Declaration) -> Description:
    settings = own = settings_of(declared.env, declared.cwd)
    objects = [node for node in declared.inputs if getattr(node.attributes, "automoc_object", False)]
    groups: dict[tuple[int, int, int], list[Any]] = {}
    for node in objects:
        groups.setdefault((id(node.env), id(node.builder), id(node.cwd)), []).append(node)
    configs: dict[Config, int] = {}
    models: list[Model] = []
    config_of = {}
    root = variant_root(declared.node.dir)
    beside = (root or declared.node.dir).get_abspath()

    def index(flags: Flags, local: Settings, model: Model) -> int:
        config = Config(flags, local, local.autogen_build_dir or beside)
        if config not in configs:
            configs[config] = len(models)
            models.append(model)
        return configs[config]

    for nodes in groups.values():
        model = Model(nodes[0].builder, nodes[0].env, nodes[0].cwd)
        local = own if model.env is declared.env else merge(own, settings_of(model.env, model.cwd))
        settings = merge(settings, local._replace(automoc=own.automoc, autouic=own.autouic))
        first, last = (_object_flags(node) for node in (nodes[0], nodes[-1]))
        common = index(first, local, model)
        for node in nodes:  # flags differ within a group only where they use $SOURCE or $TARGET
            config_of[node] = common if first == last else index(_object_flags(node), local, model)
    if not configs:
        shared = declared.kind == "shared"
        model = Model(
            declared.env["BUILDERS"]["SharedObject" if shared else "StaticObject"], declared.env, declared.cwd
        )
        index(_flags(declared.env, declared.node, declared.node, shared, ""), own, model)
    units = (Unit(compiled_path(node.sources[0]), config_of[node], home_of(node).folder) for node in objects)
    listed: dict[str | None, list[str]] = {"header": [], "form": [], "resource": []}
    for node in declared.listed:
        listed[listed_kind(node.name)].append(compiled_path(node))
    roots = filter(None, map(variant_root, dict.fromkeys([declared.node.dir, *(node.dir for node in objects)])))
    trees = {(each.get_abspath(), each.srcnode().get_abspath()) for each in roots}
    target = Target(
        declared.name,
        portable(declared.node.get_abspath(), top_of(declared.env)),
        declared.kind,
        declared.folder,
        settings,
        tuple(configs),
        tuple(units),
        headers=tuple(listed["header"]),
        forms=tuple(listed["form"]),
        resources=tuple(listed["resource"]),
        translations=tuple(node.get_abspath() for node in declared.translations),
        trees=tuple(sorted(trees, reverse=True)),
    )
    return Description(target, objects, models)


def home_of(node: Any) -> Declaration:
    """The target whose folder holds an object's generated files."""
    home: Declaration = (getattr(node.attributes, "automoc_targets", None) or [node.attributes.automoc_loose])[0]
    return home


def is_shared(node: Any) -> bool:
    """Whether several targets link this object."""
    return len(getattr(node.attributes, "automoc_targets", ())) > 1


def linked_nodes(declared: Declaration) -> Iterator[Any]:
    """An archive links nothing, whatever LIBS says."""
    if declared.kind in ("program", "shared"):
        scanner, env, node = SCons.Tool.ProgramScanner, declared.env, declared.node
        yield from scanner(node, env, scanner.path(env, declared.cwd, [node], declared.inputs))
        yield from (each for each in declared.inputs if not getattr(each.attributes, "automoc_object", False))


def settings_of(env: Any, cwd: Any) -> Settings:
    def lookup(name: str) -> Any:
        value = env.get(name)
        return value if name == "AUTOMOC_DEPEND_FILTERS" else _substituted(env, value)

    def resolve(item: Any) -> str:
        if isinstance(item, SCons.Node.Node):  # see other_depends
            path: str = item.get_abspath() if isinstance(item, SCons.Node.FS.Base) else ""
            return path
        name = os.fspath(item) if isinstance(item, os.PathLike) else str(item)
        base, name = (top_of(env), name[1:].lstrip("/")) if name.startswith("#") else (cwd.get_abspath(), name)
        return os.path.normpath(os.path.join(base, name))

    return read_settings(lookup, resolve)


def other_depends(env: Any) -> list[Any]:
    """The Value and Alias nodes in AUTOMOC_DEPENDS. The core knows only files."""
    items = flatten(env.get("AUTOMOC_DEPENDS") or [])
    return [each for each in items if isinstance(each, SCons.Node.Node) and not isinstance(each, SCons.Node.FS.Base)]


def environ_of(env: Any) -> Mapping[str, str]:
    return {name: os.pathsep.join(map(str, flatten(value))) for name, value in env["ENV"].items()}


def _substituted(env: Any, value: Any) -> Any:
    if isinstance(value, str):
        return env.subst(value, raw=1) if "$" in value else value
    return [_substituted(env, item) for item in value] if SCons.Util.is_Sequence(value) else value


def _object_flags(node: Any) -> Flags:
    shared = getattr(node.attributes, "shared", False)
    return _flags(node.get_build_env(), node, node.sources[0], shared, include_folder(home_of(node).folder))


def _flags(env: Any, target: Any, source: Any, shared: bool, ours: str) -> Flags:
    template = "$SHCXX $SHCXXFLAGS $SHCCFLAGS $_CCCOMCOM" if shared else "$CXX $CXXFLAGS $CCFLAGS $_CCCOMCOM"
    words = env.subst_list(template, SCons.Subst.SUBST_CMD, [target], [source])[0]
    line = " ".join(SCons.Subst.escape_list(words, env.get("ESCAPE", lambda text: text)))
    environ = environ_of(env)
    return parse_flags(_shell_words(line, env, environ), top_of(env), environ, ours)


def _shell_words(line: str, env: Any, environ: Mapping[str, str]) -> Sequence[str]:
    """SCons hands this line to a shell. Where the shell would expand something in it, only the shell knows what."""
    if os.name != "nt" and ("`" in line or "$" in line):
        from automoc_core.base.process import run  # noqa: PLC0415

        result = run([env.get("SHELL", "sh"), "-c", f"printf '%s\\0' {line}"], environ, top_of(env))
        if not result.status:
            return os.fsdecode(result.out).split("\0")[:-1]
    try:
        return split_command(line)
    except ValueError:
        raise error(f"the compiler's flags have an unclosed quote: {line}\nClose it, or escape it.") from None
