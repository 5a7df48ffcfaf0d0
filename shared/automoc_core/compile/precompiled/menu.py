"""The Qt headers that may be precompiled, and which of them pay for a set of sources.

The menu is fixed: a header made of what the sources happen to share would change with every edit.
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import combinations
from typing import NamedTuple

from ...model.compiler_flags import Flags


class Entry(NamedTuple):
    size: float  # the time that parsing it takes, with that of qobject.h as 1
    holds: tuple[str, ...] = ()  # the next smaller entries that it includes


# By file name, largest first.
MENU = {
    "QtQuick": Entry(4.0, ("QtGui", "QtNetwork", "qquickitem.h")),
    "QtWidgets": Entry(3.6, ("QtGui", "qwidget.h")),
    "QtGui": Entry(2.9, ("QtCore",)),
    "QtNetwork": Entry(2.4, ("QtCore",)),
    "QtCore": Entry(2.2, ("qobject.h",)),
    "qquickitem.h": Entry(1.8, ("qqml.h",)),
    "qgraphicsitem.h": Entry(1.5, ("qobject.h",)),
    "qwidget.h": Entry(1.4, ("qobject.h",)),
    "qqml.h": Entry(1.3, ("qobject.h",)),
    "qobject.h": Entry(1.0, ("qstring.h",)),
    "qstring.h": Entry(0.6),
}
_MAKING = 2.6  # times the entry's size
_SAVING = 0.85  # of its size, for each source: loading it takes time too


def with_smaller(name: str) -> set[str]:
    return {name}.union(*map(with_smaller, MENU[name].holds))


def of_modules(flags: Flags) -> frozenset[str]:
    """The entries that are whole modules, and that a compile with these flags has."""
    folders = {
        os.path.basename(folder.removesuffix(".framework/Headers")) for folder in flags.includes
    }
    return frozenset(name for name in MENU if name.startswith("Qt") and name in folders)


def largest(names: Collection[str]) -> str:
    return next((name for name in MENU if name in names), "")


def worth_making(sources: Iterable[frozenset[str]]) -> tuple[str, ...]:
    """The entries that save the most time. Each source comes as the entries that it could take."""
    counts = Counter(filter(None, sources))
    wanted = [name for name in MENU if any(name in entries for entries in counts)]

    def gain(made: tuple[str, ...]) -> float:
        saved = 0.0
        for entries, count in counts.items():
            if name := largest(entries.intersection(made)):
                saved += _SAVING * MENU[name].size * count
        return saved - _MAKING * sum(MENU[name].size for name in made)

    choices = (made for count in range(len(wanted) + 1) for made in combinations(wanted, count))
    return max(choices, key=gain)
