"""The actions: one that runs a job, and two that stand around SCons's own compile and link."""

from __future__ import annotations

import os
import re
import sys
import tempfile
from collections.abc import Callable, Sequence
from typing import Any

import SCons.Action
import SCons.Errors
import SCons.Node.Alias
import SCons.Node.Python
import SCons.Subst
import SCons.Util

from automoc_core import api

from . import _internals
from ._declarations import DECLARED
from ._describe import PlainCommand, command_words, unquote
from ._graph import running_graph

_NEEDLESS_QUOTES = re.compile(
    r'^"([\w./+=,:@-]+)"$'
)  # SCons quotes file names for the shell, but not in its log


def log_defaults() -> dict[str, str]:
    tools = [each for each in api.GENERATORS.values() if each.program]
    return {
        "AUTOGENCOMSTR": "automoc $TARGET",
        **{each.log_variable: f"{each.name} $SOURCE" for each in tools},
    }


def _show(line: str, target: Any, env: Any) -> None:
    if SCons.Action.print_actions:
        print_line = env.get("PRINT_CMD_LINE_FUNC") or (
            lambda text, *_: sys.stdout.write(text + "\n")
        )
        print_line(line, target, target[0].sources, env)


def _make(runner: api.Runner, job: api.Job, target: list[Any], env: Any) -> Any:
    def log(command: Sequence[str], cwd: str) -> None:
        if not job.outputs or not env.get(api.GENERATORS[job.generator].log_variable):
            _show(api.command_line(command, cwd, runner.top), target, env)

    try:
        remarks, cacheable = runner.make(job, log)
    except api.AutomocError as failure:
        return SCons.Errors.BuildError(
            node=target[0], errstr=f"{job.generator} failed:\n{failure.render(runner.top)}"
        )
    if remarks:
        sys.stderr.write(remarks + "\n")
    if not cacheable:
        env.NoCache(target)
    return 0


def run_goal(goal: Any, env: Any) -> Any:
    graph, alias = running_graph(), SCons.Node.Alias.default_ans.lookup(goal.name)
    assert graph
    if (
        goal.implicit or len(alias.sources) > 1 or _internals.has_own_action(alias)
    ):  # the script has its own
        return 0
    jobs = api.goal_jobs(goal.name, [graph.runners[each] for each in DECLARED.goals[goal]])
    return next(filter(None, (_make(runner, job, [goal], env) for runner, job in jobs)), 0)


class JobAction(SCons.Action.FunctionAction):  # type: ignore[misc]
    """Its signature is the job's, and not that of a Python function."""

    def __init__(self) -> None:
        super().__init__(lambda target, source, env: _make(*_job_of(target), target, env), {})  # noqa: ARG005

    def get_contents(self, target: Any, _source: Any, _env: Any) -> bytes:
        graph = running_graph()
        known = graph and graph.jobs.get(target[0])  # none under -c, or if planning has failed
        return os.fsencode(known[0].signature(known[1])) if known else b""

    def genstring(self, *_: Any, **__: Any) -> str:
        return "automoc"

    def strfunction(self, target: Any, _source: Any, env: Any, _executor: Any = None) -> str:
        graph, (_, job) = running_graph(), _job_of(target)
        assert graph
        template = env.get(api.GENERATORS[job.generator].log_variable) or ""
        return str(
            env.subst(
                template,
                SCons.Subst.SUBST_RAW,
                target,
                [*map(graph.host.files.node, job.inputs)] or target,
            )
        )


def _job_of(target: list[Any]) -> tuple[api.Runner, api.Job]:
    graph = running_graph()
    assert graph
    return graph.jobs[target[0]]


