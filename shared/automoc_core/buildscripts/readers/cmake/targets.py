"""Reads CMake's programs and libraries."""

from __future__ import annotations

import json
import os
import re
import shlex
from pathlib import Path

from ....automoc4.request import Request
from ....automoc4.selection import Selection
from ...model import Kind
from ..old_build import Compile, OldBuild, Step, Target
from .configured import Configured, Json
from .steps import is_the_tools_own, step_of

_KINDS = {
    "EXECUTABLE": Kind.PROGRAM,
    "STATIC_LIBRARY": Kind.STATIC,
    "SHARED_LIBRARY": Kind.SHARED,
    "MODULE_LIBRARY": Kind.MODULE,
    "OBJECT_LIBRARY": Kind.OBJECTS,
}
# Every field that the file API gives for a target, a link, an archive or a group of sources.
_CARRIED_OVER = """
    name type paths nameOnDisk artifacts install link dependencies sources compileGroups archive
    language commandFragments sysroot sourceIndexes compileCommandFragments includes frameworks
    precompileHeaders defines
""".split()
# These serve IDEs, or repeat what the flags, the link line and the install rules say.
_NO_MATTER = """
    id backtrace backtraceGraph folder isGeneratorProvided debugger sourceGroups fileSets lto
    languageStandard codemodelVersion imported local abstract symbolic linkLibraries
    interfaceLinkLibraries compileDependencies interfaceCompileDependencies objectDependencies
    orderDependencies interfaceSources interfaceIncludes
""".split()
_PRECOMPILED = re.compile(
    r"(?:-Xclang )?-include(?:-pch)? (?:-Xclang )?(\S*cmake_pch\.h(?:xx)?)(?:\.pch)?"
    r"|-Winvalid-pch|-fpch-instantiate-templates"
)
_QT_MACROS = ("Q_OBJECT", "Q_GADGET", "Q_NAMESPACE", "Q_NAMESPACE_EXPORT", "Q_GADGET_EXPORT")
# Qt moves a static library's resources into objects of their own, so that a link keeps them.
_CARRIER = re.compile(r"(.+?)_(resources_\d+|qmlcache)|rcc_object_.+")


def read_targets(configured: Configured, old: OldBuild) -> None:
    carriers = []
    for entry in configured.targets:
        if entry["type"] in _KINDS:
            target = _TargetReader(configured, entry, old).read()
            calls = configured.calls(entry, entry.get("backtrace"))
            is_qts = bool(calls) and is_the_tools_own(calls[0][0])
            if is_qts and target.kind is Kind.OBJECTS and _CARRIER.fullmatch(target.name):
                carriers.append(target)
            else:
                old.targets.append(target)
    made = {path for step in old.steps for path in step.outputs}
    dropped = {path for carrier in carriers for path in carrier.objects}
    for target in old.targets:
        target.files = [path for path in target.files if path not in dropped]
        target.link = [word for word in target.link if configured.built(word) not in dropped]
        for carrier in carriers:
            match = _CARRIER.fullmatch(carrier.name)
            if match and match[1] == target.name and target.compiles:
                sources = [path for group in carrier.compiles for path in group.sources]
                target.compiles[0].sources += [path for path in sources if path in made]


