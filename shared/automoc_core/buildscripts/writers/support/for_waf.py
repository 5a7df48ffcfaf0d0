"""The options, commands and helpers of the wscript."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from waflib import Build, Errors, Options, Task, TaskGen, Utils

from . import templates
from .common import Built, CommonSetup, has_newer_input, library_names, run_commands

_FLAGS_AFTER_OWN = ("includes", "system_includes", "libraries")


class TestContext(Build.BuildContext):  # type: ignore[misc]
    """builds, and runs the tests"""

    cmd = "test"


class ListTestsContext(Build.BuildContext):  # type: ignore[misc]
    """prints the names of the tests"""

    cmd = "list_tests"

    def compile(self) -> None:
        print(*self.setup.tests, sep="\n")


class CompileCommandsContext(Build.BuildContext):  # type: ignore[misc]
    """writes compile_commands.json into the build folder"""

    cmd = "compile_commands"

    def compile(self) -> None:
        entries = []
        for group in self.groups:
            for generator in list(group):
                generator.post()
                for task in getattr(generator, "compiled_tasks", []):
                    source = task.inputs[0].abspath()
                    arguments = [*_compiler_words(task), "-c", source]
                    entries.append(
                        {"directory": self.variant_dir, "file": source, "arguments": arguments}
                    )
        path = Path(self.variant_dir, "compile_commands.json")
        path.write_text(json.dumps(entries, indent=2), encoding="utf-8")


def add_options(opt: Any, modes: Sequence[str], prefix: str) -> None:
    opt.add_option("--mode", choices=list(modes), default=modes[0], help=f"[default: {modes[0]}]")
    opt.add_option("--tests", default="", help="the tests to run, with commas between them")
    opt.parser.set_defaults(prefix=os.environ.get("PREFIX") or prefix)


def configure_setup(conf: Any, packages: Sequence[str] = ()) -> None:
    conf.env.MODE = conf.options.mode
    conf.env.SEARCH_PATH = os.environ.get("CMAKE_PREFIX_PATH", "")
    defines = list(conf.env.DEFINES)
    for name in packages:
        conf.check_cfg(
            package=name,
            uselib_store=name,
            args="--cflags --libs",
            errmsg=f"not found: install the development files of {name}",
        )
    conf.env.DEFINES = defines  # without a HAVE_X for each package


class Setup(CommonSetup):
    """Make it first. A task generator then also takes these arguments:

    needs       the rules and targets that it waits for
    default     False if it is built only when it is named or needed
    file_name   for a library without the usual prefix or suffix
    version, soversion, packages, system_includes, library_folders, libraries, has_cycle
    """

    def __init__(self, bld: Any) -> None:
        super().__init__(bld.srcnode.abspath(), bld.bldnode.abspath(), bld.env.PREFIX, bld.env.MODE)
        self.compile_dir = self.build_dir
        self.search_path = self.search_path or bld.env.SEARCH_PATH or ""
        self._bld = bld
        self._shared: list[tuple[Any, dict[str, Any]]] = []
        self._templates: list[Any] = []
        bld.setup = self
        bld.add_pre_fun(self._prepare)
        bld.add_post_fun(self._after_building)

    def here(self) -> str:
        return str(self._bld.path.abspath())

    def fail(self, message: str) -> NoReturn:
        raise Errors.WafError(message)

    def qt_tool(self, name: str) -> str:
        return str(self._bld.qt_tool(name))

    def product(self, name: str) -> Built:
        generator = self._bld.get_tgen_by_name(name)
        node = generator.link_task.outputs[0]
        return Built(node.abspath(), _names(generator, node.name))

    def share(self, **flags: Sequence[str]) -> None:
        """Flags for every target of this script's folder and of those below it."""
        self._shared.append((self._bld.path, self._with_whole_paths(flags, self.here())))

    def configure_file(
        self,
        template: str,
        output: str,
        values: dict[str, str] | None = None,
        syntax: str = "cmake",
    ) -> None:
        """Fills in a template from `values` and from `self.values`."""
        self._write(template, output, {**self.values, **(values or {})}, syntax)

    def copy_file(self, source: str, output: str) -> None:
        self._write(source, output, None, "")

    def rule(
        self,
        commands: Sequence[str],
        outputs: Sequence[str] = (),
        inputs: Sequence[str] = (),
        needs: Sequence[str] = (),
        folder: str = "",
        depfile: str = "",
        tools: dict[str, str] | None = None,
        goal: str = "",
        default: bool = False,
        follows: str = "",
    ) -> None:
        """Shell commands that make files. Those of a goal run each time that it is built.

        `tools` are more variables for the shell, beside SOURCE_DIR, BUILD_DIR and PREFIX.
        The rule is also built whenever the target that it `follows` is asked for.
        """
        folder = self.source(folder) if folder else self.built_here()
        self.generated.update(outputs)
        variables = {**self.variables_for(commands), **(tools or {})}
        generator = self._bld(
            rule=lambda _: run_commands(commands, folder, outputs, variables),
            name=goal or os.path.relpath(outputs[0], self.build_dir),
            source=[self._node(self.source(path)) for path in inputs],
            target=[self._node(path) for path in outputs],
            always=bool(goal) or bool(depfile and has_newer_input(depfile, folder)),
            vars=["SIGNED"],
            needs=needs,
            default=default,
            follows=follows,
        )
        generator.env.SIGNED = repr((commands, folder, variables))

    def _node(self, path: str) -> Any:
        return self._bld.root.make_node(path)

    def _write(self, source: str, output: str, values: dict[str, str] | None, syntax: str) -> None:
        path = self.source(source)
        self.generated.add(output)
        self._node(output).parent.mkdir()
        generator = self._bld(
            rule=lambda _: templates.write(path, output, values, syntax),
            name=os.path.relpath(output, self.build_dir),
            source=[self._node(path)],
            target=[self._node(output)],
            vars=["SIGNED"],
        )
        generator.env.SIGNED = repr((values, syntax))
        self._templates.append(generator)

    def _with_whole_paths(self, flags: dict[str, Any], folder: str) -> dict[str, Any]:
        """By its whole path a folder is searched alone, without its twin in the other tree."""
        result = dict(flags)
        for name in ("includes", "system_includes"):
            paths = Utils.to_list(flags.get(name, []))
            result[name] = [os.path.normpath(os.path.join(folder, str(path))) for path in paths]
        return result

    def _prepare(self, bld: Any) -> None:
        generators = [generator for group in bld.groups for generator in group]
        programs = [
            os.path.normpath(os.path.join(generator.path.srcpath(), generator.target))
            for generator in generators
            if getattr(generator, "typ", "") == "program"
        ]
        for generator in generators:
            if not hasattr(generator, "rule"):
                _keep_objects_out_of(programs, generator)
                self._add_flags(generator)
                self._add_link_flags(generator)
        if bld.targets and bld.targets != "*":
            names = bld.targets.split(",")
            names += [other.name for other in generators if getattr(other, "follows", "") in names]
            bld.targets = ",".join(names)
            wanted = [bld.get_tgen_by_name(name) for name in names]
        elif bld.cmd in ("autogen", "lupdate", "compile_commands"):
            wanted = [generator for generator in generators if not hasattr(generator, "rule")]
        else:
            wanted = [generator for generator in generators if getattr(generator, "default", True)]
        if bld.cmd != "list":
            self._sort_into_groups(wanted)

    def _add_flags(self, generator: Any) -> None:
        own = self._with_whole_paths(vars(generator), generator.path.abspath())
        generator.includes = own["includes"]
        generator.system_includes = own["system_includes"]
        for folder, flags in reversed(self._shared):
            if generator.path.is_child_of(folder):
                for name, values in flags.items():
                    _extend(generator, name, values, at_start=name not in _FLAGS_AFTER_OWN)
        for package in _listed(generator, "packages"):
            _extend(generator, "system_includes", generator.env[f"INCLUDES_{package}"])
            for name in ("defines", "cxxflags", "cflags", "linkflags", "libpath", "lib"):
                _extend(generator, name, generator.env[f"{name.upper()}_{package}"])
        for name in ("cxxflags", "cflags"):
            _extend(generator, name, [f"-isystem{path}" for path in generator.system_includes])
        trees = (self.source_dir, self.build_dir)
        generator.includes += [path for path in generator.system_includes if path.startswith(trees)]
        generator.includes = [self._node(path) for path in generator.includes]
        sources = _listed(generator, "source")
        generator.source = [
            self._node(path) if os.path.isabs(str(path)) else path for path in sources
        ]
        generator.install_path = getattr(generator, "install_path", None)

    def _add_link_flags(self, generator: Any) -> None:
        libraries = _listed(generator, "libraries")
        files = [word for word in libraries if "/" in word]
        _extend(generator, "lib", [word for word in libraries if word not in files], at_start=True)
        _extend(generator, "libpath", _listed(generator, "library_folders"))
        _extend(generator, "ldflags", files)
        # Waf puts files after Qt's libraries, which they may need. In a group, order is no matter.
        if files or getattr(generator, "has_cycle", False):
            _extend(generator, "linkflags", ["-Wl,--start-group"])
            _extend(generator, "ldflags", ["-Wl,--end-group"])
        if file_name := getattr(generator, "file_name", ""):
            for kind in ("cxxshlib", "cxxstlib", "cshlib", "cstlib"):
                generator.env[f"{kind}_PATTERN"] = file_name.replace("%", "%%") + "%.0s"

    def _sort_into_groups(self, wanted: Sequence[Any]) -> None:
        """Waf finishes a group before it reads the next, so a rule's files are there in time."""
        bld = self._bld
        levels = dict.fromkeys(self._templates, 0)

        def level_of(generator: Any) -> int:
            if generator not in levels:
                levels[generator] = level = 1
                for name in _listed(generator, "needs"):
                    level = max(level, level_of(bld.get_tgen_by_name(name)) + 1)
                for name in _listed(generator, "use"):
                    if name in names:
                        level = max(level, level_of(bld.get_tgen_by_name(name)))
                levels[generator] = level
            return levels[generator]

        declared = [generator for group in bld.groups for generator in group]
        names = {generator.name for generator in declared}
        count = max(map(level_of, wanted), default=0) + 1
        bld.groups = [[] for _ in range(count)]
        for generator in filter(levels.__contains__, declared):
            bld.groups[levels[generator]].append(generator)

    def _after_building(self, bld: Any) -> None:
        destdir = getattr(Options.options, "destdir", "") or ""
        if bld.cmd == "test":
            self.run_tests(Options.options.tests)
        elif bld.cmd == "install":
            self.run_install(destdir)
        elif bld.cmd == "uninstall":
            self.run_uninstall(destdir)


