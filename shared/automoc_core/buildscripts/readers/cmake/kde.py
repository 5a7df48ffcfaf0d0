"""Puts plain commands in place of the CMake scripts that KDE's macros run."""

from __future__ import annotations

import os
import re
import shlex
from pathlib import Path

_EACH_CATALOGUE = (
    'for po in {source}/*/*.po; do folder="${{po%/*}}"; name="${{po##*/}}"; '
    'to={output}/"${{folder##*/}}"/LC_MESSAGES; mkdir -p "$to"; '
    '{msgfmt} -o "$to/${{name%.po}}.mo" "$po" || exit; done'
)


def without_kdes_script(command: str, words: list[str]) -> list[str]:
    """The commands that do the same. Any other command stays as it is."""
    values = dict(re.findall(r"(?m)^-D(\w+?)(?::\w+)?=(.*)", "\n".join(words)))
    script = os.path.basename(words[-1]) if words else ""
    if {"KDE_UIC_EXECUTABLE", "KDE_UIC_FILE", "KDE_UIC_H_FILE"} <= values.keys():
        return [_form(values, script)]
    if {"PO_DIR", "COPY_TO"} <= values.keys():
        folder = Path(values["PO_DIR"])
        if script == "build-pofiles.cmake":
            catalogues = set(folder.rglob("*.po"))
            if catalogues == set(folder.glob("*/*.po")):
                return [_catalogues(values)] if catalogues else []
        if script == "build-tsfiles.cmake" and not any(folder.rglob("scripts")):
            return []  # only a language with scripted translations gives it any work
    return [command]


def _form(values: dict[str, str], script: str) -> str:
    """With these options, the form uses KDE's translations."""
    words = [values["KDE_UIC_EXECUTABLE"], "-tr", "tr2i18n"]
    if not script.startswith("kde4"):
        words += ["--include", "klocalizedstring.h"]
    return shlex.join([*words, values["KDE_UIC_FILE"], "-o", values["KDE_UIC_H_FILE"]])


def _catalogues(values: dict[str, str]) -> str:
    return _EACH_CATALOGUE.format(
        source=shlex.quote(values["PO_DIR"]),
        output=shlex.quote(values["COPY_TO"]),
        msgfmt=shlex.quote(values.get("GETTEXT_MSGFMT_EXECUTABLE", "msgfmt")),
    )