class _TargetReader:
    def __init__(self, configured: Configured, entry: Json, old: OldBuild) -> None:
        self._configured = configured
        self._entry = entry
        self._old = old
        self._folder = configured.built(entry["paths"]["build"])
        self._place = configured.place(entry, entry.get("backtrace"))
        info = Path(self._folder, "CMakeFiles", f"{entry['name']}_autogen.dir")
        self._autogen: Json = {}
        for path in info.glob("AutogenInfo.json"):
            self._autogen = json.loads(path.read_bytes())
        self._autorcc = [
            json.loads(p.read_bytes()) for p in sorted(info.glob("AutoRcc_*_Info.json"))
        ]
        self._own_folders = tuple({d["BUILD_DIR"] for d in (self._autogen, *self._autorcc) if d})

    def read(self) -> Target:
        configured = self._configured
        entry = self._entry
        kind = _KINDS[entry["type"]]
        artifacts = [configured.built(artifact["path"]) for artifact in entry.get("artifacts", [])]
        file = os.path.join(self._folder, entry["name"]) if kind is Kind.OBJECTS else artifacts[0]
        home = configured.source(entry["paths"]["source"])
        target = Target(entry["name"], kind, file, home, self._place, link_folder=configured.build)
        if kind is Kind.OBJECTS:
            target.file += ".objects"
            target.objects = artifacts
        target.is_default = kind is not Kind.OBJECTS and file in configured.default
        target.depends = [configured.names.get(d["id"], "") for d in entry.get("dependencies", [])]
        self._read_properties(target)
        self._read_sources(target)
        self._read_link(target)
        self._read_autogen(target)
        return target

    def _read_properties(self, target: Target) -> None:
        entry = self._entry
        holders = [entry, entry.get("link", {}), *entry.get("compileGroups", [])]
        for holder in holders:
            for name in sorted(holder.keys() - {*_CARRIED_OVER, *_NO_MATTER}):
                self._old.report("unknown", self._place, f"{name} of {target.name}: {holder[name]}")
        for flags in entry.get("archive", {}).get("commandFragments", []):
            detail = f"the archiver's flags for {target.name}: {flags['fragment']}"
            self._old.report("unknown", self._place, detail)
        values = self._configured.properties.get(target.name, {})
        if target.kind is Kind.SHARED:
            target.file = re.sub(r"(?<=\.so)\..*", "", target.file)
            target.version = values.get("VERSION") or values.get("SOVERSION", "")
            target.soversion = values.get("SOVERSION") or target.version
        elif target.kind is Kind.PROGRAM and values.get("VERSION"):
            self._old.report("unknown", self._place, f"VERSION of the program {target.name}")
            target.file = target.file.removesuffix(f"-{values['VERSION']}")
        target.run_path = list(filter(None, values.get("INSTALL_RPATH", "").split(";")))

    def _is_cmakes_own(self, path: str) -> bool:
        is_autogen = any(f"{path}/".startswith(f"{folder}/") for folder in self._own_folders)
        return is_autogen or "cmake_pch." in path or path.endswith(".rule")

    def _read_sources(self, target: Target) -> None:
        configured = self._configured
        paths = []
        for source in self._entry["sources"]:
            path = configured.source(source["path"])
            is_automoc4 = os.path.isfile(f"{path}.files")
            if is_automoc4:
                selection = Selection(Request(f"{path}.files").sources)
                target.moc_inputs += selection.aggregated
                target.moc_inputs += [included.input for included in selection.included.values()]
            is_kept = not is_automoc4 and not self._is_cmakes_own(path)
            paths.append(path if is_kept else "")
            if is_kept and "compileGroupIndex" not in source:
                target.files.append(path)
        for group in self._entry.get("compileGroups", []):
            first = self._entry["sources"][group["sourceIndexes"][0]]["path"]
            if "cmake_pch." not in first or len(group["sourceIndexes"]) > 1:
                sources = [paths[index] for index in group["sourceIndexes"] if paths[index]]
                target.compiles.append(self._compile(group, sources))
        objects = os.path.join(self._folder, "CMakeFiles", f"{target.name}.dir", "")
        for output, edge in configured.edges.items():
            if output.startswith(objects):  # further inputs are its OBJECT_DEPENDS
                depends = [path for path in edge.inputs[1:] if ".stamps/" not in path]
                target.files += [path for path in depends if not self._is_cmakes_own(path)]

    def _compile(self, group: Json, sources: list[str]) -> Compile:
        words = [f"-D{entry['define']}" for entry in group.get("defines", [])]
        for entry in group.get("includes", []):
            if not self._is_cmakes_own(entry["path"]):
                words += ["-isystem" if entry.get("isSystem") else "-I", entry["path"]]
        words += [f"-F{entry['path']}" for entry in group.get("frameworks", [])]
        if "sysroot" in group:
            words.append(f"--sysroot={group['sysroot']['path']}")
        line = " ".join(entry["fragment"] for entry in group.get("compileCommandFragments", []))
        headers = []
        for path in filter(None, _PRECOMPILED.findall(line)):
            text = os.fsdecode(Path(path).read_bytes())
            headers = [name.strip('"') for name in re.findall(r'#include (<.*>|".*")', text)]
        words += shlex.split(_PRECOMPILED.sub("", line))
        language = group["language"].lower()
        return Compile(sources, language, words, self._configured.build, headers)

    def _read_link(self, target: Target) -> None:
        link = self._entry.get("link", {})
        for fragment in link.get("commandFragments", []):
            target.link += shlex.split(fragment["fragment"].replace("\\$$", "\\$"))
        if "sysroot" in link:
            target.link.append(f"--sysroot={link['sysroot']['path']}")
        if edge := self._configured.edges.get(target.real_file):
            target.before_link = self._step(edge.variables.get("PRE_LINK", ":"), target)
            after = edge.variables.get("POST_BUILD", ":")
            if target.real_file != target.file and target.file in self._configured.edges:
                after += " && " + self._configured.edges[target.file].variables.get(
                    "POST_BUILD", ":"
                )
            target.after_link = self._step(after, target)

    def _step(self, line: str, target: Target) -> Step | None:
        step = step_of(line, self._folder, target.home, self._place)
        while step.commands and step.commands[-1].startswith("cd "):
            step.commands.pop()
        return step if step.commands else None

    def _read_autogen(self, target: Target) -> None:
        """CMake's own files have the settings with all that linked targets add."""
        info = self._autogen
        for resource in self._autorcc:
            line = re.sub(r"(^| )(--?name \S+|--no-zstd)", "", shlex.join(resource["OPTIONS"]))
            target.resources[resource["SOURCE"]] = shlex.split(line)
        if info.get("QT_UIC_EXECUTABLE"):
            target.settings["AUTOUIC_OPTIONS"] = info.get("UIC_OPTIONS", [])
            target.settings["AUTOUIC_SEARCH_PATHS"] = info.get("UIC_SEARCH_PATHS", [])
            for form, options in info.get("UIC_UI_FILES", []):
                if options and form in target.files:
                    self._old.report("unknown", self._place, f"AUTOUIC_OPTIONS of {form}")
        if not info.get("QT_MOC_EXECUTABLE"):
            return
        macros = info.get("MOC_MACRO_NAMES", [])
        own_macros = [name for name in macros if name not in (*_QT_MACROS, "Q_ENUM_NS")]
        target.settings["AUTOMOC_MACRO_NAMES"] = own_macros
        options = [word for word in info.get("MOC_OPTIONS", []) if word != "--output-json"]
        if options:
            target.settings["AUTOMOC_MOC_OPTIONS"] = options
        filters = [p for p in info.get("MOC_DEPEND_FILTERS", []) if p[0] != "Q_PLUGIN_METADATA"]
        target.settings["AUTOMOC_DEPEND_FILTERS"] = [word for pair in filters for word in pair]
        # This is CMake's own test, which is not a lexer's.
        pattern = re.compile(rf"(^|\n)[ \t]*\{{?[ \t]*({'|'.join(macros)})\W".encode())
        for path, tools, *_ in (*info.get("HEADERS", []), *info.get("SOURCES", [])):
            is_generated = not os.path.isfile(path)
            if "M" in tools and (is_generated or pattern.search(Path(path).read_bytes())):
                target.moc_inputs.append(path)
