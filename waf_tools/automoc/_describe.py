"""Turns a posted task generator into the core's Target."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from waflib import Errors, Node, Utils

from automoc_core import api


class Declaration(NamedTuple):
    """What posting found out; kept on the task generator as `_automoc`."""

    settings: api.Settings
    folder: str
    listed: list[Any]
    named: list[api.NamedOutput]
    forced_headers: list[Any]


class Description(NamedTuple):
    target: api.Target
    compiles: list[Any]  # a task for each unit
    envs: list[Any]  # one for each config


def script_place(folder: Any, *words: str) -> tuple[str, int]:
    """Waf keeps no line numbers, so this is the first line of the wscript with the first of `words` that it has."""
    paths = [
        path
        for name in ("wscript_build", "wscript")
        if os.path.isfile(path := os.path.join(folder.abspath(), name))
    ]
    for word in words:
        for path in paths:
            with open(path, encoding="utf-8", errors="replace") as file:
                for number, line in enumerate(file, 1):
                    if re.search(rf"(?i)(?<!\w){re.escape(word)}(?!\w)", line):
                        return path, number
    return (paths[0] if paths else ""), 1


def declare(generator: Any) -> Declaration:
    def lookup(setting: api.Setting[Any]) -> Any:
        value = getattr(generator, setting.name.lower(), None)
        return (
            generator.env[setting.name]
            if value is None and generator.env[setting.name] != []
            else value
        )

    def resolve(item: Any) -> str:
        name = item.abspath() if isinstance(item, Node.Node) else str(item)
        return os.path.normpath(os.path.join(generator.path.abspath(), name))

    settings = api.read_settings(lookup, resolve)
    build_dir, beside = lookup(api.BUILD_DIR), generator.path.get_bld().abspath()
    if build_dir and not isinstance(
        build_dir, Node.Node
    ):  # like `target=`, a relative name is in the build tree
        settings = settings.replace(
            api.BUILD_DIR, os.path.normpath(os.path.join(beside, str(build_dir)))
        )
    top = generator.bld.srcnode.abspath()
    return Declaration(
        settings,
        api.target_folder(_unique_name(generator), beside, settings[api.BUILD_DIR], top),
        [],
        [],
        [],
    )


def describe(generator: Any) -> Description:
    bld, (settings, folder, listed, named, forced_headers) = generator.bld, generator._automoc
    top, build = bld.srcnode.abspath(), bld.bldnode.abspath()
    tasks = getattr(generator, "compiled_tasks", ())
    compiles = [
        t
        for t in tasks
        if t.inputs[0].name.endswith(api.SOURCE_SUFFIXES) and not hasattr(t, "_automoc_extra")
    ]
    envs: dict[api.Config, Any] = {}

    def index(env: Any) -> int:
        flags = flags_of(env, generator.get_cwd().abspath(), api.include_folder(folder))
        config = api.Config(flags, settings, settings[api.BUILD_DIR] or build)
        envs.setdefault(config, env)
        return list(envs).index(config)

    common = index(generator.env)
    units = [
        api.Unit(
            task.inputs[0].abspath(),
            index(task.env) if task.env.table else common,
            folder,
            task.outputs[0].abspath(),
        )
        for task in compiles
    ]
    target = api.Target(
        generator.get_name(),
        api.portable(folder, top),
        _kind(generator),
        folder,
        settings,
        tuple(envs),
        tuple(units),
        listed=tuple(node.abspath() for node in listed),
        named=tuple(named),
        forced_headers=tuple(node.abspath() for node in forced_headers),
        trees=((build, top),) if build != top else (),
        script_folder=generator.path.abspath(),
        environs=tuple(map(environ_of, envs.values())),
    )
    return Description(target, compiles, list(envs.values()))


def flags_of(env: Any, cwd: str, ours: str = "") -> api.Flags:
    return api.parse_flags(list(_words(env)), cwd, environ_of(env), ours)


def environ_of(env: Any) -> Mapping[str, str]:
    environ: dict[str, str] = dict(env.env or os.environ)
    if env.PATH:
        environ["PATH"] = env.PATH if isinstance(env.PATH, str) else os.pathsep.join(env.PATH)
    return environ


def used_generators(generator: Any) -> Iterator[Any]:
    """Those named in `use=`; other names there are uselibs."""
    for name in Utils.to_list(getattr(generator, "use", [])):
        with contextlib.suppress(Errors.WafError):
            yield generator.bld.get_tgen_by_name(name)


def _kind(generator: Any) -> str:
    features = " ".join(generator.features)
    return next(
        (
            kind
            for word, kind in (("program", "program"), ("shlib", "shared"), ("stlib", "static"))
            if word in features
        ),
        "objects" if "cxx" in generator.features else "outputs",
    )


def _unique_name(generator: Any) -> str:
    """Not from `idx`, which changes when a generator is added."""
    bld = generator.bld
    if not hasattr(bld, "_automoc_namesakes"):
        bld._automoc_namesakes = {}
        for each in bld.get_all_task_gen():
            if "automoc" in Utils.to_list(getattr(each, "features", [])):
                bld._automoc_namesakes.setdefault((each.path, _plain_name(each)), []).append(each)
    name = _plain_name(generator)
    namesakes = bld._automoc_namesakes.setdefault((generator.path, name), [])
    if generator not in namesakes:
        namesakes.append(generator)
    position = namesakes.index(generator)
    return f"{name}.{position + 1}" if position else name


def _plain_name(generator: Any) -> str:
    return re.sub(r"[^\w.+-]", "_", generator.get_name()) or "objects"


def _words(env: Any) -> Iterator[str]:
    """Waf's own C++ command line."""
    yield from Utils.to_list(env.CXX or "c++")
    for architecture in env.ARCH:
        yield from (*Utils.to_list(env.ARCH_ST), architecture)
    yield from Utils.to_list(env.CXXFLAGS)
    for pattern, name in (("-F%s", "FRAMEWORKPATH"), ("-I%s", "INCPATHS"), ("-D%s", "DEFINES")):
        yield from (pattern % value for value in Utils.to_list(env[name]))
    yield from Utils.to_list(env.CPPFLAGS)
