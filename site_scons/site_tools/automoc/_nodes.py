"""The nodes that decide late. All that leans on SCons's internals is here.

A scanner is the public way to add dependencies during the build, but --implicit-deps-unchanged skips scanners, and
builders are shared with environments that never loaded the tool. So our nodes get a subclass that overrides `scan`,
which SCons calls each time that it considers a node.
"""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from typing import Any

import SCons.Action
import SCons.Builder
import SCons.Errors
import SCons.Node.Alias
import SCons.Node.FS
import SCons.Subst
import SCons.Util

from automoc_core.base.diagnostics import AutomocError
from automoc_core.engine.runner import Toolbox
from automoc_core.model.plan import Compile, Job

from ._describe import environ_of, top_of

COMSTRS = {
    "moc": ("AUTOMOCCOMSTR", "moc $SOURCE"),
    "uic": ("AUTOUICCOMSTR", "uic $SOURCE"),
    "rcc": ("AUTORCCCOMSTR", "rcc $SOURCE"),
    "lrelease": ("AUTOLRELEASECOMSTR", "lrelease $SOURCE"),
    "predefs": ("AUTOGENCOMSTR", "automoc $TARGET"),
    "aggregate": ("AUTOGENCOMSTR", "automoc $TARGET"),
}


class LateFile(SCons.Node.FS.File):  # type: ignore[misc]
    """`attributes.automoc_wire` adds the node's dependencies, and returns False while it has to wait."""

    __slots__ = ()

    def scan(self) -> None:
        if self.attributes.automoc_wire(self):
            super().scan()


class LateAlias(SCons.Node.Alias.Alias):  # type: ignore[misc]
    __slots__ = ()

    def scan(self) -> None:
        if self.attributes.automoc_wire(self):
            super().scan()


class ObjectFile(LateFile):
    __slots__ = ()

    def build(self, **kw: Any) -> None:
        """Shows the user's source in the log, and compiles the wrapper."""
        planned = getattr(self.attributes, "automoc_compile", None)
        if planned is None or not SCons.Action.execute_actions:
            super().build(**kw)
            return
        super().build(**kw, execute=False)
        executor = self.get_executor()
        original = executor.get_lvars()
        try:
            executor.lvars = {**original, **self._swapped(*planned)}
            super().build(**kw, show=False)
        finally:
            executor.lvars, self.attributes.automoc_more = original, ()

    def _swapped(self, toolbox: Toolbox, compile_: Compile, folder: Any) -> dict[str, Any]:
        env = self.get_build_env()
        top = top_of(env)
        try:
            self.attributes.automoc_more = toolbox.prepare_compile(
                compile_, str(self.sources[0].rfile()), lambda path: path.removeprefix(top + os.sep)
            )
        except AutomocError as failure:
            raise _build_error(self, "cannot fold moc output in", failure) from None
        if not compile_.folds:
            return {}
        # A node that its folder does not list, with a builder so that SCons takes it for no stale copy of a source.
        wrapper = SCons.Node.FS.File(os.path.basename(compile_.wrapper), folder, self.fs)
        wrapper.builder_set(JOB_BUILDER)
        proxy = wrapper.get_subst_proxy()
        names = dict.fromkeys(("SOURCES", "CHANGED_SOURCES"), SCons.Util.NodeList([proxy]))
        command = env.get("SHCXXCOM" if self.attributes.shared else "CXXCOM")
        return names if "SOURCES" in str(command) else {**names, "SOURCE": proxy}


class LinkFile(LateFile):
    __slots__ = ()

    def build(self, **kw: Any) -> None:
        executor = self.get_executor()
        try:
            super().build(**kw)
        except SCons.Errors.BuildError as failure:
            failure.errstr += self.attributes.automoc_hints(lambda: _output_of(executor))
            raise


class ExtraFile(SCons.Node.FS.File):  # type: ignore[misc]
    """The object of a generated source."""

    __slots__ = ()

    def scan(self) -> None:
        """The plan has named every header. SCons's scanner would find more of them once the source exists."""
        if self.implicit is None:
            _mark_scanned(self)
            self.add_to_implicit(self.get_executor().get_implicit_deps())


