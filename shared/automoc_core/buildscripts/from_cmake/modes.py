"""Finds what CMake's debug and release builds change, so that the scripts can offer both."""

from __future__ import annotations

import shlex
from collections.abc import Mapping

from ...base.diagnostics import AutomocError
from ..project import Project
from .compiles import flags_of
from .configure import CMake, CodeModel, Json
from .context import Context

_NO_DEBUG = "-DQT_NO_DEBUG"


def read_modes(
    context: Context, cmake: CMake, project: Project, groups: Mapping[str, tuple[str, str]]
) -> None:
    """This configures again, so all else must have been read. `groups` gives each product's target and a source."""
    project.mode = context.model.configuration.lower() or "default"
    models = {project.mode: context.model}
    for mode in ("debug", "release"):
        try:
            models.setdefault(mode, models.get(mode) or cmake.configure_as(mode.title()))
        except AutomocError as failure:
            context.todo(
                "mode", "CMakeLists.txt:1", f"no {mode} build: {failure.diagnostics[0].message}"
            )
    for product in (each for each in project.products if each.name in groups):
        name, source = groups[product.name]
        targets = {
            mode: target for mode, model in models.items() if (target := _target(model, name))
        }
        compiles = {
            mode: _compile_flags(context, target, source) for mode, target in targets.items()
        }
        links = {
            mode: _link_flags(context, it) * (product.name == name) for mode, it in targets.items()
        }
        if (
            targets.keys() != models.keys()
            or len({_outline(each) for each in targets.values()}) > 1
        ):
            target = targets[project.mode]
            context.todo(
                "mode",
                context.place(target, target.get("backtrace")),
                f"the sources or libraries of {name}",
            )
        product.mode_flags = _differences(
            {mode: compiles.get(mode, compiles[project.mode]) for mode in models}
        )
        linking = _differences({mode: links.get(mode, links[project.mode]) for mode in models})
        product.mode_linkflags = {
            m: [it for it in new if it not in product.mode_flags[m]] for m, new in linking.items()
        }
        own = product.mode_flags[project.mode]
        product.defines = [each for each in product.defines if f"-D{each}" not in own]
        product.cxxflags, product.cflags = (
            [it for it in old if it not in own] for old in (product.cxxflags, product.cflags)
        )
        product.linkflags = [
            each for each in product.linkflags if each not in linking[project.mode]
        ]
    # This macro means nothing to a product without Qt. If all have it, the scripts state it once.
    with_qt = [each for each in project.products if each.modules and each.mode_flags]
    for product in (each for each in project.products if with_qt and not each.modules):
        for mode, flags in product.mode_flags.items():
            if _NO_DEBUG not in flags and all(
                _NO_DEBUG in each.mode_flags[mode] for each in with_qt
            ):
                flags.append(_NO_DEBUG)


def _target(model: CodeModel, name: str) -> Json | None:
    return next((each for each in model.targets if each["name"] == name), None)


def _compile_flags(context: Context, target: Json, source: str) -> list[str]:
    index = next(
        (it.get("compileGroupIndex", 0) for it in target["sources"] if it["path"] == source), 0
    )
    return context.texts(
        word for word in flags_of(target["compileGroups"][index]) if "`" not in word
    )


def _link_flags(context: Context, target: Json) -> list[str]:
    fragments = (
        it["fragment"]
        for it in target.get("link", {}).get("commandFragments", [])
        if it["role"] == "flags"
    )
    return context.texts(
        word for word in shlex.split(" ".join(fragments)) if not word.startswith("-D")
    )


def _outline(target: Json) -> tuple[object, ...]:
    """Generated files and the project's own libraries are left out, since their names may hold the build type."""
    fragments = (
        it for it in target.get("link", {}).get("commandFragments", []) if it["role"] == "libraries"
    )
    libraries = (it["fragment"] for it in fragments if it["fragment"].startswith(("-l", "/")))
    return *(it["path"] for it in target["sources"] if not it["path"].startswith("/")), *libraries


def _differences(by_mode: Mapping[str, list[str]]) -> dict[str, list[str]]:
    return {
        mode: [it for it in own if any(it not in other for other in by_mode.values())]
        for mode, own in by_mode.items()
    }
