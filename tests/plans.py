"""Plans targets with the core alone: no host, no compiler and no Qt."""

import os

import pytest

import machine
from automoc_core import api
from automoc_core.base.files import DiskFiles
from automoc_core.engine.plan_store import unpack_notes
from automoc_core.report.reasons import in_words


class Host:
    """The first target links those in `linked`. Each of `others` is a target, and whether it links the first."""

    def __init__(self, store, target, linked=(), others=()):
        self.files, self.store = DiskFiles(), store
        self.targets = {
            each.key: each for each in (target, *linked, *(other for other, _ in others))
        }
        self.direct = {target.key: [each.key for each in linked], "program": list(self.targets)}
        self.direct.update((other.key, [target.key]) for other, links in others if links)

    def describe(self, key):
        return self.targets.get(key)

    def links(self, key):
        return self.direct.get(key, ())

    def handles(self):
        return [*self.targets, "program"]


class Tree:
    def __init__(self, root):
        self.root, self.top = root, str(root)
        self.store = api.MemoryStore()

    def write(self, files):
        machine.write(self.root, files)
        return self

    def target(self, sources, name="app", kind="program", flags=("g++",), includes=(), **given):
        settings = api.GENERATORS.read_settings(
            lambda it: given.get(it.name.lower()),
            lambda item: os.path.normpath(os.path.join(self.top, item)),
        )
        folder = os.path.join(self.top, "build", name + "_autogen")
        paths = [
            os.path.normpath(os.path.join(self.top, each))
            for each in (sources.split() if isinstance(sources, str) else sources)
        ]
        config = api.Config.create(
            api.parse_flags([*flags, *(f"-I{each}" for each in includes)], self.top, {}),
            settings,
            folder,
        )
        units = tuple(
            api.Unit(path, 0, folder, path + ".o") for path in paths if api.is_source(path)
        )
        listed = tuple(filter(api.GENERATORS.for_file, paths))
        return api.Target(
            name,
            name,
            kind,
            folder,
            settings,
            (config,),
            units,
            listed,
            script_folder=self.top,
            environs=({},),
        )

    def record(self, target, linked=(), others=()):
        """The plan as the host's store has it, or as it is made anew."""
        session = api.Session(Host(self.store, target, linked, others), self.top, self.top)
        return session.plans.current(target.key)

    def plan(self, sources, **options):
        return self.record(self.target(sources, **options)).plan

    def verdicts(self, target, linked=(), others=()):
        return unpack_notes(self.record(target, linked, others).notes).verdicts

    def why_not_folded(self, sources, linked=(), **options):
        verdicts = self.verdicts(self.target(sources, **options), linked)
        return [in_words(each.why_not_folded, self.top) for each in verdicts if each.why_not_folded]

    def places(self, sources, linked=(), others=(), **options):
        """Where each moc'ed file's output is compiled, as in {'a.h': 'folded a.cpp'}."""
        target = sources if isinstance(sources, api.Target) else self.target(sources, **options)
        verdicts = self.verdicts(target, linked, others)
        return {
            self.short(v.path): f"{v.how} {self.short(v.into)}".strip()
            for v in verdicts
            if v.output
        }

    def error(self, sources, **options):
        with pytest.raises(api.AutomocError) as caught:
            self.plan(sources, **options)
        return caught.value.render(self.top)

    def short(self, path):
        return path.removeprefix(self.top + os.sep).replace(os.sep, "/")
