"""Where the outputs go that scripts may name, such as the .qm of a listed .ts."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ..base.names import digest, is_under, portable
from ..generators.interface import Generator


class OutputNames:
    """Remembers its answers, so that targets which list one file share its output, and two files never do."""

    def __init__(self) -> None:
        self._inputs: dict[str, str] = {}  # by output

    def name(
        self, generator: Generator, path: str, trees: Sequence[tuple[str, str]], script_folder: str
    ) -> str:
        """The output lies where its input would lie in the build tree, or else in the script's build folder.

        `trees` are pairs of a build folder and the source folder that it stands for, best first.
        """
        folder, name = os.path.dirname(path), generator.output_name(path)
        places = [folder for build, source in trees if build != source and is_under(folder, build)]
        places += (
            build + folder[len(source) :] for build, source in trees if is_under(folder, source)
        )
        place = (*places, script_folder)[0]
        real = next(
            (source + path[len(build) :] for build, source in trees if is_under(path, build)), path
        )
        if self._inputs.setdefault(os.path.join(place, name), real) != real:
            place = os.path.join(place, digest(portable(real, os.path.commonpath([real, place]))))
        return os.path.join(place, name)
