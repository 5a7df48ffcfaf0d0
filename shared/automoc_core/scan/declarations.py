"""Follows the scopes of a file's code, and notes its Qt classes, its members and its types.

The reader is in one of four states, which the innermost open brace decides:

- in a namespace, it reads each statement;
- in a class or a block, it only looks for Qt macros and for classes within;
- once no Qt macro is left, it skips each body by counting braces;
- at a directive, it keeps the unfinished statement for the code that follows.
"""

from __future__ import annotations

import re
from typing import NamedTuple, Optional

from ..base.files import decode
from .facts import ANONYMOUS, QT_MACROS, Member, QtClass
from .source_text import Text
from .statements import NAME, TYPE_KEYWORDS, WORD, class_name, defined_member, without_groups

_BRACE = re.compile(rb"[{}]")
_SIMPLE_METHOD = re.compile(rb"\s*(?:const )?\w+[ *&\n]{1,9}(\w+)::(\w+)\(")
# No declaration starts like this, so the braces before it were part of an expression.
_EXPRESSION_GOES_ON = re.compile(
    rb"[\s)\]]*(?:[-+*/%&|^<>=!?.,(]|\[(?!\s*\[)|:(?!:)|(?:and|or|xor|bitand|bitor|not_eq)\b)"
)
_ENDS_IN_EXPRESSION = re.compile(rb"(?<!operator)(?<![=!<>])=[^=]*$")
_MACRO_CALL = re.compile(rb"\b(?!Q_|QT_)[A-Z][A-Z\d_]{2,80} ?\(")
_STARTUP_MACRO = re.compile(
    rb"Q_(?:COREAPP_STARTUP_FUNCTION|CONSTRUCTOR_FUNCTION|IMPORT_PLUGIN)|__attribute__"
)
_USING = re.compile(rb"\busing (?P<namespace>namespace\b)?(?P<rest>[^=]*)")
_NAMESPACE = re.compile(rb"(?P<inline>\binline )?\bnamespace\b(?P<rest>[^=]*)")
_FIRST_ARGUMENT = re.compile(rb"\s*\(\s*(%b)" % WORD)
_KEYWORDS = frozenset(b"class struct union enum namespace using typedef extern template".split())
_CLOSE = ord("}")
# Caps that keep time and memory linear on absurd input; real declarations are far shorter.
_LONGEST_HEAD = 2000
_LONGEST_NAME = 500


class MacroUse(NamedTuple):
    """Where a Qt macro stands in the code."""

    position: int
    name: bytes


class _Scope(NamedTuple):
    parent: Optional[_Scope]  # noqa: UP045 - NamedTuple evaluates this under Python 3.9
    name: str
    kind: str  # "namespace", "class" or "block"


class State(NamedTuple):
    """Where the reader is between two pieces of code."""

    scope: _Scope
    skipped_braces: int  # that are open in a body which holds nothing for us
    unfinished: bytes  # the start of a statement that a directive has cut


_GLOBAL = _Scope(None, "", "namespace")


