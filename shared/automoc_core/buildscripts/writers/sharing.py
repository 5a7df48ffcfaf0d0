"""Finds the flags that products have in common, so that the scripts say them once."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

from ..model import Flags, Product

_UNORDERED = ("qt_modules", "packages", "defines")
# A product's own ones come before these. For the other lists, its own ones come after.
_SHARED_LAST = ("includes", "system_includes", "libraries")
_FOR_LINKING = ("linkflags", "library_folders", "libraries")
_NAMES = [field.name for field in dataclasses.fields(Flags)]


def take_common(products: Sequence[Product], remaining: dict[str, Flags]) -> Flags:
    """Takes what all these products have out of `remaining`, which has their flags by name."""
    common = Flags()
    for name in _NAMES:
        concerned = [remaining[product.name] for product in products if _matters(name, product)]
        if not concerned:
            continue
        shared = _common(name, [getattr(flags, name) for flags in concerned])
        setattr(common, name, shared)
        for flags in concerned:
            setattr(flags, name, _without(name, getattr(flags, name), shared))
    return common


def as_keywords(flags: Flags) -> dict[str, Any]:
    return {name: getattr(flags, name) for name in _NAMES if getattr(flags, name)}


def _matters(name: str, product: Product) -> bool:
    if name in _FOR_LINKING:
        return product.kind.links
    return name not in ("cflags", "cxxflags") or name.removesuffix("flags") in product.languages


def _common(name: str, lists: Sequence[list[Any]]) -> list[Any]:
    if name in _UNORDERED:
        return [value for value in lists[0] if all(value in other for other in lists)]
    step = -1 if name in _SHARED_LAST else 1
    shared = []
    for values in zip(*(values[::step] for values in lists)):
        if len(set(values)) > 1:
            break
        shared.append(values[0])
    return shared[::step]


def _without(name: str, values: list[Any], shared: list[Any]) -> list[Any]:
    if name in _UNORDERED:
        return [value for value in values if value not in shared]
    return values[: len(values) - len(shared)] if name in _SHARED_LAST else values[len(shared) :]
