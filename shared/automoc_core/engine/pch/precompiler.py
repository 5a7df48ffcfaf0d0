"""Chooses the precompiled header for each compile of a run. Compiles ask from their worker threads."""

from __future__ import annotations

import os
import re
import threading
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from ...base.diagnostics import shown
from ...base.files import Store
from ...base.names import digest, stem
from ...base.outputs import include_name
from ...model.compiler_flags import Flags, macro_name
from ...model.plan import Reason
from ...model.settings import PCH
from ...model.target import Config, Target
from ...qt.headers import Qt
from .. import plan_cache
from ..host import Shell
from ..shared_folders import precompiled_folder
from .header import Header, options
from .leading_includes import Leading, LeadingIncludes
from .menu import largest, worth_making
from .qt_index import QtIndex

REFUSALS = {
    "other_compiler": "{} is neither GCC nor Clang",
    "distributed": "{} sends only preprocessed text",
}
# Macros that Qt or the system's headers are likely to read. Those that only say which modules are linked are not.
_QT_READS = re.compile(r"(?!QT_\w+_LIB$|\w+_H(?:PP)?_*$)(?:_|QT?_|NDEBUG$)")
Peer = tuple[Target, Sequence["Qt | None"]]  # a target, and the Qt of each of its configs


class Group(NamedTuple):
    """What the sources with like flags have in common."""

    entries: tuple[str, ...]  # those worth making, largest first
    home: Config  # the headers lie in its build folder


