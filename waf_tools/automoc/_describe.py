"""Turns a posted task generator into the core's Target."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from waflib import Errors, Node, Utils

from automoc_core import api

from . import _internals
from ._state import Declaration, state_of

_KINDS = {"program": "program", "shlib": "shared", "stlib": "static"}  # by a feature's ending


class Description(NamedTuple):
    target: api.Target
    compiles: list[Any]  # a task for each unit
    envs: list[Any]  # one for each config


def script_place(folder: Any, *words: str) -> tuple[str, int]:
    """Waf keeps no line numbers, so this seeks the first of `words` that the script has."""
    scripts = (os.path.join(folder.abspath(), name) for name in ("wscript_build", "wscript"))
    paths = list(filter(os.path.isfile, scripts))
    for word in words:
        for path in paths:
            with open(path, encoding="utf-8", errors="replace") as file:
                for number, line in enumerate(file, 1):
                    if re.search(rf"(?i)(?<!\w){re.escape(word)}(?!\w)", line):
                        return path, number
    return (paths[0] if paths else ""), 1


def declare(generator: Any, is_plain: bool = False) -> Declaration:
    settings = api.Settings() if is_plain else _settings(generator)
    beside = generator.path.get_bld().abspath()
    top = generator.bld.srcnode.abspath()
    folder = api.folders.of_target(_unique_name(generator), beside, settings.build_dir, top)
    declared = Declaration(settings, folder, [], [], [], is_plain)
    state_of(generator.bld).declarations[generator] = declared
    return declared


def describe(generator: Any) -> Description:
    bld = generator.bld
    declared = state_of(bld).declarations[generator]
    compiles = [] if declared.is_plain else unit_tasks(generator)
    configs = _Configs(generator, declared)
    units = [
        api.Unit(
            task.inputs[0].abspath(), configs.of(task), declared.folder, task.outputs[0].abspath()
        )
        for task in compiles
    ]
    link = getattr(generator, "link_task", None)
    kind = kind_of(generator)
    top = bld.srcnode.abspath()
    target = api.Target(
        name=generator.get_name(),
        key=declared.folder.removeprefix(os.path.join(top, "")).replace(os.sep, "/"),
        kind=kind,
        folder=declared.folder,
        settings=declared.settings,
        configs=tuple(configs.envs),
        units=tuple(units),
        listed=tuple(node.abspath() for node in declared.listed),
        named=tuple(declared.named),
        forced_headers=tuple(node.abspath() for node in declared.forced_headers),
        trees=trees_of(bld),
        script_folder=generator.path.abspath(),
        is_plain=declared.is_plain,
        product=link.outputs[0].abspath() if link else "",
        link_flags=_link_flags(generator) if kind == "shared" else (),
        environs=tuple(map(environ_of, configs.envs.values())),
    )
    return Description(target, compiles, list(configs.envs.values()))


def unit_tasks(generator: Any) -> list[Any]:
    """The tasks that compile the user's C++ sources."""
    extras = state_of(generator.bld).extras
    tasks = getattr(generator, "compiled_tasks", ())
    return [task for task in tasks if api.is_source(task.inputs[0].name) and task not in extras]


def trees_of(bld: Any) -> api.Trees:
    tree = api.Tree(bld.bldnode.abspath(), bld.srcnode.abspath())
    return api.Trees((tree,) if tree.root != tree.source else ())


def flags_of(env: Any, cwd: str, ours: str = "") -> api.Flags:
    return api.parse_flags(_words(env), cwd, environ_of(env), ours)


def environ_of(env: Any) -> Mapping[str, str]:
    environ: Mapping[str, str] = env.env or os.environ
    if not env.PATH:
        return environ
    return {**environ, "PATH": env.PATH if isinstance(env.PATH, str) else os.pathsep.join(env.PATH)}


def used_generators(generator: Any) -> Iterator[Any]:
    """Those named in `use=`. Other names there are uselibs."""
    for name in Utils.to_list(getattr(generator, "use", [])):
        with contextlib.suppress(Errors.WafError):
            yield generator.bld.get_tgen_by_name(name)


def kind_of(generator: Any) -> str:
    for ending, kind in _KINDS.items():
        if any(ending in feature for feature in generator.features):
            return kind
    return "objects" if "cxx" in generator.features else "outputs"


class _Configs:
    """Gives each of a generator's compiles its config. The first is that of the generator."""

    def __init__(self, generator: Any, declared: Declaration) -> None:
        self._generator = generator
        self._declared = declared
        self.envs: dict[api.Config, Any] = {}
        self._index(generator.env, declared.settings)

    def of(self, task: Any) -> int:
        settings = self._declared.settings
        if settings.has_source_exceptions:
            settings = settings.for_source(task.inputs[0].abspath(), trees_of(self._generator.bld))
        elif not _internals.has_own_variables(task.env):
            return 0
        return self._index(task.env, settings)

    def _index(self, env: Any, settings: api.Settings) -> int:
        ours = api.folders.for_includes(self._declared.folder)
        flags = flags_of(env, self._generator.get_cwd().abspath(), ours)
        shared_root = settings.build_dir or self._generator.bld.bldnode.abspath()
        config = api.Config(flags, settings, shared_root)
        self.envs.setdefault(config, env)
        return list(self.envs).index(config)


def _settings(generator: Any) -> api.Settings:
    def lookup(setting: Any) -> Any:
        value = getattr(generator, setting.name.lower(), None)
        if value is None and generator.env[setting.name] != []:
            value = generator.env[setting.name]
        if setting.name == "AUTOGEN_BUILD_DIR" and value and isinstance(value, (str, os.PathLike)):
            # Like `target=`, a relative name is in the build tree.
            return os.path.join(generator.path.get_bld().abspath(), value)
        return value

    def resolve(item: Any) -> str:
        name = item.abspath() if isinstance(item, Node.Node) else str(item)
        return os.path.normpath(os.path.join(generator.path.abspath(), name))

    return api.GENERATORS.read_settings(lookup, resolve)


def _link_flags(generator: Any) -> tuple[str, ...]:
    words = [*Utils.to_list(generator.env.LINKFLAGS), *Utils.to_list(generator.env.LDFLAGS)]
    has_definitions = getattr(generator, "defs", None) and generator.env.DEST_BINFMT == "pe"
    return (*words, "exports.def") if has_definitions else tuple(words)


def _unique_name(generator: Any) -> str:
    """It does not come from `idx`, which changes when a generator is added."""
    namesakes = state_of(generator.bld).namesakes
    if not namesakes:
        for other in generator.bld.get_all_task_gen():
            if "automoc" in Utils.to_list(getattr(other, "features", [])):
                namesakes.setdefault((other.path, _plain_name(other)), []).append(other)
    name = _plain_name(generator)
    own = namesakes.setdefault((generator.path, name), [])
    if generator not in own:
        own.append(generator)
    position = own.index(generator)
    return f"{name}.{position + 1}" if position else name


def _plain_name(generator: Any) -> str:
    return re.sub(r"[^\w.+-]", "_", generator.get_name()) or "objects"


def _words(env: Any) -> list[str]:
    """Waf's own C++ command line."""
    words = list(Utils.to_list(env.CXX or "c++"))
    for architecture in env.ARCH:
        words += [*Utils.to_list(env.ARCH_ST), architecture]
    words += Utils.to_list(env.CXXFLAGS)
    for option, name in (("-F", "FRAMEWORKPATH"), ("-I", "INCPATHS"), ("-D", "DEFINES")):
        words += (f"{option}{value}" for value in Utils.to_list(env[name]))
    return [*words, *Utils.to_list(env.CPPFLAGS)]
