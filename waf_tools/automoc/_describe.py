"""Turns a posted task generator into the core's Target."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from waflib import Errors, Node, Utils

from automoc_core.base.names import SOURCE_SUFFIXES, include_folder, portable, target_folder
from automoc_core.model.compiler_flags import parse_flags
from automoc_core.model.settings import Settings, read_settings
from automoc_core.model.target import Config, Target, Unit

USELIB_PREFIX = "AUTOMOC_QT_"


class Declaration(NamedTuple):
    """What posting found out; kept on the task generator as `_automoc`."""

    settings: Settings
    folder: str
    listed: dict[str, list[Any]]  # nodes, by kind
    translations: list[Any]  # .qm nodes


class Description(NamedTuple):
    target: Target
    compiles: list[Any]  # a task for each unit
    envs: list[Any]  # one for each config


def script_place(folder: Any, *words: str) -> tuple[str, int]:
    """Waf keeps no line numbers, so this is the first line of the wscript with the first of `words` that it has."""
    paths = [
        path for name in ("wscript_build", "wscript") if os.path.isfile(path := os.path.join(folder.abspath(), name))
    ]
    for word in words:
        for path in paths:
            with open(path, encoding="utf-8", errors="replace") as file:
                for number, line in enumerate(file, 1):
                    if re.search(rf"(?i)(?<!\w){re.escape(word)}(?!\w)", line):
                        return path, number
    return (paths[0] if paths else ""), 1


def declare(generator: Any) -> Declaration:
    def lookup(name: str) -> Any:
        value = getattr(generator, name.lower(), None)
        if value is None and generator.env[name] != []:
            return generator.env[name]
        return value

    def resolve(item: Any) -> str:
        name = item.abspath() if isinstance(item, Node.Node) else str(item)
        return os.path.normpath(os.path.join(generator.path.abspath(), name))

    settings = read_settings(lookup, resolve)
    build_dir, beside = lookup("AUTOGEN_BUILD_DIR"), generator.path.get_bld().abspath()
    if build_dir and not isinstance(build_dir, Node.Node):  # like `target=`, a relative name is in the build tree
        settings = settings._replace(autogen_build_dir=os.path.normpath(os.path.join(beside, str(build_dir))))
    folder = target_folder(_unique_name(generator), beside, settings.autogen_build_dir, generator.bld.srcnode.abspath())
    return Declaration(settings, folder, {"header": [], "forced": [], "form": [], "resource": []}, [])


def describe(generator: Any) -> Description:
    bld, (settings, folder, listed, translations) = generator.bld, generator._automoc
    top, build = bld.srcnode.abspath(), bld.bldnode.abspath()
    tasks = getattr(generator, "compiled_tasks", ())
    compiles = [
        task for task in tasks if task.inputs[0].name.endswith(SOURCE_SUFFIXES) and not hasattr(task, "_automoc")
    ]
    configs: dict[Config, int] = {}
    envs: list[Any] = []

    def index(env: Any) -> int:
        flags = parse_flags(list(_words(env)), generator.get_cwd().abspath(), environ_of(env), include_folder(folder))
        config = Config(flags, settings, settings.autogen_build_dir or build)
        if config not in configs:
            configs[config] = len(envs)
            envs.append(env)
        return configs[config]

    common = index(generator.env)
    units = [Unit(task.inputs[0].abspath(), index(task.env) if task.env.table else common, folder) for task in compiles]
    paths = {kind: tuple(node.abspath() for node in nodes) for kind, nodes in listed.items()}
    target = Target(
        generator.get_name(),
        portable(folder, top),
        _kind(generator),
        folder,
        settings,
        tuple(configs),
        tuple(units),
        paths["header"],
        paths["forced"],
        paths["form"],
        paths["resource"],
        tuple(node.abspath() for node in translations),
        ((build, top),) if build != top else (),
    )
    return Description(target, compiles, envs)


def environ_of(env: Any) -> Mapping[str, str]:
    environ: dict[str, str] = dict(env.env or os.environ)
    if env.PATH:
        environ["PATH"] = env.PATH if isinstance(env.PATH, str) else os.pathsep.join(env.PATH)
    return environ


def used_generators(generator: Any) -> Iterator[Any]:
    """Those named in `use=`; other names there are uselibs."""
    for name in Utils.to_list(getattr(generator, "use", [])):
        if not name.startswith(USELIB_PREFIX):  # Waf's exception for a miss is costly
            with contextlib.suppress(Errors.WafError):
                yield generator.bld.get_tgen_by_name(name)


def _kind(generator: Any) -> str:
    features = " ".join(generator.features)
    return next(
        (kind for word, kind in (("program", "program"), ("shlib", "shared"), ("stlib", "static")) if word in features),
        "objects",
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
    yield from Utils.to_list(env.CXX)
    for architecture in env.ARCH:
        yield from (*env.ARCH_ST, architecture)
    yield from Utils.to_list(env.CXXFLAGS)
    for pattern, name in (("-F%s", "FRAMEWORKPATH"), ("-I%s", "INCPATHS"), ("-D%s", "DEFINES")):
        yield from (pattern % value for value in Utils.to_list(env[name]))
    yield from Utils.to_list(env.CPPFLAGS)
