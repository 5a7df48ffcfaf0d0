"""Reads the Makefile of one program or library."""

from __future__ import annotations

import os
import re
import shlex
import shutil

from ...model import Installed, Kind
from ...workspace import Workspace
from .. import shell
from ..old_build import Compile, OldBuild, OldInstall, OldTest, Step, Target
from .makefile import Makefile, Recipe
from .trace import Variables, substitutes

_QMAKES_OWN = re.compile(
    r"(first|all|qmake|qmake_all|dist|distdir|(dist|moc)?clean|mocables|staticlib|check|benchmark"
    r"|(un)?install(_.*)?|compiler_.*|FORCE|Makefile.*|.*\.(prl|pc|la|stash)|(.*/)?moc_predefs\.h"
    r"|.*\.gch/.*|\.SUFFIXES|\.\w+\.o)"
)
_MAKES_A_FOLDER = re.compile(r"test -d .* \|\| mkdir -p .*")
_AROUND_A_LINK = ("rm", "ln", "mv", "ranlib")


class Leaf:
    def __init__(
        self, makefile: Makefile, variables: Variables, workspace: Workspace, old: OldBuild
    ) -> None:
        self.makefile = makefile
        self.target: Target | None = None
        self.steps: list[Step] = []
        self._variables = variables
        self._workspace = workspace
        self._old = old
        self._home = os.path.dirname(makefile.project)
        self._objects = makefile.names("$(OBJECTS)")

    def read(self, is_default: bool) -> None:
        makefile = self.makefile
        old = self._old
        links = [recipe for recipe in makefile.recipes.values() if self._link_index(recipe) >= 0]
        default = makefile.reach("first") if is_default else []
        for recipe in makefile.recipes.values():
            is_compile = recipe.name in self._objects and _compile_line(recipe)
            if recipe not in links and not is_compile and self._is_the_projects(recipe):
                self.steps.append(self._step(recipe, recipe.name in default))
        old.steps += self.steps
        if (
            links and self._objects
        ):  # some projects switch the link off, to run only extra compilers
            self.target = self._read_target(links[0])
            self.target.is_default = is_default
            needs = set(self._needs(links[0]))
            for step in self.steps:  # the target asks for what it needs
                step.is_default &= needs.isdisjoint(step.outputs)
            old.targets.append(self.target)
        old.written += substitutes(self._variables, self._home, makefile.folder)
        old.packages += [name for name in self._variables.items("PKGCONFIG") if name[0].isalpha()]
        self._read_test()
        for name in makefile.recipes["install"].inputs if "install" in makefile.recipes else []:
            if name.startswith("install_"):
                self._read_install(makefile.recipes[name])

    def _is_the_projects(self, recipe: Recipe) -> bool:
        is_extra = recipe.name in self._variables.items("QMAKE_EXTRA_TARGETS")
        return bool(recipe.lines or is_extra) and not _QMAKES_OWN.fullmatch(recipe.name)

    def _is_file(self, name: str) -> bool:
        compilers = (r for key, r in self.makefile.recipes.items() if key.endswith("_make_all"))
        return "." in name or "/" in name or any(name in recipe.inputs for recipe in compilers)

    def _declaring_variable(self, name: str) -> str:
        for key, recipe in self.makefile.recipes.items():
            if key.endswith("_make_all") and name in recipe.inputs:
                return key.removeprefix("compiler_").removesuffix("_make_all") + ".commands"
        for extra in self._variables.items("QMAKE_EXTRA_TARGETS"):
            if name in (extra, *self._variables.items(f"{extra}.target")):
                return f"{extra}.commands"
        return "QMAKE_EXTRA_TARGETS"

    def _step(self, recipe: Recipe, is_default: bool) -> Step:
        makefile = self.makefile
        step = self._commands(recipe.lines, recipe, self._declaring_variable(recipe.name))
        if self._is_file(recipe.name):
            step.outputs = [makefile.absolute(recipe.name)]
        if not step.outputs or "FORCE" in recipe.inputs:
            step.goal = self._goal_name(recipe.name)
        for name in recipe.inputs:
            if name in ("first", "all", makefile.variables.get("TARGET")):
                step.inputs += map(makefile.absolute, makefile.recipes["all"].inputs[1:])
            elif name in makefile.recipes and not self._is_file(name):
                step.depends.append(self._goal_name(name))
            elif not _QMAKES_OWN.fullmatch(name):
                step.inputs.append(makefile.absolute(name))
        step.is_default = is_default
        return step

    def _goal_name(self, name: str) -> str:
        """Each Makefile has names of its own, but a script's goals are all in one list."""
        folder = os.path.relpath(self.makefile.folder, self._workspace.build)
        return re.sub(r"[^\w.-]", "_", os.path.normpath(f"{folder}/{os.path.basename(name)}"))

    def _commands(self, lines: list[str], recipe: Recipe, variable: str) -> Step:
        makefile = self.makefile
        step = Step([], makefile.folder, self._home, self._variables.place(variable))
        to_sources = os.path.relpath(self._workspace.mirror, makefile.folder)
        for line in lines:
            command = makefile.command(line, recipe).replace(to_sources, self._workspace.mirror)
            command = re.sub(r"\S*qmake\S* -install qinstall( -exe)?", "cp -f -R -T", command)
            # Qt's tools are started by a script that only sets the path to Qt's libraries.
            command = re.sub(r"^\S*_wrapper\.sh", self._wrapped, command)
            if re.search(r"\$\((MAKE|QMAKE)\)|(?<!\$)\$\((shell|wildcard|\w+ )", line):
                step.is_portable = False
            if line.lstrip("@").startswith("-"):
                command = f"({command}) || true"
            elif re.search(r"(^|[;&] *)(cd|export) ", command):
                command = f"({command})"  # make gives each line a shell of its own
            step.commands += shell.split_at_and(command)
        return step

    def _wrapped(self, match: re.Match[str]) -> str:
        with open(self.makefile.absolute(match[0]), encoding="utf-8", errors="replace") as script:
            program = re.search(r'^exec (.*)"\$@"', script.read(), re.MULTILINE)
        return program[1].strip() if program else match[0]

    def _link_index(self, recipe: Recipe) -> int:
        """Which of the recipe's lines is the link, or -1."""
        starts = [line.startswith(("$(LINK) ", "$(AR) ")) for line in recipe.lines]
        return starts.index(True) if any(starts) else -1

    def _needs(self, link: Recipe) -> list[str]:
        """The generated files that the link and its compiles wait for."""
        makefile = self.makefile
        names = list(link.inputs)
        for name in self._objects:
            if name in makefile.recipes and _compile_line(makefile.recipes[name]):
                names += makefile.recipes[name].inputs
        made = {path for step in self.steps for path in step.outputs}
        return [path for path in dict.fromkeys(map(makefile.absolute, names)) if path in made]

    def _read_target(self, link: Recipe) -> Target:
        makefile = self.makefile
        index = self._link_index(link)
        words = shlex.split(makefile.command(link.lines[index], link))
        file = makefile.absolute(link.name)
        name = makefile.expand("$(QMAKE_TARGET)")
        if any(target.name == name for target in self._old.targets):
            name = self._goal_name(name)
        place = self._variables.project
        target = Target(name, Kind.PROGRAM, file, self._home, place, link_folder=makefile.folder)
        soname = next((word.split(",")[2] for word in words if word.startswith("-Wl,-soname,")), "")
        if link.lines[index].startswith("$(AR)"):
            target.kind = Kind.STATIC
        else:
            del words[words.index("-o") : words.index("-o") + 2]
            target.link = [word for word in words[1:] if word not in self._objects]
        if "-shared" in words:
            target.kind = Kind.SHARED if soname else Kind.MODULE
            if versioned := re.fullmatch(r"(.*\.so)\.([\d.]+)", file):
                target.file = versioned[1]
                target.version = versioned[2]
                target.soversion = soname.partition(".so.")[2]
        self._read_compiles(target)
        compiled = {path for group in target.compiles for path in group.sources}
        target.files = [path for path in self._needs(link) if path not in compiled]
        target.depends = [self._goal_name(name) for name in link.inputs if not self._is_file(name)]
        target.before_link = self._around(link.lines[:index], link, "QMAKE_PRE_LINK")
        target.after_link = self._around(link.lines[index + 1 :], link, "QMAKE_POST_LINK")
        usual = [os.path.realpath(shutil.which(name) or name) for name in ("c++", "g++")]
        compiler = makefile.expand("$(CXX)")
        if os.path.realpath(shutil.which(compiler) or compiler) not in usual:
            self._old.report("compiler", self._variables.place("QMAKE_CXX"), compiler)
        return target

    def _around(self, lines: list[str], link: Recipe, variable: str) -> Step | None:
        """The project's own commands, without those by which qmake puts the file in its place."""
        stem = re.sub(r"(?<=\.so)\..*", "", os.path.basename(link.name))
        own = []
        for line in lines:
            command = self.makefile.command(line, link)
            is_qmakes = line.startswith(("-", "$(RANLIB)")) and stem in command
            is_qmakes &= command.split(" ")[0] in _AROUND_A_LINK or line.startswith("$(RANLIB)")
            if command and not is_qmakes and not _MAKES_A_FOLDER.fullmatch(command):
                own.append(line)
        return self._commands(own, link, variable) if own else None

    def _read_compiles(self, target: Target) -> None:
        makefile = self.makefile
        prefix_headers = [r.inputs[0] for name, r in makefile.recipes.items() if ".gch/" in name]
        for name in self._objects:
            recipe = makefile.recipes.get(name, Recipe(name))
            words = shlex.split(makefile.command(_compile_line(recipe), recipe))
            if not words:
                if name not in makefile.recipes:
                    target.link.insert(0, name)  # an object that the project has brought
                continue
            source = makefile.absolute(words.pop())
            del words[words.index("-o") : words.index("-o") + 2]
            words = words[words.index("-c") + 1 :]
            is_c = any(line.startswith("$(CC)") for line in recipe.lines)
            language = "c" if source.endswith(".c") or is_c else "cxx"
            if source.endswith((".s", ".S", ".asm", ".m")):
                language = os.path.splitext(source)[1]
            precompiled = []
            if prefix_headers and words[0] == "-include":
                header = makefile.absolute(prefix_headers[0])
                words = ["-include", header, *words[2:]] if is_c else words[2:]
                precompiled = [] if is_c else [header]
            group = Compile([], language, words, makefile.folder, precompiled)
            alike = (old for old in target.compiles if vars(old) | {"sources": []} == vars(group))
            found = next(alike, group)
            found.sources.append(source)
            if found is group:
                target.compiles.append(group)

    def _read_test(self) -> None:
        recipe = self.makefile.recipes.get("check")
        if not recipe or not recipe.lines:
            return
        if self.target and "testcase" in self._variables.items("CONFIG"):
            folder = os.path.dirname(self.target.file)
            test = OldTest(self.target.name, [self.target.file], folder, {}, self._home)
            self._old.tests.append(test)
            return
        step = self._commands(recipe.lines, recipe, "check.commands")
        line = " && ".join(step.commands)
        if step.is_portable:
            name = self._goal_name("check")
            self._old.tests.append(OldTest(name, ["sh", "-c", line], step.folder, {}, self._home))
        else:
            self._old.report("command", step.place, line)

    def _read_install(self, recipe: Recipe) -> None:
        makefile = self.makefile
        entry = recipe.name.removeprefix("install_")
        place = self._variables.place(f"{entry}.path")
        folders = []
        installs = []
        for line in recipe.lines:
            command = makefile.command(line, recipe)
            words = shlex.split(command)
            verb = line.lstrip("@- ").split(" ")[0]
            if _MAKES_A_FOLDER.fullmatch(command):
                folders.append(makefile.absolute(words[-1]))
            elif re.fullmatch(r"\$\(Q?INSTALL\w*\)", verb):
                is_program = "PROGRAM" in verb
                installs.append(
                    self._copy(makefile.absolute(words[-2]), words[-1], is_program, place)
                )
            elif verb == "$(SYMLINK)":
                folder, name = os.path.split(makefile.absolute(words[-1]))
                if not self._is_usual_link(name):
                    options = {"name": name}
                    installs.append(
                        OldInstall(Installed.LINK, words[-2], folder, options, self._home, place)
                    )
            elif verb not in ("$(STRIP)", "$(RANLIB)", "strip"):  # stripping is left to packagers
                self._old.report("install", self._variables.place(f"{entry}.extra"), command)
        if not installs:
            for folder in folders:
                installs.append(OldInstall(Installed.FOLDER, "", folder, {}, self._home, place))
        self._old.installs += installs

    def _is_usual_link(self, name: str) -> bool:
        file = os.path.basename(self.target.file) if self.target else ""
        return self.target is not None and name in (file, f"{file}.{self.target.soversion}")

    def _copy(self, source: str, destination: str, is_program: bool, place: str) -> OldInstall:
        destination = self.makefile.absolute(destination)
        folder, name = os.path.split(destination)
        if self.target and source == self.target.real_file:
            return OldInstall(Installed.PRODUCT, self.target.name, folder, {}, self._home, place)
        if os.path.isdir(source):
            kept = {"permissions": None}
            return OldInstall(Installed.FOLDER, source, destination, kept, self._home, place)
        options: dict[str, str | int] = {}
        if name != os.path.basename(source):
            options["name"] = name
        if is_program or os.access(source, os.X_OK):
            options["permissions"] = 0o755
        return OldInstall(Installed.FILE, source, folder, options, self._home, place)


def _compile_line(recipe: Recipe) -> str:
    return next((line for line in recipe.lines if line.startswith(("$(CXX) -c", "$(CC) -c"))), "")
