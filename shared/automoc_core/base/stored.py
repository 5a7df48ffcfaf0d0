"""Keeps plain values in a store, with a checksum, so that a damaged one counts as missing.

A cached value is only a shortcut, and any change to automoc drops it. A record is a fact that
cannot be worked out again, so it outlives a reinstall.
"""

from __future__ import annotations

import hashlib
import marshal
import os
import sys
import zlib
from functools import cache
from typing import Any

from .files import Store, file_stamp

_MARSHAL_FORMAT = 4  # every Python that we support reads it
_CHECKSUM_BYTES = 32
_NOT_FOR_BUILDS = ("__pycache__", "automoc4", "buildscripts", "cli", "cmake")


def pack(value: Any) -> bytes:
    """Plans are mostly similar paths, so they shrink to a tenth. A host reads its whole store."""
    return zlib.compress(marshal.dumps(value, _MARSHAL_FORMAT), 1)


def unpack(data: bytes) -> Any:
    return marshal.loads(zlib.decompress(data))


def save_cached(store: Store, name: str, key: str, value: Any) -> None:
    """`key` describes what the value was made from."""
    _save(store, name, _code_stamp() + key, value)


def load_cached(store: Store, name: str, key: str) -> Any:
    """None unless this very automoc has saved a value with the same key."""
    return _load(store, name, _code_stamp() + key)


def save_record(store: Store, name: str, value: Any) -> None:
    _save(store, name, name, value)


def load_record(store: Store, name: str) -> Any:
    return _load(store, name, name)


def _save(store: Store, name: str, key: str, value: Any) -> None:
    data = pack(value)
    store.put(name, _checksum(key, data) + data)


def _load(store: Store, name: str, key: str) -> Any:
    stored = store.get(name) or b""
    data = stored[_CHECKSUM_BYTES:]
    if data and stored[:_CHECKSUM_BYTES] == _checksum(key, data):
        return unpack(data)
    return None


def _checksum(key: str, data: bytes) -> bytes:
    return hashlib.sha256(key.encode("utf-8", "surrogateescape") + data).digest()


@cache
def _code_stamp() -> str:
    """Changes with automoc's own files."""
    core = os.path.dirname(os.path.dirname(__file__))
    stamps = []
    for parent, folders, names in os.walk(core):
        folders[:] = sorted(name for name in folders if name not in _NOT_FOR_BUILDS)
        stamps += [file_stamp(os.path.join(parent, name)) for name in sorted(names)]
    return hashlib.sha256(repr([sys.version, stamps]).encode()).hexdigest()
