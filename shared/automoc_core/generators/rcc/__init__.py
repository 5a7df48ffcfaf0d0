"""rcc: a listed `.qrc` is compiled and linked."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ...base.files import content_digest, file_stamp
from ...base.names import digest, identifier, portable, relative, stem
from ...model.plan import Export, Job
from ...model.settings import (
    Resolve,
    Setting,
    executable_setting,
    options_setting,
    read_paths,
    switch_setting,
)
from ...model.target import Target
from ...qt.executables import Program
from ..anchors import anchor_code
from ..interface import Generator, Planning, option_values

if TYPE_CHECKING:
    from ...scan.reachability import Reachability
    from ..job_run import JobRun

FilesByPrefix = tuple[tuple[str, tuple[str, ...]], ...]


def _files_by_prefix(value: Any, resolve: Resolve) -> FilesByPrefix:
    if not isinstance(value, dict) or not all(isinstance(prefix, str) for prefix in value):
        raise ValueError(
            "must be a dict from a resource prefix to files, such as {'/icons': ['art/*.png']}"
        )
    return tuple((prefix.strip("/"), read_paths(files, resolve)) for prefix, files in value.items())


FILES: Setting[FilesByPrefix] = Setting("AUTORCC_FILES", (), _files_by_prefix)
ENABLED = switch_setting("AUTORCC")
Attributes = tuple[tuple[str, str], ...]
Entry = tuple[
    Attributes, Attributes, str
]  # of a .qrc: the attributes of <qresource> and of <file>, and the path
_BIG = 256 << 10  # bytes; above this, the array that rcc writes takes the compiler about a second


class Rcc(Generator):
    """Params: the resource's name; a digest of its file names; its entries, if no .qrc has them; and its anchor."""

    name = "rcc"
    suffixes = (".qrc",)
    settings = (ENABLED, FILES)
    options = options_setting("AUTORCC_OPTIONS")
    program = Program("rcc", executable_setting("AUTORCC_EXECUTABLE"))
    output_pattern, builder = "qrc_{stem}.cpp", "QtResource"

    def exports(self, target: Target) -> tuple[Export, ...]:
        """A resource with no .qrc has no name that Q_INIT_RESOURCE could take."""
        is_needed = target.kind == "static" and target.settings[FILES]
        return (
            (Export(f"automoc_{_name_for_files(target)}", self.name, "", target.name),)
            if is_needed
            else ()
        )

    def plan(self, planning: Planning) -> None:
        reach, builder = planning.reach, planning.builder
        target = reach.target
        listed = target.listed_with(self.suffixes) if target.settings[ENABLED] else []
        names = {
            path: identifier(stem(path))
            for path in listed
            if not (reach.files.skipped(path) or path in target.left_alone)
        }
        uses = Counter(names.values())
        for path, name in names.items():
            place = digest(portable(path, reach.files.top))
            output = os.path.join(target.folder, place, f"qrc_{name}.cpp")
            builder.extra(
                builder.add(
                    _job_for_qrc(
                        reach, path, output, name if uses[name] == 1 else f"{name}_{place}"
                    )
                )
            )
        if target.kind != "outputs" and (contents := _listed_files(reach)):
            output, anchor = (
                os.path.join(target.folder, "qrc_files.cpp"),
                "".join(it[0] for it in self.exports(target)),
            )
            builder.extra(
                builder.add(
                    job_for_files(
                        _name_for_files(target), contents, output, anchor, reach.files.top
                    )
                )
            )
        for _, path, output in planning.named(self):
            builder.add(_job_for_qrc(reach, path, output, identifier(stem(path))))

    def command(self, job: Job, run: JobRun) -> list[str]:
        from ...scan.qt_xml import resource_file  # noqa: PLC0415

        name, _, entries, _ = job.params
        given, version = " ".join(run.options), run.tool.version
        arguments = [] if {"-name", "--name"} & set(run.options) else ["-name", name]
        if version >= (5, 9) and "format-version" not in given and "zstd" not in given:
            # The only format without file times, which would make each checkout's output differ.
            arguments += ["--format-version", "1"]
            if version >= (5, 13) and "compress-algo" not in given and "no-compress" not in given:
                arguments += [
                    "--compress-algo",
                    "zlib",
                ]  # zstd belongs to format 3, and not every Qt has it
        qrc = job.inputs[0]
        if entries:
            text = resource_file(
                (dict(group), dict(own), os.path.join(run.top, path))
                for group, own, path in entries
            )
            qrc = run.write_scratch(".qrc", text.encode("utf-8", "surrogateescape"))
        return [*arguments, *run.options, "-o", run.spell(run.scratch()), run.spell(qrc)]

    def make(self, job: Job, run: JobRun) -> None:
        from .code import from_binary, with_own_entry_points  # noqa: PLC0415

        size = sum(stamp[0] for path in (*job.inputs, *job.depends) if (stamp := file_stamp(path)))
        # MSVC limits the length of a string literal.
        is_big = (
            size > _BIG
            and run.config.flags.family == "gnu"
            and not re.search("binary|pass", str(run.options))
        )
        run.call(
            [*["--binary"] * is_big, *self.command(job, run)],
            SOURCE_DATE_EPOCH=_file_time(job, run),
        )
        if is_big:
            code = from_binary(
                run.result(), identifier((*option_values(run.options, "name"), job.params[0])[0])
            )
        else:
            code = with_own_entry_points(
                run.tidy(run.result()), digest(portable(job.outputs[0], run.top))
            )
        run.write(
            job.outputs[0], code + anchor_code(job.params[3]).encode() if job.params[3] else code
        )


