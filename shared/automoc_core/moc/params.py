"""What a plan tells a run of moc."""

from typing import NamedTuple


class MocParams(NamedTuple):
    """The `params` of a moc job. Paths are relative to the top folder."""

    include: str = ""  # how the output includes its input; empty if it must not
    guard: str = ""  # a macro that keeps the output from being compiled twice in one source
    has_predefs: bool = False  # they are the job's first dependency
    data_folders: tuple[str, ...] = ()  # where plugin metadata lies in another tree
    forced: tuple[str, ...] = ()  # the compile's forced includes
    generated_folders: tuple[str, ...] = ()  # that hold the generated headers which it includes
    reads_foreign: bool = False  # it includes a header of neither the project, Qt nor the standard
