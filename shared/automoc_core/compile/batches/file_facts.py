"""What one file may do to the sources that are compiled after it, and what they may do to it."""

from __future__ import annotations

import re
from collections import Counter

from ...base.files import decode
from ...scan.directives import INCLUDE_NAME, OPENERS, condition_of, directives_in, guard_macro
from ...scan.namespace_scope import Declared, NamespaceScope
from ...scan.source_text import Text, identifiers

_MEMBER_ACCESS = re.compile(rb"(?:\.|->)\s*\w+")
_QUALIFIED = re.compile(rb"(?<=[\w>])::\s*(\w+)")
_ASSIGNED = re.compile(rb"(\w+)\s*(?:[-+]?=(?!=)|\+\+|--)|(?:\+\+|--)\s*(\w+)")
_HARMLESS_PRAGMA = re.compile(
    rb"\s*(once|message|comment|(end)?region|mark|omp|unroll|GCC (unroll|ivdep))"
)


class FileFacts:
    def __init__(self, data: bytes) -> None:
        text = Text(data)
        self.macros: dict[str, int] = {}  # each with its line; include guards too
        self.guards: set[str] = set()
        self.undefined = ""  # a macro of another file's that this one undefines
        self.pragma = ""  # one that is still in force at the end
        self.has_computed_include = False
        self._pragma_depth = 0
        code = bytearray(text.code)
        macro_bodies = []
        for directive in directives_in(text.code):
            self._read_directive(text, directive)
            if directive["word"] == b"define":
                macro_bodies.append(directive["rest"])
            code[directive.start() : directive.end()] = b" " * len(directive[0])
        self.scope = NamespaceScope(bytes(code))
        self.names: dict[str, list[Declared]] = {}
        for declared in self.scope.declared:
            self.names.setdefault(declared.name, []).append(declared)
        self.words = identifiers(re.sub(rb"#\s*include.*", b"", text.code))
        used = _MEMBER_ACCESS.sub(b"", b"\n".join([code, *macro_bodies]))
        # No name of the global namespace is found by `A::name`.
        self.unqualified_words = identifiers(_QUALIFIED.sub(b"", used))
        self.qualified_words = set(map(decode, _QUALIFIED.findall(used)))
        self.assignments = Counter(decode(b"".join(match)) for match in _ASSIGNED.findall(used))

    def _read_directive(self, text: Text, directive: re.Match[bytes]) -> None:
        word = directive["word"]
        name = "".join(re.findall(r"^\w+", decode(directive["rest"])))
        if word == b"define":
            self.macros.setdefault(name, text.line(directive.start()))
        elif word == b"undef" and self.macros.pop(name, None) is None:
            self.undefined = name
        elif word in OPENERS and not self.macros:
            self.guards.add(guard_macro(text, directive, condition_of(text, directive)))
        elif word == b"include":
            self.has_computed_include |= not INCLUDE_NAME.match(text.data, directive.start("rest"))
        elif word == b"pragma" and not _HARMLESS_PRAGMA.match(directive["rest"]):
            self._read_pragma(decode(directive["rest"]))

    def _read_pragma(self, pragma: str) -> None:
        if "push" in pragma:
            self._pragma_depth += 1
        elif "pop" in pragma:
            self._pragma_depth -= 1
        elif not self._pragma_depth:
            self.pragma = " ".join(pragma.split()[:2])
