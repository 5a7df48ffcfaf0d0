"""The C++ that holds a resource."""

from __future__ import annotations

import re

_ENTRY_POINT = re.compile(rb"(?:(\w+)\()?(q(?:Init|Cleanup)Resources_\w+)(?(1)\))")
_IN_LITERAL = [
    chr(byte) if 32 <= byte < 127 and chr(byte) not in '"\\?' else f"\\{byte:03o}"
    for byte in range(256)
]
_LINE = 4096
_START = b"""#pragma GCC diagnostic ignored "-Woverlength-strings"
#ifdef QT_NAMESPACE
#define AUTOMOC_JOIN_NOW(name, space) name##_##space
#define AUTOMOC_JOIN(name, space) AUTOMOC_JOIN_NOW(name, space)
#define AUTOMOC_NAME(name) AUTOMOC_JOIN(name, QT_NAMESPACE)
namespace QT_NAMESPACE {
#else
#define AUTOMOC_NAME(name) name
#endif
bool qRegisterResourceData(int, const unsigned char *, const unsigned char *, const unsigned char *);
bool qUnregisterResourceData(int, const unsigned char *, const unsigned char *, const unsigned char *);
#ifdef QT_NAMESPACE
}
using namespace QT_NAMESPACE;
#endif
namespace {
int tell_qt(bool (*function)(int, const unsigned char *, const unsigned char *, const unsigned char *))
{
    const unsigned char *bytes = reinterpret_cast<const unsigned char *>(
"""
_END = b""");
    function(%d, bytes + %d, bytes + %d, bytes + %d);
    return 1;
}
struct Resource {
    Resource() { tell_qt(qRegisterResourceData); }
    ~Resource() { tell_qt(qUnregisterResourceData); }
} resource;
}
int AUTOMOC_NAME(qInitResources_%b)();
int AUTOMOC_NAME(qInitResources_%b)() { return tell_qt(qRegisterResourceData); }
int AUTOMOC_NAME(qCleanupResources_%b)();
int AUTOMOC_NAME(qCleanupResources_%b)() { return tell_qt(qUnregisterResourceData); }
"""


def from_binary(binary: bytes, name: str) -> bytes:
    """The output of `rcc --binary` as one string literal.

    That costs GCC and Clang a fifteenth of the memory of rcc's own array. Unlike an assembler's .incbin, it needs no
    second file, so it works with any cache, with distcc and with -flto.
    """
    version, tree, data, names = (
        int.from_bytes(binary[at : at + 4], "big") for at in range(4, 20, 4)
    )
    code = bytearray(_START)
    for start in range(0, len(binary), _LINE):
        code += (
            b'"%b"\n'
            % binary[start : start + _LINE].decode("latin-1").translate(_IN_LITERAL).encode()
        )
    code += _END % (version, tree, names, data, *[name.encode()] * 4)
    return bytes(code)


def with_own_entry_points(code: bytes, unique: str) -> bytes:
    """Gives the functions that register the resource a name of their own, and keeps the usual ones for Q_INIT_RESOURCE.

    Otherwise a shared library would call those of the program, if that has a .qrc of the same name.
    """
    if b"qInitResources_" not in code:
        return code
    usual = {match[2]: match[0] for match in _ENTRY_POINT.finditer(code) if match[1]}
    end = b"_" + unique.encode()
    code = re.sub(rb"\bq(?:Init|Cleanup)Resources_\w+", lambda match: match[0] + end, code)
    for name, call in usual.items():
        code += b"int %b();\nint %b() { return %b(); }\n" % (
            call,
            call,
            call.replace(name, name + end),
        )
    return code
