"""Plans targets with the core alone: no host, no compiler and no Qt."""

import os

import pytest

import machine
from automoc_core.base.diagnostics import AutomocError
from automoc_core.base.files import DiskFiles, MemoryStore
from automoc_core.base.names import SOURCE_SUFFIXES, listed_kind
from automoc_core.engine.session import Neighbours, Session
from automoc_core.model.compiler_flags import parse_flags
from automoc_core.model.settings import read_settings
from automoc_core.model.target import Config, Target, Unit


class Tree:
    def __init__(self, root):
        self.root, self.top = root, str(root)
        self.store = MemoryStore()

    def write(self, files):
        machine.write(self.root, files)
        return self

    def target(self, sources, name="app", kind="program", flags=("g++",), includes=(), **given):
        settings = read_settings(lambda key: given.get(key.lower()), lambda item: os.path.join(self.top, item))
        folder = os.path.join(self.top, "build", name + "_autogen")
        paths = [os.path.join(self.top, each) for each in (sources.split() if isinstance(sources, str) else sources)]
        config = Config(parse_flags([*flags, *(f"-I{each}" for each in includes)], self.top, {}), settings, folder)
        units = tuple(Unit(path, 0, folder) for path in paths if path.endswith(SOURCE_SUFFIXES))
        headers, forms, resources = (
            tuple(p for p in paths if listed_kind(p) == k) for k in ("header", "form", "resource")
        )
        return Target(name, name, kind, folder, settings, (config,), units, headers, (), forms, resources)

    def session(self):
        return Session(DiskFiles(), self.store, self.top, self.top)

    def plan(self, sources, **options):
        return self.session().plan(self.target(sources, **options), Neighbours())

    def verdicts(self, target, linked=(), others=()):
        return self.session().verdicts(target, Neighbours(linked, lambda: others))[1]

    def places(self, sources, linked=(), others=(), **options):
        """Where each moc'ed file's output is compiled, as in {'a.h': 'folded a.cpp'}."""
        target = sources if isinstance(sources, Target) else self.target(sources, **options)
        verdicts = self.verdicts(target, linked, others)
        return {self.short(v.path): f"{v.how} {self.short(v.into)}".strip() for v in verdicts if v.output}

    def error(self, sources, **options):
        with pytest.raises(AutomocError) as caught:
            self.plan(sources, **options)
        return caught.value.render(self.top)

    def short(self, path):
        return path.removeprefix(self.top + "/")