def job_for_files(
    name: str, contents: Mapping[str, str], output: str, anchor: str, top: str
) -> Job:
    """`contents` are the files, each by its path in the resources."""
    entries = tuple(
        ((), (("alias", alias.lstrip("/")),), portable(path, top))
        for alias, path in contents.items()
    )
    first, *others = dict.fromkeys(contents.values())
    return Job(Rcc.name, (first,), (output,), tuple(others), params=(name, "", entries, anchor))


def _name_for_files(target: Target) -> str:
    return f"files_{identifier(target.name)}_{digest(target.key)}"


def _listed_files(reach: Reachability) -> dict[str, str]:
    """The files of AUTORCC_FILES, each under its prefix and its path from the script."""
    target, contents = reach.target, {}
    for prefix, patterns in target.settings[FILES]:
        for pattern in patterns:
            places = [
                place
                for place, below, files in _places(reach, pattern)
                if not below and [*files] == [place]
            ]
            paths = (
                []
                if places
                else reach.files.expand(pattern) or reach.files.expand(os.path.join(pattern, "**"))
            )
            found = {pattern: places[0]} if places else {path: path for path in paths}
            if not found:
                message = f"AUTORCC_FILES names {reach.messages.show(target.in_source_tree(pattern))}, but no file fits"
                reach.messages.error(
                    "", 0, f"{message}\nCorrect it: names are relative to the script."
                )
            for stated, path in found.items():
                alias = relative(target.in_source_tree(stated), target.script_folder).replace(
                    os.sep, "/"
                )
                contents[f"{prefix}/{re.sub(r'^([.][.]/)+', '', alias)}"] = path
    return contents


def _job_for_qrc(reach: Reachability, path: str, output: str, name: str) -> Job:
    from ...scan.qt_xml import read_elements  # noqa: PLC0415

    files, messages = reach.files, reach.messages
    data = files.read(path)
    # A .qrc that is missing has its own message, and one that is still to be made is read in the next round.
    absent = not data and (files.generated(path) or not files.locate(path))
    entries: list[Entry] = []
    depends: set[str] = set()
    is_as_stated = True
    for element in [] if absent else read_elements(data, path, "RCC", ("file",)):
        if not element.text:  # rcc passes over it too
            continue
        stated = os.path.normpath(os.path.join(os.path.dirname(path), element.text))
        places = list(_places(reach, stated))
        if not places:
            messages.error(
                path,
                element.line,
                f"the resource file {element.text} was not found\nLooked for {messages.show(stated)}. "
                "Correct the name, which is relative to the .qrc file, or remove the entry.",
            )
        for place, below, contents in places:
            own = {
                **element.attributes,
                "alias": element.attributes.get("alias", element.text) + below,
            }
            entries.append(
                (
                    tuple(element.parent_attributes.items()),
                    tuple(own.items()),
                    portable(place, files.top),
                )
            )
            depends.update(contents)
            is_as_stated &= place == stated
    # SCons compares the contents of dependencies, but not their names.
    names = digest(repr(sorted(portable(each, files.top) for each in depends)))
    params = name, names, () if is_as_stated else tuple(entries), ""
    return Job(Rcc.name, (path,), (output,), tuple(sorted(depends)), params=params)


def _places(reach: Reachability, stated: str) -> Iterator[tuple[str, str, Sequence[str]]]:
    """Where an entry really is, what its name needs added, and the files there. A folder may be in both trees."""
    files, target = reach.files, reach.target
    parent, name = os.path.split(stated)
    # What the build makes beats an old copy among the sources, such as a .qm from a run of lrelease by hand.
    found = files.generated_for(stated) or files.locate(stated)
    named = [each.output for each in target.named if os.path.basename(each.output) == name]
    if found or len(named) == 1:
        yield found or named[0], "", [found or named[0]]
    elif any(files.spelling(folder, name + "/") for folder in files.in_both_trees(parent)):
        source = target.in_source_tree(stated)
        contents = files.walk_both_trees(stated)
        among_sources = [path for path in contents if target.in_source_tree(path) == path]
        if among_sources or not contents:
            yield source, "", among_sources
        for path in sorted(set(contents).difference(among_sources)):
            yield path, "/" + portable(target.in_source_tree(path), source), [path]


def _file_time(job: Job, run: JobRun) -> str:
    """The time that rcc's formats 2 and 3 record for every file.

    QML's disk cache takes a file with the same time for the same file, so for QML the time follows the content.
    """
    scripts = [
        path for path in (*job.inputs, *job.depends) if path.endswith((".qml", ".js", ".mjs"))
    ]
    if scripts:
        return str(1 + int(digest("".join(map(content_digest, scripts)), 7), 16))
    return run.environ.get("SOURCE_DATE_EPOCH", "1")
