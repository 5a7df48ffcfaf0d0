"""Lists what a file declares at namespace scope, which is what another source could come to see.

All branches of an #if count. Where a statement is ambiguous, it counts as both a function and a
variable: a name too many only keeps two sources apart.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..base.files import decode
from .statements import class_name, without_groups

_TOKEN = re.compile(rb"[{};]")
_NAMESPACE = re.compile(r"(?:^| )(?P<inline>inline )?namespace(?: (?P<name>[\w: ]+))?$")
_LEADING_MACRO = re.compile(
    r"(?P<macro>[A-Z][A-Z\d_]{2,}) ?\((?P<arguments>(?:[^()]|\((?:[^()]|\([^()]*\))*\))*)\) ?"
    r"|QT?_[A-Z\d_]+\b ?"
)
_ATTRIBUTE = re.compile(
    r'\[\[.*?\]\]|(?:__attribute__ ?\(\(.*?\)\)|__declspec ?\(.*?\))|extern " ?'
)
_ANGLES = re.compile(r"(?<!operator)(?<!operator<)(?<!operator )<[^<>=;]*>")
_FUNCTION = re.compile(
    r"(?P<qualifier>:: ?~?)?\b(?P<name>operator\b ?(?:\(\))?[^(]*|\w+) ?"
    r"\((?P<parameters>(?:[^()]|\((?:[^()]|\([^()]*\))*\))*)\)"
)
_INITIALIZER = re.compile(r"(?<![=!<>+\-*/%&|^])(?<!operator)(?<!operator )=(?!=)")
_TYPE_HEAD = re.compile(r"(?:(?:static|const|constexpr|inline) )*(?:class|struct|union|enum)\b")
_NAMED_BY_MACRO = {"Q_LOGGING_CATEGORY": 0, "Q_GLOBAL_STATIC": 1, "Q_GLOBAL_STATIC_WITH_ARGS": 1}
_STARTS_WITH_PROGRAM = re.compile(r"Q_(COREAPP_STARTUP|CONSTRUCTOR)_FUNCTION|Q_IMPORT_PLUGIN")
_BUILT_IN = "void bool char int long short float double unsigned signed auto const volatile".split()
# Making a value of these has no effect that the rest of a program could see.
_HARMLESS_WORD = re.compile(
    "|".join(_BUILT_IN)
    + r"|static|extern|constexpr|inline|thread_local|std|sizeof|size_t|u?int\d+_t"
    r"|q(u?int\d+|real)|u(int|char|long|short)|string|array|vector|map|mutex|atomic"
    r"|Q(Char|(Latin1)?String(List|Literal|View)?|Latin1Char|ByteArray|Color|Rgb|(Size|Point|Rect)F?"
    r"|Reg(ularExpression|Exp)|List|Vector|Map|Hash|Set|Mutex|AtomicInt)"
)
_LONGEST_STATEMENT = 4000


class Declared(NamedTuple):
    scope: str  # without anonymous and inline namespaces, whose names the one around them sees
    name: str
    kind: str  # "type", "variable" or "function"
    signature: str = ""  # a function's parameter types, or what an alias stands for
    is_definition: bool = False
    is_local: bool = False  # each source has its own


class NamespaceScope:
    """`code` is blanked, and has no directives."""

    def __init__(self, code: bytes) -> None:
        self.declared: list[Declared] = []
        self.namespaces: set[str] = set()  # those that the file opens
        self.usings: set[str] = set()  # its using-directives
        self.local_state: set[str] = set()  # variables that each source has a copy of to change
        self.local_pointers: set[str] = set()  # the same, but most often they are never changed
        self.runs_at_start = False  # whether a variable's initializer may have effects
        self.is_balanced = True
        self._code = code
        self._open: list[str] = []  # the names of the open namespaces
        self._anonymous_depths: list[int] = []
        self._read()

    def _read(self) -> None:
        code = self._code
        statement = b""  # so far, with {} for each pair of braces
        bodies = b""
        position = 0
        while token := _TOKEN.search(code, position):
            statement += code[position : token.start()]
            position = token.end()
            text = " ".join(decode(statement[:_LONGEST_STATEMENT]).split())
            if token[0] == b"{" and not self._open_namespace(text):
                end = _after_closing_brace(code, position)
                bodies += code[position:end]
                position = end
                if not _is_function_head(text):
                    statement += b"{}"
                    continue
                self._read_statement(text, decode(bodies), has_body=True)
            elif token[0] != b"{":
                self._read_statement(text, decode(bodies), has_body=False)
                if token[0] == b"}":
                    self._close_namespace()
            statement = b""
            bodies = b""
        self._without_macros(" ".join(decode(code[position:]).split()))
        self.is_balanced &= not self._open and position <= len(code)

    def _open_namespace(self, head: str) -> bool:
        match = _NAMESPACE.search(head)
        if not match and not head.endswith('extern "'):
            return False
        self._without_macros(head)
        name = (match["name"] or "").replace(" ", "") if match else ""
        if match and not name:
            self._anonymous_depths.append(len(self._open))
        self._open.append("" if match and match["inline"] else name)
        self.namespaces.add(self._scope)
        return True

    def _close_namespace(self) -> None:
        if not self._open:
            self.is_balanced = False
            return
        self._open.pop()
        if len(self._open) in self._anonymous_depths:
            self._anonymous_depths.pop()

    @property
    def _scope(self) -> str:
        return "::".join(filter(None, self._open))

    def _add(
        self, name: str, kind: str, signature: str = "", defines: bool = False, local: bool = False
    ) -> None:
        is_local = local or bool(self._anonymous_depths)
        self.declared.append(Declared(self._scope, name, kind, signature, defines, is_local))

    def _without_macros(self, text: str) -> str:
        """Notes the macro calls that a statement starts with. They need no semicolon."""
        while match := _LEADING_MACRO.match(text):
            text = text[match.end() :]
            if macro := match["macro"]:
                arguments = match["arguments"].replace(" ", "").split(",")
                is_qts = macro.startswith(("Q_", "QT_")) and not _STARTS_WITH_PROGRAM.match(macro)
                self.runs_at_start |= not is_qts
                if macro in _NAMED_BY_MACRO and len(arguments) > _NAMED_BY_MACRO[macro]:
                    self._add(arguments[_NAMED_BY_MACRO[macro]], "variable", defines=True)
                elif macro == "Q_DECLARE_METATYPE":
                    self._add(macro, "type", ",".join(arguments), defines=True)
        return text

    def _read_statement(self, text: str, bodies: str, has_body: bool) -> None:
        self.runs_at_start |= "__attribute__" in text and "structor" in text
        text = _ATTRIBUTE.sub("", self._without_macros(text)).strip()
        if text.startswith("template"):
            is_specialisation = re.match(r"template ?(< ?>|[^< ])", text)
            text = "" if is_specialisation else _without_template_head(text)
        if not text or not re.match(r"[\w:]", text) or text.startswith("static_assert"):
            return
        if text.startswith("using namespace "):
            self.usings.add(f"{self._scope} {text.rpartition(' ')[2]}")
        elif text.startswith(("using ", "namespace ", "typedef ")):
            self._read_alias(text)
        elif _TYPE_HEAD.match(text) and not has_body and _declares_type(text):
            self._read_type(text, bodies)
        else:
            self._read_function_or_variables(text, bodies, has_body)

    def _read_alias(self, text: str) -> None:
        left, equals, _ = text.partition("=")
        pointer = re.search(r"\( ?\* ?(\w+) ?\)", left)
        names = re.findall(r"\w+", decode(without_groups(left.encode("utf-8", "surrogateescape"))))
        # A using-declaration may bring in overloads.
        kind = "type" if equals or text.startswith("typedef") else "function"
        self._add(pointer[1] if pointer else names[-1], kind, text.replace(" ", ""))

    def _read_type(self, text: str, bodies: str) -> None:
        head, braces, declarators = text.partition("{}")
        name = decode(class_name(head.encode("utf-8", "surrogateescape")))
        if name and "::" not in name:
            self._add(name, "type", defines=bool(braces))
        if re.search(r"\benum\b(?! class\b| struct\b)", head):
            for enumerator in re.findall(r"(?:^|,)\s*(\w+)", bodies):
                self._add(enumerator, "variable", defines=True)
        if declarators.strip():
            storage = "static" if head.startswith("static") else ""
            self._read_variables(f"{storage} Unknown {declarators}", "")

    def _read_function_or_variables(self, text: str, bodies: str, has_body: bool) -> None:
        plain = _without_angles(text)
        function = _FUNCTION.search(plain)
        initializer = _INITIALIZER.search(plain)
        if not function or (initializer and initializer.start() < function.start("parameters")):
            self._read_variables(plain, bodies)
            return
        is_static = "static" in plain[: function.start()].split()
        parameters = function["parameters"].strip()
        if not function["qualifier"]:
            name = function["name"].replace(" ", "")
            in_full = _FUNCTION.search(text, text.find(function["name"]))
            signature = _parameter_types(in_full["parameters"] if in_full else parameters)
            self._add(name, "function", signature, has_body, is_static)
            if has_body and (is_static or self._anonymous_depths) and "static " in bodies:
                self.local_state.add(name)
        if not has_body and not initializer and not _looks_like_parameters(parameters):
            self._read_variables(f"{plain[: function.end('name')]} = {parameters}", bodies)

    def _read_variables(self, text: str, bodies: str) -> None:
        declaration, equals, initializer = text.partition("=")
        words = re.findall(r"\w+", declaration)
        is_definition = bool(equals) or "extern" not in words
        is_constant = "constexpr" in words or re.search(r"\bconst\b[^*]*$", declaration) is not None
        has_one_copy = "extern" in words or "inline" in words
        is_local = "static" in words or (is_constant and not has_one_copy)
        names = list(_variable_names(declaration))
        calls = re.findall(r"(\w+) ?\(", initializer + bodies)
        types = [] if "*" in declaration else [word for word in words if word not in names]
        has_effects = "constexpr" not in words and not all(
            map(_HARMLESS_WORD.fullmatch, calls + types)
        )
        self.runs_at_start |= is_definition and has_effects
        if re.search(r":: ?\w+ ?(\[.*|\{\})? ?$", declaration) and len(words) > 2:
            return  # it defines a member
        for name in names:
            self._add(name, "variable", defines=is_definition, local=is_local)
            if not self.declared[-1].is_local:
                continue
            if "const" not in words and "constexpr" not in words:
                self.local_state.add(name)
            elif any(call[0].islower() and not _HARMLESS_WORD.fullmatch(call) for call in calls):
                self.local_state.add(name)  # each copy may get another value
            elif not is_constant:
                self.local_pointers.add(name)


def _after_closing_brace(code: bytes, position: int) -> int:
    """One past the end of the code if the brace is never closed."""
    depth = 1
    while depth:
        close = code.find(b"}", position)
        if close < 0:
            return len(code) + 1
        depth += code.count(b"{", position, close) - 1
        position = close + 1
    return position


def _is_function_head(text: str) -> bool:
    """Whether a statement ends with the braces that follow `text`."""
    if not text or text[0] == ",":  # they follow a constructor's initializer in braces
        return True
    if text.count("(") != text.count(")") or ")" not in text:
        return False
    rest = text
    while match := _LEADING_MACRO.match(rest):
        rest = rest[match.end() :]
    rest = _without_angles(_ATTRIBUTE.sub("", rest))
    before_parameters = rest.partition("(")[0]
    is_initialized = "operator" not in before_parameters and "=" in before_parameters
    is_type = _TYPE_HEAD.match(rest.strip()) and not rest.endswith(")")
    return not rest or ("(" in rest and not is_initialized and not is_type)


def _declares_type(text: str) -> bool:
    """False where `struct x` only names the type of a function or a variable."""
    return "{}" in text or re.fullmatch(r"(?:\w+ ){1,2}[\w:]+(?: ?: ?[\w: ]+)?", text) is not None


def _without_template_head(text: str) -> str:
    depth = 0
    for bracket in re.finditer("[<>]", text):
        depth += 1 if bracket[0] == "<" else -1
        if depth == 0:
            return text[bracket.end() :].strip()
    return ""


def _without_angles(text: str) -> str:
    while "<" in text:
        text, count = _ANGLES.subn(" ", text)
        if not count:
            break
    return text


def _looks_like_parameters(text: str) -> bool:
    """`int n` and `Foo *` do, and so does nothing. `Foo::Bar` may as well be an argument."""
    first = text.partition(",")[0].partition("=")[0].strip()
    return not text or first in _BUILT_IN or re.search(r"\w[ *&]+\w+$|[*&]$", first) is not None


def _parameter_types(parameters: str) -> str:
    """The parameters without their names and defaults."""
    types = []
    for parameter in parameters.split(","):
        tokens = re.findall(r"\w+|::|\S", parameter.partition("=")[0])
        has_type = any(token not in ("const", "struct", "class") for token in tokens[:-1])
        if (
            has_type
            and tokens[-1].isidentifier()
            and tokens[-1] not in _BUILT_IN
            and tokens[-2] != "::"
        ):
            tokens.pop()
        types.append(" ".join(tokens))
    return "" if types == ["void"] else ", ".join(types)


def _variable_names(declaration: str) -> Iterator[str]:
    for declarator in re.sub(r"\[[^\]]*\]|\{\}", "", declaration).split(","):
        yield from re.findall(r"(\w+)\W*$", declarator)