class version_links(Task.Task):  # type: ignore[misc]  # noqa: N801
    """Gives a shared library the names with its version."""

    def run(self) -> None:
        for node in self.outputs:
            Path(node.abspath()).unlink(missing_ok=True)
            os.symlink(self.inputs[0].name, node.abspath())


@TaskGen.feature("cxxshlib", "cshlib")  # type: ignore[untyped-decorator]
@TaskGen.after_method("apply_link")  # type: ignore[untyped-decorator]
def name_shared_library(generator: Any) -> None:
    node = generator.link_task.outputs[0]
    soversion = getattr(generator, "soversion", "")
    if not getattr(generator, "is_plugin", False):
        soname = f"{node.name}.{soversion}" if soversion else node.name
        generator.env.append_value("LINKFLAGS", [f"-Wl,-soname={soname}"])
    if links := [node.parent.make_node(name) for name in _names(generator, node.name)[:-1]]:
        generator.create_task("version_links", node, links)


@TaskGen.feature("cxxshlib", "cshlib", "cxxprogram", "cprogram")  # type: ignore[untyped-decorator]
@TaskGen.after_method("process_use")  # type: ignore[untyped-decorator]
def add_own_run_path(generator: Any) -> None:
    """Lets a product find the project's shared libraries in the build folder."""
    folder = generator.link_task.outputs[0].parent
    for name in generator.tmp_use_seen:
        used = generator.bld.get_tgen_by_name(name)
        if {"cxxshlib", "cshlib"} & set(used.features):
            path = used.link_task.outputs[0].parent.path_from(folder)
            generator.env.append_unique("RPATH", [f"$ORIGIN/{path}"])


