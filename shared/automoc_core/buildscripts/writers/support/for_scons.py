"""The options, goals and helpers of the SConstruct."""

from __future__ import annotations

import json
import os
import re
import shlex
import subprocess
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from SCons import Errors, Script, Subst

from . import templates
from .common import Built, CommonSetup, has_newer_input, library_names, run_commands

BUILD_FOLDER = "build/scons"
_PLAIN = re.compile(r"[\w./:=,+@%-]*")
_PROGRAMS = {"CC": "the C compiler", "CXX": "the C++ compiler", "AR": "the archiver"}
_USER_FLAGS = {
    "CPPFLAGS": "CPPFLAGS",
    "CFLAGS": "CFLAGS",
    "CXXFLAGS": "CXXFLAGS",
    "LDFLAGS": "LINKFLAGS",
}


class _Text(Subst.Literal):  # type: ignore[misc]
    """A word that neither SCons nor the shell may expand."""

    def for_signature(self) -> str:
        return str(self).replace("$", "%24")  # SCons would look for $( and $) in it


class Setup(CommonSetup):
    """Make it first, and call `finish` last."""

    def __init__(self, env: Any, modes: Sequence[str], prefix: str) -> None:
        self._options: dict[str, str] = {}
        self._goals: dict[str, Any] = {}
        self._rules: dict[str, Any] = {}  # by their first outputs
        self._followers: dict[str, list[Any]] = {}  # by the name of a target
        self._needs: list[tuple[Any, Sequence[str]]] = []
        self._quoted: set[str] = set()
        self._env = env
        mode = self.option("mode", modes[0], f"one of {', '.join(modes)}")
        prefix = self.option("prefix", prefix, "where to install")
        if mode not in modes:
            self.fail(f"mode must be one of: {', '.join(modes)}")
        top = env.Dir("#").abspath
        super().__init__(top, os.path.join(top, BUILD_FOLDER), os.path.abspath(prefix), mode)
        self.compile_dir = top
        self._destdir = self.option("destdir", os.environ.get("DESTDIR", ""), "a staging folder")
        self._chosen_tests = self.option("tests", "", "the tests to run, with commas between them")
        self._take_users_tools()
        self._templates = env.Alias("configure_files")
        env["ESCAPE"] = shlex.quote
        env.Replace(LDMODULEFLAGS=["$LINKFLAGS", "-shared"], _own_run_path=_own_run_path)
        env.Append(SHLINKFLAGS=["-Wl,-soname=${TARGET.file}"])
        env.Replace(SHLIBVERSIONFLAGS=["-Wl,-soname=$_SHLIBSONAME"])  # without SCons's -Bsymbolic
        env["_RPATH"] += " ${_own_run_path(TARGET, __env__)}"
        if not Script.GetOption("no_exec") and not Script.GetOption("help"):
            os.makedirs(self.build_dir, exist_ok=True)
        if os.path.isdir(self.build_dir):
            env.SConsignFile(self.built(".sconsign").replace("$", "$$"))
        # From here on, the SConstruct's paths mean what they mean in a SConscript.
        env.VariantDir(BUILD_FOLDER, ".", duplicate=False)
        env.fs.chdir(env.Dir(BUILD_FOLDER), change_os_dir=False)

    def here(self) -> str:
        return str(self._env.fs.getcwd().srcnode().abspath)

    def fail(self, message: str) -> NoReturn:
        raise Errors.StopError(message)

    def qt_tool(self, name: str) -> str:
        return str(self._env.QtTool(name))

    def product(self, name: str) -> Built:
        node = self._goals[name][0]
        version = node.get_build_env().get("SHLIBVERSION", "")
        file = node.name.removesuffix(f".{version}") if version else node.name
        soname = node.get_build_env().get("SONAME") or f"{file}.{version.partition('.')[0]}"
        soversion = soname.removeprefix(f"{file}.") if version else ""
        return Built(node.abspath, library_names(file, version, soversion))

    def option(self, name: str, default: str, meaning: str) -> str:
        """The value of NAME=VALUE on the command line. Other names than these are refused."""
        self._options[name] = meaning + (f" (default: {default})" if default else "")
        return str(Script.ARGUMENTS.get(name, default))

    def files(self, paths: Sequence[str]) -> list[Any]:
        """Nodes for these paths, in which a $ is a plain character."""
        return [self._env.fs.File(path) for path in paths]

    def environment(self, base: Any, **flags: Sequence[str]) -> Any:
        """A copy of `base` with more flags, each of which reaches the compiler as it is written."""
        env = base.Clone()
        for name, values in flags.items():
            self._add(env, name, values)
        return env

    def target(self, name: str, nodes: Any, needs: Sequence[str] = (), default: bool = True) -> Any:
        """Gives a product its name. `needs` are the rules and goals that it waits for."""
        self._goals[name] = nodes
        is_objects = nodes and nodes[0].suffix == self._env.subst("$SHOBJSUFFIX")
        waiting = nodes if is_objects else [*nodes, *nodes[0].sources]
        self._needs.append(([node for node in waiting if node.has_builder()], needs))
        if default:
            self._env.Default(nodes)
        return nodes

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
        env = self._env
        folder = self.source(folder) if folder else self.built_here()
        self.generated.update(outputs)
        variables = {**self.variables_for(commands), **(tools or {})}

        def run(target: Any, source: Any, env: Any) -> int:  # noqa: ARG001
            return run_commands(commands, folder, outputs, variables)

        action = env.Action(run, lambda *_: "\n".join(commands))
        if outputs:
            signature = env.Value(repr((commands, folder, variables)))
            nodes = env.Command(self.files(outputs), signature, action)
            self._rules[os.path.relpath(outputs[0], self.build_dir)] = nodes
        else:
            nodes = env.Alias(f"{goal} commands", [], action)
        env.Depends(nodes, self.files([self.source(path) for path in inputs]))
        self._needs.append((nodes, needs))
        if goal:
            self._goals[goal] = nodes
        if goal or (depfile and has_newer_input(depfile, folder)):
            env.AlwaysBuild(nodes)
        if default:
            env.Default(nodes)
        if follows:
            self._followers.setdefault(follows, []).extend(nodes)

    def finish(self) -> None:
        """Declares the goals, and refuses the options that no script has asked for."""
        env = self._env
        if unknown := sorted(set(Script.ARGUMENTS) - set(self._options)):
            self.fail(f"There is no option {unknown[0]}. They are: {', '.join(self._options)}")
        known = {**self._rules, **self._goals}
        for nodes, names in self._needs:
            if missing := [name for name in names if name not in known]:
                self.fail(f"A target needs {missing[0]}, which is no target, rule or goal.")
            env.Requires(nodes, [self._templates, *(known[name] for name in names)])
            for node in (node for node in nodes if node.env is not None):
                is_object = node.name.endswith((".o", ".os"))
                kinds = ("CFLAGS", "CXXFLAGS") if is_object else ("LINKFLAGS",)
                flags = env.Flatten([node.env.get(kind, []) for kind in kinds])
                env.Depends(node, self.files(self.files_named_in(flags)))
        for name, nodes in self._goals.items():
            env.Alias(name, [*nodes, *self._followers.get(name, ())])
        everything = list(Script.DEFAULT_TARGETS)
        self._goal("install", everything, lambda: self.run_install(self._destdir))
        self._goal("uninstall", [], lambda: self.run_uninstall(self._destdir))
        self._goal("test", everything, lambda: self.run_tests(self._chosen_tests))
        self._goal("list_tests", [], lambda: print(*self.tests, sep="\n"))
        if "compile_commands.json" in Script.COMMAND_LINE_TARGETS:
            self._compile_commands()
        lines = ["Options, as NAME=VALUE:"]
        lines += [f"  {name:10}{meaning}" for name, meaning in self._options.items()]
        lines += [
            "Goals:",
            "  install uninstall test list_tests autogen lupdate compile_commands.json",
        ]
        lines += ["Targets:", f"  {' '.join(self._goals)}", ""]
        Script.Help("\n".join(lines))

    def _take_users_tools(self) -> None:
        for name, meaning in _PROGRAMS.items():
            if program := self.option(name, os.environ.get(name, ""), meaning):
                self._env[name] = program
        for name, variable in _USER_FLAGS.items():
            words = shlex.split(self.option(name, os.environ.get(name, ""), "more flags"))
            self._env.Append(**{variable: self._texts(words)})

    def _texts(self, words: Sequence[str]) -> list[Any]:
        self._quoted.update(word for word in words if not _PLAIN.fullmatch(word))
        return [_Text(word) if word in self._quoted else word for word in words]

    def _add(self, env: Any, name: str, values: Sequence[str]) -> None:
        if name == "qt_modules":
            env.EnableQtModules(list(values))
        elif name == "packages":
            self._add_packages(env, values)
        elif name == "includes":
            self._add_includes(env, [self.source(path) for path in values])
        elif name == "system_includes":
            paths = [self.source(path) for path in values]
            env.Prepend(CCFLAGS=self._texts([f"-isystem{path}" for path in paths]))
            own = (self.source_dir, self.build_dir)
            env.Append(CPPPATH=[env.fs.Dir(path) for path in paths if path.startswith(own)])
        elif name == "defines":
            odd = [f"-D{define}" for define in values if not _PLAIN.fullmatch(define)]
            env.Append(CPPDEFINES=list(filter(_PLAIN.fullmatch, values)), CPPFLAGS=self._texts(odd))
        elif name == "library_folders":
            env.Append(LINKFLAGS=self._texts([f"-L{path}" for path in values]))
        elif name == "libraries":
            env.Prepend(LIBS=[env.fs.File(word) if "/" in word else word for word in values])
        elif name in ("cxxflags", "cflags", "linkflags"):
            env.Append(**{name.upper(): self._texts(values)})
        else:
            self.fail(f"There are no flags of the kind {name}.")

    def _add_includes(self, env: Any, paths: Sequence[str]) -> None:
        # As a node, a folder is searched alone, without its twin in the other tree.
        env.Prepend(CPPPATH=[env.fs.Dir(path) for path in paths])
        odd = [path for path in paths if not _PLAIN.fullmatch(path.removeprefix(self.source_dir))]
        if odd:
            env["_include_flags"] = lambda folders: self._texts(
                [f"-I{env.Dir(folder).path}" for folder in env.Flatten(folders)]
            )
            env["_CPPINCFLAGS"] = "${_include_flags(CPPPATH)}"

    def _add_packages(self, env: Any, names: Sequence[str]) -> None:
        command = [os.environ.get("PKG_CONFIG", "pkg-config"), "--cflags", "--libs", *names]
        try:
            done = subprocess.run(command, capture_output=True, text=True, check=False)
        except OSError as reason:
            self.fail(f"pkg-config is needed to find {', '.join(names)}: {reason}")
        if done.returncode:
            self.fail(f"{done.stderr}Install the development files of {', '.join(names)}.")
        words = shlex.split(done.stdout)
        self._add(env, "system_includes", [word[2:] for word in words if word.startswith("-I")])
        env.MergeFlags(shlex.join(word for word in words if not word.startswith("-I")))

    def _write(self, source: str, output: str, values: dict[str, str] | None, syntax: str) -> None:
        env = self._env
        path = self.source(source)
        self.generated.add(output)

        def write(target: Any, source: Any, env: Any) -> None:  # noqa: ARG001
            templates.write(path, output, values, syntax)

        inputs = [*self.files([path]), env.Value(repr((values, syntax)))]
        nodes = env.Command(self.files([output]), inputs, env.Action(write, "Configuring $TARGET"))
        env.Alias(self._templates, nodes)
        env.Default(nodes)

    def _goal(self, name: str, after: Any, work: Callable[[], None]) -> None:
        def run(target: Any, source: Any, env: Any) -> int:  # noqa: ARG001
            try:
                work()
            except Errors.StopError as failure:
                print(failure)
                return 1
            return 0

        self._env.AlwaysBuild(self._env.Alias(name, after, self._env.Action(run, None)))

    def _compile_commands(self) -> None:
        """SCons's database leaves out the quotes that the shell would get, and joins spaces."""
        quoted = {" ".join(word.split()): shlex.quote(word) for word in self._quoted}
        choices = "|".join(map(re.escape, sorted(quoted, key=len, reverse=True))) or "(?!)"
        pattern = re.compile(rf'(?<!\S)("?)({choices})\1(?!\S)')

        def quote(target: Any, source: Any, env: Any) -> None:  # noqa: ARG001
            path = Path(target[0].abspath)
            entries = json.loads(path.read_bytes())
            for entry in entries:
                command = " ".join(entry["command"].split())
                entry["command"] = pattern.sub(lambda word: quoted[word[2]], command)
            path.write_text(json.dumps(entries, indent=2), encoding="utf-8")

        database = self._env.CompilationDatabase("#compile_commands.json")
        self._env.AddPostAction(database, self._env.Action(quote, None))


def _own_run_path(target: Any, env: Any) -> list[Any]:
    """Lets a product find the project's shared libraries in the build folder."""
    flags = []
    for library in env.Flatten(env.get("LIBS", [])):
        is_built = hasattr(library, "has_builder") and library.has_builder()
        if is_built and library.suffix != ".a":
            folder = os.path.relpath(library.dir.abspath, os.path.dirname(str(target.abspath)))
            flags.append(f"-Wl,-rpath,$ORIGIN/{folder}")
    return [_Text(flag) for flag in dict.fromkeys(flags)]
