"""File bytes to facts. Python only loops over directives, literals and declarations; patterns do the rest."""

from __future__ import annotations

import re
from functools import cache

from ..model.settings import Dialect
from .declarations import Declarations, State, decode
from .facts import ALWAYS, QT_MACROS, Branch, Facts, Include
from .pragmas import lasting_pragma
from .source_text import Text

_DIRECTIVE = re.compile(rb"#[ \t]*(\w*)[ \t]*([^\n]*)\s*")
_INCLUDE_NAME = re.compile(rb'"([^"\n]+)"|<([^>\n]+)>')
_IDENTIFIER = re.compile(rb"\w+")
_NOT_DEFINED = re.compile(r"! ?defined ?\(? ?(\w+) ?\)?")
_QT_MACRO = re.compile(rb"Q_(?:%b)(?![\w$])" % "|".join(name[2:] for name in QT_MACROS).encode())
_METADATA = re.compile(rb'Q_PLUGIN_METADATA\s*\([^()]{0,2000}?\bFILE\s*"')
_ARGUMENTS = re.compile(rb"\w+\s*\([^()]{0,2000}")
_JSON_LITERAL = re.compile(rb'"([^"\n]*\.json)"')
_MOC_INCLUDE = re.compile(rb"Q_MOC_INCLUDE\s*\(\s*")
_MOC_INCLUDE_NAME = re.compile(rb'"([^"\n]+)"|<([^>\n]+)>|([^)\s]+)')
_QML_MACRO = re.compile(rb"\bQML_(?:ELEMENT|NAMED_ELEMENT|ANONYMOUS|VALUE_TYPE|INTERFACE)\b")
_MAIN_FILE_MACRO = re.compile(rb"__(?:INCLUDE_LEVEL|BASE_FILE)__")
_MODULE = re.compile(rb"(?m)^[ \t]*(?:export[ \t]+)?module(?:[ \t]+[\w.: ]+)?;")
_PRIVATE = re.compile(rb"Q_PRIVATE_(?:SLOT|PROPERTY)\b")
_WORD_BYTES = frozenset(b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_$")
_INCLUDES = frozenset((b"include", b"import"))
_OPENERS = {b"if": "{}", b"ifdef": "defined({})", b"ifndef": "!defined({})"}
_ALTERNATIVES = {b"elif": "{}", b"elifdef": "defined({})", b"elifndef": "!defined({})", b"else": ""}
_FALSE, _TRUE = ("0", "(0)", "false"), ("1", "(1)", "true")
_DEAD = -2
_NEWLINE = ord("\n")


def lex(data: bytes, dialect: Dialect = Dialect()) -> Facts:  # noqa: B008 - immutable
    text = Text(data)
    code = text.code
    macros = _find_macros(code, dialect.macro_names)
    declarations = Declarations(text, macros)
    directives = _Directives(text, declarations)
    directives.read()
    is_plugin = b"Q_PLUGIN_METADATA" in code
    data_files = _data_files(text, macros, dialect) if is_plugin or any(dialect) else ()
    has_class = bool(declarations.classes)
    return Facts(
        tuple(declarations.classes),
        tuple(directives.includes),
        tuple(declarations.members),
        tuple(declarations.types),
        tuple(declarations.usings),
        frozenset(directives.defines),
        tuple(directives.branches),
        _moc_only_includes(text) if has_class and b"Q_MOC_INCLUDE" in code else (),
        data_files,
        directives.guarded,
        directives.leads_with_include,
        has_class and _PRIVATE.search(code) is not None,
        lasting_pragma(directives.pragmas) if directives.pragmas else "",
        _needs_main_file(code),
        declarations.has_variables,
        declarations.calls_macro,
        directives.wraps_qt_macro,
        directives.wraps_qml_macro,
        tuple(directives.json_names),
        is_plugin,
        text.line(qml.start()) if b"QML_" in code and (qml := _QML_MACRO.search(code)) else 0,
    )


def _needs_main_file(code: bytes) -> str:
    if b"module" in code and _MODULE.search(code):
        return "a module declaration"
    match = _MAIN_FILE_MACRO.search(code) if b"__" in code else None
    return decode(match[0]) if match else ""


class _Group:
    """One open #if."""

    __slots__ = ("after_first", "before", "is_guard", "outer", "previous", "taken")

    def __init__(self, outer: int, before: State) -> None:
        self.outer, self.before = outer, before
        self.after_first: State | None = None
        self.previous = ALWAYS
        self.taken = outer == _DEAD  # no later branch can be live
        self.is_guard = False


class _Directives:
    """Reads the directives, and feeds the code between them to `declarations` unless it is under #if 0."""

    def __init__(self, text: Text, declarations: Declarations) -> None:
        self._text, self._declarations = text, declarations
        self._groups: list[_Group] = []
        self._branch = ALWAYS
        self.includes: list[Include] = []
        self.defines: list[str] = []
        self.branches: list[Branch] = []
        self.pragmas: list[bytes] = []
        self.json_names: list[str] = []
        self.guarded = self.leads_with_include = self.wraps_qt_macro = self.wraps_qml_macro = False
        self._once = self._has_guard = self._code_outside_guard = False

    def read(self) -> None:
        text = self._text
        code = text.code
        position = len(code) - len(code.lstrip())
        first = position
        for match in _DIRECTIVE.finditer(code, position):
            start, end = match.span()
            if start > position:
                if code[start - 1] != _NEWLINE and not _starts_line(code, position, start):
                    continue
                self._feed(position, start)
            position = end
            word = match[1]
            if word in _INCLUDES:
                if self._branch != _DEAD and (
                    name := _INCLUDE_NAME.match(text.data, match.start(2))
                ):
                    quoted = name[1]
                    self.includes.append(
                        Include(
                            decode(quoted or name[2]), bool(quoted), text.line(start), self._branch
                        )
                    )
                    if start == first:
                        self.leads_with_include = True
            else:
                self._directive(word, match)
        if position < len(code):
            self._feed(position, len(code))
        self.guarded = self._once or (self._has_guard and not self._code_outside_guard)

    def _feed(self, start: int, end: int) -> None:
        if self._branch != _DEAD:
            self._code_outside_guard |= not (self._groups and self._groups[0].is_guard)
            self._declarations.feed(start, end, self._branch)

    def _directive(self, word: bytes, match: re.Match[bytes]) -> None:
        if word == b"endif":
            self._close()
        elif word == b"define":
            if self._branch != _DEAD and (name := _IDENTIFIER.match(match[2])):
                self.defines.append(decode(name[0]))
                self._macro_body(match)
        elif word in _OPENERS:
            self._open(_OPENERS[word].format(self._test(match)), match.end())
        elif word in _ALTERNATIVES and self._groups:
            group = self._groups[-1]
            if group.after_first is None and self._branch != _DEAD:
                group.after_first = self._declarations.save()
            self._declarations.restore(group.before)
            self._enter(group, _ALTERNATIVES[word].format(self._test(match)))
        elif word == b"pragma" and match[2].strip() == b"once":
            self._once |= self._branch == ALWAYS
        elif word == b"pragma" and self._branch != _DEAD:
            self.pragmas.append(match[2])

    def _macro_body(self, match: re.Match[bytes]) -> None:
        if b"Q_" in match[2] and _QT_MACRO.search(match[2]):
            self.wraps_qt_macro = True
        if b"QML_" in match[2] and _QML_MACRO.search(match[2]):
            self.wraps_qml_macro = True
        if b'"' in match[2]:
            self.json_names += map(decode, _JSON_LITERAL.findall(self._text.data, *match.span(2)))

    def _test(self, match: re.Match[bytes]) -> str:
        """The expression of a directive, without its comments."""
        code = match[2]
        if b'"' in code:  # __has_include("name") needs its string back
            data, start = self._text.data, match.start(2)

            def literal(blank: re.Match[bytes]) -> bytes:
                name = _INCLUDE_NAME.match(data, start + blank.start())
                return name[0] if name else b'""'

            code = re.sub(b'" *', literal, code)
        return decode(b" ".join(code.split()))

    def _open(self, test: str, end: int) -> None:
        group = _Group(self._branch, self._declarations.save())
        if self._branch == ALWAYS and (absent := _NOT_DEFINED.fullmatch(test)):
            following = _DIRECTIVE.match(self._text.code, end)
            if following and following[1] == b"define":
                name = _IDENTIFIER.match(following[2])
                group.is_guard = name is not None and decode(name[0]) == absent[1]
        self._groups.append(group)
        if group.is_guard:
            self._has_guard = group.taken = True
        else:
            self._enter(group, test)

    def _enter(self, group: _Group, test: str) -> None:
        if group.taken or test in _FALSE:
            self._branch = _DEAD
            return
        group.taken = not test or test in _TRUE
        if group.taken and group.previous == ALWAYS:
            self._branch = group.outer
            return
        self.branches.append(Branch(group.outer, group.previous, test))
        self._branch = group.previous = len(self.branches) - 1

    def _close(self) -> None:
        if self._groups:
            group = self._groups.pop()
            self._branch = group.outer
            if group.after_first:
                self._declarations.restore(group.after_first)


def _starts_line(code: bytes, floor: int, position: int) -> bool:
    newline = code.rfind(b"\n", floor, position)
    return newline >= 0 and not code[newline:position].strip()


@cache
def _own_macros(names: tuple[str, ...]) -> re.Pattern[bytes]:
    return re.compile(rb"(?:%b)(?![\w$])" % "|".join(names).encode())


def _find_macros(code: bytes, names: tuple[str, ...]) -> list[tuple[int, bytes]]:
    matches = list(_QT_MACRO.finditer(code))
    if names:
        matches += _own_macros(names).finditer(code)
    if not matches:
        return []
    return sorted(
        {
            (m.start(), m[0])
            for m in matches
            if not m.start() or code[m.start() - 1] not in _WORD_BYTES
        }
    )


def _moc_only_includes(text: Text) -> tuple[Include, ...]:
    names = (
        _MOC_INCLUDE_NAME.match(text.data, match.end())
        for match in _MOC_INCLUDE.finditer(text.code)
    )
    return tuple(
        Include(decode(n[1] or n[2] or n[3]), bool(n[1]), text.line(n.start()), ALWAYS)
        for n in names
        if n
    )


def _data_files(text: Text, macros: list[tuple[int, bytes]], dialect: Dialect) -> tuple[str, ...]:
    literals = (
        _INCLUDE_NAME.match(text.data, match.end() - 1) for match in _METADATA.finditer(text.code)
    )
    names = [decode(literal[1]) for literal in literals if literal]
    for position, _ in macros:  # as in K_PLUGIN_CLASS_WITH_JSON(Plugin, "plugin.json")
        if arguments := _ARGUMENTS.match(text.code, position):
            names += map(decode, _JSON_LITERAL.findall(text.data, position, arguments.end()))
    for keyword, pattern in dialect.depend_filters:
        if keyword.encode() in text.data:
            names += (match[1] for match in re.finditer(pattern, decode(text.data)) if match[1])
    return tuple(dict.fromkeys(names))