class Precompiler:
    """`peers` are all targets of the build that have AUTOPCH=True: those with like flags share their headers."""

    def __init__(self, store: Store, top: str, cwd: str, peers: Sequence[Peer]) -> None:
        self._store, self._top, self._cwd, self._peers = store, top, cwd, peers
        self._lock = threading.RLock()
        self._on_disk = LeadingIncludes(lambda path: path if os.path.isfile(path) else None)
        self._foreseen: dict[object, LeadingIncludes] = {}
        self._indexes: dict[Qt, QtIndex] = {}
        self._groups: dict[str, Group] = {}
        self._headers: dict[str, Header] = {}
        self._said: set[Reason] = set()

    def header(self, config: Config, qt: Qt | None, source: str, shell: Shell) -> Header | None:
        """A header that is ready, and that changes nothing about the compile of `source` but its speed."""
        if refusal := _refusal(config.flags):
            if refusal not in self._said:
                self._said.add(refusal)
                shell.say(
                    f"automoc: AUTOPCH precompiles no header, since {REFUSALS[refusal[0]].format(refusal[1])}"
                )
            return None
        if isinstance(config.settings[PCH], str):
            if len(config.flags.forced) != 1:  # only the first forced include can be precompiled
                return None
            own = self._users_header(config)
            return own if self._prepare(own, shell) else None
        if qt is None or not source:
            return None
        with self._lock:
            leading = self._on_disk.scan(source, config.flags, self._index(qt), self._cwd)
        chosen = self._group(config, qt).entries
        for entry in (name for name in chosen if name in leading.entries):
            others = [self._menu_header(config, qt, name) for name in chosen]
            header = self._fitting(config, qt, entry, shell, others)
            if header and not any(map(header.mentions, leading.entries[entry])):
                return header
        return None

    def explain(self, target: Target, qts: Sequence[Qt | None]) -> list[tuple[str, Reason]]:
        """Which header each source gets, or why none. Until a header is made, the macros that it reads are guessed."""
        units = [unit for unit in target.units if target.configs[unit.config].settings[PCH]]
        return [
            (it.source, self._reason(target, it.source, target.configs[it.config], qts[it.config]))
            for it in units
        ]

    def _reason(self, target: Target, source: str, config: Config, qt: Qt | None) -> Reason:
        if refusal := _refusal(config.flags):
            return refusal
        if isinstance(own := config.settings[PCH], str):
            return ("own_header", own) if len(config.flags.forced) <= 1 else ("other_forced",)
        if qt is None:
            return ("no_qt",)
        with self._lock:
            leading = self._foresee(target, source, config, qt)
            entry = largest(leading.entries.keys() & self._group(config, qt).entries)
        if not leading.entries:
            return leading.end
        name = self._index(qt).include_name(entry or largest(leading.entries))
        if not entry:
            return "too_few", name
        header = self._menu_header(config, qt, entry)
        read = filter(header.mentions if header.load() else _QT_READS.match, leading.entries[entry])
        return ("macro", macro, name) if (macro := next(read, "")) else ("entry", name)

    def _fitting(
        self, config: Config, qt: Qt, entry: str, shell: Shell, others: Sequence[Header]
    ) -> Header | None:
        """Targets share a header that is made without their own macros and folders, unless it could see one."""
        header, flags = self._menu_header(config, qt, entry), config.flags
        if not self._prepare(header, shell, others):
            return None
        macros = [
            word
            for word in flags.macros
            if not _is_always_given(word) and header.mentions(macro_name(word))
        ]
        index = self._index(qt)
        folders = [it for _, it in flags.folder_options if it != qt.headers and not index.has(it)]
        folders = list(filter(header.could_read_from, folders))
        if not macros and not folders:
            return header
        # With one more macro or folder it may read other files, and these may see the rest.
        header = self._menu_header(config, qt, entry, with_all_flags=True)
        return header if self._prepare(header, shell) else None

    def _prepare(self, header: Header, shell: Shell, others: Sequence[Header] = ()) -> bool:
        """While another thread makes `header`, this one makes those of `others` that nobody has begun."""
        for other in others:
            if header.lock.locked() and other is not header and other.lock.acquire(blocking=False):
                try:
                    other.prepare(shell, self._cwd)
                finally:
                    other.lock.release()
        with header.lock:
            return header.prepare(shell, self._cwd)

    def _menu_header(
        self, config: Config, qt: Qt, entry: str, with_all_flags: bool = False
    ) -> Header:
        name, home = f"<{self._index(qt).include_name(entry)}>", self._group(config, qt).home
        flags = config.flags if with_all_flags else _common_flags(config.flags, qt)
        return self._header(home._replace(flags=flags), entry, name, "")

    def _users_header(self, config: Config) -> Header:
        path = os.path.normpath(os.path.join(self._cwd, config.flags.forced[0]))
        return self._header(config, stem(path), shown(path, self._top), path)

    def _header(self, config: Config, name: str, title: str, path: str) -> Header:
        """With no `path`, the title is the name of one of Qt's headers."""
        place = digest(repr((title, options(config.flags))))
        stub = os.path.join(
            precompiled_folder(config, self._top), place, name.removesuffix(".h") + ".pch.h"
        )
        with self._lock:
            if stub not in self._headers:
                self._headers[stub] = Header(
                    stub, title, include_name(path, stub) if path else title, config.flags
                )
            return self._headers[stub]

    def _group(self, config: Config, qt: Qt) -> Group:
        """The choice is made anew when the list of sources changes. So an edit never costs the making of a header."""
        kind = self._kind(config, qt)
        with self._lock:
            if kind not in self._groups:
                members = [
                    each for target, qts in self._peers for each in self._members(target, qts, kind)
                ]
                name, key = f"precompiled {kind}", repr([source for _, source, _ in members])
                entries = plan_cache.load(self._store, name, key)
                if not entries:
                    entries = worth_making(
                        frozenset(self._foresee(*each, qt).entries) for each in members
                    )
                    plan_cache.save(self._store, name, key, entries)
                configs = [each for _, _, each in members] or [config]
                self._groups[kind] = Group(entries, min(configs, key=lambda each: each.shared_root))
            return self._groups[kind]

    def _members(
        self, target: Target, qts: Sequence[Qt | None], kind: str
    ) -> list[tuple[Target, str, Config]]:
        fits = [
            qt and it.settings[PCH] is True and self._kind(it, qt) == kind
            for it, qt in zip(target.configs, qts)
        ]
        return [
            (target, unit.source, target.configs[unit.config])
            for unit in target.units
            if fits[unit.config]
        ]

    @staticmethod
    def _kind(config: Config, qt: Qt) -> str:
        """Is equal for the configs that can share headers."""
        return digest(
            repr(
                (
                    config.flags.programs,
                    config.flags.compiler,
                    options(_common_flags(config.flags, qt)),
                )
            )
        )

    def _foresee(self, target: Target, source: str, config: Config, qt: Qt) -> Leading:
        """A scan for a compile that is yet to come, so SCons may not have copied its files into the build folder."""
        scanner = self._foreseen.setdefault(
            target.trees, LeadingIncludes(partial(_in_either_tree, target))
        )
        return scanner.scan(source, config.flags, self._index(qt), self._cwd)

    def _index(self, qt: Qt) -> QtIndex:
        with self._lock:
            if qt not in self._indexes:
                self._indexes[qt] = QtIndex(qt, self._store)
            return self._indexes[qt]


def _in_either_tree(target: Target, path: str) -> str | None:
    return next(filter(os.path.isfile, (target.in_source_tree(path), path)), None)


def _refusal(flags: Flags) -> Reason:
    if flags.family != "gnu":
        return "other_compiler", flags.bare_compiler[0]
    return ("distributed", flags.distributor) if flags.distributor else ()


def _is_always_given(macro: str) -> bool:
    return _QT_READS.match(macro_name(macro)) is not None


def _common_flags(flags: Flags, qt: Qt) -> Flags:
    """Without the macros and include folders that Qt's headers are unlikely to see."""
    return flags._replace(
        macros=tuple(sorted(filter(_is_always_given, flags.macros))),
        folder_options=tuple(pair for pair in flags.folder_options if pair[1] == qt.headers),
    )
