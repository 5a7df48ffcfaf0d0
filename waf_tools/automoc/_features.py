"""The features `qt` and `automoc`. Posting only takes notes; the planning task decides."""

from __future__ import annotations

import os
import re
from functools import partial
from typing import Any

from waflib import Errors, Logs, TaskGen

from automoc_core.base.diagnostics import AutomocError, error, render
from automoc_core.base.names import (
    LISTED_SUFFIXES,
    PLAIN_SOURCE_SUFFIXES,
    include_folder,
    listed_kind,
    module_names,
    stem,
)
from automoc_core.model.compiler_flags import chooses_standard

from ._build import Build
from ._describe import USELIB_PREFIX, declare, script_place, used_generators
from ._tasks import explain_failure

_LISTED = re.compile(f"(?is).*({'|'.join(map(re.escape, LISTED_SUFFIXES))})$")


def _register(method: Any, features: str, before: str = "", after: str = "") -> None:
    TaskGen.feature(*features.split())(method)
    TaskGen.before_method(*before.split())(method)
    TaskGen.after_method(*after.split())(method)


def _waf_error(generator: Any, failure: AutomocError, *words: str) -> Any:
    place = script_place(generator.path, *words, generator.get_name())
    return Errors.WafError(failure.at(*place).render(generator.bld.srcnode.abspath()))


def automoc_use_modules(self: Any) -> None:
    if not hasattr(self, "qt_modules"):
        return
    try:
        modules = module_names(self.qt_modules)
        for module in modules:
            if module not in self.env._AUTOMOC_MODULES:
                raise error(
                    f"qt_modules names {module!r}, which was not configured\n"
                    f"Add conf.check_qt({module!r}) to configure()."
                )
    except AutomocError as failure:
        raise _waf_error(self, failure, "qt_modules") from None
    self.use = [*self.to_list(getattr(self, "use", [])), *(USELIB_PREFIX + module for module in modules)]


def automoc_add_standard(self: Any) -> None:
    """Also for generators without our features, which get Qt through `use=`."""
    uses_qt = any(name.startswith(USELIB_PREFIX) for name in self.to_list(getattr(self, "uselib", [])))
    if uses_qt and not chooses_standard(self.env.CXXFLAGS):
        self.env.prepend_value("CXXFLAGS", self.env._AUTOMOC_STANDARD)


def automoc_take_sources(self: Any) -> None:
    if "cxx" not in self.features:
        failure = error(
            "this target has no C++ source, so Waf gave it no compiler\n"
            "Add 'cxx' and, for a library, 'cxxstlib' or 'cxxshlib' to its features."
        )
        raise _waf_error(self, failure)
    try:
        self._automoc = declare(self)
    except AutomocError as failure:
        raise _waf_error(self, failure, failure.diagnostics[0].message.split()[0]) from None
    spelling, place = Build.of(self.bld).spelling, partial(script_place, self.path)
    if slips := spelling.check(vars(self), place, lower=True) + spelling.check(self.env.keys(), place):
        Logs.warn("%s", render(slips, self.bld.srcnode.abspath()))
    for used in used_generators(self):
        if getattr(used, "rule", None):  # --targets posts these only after it has looked for our sources
            used.post()
    # Mappings of our own, as @extension would change every other target too.
    ours: dict[Any, Any] = {
        **dict.fromkeys(PLAIN_SOURCE_SUFFIXES, _take_source),
        ".pc.in": self.mappings.get(".pc.in"),
        _LISTED: _take_listed,
    }
    self.mappings = {**ours, **{key: self.mappings[key] for key in self.mappings if key not in ours}}
    if not {"qt5", "qt6"} & set(self.features):  # else Waf's own tool takes the list
        self._automoc.listed["forced"] += self.to_nodes(getattr(self, "moc", []))


def _take_source(generator: Any, node: Any) -> None:
    generator.create_compiled_task("cxx", node)


def _take_listed(generator: Any, node: Any) -> None:
    kind = listed_kind(node.name)
    if kind != "translation":
        generator._automoc.listed[kind].append(node)
        return
    output, tasks = node.parent.get_bld().make_node([stem(node.name) + ".qm"]), Build.of(generator.bld).translations
    if output not in tasks:
        tasks[output] = generator.create_task("automoc_job", node, output)
    generator._automoc.translations.append(output)


def automoc_create_planner(self: Any) -> None:
    folder = include_folder(self._automoc.folder)
    # Not among `includes`: Waf's scanner would find there what the last run left.
    self.env.prepend_value("INCPATHS", [os.path.relpath(folder, self.get_cwd().abspath())])
    self.compiled_tasks = getattr(self, "compiled_tasks", [])
    others = list(self.tasks)
    planner = self._automoc_planner = self.create_task("automoc_plan")
    translations = (Build.of(self.bld).translations[node] for node in self._automoc.translations)
    for task in (*self.compiled_tasks, *(task for task in translations if task in others)):
        if task.__class__.__name__ != "c":
            task.run_after.add(planner)


def automoc_join_links(self: Any) -> None:
    """A link takes the late objects of its own generator, and of the `bld.objects` that it uses."""
    link = getattr(self, "link_task", None)
    if link is None:
        return
    used = [self.bld.get_tgen_by_name(name) for name in getattr(self, "tmp_use_seen", ())]
    for each in (self, *used):
        if hasattr(each, "_automoc_planner") and (each is self or (each.tmp_use_objects and not each.tmp_use_var)):
            each._automoc_planner.links.append(link)
            link.run_after.add(each._automoc_planner)
    if any(hasattr(each, "_automoc") for each in (self, *used)):
        explain_failure(link, partial(Build.of(self.bld).link_hints, self))


_register(automoc_use_modules, "qt automoc", before="process_use")
_register(automoc_add_standard, "cxx", after="propagate_uselib_vars")
_register(automoc_take_sources, "automoc", before="process_source")
_register(automoc_create_planner, "automoc", after="process_source apply_link process_use apply_incpaths")
_register(automoc_join_links, "cxx c", after="process_use automoc_create_planner")
