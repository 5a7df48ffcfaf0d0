"""The first step of lexing: text in which only code is left, at unchanged offsets."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from ..base.files import as_utf8, decode

_SPLICE = re.compile(rb"\\[ \t]*\n")
_NOISE = re.compile(rb""""[^"\n]*"?|/(?:\*|/[^\n]*)|'[^'\n]*'?""")
_RAW_OPENER = re.compile(rb'(?:(?<=\bR)|(?<=\b[LuU]R)|(?<=\bu8R))"([^\s()\\]{0,16})\(')
_NUMBER_BACKWARDS = re.compile(rb"[\w'.]*")
_IDENTIFIER = re.compile(rb"\b[A-Za-z_]\w*")
_SLASH, _STAR, _QUOTE, _R = b'/*"R'
_LONGEST_NUMBER = 160


class Edit(NamedTuple):
    """New text for a range of offsets."""

    start: int
    end: int
    text: bytes


class Text:
    """A C++ file in two forms, which have the same offsets.

    `data` has LF line ends, and lines that ended in a backslash are joined. In `code`, comments and
    literals are blank too. A string keeps its opening quote there, so that it can be found.
    """

    __slots__ = ("_line", "_position", "_splices", "code", "data", "raw_strings")

    def __init__(self, data: bytes) -> None:
        data = as_utf8(data)
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        self._splices: list[int] = []
        self._position = 0
        self._line = 1
        self.raw_strings: list[tuple[int, int]] = []
        plain = data
        if b"\\" in data:
            data = self._join_lines(data)
            # A pattern that had to skip escapes would need memory for each character of a literal.
            plain = data.replace(b"\\\\", b"__").replace(b'\\"', b"__").replace(b"\\'", b"__")
        self.data = data
        self.code = self._blank(plain)

    def line(self, position: int) -> int:
        """The physical line of an offset. Cheap when offsets are asked for in order."""
        if position >= self._position:
            self._line += self.data.count(b"\n", self._position, position)
        else:
            self._line -= self.data.count(b"\n", position, self._position)
        self._position = position
        return self._line + bisect_right(self._splices, position) if self._splices else self._line

    def edited(self, edits: Iterable[Edit]) -> bytes:
        """The file with these edits, which must be in order. All other text stays on its line."""
        pieces = []
        done = 0
        for edit in edits:
            lost_lines = self._unjoined(edit.start, edit.end).count(b"\n")
            pieces += [self._unjoined(done, edit.start), edit.text, b"\n" * lost_lines]
            done = edit.end
        return b"".join([*pieces, self._unjoined(done, len(self.data))])

    def _unjoined(self, start: int, end: int) -> bytes:
        inside = self._splices[bisect_left(self._splices, start) : bisect_left(self._splices, end)]
        cuts = [start, *inside, end]
        return b"\\\n".join(self.data[first:last] for first, last in zip(cuts, cuts[1:]))

    def _join_lines(self, data: bytes) -> bytes:
        pieces = _SPLICE.split(data)
        offset = 0
        for piece in pieces[:-1]:
            offset += len(piece)
            self._splices.append(offset)
        return b"".join(pieces)

    def _blank(self, text: bytes) -> bytes:
        code = bytearray(text)
        search = _NOISE.search
        done = 0
        match = search(text)
        while match:
            start, end = match.span()
            first = text[start]
            if first == _SLASH:
                if text[start + 1] == _STAR:
                    end = _after(text, b"*/", end)
            elif first == _QUOTE:
                if text[start - 1] == _R and (opener := _RAW_OPENER.match(text, start)):
                    end = _after(text, b")" + opener[1] + b'"', opener.end())
                    self.raw_strings.append((start, end))
                start += 1  # the opening quote stays
            elif start > done and _ends_in_number(text[max(done, start - _LONGEST_NUMBER) : start]):
                match = search(text, start + 1)
                continue
            code[start:end] = b" " * (end - start)
            done = end
            match = search(text, end)
        return bytes(code)


def identifiers(code: bytes) -> set[str]:
    return set(map(decode, set(_IDENTIFIER.findall(code))))


def _after(text: bytes, closer: bytes, start: int) -> int:
    found = text.find(closer, start)
    return len(text) if found < 0 else found + len(closer)


def _ends_in_number(before: bytes) -> bool:
    """Tells the digit separator of 1'000 from the character literal of u8'x'."""
    if not before[-1:].isalnum():
        return False
    token = _NUMBER_BACKWARDS.match(before[::-1])
    assert token
    return token.end() == _LONGEST_NUMBER or token[0].rstrip(b".")[-1:].isdigit()
