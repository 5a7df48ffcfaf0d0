"""The features `qt` and `automoc`. Posting only takes notes; the planning task decides."""

from __future__ import annotations

import os
import re
from functools import partial
from typing import Any

from waflib import Logs
from waflib.Build import StepContext

from automoc_core import api

from . import _qt  # noqa: F401 - it registers its methods
from ._build import Build
from ._describe import declare, script_place, used_generators
from ._methods import register, waf_error
from ._old_names import automoc_read_old_names
from ._tasks import explain_failure, plan_before_running

_LISTED = re.compile(f"(?is).*({'|'.join(map(re.escape, api.LISTED_SUFFIXES))})$")


def automoc_take_sources(self: Any) -> None:
    if "automoc" not in self.features:
        return
    try:
        self._automoc = declare(self)
    except api.AutomocError as failure:
        raise waf_error(self, failure, failure.diagnostics[0].message.split()[0]) from None
    typos, place = Build.of(self.bld).typos, partial(script_place, self.path)
    if found := typos.check(vars(self), place, lower=True) + typos.check(self.env.keys(), place):
        Logs.warn("%s", api.render(found, self.bld.srcnode.abspath()))
    for used in used_generators(self):
        if getattr(
            used, "rule", None
        ):  # --targets posts these only after it has looked for our sources
            used.post()
    # Mappings of our own, as @extension would change every other target too. Waf takes the first that fits.
    theirs = {
        key: self.mappings[key] for key in self.mappings if not _is_stock_qt(self.mappings[key])
    }
    sources = dict.fromkeys((*api.PLAIN_SOURCE_SUFFIXES, ".mm"), _take_source)
    listed = {
        key: partial(_take_listed, hook=hook) for key, hook in theirs.items() if _is_header(key)
    }
    self.mappings = {**sources, **theirs, **listed, _LISTED: _take_listed}
    if not {"qt5", "qt6"} & set(self.features) or not hasattr(
        self, "process_mocs"
    ):  # else Waf's own tool takes it
        self._automoc.forced_headers.extend(self.to_nodes(getattr(self, "moc", [])))


def automoc_skip_own_output(self: Any) -> None:
    """A recursive glob finds our files from the second build on."""
    sources = getattr(self, "source", [])
    if isinstance(sources, list):
        self.source = [
            each
            for each in sources
            if not (hasattr(each, "abspath") and api.is_our_output(each.abspath()))
        ]


def _is_stock_qt(hook: Any) -> bool:
    return getattr(hook, "__module__", "") in ("waflib.Tools.qt5", "waflib.extras.qt4")


def _is_header(suffix: Any) -> bool:
    """A script's own hook for headers usually only lets them stand in the source list, so ours runs as well."""
    return suffix in api.HEADER_SUFFIXES and suffix != ".in"


def _take_source(generator: Any, node: Any) -> None:
    generator.create_compiled_task("cxx", node)


def _take_listed(generator: Any, node: Any, hook: Any = None) -> None:
    if hook:
        hook(generator, node)
    generator._automoc.listed.append(node)
    build, bld, tool = Build.of(generator.bld), generator.bld, api.generator_for(node.name)
    if tool and tool.named_when_listed:
        trees = [
            (bld.bldnode.abspath(), build.top),
            (node.parent.get_bld().abspath(), node.parent.abspath()),
        ]
        output = build.output_names.name(
            tool, node.abspath(), trees, generator.path.get_bld().abspath()
        )
        if output not in build.named:
            build.named[output] = generator.create_task(
                "automoc_job", node, build.files.node(output)
            )
        generator._automoc.named.append(api.NamedOutput(tool.name, node.abspath(), output))


def automoc_create_planner(self: Any) -> None:
    if "automoc" not in self.features:
        return
    declared, named = self._automoc, Build.of(self.bld).named
    has_cxx_task = any(
        task.__class__.__name__ == "cxx" for task in getattr(self, "compiled_tasks", ())
    )  # for a .mm
    if "cxx" not in self.features and (has_cxx_task or len(declared.listed) > len(declared.named)):
        failure = api.error(
            "this target has no C++ source, so Waf gave it no compiler\n"
            "Add 'cxx' to its features, and one of 'cxxprogram', 'cxxstlib' and 'cxxshlib'."
        )
        raise waf_error(self, failure)
    folder = api.include_folder(declared.folder)
    if any(
        "missing-include-dirs" in flag for flag in self.env.CFLAGS
    ):  # C compiles do not wait for the plan
        os.makedirs(folder, exist_ok=True)
    # Not among `includes`: Waf's scanner would find there what the last run left.
    self.env.prepend_value("INCPATHS", [api.relative(folder, self.get_cwd().abspath())])
    if isinstance(header := declared.settings[api.PCH], str):
        in_build = self.bld.srcnode.get_bld().abspath() + header.removeprefix(
            self.bld.srcnode.abspath()
        )
        path = api.relative(
            header if os.path.exists(header) else in_build, self.get_cwd().abspath()
        )
        self.env.append_value("CXXFLAGS", api.forced_include(self.to_list(self.env.CXX), path))
    if (
        "cxx" not in self.features
    ):  # so nothing has applied a uselib, and the tools are those of the Qt found
        self.env.append_value("INCPATHS", [*filter(None, [self.env._AUTOMOC_QT_HEADERS])])
    self.compiled_tasks = getattr(self, "compiled_tasks", [])
    own_named = [task for each in declared.named if (task := named[each.output]).generator is self]
    planner = self._automoc_planner = self.create_task("automoc_plan")
    for task in (*self.compiled_tasks, *own_named):
        if task.__class__.__name__ != "c":
            task.run_after.add(planner)
            if isinstance(self.bld, StepContext):
                plan_before_running(task, planner)
    if "cxx" not in self.features and getattr(self, "install_path", None):
        self.add_install_files(
            install_to=self.install_path, install_from=[task.outputs[0] for task in own_named]
        )


def automoc_join_links(self: Any) -> None:
    """A link takes the late objects of its own generator, and of the `bld.objects` that it uses."""
    link = getattr(self, "link_task", None)
    if link is None:
        return
    used = [self.bld.get_tgen_by_name(name) for name in getattr(self, "tmp_use_seen", ())]
    for each in (self, *used):
        if hasattr(each, "_automoc_planner") and (
            each is self or (each.tmp_use_objects and not each.tmp_use_var)
        ):
            each._automoc_planner.links.append(link)
            link.run_after.add(each._automoc_planner)
    if any(hasattr(each, "_automoc") for each in (self, *used)):
        session = Build.of(self.bld).session
        explain_failure(link, lambda messages: api.link_hints(session.planned(self), messages))


_OURS = "automoc cxx qt5 qt6"  # the first method may give the others' generators our feature
register(
    automoc_read_old_names,
    _OURS,
    before="automoc_use_modules automoc_take_sources automoc_skip_own_output",
)
register(automoc_take_sources, _OURS, before="process_source")
register(automoc_skip_own_output, "cxx", before="process_source")
register(
    automoc_create_planner, _OURS, after="process_source apply_link process_use apply_incpaths"
)
register(automoc_join_links, "cxx c", after="process_use automoc_create_planner")
