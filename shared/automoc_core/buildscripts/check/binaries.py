"""Reads the symbols, needed libraries and embedded resources of programs and libraries."""

from __future__ import annotations

import io
import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import zstandard
from elftools.common.exceptions import ELFError
from elftools.elf.elffile import ELFFile

from ...base.diagnostics import error

_ARCHIVE = b"!<arch>\n"
_RESOURCE_PART = re.compile(r"qt_resource_(struct|name|data)(?![a-z_])")
_RESOURCE_FILE = re.compile(rb"qres\0\0\0[\1-\3]")
_ZLIB, _FOLDER, _ZSTD = 1, 2, 4


@dataclass
class Binary:
    symbols: set[str] = field(default_factory=set)  # that it defines for others
    needed: set[str] = field(default_factory=set)
    soname: str = ""
    resources: dict[str, bytes] = field(default_factory=dict)
    is_stripped: bool = False


def read_binary(path: str, is_shared: bool) -> Binary:
    content = Path(path).read_bytes()
    binary = Binary()
    try:
        for member in _members(content) if content.startswith(_ARCHIVE) else [content]:
            _read_elf(member, binary, is_shared)
    except ELFError as reason:
        raise error(f"--check can read only ELF files, as on Linux: {reason}", path) from None
    return binary


def _members(archive: bytes) -> Iterator[bytes]:
    start = len(_ARCHIVE)
    while start < len(archive):
        size = int(archive[start + 48 : start + 58])
        member = archive[start + 60 : start + 60 + size]
        if member.startswith(b"\x7fELF"):
            yield member
        start += 60 + size + size % 2


def _read_elf(content: bytes, binary: Binary, is_shared: bool) -> None:
    elf: Any = ELFFile(io.BytesIO(content))
    if dynamic := elf.get_section_by_name(".dynamic"):
        binary.needed = {tag.needed for tag in dynamic.iter_tags("DT_NEEDED")}
        binary.soname = "".join(tag.soname for tag in dynamic.iter_tags("DT_SONAME"))
    table = elf.get_section_by_name(".symtab")
    if table is None:
        binary.is_stripped = True
        table = elf.get_section_by_name(".dynsym")
    parts: dict[str, list[bytes]] = {"struct": [], "name": [], "data": []}
    for symbol in table.iter_symbols() if table else []:
        if not isinstance(symbol["st_shndx"], int):
            continue
        is_visible = not is_shared or symbol["st_other"]["visibility"] != "STV_HIDDEN"
        if symbol["st_info"]["bind"] == "STB_GLOBAL" and is_visible:
            binary.symbols.add(symbol.name)
        elif part := _RESOURCE_PART.search(symbol.name):
            section = elf.get_section(symbol["st_shndx"])
            start = section["sh_offset"] + symbol["st_value"] - section["sh_addr"]
            parts[part[1]].append(content[start : start + symbol["st_size"]])
    for tree, names, data in zip(parts["struct"], parts["name"], parts["data"]):
        binary.resources.update(_resources(tree, names, data, _node_size(tree)))
    # automoc embeds a large resource as the whole output of `rcc --binary`.
    for match in _RESOURCE_FILE.finditer(content):
        whole = memoryview(content)[match.start() :]
        version, tree_at, data_at, names_at = struct.unpack_from(">4I", whole, 4)
        if data_at in (20, 24) and data_at <= names_at <= tree_at < len(whole):
            size = 14 if version == 1 else 22
            binary.resources.update(
                _resources(whole[tree_at:], whole[names_at:], whole[data_at:], size)
            )


def _node_size(tree: bytes) -> int:
    """From rcc's format 2 on, each node also has a time."""
    if len(tree) % 22:
        return 14
    children = 0
    for start in range(0, len(tree), 22):
        _, flags, count = struct.unpack_from(">IHI", tree, start)
        children += count if flags & _FOLDER else 0
    return 22 if children + 1 == len(tree) // 22 else 14


def _resources(tree: Any, names: Any, data: Any, node_size: int) -> Iterator[tuple[str, bytes]]:
    waiting = [(0, "")]
    while waiting:
        index, path = waiting.pop()
        name_at, flags, detail, offset = struct.unpack_from(">IHII", tree, index * node_size)
        if index:
            (length,) = struct.unpack_from(">H", names, name_at)
            path += "/" + bytes(names[name_at + 6 : name_at + 6 + 2 * length]).decode("utf-16-be")
        if flags & _FOLDER:
            waiting += [(child, path) for child in range(offset, offset + detail)]
            continue
        (size,) = struct.unpack_from(">I", data, offset)
        content = bytes(data[offset + 4 : offset + 4 + size])
        if flags & _ZLIB:
            content = zlib.decompress(content[4:])
        elif flags & _ZSTD:
            content = zstandard.decompress(content)
        language = detail & 0xFFFF
        yield f":{path}" + (f" (language {language})" if language > 1 else ""), content
