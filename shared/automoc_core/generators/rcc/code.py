"""The C++ that holds a resource."""

from __future__ import annotations

import re
import struct

_ENTRY_POINT = re.compile(rb"\bq(?:Init|Cleanup)Resources_\w+")
_MANGLED_ENTRY_POINT = re.compile(rb"\w+\((%b)\)" % _ENTRY_POINT.pattern)
_IN_LITERAL = [
    chr(byte) if 32 <= byte < 127 and chr(byte) not in '"\\?' else f"\\{byte:03o}"
    for byte in range(256)
]
_LINE = 4096
# Two libraries may each have a res.qrc, so the functions for Q_INIT_RESOURCE(res) must not clash.
# Windows has no usable weak symbols, but its linkers keep one copy of an inline function.
_USUAL_NAME = b"""#ifdef _WIN32
inline int %(name)b() { return %(call)b; }
namespace {
struct Keep%(tag)b {
    int (*volatile kept)();
    Keep%(tag)b() : kept(%(name)b) {}
} keep%(tag)b;
}
#else
__attribute__((weak)) int %(name)b();
int %(name)b() { return %(call)b; }
#endif
"""
_START = b"""#pragma GCC diagnostic ignored "-Woverlength-strings"
#ifdef QT_NAMESPACE
#define AUTOMOC_JOIN_NOW(name, space) name##_##space
#define AUTOMOC_JOIN(name, space) AUTOMOC_JOIN_NOW(name, space)
#define AUTOMOC_NAME(name) AUTOMOC_JOIN(name, QT_NAMESPACE)
namespace QT_NAMESPACE {
#else
#define AUTOMOC_NAME(name) name
#endif
typedef const unsigned char *Bytes;
bool qRegisterResourceData(int, Bytes, Bytes, Bytes);
bool qUnregisterResourceData(int, Bytes, Bytes, Bytes);
#ifdef QT_NAMESPACE
}
using namespace QT_NAMESPACE;
#endif
namespace {
int tell_qt(bool (*function)(int, Bytes, Bytes, Bytes))
{
    Bytes bytes = reinterpret_cast<Bytes>(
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
"""


def from_binary(binary: bytes, name: str) -> bytes:
    """The output of `rcc --binary` as one string literal.

    That costs GCC and Clang a fifteenth of the memory of rcc's own array. Unlike an assembler's
    .incbin, it needs no second file, so it works with any cache, with distcc and with -flto.
    """
    version, tree, data, names = struct.unpack_from(">4I", binary, 4)
    code = bytearray(_START)
    for start in range(0, len(binary), _LINE):
        piece = binary[start : start + _LINE].decode("latin-1")
        code += b'"%b"\n' % piece.translate(_IN_LITERAL).encode()
    code += _END % (version, tree, names, data)
    for kind, function in ((b"Init", b"qRegister"), (b"Cleanup", b"qUnregister")):
        entry_point = b"AUTOMOC_NAME(q%bResources_%b)" % (kind, name.encode())
        code += _usual_name(entry_point, b"tell_qt(%bResourceData)" % function)
    return bytes(code)


def with_own_entry_points(code: bytes, unique: str) -> bytes:
    """Gives the functions that register the resource a name of their own, beside the usual one.

    Otherwise a shared library would call those of the program, if that has a .qrc of the same name.
    """
    ending = b"_" + unique.encode()
    usual = {match[1]: match[0] for match in _MANGLED_ENTRY_POINT.finditer(code)}
    code = _ENTRY_POINT.sub(lambda match: match[0] + ending, code)
    for name, mangled in usual.items():
        code += _usual_name(mangled, mangled.replace(name, name + ending) + b"()")
    return code


def _usual_name(name: bytes, call: bytes) -> bytes:
    tag = b"Init" if b"qInitResources_" in name else b"Cleanup"
    return _USUAL_NAME % {b"name": name, b"call": call, b"tag": tag}
