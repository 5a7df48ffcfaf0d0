"""Plans a target's resources: finds each file, in whichever tree, and gives it its name."""

from __future__ import annotations

import os
import posixpath
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...base.names import digest, identifier, portable, relative, stem
from ...model.plan import Embedded, Job
from ...planning.planning import Planning
from ...scan.qt_xml import Element, read_elements
from .resources import FILES, Entry, RccParams, files_output, listed_outputs

_RCC = "rcc"
_BANNER = b"Resource object code"


class _Place(NamedTuple):
    """Where an entry of a .qrc really is. A folder may have parts in several trees."""

    path: str
    below: str  # what the entry's name needs added
    files: Sequence[str]


def plan_resources(planning: Planning) -> None:
    target = planning.target
    listed = listed_outputs(target, planning.top)
    uses = Counter(identifier(stem(path)) for path in listed)
    for path, output in listed.items():
        _refuse_old_output(planning, path)
        name = identifier(stem(path))
        if uses[name] > 1:
            name += "_" + digest(portable(path, planning.top))
        planning.builder.add_source(_job_for_qrc(planning, path, output, name))
    if target.kind != "outputs" and target.settings[FILES]:
        name = f"files_{identifier(target.name)}_{digest(target.key)}"
        embed_files(planning, name, _listed_files(planning), files_output(target))
    for named in planning.named(_RCC):
        name = identifier(stem(named.input))
        planning.builder.add(_job_for_qrc(planning, named.input, named.output, name))


def embed_files(planning: Planning, name: str, contents: Mapping[str, str], output: str) -> None:
    """Compiles and links a resource with no .qrc. `contents` has each file by its path there."""
    entries: list[Entry] = []
    for alias, path in contents.items():
        planning.builder.embed(Embedded(_resource_name(alias), path))
        entries.append(((), (("alias", alias.lstrip("/")),), portable(path, planning.top)))
    if entries:
        first, *others = dict.fromkeys(contents.values())
        params = tuple(RccParams(name, tuple(entries)))
        planning.builder.add_source(Job(_RCC, (first,), (output,), tuple(others), params=params))


def _refuse_old_output(planning: Planning, qrc: str) -> None:
    """A glob takes the qrc_x.cpp that an earlier build has left, whose files would hide ours."""
    files = planning.files
    for unit in planning.target.units:
        is_named_so = stem(unit.source) == f"qrc_{stem(qrc)}" and not files.generated(unit.source)
        if is_named_so and _BANNER in files.read(unit.source)[:400]:
            cause = f"this is old rcc output, which would hide {planning.messages.show(qrc)}"
            planning.messages.error(unit.source, 1, f"{cause}\nDelete it.")


def _resource_name(path: str, language: str = "") -> str:
    name = ":" + posixpath.normpath("/" + path.lstrip("/"))
    return f"{name} ({language})" if language else name


def _without_climbs(alias: str) -> str:
    """rcc drops each `..` that a name starts with."""
    return re.sub(r"^(\.\./)+", "", posixpath.normpath(alias))


def _listed_files(planning: Planning) -> dict[str, str]:
    """The files of AUTORCC_FILES, each under its prefix and its path from the script."""
    target = planning.target
    contents = {}
    for prefix, patterns in target.settings[FILES]:
        for pattern in patterns:
            for stated, path in _files_of_pattern(planning, pattern).items():
                way = relative(target.trees.in_source_tree(stated), target.script_folder)
                alias = f"{prefix}/{_without_climbs(way.replace(os.sep, '/'))}"
                planning.builder.embed(Embedded(_resource_name(alias), path))
                contents[alias] = path
    return contents


def _files_of_pattern(planning: Planning, pattern: str) -> dict[str, str]:
    """Each file by the path that the user knows it under."""
    if found := _single_file(planning, pattern):
        return {pattern: found}
    search = planning.search
    paths = search.expand(pattern) or search.expand(os.path.join(pattern, "**"))
    if not paths:
        name = planning.messages.show(planning.target.trees.in_source_tree(pattern))
        planning.messages.script_error(
            f"AUTORCC_FILES names {name}, but no file fits\n"
            "Correct it: names are relative to the script."
        )
    return {path: path for path in paths}


def _single_file(planning: Planning, stated: str) -> str | None:
    if found := planning.search.file(stated):
        return found
    # An output such as a .qm may lie in another folder than the one that the user expects.
    name = os.path.basename(stated)
    outputs = [named.output for named in planning.target.named]
    namesakes = [output for output in outputs if os.path.basename(output) == name]
    return namesakes[0] if len(namesakes) == 1 else None


def _job_for_qrc(planning: Planning, path: str, output: str, name: str) -> Job:
    data = planning.files.read_present(path)
    elements = [] if data is None else read_elements(data, path, "RCC", ("file",))
    entries: list[Entry] = []
    depends: set[str] = set()
    is_as_stated = True
    for element in elements:
        if not element.text:  # rcc passes over it too
            continue
        stated = os.path.normpath(os.path.join(os.path.dirname(path), element.text))
        places = _places(planning, stated)
        if not places:
            planning.messages.error(
                path,
                element.line,
                f"the resource file {element.text} was not found\n"
                f"Looked for {planning.messages.show(stated)}. "
                "Correct the name, which is relative to the .qrc file, or remove the entry.",
            )
        for place in places:
            alias = element.attributes.get("alias", element.text) + place.below
            own = tuple({**element.attributes, "alias": alias}.items())
            group = tuple(element.parent_attributes.items())
            entries.append((group, own, portable(place.path, planning.top)))
            depends.update(place.files)
            is_as_stated &= place.path == stated
            _note_embedded(planning, path, element, alias, place)
    file_names = digest(repr(sorted(portable(file, planning.top) for file in depends)))
    params = RccParams(name, () if is_as_stated else tuple(entries), file_names)
    return Job(_RCC, (path,), (output,), tuple(sorted(depends)), params=tuple(params))


def _note_embedded(
    planning: Planning, qrc: str, element: Element, alias: str, place: _Place
) -> None:
    group = element.parent_attributes
    for file in place.files:
        below = file[len(place.path) :].replace(os.sep, "/")
        path = f"{group.get('prefix', '')}/{_without_climbs(alias)}{below}"
        name = _resource_name(path, group.get("lang", ""))
        planning.builder.embed(Embedded(name, file, qrc, element.line))


def _places(planning: Planning, stated: str) -> list[_Place]:
    if found := _single_file(planning, stated):
        return [_Place(found, "", [found])]
    if not planning.search.is_folder(stated):
        return []
    trees = planning.target.trees
    source = trees.in_source_tree(stated)
    contents = planning.search.under(stated)
    at_home = [path for path in contents if trees.in_source_tree(path) == path]
    places = [_Place(source, "", at_home)] if at_home or not contents else []
    for path in sorted(set(contents).difference(at_home)):
        places.append(_Place(path, "/" + portable(trees.in_source_tree(path), source), [path]))
    return places
