"""Puts a project together from what the old tool would do."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator

from ...base.diagnostics import error
from ...qt.headers import Qt
from ..model import Install, Installed, Kind, Path, Product, Project, Rule, Test, Tree, Word
from ..workspace import Workspace
from .flags import qt_among, sort_flags
from .generated import Generated
from .globs import Globs
from .old_build import OldBuild, OldInstall
from .packages import Packages
from .places import PREFIX_STAND_IN, Places
from .products import Context, ProductReader


def qt_of(old: OldBuild) -> Qt | None:
    for target in old.targets:
        for group in target.compiles:
            if qt := qt_among(sort_flags(group.words, group.folder).folders):
                return qt
    return None


def assemble(old: OldBuild, workspace: Workspace) -> Project:
    if not old.targets:
        message = "the project builds no program or library\nThere is nothing to migrate."
        raise error(message, os.path.join(workspace.original, old.origin))
    return _Assembly(old, workspace).project()


class _Assembly:
    def __init__(self, old: OldBuild, workspace: Workspace) -> None:
        self._old = old
        self._places = Places(workspace, old)
        self._project = Project(old.origin, modes=[old.mode], options=old.options)
        self._generated = Generated(old, self._places, self._project)
        qt = qt_of(old)
        self._context = Context(self._places, self._generated, Packages(old.packages), qt)
        if qt:
            self._project.qt_major = qt.version[0]
            self._places.search_path.insert(0, qt.headers.rpartition("/include")[0] or "/usr")

    def project(self) -> Project:
        old = self._old
        project = self._project
        generated = self._generated
        for cause, place, detail in old.problems:
            generated.todo(cause, place, detail)
        self._move_out_of_the_sources()
        self._set_prefix()
        self._find_named_resources()
        # What is installed needs a rule of its own, so that comes before what automoc may make.
        project.installs = [install for rule in old.installs for install in self._installs(rule)]
        generated.need_goals(generated.goals)
        pairs = []
        for target in old.targets:
            parts = ProductReader(target, self._context).read()
            project.products += parts
            pairs.append((target, parts[0]))
        self._keep_the_rest()
        self._add_tests()
        self._drop_empty_products()
        self._order_products()
        self._wait_for_followers()
        self._drop_empty_folders()
        globs = Globs(project, pairs, self._places)
        for search in old.searches:
            if not globs.restore(search):
                generated.todo("glob", search.place, " ".join(search.patterns))
        return project

    def _wait_for_followers(self) -> None:
        """Whatever needs a product also needs the commands that run after its link."""
        project = self._project
        for follower in (rule for rule in project.rules if rule.follows):
            for product in project.products:
                if follower.follows in (*product.uses, *product.needs):
                    product.needs.append(follower.name)
            for rule in project.rules:
                if rule is not follower and follower.follows in rule.needs:
                    rule.needs.append(follower.name)

    def _move_out_of_the_sources(self) -> None:
        old = self._old
        made = [(written.output, written.place) for written in old.written]
        made += [(target.file, target.place) for target in old.targets]
        for step in old.steps:
            tool = self._generated.qt_steps.get(next(iter(step.outputs), ""))
            if tool is None:
                made += [(path, step.place) for path in step.outputs]
            elif tool.input:
                made += [(path, "") for path in step.outputs]
        for path, place in made:
            if self._places.path(path).tree is Tree.SOURCE:
                self._places.move_to_build(path)
                if place:
                    self._generated.todo("source_tree", place, path)
        for target in old.targets:
            if self._places.path(target.real_file).tree is Tree.SOURCE:
                self._places.move_to_build(target.real_file)

    def _set_prefix(self) -> None:
        if self._old.prefix not in ("", PREFIX_STAND_IN):
            prefix = self._places.path(self._old.prefix)
            self._project.prefix = (
                f"build/{prefix.name}" if prefix.tree is Tree.BUILD else prefix.name
            )

    def _find_named_resources(self) -> None:
        for target in self._old.targets:
            for path in (*target.files, *(p for group in target.compiles for p in group.sources)):
                if not self._places.is_built(path):
                    names = re.findall(
                        r"Q_INIT_RESOURCE\s*\(\s*(\w+)", self._context.code.text(path)
                    )
                    self._context.named_resources.update(names)

    def _installs(self, rule: OldInstall) -> Iterator[Install]:
        places = self._places
        source: Path | str | None = rule.source or None
        if rule.source and rule.what in (Installed.FILE, Installed.FOLDER):
            source = places.path(rule.source)
            if self._stays_empty(rule):
                source = None
            elif not self._make_installed(rule):
                self._generated.todo("install", rule.place, rule.source)
                return
        yield Install(
            rule.what, source, self._destination(rule), rule.options, places.script(rule.home)
        )

    def _stays_empty(self, rule: OldInstall) -> bool:
        """Whether this is a folder from configuring, into which the scripts put nothing."""
        generated = self._generated
        if not self._places.is_built(rule.source) or not os.path.isdir(rule.source):
            return False
        made = [*generated.steps, *generated.made_by]
        if os.listdir(rule.source) or any(path.startswith(rule.source + "/") for path in made):
            return False
        return not self._may_write_more()

    def _may_write_more(self) -> bool:
        """A goal may write files that it does not declare."""
        goals = self._generated.goals.values()
        return any(goal.is_default and goal.is_portable and goal.commands for goal in goals)

    def _make_installed(self, rule: OldInstall) -> bool:
        generated = self._generated
        paths = [rule.source]
        if rule.what is Installed.FOLDER and self._places.is_built(rule.source):
            known = [*generated.steps, *generated.made_by]
            paths = [path for path in known if path.startswith(rule.source + "/")]
            for parent, _, names in os.walk(rule.source):
                paths += [os.path.join(parent, name) for name in sorted(names)]
            paths = paths or [rule.source]
        for path in paths:
            step = generated.qt_steps.get(path)
            is_needless = step is not None and not step.input and self._places.is_built(path)
            if is_needless:
                return False
            if not generated.can_make(path):
                return self._places.is_built(path) and self._may_write_more()
        names = generated.need(paths, rule.place)
        for needed in self._project.rules:
            if needed.name in names:
                needed.is_default = True
        return all(generated.steps[path].is_portable for path in paths if path in generated.steps)

    def _destination(self, rule: OldInstall) -> Word:
        prefix = self._old.prefix.rstrip("/")
        if prefix and f"{rule.folder}/".startswith(f"{prefix}/"):
            return os.path.relpath(rule.folder, prefix)
        return self._places.word(rule.folder)

    def _keep_the_rest(self) -> None:
        """What the project itself has written or builds, which a program may read when it runs."""
        generated = self._generated
        for path, written in generated.written.items():
            if os.path.isfile(path) and not re.search(r"\.cmake$|/CMakeFiles/", path):
                generated.need([path], written.place)
        for step in self._old.steps:
            if step.is_default and not generated.embedded.intersection(step.outputs):
                generated.rule(step)

    def _add_tests(self) -> None:
        places = self._places
        for test in self._old.tests:
            self._generated.need(self._generated.named_files([test.command], test.folder), "")
            command = [places.program(test.command[0]), *map(places.word, test.command[1:])]
            options = dict(test.options)
            if "environ" in options:
                options["environ"] = [places.word(pair) for pair in options["environ"]]
            folder = places.path(test.folder)
            self._project.tests.append(
                Test(test.name, command, folder, options, places.script(test.home))
            )

    def _drop_empty_products(self) -> None:
        """Qt's macros make targets of objects only to carry generated code."""
        project = self._project
        empty = {
            product.name
            for product in project.products
            if product.kind is Kind.OBJECTS and not product.sources
        }
        project.products = [product for product in project.products if product.name not in empty]
        for product in project.products:
            product.uses = [name for name in product.uses if name not in empty]
        items: list[Product | Rule] = [*project.products, *project.rules]
        for item in items:
            item.needs = [name for name in item.needs if name not in empty]

    def _order_products(self) -> None:
        """An archive has no link line, so its libraries are among what is built before it."""
        products = {product.name: product for product in self._project.products}
        for target in self._old.targets:
            product = products.get(target.name)
            for other in (products[name] for name in target.depends if name in products):
                if product is None or other.name in product.uses:
                    continue
                if not product.kind.links and other.kind in (Kind.STATIC, Kind.SHARED):
                    product.uses.append(other.name)
        # The old programs load a shared QML module through its plugin. The new ones link it.
        modules = [item for item in products.values() if "AUTOQML_URI" in item.settings]
        for module in modules:
            if module.kind is Kind.MODULE:
                module.kind = Kind.SHARED
            for product in products.values():
                if module.kind is Kind.SHARED and _may_import(product, module):
                    product.uses.append(module.name)

    def _drop_empty_folders(self) -> None:
        """Most include folders in the build tree served only the old tool's moc and uic."""
        project = self._project
        made = [template.output for template in project.templates]
        made += [path for rule in project.rules for path in rule.outputs]
        # One that holds no generated file may still be where an include of "../config.h" starts.
        folders = {self._places.path(twin).name for twin in self._context.twins}
        for path in made:
            name = path.name
            while name not in ("", ".."):
                name = os.path.dirname(name)
                folders.add(name or ".")
        # A goal may write files that it does not declare.
        goals = {rule.name for rule in project.rules if rule.is_goal and rule.commands}
        for product in project.products:
            if goals.isdisjoint(product.needs):
                for paths in (product.flags.includes, product.flags.system_includes):
                    paths[:] = [path for path in paths if _has_files(path, folders)]


def _may_import(product: Product, module: Product) -> bool:
    is_qml_program = product.kind is Kind.PROGRAM and "Qml" in product.flags.qt_modules
    return is_qml_program and module.name not in product.uses


def _has_files(folder: Path | Word, built_folders: set[str]) -> bool:
    return (
        not isinstance(folder, Path)
        or folder.tree is not Tree.BUILD
        or folder.name in built_folders
    )
