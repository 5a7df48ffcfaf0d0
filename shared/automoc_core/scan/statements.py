"""Reads one statement at namespace scope: the member that it defines, or the name it declares.

A statement is blanked code with single spaces, up to a semicolon or a brace.
"""

from __future__ import annotations

import re
from typing import NamedTuple

WORD = rb"[\w$\x80-\xff]+"
NAME = re.compile(rb"%b(?:\s?::\s?%b)*" % (WORD, WORD))
TYPE_KEYWORDS = (b"class", b"struct")

_PARENS = re.compile(rb"\([^()]*(?:\([^()]*(?:\([^()]*(?:\([^()]*\)[^()]*)*\)[^()]*)*\)[^()]*)*\)")
_DECLARATOR = re.compile(
    rb"::\s?(?:(?P<operator>operator\b[^(]*)\(|(?P<name>~?\s?%b)\s?(?P<next>[(=\[]|$))|\(|=" % WORD
)
_QUALIFIER_BACKWARDS = re.compile(rb"\s?(%b(?:\s?::\s?%b)*)" % (WORD, WORD))
_TYPE_GOES_ON = re.compile(rb" ?[>,(\]]")
_TRAILING_PART = re.compile(rb"[\w &]{0,80}(?:->|\brequires\b)")
_GROUP = re.compile(rb"\([^()]*\)|<[^<>()]*>|\[[^\[\]]*\]")
_CLASS = re.compile(rb"\b(?:class|struct|union|enum)\b((?:[^:]|::)*)")
_MACRO_AFTER_NAME = re.compile(rb"[A-Z\d_]*(?:FINAL|SEALED)[A-Z\d_]*|final|sealed|__final")
_BUILT_IN_TYPES = frozenset(
    b"void bool char int long short float double unsigned signed auto const".split()
)
_DEEPEST_GROUP = 8


class MemberName(NamedTuple):
    owner: bytes
    name: bytes  # a constructor is "Name/<number of parameters>"


def defined_member(statement: bytes, may_be_data: bool) -> MemberName | None:
    """`A` and `f` for `void A::f(int)`. With `may_be_data`, also for `int A::f = 1`."""
    is_initializers = statement.startswith((b",", b":")) and not statement.startswith(b"::")
    if is_initializers or statement.startswith(b"template"):  # any target may define a template
        return None
    position = 0
    while match := _DECLARATOR.search(statement, position):
        parens = _PARENS.match(statement, match.end() - 1)
        if match["name"] and parens and _TYPE_GOES_ON.match(statement, parens.end()):
            position = parens.end()  # an attribute, or a function type within the return type
        elif match["operator"] or match["name"]:
            if not (match["operator"] or match["next"] == b"(" or may_be_data):
                return None
            name = match["operator"] or match["name"]
            return _member_name(statement[: match.start()], name, parens[0] if parens else b"")
        elif not parens or _TRAILING_PART.match(statement, parens.end()):
            return None  # an initializer follows, or a type as in: auto f() -> A::Type
        elif parens[0].startswith((b"(*", b"(&", b"( *")):
            position = match.end()  # in void (*A::f())(int), the name is inside
        else:
            position = parens.end()
    return None


def class_name(head: bytes) -> bytes:
    """The last word before the base classes: export macros stand before the name."""
    match = _CLASS.search(without_groups(head))
    names: list[bytes] = NAME.findall(match[1]) if match else []
    while len(names) > 1 and _is_after_name(names[-2], names[-1]):
        names.pop()
    return names[-1].replace(b" ", b"") if names else b""


def without_groups(text: bytes) -> bytes:
    """`text` without its attributes, macro arguments and template arguments."""
    for _ in range(_DEEPEST_GROUP):
        text, count = _GROUP.subn(b" ", text)
        if not count:
            break
    return text


def _member_name(before: bytes, name: bytes, parameters: bytes) -> MemberName | None:
    qualifier = _QUALIFIER_BACKWARDS.match(before[::-1])
    if not qualifier:
        return None
    owner = qualifier[1][::-1].replace(b" ", b"")
    first, _, rest = owner.partition(b"::")
    if rest and first in _BUILT_IN_TYPES:  # as in: void ::A::f()
        owner = rest
    name = name.replace(b" ", b"")
    if name == owner.rpartition(b":")[2]:
        inside = without_groups(parameters[1:-1]).strip()
        count = 0 if inside in (b"", b"void") else inside.count(b",") + 1
        name += b"/%d" % count
    return MemberName(owner, name)


def _is_after_name(before: bytes, word: bytes) -> bool:
    """Whether `word` is `final`, or a macro that follows the class's name."""
    if _MACRO_AFTER_NAME.fullmatch(word):
        return True
    looks_like_macro = word.isupper() and b"_" in word
    return looks_like_macro and not before.isupper() and before not in TYPE_KEYWORDS
