"""Reads a file's preprocessor directives, and hands the code between them to `Declarations`."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..base.files import decode
from .declarations import Declarations, State
from .facts import ALWAYS, QT_MACROS, Branch, Include
from .source_text import Text

DIRECTIVE = re.compile(rb"#[ \t]*(?P<word>\w*)[ \t]*(?P<rest>[^\n]*)\s*")
INCLUDE_NAME = re.compile(rb'"(?P<quoted>[^"\n]+)"|<(?P<angled>[^>\n]+)>')
JSON_LITERAL = re.compile(rb'"([^"\n]*\.json)"')
QT_MACRO = re.compile(rb"Q_(?:%b)(?![\w$])" % "|".join(name[2:] for name in QT_MACROS).encode())
QML_MACRO = re.compile(rb"\bQML_(?:ELEMENT|NAMED_ELEMENT|ANONYMOUS|VALUE_TYPE|INTERFACE)\b")
# Each directive that starts a branch, with its condition as an expression.
OPENERS = {b"if": "{}", b"ifdef": "defined({})", b"ifndef": "!defined({})"}
ALTERNATIVES = {b"elif": "{}", b"elifdef": "defined({})", b"elifndef": "!defined({})", b"else": ""}

_IDENTIFIER = re.compile(rb"\w+")
_NOT_DEFINED = re.compile(r"! ?defined ?\(? ?(\w+) ?\)?")
_INCLUDES = frozenset((b"include", b"import"))
_FALSE = ("0", "(0)", "false")
_TRUE = ("1", "(1)", "true")
_DEAD = -2  # in place of a branch, for code under #if 0
_NEWLINE = ord("\n")


def directives_in(code: bytes) -> Iterator[re.Match[bytes]]:
    """The matches of DIRECTIVE that start a line."""
    position = len(code) - len(code.lstrip())
    for match in DIRECTIVE.finditer(code, position):
        start = match.start()
        if start == position or code[start - 1] == _NEWLINE or _starts_line(code, position, start):
            position = match.end()
            yield match


def condition_of(text: Text, directive: re.Match[bytes]) -> str:
    """What an #if or its kin tests, as an expression without comments. Empty for #else."""
    code = directive["rest"]
    if b'"' in code:  # __has_include("name") needs its string back

        def literal(blank: re.Match[bytes]) -> bytes:
            name = INCLUDE_NAME.match(text.data, directive.start("rest") + blank.start())
            return name[0] if name else b'""'

        code = re.sub(b'" *', literal, code)
    form = OPENERS.get(directive["word"]) or ALTERNATIVES[directive["word"]]
    return form.format(decode(b" ".join(code.split())))


def guard_macro(text: Text, opener: re.Match[bytes], condition: str) -> str:
    """`X` if the directive is an #ifndef X that is followed at once by #define X."""
    absent = _NOT_DEFINED.fullmatch(condition)
    following = DIRECTIVE.match(text.code, opener.end())
    if not absent or not following or following["word"] != b"define":
        return ""
    name = _IDENTIFIER.match(following["rest"])
    return absent[1] if name and decode(name[0]) == absent[1] else ""


class _Group:
    """One open #if."""

    __slots__ = ("after_first", "before", "is_guard", "is_taken", "outer", "previous")

    def __init__(self, outer: int, before: State) -> None:
        self.outer = outer  # the branch around it
        self.before = before
        self.after_first: State | None = None
        self.previous = ALWAYS  # its last live branch so far
        self.is_taken = outer == _DEAD  # no later branch can be live
        self.is_guard = False


