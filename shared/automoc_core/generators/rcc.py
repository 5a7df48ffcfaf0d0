"""Plans rcc for a target's .qrc files."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterator

from ..base.names import digest, portable, stem
from ..model.plan import Extra, Job
from ..scan.qt_xml import resource_entries
from ..scan.reachability import Survey


def plan_resources(survey: Survey) -> Iterator[tuple[Job, Extra]]:
    target, view = survey.target, survey.view
    wanted = [path for path in target.resources if not view.matches(path, target.settings.autogen_skip)]
    resources = list(dict.fromkeys(wanted)) if target.settings.autorcc else []
    names = {path: re.sub(r"[^A-Za-z0-9]", "_", stem(path)) for path in resources}
    uses = Counter(names.values())
    for path, name in names.items():
        place = digest(portable(path, view.top))
        output = os.path.join(target.folder, place, f"qrc_{name}.cpp")
        depends, moved = _contents(survey, path)
        detail = (name if uses[name] == 1 else f"{name}_{place}", *moved)
        job = Job("rcc", path, output, 0, (path, *depends), detail)
        yield job, Extra(output, output[:-4], 0, (output,))


def _contents(survey: Survey, path: str) -> tuple[list[str], list[str]]:
    """The files that a .qrc embeds; and, in pairs, the entries that lie elsewhere than it says, and where."""
    view = survey.view
    data = view.read(path)
    if not data and (view.generated(path) or not view.locate(path)):
        return [], []
    files, moved = set(), []
    for entry in resource_entries(data, path):
        stated = os.path.normpath(os.path.join(os.path.dirname(path), entry.text))
        parent, name = os.path.split(stated)
        if not entry.text:
            survey.report(path, entry.line, "this <file> element is empty\nName a file in it, or remove it.")
        elif found := _generated_twin(survey, stated) or view.locate(stated):
            files.add(found)
            moved += [entry.text, portable(found, view.top)] if found != stated else []
        elif twin := next((each for each in view.twins(parent) if name + "/" in view.listing(each)), None):
            files.update(view.walk(os.path.join(twin, name)))
            moved += [entry.text, portable(os.path.join(twin, name), view.top)] if twin != parent else []
        else:
            survey.report(
                path,
                entry.line,
                f"the resource file {entry.text} was not found\nLooked for {survey.show(stated)}. "
                "Correct the name, which is relative to the .qrc file, or remove the entry.",
            )
    return sorted(files), moved


def _generated_twin(survey: Survey, stated: str) -> str | None:
    """What the build makes beats an old copy among the sources, such as a .qm from a run of lrelease by hand."""
    folder, name = os.path.split(stated)
    for twin in survey.view.twins(folder):
        if survey.view.listing(twin).get(name):
            return os.path.join(twin, name)
    translations = [path for path in survey.target.translations if os.path.basename(path) == name]
    return translations[0] if len(translations) == 1 and not survey.view.locate(stated) else None
