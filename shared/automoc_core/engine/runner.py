"""Carries out a target's plan for a host: signs each job, runs it, and prepares folded compiles."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from ..base.diagnostics import AutomocError
from ..base.files import DiskFiles, file_stamp, read_file
from ..base.names import digest, include_folder, portable
from ..model.plan import Compile, Job, Plan
from ..model.target import Target
from ..qt.executables import Tool, Tools, which
from ..qt.headers import dotted
from ..scan.file_cache import Workspace
from .session import Session

if TYPE_CHECKING:
    from ..scan.facts import Facts

# Raise this when the same inputs come to give other output, so that old build folders and caches are not trusted.
_OUTPUT_FORMAT = 1
_OPTIONS = {"moc": "automoc_moc_options", "uic": "autouic_options", "rcc": "autorcc_options"}
_NO_TOOL = Tool("", (), "")


class Toolbox:
    """`environs` has the environment of each of the target's configs."""

    def __init__(self, session: Session, target: Target, environs: Sequence[Mapping[str, str]]) -> None:
        self._session, self._target, self._environs = session, target, environs
        self._top = session.top
        self._tools: dict[tuple[str, int], tuple[Tool, str]] = {}

    def find_tools(self, jobs: Iterable[Job]) -> None:
        """Raises now what `signature` would raise later."""
        for job in jobs:
            if (job.tool, job.config) not in self._tools:
                self.signature(job)

    def signature(self, job: Job) -> str:
        """All that the output depends on besides the content of `job.depends`. Two checkouts give the same."""
        key = job.tool, job.config
        if key not in self._tools:
            self._tools[key] = self._prepare(job)
        return f"{self._tools[key][1]} {job.input.removeprefix(self._top)} {job.detail}"

    def common_signature(self, config: int) -> str:
        """For every compile: hosts do not watch Qt's headers, which an upgrade changes in place."""
        qt = self._session.qt(self._target.configs[config].flags)
        return f"automoc {_OUTPUT_FORMAT}, Qt {dotted(qt.version) if qt else 'none'}"

    def compile_signature(self, compile_: Compile) -> str:
        """What the content of its dependencies does not tell about a compile. Nearly always nothing."""
        more = [fold.condition or "again" for fold in compile_.folds if fold.condition or fold.again]
        if more or compile_.includes or compile_.defines or compile_.precompiled:
            paths = [portable(path, self._top) for path in (*compile_.includes, compile_.precompiled)]
            return " ".join((*more, *compile_.defines, *paths))
        return ""

    def make(self, job: Job, trace: Callable[[Sequence[str]], None] = lambda _: None) -> str:
        """Needs an earlier call of `signature`. Returns the tool's warnings."""
        from ..base.outputs import remove  # noqa: PLC0415
        from .jobs import Context, make  # noqa: PLC0415 - an idle build does without it

        remove(job.output)
        tool = self._tools[job.tool, job.config][0]
        config, environ = self._target.configs[job.config], self._environs[job.config]
        return make(job, Context(config, tool, environ, self._top, self._session.cwd, self._facts, trace))

    def prepare_compile(self, compile_: Compile, source: str, spell: Callable[[str], str]) -> list[str]:
        """Writes the wrapper, if any, and returns more flags. `source` and `spell` give the command's paths."""
        from ..moc.fold.wrapper import prefix_map_flags, write_wrapper  # noqa: PLC0415
        from ..scan.include_graph import IncludeGraph  # noqa: PLC0415
        from ..scan.tracked_files import View  # noqa: PLC0415

        session, unit = self._session, self._target.units[compile_.unit]
        flags = self._target.configs[unit.config].flags
        for folder in compile_.includes:
            os.makedirs(folder, exist_ok=True)
        words = [*(f"-I{spell(folder)}" for folder in compile_.includes), *(f"-D{name}" for name in compile_.defines)]
        if not compile_.folds:
            return words
        # By now every file is on disk, and a worker thread must keep away from the host's graph.
        workspace = Workspace(_Probing(self._lexed_as), self._top)
        workspace.facts = session.workspace.facts
        view, qt = View(workspace, self._target), session.qt(flags)
        graph = IncludeGraph(view, flags, qt.headers if qt else "", session.cwd)
        back = write_wrapper(compile_, unit.source, source, session.cwd, view, graph, flags)
        if flags.family == "msvc":
            return [*words, "/Y-"]  # /Yu wants its header named in the compiled file itself
        prefix = f"{os.path.dirname(spell(compile_.wrapper))}/{back}"
        return words + (prefix_map_flags(flags, prefix, self._environs[unit.config]) if back else [])

    def sweep(self, plan: Plan, also_keep: Collection[str] = ()) -> None:
        """Deletes our files that are no longer planned. The include folder is swept even if the plan is as before."""
        folder = self._target.folder
        if self._target.key not in self._session.replanned:
            folder = include_folder(folder)
        if os.path.isdir(folder):
            from ..base.outputs import sweep  # noqa: PLC0415

            sweep(folder, {*plan.outputs(), *also_keep})

    def _facts(self, path: str) -> Facts:
        from ..scan.lexer import lex  # noqa: PLC0415

        known = self._session.workspace.facts
        key = self._lexed_as(path), self._target.dialect
        if key not in known:
            known[key] = lex(read_file(path), key[1])
        return known[key]

    def _lexed_as(self, path: str) -> str:
        """The source behind a copy in the build tree, if planning has read that."""
        source = self._target.in_source_tree(path)
        lexed = (source, self._target.dialect) in self._session.workspace.facts
        return source if lexed and (path, self._target.dialect) not in self._session.workspace.facts else path

    def _prepare(self, job: Job) -> tuple[Tool, str]:
        config, environ = self._target.configs[job.config], self._environs[job.config]
        flags, tool = config.flags, _NO_TOOL
        parts: list[object] = [_OUTPUT_FORMAT, job.tool]
        if job.tool == "predefs":
            parts += [file_stamp(path) for word in flags.compiler if (path := which(word, environ))]
        elif job.tool != "aggregate":
            tool = self._find(job)
            parts += [tool.content, tool.version, getattr(config.settings, _OPTIONS.get(job.tool, ""), ())]
        if job.tool == "moc":
            qt = self._session.qt(flags)
            parts += [qt and qt.version, flags.family, flags.macros, flags.frameworks]
            parts += [portable(folder, self._top) for folder in flags.includes]
        return tool, digest(repr(parts), 16)

    def _find(self, job: Job) -> Tool:
        config, workspace = self._target.configs[job.config], self._session.workspace
        forced = config.settings.executable(job.tool)
        if os.path.isabs(forced):
            folder, name = os.path.split(forced)
            twins = [twin for twin in self._target.twins(folder) if name in workspace.listing(twin)]
            if twins:
                forced = os.path.join(twins[0], name)
                if workspace.listing(twins[0])[name]:
                    workspace.stamp(forced)  # waits for a tool that the build makes
                forced = workspace.files.readable(forced)
        try:
            qt = self._session.qt(config.flags)
            return Tools(self._session.store).find(job.tool, qt, forced, self._environs[job.config])
        except AutomocError as failure:
            classes = self._facts(workspace.files.readable(job.input)).classes if job.tool == "moc" else ()
            raise failure.at(job.input, classes[0].line if classes else 1) from None


class _Probing(DiskFiles):
    """Asks the disk about single names: listing whole folders for each compile would be quadratic."""

    def __init__(self, readable: Callable[[str], str]) -> None:
        self._readable = readable

    def listing(self, folder: str) -> Mapping[str, bool]:
        return _Folder(folder)

    def readable(self, path: str) -> str:
        return self._readable(path)


class _Folder(dict[str, bool]):
    def __init__(self, path: str) -> None:
        super().__init__()
        self._path = path

    def __contains__(self, name: object) -> bool:
        return os.path.isfile(os.path.join(self._path, str(name)))
