"""moc exits with 0 even if it misses a class. This checks its output against the classes that the lexer found."""

from __future__ import annotations

import re

from ..base.diagnostics import error
from ..base.files import read_file
from ..qt.headers import Version, dotted
from ..scan.facts import ALWAYS, QT_MACROS, Facts
from ..scan.source_text import Text

_SINCE = {"Q_NAMESPACE": (5, 8), "Q_NAMESPACE_EXPORT": (5, 14), "Q_GADGET_EXPORT": (6, 3)}
_META_OBJECT = re.compile(rb"const QMetaObject ([^\s=]+)::staticMetaObject\b")


def classes_in(output: bytes) -> list[str]:
    """The last names of the classes that moc has made code for."""
    return [
        name.decode("utf-8", "surrogateescape").rpartition(":")[2]
        for name in _META_OBJECT.findall(output)
    ]


def check_output(path: str, facts: Facts, output: bytes, version: Version) -> None:
    expected = [
        each
        for each in facts.classes
        if each.branch == ALWAYS and each.macro in QT_MACROS and each.name
    ]
    # moc passes over a gadget inside another class without a word, and a program that never asks for it works.
    outer = {each.name for each in facts.classes if not each.macro.startswith("Q_NAMESPACE")}
    outer.update(f"{scope}::{name}".lstrip(":") for scope, name in facts.types)
    expected = [
        each for each in expected if not any(each.name.startswith(name + "::") for name in outer)
    ]
    made = classes_in(output)
    # Names are compared only if the count is short, since a macro may have renamed a class.
    if len(made) >= len({each.name for each in expected}):
        return
    lost = next(
        (each for each in expected if each.name.rpartition(":")[2] not in made), expected[-1]
    )
    if version and version < _SINCE.get(lost.macro, ()):
        cause = f"The moc of Qt {dotted(version)} does not know {lost.macro}. Use Qt {dotted(_SINCE[lost.macro])} or newer."
    else:
        cause = _likely_cause(path, lost.line, version)
    raise error(
        f"moc succeeded but did not see {lost.macro} in {lost.name}\n{cause}", path, lost.line
    )


def _likely_cause(path: str, line: int, version: Version) -> str:
    data = read_file(path)
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "The file is saved as UTF-16, which moc cannot read. Save it as UTF-8."
    text = Text(data)
    hide = "Move it below the class or out of this file, or put it under #ifndef Q_MOC_RUN."
    for start, end in text.raw_strings:
        if text.line(start) <= line and re.search(rb'["\n\\]', text.data[start + 1 : end - 1]):
            return f"The likely cause is the raw string at line {text.line(start)}, which moc misreads. {hide}"
    separator = re.search(rb"\d'\w", text.code)
    if separator and version < (5, 9):
        return f"The likely cause is the digit separator at line {text.line(separator.start())}. {hide}"
    position = 0
    for number, row in enumerate(text.data.split(b"\n")[:line], 1):
        code = text.code[position : position + len(row)]
        position += len(row) + 1
        outside_comment = row if b"/" not in row else row[: len(code.rstrip()) + 1]
        if code.strip() and re.search(
            rb"[\"']", re.sub(rb'"(?:\\.|[^"\\])*"|\'(?:\\.|[^\'\\])*\'', b"", outside_comment)
        ):
            return f"The likely cause is the stray quote at line {number}. Close it, or put it into a comment."
    return (
        "The likely cause is a raw string or a stray quote above it, here or in an included header,\n"
        "or a macro that redefines the Qt macro. Put that under #ifndef Q_MOC_RUN."
    )
