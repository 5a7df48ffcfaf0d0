"""qmlcachegen: compiles QML and JavaScript to bytecode, and writes the loader that hands it to the engine."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...model.plan import Job
from ...qt.executables import Program
from ..interface import Generator

if TYPE_CHECKING:
    from ...jobs.job_run import JobRun

PACKAGES = "qtdeclarative5-dev-tools (Qt 5) or qt6-declarative-dev-tools (Qt 6)"


class QmlCache(Generator):
    """A file's job has its resource path as params. The loader's has no input, but a name and all those paths."""

    name = "qmlcachegen"
    program = Program(name, packages=PACKAGES)

    def make(self, job: Job, run: JobRun) -> None:
        # The output's name tells the tool what to write.
        name = "file.cpp" if job.inputs else "qmlcache_loader.cpp"
        arguments = _for_file(job, run) if job.inputs else _for_loader(job, run)
        run.call(["-o", run.spell(run.scratch(name)), *arguments])
        run.write(job.outputs[0], run.result(name))


def _for_file(job: Job, run: JobRun) -> list[str]:
    """C++ for the bindings would need the types of every import, and so tie each module's build to the others'."""
    only_bytecode = ["--only-bytecode"] if run.tool.version >= (6, 3) else []
    return [*only_bytecode, "--resource-path", job.params[0], run.spell(job.inputs[0])]


def _for_loader(job: Job, run: JobRun) -> list[str]:
    from ...scan.qt_xml import resource_file

    name, *paths = job.params
    if run.tool.version >= (6,):
        listing = run.write_scratch("paths", "".join(f"{path}\n" for path in paths).encode())
        return ["--resource-name", f"cache_{name}", "@" + run.spell(listing)]
    # Qt 5's tool takes the paths from a .qrc, in which each file must exist. Any file will do.
    text = resource_file(
        ({"prefix": "/"}, {"alias": path[1:]}, run.write_scratch("empty.qml", b""))
        for path in paths
    )
    return [
        f"--resource-file-mapping=cache_{name}.qrc",
        run.spell(run.write_scratch("paths.qrc", text.encode())),
    ]
