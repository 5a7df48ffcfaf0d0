"""Turns one of the old tool's targets into products."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ...base.names import SOURCE_SUFFIXES, form_base, identifier, moc_base, stem
from ...qt.headers import Qt
from ..model import Flags, Kind, Late, Path, Product, Reference, Tree, Word, joined
from . import flags as compile_flags
from . import moc, qml
from .code import Code
from .generated import Generated
from .links import Link
from .old_build import Compile, Step, Target
from .packages import Packages
from .places import Places
from .qt_steps import QtStep, value_of
from .resources import Entry, Resources, entries_of

_PRIVATE_HEADER = re.compile(r"\b(private|qpa|rhi)/|_p\.h$")
_TOOL_OPTIONS = {"moc": "AUTOMOC_MOC_OPTIONS", "uic": "AUTOUIC_OPTIONS", "rcc": "AUTORCC_OPTIONS"}


@dataclass
class Context:
    """What all targets of a project share."""

    places: Places
    generated: Generated
    packages: Packages
    qt: Qt | None
    code: Code = field(default_factory=Code)
    named_resources: set[str] = field(default_factory=set)  # by Q_INIT_RESOURCE
    twins: set[str] = field(default_factory=set)  # include folders that lead to moved files


class ProductReader:
    def __init__(self, target: Target, context: Context) -> None:
        self._target = target
        self._context = context
        self._places = context.places
        self._generated = context.generated
        self._product = Product(
            name=target.name,
            kind=target.kind,
            file=self._places.path(target.file).name,
            script=self._places.script(target.home),
            version=target.version,
            soversion=target.soversion,
            is_default=target.is_default,
        )
        self._moc_inputs = list(target.moc_inputs)
        self._resources: list[str] = []
        self._options = {
            tool: target.settings[name]
            for tool, name in _TOOL_OPTIONS.items()
            if name in target.settings
        }
        self._qml_uri = ""
        self._is_qml_plugin = False
        self._link = Link(target, self._generated.made_by, context.qt, self._places.build)

    def read(self) -> list[Product]:
        """The target's product, and one of objects for each further set of flags."""
        product = self._product
        for path in self._target.files:
            self._take_file(path)
        for qrc, options in self._target.resources.items():
            self._take_resource(qrc, options)
        groups = self._groups()
        parts = [product]
        sources: dict[str, list[str]] = {}
        for group in groups:
            part = product if product.name not in sources else self._part_for(group, groups[0])
            if part is not product:
                part.name = part.file = f"{product.name}_objects{len(parts)}"
                product.uses.append(part.name)
                parts.append(part)
            self._fill(part, group, is_first=part.name not in sources)
            sources[part.name] = [*sources.get(part.name, []), *group.sources]
        self._embed()
        self._choose_moc(parts, [path for paths in sources.values() for path in paths])
        self._finish(parts)
        return parts

    def _take_file(self, path: str) -> None:
        if not self._is_replaced(path, is_compiled=False):
            # A file from configuring is needed only if it is included, embedded or linked.
            if not os.path.exists(path) or path in self._generated.steps:
                self._product.needs += self._generated.need([path], self._target.place)
            if path.endswith(".o") and path not in self._generated.made_by:
                self._link.libraries.insert(0, path)
            if path.endswith(".ui"):
                self._generated.need([path], self._target.place)
                self._product.sources.append(self._places.path(path))

    def _take_resource(self, qrc: str, options: list[str]) -> None:
        if self._has_options("rcc", options):
            self._resources.append(qrc)
            return
        # A target has one set of options for rcc, so this file gets a rule.
        output = os.path.join(self._target.link_folder, f"{self._target.name}_{stem(qrc)}_rcc.cpp")
        words = ["-name", identifier(stem(qrc)), *options, qrc, "-o", output]
        self._product.sources.append(self._places.path(output))
        inputs = [qrc, *(entry.file for entry in entries_of(qrc))]
        self._product.needs.append(self._generated.tool_rule("rcc", words, inputs, self._target))

    def _has_options(self, tool: str, options: Sequence[str]) -> bool:
        """A target has one set of options for each tool: those of its first file."""
        return self._options.setdefault(tool, list(options)) == list(options)

    def _is_replaced(self, path: str, is_compiled: bool) -> bool:
        """Lists the input of a generated file, if automoc makes the same of it."""
        step = self._generated.qt_steps.get(path)
        name = os.path.basename(path)
        if step is None or self._generated.has_rule(path):
            return False
        if step.tool == "qmltyperegistrar" and not self._qml_uri:
            self._qml_uri = qml.name_module(self._product, step)
        if not step.input or step.tool == "lrelease":
            return True  # a translation is listed where it is embedded
        if step.tool == "moc":
            fits = is_compiled or bool(moc_base(name))
        elif step.tool == "uic":
            fits = form_base(name) == stem(step.input)
        else:
            fits = self._has_usual_name(step) and (is_compiled or path.endswith(".o"))
        if not fits or not self._has_options(step.tool, step.options):
            if step.tool == "moc":
                self._product.settings.setdefault("AUTOMOC_SKIP", []).append(
                    self._places.path(step.input)
                )
            return False
        self._product.needs += self._generated.need(
            [step.input] if step.tool != "rcc" else [], self._target.place
        )
        if step.tool == "uic":
            self._product.sources.append(self._places.path(step.input))
        else:
            (self._moc_inputs if step.tool == "moc" else self._resources).append(step.input)
        return True

    def _has_usual_name(self, step: QtStep) -> bool:
        name = identifier(value_of(step.words, "name"))
        return name == identifier(stem(step.input)) or name not in self._context.named_resources

    def _groups(self) -> list[Compile]:
        """The compiles that are left to the scripts, the largest of C++ first."""
        groups = []
        for group in self._target.compiles:
            sources = [path for path in group.sources if not self._is_replaced(path, True)]
            if group.language not in ("c", "cxx"):
                detail = f"{group.language} in {self._target.name}: {', '.join(sources)}"
                self._generated.todo("language", self._target.place, detail)
                continue
            # The hosts choose the compiler by the suffix, so a source of another language is apart.
            for language in ("cxx", "c"):
                own = [path for path in sources if _language_of(path) == language]
                words = group.words
                if language != group.language and "-x" not in words:
                    words = [*words, "-x", "c++" if group.language == "cxx" else "c"]
                if own:
                    groups.append(Compile(own, language, words, group.folder, group.precompiled))
        groups.sort(key=lambda group: (group.language != "cxx", -len(group.sources)))
        if not any(group.language == "cxx" for group in groups):
            # Generated code needs flags too.
            for group in [group for group in self._target.compiles if group.language == "cxx"][:1]:
                groups.insert(0, Compile([], "cxx", group.words, group.folder))
        return groups

    def _part_for(self, group: Compile, first: Compile) -> Product:
        ours = compile_flags.sort_flags(group.words, group.folder)
        theirs = compile_flags.sort_flags(first.words, first.folder)
        if group.language == "c" and "c" not in self._product.languages:
            ours.others = theirs.others
        if ours == theirs and group.precompiled in ([], first.precompiled):
            return self._product
        return Product("", Kind.OBJECTS, "", self._product.script, is_default=False)

    def _fill(self, part: Product, group: Compile, is_first: bool) -> None:
        places = self._places
        flags = compile_flags.sort_flags(group.words, group.folder)
        starts = [*group.sources, *filter(os.path.isabs, [*group.precompiled, *flags.others])]
        missing = self._need_included(part, [*starts, *self._moc_inputs], flags)
        part.sources += filter(None, (self._source(path, part) for path in group.sources))
        if group.language not in part.languages:
            others = [self._flag(word) for word in flags.others if word not in ("-fPIC", "-fPIE")]
            if "-fPIC" in flags.others and not compile_flags.qt_among(flags.folders):
                others.append("-fPIC")  # Qt's modules give this flag
            setattr(part.flags, f"{group.language}flags", others)
            part.languages.append(group.language)
        if is_first:
            self._take_qt(part.flags, flags, missing)
            self._take_folders(part, flags)
        if group.language != "cxx":
            return
        if is_first and group.precompiled:
            part.settings["AUTOPCH"] = self._prefix_header(group.precompiled)
        elif "AUTOPCH" in part.settings and not group.precompiled:
            part.settings.setdefault("AUTOPCH_SKIP", []).extend(map(places.path, group.sources))

    def _flag(self, word: str) -> Word:
        if "`" in word or "$(" in word.partition("=")[0]:
            self._generated.todo("configure_time", self._target.place, f"the flag {word}")
        return self._places.word(word)

    def _source(self, path: str, part: Product) -> Path | None:
        """None if automoc writes this source itself."""
        if self._places.is_built(path) and path not in self._generated.steps:
            text = qml.plugin_source(path, self._context.code.text(path))
            if text is not None and qml.become_plugin(self._product, text):
                self._moc_inputs = [other for other in self._moc_inputs if other != path]
                return None
            if text is not None:
                self._is_qml_plugin = True
                return self._generated.save(os.path.basename(path), text.encode())
        part.needs += self._generated.need([path], self._target.place)
        return self._places.path(path)

    def _need_included(
        self, part: Product, sources: Sequence[str], flags: compile_flags.SortedFlags
    ) -> list[str]:
        """Returns the includes that name no file of the project's."""
        generated = self._generated
        places = self._places
        reach = self._context.code.reach(sources, list(filter(places.is_own, flags.folders)))
        needed = [path for path in reach.files if places.is_built(path) and path not in sources]
        needed += [path for path in sources if path in generated.written]
        for candidates in reach.missing.values():
            for path in [path for path in candidates if path in generated.steps][:1]:
                if not self._is_replaced(path, is_compiled=False):
                    needed.append(path)
        part.needs += generated.need(needed, self._target.place)
        for path in needed:
            if not path.startswith(places.build):
                self._follow_moved(path, reach.files, flags)
        return list(reach.missing)

    def _follow_moved(
        self, path: str, includers: Sequence[str], flags: compile_flags.SortedFlags
    ) -> None:
        """Keeps the includes to and from a file working that was written among the sources."""
        code = self._context.code
        places = self._places
        home = os.path.dirname(path)
        starts = [home, *code.folders_leading_to(path, includers, flags.folders)]
        twins = [*map(places.twin, starts)]
        self._context.twins.update(twins)
        flags.includes = list(dict.fromkeys([*twins, *flags.includes]))
        has_left_one_behind = not all(map(places.is_built, code.neighbours_included(path)))
        if has_left_one_behind and home not in flags.folders:
            flags.includes.append(home)

    def _take_qt(self, ours: Flags, flags: compile_flags.SortedFlags, missing: list[str]) -> None:
        """Puts the names of Qt's modules in place of their folders and defines."""
        qt = compile_flags.qt_among(flags.folders)
        if qt is None:
            return
        offered = {
            name for path in flags.folders for name in compile_flags.modules_of_folder(path, qt)
        }
        installed = compile_flags.installed_modules(qt)
        modules = {name for name in installed if compile_flags.module_define(name) in flags.defines}
        # An old project has the folders of all modules on its include path, so those say little.
        public = [name for name in installed if name in offered or not offered]
        modules |= {"Core", *compile_flags.modules_of_includes(missing, public, qt)}
        # Qt's macros add private modules that only their own generated code uses.
        if any(map(_PRIVATE_HEADER.search, missing)):
            modules |= offered - set(installed)
        ours.qt_modules = sorted(modules)
        implied = set(map(compile_flags.module_define, modules))
        flags.defines = [define for define in flags.defines if define not in implied]
        flags.includes = [path for path in flags.includes if not compile_flags.is_qts(path, qt)]
        flags.system_includes = [
            path for path in flags.system_includes if not compile_flags.is_qts(path, qt)
        ]
        if "NDEBUG" in flags.defines and not {"QT_NO_DEBUG", "QT_DEBUG"} & set(flags.defines):
            ours.cxxflags.append("-UQT_NO_DEBUG")  # or automoc would define it

    def _take_folders(self, part: Product, flags: compile_flags.SortedFlags) -> None:
        places = self._places
        link = self._link
        links = part is self._product and part.kind.links
        libraries, folders = (link.libraries, link.folders) if links else ([], [])
        part.flags.packages = self._context.packages.take(flags, libraries, folders, links)
        part.flags.includes = [
            places.folder(path) for path in flags.includes if _serves(path, places)
        ]
        part.flags.system_includes = [
            places.folder(path) for path in flags.system_includes if _serves(path, places)
        ]
        for define in flags.defines:
            if define.startswith("QT_TESTCASE_BUILDDIR="):
                # QFINDTESTDATA resolves __FILE__ against this folder.
                folder = Reference(Late.COMPILE_DIR)
                part.flags.defines.append(joined('QT_TESTCASE_BUILDDIR="', folder, '"'))
            else:
                part.flags.defines.append(places.word(define, may_be_prefix=True))

    def _prefix_header(self, headers: Sequence[str]) -> Path:
        paths = [self._places.path(header) for header in headers]
        if len(paths) == 1 and paths[0].tree is Tree.SOURCE:
            return paths[0]
        lines = [f"// The precompiled headers of {self._target.name}."]
        for header, path in zip(headers, paths):
            if header.startswith("<"):
                lines.append(f"#include {header}")
            elif path.tree is Tree.SOURCE:
                lines.append(f'#include "../{path.name}"')
            else:
                is_built = path.tree is Tree.BUILD
                lines.append(f'#include "{os.path.basename(header) if is_built else header}"')
        return self._generated.save(f"{self._target.name}_pch.h", "\n".join([*lines, ""]).encode())

    def _embed(self) -> None:
        resources = Resources(self._product, self._target.place, self._places, self._generated)
        written = {}
        for qrc in dict.fromkeys(self._resources):
            if resources.is_the_projects(qrc):
                resources.add_listed(qrc)
            else:
                written[qrc] = entries_of(qrc)
        if self._qml_uri:
            self._take_qml(written)
        for qrc, entries in written.items():
            if entries:
                is_named = identifier(stem(qrc)) in self._context.named_resources
                resources.add_entries(qrc, entries, keeps_name=is_named)

    def _take_qml(self, resources: dict[str, list[Entry]]) -> None:
        product = self._product
        uri = self._qml_uri
        place = self._target.place
        steps = self._generated.qt_steps.values()
        compiled = {value_of(step.words, "resource-path") for step in steps}
        files = qml.take_module_files(product, uri, resources, compiled, self._places)
        product.needs += self._generated.need(files, place)
        new_uri = product.settings["AUTOQML_URI"]
        if new_uri != uri:
            for path in (path for group in self._target.compiles for path in group.sources):
                if not self._places.is_built(path) and f'"{uri}"' in self._context.code.text(path):
                    self._generated.todo("uri", place, f"{path} may name {uri}, now {new_uri}")

    def _choose_moc(self, parts: Sequence[Product], sources: Sequence[str]) -> None:
        if not self._product.flags.qt_modules:
            return
        places = self._places
        macros = self._target.settings.get("AUTOMOC_MACRO_NAMES", [])
        inputs = list(dict.fromkeys(self._moc_inputs))
        written = self._generated.written
        templates = [written[path].source for path in sources if path in written]
        choice = moc.choose(sources, inputs, macros, self._context.code)
        skipped = [*choice.skipped, *(path for path in templates if path.endswith(".in"))]
        self._product.sources += map(places.path, choice.listed)
        self._product.needs += self._generated.need(choice.listed, self._target.place)
        skipped_paths = [
            *self._product.settings.get("AUTOMOC_SKIP", []),
            *map(places.path, skipped),
        ]
        for part in parts:
            part.settings["AUTOMOC_MACRO_NAMES"] = choice.macros
            part.settings["AUTOMOC_SKIP"] = skipped_paths

    def _finish(self, parts: Sequence[Product]) -> None:
        product = self._product
        target = self._target
        places = self._places
        self._take_link()
        product.needs += self._generated.need_goals(target.depends)
        if target.before_link:
            product.needs += self._around_link(target.before_link, "before")
        if target.after_link:
            target.after_link.inputs.append(target.file)
            target.after_link.is_default = target.is_default
            self._around_link(target.after_link, "after")
        for part in parts:
            for tool, options in self._options.items():
                part.settings[_TOOL_OPTIONS[tool]] = [places.word(word) for word in options]
            part.settings["AUTOMOC_DEPEND_FILTERS"] = target.settings.get("AUTOMOC_DEPEND_FILTERS")
            part.settings["AUTOUIC_SEARCH_PATHS"] = [
                places.path(path) for path in target.settings.get("AUTOUIC_SEARCH_PATHS", [])
            ]
            part.settings = {name: value for name, value in sorted(part.settings.items()) if value}
            part.sources = list(dict.fromkeys(part.sources))
            needs = dict.fromkeys([*part.needs, *product.needs])
            part.needs = [name for name in needs if name not in (product.name, *product.uses)]

    def _take_link(self) -> None:
        product = self._product
        places = self._places
        link = self._link
        made_by = self._generated.made_by
        objects = [made_by[path].name for path in self._target.files if path in made_by]
        product.uses = list(dict.fromkeys([*product.uses, *objects, *link.uses]))
        product.has_cycle = link.has_cycle
        modules = {*product.flags.qt_modules, *link.modules}
        product.flags.qt_modules = sorted({*modules, "Qml"} if self._qml_uri else modules)
        if not product.kind.links:
            return
        flags = [*link.flags, *(f"-Wl,-rpath,{folder}" for folder in self._target.run_path)]
        if self._is_qml_plugin:
            flags.append("-Wl,--no-as-needed")  # it names no symbol of the module's library
        product.flags.linkflags = [self._link_flag(word) for word in dict.fromkeys(flags)]
        if "-Wl,--whole-archive" in flags or "-Xlinker" in flags:  # these mean something twice
            product.flags.linkflags = [self._link_flag(word) for word in flags]
        product.flags.library_folders = [places.found(path) for path in link.folders]
        product.flags.libraries = [places.found(word) for word in link.libraries]
        files = [word for word in link.libraries if "/" in word]
        files += self._generated.named_files([re.split("[,=]", " ".join(flags))], places.build)
        product.needs += self._generated.need(files, self._target.place)

    def _link_flag(self, word: str) -> Word:
        if search := re.fullmatch(r"(-Wl,-rpath(?:-link)?[,=])(/.*)", word):
            folder = self._places.word(search[2], may_be_prefix=True)
            return joined(
                search[1], self._places.found(folder) if isinstance(folder, str) else folder
            )
        return self._places.word(word)

    def _around_link(self, step: Step, when: str) -> list[str]:
        """Such a step has no file of its own, so it leaves a stamp."""
        stamp = os.path.join(self._places.build, f"{self._target.name}.{when}_link")
        step.outputs.insert(0, stamp)
        step.commands.append(f"touch {stamp}")
        rule = self._generated.rule(step)
        if rule and when == "before":
            rule.needs = [name for name in rule.needs if name != self._target.name]
            own = self._places.path(self._target.real_file)
            rule.inputs = [path for path in rule.inputs if path != own]
        elif rule:
            rule.follows = self._product.name
        return [rule.name] if rule else []


def _language_of(path: str) -> str:
    return "cxx" if path.endswith(SOURCE_SUFFIXES) else "c"


def _serves(folder: str, places: Places) -> bool:
    """A folder that does not exist gives nothing. Whether the build makes it is decided later."""
    return places.is_built(folder) or os.path.isdir(folder)
