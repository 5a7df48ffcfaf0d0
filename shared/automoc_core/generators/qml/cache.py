"""qmlcachegen: compiles QML and JavaScript, and writes the loader that hands it to the engine."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from ...base.files import read_file
from ...base.names import digest, suffix_of
from ...model.plan import Job
from ...qt.executables import Program
from ..interface import Generator
from .module import PACKAGES

if TYPE_CHECKING:
    from ...jobs.job_run import JobRun

_NAMESPACE = re.compile(rb"(namespace QmlCacheGeneratedCode \{\s*namespace )\w+")


class FileParams(NamedTuple):
    """The `params` of one file's job. Only C++ for the bindings needs more than `resource`."""

    resource: str
    qmldir: str = ""
    import_path: str = ""
    module_files: tuple[tuple[str, str], ...] = ()  # the resource and the path of each


class QmlCache(Generator):
    """The loader's job has no input. Its params are a name, and the resource of each file."""

    name = "qmlcachegen"
    program = Program(name, packages=PACKAGES)

    def make(self, job: Job, run: JobRun) -> None:
        run.write(job.outputs[0], _compile(job, run) if job.inputs else _loader(job, run))


def resource_listing(run: JobRun, files: Iterable[tuple[str, str]]) -> str:
    """A .qrc, from which Qt's tools learn the folder that a file will have in the resources."""
    from ...scan.qt_xml import resource_file

    entries = [
        ({"prefix": "/"}, {"alias": resource.lstrip("/")}, os.path.join(run.top, path))
        for resource, path in files
    ]
    return run.spell(run.write_scratch("files.qrc", os.fsencode(resource_file(entries))))


def _compile(job: Job, run: JobRun) -> bytes:
    params = FileParams(*job.params)
    source = job.inputs[0]
    if not source.endswith(suffix_of(params.resource)):  # the tool goes by the suffix
        source = run.copy_of(source, read_file(source), os.path.basename(params.resource))
    arguments = ["--resource-path", params.resource]
    if params.qmldir:
        arguments += ["-I", run.spell(params.import_path), "-i", run.spell(params.qmldir)]
        arguments += ["--resource", resource_listing(run, params.module_files)]
    elif run.tool.version >= (6, 3):
        arguments.append("--only-bytecode")
    run.call(["-o", run.spell(run.scratch("file.cpp")), *arguments, run.spell(source)])
    # The tool names the namespace after the path, in a way that makes a/b_c and a_b/c the same.
    namespace = _unique_name(params.resource).encode()
    return _NAMESPACE.sub(rb"\1" + namespace, run.result("file.cpp"), count=1)


def _loader(job: Job, run: JobRun) -> bytes:
    """The tool does not escape paths, so it gets plain ones, which are replaced afterwards."""
    name, *resources = job.params
    by_name = {_unique_name(resource): resource for resource in resources}
    plain_paths = [f"/{unique}.qml" for unique in by_name]
    if run.tool.version >= (6,):
        listing = run.write_scratch("paths", "\n".join(plain_paths).encode())
        arguments = ["--resource-name", f"cache_{name}", "@" + run.spell(listing)]
    else:  # Qt 5's tool takes the paths from a .qrc, in which each file must exist
        empty = run.write_scratch("empty.qml", b"")
        listing = resource_listing(run, [(path, empty) for path in plain_paths])
        arguments = [f"--resource-file-mapping=cache_{name}.qrc", listing]
    output = "qmlcache_loader.cpp"  # this name tells the tool what to write
    run.call(["-o", run.spell(run.scratch(output)), *arguments])
    code = run.result(output).decode()
    code = re.sub(r"\w*(file_[0-9a-f]{16})_qml\b", r"\1", code)
    code = re.sub(r'"/(file_[0-9a-f]{16})\.qml"', lambda match: _literal(by_name[match[1]]), code)
    return code.encode()


def _unique_name(resource: str) -> str:
    return f"file_{digest(resource, 16)}"


def _literal(path: str) -> str:
    """A C++ string in ASCII, for any code page. Planning has refused quotes and backslashes."""
    escaped = re.sub(r"[^ -~]", lambda match: f"\\U{ord(match[0]):08x}", path)
    return f'u"{escaped}"' if escaped != path else f'"{path}"'
