"""Keeps the parts of a library in a program that names none of their symbols, such as a QML module.

A linker takes nothing from such an archive, and drops such a shared library. So the part defines a function, its
anchor, and each program that links the library gets an object that takes the address of that function.
"""

from __future__ import annotations

import os
from collections.abc import Iterable

from .interface import Generator, Planning

_EXPORT = """
#if defined(_WIN32)
#define AUTOMOC_ANCHOR extern "C" __declspec(dllexport)
#else
#define AUTOMOC_ANCHOR extern "C" __attribute__((visibility("default")))
#endif
"""


def anchor_code(name: str, others: Iterable[str] = ()) -> str:
    """Defines an anchor, which in turn keeps the objects with the `others`."""
    declarations = "".join(f'extern "C" void {other}();\n' for other in others)
    calls = "".join(f"{other}(); " for other in others)
    return f"{_EXPORT}{declarations}AUTOMOC_ANCHOR void {name}();\nvoid {name}() {{ {calls}}}\n"


class Anchors(Generator):
    name = "anchors"

    def plan(self, planning: Planning) -> None:
        if names := sorted({each.anchor for each in planning.imports}):
            text = "".join(f'extern "C" void {name}();\n' for name in names)
            text += "namespace {\nvoid (*volatile kept)();\nstruct Keeper {\n    Keeper()\n    {\n"
            text += "".join(f"        kept = {name};\n" for name in names) + "    }\n} keeper;\n}\n"
            builder = planning.builder
            builder.extra(
                builder.add_text(os.path.join(planning.reach.target.folder, "anchors.cpp"), text)
            )
