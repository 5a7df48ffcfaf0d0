"""Runs qmake on a project, and follows its SUBDIRS."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Mapping, Sequence

from ....base.diagnostics import error
from ....base.process import run
from ...workspace import Workspace
from .. import shell
from ..old_build import OldBuild
from ..qt_steps import recognise
from .leaf import Leaf
from .makefile import Makefile, Recipe
from .trace import Variables, read_trace

_PROGRAMS = ("qmake", "qmake6", "qmake-qt6", "qmake-qt5")
_MODES = {
    "debug": ["CONFIG+=debug", "CONFIG-=release"],
    "release": ["CONFIG+=release", "CONFIG-=debug"],
}
_GOALS_OF_SUBDIRS = re.compile(
    r"first|make_first|all|qmake\w*|dist\w*|clean|check|benchmark|(un)?install(_subtargets)?|FORCE"
    r"|Makefile.*|sub-.*|(debug|release)(-.*)?|mocclean|mocables"
)


class QMake:
    name = "qmake"

    def __init__(self, program: str | None, project: str, defines: Sequence[str]) -> None:
        """`project` is the name of the .pro file in the top folder."""
        self._project = project
        self._defines = defines
        self._order: dict[str, list[Makefile]] = {}  # what to make, for each target
        for path in filter(None, map(shutil.which, [program] if program else _PROGRAMS)):
            version = run([path, "-query", "QT_VERSION"], os.environ)
            if not version.status and version.text.startswith(("5.", "6.")):
                self._program = os.path.abspath(path)
                return
        raise error(
            f"found no {program or 'qmake'} of Qt 5 or Qt 6, which has to read the project\n"
            "Install qmake, or name it with --qmake."
        )

    def read(
        self,
        workspace: Workspace,
        environ: dict[str, str],
        mode: str = "",
        for_real: bool = False,  # noqa: ARG002
    ) -> OldBuild:
        project = os.path.join(workspace.top, self._project)
        command = [self._program, "-r", "-d", "-o", "Makefile", project, *_MODES.get(mode, [])]
        command += map(workspace.redirect, self._defines)
        # With that, qmake would leave the QML files out of their resources.
        command += ["-after", "CONFIG-=qtquickcompiler"]
        result = run(command, {**environ, "PWD": workspace.build}, workspace.build)
        trace = os.fsdecode(result.err)
        if result.status:
            said = "\n".join(line for line in trace.splitlines() if not line.startswith("DEBUG "))
            raise error(
                f"qmake could not read the project:\n{said}\n"
                "Mend that, or pass the settings that it needs with -D NAME=VALUE.",
                project,
            )
        old = OldBuild(self._project, "from_qmake", mode or "default")
        projects = read_trace(trace, workspace, old)
        # qmake has no prefix of its own, but by custom a project calls its own PREFIX.
        prefixes = [path for variables in projects.values() for path in variables.items("PREFIX")]
        prefixes += [
            define[len("PREFIX=") :] for define in self._defines if "PREFIX=" in define[:7]
        ]
        old.prefix = next(filter(os.path.isabs, prefixes), "")
        walk = _Walk(workspace, environ, projects, old)
        walk.visit(os.path.join(workspace.build, "Makefile"), [], is_default=True)
        self._order = walk.order
        return old

    def build_commands(self, targets: Sequence[str], jobs: int) -> list[list[str]]:
        start = ["make", f"-j{jobs}"]
        makefiles = dict.fromkeys(makefile for name in targets for makefile in self._order[name])
        return [[*start, "-C", item.folder, "-f", item.path] for item in makefiles] or [start]

    def install_command(self, destdir: str) -> list[str]:
        return ["make", "install", f"INSTALL_ROOT={destdir}"]


class _Walk:
    def __init__(
        self,
        workspace: Workspace,
        environ: Mapping[str, str],
        projects: Mapping[str, Variables],
        old: OldBuild,
    ) -> None:
        self._workspace = workspace
        self._environ = environ
        self._projects = projects
        self._old = old
        self._visited: dict[str, list[Leaf]] = {}
        self.order: dict[str, list[Makefile]] = {}

    def visit(self, path: str, earlier: list[Leaf], is_default: bool) -> list[Leaf]:
        """Returns the leaves at and below this Makefile. `earlier` are built before them."""
        if path not in self._visited:
            self._visited[path] = []
            makefile = Makefile(path, self._environ)
            variables = self._projects.get(makefile.project, Variables(self._old.origin))
            leaf = Leaf(makefile, variables, self._workspace, self._old)
            if "OBJECTS" in makefile.variables:
                leaf.read(is_default)
                self._put_after(leaf, earlier)
                self._visited[path] = [leaf]
            else:
                self._visited[path] = self._children(makefile, earlier, is_default)
                if "SUBTARGETS" in makefile.variables:
                    for name in filter(_GOALS_OF_SUBDIRS.fullmatch, list(makefile.recipes)):
                        makefile.recipes[name].lines = []  # these only run other Makefiles
                    leaf.read(is_default)
        return self._visited[path]

    def _children(self, makefile: Makefile, earlier: list[Leaf], is_default: bool) -> list[Leaf]:
        default = makefile.reach("first")
        others = [name for name in makefile.names("$(SUBTARGETS)") if name.startswith("sub-")]
        by_recipe: dict[str, list[Leaf]] = {}
        for name in (*default, *others):
            path = _child(makefile, makefile.recipes[name])
            if path and os.path.isfile(path):
                before = [
                    leaf for other in makefile.reach(name) for leaf in by_recipe.get(other, [])
                ]
                by_recipe[name] = self.visit(
                    path, [*earlier, *before], is_default and name in default
                )
        return list(dict.fromkeys(leaf for leaves in by_recipe.values() for leaf in leaves))

    def _put_after(self, leaf: Leaf, earlier: list[Leaf]) -> None:
        """A link waits for its libraries anyway. What else it may need is generated or a tool."""
        for other in earlier:
            for step in other.steps:
                is_wanted = step.is_default or bool(other.target and not step.goal)
                headers = [path for path in step.outputs if path.endswith(".h")]
                matters = is_wanted and step.is_portable and bool(headers or step.goal)
                if leaf.target and matters and not recognise(step):
                    leaf.target.files += headers
                    leaf.target.depends += [step.goal] if step.goal else []
        if leaf.target:
            self.order[leaf.target.name] = [other.makefile for other in (*earlier, leaf)]


def _child(makefile: Makefile, recipe: Recipe) -> str:
    """The Makefile that a recipe runs, if any."""
    for line in (line for line in recipe.lines if "$(MAKE) -f" in line):
        words = shell.words(makefile.command(line, recipe))
        folder = words[1] if words[0] == "cd" else "."
        return makefile.absolute(os.path.join(folder, words[words.index("make") + 2]))
    return ""
