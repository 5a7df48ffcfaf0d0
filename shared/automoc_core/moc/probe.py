"""Runs the compiler on the probe of `conditions`, and notes the files that its answer rests on."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence

from ..base.diagnostics import error, shown
from ..base.files import read_all, read_file
from ..base.names import plain_name, relative
from ..base.process import Result, decode_output, make_prerequisites
from ..jobs.job_run import JobRun
from ..model.compiler_flags import Flags, parse_flags
from ..model.plan import Job
from ..model.settings import MACRO_NAMES
from .conditions import MARKER, Conditions, macros_for_moc, names_asked_for
from .params import MocParams
from .predefs import first_error


def decided_text(job: Job, run: JobRun, params: MocParams) -> bytes | None:
    """moc's input with the compiler's answers in place of its conditions. None if none matters."""
    path = job.inputs[0]
    data = read_file(path)
    macro_names = run.config.settings[MACRO_NAMES]
    if not params.has_predefs or not Conditions(path, data).matter(macro_names):
        return None
    included = read_all(job.depends[1:])
    moc_macros = set().union(*map(macros_for_moc, included.values()))
    conditions = Conditions(path, data, moc_macros)
    flags = _probe_flags(run, params)
    probe = run.scratch(plain_name(os.path.basename(path)) + ".probe.cpp")
    ask = _ask_msvc if flags.family == "msvc" else _ask_gnu
    result = ask(run, flags, conditions, probe, os.path.dirname(path))
    markers = set(MARKER.findall(decode_output(result.out)))
    if result.status and not markers:
        cause = first_error(result)
        for spelling in (probe, relative(probe, run.cwd)):
            cause = cause.replace(spelling, shown(path, run.top))
        raise error(
            "the compiler cannot preprocess this file by itself, to decide its #ifs for moc\n"
            f"{cause}\nInclude what the file needs, or set AUTOMOC_COMPILER_PREDEFINES to False.",
            path,
        )
    folders = [os.path.dirname(path), *flags.includes, *run.system_folders]
    _note_headers_asked_for(run, [data, *included.values()], folders)
    return conditions.decided(markers)


def _probe_flags(run: JobRun, params: MocParams) -> Flags:
    """The compile's flags, with our include folders and with those of moc's own options."""
    flags = run.config.flags
    generated = [f"-I{os.path.join(run.top, folder)}" for folder in params.generated_folders]
    ours = parse_flags(["c++", *generated], run.top, {})
    mocs = parse_flags(["c++", "-w", *run.options], run.top, {})
    more = [given._replace(spelling=given.folder) for given in mocs.folder_options]
    return flags._replace(
        includes=(*flags.includes, *mocs.includes),
        folder_options=(*ours.folder_options, *flags.folder_options, *more),
        macros=(*flags.macros, *mocs.macros),
        forced=(*flags.forced, *(os.path.join(run.top, name) for name in mocs.forced)),
    )


def _ask_gnu(run: JobRun, flags: Flags, conditions: Conditions, probe: str, beside: str) -> Result:
    """Each marker is an include of a missing file, which -MG lists like any other dependency."""
    with open(probe, "wb") as file:
        file.write(conditions.probe(probe, '#include "{}"'.format))
    command = [*flags.bare_compiler, *flags.preprocessor_options, *flags.macros]
    if conditions.has_computed_include():
        command += ["-iquote", beside]
    command += [given.word for given in flags.folder_options]
    command += [f"-F{folder}" for folder in flags.frameworks]
    for name in flags.forced:
        command += ["-include", name]
    source = relative(probe, run.cwd)  # on Windows, GCC cannot name every folder above it
    result = run.start([*command, "-w", "-M", "-MG", "-MT", "probe", "-x", "c++", source], run.cwd)
    names = make_prerequisites(result.out, flags.is_clang)
    paths = [os.path.join(run.cwd, name) for name in names]
    run.note_read(filter(os.path.exists, paths), with_installed=True)
    return result


def _ask_msvc(run: JobRun, flags: Flags, conditions: Conditions, probe: str, beside: str) -> Result:
    """Each marker is a word in the preprocessed text."""
    with open(probe, "wb") as file:
        file.write(conditions.probe(probe, str))
    command = [*flags.bare_compiler, *flags.preprocessor_options, *flags.macros]
    if conditions.has_computed_include():
        command.append(f"/I{beside}")
    command += [f"/I{given.folder}" for given in flags.folder_options]
    command += [f"/FI{name}" for name in flags.forced]
    result = run.start([*command, "/nologo", "/w", "/EP", "/showIncludes", f"/Tp{probe}"], run.cwd)
    # The words before each name are in the language of the installation.
    names = [line.rpartition(": ")[2].strip() for line in decode_output(result.err).splitlines()]
    paths = [os.path.join(run.cwd, name) for name in names]
    run.note_read(filter(os.path.isfile, paths), with_installed=True)
    # cl stops at a missing header, so the markers that it has written may not be all.
    return result._replace(out=b"") if result.status else result


def _note_headers_asked_for(run: JobRun, texts: Iterable[bytes], folders: Sequence[str]) -> None:
    """No dependency file names a header that __has_include has looked for."""
    names = {name for data in texts for name in names_asked_for(data)}
    candidates = [os.path.join(folder, name) for name in sorted(names) for folder in folders]
    run.note_read(candidates, with_installed=True)
