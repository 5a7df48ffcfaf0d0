"""Turns a file's bytes into facts.

For speed, Python only loops over directives, literals and declarations. Patterns do the rest, and
a search for a plain word comes before each pattern that is slow.
"""

from __future__ import annotations

import re
from functools import cache

from ..base.files import decode
from ..base.outputs import MARK
from ..model.settings import Dialect
from .declarations import Declarations, MacroUse
from .directives import INCLUDE_NAME, JSON_LITERAL, QT_MACRO, Directives
from .facts import ALWAYS, Facts, Include
from .pragmas import lasting_pragma
from .source_text import Text

_METADATA = re.compile(rb'Q_PLUGIN_METADATA\s*\([^()]{0,2000}?\bFILE\s*"')
_ARGUMENTS = re.compile(rb"\w+\s*\([^()]{0,2000}")
_MOC_INCLUDE = re.compile(rb"Q_MOC_INCLUDE\s*\(\s*")
_MOC_INCLUDE_NAME = re.compile(INCLUDE_NAME.pattern + rb"|(?P<bare>[^)\s]+)")
_MAIN_FILE_MACRO = re.compile(rb"__(?:INCLUDE_LEVEL|BASE_FILE)__")
_MODULE = re.compile(rb"(?m)^[ \t]*(?:export[ \t]+)?module(?:[ \t]+[\w.: ]+)?;")
_PRIVATE = re.compile(rb"Q_PRIVATE_(?:SLOT|PROPERTY)\b")
_WORD_BYTES = frozenset(b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_$")
_PLAIN_DIALECT = Dialect()


def lex(data: bytes, dialect: Dialect = _PLAIN_DIALECT) -> Facts:
    text = Text(data)
    code = text.code
    macros = find_macros(code, dialect.macro_names)
    declarations = Declarations(text, macros)
    directives = Directives(text, declarations)
    directives.read()
    is_plugin = b"Q_PLUGIN_METADATA" in code
    has_class = bool(declarations.classes)
    return Facts(
        classes=tuple(declarations.classes),
        includes=tuple(directives.includes),
        members=tuple(declarations.members),
        types=tuple(declarations.types),
        usings=tuple(declarations.usings),
        defines=frozenset(directives.defines),
        branches=tuple(directives.branches),
        moc_only_includes=_moc_only_includes(text) if has_class else (),
        data_files=_data_files(text, macros, dialect) if is_plugin or any(dialect) else (),
        guarded=directives.guarded,
        leads_with_include=directives.leads_with_include,
        needs_private=has_class and _PRIVATE.search(code) is not None,
        lasting_pragma=lasting_pragma(directives.pragmas) if directives.pragmas else "",
        # Our own files use __INCLUDE_LEVEL__ only to turn warnings off.
        needs_main_file="" if data.startswith(MARK) else _needs_main_file(code),
        has_variables=declarations.has_variables,
        calls_macro=declarations.calls_macro,
        wraps_qt_macro=directives.wraps_qt_macro,
        wraps_qml_macro=directives.wraps_qml_macro,
        json_names=tuple(directives.json_names),
        is_plugin=is_plugin,
        qml_line=directives.qml_line,
    )


def find_macros(code: bytes, own_names: tuple[str, ...]) -> list[MacroUse]:
    """Qt's macros, and those that the user has named, in order."""
    matches = list(QT_MACRO.finditer(code))
    if own_names:
        matches += _own_macros(own_names).finditer(code)
    uses = {
        MacroUse(match.start(), match[0])
        for match in matches
        if match.start() == 0 or code[match.start() - 1] not in _WORD_BYTES
    }
    return sorted(uses)


@cache
def _own_macros(names: tuple[str, ...]) -> re.Pattern[bytes]:
    return re.compile(rb"(?:%b)(?![\w$])" % "|".join(names).encode())


def _needs_main_file(code: bytes) -> str:
    if b"module" in code and _MODULE.search(code):
        return "a module declaration"
    match = _MAIN_FILE_MACRO.search(code) if b"__" in code else None
    return decode(match[0]) if match else ""


def _moc_only_includes(text: Text) -> tuple[Include, ...]:
    includes = []
    for macro in _MOC_INCLUDE.finditer(text.code):
        if match := _MOC_INCLUDE_NAME.match(text.data, macro.end()):
            name = decode(match["quoted"] or match["angled"] or match["bare"])
            includes.append(Include(name, bool(match["quoted"]), text.line(match.start()), ALWAYS))
    return tuple(includes)


def _data_files(text: Text, macros: list[MacroUse], dialect: Dialect) -> tuple[str, ...]:
    names = []
    for metadata in _METADATA.finditer(text.code):
        if literal := INCLUDE_NAME.match(text.data, metadata.end() - 1):
            names.append(decode(literal["quoted"]))
    for macro in macros:  # as in K_PLUGIN_CLASS_WITH_JSON(Plugin, "plugin.json")
        if arguments := _ARGUMENTS.match(text.code, macro.position):
            names += map(decode, JSON_LITERAL.findall(text.data, macro.position, arguments.end()))
    for keyword, pattern in dialect.depend_filters:
        if keyword.encode() in text.data:
            names += (match[1] for match in re.finditer(pattern, decode(text.data)) if match[1])
    return tuple(dict.fromkeys(names))
