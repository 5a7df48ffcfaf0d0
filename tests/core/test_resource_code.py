"""The C++ that we write for a resource, judged by a compiler and with no Qt."""

import struct

import pytest

import machine
from automoc_core.generators.rcc.code import from_binary, with_own_entry_points

pytestmark = pytest.mark.unix
# Plays QtCore, and prints what it is told to register.
QT = """#include <cstdio>
typedef const unsigned char *Bytes;
bool qRegisterResourceData(int version, Bytes tree, Bytes names, Bytes data)
{
    std::printf("%d %c %c ", version, *tree, *names);
    for (int i = 0; i < SIZE; ++i) std::printf("%02x", data[i]);
    return std::puts("");
}
bool qUnregisterResourceData(int, Bytes, Bytes, Bytes) { return std::puts("gone"); }
int qInitResources_res();
int main() { qInitResources_res(); }
"""
LIKE_RCC = b"""#include <cstdio>
#define QT_RCC_MANGLE_NAMESPACE(name) name
int QT_RCC_MANGLE_NAMESPACE(qInitResources_res)() { return std::puts("%b"); }
static int start = QT_RCC_MANGLE_NAMESPACE(qInitResources_res)();
"""


def output_of(folder, files, *flags):
    machine.write(folder, files)
    machine.run([machine.need("g++"), *flags, *files], folder)
    return machine.run([folder / "a.out"]).splitlines()


def test_every_byte_survives_as_a_string_literal(tmp_path):
    data = bytes(range(256)) * 20 + b'??/ ??= \\0\x001 "\n'
    binary = b"qres" + struct.pack(">4I", 2, 20, 22, 21) + b"TN" + data
    files = {"res.cpp": from_binary(binary, "res"), "qt.cpp": QT}
    lines = output_of(tmp_path, files, f"-DSIZE={len(data)}", "-trigraphs", "-pedantic-errors")
    assert lines == [f"2 T N {data.hex()}"] * 2 + ["gone"]


def test_two_resources_of_one_name_link_and_each_registers_itself(tmp_path):
    files = {
        f"{name}.cpp": with_own_entry_points(LIKE_RCC % name.encode(), name)
        for name in ("one", "two")
    }
    files["main.cpp"] = "int qInitResources_res();\nint main() { qInitResources_res(); }"
    assert output_of(tmp_path, files) == ["one", "two", "one"]
