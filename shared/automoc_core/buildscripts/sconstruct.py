"""Writes a project as a SConstruct."""

from __future__ import annotations

import keyword
import os
import posixpath
import re
from collections import Counter

from .layout import Value, call, heading, text, texts, uses_name
from .project import BUILD, TOP, Product, Project, own

BUILD_FOLDER = "build/scons"
_BUILDERS = {
    "program": "Program",
    "static": "StaticLibrary",
    "shared": "SharedLibrary",
    "module": "LoadableModule",
    "objects": "SharedObject",
}
_PLAIN = re.compile(r"[\w./:=,+@%-]*")
_TAKEN = {"env", "built", "os", "top_dir", "build_dir"}


def sconstruct(project: Project) -> str:
    common = project.common()
    version = f", QT_VERSION={project.qt_major}" if project.qt_major else ""
    body = _environment("env", common, Product("", "", ""))
    products = project.in_link_order()
    variables = _variables(products)
    uses = Counter(source for product in products for source in product.sources)
    for product in products:
        repeated = any(uses[source] > 1 for source in product.sources)
        body += ["", *_product(product, common, {each.name: each for each in products}, variables, repeated)]
    folders = {"top_dir": "Dir('#').abspath", "build_dir": f"Dir({BUILD_FOLDER!r}).abspath"}
    lines = [
        *heading(project),
        "import os",
        "",
        f"VariantDir({BUILD_FOLDER!r}, '.', duplicate=False)",
        *(f"{name} = {value}" for name, value in folders.items() if uses_name(body, name)),
        "",
        "",
        "def built(paths):",
        '    """The paths as seen from the build folder, which keeps objects out of the sources."""',
        f"    return [os.path.join({BUILD_FOLDER!r}, path) for path in paths]",
        "",
        "",
        f"env = Environment(tools=['default', 'automoc'], ENV=os.environ{version})",
        *body,
    ]
    return "\n".join(lines) + "\n"


def _variables(products: list[Product]) -> dict[str, str]:
    variables: dict[str, str] = {}
    for product in products:
        name = re.sub(r"\W", "_", product.name, flags=re.ASCII).lower()
        name = f"_{name}" if name[0].isdigit() else name
        while keyword.iskeyword(name) or name in _TAKEN or name in variables.values() or name.endswith("_env"):
            name += "_"
        variables[product.name] = name
    return variables


def _paths(paths: list[str]) -> list[str]:
    return texts(path.replace("$", "$$") for path in paths)


def _words(words: list[str]) -> list[str]:
    """SCons hands flags to a shell; Literal has it quote one."""
    return [text(word) if _PLAIN.fullmatch(word) else f"Literal({text(word)})" for word in words]


def _environment(name: str, product: Product, common: Product) -> list[str]:
    # QFINDTESTDATA resolves __FILE__ against this folder, and SCons compiles in the top one.
    defines = [
        each.replace(BUILD, TOP) if each.startswith("QT_TESTCASE_BUILDDIR=") else each
        for each in own(product, common, "defines")
    ]
    modules = own(product, common, "modules")
    values: list[tuple[str, Value]] = [
        ("CPPPATH=built(", _paths(own(product, common, "includes"))),
        ("CPPDEFINES=", texts(filter(_PLAIN.fullmatch, defines))),
        ("CPPFLAGS=", _words([f"-D{each}" for each in defines if not _PLAIN.fullmatch(each)])),
        ("CXXFLAGS=", _words(own(product, common, "cxxflags"))),
        ("CFLAGS=", _words(own(product, common, "cflags"))),
        ("LINKFLAGS=", _words(own(product, common, "linkflags"))),
        ("LIBPATH=", texts(own(product, common, "library_folders"))),
        ("LIBS=", _paths(own(product, common, "libraries"))),
    ]
    lines = call(f"{name}.Append", values) if any(value for _, value in values) else []
    return lines + (call(f"{name}.EnableQtModules", [("", texts(modules))]) if modules else [])


def _product(
    product: Product, common: Product, products: dict[str, Product], variables: dict[str, str], repeated: bool
) -> list[str]:
    variable = variables[product.name]
    env = f"{variable}_env"
    lines = _environment(env, product, common)
    used = [products[name] for name in product.uses]
    libraries = [each for each in used if each.kind != "objects"] if product.kind not in ("static", "objects") else []
    if libraries:
        lines += call(f"{env}.Prepend", [("LIBS=", [_library(each, variables) for each in libraries])])
    here = posixpath.dirname(product.path) or "."
    shared = [each for each in libraries if each.kind != "static"]
    folders = list(dict.fromkeys(posixpath.dirname(each.path) or "." for each in shared))
    if folders:
        origins = [f"-Wl,-rpath,$ORIGIN/{posixpath.relpath(each, here)}" for each in folders]
        lines += call(f"{env}.Append", [("LIBPATH=built(", _paths(folders)), ("LINKFLAGS=", _words(origins))])
    lines = [f"{env} = env.Clone()", *lines] if lines else []
    prefix = repr(re.sub(r"\W", "_", product.name) + "-") if repeated else ""
    objects = "".join(f" + {variables[each.name]}" for each in used if each.kind == "objects")
    shared_kind = product.kind in ("shared", "module", "objects")
    arguments: list[tuple[str, Value]] = [
        ("", "" if product.kind == "objects" else _paths([posixpath.join(BUILD_FOLDER, product.path)])[0]),
        (f"{objects[3:]} + built(" if objects else "built(", _paths(product.sources) or ("[])" if objects else "")),
        ("SHOBJPREFIX=" if shared_kind else "OBJPREFIX=", prefix),
        ("SHLIBVERSION=", repr(product.version) if product.version else ""),
        ("LDMODULEPREFIX=" if product.kind == "module" else "SHLIBPREFIX=", "''" if product.bare_name else ""),
        *((f"{name}=", _paths(values)) for name, values in sorted(product.settings.items())),
    ]
    return lines + call(f"{variable} = {env if lines else 'env'}.{_BUILDERS[product.kind]}", arguments)


def _library(product: Product, variables: dict[str, str]) -> str:
    """A shared library goes by name: given by path, that path would end up in the program."""
    by_name = product.kind != "static" and not product.bare_name
    return repr(os.path.basename(product.path)) if by_name else variables[product.name]