class Declarations:
    """Is fed the live code between directives, in order."""

    def __init__(self, text: Text, macros: list[MacroUse]) -> None:
        self._text = text
        self._macros = macros[::-1]  # those still to come, the next one last
        self._scope = _GLOBAL
        self._skipped_braces = 0
        self._unfinished = b""
        self.classes: list[QtClass] = []
        self.members: list[Member] = []
        self.types: list[tuple[str, str]] = []
        self.usings: list[str] = []
        self.has_variables = False
        self.calls_macro = False

    def save(self) -> State:
        return State(self._scope, self._skipped_braces, self._unfinished)

    def restore(self, state: State) -> None:
        """Each branch of an #if starts where the first did, since each may open the same brace."""
        self._scope, self._skipped_braces, self._unfinished = state

    def feed(self, position: int, end: int, branch: int) -> None:
        code = self._text.code
        macros = self._macros
        while macros and macros[-1].position < position:  # it stood in a directive or in dead code
            macros.pop()
        while True:
            if self._skipped_braces:
                position = self._skip_body(position, end)
                if self._skipped_braces:
                    return
            brace = _BRACE.search(code, position, end)
            stop = brace.start() if brace else end
            while macros and macros[-1].position < stop:
                self._note_macro(macros.pop(), branch)
            head, may_name_scope = self._read_statements(code[position:stop], branch)
            if not brace:
                self._unfinished = b" ".join(head.split())[-_LONGEST_HEAD:]
                return
            position = stop + 1
            if code[stop] == _CLOSE:
                self._scope = self._scope.parent or _GLOBAL
            elif not (may_name_scope and self._enter_named_scope(head)):
                self._enter_block()

    def _skip_body(self, position: int, end: int) -> int:
        """Returns the offset after the body's last brace, or `end` if the body goes on."""
        code = self._text.code
        depth = self._skipped_braces
        while depth:
            close = code.find(b"}", position, end)
            if close < 0:
                self._skipped_braces = depth + code.count(b"{", position, end)
                return end
            depth += code.count(b"{", position, close) - 1
            position = close + 1
        self._skipped_braces = 0
        return position

    def _enter_block(self) -> None:
        if self._macros:
            self._scope = _Scope(self._scope, self._scope.name, "block")
        else:
            self._skipped_braces = 1

    def _read_statements(self, code: bytes, branch: int) -> tuple[bytes, bool]:
        """Reads code without braces.

        Returns what follows its last semicolon, and whether that may be the head of a named scope.
        """
        start = self._unfinished
        self._unfinished = b""
        statements = code.split(b";")
        head = statements[-1]
        may_name_scope = True
        if self._scope.kind == "namespace":
            if _EXPRESSION_GOES_ON.match(code) or (start and _is_open_expression(start)):
                statements[0] = b""
            for statement in statements[:-1]:
                self._read_statement(statement, branch, is_head=False)
            may_name_scope = self._read_statement(statements[-1], branch, is_head=True)
        if start and len(statements) == 1:
            return start + b" " + head, True
        return head, may_name_scope

    def _note_macro(self, macro: MacroUse, branch: int) -> None:
        scope = self._scope
        word = decode(macro.name)
        name = "" if scope.kind == "block" else scope.name
        if scope.kind == "namespace" and word not in QT_MACROS:
            # A macro that declares a whole class nearly always takes the class's name first.
            argument = _FIRST_ARGUMENT.match(self._text.code, macro.position + len(macro.name))
            name = _within(scope.name, decode(argument[1])) if argument else ""
        self.classes.append(QtClass(name, word, self._text.line(macro.position), branch))

    def _read_statement(self, statement: bytes, branch: int, is_head: bool) -> bool:
        """Notes what a statement at namespace scope declares.

        Returns whether it may be the head of a class or a namespace.
        """
        if simple := _SIMPLE_METHOD.match(statement):  # most statements of most sources
            owner, name = map(bytes.decode, simple.groups())
            if owner != name and name != "operator":
                self.members.append(Member(self._scope.name, owner, name, branch))
                return False
        words = statement.split()
        if not words:
            return False
        has_keyword = not _KEYWORDS.isdisjoint(words)
        self._note_variables(statement, has_keyword, is_head)
        if not has_keyword and b"::" not in statement:
            return b"class" in statement or b"extern" in statement  # joined to a macro or a quote
        if len(words) == 2 and words[0] in TYPE_KEYWORDS and words[1].isalnum() and not is_head:
            self.types.append((self._scope.name, decode(words[1])))
            return False
        statement = b" ".join(words)[:_LONGEST_HEAD]
        if b"using" in words:
            self._note_using(statement)
        elif b"typedef" in words:
            if names := NAME.findall(without_groups(statement)):
                self._declare(names[-1])
        elif member := defined_member(statement, may_be_data=not has_keyword):
            owner, name = map(decode, member)
            self.members.append(Member(self._scope.name, owner, name, branch))
            return False
        elif not has_keyword:
            return b"class" in statement
        elif not is_head and (declared := class_name(statement)):
            self._declare(declared)
        return True

    def _note_variables(self, statement: bytes, has_keyword: bool, is_head: bool) -> None:
        if not self.calls_macro and _MACRO_CALL.search(statement, 0, _LONGEST_HEAD):
            self.calls_macro = True
            self.has_variables = True
        if not self.has_variables:
            is_function = is_head and b"(" in statement and b"=" not in statement
            is_variable = not has_keyword and not is_function
            self.has_variables = is_variable or _STARTUP_MACRO.search(statement) is not None

    def _note_using(self, statement: bytes) -> None:
        match = _USING.search(statement)
        if match and (names := NAME.findall(match["rest"])):
            name = names[-1].replace(b" ", b"")
            if match["namespace"]:
                self.usings.append(decode(name))
            else:
                self._declare(name.rpartition(b":")[2])

    def _declare(self, name: bytes) -> None:
        outer, _, last = decode(name.replace(b" ", b"")).rpartition("::")
        self.types.append((_within(self._scope.name, outer), last))

    def _enter_named_scope(self, head: bytes) -> bool:
        """Enters the scope that `head` names. False if it names none, or none that can matter."""
        scope = self._scope
        head = b" ".join(head.split())[-_LONGEST_HEAD:]
        if scope.kind == "namespace":
            name = _namespace_name(head)
            if name is not None:
                self._scope = _Scope(scope, _within(scope.name, name), "namespace")
                return True
        found = class_name(head)
        if found and scope.kind == "namespace":
            self._declare(found)
        if found and self._macros:
            self._scope = _Scope(scope, _within(scope.name, decode(found)), "class")
            return True
        return False


def _is_open_expression(start: bytes) -> bool:
    """Whether the start of a statement ends within an initializer or a list of arguments."""
    if _EXPRESSION_GOES_ON.match(start) or start.count(b"(") > start.count(b")"):
        return True
    return _ENDS_IN_EXPRESSION.search(without_groups(start)) is not None


def _namespace_name(head: bytes) -> str | None:
    """None if `head` opens no namespace. Empty for one that adds nothing to the names within."""
    match = _NAMESPACE.search(head) if b"namespace" in head else None
    if match is None:
        return "" if head.endswith((b'extern "', b'extern"')) else None
    if match["inline"]:
        return ""
    names = NAME.findall(without_groups(match["rest"]).replace(b"inline ", b""))
    return decode(names[0].replace(b" ", b"")) if names else ANONYMOUS


def _within(scope: str, name: str) -> str:
    return f"{scope}::{name}"[-_LONGEST_NAME:] if scope and name else scope or name