class _Shell:
    """Takes the place of SPAWN while one of SCons's own actions runs, so that the log shows what really runs."""

    def __init__(self, target: list[Any], env: Any) -> None:
        self._target, self._env = target, env
        self._announced = ""  # what SCons would have logged
        self._environ: Any = env["ENV"]
        self.uses_response_file = False
        self.is_dry = not SCons.Action.execute_actions
        self.has_colours = sys.stderr.isatty() and env["ENV"].get("TERM", "dumb") != "dumb"

    def around(
        self, action: Callable[[Any], Any], spawn: Callable[[list[str]], int], **more: Any
    ) -> Any:
        """Calls `action` with an environment in which each of its commands goes to `spawn`."""

        def announce(line: str, *_: Any) -> None:
            self._flush()
            self._announced = line

        def intercept(_shell: str, _escape: Any, _name: str, words: list[str], environ: Any) -> int:
            self._environ = environ
            if len(self._announced.split()) >= len(words):  # the command itself, and no *COMSTR
                self._announced = ""
            return spawn([*map(str, words)])

        try:
            return action(
                self._env.Override({"SPAWN": intercept, "PRINT_CMD_LINE_FUNC": announce, **more})
            )
        finally:
            self._flush()

    def quote(self, word: str) -> str:
        return api.command_line([word], "", "")

    def unquote(self, word: str) -> str:
        return unquote(word)

    def say(self, line: str) -> None:
        _show(line, self._target, self._env)

    def run(self, words: list[str], hold_back: bool, title: str = "") -> tuple[int, str | None]:
        env = self._env
        words = (
            self._through_response_file(words)
            if self.uses_response_file and not self.is_dry
            else words
        )
        if self._announced:  # by a *COMSTR
            self.say(title or self._announced)
            self._announced = self._announced if title else ""
        else:
            self.say(" ".join(_NEEDLESS_QUOTES.sub(r"\1", word) for word in words))
        if self.is_dry:
            return 0, None
        arguments = env["SHELL"], env.get("ESCAPE", str), words[0], words, self._environ
        spawn = (
            env.subst(env["SPAWN"], raw=1, conv=lambda it: it)
            if isinstance(env["SPAWN"], str)
            else env["SPAWN"]
        )
        if not (
            hold_back and getattr(spawn, "__module__", "").startswith("SCons.")
        ):  # a script's own has no pipes
            return spawn(*arguments), None
        with tempfile.TemporaryFile("w+", errors="replace") as file:
            status = env["PSPAWN"](*arguments, file, file)
            file.seek(0)
            return status, file.read()

    def _through_response_file(self, words: list[str]) -> list[str]:
        if "&&" in words:
            return words
        plain = [SCons.Subst.Literal(unquote(word) if " " in word else word) for word in words]
        env = self._env.Override({"_WORDS": plain})
        # TEMPFILE keeps its file on the target, so a new node stands in for each command.
        (short,) = env.subst_list(
            '${TEMPFILE("$_WORDS")}', SCons.Subst.SUBST_CMD, [SCons.Node.Python.Value("")], []
        )
        return [words[0], self.quote(str(short[1]))] if len(short) < len(words) else words

    def _flush(self) -> None:
        if self._announced:
            self.say(self._announced)
            self._announced = ""


class CompileAction(SCons.Util.Proxy):  # type: ignore[misc]
    """The object builder's own action, with its command changed as the plan says."""

    def __init__(self, action: Any) -> None:
        super().__init__(action)
        self._compilers: dict[tuple[int, str], tuple[Any, list[Any]]] = {}

    def __call__(self, target: Any, source: Any, env: Any, *args: Any, **kw: Any) -> Any:
        nodes, graph = (
            kw["executor"].get_all_targets() if kw.get("executor") else target,
            running_graph(),
        )
        if not graph or nodes[0] not in graph.compiles:
            return self.get()(target, source, env, *args, **kw)
        (runner, what), shell = graph.compiles[nodes[0]], _Shell(nodes, env)

        def spawn(words: list[str]) -> int:
            status, messages = api.run_compile(runner, what, words, shell)
            sys.stderr.write(messages)
            return status

        def plain_command(command: Any, _description: Any = None) -> PlainCommand:
            shell.uses_response_file = True
            return PlainCommand(command)

        if shell.is_dry and not env.get("CXXCOMSTR") and (words := command_words(nodes[0], env)):
            return spawn(words)
        # In a batch, cl would name the object after the wrapper.
        more = {"TEMPFILE": plain_command, "MSVC_BATCH": False}
        return shell.around(lambda own: self.get()(target, source, own, *args, **kw), spawn, **more)

    def batch_key(self, env: Any, target: Any, source: Any) -> Any:
        """Each C++ source may need a command of its own, so MSVC_BATCH holds for other sources only."""
        is_ours = not source or source[0].name.endswith(api.SOURCE_SUFFIXES)
        return None if is_ours else self.get().batch_key(env, target, source)

    def get_contents(self, target: Any, source: Any, env: Any) -> Any:
        graph = running_graph()
        is_unscanned = target[0] in DECLARED.objects and not (graph and target[0] in graph.needs)
        return self.get().get_contents(target, source, env) + _internals.force_scan() * is_unscanned

    def get_implicit_deps(self, target: Any, source: Any, env: Any) -> Any:
        """The compiler's own file. SCons asks once per scanner, and would expand the whole command each time."""
        if "IMPLICIT_COMMAND_DEPENDENCIES" in env or _internals.is_reading_scripts():
            return self.get().get_implicit_deps(target, source, env)
        key = id(env), os.path.splitext(source[0].name)[1]
        if key not in self._compilers:
            self._compilers[key] = env, self.get().get_implicit_deps(target, source, env)
        return self._compilers[key][1]


class LinkAction(SCons.Util.Proxy):  # type: ignore[misc]
    """A link builder's own action. If it fails over a class without moc output, the message says why."""

    def __call__(self, target: Any, source: Any, env: Any, *args: Any, **kw: Any) -> Any:
        nodes, graph = (
            kw["executor"].get_all_targets() if kw.get("executor") else target,
            running_graph(),
        )
        if not graph or nodes[0] not in DECLARED.links:
            return self.get()(target, source, env, *args, **kw)
        shell = _Shell(nodes, env)

        def spawn(words: list[str]) -> int:
            status, messages = shell.run(words, hold_back=True)
            hints = (
                api.link_hints(graph.session.planned(DECLARED.links[nodes[0]]), messages or "")
                if status
                else ""
            )
            sys.stderr.write((messages or "") + hints)
            return status

        return shell.around(lambda own: self.get()(target, source, own, *args, **kw), spawn)
