"""Absurd input, in a process with caps. The caps are far above linear work and far below quadratic."""

import os
import resource
import subprocess
import sys

import pytest

import machine
from automoc_core.base import limits
from cxx import inline

TEN_MB = 10_000_000
CLASS = inline("Found")


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


def explain(folder, *files):
    done = subprocess.run(
        [sys.executable, "-m", "automoc_core", "explain", *files],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(machine.ROOT / "shared")},
        capture_output=True,
        text=True,
        preexec_fn=capped,
        check=False,
    )
    assert done.returncode in (0, 1)
    assert "Traceback" not in done.stderr
    return done.stdout + done.stderr


ABSURD = {
    "unterminated comment": lambda: CLASS + "/*" + "* " * (TEN_MB // 2),
    "unterminated raw string": lambda: CLASS + 'R"x(' + ')"' * (TEN_MB // 2),
    "long line": lambda: (
        "int a[] = {" + "1," * (TEN_MB // 2) + "};" + CLASS.replace("#include <QObject>", "")
    ),
    "long word": lambda: "a" * TEN_MB + "::b();\n" + CLASS,
    "escapes": lambda: '"' + '\\"' * (TEN_MB // 2) + "\n" + CLASS,
    "separators": lambda: "int a = 1" + "'0" * 200_000 + ";\n" + CLASS,
    "nested braces": lambda: "void f() " + "{" * 100_000 + "}" * 100_000 + "\n" + CLASS,
    "nested namespaces": lambda: "namespace abc {" * 100_000 + "}" * 100_000 + "\n" + CLASS,
    "nested parentheses": lambda: "a::b(" * 200_000 + ";\n" + CLASS,
    "nested conditions": lambda: "#if A\nint a\n" * 100_000 + "#endif\n" * 100_000 + ";" + CLASS,
    "hashes": lambda: "a # " * 500_000 + ";\n" + CLASS,
    "splices": lambda: "\\\n" * 1_000_000 + CLASS,
    "metadata": lambda: CLASS + "Q_PLUGIN_METADATA( " * 100_000,
}


@pytest.mark.parametrize("kind", ABSURD)
def test_absurd_sources_are_read_in_bounded_time_and_memory(tmp_path, kind):
    (tmp_path / "a.cpp").write_text(ABSURD[kind]())
    assert "Found" in explain(tmp_path, "a.cpp")


def test_include_cycles(tmp_path):
    files = {f"{n}.h": "".join(f'#include "{m}.h"\n' for m in range(100)) for n in range(100)}
    machine.write(tmp_path, {**files, "a.cpp": '#include "0.h"\n#include "a.cpp"\n' + CLASS})
    assert "99.h" in explain(tmp_path, "a.cpp")


def test_include_depth(tmp_path):
    depth = limits.INCLUDE_DEPTH
    machine.write(tmp_path, {f"{n}.h": f'#include "{n + 1}.h"' for n in range(depth + 1)})
    machine.write(tmp_path, {"fits.cpp": '#include "1.h"\n' + CLASS, "deep.cpp": '#include "0.h"'})
    assert "Found" in explain(tmp_path, "fits.cpp")
    assert f"{depth}.h:1: error: this file lies more than {depth} includes deep" in explain(
        tmp_path, "deep.cpp"
    )


def test_file_size(tmp_path):
    with (tmp_path / "big.cpp").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "big.cpp:1: error: this file is larger than 64 MB" in explain(tmp_path, "big.cpp")
    assert "error" not in explain(tmp_path, "big.cpp", "--set", "AUTOGEN_SKIP=big.cpp")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<RCC>" + "<a>" * 100_000, "nest more than 1000 deep"),
        (
            '<!DOCTYPE RCC [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><RCC>&b;</RCC>',
            "holds another entity",
        ),
        ('<!DOCTYPE RCC [<!ENTITY a SYSTEM "other.txt">]><RCC>&a;</RCC>', "is external"),
        (
            f'<!DOCTYPE RCC [<!ENTITY a "{"a" * 1000}">]><RCC>{"&a;" * 1_000_000}</RCC>',
            "far larger",
        ),
    ],
    ids=["nesting", "nested entity", "external entity", "repeated entity"],
)
def test_xml(tmp_path, text, message):
    (tmp_path / "r.qrc").write_text(text)
    assert message in explain(tmp_path, "r.qrc")


def test_an_unreadable_file(tree, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    tree.write({"a.cpp": CLASS})
    monkeypatch.setattr(
        "automoc_core.base.files.open", refuse, raising=False
    )  # root may read anything
    assert tree.error("a.cpp").startswith(
        "a.cpp:1: error: cannot read this file: Permission denied"
    )
