"""The features `qt` and `automoc`. Posting only takes notes, and the planning task decides."""

from __future__ import annotations

import os
import re
from functools import partial
from typing import Any

from waflib import Logs
from waflib.Build import StepContext

from automoc_core import api

from . import _internals, _qt  # noqa: F401 - the second registers its methods
from ._build import Build
from ._describe import (
    declare,
    flags_of,
    kind_of,
    script_place,
    trees_of,
    unit_tasks,
    used_generators,
)
from ._methods import register, waf_error
from ._old_names import automoc_read_old_names
from ._state import Declaration, state_of
from ._tasks import change_link, plan_before_running

_LISTED = re.compile(f"(?is).*({'|'.join(map(re.escape, api.GENERATORS.listed_suffixes))})$")
_SOURCE_SUFFIXES = (".cpp", ".cc", ".cxx", ".c++", ".C", ".CPP", ".CC", ".CXX", ".C++", ".mm")


def automoc_take_sources(self: Any) -> None:
    if "automoc" not in self.features:
        return
    try:
        declared = declare(self)
    except api.AutomocError as failure:
        setting_name = failure.diagnostics[0].message.split()[0]
        raise waf_error(self, failure, setting_name) from None
    _warn_of_typos(self)
    for used in used_generators(self):
        if getattr(used, "rule", None):  # --targets would post it after our sources are sought
            used.post()
    _set_mappings(self)
    has_old_feature = "qt5" in self.features or "qt6" in self.features
    if not (has_old_feature and hasattr(self, "process_mocs")):  # else Waf's own tool takes moc=
        declared.forced_headers.extend(self.to_nodes(getattr(self, "moc", [])))


def automoc_skip_own_output(self: Any) -> None:
    """A recursive glob finds our files from the second build on."""
    sources = getattr(self, "source", [])
    if isinstance(sources, list):
        self.source = [source for source in sources if not _is_own_output(source)]


def automoc_create_planner(self: Any) -> None:
    if "automoc" not in self.features:
        return
    state = state_of(self.bld)
    declared = state.declarations[self]
    self.compiled_tasks = getattr(self, "compiled_tasks", [])
    _add_include_folder(self, declared)
    if declared.settings.prefix_header:
        _add_prefix_header(self, declared)
    named_tasks = [state.named[named.output] for named in declared.named]
    named_tasks = [task for task in named_tasks if task.generator is self]
    if "cxx" not in self.features:
        _set_up_without_compiler(self, declared, named_tasks)
    planner = state.planners[self] = self.create_task("automoc_plan")
    for task in (*self.compiled_tasks, *named_tasks):
        if type(task).__name__ != "c":
            task.run_after.add(planner)
            if isinstance(self.bld, StepContext):
                plan_before_running(task, planner)
    _install_companions(self, declared, planner)


def automoc_join_links(self: Any) -> None:
    """A link takes the late objects of its own generator, and of the `bld.objects` that it uses."""
    link = getattr(self, "link_task", None)
    planners = state_of(self.bld).planners
    if link is None or not planners:
        return
    used = [*map(self.bld.get_tgen_by_name, _internals.used_names(self))]
    used = [generator for generator in used if generator in planners]
    if used and self not in planners and kind_of(self) != "static" and self.env.CXX:
        # It lacks our feature, but must still keep the resources of our libraries.
        declare(self, is_plain=True)
        self.compiled_tasks = getattr(self, "compiled_tasks", [])
        planners[self] = self.create_task("automoc_plan")
    for generator in (self, *filter(_internals.gives_objects, used)):
        if generator in planners:
            planners[generator].links.append(link)
            link.run_after.add(planners[generator])
    if used or self in planners:
        change_link(link, Build.of(self.bld).session)


def _warn_of_typos(generator: Any) -> None:
    typos = state_of(generator.bld).typos
    place = partial(script_place, generator.path)
    warnings = typos.check(vars(generator), place, lower=True)
    warnings += typos.check(generator.env.keys(), place)
    if warnings:
        Logs.warn("%s", api.render(warnings, generator.bld.srcnode.abspath()))


def _set_mappings(generator: Any) -> None:
    """@extension would change every other target too. Waf takes the first mapping that fits."""
    mappings: dict[Any, Any] = dict.fromkeys(_SOURCE_SUFFIXES, _take_source)
    for key, hook in generator.mappings.items():
        if isinstance(key, str) and api.is_header(key) and key != ".in":
            # A script's hook for headers usually only lets them stand in the list, so both run.
            mappings[key] = partial(_take_listed, hook=hook)
        elif getattr(hook, "__module__", "") not in ("waflib.Tools.qt5", "waflib.extras.qt4"):
            mappings[key] = hook
    generator.mappings = {**mappings, _LISTED: _take_listed}


