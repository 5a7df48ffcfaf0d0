"""Keeps the parts of a library that register themselves, such as a resource or a QML module.

A program names none of their symbols, so a linker would take nothing from such an archive, and
would drop such a shared library. Each part therefore defines a function, its anchor, and whatever
links the library gets an object that takes the address of that function. A shared library has one
anchor for all of its parts.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ..base.names import digest, identifier
from ..model.plan import Export
from ..model.target import Target
from .interface import Generator

if TYPE_CHECKING:
    from ..planning.planning import Planning

_KEEPER = """namespace {{
void (*volatile kept)();
struct Keeper {{
    Keeper()
    {{
{}    }}
}} keeper;
}}
"""


def anchor_code(name: str, others: Iterable[str] = (), attribute: str = "") -> str:
    """Defines an anchor, which in turn keeps the objects with the `others`."""
    declarations = "".join(map(_declaration, others))
    calls = "".join(f"{other}(); " for other in others)
    return f'\n{declarations}extern "C" {attribute}void {name}();\nvoid {name}() {{ {calls}}}\n'


def library_exports(
    target: Target, parts: Sequence[Export], held: Sequence[Export]
) -> list[Export]:
    """What a library tells those that link it. `held` are the parts that it takes from archives."""
    if target.kind != "shared":
        return list(parts)
    # Where the user says which symbols the library offers, ours is not among them.
    anchor = "" if target.has_export_list else _library_anchor(target)
    if held and not parts:
        return [Export(anchor, Anchors.name, "", target.name)]
    return [part._replace(anchor=anchor) for part in parts]


class Anchors(Generator):
    name = "anchors"

    def plan(self, planning: Planning) -> None:
        text = ""
        if names := sorted({export.anchor for export in planning.imports} - {""}):
            assignments = "".join(f"        kept = {name};\n" for name in names)
            text += "".join(map(_declaration, names)) + _KEEPER.format(assignments)
        own = _library_anchor(planning.target)
        if any(export.anchor == own for export in planning.exports):
            text += anchor_code(own, attribute=_exporting_attribute(planning))
        if text:
            builder = planning.builder
            builder.extra(
                builder.add_text(os.path.join(planning.target.folder, "anchors.cpp"), text)
            )


def _declaration(name: str) -> str:
    return f'extern "C" void {name}();\n'


def _library_anchor(target: Target) -> str:
    """It has no version or folder in it, so that a program still runs with a later library."""
    name = re.sub(r"(\.\d+)*\.(so|dylib|dll)(\.\d+)*$", "", target.name)
    return f"automoc_keep_{identifier(name)}_{digest(name, 4)}"


def _exporting_attribute(planning: Planning) -> str:
    flags = planning.target.configs[0].flags
    if flags.platform != "windows":
        return '__attribute__((visibility("default"))) '
    # MinGW exports every symbol of a library, but only as long as none asks for that.
    texts = map(planning.files.read, planning.reach.all_files())
    if flags.follows_msvc or any(re.search(b"Q_DECL_EXPORT|dllexport", text) for text in texts):
        return "__declspec(dllexport) "
    return ""
