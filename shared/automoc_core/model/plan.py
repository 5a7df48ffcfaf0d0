"""What the core tells a host to do for a target. Paths are absolute, and lists in a stable order.

Plans are stored with marshal, so they hold only plain values.
"""

from typing import Any, NamedTuple

from ..base.diagnostics import Diagnostic

Reason = tuple[Any, ...]  # a code, then its details; report/reasons.py has the words for each code


class Job(NamedTuple):
    """One run of a generator."""

    generator: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    depends: tuple[str, ...] = ()  # besides the inputs; either may be an earlier job's output
    config: int = 0  # whose flags and settings apply
    # The generator's own. They are in the signature, so paths in them are relative to the top.
    params: tuple[Any, ...] = ()


class Fold(NamedTuple):
    """Generated code that is compiled at the end of a source."""

    output: str
    input: str
    needed: bool = False  # it cannot be compiled anywhere else
    bare: bool = False  # the output does not include its input
    condition: str = ""  # a preprocessor expression
    again: bool = False  # the source may have included the output already
    undefine: tuple[str, ...] = ()  # the source's macros that would change the output
    suspects: tuple[str, ...] = ()  # names that a system header may have made macros of


class Compile(NamedTuple):
    """What changes about one unit's compile."""

    unit: int
    depends: tuple[str, ...] = ()
    folds: tuple[Fold, ...] = ()
    includes: tuple[str, ...] = ()  # folders that come before all others
    defines: tuple[str, ...] = ()
    first_include: str = ""  # a header that the user has precompiled, which must come first
    takes_any_header: bool = False  # under AUTOUNITY, it may see more of Qt than it includes


class Extra(NamedTuple):
    """A generated source that is compiled and linked by itself."""

    source: str
    config: int
    depends: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()  # of an aggregate: the files in it, which each compile alone
    flags: tuple[str, ...] = ()  # more for the compiler
    members: tuple[int, ...] = ()  # of a batch: the units whose place it takes on the link

    @property
    def object_stem(self) -> str:
        """The object's path, to which the host adds its own suffix."""
        return self.source.removesuffix(".cpp")


class Plan(NamedTuple):
    jobs: tuple[Job, ...] = ()
    compiles: tuple[Compile, ...] = ()
    extras: tuple[Extra, ...] = ()
    products: tuple[str, ...] = ()  # outputs that the target needs, though no compile reads them
    warnings: tuple[Diagnostic, ...] = ()
    unowned: tuple[str, ...] = ()  # identities of the reached headers that no target gives moc
    prefix_files: tuple[
        tuple[str, ...], ...
    ] = ()  # for each config: those behind its prefix header


class Export(NamedTuple):
    """A part of a library that every program which links the library must keep."""

    anchor: str  # a function in that part
    generator: str
    name: str  # what the generator calls the part
    target: str


class Verdict(NamedTuple):
    """What became of a file with a Qt macro, and why."""

    path: str
    classes: tuple[tuple[str, int], ...]  # name and line
    reason: Reason
    output: str = ""  # empty if it gets no moc
    how: str = ""  # "folded", "included", "aggregate" or "separate"
    into: str = ""  # the source that it is folded into or included by
    why_not_folded: Reason = ()


class Embedded(NamedTuple):
    """A file in a target's resources."""

    name: str  # its path there, such as :/icons/open.png, and its language if it has one
    file: str
    path: str = ""  # the .qrc that names it, if any
    line: int = 0


class Notes(NamedTuple):
    """What explanations, links and goals need beyond the plan. An idle build never unpacks them."""

    verdicts: tuple[Verdict, ...] = ()
    files: tuple[str, ...] = ()  # the project's files that the target reaches, where they are now
    embedded: tuple[Embedded, ...] = ()
    batching: tuple[tuple[str, Reason], ...] = ()  # each source's batch, or why it has none


# How strong a target's reason is to run moc on a header.
SOME_MEMBER, SPECIAL_MEMBER, BY_RULE = 1, 2, 3


class Claim(NamedTuple):
    """A target's reason to run moc on a header."""

    strength: int
    specials: frozenset[str]  # the constructors and destructors that the target defines