class JobFile(SCons.Node.FS.File):  # type: ignore[misc]
    """A generated file. `attributes.automoc_job` has its toolbox, job and signature."""

    __slots__ = ()

    def scan(self) -> None:
        """The plan has named every dependency."""
        if self.implicit is None:
            sign = getattr(self.attributes, "automoc_wire", None)  # a translation is declared before it can be signed
            if sign is None or sign(self):
                _mark_scanned(self)

    def is_up_to_date(self) -> bool:
        # A build that was killed may have replaced the file and not have recorded that.
        return bool(super().is_up_to_date()) and self.get_csig() == getattr(self.get_stored_info().ninfo, "csig", None)


class _JobAction(SCons.Action.FunctionAction):  # type: ignore[misc]
    def get_contents(self, target: Any, _source: Any, _env: Any) -> bytes:
        signed = getattr(target[0].attributes, "automoc_job", None)  # None under -c, or if signing failed
        return os.fsencode(signed[2]) if signed else b""

    def genstring(self, *_: Any, **__: Any) -> str:
        return "automoc"

    def strfunction(self, target: Any, source: Any, env: Any, _executor: Any = None) -> str:
        job: Job = target[0].attributes.automoc_job[1]
        line: str = env.subst(env.get(COMSTRS[job.tool][0]) or "", SCons.Subst.SUBST_RAW, target, source)
        return line


def _make(target: Any, source: Any, env: Any) -> Any:  # noqa: ARG001 - SCons passes these by name
    toolbox, job, _ = target[0].attributes.automoc_job

    def trace(command: Sequence[str]) -> None:
        if SCons.Action.print_actions and not env.get(COMSTRS[job.tool][0]):
            sys.stdout.write(subprocess.list2cmdline(command) + "\n")

    try:
        remarks = toolbox.make(job, trace)
    except AutomocError as failure:
        return _build_error(target[0], f"{job.tool} failed", failure)
    if remarks:
        sys.stderr.write(remarks + "\n")
    return 0


JOB_BUILDER = SCons.Builder.Builder(action=_JobAction(_make, {}), name="Autogen")


def become(node: Any, kind: type) -> None:
    node.must_be_same(SCons.Node.FS.File)  # an undecided Entry would later make itself a plain File
    node.__class__ = kind


def become_job(node: Any, env: Any, sources: list[Any]) -> None:
    """What calling a builder does, less the checks and lookups that would double an idle build's cost."""
    node.__class__ = JobFile
    node.builder_set(JOB_BUILDER)
    node.env, node.is_explicit = env, True
    node.sources, node.sources_set = sources, set(sources)
    node._children_reset()
    node.reset_executor()


def set_depends(node: Any, depends: list[Any]) -> None:
    """Replaces what an earlier call added, as `scons --interactive` plans many times."""
    if old := getattr(node.attributes, "automoc_depends", None):
        node.depends = [each for each in node.depends if each not in old]
        node.depends_set = set(node.depends)
    node.attributes.automoc_depends = depends
    node.add_dependency(depends)


def set_late_sources(node: Any, objects: list[Any]) -> None:
    old = getattr(node.attributes, "automoc_sources", [])
    if old != objects:
        node.attributes.automoc_sources = objects
        executor = node.get_executor()
        for holder in (*executor.get_all_targets(), executor.batches[0]):
            holder.sources = [*(each for each in holder.sources if each not in old), *objects]
        for target in executor.get_all_targets():
            target.sources_set = set(target.sources)
            target._children_reset()
        executor.cleanup()


def _mark_scanned(node: Any) -> None:
    node.implicit, node.implicit_set = [], set()


def _build_error(node: Any, summary: str, failure: AutomocError) -> Any:
    return SCons.Errors.BuildError(node=node, errstr=f"{summary}:\n{failure.render(node.fs.Top.get_abspath())}")


def _output_of(executor: Any) -> str:
    """Runs a failed link once more, quietly: SCons lets the linker write straight to the terminal."""
    env = executor.get_build_env()
    pieces: list[bytes] = []

    def spawn(_shell: str, _escape: Callable[[str], str], _name: str, words: list[str], _environ: Any) -> int:
        environ = {**environ_of(env), "LC_ALL": "C"}
        done = subprocess.run(" ".join(words), shell=True, env=environ, capture_output=True, check=False)
        pieces.extend((done.stdout, done.stderr))
        return done.returncode

    for action in executor.action_list:
        if action([], [], env.Override({"SPAWN": spawn}), show=False, executor=executor):
            break
    return b"\n".join(pieces).decode("utf-8", "replace")
