"""One compile of a batch. If that fails, it is split, and its parts are joined into one object."""

from __future__ import annotations

import os

from ...base import outputs
from ...base.diagnostics import error, shown
from ...model.plan import Compile, Extra
from .. import messages
from ..attempt import Attempt
from ..command import Command
from ..context import CompileContext, batch_wrapper_files
from ..joining import join
from ..shell import Outcome, Shell
from ..unit import UnitCompile

_MOST_FAILURES = 3  # after that, compiling each member by itself is quicker than trying on


class BatchCompile:
    """`command` is the host's own for the batch's source."""

    def __init__(
        self, context: CompileContext, batch: Extra, object_: str, command: Command, shell: Shell
    ) -> None:
        self._context = context
        self._batch = batch
        self._object = object_
        self._command = command
        self._shell = shell
        self._members = [context.compile_of(unit) for unit in batch.members]
        self._attempt = Attempt(context, batch.config, batch_wrapper_files(batch), shell)
        self._parts: dict[str, str] = {}  # the object of each source that is compiled by itself
        self._messages = ""

    def run(self) -> Outcome:
        try:
            outcome = self._compile_all()
            if self._parts and not outcome.failed:
                self._join()
        finally:
            for part in self._parts.values():
                outputs.remove(part)
        if outcome.failed:
            return outcome
        return Outcome(0, self._messages + (outcome.messages or ""))

    def _compile_all(self) -> Outcome:
        """The members that stay together go to the real object, and the others to parts."""
        known = self._context.clashes.known()
        apart = [member for member in self._members[1:] if self._source(member) in known]
        together = [member for member in self._members if member not in apart]
        failures = 0
        failure = Outcome(0)
        while True:
            for member in apart:
                outcome = self._compile_part(member)
                if outcome.failed:  # a mistake in that source, and no clash
                    return outcome
                if failure.failed:
                    self._note_clash(member, failure)
            if len(together) == 1:
                return self._compile_alone(together[0], self._command, self._object)
            failure = self._compile_together(together)
            if not failure.failed:
                return failure
            failures += 1
            apart = (
                [self._suspect(together, failure)] if failures < _MOST_FAILURES else together[1:]
            )
            together = [member for member in together if member not in apart]

    def _source(self, member: Compile) -> str:
        return self._context.target.units[member.unit].source

    def _compile_together(self, members: list[Compile]) -> Outcome:
        header = None
        if not self._shell.is_dry:
            self._attempt.prepare_folders(members[0])
            header = self._context.precompiled(self._batch.config, members[0], self._shell)
        sources = [self._context.spell_source(self._source(member)) for member in members]
        folds = [fold for member in members for fold in member.folds]
        return self._attempt.run(self._command, sources, folds, header)

    def _compile_part(self, member: Compile) -> Outcome:
        part = f"{self._object}.part{member.unit}.o"
        self._parts[self._source(member)] = part
        outcome = self._compile_alone(member, self._command.for_object(part), part)
        self._messages += outcome.messages or ""
        return outcome

    def _compile_alone(self, member: Compile, command: Command, object_: str) -> Outcome:
        command = command.with_spelt_source(self._context.spell_source(self._source(member)))
        return UnitCompile(self._context, member, object_, command, self._shell).run()

    def _suspect(self, members: list[Compile], failure: Outcome) -> Compile:
        """The member in which the first error lies, or else the last one."""
        files = {self._context.spell_source(self._source(member)): member for member in members}
        for member in members:
            files.update(
                (os.path.join(*fold.output.split(os.sep)[-2:]), member) for fold in member.folds
            )
        return files.get(messages.file_of_first_error(failure.messages, files), members[-1])

    def _note_clash(self, member: Compile, failure: Outcome) -> None:
        source = self._source(member)
        self._context.clashes.add([source])
        self._shell.say(
            f"automoc: compiled {shown(source, self._context.top)} outside its batch, "
            "since together they fail" + messages.first_cause(failure.messages)
        )

    def _join(self) -> None:
        flags = self._context.target.configs[self._batch.config].flags
        if not join(
            self._command, list(self._parts.values()), self._object, flags, self._shell, True
        ):
            raise error(
                "this source compiles alone but not in its batch, and the objects cannot be "
                "joined\nAdd it to AUTOUNITY_SKIP.",
                next(iter(self._parts)),
            )
