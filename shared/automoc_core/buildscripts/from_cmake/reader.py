"""Puts a project together from what CMake says of it."""

from __future__ import annotations

import os
from collections.abc import Iterable

from ...base.diagnostics import error
from ...base.names import SOURCE_SUFFIXES, is_under
from ...qt.headers import Qt
from ..project import Product, Project, Rule, Test
from .configure import CMake
from .context import Context
from .files import Files
from .installs import read_installs
from .modes import read_modes
from .packages import name_packages
from .products import Products
from .qml import read_modules
from .rules import Rules
from .tests import read_tests

_ORIGIN = "Written by `automoc migrate` from CMakeLists.txt. It is yours to edit."


def read_project(cmake: CMake) -> tuple[Project, Qt | None]:
    """The project, and the Qt that CMake found."""
    context = Context(*cmake.configure(), cmake.top, cmake.build)
    if not context.targets:
        message = "the project builds no program or library\nThere is nothing to migrate."
        raise error(message, os.path.join(cmake.top, "CMakeLists.txt"))
    return _Reader(context, cmake).project(), context.qt


class _Reader:
    def __init__(self, context: Context, cmake: CMake) -> None:
        self._context, self._cmake = context, cmake
        self._rules, self._files = Rules(context), Files(context)
        self._read = Products(context, self._rules, self._files)
        self._needed: list[Rule] = []

    def project(self) -> Project:
        context, files = self._context, self._files
        products = [product for target in context.targets for product in self._read.read(target)]
        read_modules(context, products)
        for product in products:  # a resource that CMake wrote may have gone with its QML module
            generated = self._read.generated.get(product.name, [])
            gone = [
                it
                for it in generated
                if it.endswith(".qrc") and context.relative(it) not in product.sources
            ]
            dropped = {*gone, *(path for qrc in gone for path in files.embedded(qrc))}
            product.after = self._need(
                [path for path in generated if path not in dropped], "CMakeLists.txt:1"
            )
        products = _without_empty(products)
        project = Project(
            products, _ORIGIN, context.qt.version[0] if context.qt else None, is_installable=True
        )
        self._add_installs(project)
        self._add_rules(project)
        for test in read_tests(context, self._cmake, self._rules.lines):
            files.need(test.command)
            options = {
                k: context.texts(v) if isinstance(v, list) else v for k, v in test.options.items()
            }
            project.tests.append(
                Test(test.name, context.texts(test.command), context.text(test.folder), options)
            )
        files.need_own()
        project.templates, project.saved = list(files.templates.values()), files.saved
        made = [*files.templates, *(path for rule in self._needed for path in rule.outputs)]
        for product in products:
            folders = self._read.include_folders.get(product.name, [])
            folders = [
                it
                for it in folders
                if not context.is_built(it) or any(is_under(path, it) for path in made)
            ]
            product.includes = list(dict.fromkeys(map(context.relative, folders)))
            product.after = context.texts(product.after)
        project.rules = [self._portable(rule) for rule in self._rules.rules if rule in self._needed]
        name_packages(context, products)
        read_modes(context, self._cmake, project, self._read.groups)
        project.todos = list(context.todos.values())
        return project

    def _add_installs(self, project: Project) -> None:
        context = self._context
        for install in read_installs(context, {each.name: each for each in project.products}):
            if context.is_built(install.source) and not self._can_make(install.source):
                context.todo("install", install.place, install.source)
                continue
            for name in self._need([install.source], install.place):
                self._rule_named(name).is_default = True
            if replaced := self._rules.replaced.get(
                install.source
            ):  # its own rule makes this translation
                for product in project.products:
                    product.sources = [
                        each for each in product.sources if each != context.relative(replaced.input)
                    ]
            source, destination = context.text(install.source), context.text(install.destination)
            project.installs.append(install._replace(source=source, destination=destination))

    def _add_rules(self, project: Project) -> None:
        """Custom targets, and the order that add_dependencies and the steps around a link ask for."""
        context, products = self._context, {each.name: each for each in project.products}
        names = {each["id"]: each["name"] for each in context.model.targets}
        for rule in self._rules.rules:
            if rule.name or rule.is_default or rule.before in products:
                self._keep(rule)
            if rule.before in products:
                products[rule.before].after.append(rule.key)
        goals = {rule.name: rule for rule in self._needed if rule.name}
        for rule in (each for each in self._rules.rules if each.before in goals):
            goals[rule.before].commands += rule.commands[:-1]
        for target in context.model.targets:
            for name in (names.get(each["id"], "") for each in target.get("dependencies", [])):
                if target["name"] in products and name in goals:
                    products[target["name"]].after.append(name)
                elif target["name"] in goals and (name in goals or name in products):
                    goals[target["name"]].inputs.append(
                        name if name in goals else self._rules.lines.location(name) or ""
                    )

    def _can_make(self, path: str) -> bool:
        return (
            os.path.isfile(path) or path in self._rules.by_output or path in self._context.artifacts
        )

    def _need(self, paths: Iterable[str], place: str) -> list[str]:
        """Has the scripts make those of these files that are generated. Returns the keys of their rules."""
        keys = []
        for path in filter(self._context.is_built, paths):
            if rule := self._rules.by_output.get(path):
                self._keep(rule)
                keys.append(rule.key)
            elif self._can_make(path):
                self._files.need([path])
            elif path not in self._rules.unportable and path not in self._rules.replaced:
                self._context.todo("no_rule", place, path)
        return list(dict.fromkeys(keys))

    def _keep(self, rule: Rule) -> None:
        if rule not in self._needed:
            self._needed.append(rule)
            self._need([path for path in rule.inputs if self._can_make(path)], "")
            self._files.need(
                word for line in rule.commands for word in line if word not in rule.outputs
            )

    def _rule_named(self, key: str) -> Rule:
        return next(rule for rule in self._needed if rule.key == key)

    def _portable(self, rule: Rule) -> Rule:
        context, goals = self._context, {each.name for each in self._needed}
        inputs = (
            it
            for it in rule.inputs
            if it and (it in goals or (os.path.isabs(it) and self._can_make(it)))
        )
        return Rule(
            rule.name,
            context.texts(rule.outputs),
            context.texts(dict.fromkeys(inputs)),
            [*map(context.texts, rule.commands)],
            context.text(rule.folder),
            rule.is_default,
            key=context.text(rule.key),
        )


def _without_empty(products: list[Product]) -> list[Product]:
    """Drops the targets that Qt's macros made only to carry generated code. Their users take their resources."""
    empty = {
        each.name: each
        for each in products
        if (
            each.kind == "objects"
            and not any(path.endswith((*SOURCE_SUFFIXES, ".c")) for path in each.sources)
        )
        or (not each.sources and each.kind != "program" and "plugin" in each.name)
    }
    for product in products:
        for gone in (empty[name] for name in product.uses if name in empty):
            if product.kind not in ("static", "objects") or gone.name.startswith(
                product.name + "_objects"
            ):
                product.sources += (each for each in gone.sources if each not in product.sources)
                product.after += gone.after
        product.uses = [name for name in product.uses if name not in empty]
    return [each for each in products if each.name not in empty]
