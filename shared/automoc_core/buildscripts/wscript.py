"""Writes a project as a wscript."""

from __future__ import annotations

import posixpath

from .layout import Value, call, heading, texts, uses_name
from .project import Product, Project, own

BUILD_FOLDER = "build/waf"
_METHODS = {"program": "program", "static": "stlib", "shared": "shlib", "module": "shlib", "objects": "objects"}
_ARGUMENTS = {
    "includes": "includes",
    "defines": "defines",
    "cxxflags": "cxxflags",
    "cflags": "cflags",
    "linkflags": "linkflags",
    "library_folders": "libpath",
    "libraries": "lib",
}
_INDENT = "    "


def wscript(project: Project, vendored: bool) -> str:
    common = project.common()
    has_c = any(source.endswith(".c") for product in project.products for source in product.sources)
    compilers = "compiler_c compiler_cxx" if has_c else "compiler_cxx"
    tool = "'automoc', tooldir='waf_tools'" if vendored else "'automoc'"
    modules = sorted({module for product in project.products for module in product.modules})
    check: list[tuple[str, Value]] = [("", texts(modules)), ("version=", str(project.qt_major or ""))]
    body = []
    for name, argument in _ARGUMENTS.items():
        if values := getattr(common, name):
            body += call("bld.env.append_value", [("", repr(argument.upper())), ("", texts(values))], _INDENT)
    products = {product.name: product for product in project.in_link_order()}
    for product in products.values():
        body += _product(product, common, products)
    folders = {"top_dir": "bld.srcnode.abspath()", "build_dir": "bld.bldnode.abspath()"}
    lines = [
        *heading(project),
        f"out = {BUILD_FOLDER!r}",
        "",
        "",
        "def options(opt):",
        f"    opt.load({compilers!r})",
        f"    opt.load({tool})",
        "",
        "",
        "def configure(conf):",
        f"    conf.load({compilers!r})",
        f"    conf.load({tool})",
        *(call("conf.check_qt", check, _INDENT) if modules else []),
        "",
        "",
        "def build(bld):",
        *(f"    {name} = {value}" for name, value in folders.items() if uses_name(body, name)),
        *body,
    ]
    return "\n".join(lines) + "\n"


def _product(product: Product, common: Product, products: dict[str, Product]) -> list[str]:
    here = posixpath.dirname(product.path) or "."
    links = product.kind not in ("static", "objects")
    shared = (products[name] for name in product.uses if links and products[name].kind in ("shared", "module"))
    origins = dict.fromkeys(
        f"$ORIGIN/{posixpath.relpath(posixpath.dirname(each.path) or '.', here)}" for each in shared
    )
    has_cxx = any(source.endswith((".cpp", ".cc", ".cxx", ".c++", ".C")) for source in product.sources)
    link = {"program": " cxxprogram", "static": " cxxstlib", "objects": ""}.get(product.kind, " cxxshlib")
    arguments: list[tuple[str, Value]] = [
        ("features=", repr("qt automoc" if has_cxx else f"cxx{link} qt automoc")),
        ("name=", repr(product.name) if product.name != product.path else ""),
        ("target=", repr(product.path)),
        ("source=", texts(product.sources)),
        ("qt_modules=", texts(product.modules)),
        ("use=", texts(product.uses)),
        *((f"{argument}=", texts(own(product, common, name))) for name, argument in _ARGUMENTS.items()),
        ("rpath=", texts(origins)),
        ("vnum=", repr(product.version) if product.version else ""),
        *((f"{name.lower()}=", texts(values)) for name, values in sorted(product.settings.items())),
    ]
    if not product.bare_name:
        return call(f"bld.{_METHODS[product.kind]}", arguments, _INDENT)
    lines = call(f"plugin = bld.{_METHODS[product.kind]}", arguments, _INDENT)
    return [*lines, "    plugin.env.cxxshlib_PATTERN = plugin.env.cxxshlib_PATTERN.removeprefix('lib')"]
