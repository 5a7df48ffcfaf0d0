"""Checks moc's output for the classes that the lexer found: moc may miss one and exit with 0."""

from __future__ import annotations

import re

from ..base.diagnostics import error
from ..base.files import UTF16_MARKS, decode, read_file
from ..qt.headers import Version, dotted
from ..scan.facts import ALWAYS, QT_MACROS, Facts, QtClass
from ..scan.source_text import Text

_SINCE = {"Q_NAMESPACE": (5, 8), "Q_NAMESPACE_EXPORT": (5, 14), "Q_GADGET_EXPORT": (6, 3)}
_META_OBJECT = re.compile(rb"const QMetaObject ([^\s=]+)::staticMetaObject\b")
_LITERAL = re.compile(rb""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""")
_HIDE_IT = "Move it below the class or out of this file, or put it under #ifndef Q_MOC_RUN."


def classes_in(output: bytes) -> list[str]:
    """The last names of the classes that moc has made code for."""
    return [decode(name).rpartition(":")[2] for name in _META_OBJECT.findall(output)]


def check_output(path: str, facts: Facts, output: bytes, version: Version) -> None:
    expected = _expected_classes(facts)
    made = classes_in(output)
    # Names are compared only if the count is short, since a macro may have renamed a class.
    if len(made) >= len({found.name for found in expected}):
        return
    lost = next((found for found in expected if found.last_name not in made), expected[-1])
    since = _SINCE.get(lost.macro, ())
    if version and version < since:
        cause = (
            f"The moc of Qt {dotted(version)} does not know {lost.macro}. "
            f"Use Qt {dotted(since)} or newer."
        )
    else:
        cause = _likely_cause(path, lost.line, version)
    message = f"moc succeeded but did not see {lost.macro} in {lost.name}\n{cause}"
    raise error(message, path, lost.line)


def _expected_classes(facts: Facts) -> list[QtClass]:
    # moc passes over a gadget inside another class, and a program that never asks for it works.
    outer = {found.name + "::" for found in facts.classes if not found.is_namespace}
    outer.update(f"{scope}::{name}::".lstrip(":") for scope, name in facts.types)
    return [
        found
        for found in facts.classes
        if found.branch == ALWAYS
        and found.macro in QT_MACROS
        and found.name
        and not found.name.startswith(tuple(outer))
    ]


def _likely_cause(path: str, line: int, version: Version) -> str:
    data = read_file(path)
    if data.startswith(UTF16_MARKS):
        return "The file is saved as UTF-16, which moc cannot read. Save it as UTF-8."
    text = Text(data)
    for start, end in text.raw_strings:
        if text.line(start) <= line and re.search(rb'["\n\\]', text.data[start + 1 : end - 1]):
            culprit = f"the raw string at line {text.line(start)}, which moc misreads"
            return f"The likely cause is {culprit}. {_HIDE_IT}"
    separator = re.search(rb"\d'\w", text.code)
    if separator and version < (5, 9):
        culprit = f"the digit separator at line {text.line(separator.start())}"
        return f"The likely cause is {culprit}. {_HIDE_IT}"
    if quote_line := _stray_quote_line(text, line):
        culprit = f"the stray quote at line {quote_line}"
        return f"The likely cause is {culprit}. Close it, or put it into a comment."
    return (
        "The likely cause is a raw string or a stray quote above it, here or in an included "
        "header,\nor a macro that redefines the Qt macro. Put that under #ifndef Q_MOC_RUN."
    )


def _stray_quote_line(text: Text, last_line: int) -> int:
    position = 0
    for number, row in enumerate(text.data.split(b"\n")[:last_line], 1):
        code = text.code[position : position + len(row)]
        position += len(row) + 1
        before_comment = row[: len(code.rstrip()) + 1] if b"/" in row else row
        if code.strip() and re.search(rb"[\"']", _LITERAL.sub(b"", before_comment)):
            return number
    return 0
