"""The names of Qt's modules, as users write them."""

from __future__ import annotations

import re
from typing import Any

from ..base.diagnostics import error
from ..base.names import flatten


def module_names(value: Any) -> list[str]:
    """'Widgets', 'QtWidgets' and 'Qt5Widgets' are the same module."""
    items = list(flatten(value))
    if not all(isinstance(item, str) for item in items):
        raise error(f"Qt modules must be names, such as ['Core', 'Widgets'], not {value!r}")
    names = " ".join(items).split()
    return [re.sub(r"^Qt[456]?(?:::)?(?=[A-Z3])", "", name) for name in names]


def version_named(value: Any) -> int | None:
    """5 for modules such as 'Qt5Widgets'."""
    match = re.search(r"\bQt([456])(?:::|[A-Z3])", " ".join(map(str, flatten(value))))
    return int(match[1]) if match else None


def module_key(name: str) -> str:
    """What CMake's and qmake's spellings of a module have in common, such as guiprivate."""
    key = re.sub(r"[-_]", "", name.lower())
    return re.sub(r"^testlib", "test", key).replace("qmltest", "quicktest")