class Directives:
    """Conditions are not evaluated, but for #if 0 and #if 1."""

    def __init__(self, text: Text, declarations: Declarations) -> None:
        self._text = text
        self._declarations = declarations
        self._groups: list[_Group] = []
        self._branch = ALWAYS
        self._has_pragma_once = False
        self._has_guard = False
        self._has_code_outside_guard = False
        self.includes: list[Include] = []
        self.defines: list[str] = []
        self.branches: list[Branch] = []
        self.pragmas: list[bytes] = []
        self.json_names: list[str] = []
        self.leads_with_include = False
        self.wraps_qt_macro = False
        self.wraps_qml_macro = False
        self.qml_line = 0
        self._mentions_qml = b"QML_" in text.code

    @property
    def guarded(self) -> bool:
        return self._has_pragma_once or (self._has_guard and not self._has_code_outside_guard)

    def read(self) -> None:
        code = self._text.code
        first = position = len(code) - len(code.lstrip())
        for match in directives_in(code):
            start = match.start()
            if start > position:
                self._feed(position, start)
            position = match.end()
            if match["word"] not in _INCLUDES:
                self._directive(match)
            elif self._include(match) and start == first:
                self.leads_with_include = True
        if position < len(code):
            self._feed(position, len(code))

    def _feed(self, start: int, end: int) -> None:
        if self._branch != _DEAD:
            if not (self._groups and self._groups[0].is_guard):
                self._has_code_outside_guard = True
            self._declarations.feed(start, end, self._branch)
            if self._mentions_qml and not self.qml_line:
                match = QML_MACRO.search(self._text.code, start, end)
                self.qml_line = self._text.line(match.start()) if match else 0

    def _include(self, match: re.Match[bytes]) -> bool:
        name = INCLUDE_NAME.match(self._text.data, match.start("rest"))
        if not name or self._branch == _DEAD:
            return False
        quoted, angled = name.groups()
        line = self._text.line(match.start())
        self.includes.append(Include(decode(quoted or angled), bool(quoted), line, self._branch))
        return True

    def _directive(self, match: re.Match[bytes]) -> None:
        word = match["word"]
        if word == b"endif":
            self._close()
        elif word in OPENERS:
            self._open(match)
        elif word in ALTERNATIVES and self._groups:
            self._alternative(match)
        elif word == b"define" and self._branch != _DEAD:
            self._define(match)
        elif word == b"pragma" and match["rest"].strip() == b"once":
            self._has_pragma_once |= self._branch == ALWAYS
        elif word == b"pragma" and self._branch != _DEAD:
            self.pragmas.append(match["rest"])

    def _define(self, match: re.Match[bytes]) -> None:
        body = match["rest"]
        if name := _IDENTIFIER.match(body):
            self.defines.append(decode(name[0]))
        if b"Q_" in body and QT_MACRO.search(body):
            self.wraps_qt_macro = True
        if b"QML_" in body and QML_MACRO.search(body):
            self.wraps_qml_macro = True
        if b'"' in body:
            names = JSON_LITERAL.findall(self._text.data, *match.span("rest"))
            self.json_names += map(decode, names)

    def _open(self, match: re.Match[bytes]) -> None:
        condition = condition_of(self._text, match)
        group = _Group(self._branch, self._declarations.save())
        self._groups.append(group)
        if self._branch == ALWAYS and guard_macro(self._text, match, condition):
            group.is_guard = True
            group.is_taken = True
            self._has_guard = True
        else:
            self._enter(group, condition)

    def _alternative(self, match: re.Match[bytes]) -> None:
        group = self._groups[-1]
        if group.after_first is None and self._branch != _DEAD:
            group.after_first = self._declarations.save()
        self._declarations.restore(group.before)
        self._enter(group, condition_of(self._text, match))

    def _enter(self, group: _Group, condition: str) -> None:
        if group.is_taken or condition in _FALSE:
            self._branch = _DEAD
            return
        group.is_taken = not condition or condition in _TRUE
        if group.is_taken and group.previous == ALWAYS:
            self._branch = group.outer
            return
        self._branch = len(self.branches)
        self.branches.append(Branch(group.outer, group.previous, condition))
        group.previous = self._branch

    def _close(self) -> None:
        if self._groups:
            group = self._groups.pop()
            self._branch = group.outer
            if group.after_first:
                self._declarations.restore(group.after_first)


def _starts_line(code: bytes, floor: int, position: int) -> bool:
    newline = code.rfind(b"\n", floor, position)
    return newline >= 0 and not code[newline:position].strip()
