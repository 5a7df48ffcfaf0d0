"""Chooses the precompiled header for each compile of a run. Compiles ask from worker threads."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import NamedTuple

from ...base import outputs
from ...base.diagnostics import shown
from ...base.files import Store
from ...base.names import plain_name, stem
from ...base.stored import load_cached, save_cached
from ...model.compiler_flags import Flags, macro_name
from ...model.plan import Plan, Reason
from ...model.settings import PCH
from ...model.target import Config, Target
from ...model.trees import Trees
from ...qt.headers import Qt
from ...report.reasons import in_words
from ..shell import Shell
from .header import Header
from .leading_includes import Leading, LeadingIncludes
from .menu import largest, of_modules, worth_making
from .places import LIKELY_READ, common_flags, flags_digest, header_folder
from .qt_index import QtIndex


class _Source(NamedTuple):
    path: str
    config: Config
    trees: Trees


class _Group(NamedTuple):
    """What the sources with like flags have in common."""

    entries: tuple[str, ...]  # those worth making, largest first
    folder: str


class Precompiler:
    """`peers` are the targets of the build. Those with like flags share their headers."""

    def __init__(
        self,
        store: Store,
        top: str,
        cwd: str,
        peers: Sequence[Target],
        qt_of: Callable[[Flags], Qt | None],
    ) -> None:
        self._qt_of = qt_of
        self._store = store
        self._top = top
        self._cwd = cwd
        self._peers = peers
        self._lock = threading.RLock()
        self._on_disk = LeadingIncludes(lambda path: path if os.path.isfile(path) else None)
        self._foreseen: dict[Trees, LeadingIncludes] = {}
        self._indexes: dict[Qt, QtIndex] = {}
        self._groups: dict[str, _Group] = {}
        self._headers: dict[str, Header] = {}
        self._said: set[Reason] = set()

    def users_header(self, config: Config, files: Collection[str], shell: Shell) -> Header | None:
        """The prefix header, ready for use. `files` are the project's files that it reaches."""
        # Only the first forced include can be precompiled.
        if self._is_refused(config.flags, shell) or len(config.flags.forced) != 1:
            return None
        path = os.path.normpath(os.path.join(self._cwd, config.flags.forced[0]))
        stub = _stub(header_folder(config, self._top), plain_name(stem(path)))
        with self._lock:
            if stub not in self._headers:
                name = outputs.include_name(path, stub)
                self._headers[stub] = Header(
                    stub, shown(path, self._top), name, config.flags, files
                )
        return self._headers[stub] if self._prepare(self._headers[stub], shell) else None

    def qt_header(self, config: Config, qt: Qt, source: str, shell: Shell) -> Header | None:
        """A header that is ready, and that changes nothing about the compile but its speed."""
        if self._is_refused(config.flags, shell):
            return None
        with self._lock:
            leading = self._on_disk.scan(source, config.flags, self._index(qt), self._cwd)
        for entry in self._group(config, qt).entries:
            if entry in leading.entries:
                header = self._fitting(config, qt, entry, shell)
                if header and not any(map(header.mentions, leading.entries[entry])):
                    return header
        return None

    def widest_header(self, config: Config, qt: Qt, shell: Shell) -> Header | None:
        """A header of a whole module, for a source that may see more than it includes."""
        if self._is_refused(config.flags, shell):
            return None
        entry = self._widest_entry(config, qt)
        return self._fitting(config, qt, entry, shell) if entry else None

    def explain(
        self, target: Target, qts: Sequence[Qt | None], plan: Plan
    ) -> list[tuple[str, Reason]]:
        """Which header each source under AUTOPCH gets, or why none."""
        reasons = []
        take_any = {compile_.unit for compile_ in plan.compiles if compile_.takes_any_header}
        for index, unit in enumerate(target.units):
            source = _Source(unit.source, target.configs[unit.config], target.trees)
            if source.config.settings[PCH]:
                reason = self._reason(source, qts[unit.config], index in take_any)
                reasons.append((unit.source, reason))
        return reasons

    def _widest_entry(self, config: Config, qt: Qt) -> str:
        return largest(of_modules(config.flags).intersection(self._group(config, qt).entries))

    def _could_take(self, source: _Source, qt: Qt) -> frozenset[str]:
        if source.config.settings.has_batches:
            return of_modules(source.config.flags)
        return frozenset(self._foresee(source, qt).entries)

    def _is_refused(self, flags: Flags, shell: Shell) -> bool:
        refusal = _refusal(flags)
        if refusal and refusal not in self._said:
            self._said.add(refusal)
            shell.say(f"automoc: AUTOPCH precompiles no header, since {in_words(refusal, '')}")
        return bool(refusal)

    def _reason(self, source: _Source, qt: Qt | None, takes_any: bool) -> Reason:
        config = source.config
        if refusal := _refusal(config.flags):
            return refusal
        if config.prefix_header:
            is_first = len(config.flags.forced) <= 1
            return ("own_header", config.prefix_header) if is_first else ("other_forced",)
        if qt is None:
            return ("no_qt",)
        if takes_any and (widest := self._widest_entry(config, qt)):
            return "entry", self._index(qt).include_name(widest)
        leading = self._foresee(source, qt)
        if not leading.entries:
            return leading.end
        entry = largest(leading.entries.keys() & self._group(config, qt).entries)
        name = self._index(qt).include_name(entry or largest(leading.entries))
        if not entry:
            return "too_few", name
        header = self._shared_header(config, qt, entry)
        for macro in leading.entries[entry]:
            # Until the header is made, the macros that it reads are guessed.
            if header.mentions(macro) if header.load() else LIKELY_READ.match(macro):
                return "macro", macro, name
        return "entry", name

    def _fitting(self, config: Config, qt: Qt, entry: str, shell: Shell) -> Header | None:
        """Targets share a header made without their own macros and folders, if it sees none."""
        header = self._shared_header(config, qt, entry)
        others = [self._shared_header(config, qt, name) for name in self._group(config, qt).entries]
        if not self._prepare(header, shell, others):
            return None
        names = [
            name for name in map(macro_name, config.flags.macros) if not LIKELY_READ.match(name)
        ]
        folders = [given.folder for given in config.flags.folder_options]
        folders = [path for path in folders if path != qt.headers and not self._index(qt).has(path)]
        if not any(map(header.mentions, names)) and not any(map(header.could_read_from, folders)):
            return header
        # With one more macro or folder it may read other files, and these may see the rest.
        header = self._menu_header(header_folder(config, self._top), config.flags, qt, entry)
        return header if self._prepare(header, shell) else None

    def _prepare(self, header: Header, shell: Shell, others: Sequence[Header] = ()) -> bool:
        """While another thread makes `header`, this one makes `others` that nobody has begun."""
        for other in others:
            if header.lock.locked() and other is not header and other.lock.acquire(blocking=False):
                try:
                    other.prepare(shell, self._cwd)
                finally:
                    other.lock.release()
        with header.lock:
            return header.prepare(shell, self._cwd)

    def _shared_header(self, config: Config, qt: Qt, entry: str) -> Header:
        folder = self._group(config, qt).folder
        return self._menu_header(folder, common_flags(config.flags, qt), qt, entry)

    def _menu_header(self, folder: str, flags: Flags, qt: Qt, entry: str) -> Header:
        stub = _stub(folder, entry)
        with self._lock:
            if stub not in self._headers:
                name = f"<{self._index(qt).include_name(entry)}>"
                self._headers[stub] = Header(stub, name, name, flags)
            return self._headers[stub]

    def _group(self, config: Config, qt: Qt) -> _Group:
        kind = self._kind(config, qt)
        with self._lock:
            if kind not in self._groups:
                sources = [source for peer in self._peers for source in self._members(peer, kind)]
                root = min((source.config.shared_root for source in sources), default="")
                home = Config(
                    common_flags(config.flags, qt), config.settings, root or config.shared_root
                )
                folder = header_folder(home, self._top)
                self._groups[kind] = _Group(self._chosen_entries(kind, sources, qt, folder), folder)
            return self._groups[kind]

    def _chosen_entries(
        self, kind: str, sources: Sequence[_Source], qt: Qt, folder: str
    ) -> tuple[str, ...]:
        """The choice holds until the list of sources changes, so no edit costs a new header."""
        name = f"precompiled {kind}"
        key = repr([(source.path, source.config.settings.has_batches) for source in sources])
        entries: tuple[str, ...] | None = load_cached(self._store, name, key)
        if entries is None:
            entries = worth_making(self._could_take(source, qt) for source in sources)
            save_cached(self._store, name, key, entries)
            outputs.sweep(folder, [_stub(folder, entry) for entry in entries])
        return entries

    def _members(self, target: Target, kind: str) -> list[_Source]:
        qts = [self._qt_of(config.flags) for config in target.configs]
        fits = [
            qt and config.settings[PCH] is True and self._kind(config, qt) == kind
            for config, qt in zip(target.configs, qts)
        ]
        return [
            _Source(unit.source, target.configs[unit.config], target.trees)
            for unit in target.units
            if fits[unit.config]
        ]

    def _kind(self, config: Config, qt: Qt) -> str:
        return flags_digest(common_flags(config.flags, qt), self._top)

    def _foresee(self, source: _Source, qt: Qt) -> Leading:
        """A scan for a compile that is yet to come, whose files SCons may not have copied."""
        with self._lock:
            if source.trees not in self._foreseen:
                self._foreseen[source.trees] = LeadingIncludes(partial(_in_any_tree, source.trees))
            scanner = self._foreseen[source.trees]
            return scanner.scan(source.path, source.config.flags, self._index(qt), self._cwd)

    def _index(self, qt: Qt) -> QtIndex:
        with self._lock:
            if qt not in self._indexes:
                self._indexes[qt] = QtIndex(qt, self._store)
            return self._indexes[qt]


def _stub(folder: str, name: str) -> str:
    return os.path.join(folder, name.removesuffix(".h") + ".pch.h")


def _in_any_tree(trees: Trees, path: str) -> str | None:
    return next(filter(os.path.isfile, (*trees.source_places(path), path)), None)


def _refusal(flags: Flags) -> Reason:
    if flags.family != "gnu":
        return "other_compiler", flags.bare_compiler[0]
    return ("distributed", flags.distributor) if flags.distributor else ()