@TaskGen.feature("c", "cxx")  # type: ignore[untyped-decorator]
@TaskGen.after_method("apply_link", "propagate_uselib_vars")  # type: ignore[untyped-decorator]
def watch_files_in_flags(generator: Any) -> None:
    setup = getattr(generator.bld, "setup", None)  # a test of `waf configure` has none
    env = generator.env
    for task in generator.tasks:
        is_link = task is getattr(generator, "link_task", None)
        if setup and (is_link or task in getattr(generator, "compiled_tasks", [])):
            flags = env.LINKFLAGS if is_link else [*env.CFLAGS, *env.CXXFLAGS]
            task.dep_nodes += map(generator.bld.root.make_node, setup.files_named_in(flags))


def _keep_objects_out_of(programs: Sequence[str], generator: Any) -> None:
    """The object of app/main.cpp cannot lie in a folder app if that is a program's name."""
    usual = generator.create_compiled_task

    def create_compiled_task(language: str, node: Any) -> Any:
        if not node.srcpath().startswith(tuple(f"{path}/" for path in programs)):
            return usual(language, node)
        name = f"{generator.name}.objects/{node.srcpath()}.o"
        task = generator.create_task(language, node, generator.bld.bldnode.find_or_declare(name))
        vars(generator).setdefault("compiled_tasks", []).append(task)
        return task

    generator.create_compiled_task = create_compiled_task


def _listed(generator: Any, name: str) -> list[Any]:
    value = Utils.to_list(getattr(generator, name, []))
    return list(value) if isinstance(value, (list, tuple)) else [value]


def _extend(generator: Any, name: str, values: Sequence[Any], at_start: bool = False) -> None:
    own = _listed(generator, name)
    setattr(generator, name, [*values, *own] if at_start else [*own, *values])


def _names(generator: Any, file: str) -> list[str]:
    version = getattr(generator, "version", "")
    return library_names(file, version, getattr(generator, "soversion", ""))


def _compiler_words(task: Any) -> list[str]:
    env = task.env
    words = [*env.CC, *env.CFLAGS] if type(task).__name__ == "c" else [*env.CXX, *env.CXXFLAGS]
    words += [f"-I{path}" for path in env.INCPATHS]
    return [*words, *(f"-D{define}" for define in env.DEFINES), *env.CPPFLAGS]
