"""What the core tells a host to do for a target. Paths are absolute; lists are in a stable order."""

from typing import NamedTuple

from ..base.diagnostics import Diagnostic


class Job(NamedTuple):
    """One generated file."""

    tool: str  # "moc", "uic", "rcc", "lrelease", "predefs" or "aggregate"
    input: str  # empty for the last two
    output: str
    config: int
    depends: tuple[str, ...]  # the input first; outputs of earlier jobs may be among them
    detail: tuple[str, ...] = ()  # see the tool's module in `generate`


class Fold(NamedTuple):
    output: str
    input: str
    condition: str = ""  # a preprocessor expression
    again: bool = False  # the source may have included the output already


class Compile(NamedTuple):
    """What changes about one unit's compile."""

    unit: int
    depends: tuple[str, ...]
    folds: tuple[Fold, ...] = ()
    wrapper: str = ""
    includes: tuple[str, ...] = ()  # folders that come before all others
    defines: tuple[str, ...] = ()
    precompiled: str = ""  # a header that the wrapper must include first


class Extra(NamedTuple):
    """A generated source that is compiled and linked by itself."""

    source: str
    object_stem: str  # the host adds its own suffix
    config: int
    depends: tuple[str, ...]


DISGUISED = "stands for a Qt macro, but is not in AUTOMOC_MACRO_NAMES"


class Verdict(NamedTuple):
    """What became of a file with a Qt macro, and why."""

    path: str
    classes: tuple[tuple[str, int], ...]  # name and line
    rule: str
    output: str = ""  # empty if it is not moc'ed
    how: str = ""  # "folded", "included", "aggregate" or "separate"
    into: str = ""  # the source that it is folded into or included by
    why_not_folded: str = ""


class Plan(NamedTuple):
    jobs: tuple[Job, ...] = ()
    compiles: tuple[Compile, ...] = ()
    extras: tuple[Extra, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()

    def outputs(self) -> list[str]:
        return [job.output for job in self.jobs] + [each.wrapper for each in self.compiles if each.wrapper]


# How strong a target's reason is to moc a header.
SOME_MEMBER, SPECIAL_MEMBER, BY_RULE = 1, 2, 3


class Claim(NamedTuple):
    strength: int
    specials: frozenset[str]  # the constructors and destructors that the target defines