def _is_own_output(source: Any) -> bool:
    return hasattr(source, "abspath") and api.folders.holds(source.abspath())


def _take_source(generator: Any, node: Any) -> None:
    generator.create_compiled_task("cxx", node)


def _take_listed(generator: Any, node: Any, hook: Any = None) -> None:
    if hook:
        hook(generator, node)
    bld = generator.bld
    state = state_of(bld)
    declared = state.declarations[generator]
    declared.listed.append(node)
    tool = api.GENERATORS.for_file(node.name)
    if tool and tool.named_when_listed:
        trees = [
            api.Tree(bld.bldnode.abspath(), bld.srcnode.abspath()),
            api.Tree(node.parent.get_bld().abspath(), node.parent.abspath()),
        ]
        fallback = generator.path.get_bld().abspath()
        output = state.output_names.name(tool, node.abspath(), trees, fallback)
        if output not in state.named:
            output_node = Build.of(bld).files.node(output)
            state.named[output] = generator.create_task("automoc_job", node, output_node)
        declared.named.append(api.NamedOutput(tool.name, node.abspath(), output))


def _install_companions(generator: Any, declared: Declaration, planner: Any) -> None:
    """A plugin's generated files go where the script has its library installed."""
    paths = api.GENERATORS.companions(declared.settings, declared.folder)
    if paths and generator.bld.is_install and getattr(generator, "install_path", None):
        nodes = [*map(Build.of(generator.bld).files.node, paths)]
        task = generator.add_install_files(install_to=generator.install_path, install_from=nodes)
        task.run_after.add(planner)
        planner.installs.append(task)


def _add_include_folder(generator: Any, declared: Declaration) -> None:
    folder = api.folders.for_includes(declared.folder)
    if any("missing-include-dirs" in flag for flag in generator.env.CFLAGS):
        os.makedirs(folder, exist_ok=True)  # now, since C compiles do not wait for the plan
    # It is not among `includes`, where Waf's scanner would find what the last run has left.
    generator.env.prepend_value("INCPATHS", [api.relative(folder, generator.get_cwd().abspath())])


def _add_prefix_header(generator: Any, declared: Declaration) -> None:
    bld = generator.bld
    trees = trees_of(bld)
    cwd = generator.get_cwd().abspath()
    header = declared.settings.prefix_header
    if not os.path.exists(header):  # the build makes it
        header = bld.bldnode.abspath() + header.removeprefix(bld.srcnode.abspath())
    for task in unit_tasks(generator):
        if not declared.settings.for_source(task.inputs[0].abspath(), trees).prefix_header:
            task.env.CXXFLAGS = list(task.env.CXXFLAGS)  # it keeps the flags as they are now
    words = flags_of(generator.env, cwd).forced_include(api.relative(header, cwd))
    generator.env.append_value("CXXFLAGS", words)


def _set_up_without_compiler(generator: Any, declared: Declaration, named_tasks: list[Any]) -> None:
    has_cxx_task = any(type(task).__name__ == "cxx" for task in generator.compiled_tasks)
    if has_cxx_task or len(declared.listed) > len(declared.named):
        failure = api.error(
            "this target has no C++ source, so Waf gave it no compiler\n"
            "Add 'cxx' to its features, and one of 'cxxprogram', 'cxxstlib' and 'cxxshlib'."
        )
        raise waf_error(generator, failure)
    if generator.env._AUTOMOC_QT_HEADERS:  # nothing has applied a uselib, which would name the Qt
        generator.env.append_value("INCPATHS", [generator.env._AUTOMOC_QT_HEADERS])
    if getattr(generator, "install_path", None):
        outputs = [task.outputs[0] for task in named_tasks]
        generator.add_install_files(install_to=generator.install_path, install_from=outputs)


_OURS = "automoc cxx qt5 qt6"  # the first method may give the others' generators our feature
register(
    automoc_read_old_names,
    _OURS,
    before="automoc_use_modules automoc_take_sources automoc_skip_own_output",
)
register(automoc_take_sources, _OURS, before="process_source")
register(automoc_skip_own_output, "cxx", before="process_source")
register(
    automoc_create_planner,
    _OURS,
    after="process_source apply_link process_use apply_incpaths automoc_add_build_flags",
)
register(automoc_join_links, "cxx c", after="process_use automoc_create_planner")
