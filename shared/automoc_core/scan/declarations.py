"""Follows the scopes of blanked code: the class of each Qt macro, members defined, names declared."""

from __future__ import annotations

import re
from typing import NamedTuple, Optional

from .facts import ANONYMOUS, QT_MACROS, Member, QtClass
from .source_text import Text

_WORD = rb"[\w$\x80-\xff]+"
_BRACE = re.compile(rb"[{}]")
_PARENS = re.compile(rb"\([^()]*(?:\([^()]*(?:\([^()]*(?:\([^()]*\)[^()]*)*\)[^()]*)*\)[^()]*)*\)")
_DECLARATOR = re.compile(rb"::\s?(?:(operator\b[^(]*)\(|(~?\s?%b)\s?([(=\[]|$))|\(|=" % _WORD)
_QUALIFIER_BACKWARDS = re.compile(rb"\s?(%b(?:\s?::\s?%b)*)" % (_WORD, _WORD))
_SIMPLE_METHOD = re.compile(rb"\s*(?:const )?\w+[ *&\n]{1,9}(\w+)::(\w+)\(")
_TYPE_GOES_ON = re.compile(rb" ?[>,(\]]")
_GROUP = re.compile(rb"\([^()]*\)|<[^<>()]*>|\[[^\[\]]*\]")
_CLASS = re.compile(rb"\b(?:class|struct|union|enum)\b((?:[^:]|::)*)")
_NAME = re.compile(rb"%b(?:\s?::\s?%b)*" % (_WORD, _WORD))
_MACRO_CALL = re.compile(rb"\b(?!Q_|QT_)[A-Z][A-Z\d_]{2,80} ?\(")
_STARTUP_MACRO = re.compile(
    rb"Q_(?:COREAPP_STARTUP_FUNCTION|CONSTRUCTOR_FUNCTION|IMPORT_PLUGIN)|__attribute__"
)
_TRAILING_PART = re.compile(rb"[\w &]{0,80}(?:->|\brequires\b)")
_MACRO_AFTER_NAME = re.compile(rb"[A-Z\d_]*(?:FINAL|SEALED)[A-Z\d_]*|final|sealed|__final")
_USING = re.compile(rb"\busing (namespace\b)?([^=]*)")
_NAMESPACE = re.compile(rb"(\binline )?\bnamespace\b([^=]*)")
_FIRST_ARGUMENT = re.compile(rb"\s*\(\s*(%b)" % _WORD)
_KEYWORDS = frozenset(b"class struct union enum namespace using typedef extern template".split())
_TYPE_KEYWORDS = (b"class", b"struct")
_NO_QUALIFIER = frozenset(
    b"void bool char int long short float double unsigned signed auto const".split()
)
_CLOSE = ord("}")
# Caps that keep time and memory linear on absurd input; real declarations are far shorter.
_LONGEST_HEAD = 2000
_LONGEST_NAME = 500


class _Scope(NamedTuple):
    parent: Optional[_Scope]  # noqa: UP045 - NamedTuple evaluates this under Python 3.9
    name: str
    kind: str  # "namespace", "class" or "block"


_GLOBAL = _Scope(None, "", "namespace")
State = tuple[_Scope, int, bytes]


def decode(name: bytes) -> str:
    return name.decode("utf-8", "surrogateescape")


class Declarations:
    """Is fed the live code between directives, in order."""

    def __init__(self, text: Text, macros: list[tuple[int, bytes]]) -> None:
        self._text = text
        self._macros = macros[::-1]
        self._scope = _GLOBAL
        self._skipping = 0  # open braces of a body that holds nothing for us
        self._head = b""  # an unfinished declaration that a directive cut
        self.classes: list[QtClass] = []
        self.members: list[Member] = []
        self.types: list[tuple[str, str]] = []
        self.usings: list[str] = []
        self.has_variables = self.calls_macro = False

    def save(self) -> State:
        return self._scope, self._skipping, self._head

    def restore(self, state: State) -> None:
        """Each branch of an #if starts where the first did, since branches may each open the same brace."""
        self._scope, self._skipping, self._head = state

    def feed(self, position: int, end: int, branch: int) -> None:
        code, macros = self._text.code, self._macros
        while macros and macros[-1][0] < position:
            macros.pop()
        skipping = self._skipping
        while True:
            while skipping:
                close = code.find(b"}", position, end)
                if close < 0:
                    self._skipping = skipping + code.count(b"{", position, end)
                    return
                skipping += code.count(b"{", position, close) - 1
                position = close + 1
            brace = _BRACE.search(code, position, end)
            stop = brace.start() if brace else end
            while macros and macros[-1][0] < stop:
                self._note_macro(*macros.pop(), branch)
            scope = self._scope
            if scope.kind == "namespace":
                *statements, head = code[position:stop].split(b";")
                for statement in statements:
                    self._statement(statement, branch)
                declares = self._statement(head, branch, unfinished=True)
            else:
                before, semicolon, head = code[position:stop].rpartition(b";")
                statements, declares = [before] if semicolon else [], True
            if self._head:
                head, declares = head if statements else self._head + b" " + head, True
                self._head = b""
            if not brace:
                self._head = b" ".join(head.split())[-_LONGEST_HEAD:]
                self._skipping = 0
                return
            position = stop + 1
            if code[stop] == _CLOSE:
                self._scope = scope.parent or _GLOBAL
            elif not (declares and self._open(head)):
                if macros:
                    self._scope = _Scope(scope, scope.name, "block")
                else:
                    skipping = 1

    def _note_macro(self, position: int, macro: bytes, branch: int) -> None:
        scope, text, word = self._scope, self._text, decode(macro)
        name = "" if scope.kind == "block" else scope.name
        if scope.kind == "namespace" and word not in QT_MACROS:
            # A macro that declares a whole class nearly always takes the class's name first.
            argument = _FIRST_ARGUMENT.match(text.code, position + len(macro))
            name = _within(scope.name, decode(argument[1])) if argument else ""
        self.classes.append(QtClass(name, word, text.line(position), branch))

    def _statement(self, statement: bytes, branch: int, unfinished: bool = False) -> bool:
        """Notes what a statement at namespace scope declares. Returns whether it may open a named scope."""
        if simple := _SIMPLE_METHOD.match(statement):  # most statements of most sources
            owner, name = simple.groups()
            if owner != name and name != b"operator":
                self.members.append(Member(self._scope.name, owner.decode(), name.decode(), branch))
                return False
        words = statement.split()
        if not words:
            return False
        plain = _KEYWORDS.isdisjoint(words)
        if not self.calls_macro and _MACRO_CALL.search(statement, 0, _LONGEST_HEAD):
            self.has_variables = self.calls_macro = True
        if not self.has_variables:
            is_function = unfinished and b"(" in statement and b"=" not in statement
            self.has_variables = (plain and not is_function) or _STARTUP_MACRO.search(
                statement
            ) is not None
        if plain and b"::" not in statement:
            return b"class" in statement or b"extern" in statement
        if len(words) == 2 and words[0] in _TYPE_KEYWORDS and words[1].isalnum() and not unfinished:
            self.types.append((self._scope.name, decode(words[1])))
            return False
        statement = b" ".join(words)[:_LONGEST_HEAD]
        if plain:
            return not self._member(statement, branch, data=True) and b"class" in statement
        if b"using" in words:
            self._using(statement)
        elif b"typedef" in words:
            for name in _NAME.findall(_bare(statement))[-1:]:
                self._declare(name)
        elif self._member(statement, branch, data=False):
            return False
        elif not unfinished and (name := _class_name(statement)):
            self._declare(name)
        return True

    def _member(self, statement: bytes, branch: int, data: bool) -> bool:
        if statement.startswith((b",", b"template")) or (
            statement.startswith(b":") and statement[1:2] != b":"
        ):
            return False  # a constructor's initializers, or a template, which any target may define
        position = 0
        while match := _DECLARATOR.search(statement, position):
            operator, name, following = match.groups()
            parens = _PARENS.match(statement, match.end() - 1)
            if operator or name:
                if name and parens and _TYPE_GOES_ON.match(statement, parens.end()):
                    position = (
                        parens.end()
                    )  # an attribute, or a function type within the return type
                    continue
                if not (operator or following == b"(" or data):
                    return False
                return self._add_member(
                    statement[: match.start()], operator or name, parens, branch
                )
            if not parens or _TRAILING_PART.match(
                statement, parens.end()
            ):  # as in: auto f() -> A::Type
                return False
            # In void (*A::f())(int), the name is inside.
            position = match.end() if parens[0].startswith((b"(*", b"(&", b"( *")) else parens.end()
        return False

    def _add_member(
        self, before: bytes, name: bytes, parens: re.Match[bytes] | None, branch: int
    ) -> bool:
        qualifier = _QUALIFIER_BACKWARDS.match(before[::-1])
        if not qualifier:
            return False
        owner = qualifier[1][::-1]
        if b" " in owner:
            first, _, rest = owner.replace(b" ", b"").partition(b"::")
            owner = rest if rest and first in _NO_QUALIFIER else owner.replace(b" ", b"")
        name = name.replace(b" ", b"")
        if owner.endswith(name) and name == owner.rpartition(b":")[2]:
            inside = _bare(parens[0][1:-1]).strip() if parens else b""
            name += b"/%d" % (inside.count(b",") + (inside not in (b"", b"void")))
        self.members.append(Member(self._scope.name, decode(owner), decode(name), branch))
        return True

    def _using(self, statement: bytes) -> None:
        match = _USING.search(statement)
        if match and (names := _NAME.findall(match[2])):
            name = names[-1].replace(b" ", b"")
            if match[1]:
                self.usings.append(decode(name))
            else:
                self._declare(name.rpartition(b":")[2])

    def _declare(self, name: bytes) -> None:
        outer, _, last = decode(name.replace(b" ", b"")).rpartition("::")
        self.types.append((_within(self._scope.name, outer), last))

    def _open(self, head: bytes) -> bool:
        """Enters the scope that `head` names, unless nothing in it can matter."""
        scope = self._scope
        head = b" ".join(head.split())[-_LONGEST_HEAD:]
        if scope.kind == "namespace":
            if b"namespace" in head and (match := _NAMESPACE.search(head)):
                names = _NAME.findall(_bare(match[2]).replace(b"inline ", b""))
                name = decode(names[0].replace(b" ", b"")) if names else ANONYMOUS
                self._scope = _Scope(
                    scope, _within(scope.name, "" if match[1] else name), "namespace"
                )
                return True
            if head.endswith((b'extern "', b'extern"')):
                self._scope = _Scope(scope, scope.name, "namespace")
                return True
        found = _class_name(head)
        if found and scope.kind == "namespace":
            self._declare(found)
        if found and self._macros:
            self._scope = _Scope(scope, _within(scope.name, decode(found)), "class")
            return True
        return False


def _within(scope: str, name: str) -> str:
    return f"{scope}::{name}"[-_LONGEST_NAME:] if scope and name else scope or name


def _bare(text: bytes) -> bytes:
    """`text` without its attributes, macro arguments and template arguments."""
    for _ in range(8):
        text, count = _GROUP.subn(b" ", text)
        if not count:
            break
    return text


def _is_after_name(before: bytes, word: bytes) -> bool:
    """Whether `word` is `final`, or a macro that follows the class's name."""
    is_macro = (
        word.isupper() and b"_" in word and not before.isupper() and before not in _TYPE_KEYWORDS
    )
    return is_macro or _MACRO_AFTER_NAME.fullmatch(word) is not None


def _class_name(head: bytes) -> bytes:
    """The last word before the base classes: export macros stand before the name."""
    match = _CLASS.search(_bare(head))
    names: list[bytes] = _NAME.findall(match[1]) if match else []
    while len(names) > 1 and _is_after_name(names[-2], names[-1]):
        names.pop()
    return names[-1].replace(b" ", b"") if names else b""
