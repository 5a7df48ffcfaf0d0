"""Writes a project as a wscript in each folder."""

from __future__ import annotations

import posixpath
from collections import Counter
from typing import Any

from ...base.names import PLAIN_SOURCE_SUFFIXES
from ..model import Glob, Kind, Product, Project
from .outline import SUPPORT_FOLDER, TOP, Outline, imports, script_path, support_files
from .python import Code, Expressions, Variables, laid_out
from .sharing import as_keywords

_METHODS = {
    Kind.PROGRAM: "program",
    Kind.STATIC: "stlib",
    Kind.SHARED: "shlib",
    Kind.MODULE: "shlib",
    Kind.OBJECTS: "objects",
}


def waf_files(project: Project, vendored: bool) -> dict[str, bytes]:
    """`vendored` says that the project has its own copy of the tool."""
    writer = _Writer(project)
    files = {"wscript": laid_out(writer.top(vendored)).encode()}
    for script in writer.outline.scripts:
        body = writer.build(script, ["setup = bld.setup"])
        files[script_path(script, "wscript")] = laid_out([*imports(body), *body]).encode()
    return {**files, **support_files("waf")}


def load_lines(context: str, has_c: bool, vendored: bool) -> list[str]:
    compilers = "compiler_c compiler_cxx" if has_c else "compiler_cxx"
    place = ", tooldir='waf_tools'" if vendored else ""
    return [f"{context}.load({compilers!r})", f"{context}.load('automoc'{place})"]


def function(head: str, lines: list[str]) -> list[str]:
    return [f"def {head}:", *(f"    {line}" for line in lines)]


class _Writer:
    def __init__(self, project: Project) -> None:
        self._project = project
        self.outline = Outline(project)
        self._variables = Variables(["bld"])
        self._uses = _uses_without_cycles(project)

    def top(self, vendored: bool) -> list[str]:
        project = self._project
        python = Expressions(TOP)
        has_c = any("c" in product.languages for product in project.products)
        modules = sorted({name for item in project.products for name in item.flags.qt_modules})
        packages = sorted({name for item in project.products for name in item.flags.packages})
        options = load_lines("opt", has_c, vendored)
        choices = {"modes": project.modes, "prefix": project.prefix}
        options.append(python.call("for_waf.add_options", Code("opt"), **choices))
        configure = load_lines("conf", has_c, vendored)
        if modules:
            configure.append(python.call("conf.check_qt", modules, version=project.qt_major))
        configure.append(python.call("for_waf.configure_setup", Code("conf"), packages=packages))
        build = self.build(TOP, ["setup = for_waf.Setup(bld)", *self.outline.values()])
        if self.outline.scripts:
            build += ["", "    " + python.call("bld.recurse", self.outline.scripts)]
        body = [*function("options(opt)", options), *function("configure(conf)", configure), *build]
        support = f"from {SUPPORT_FOLDER} import for_waf"
        return [*self.outline.heading(), *imports(body), "", support, "out = 'build/waf'", *body]

    def build(self, script: str, start: list[str]) -> list[str]:
        outline = self.outline
        python = Expressions(script)
        lines = list(start)
        if shared := as_keywords(outline.shared_flags[script]):
            lines += ["", python.call("setup.share", **shared)]
        lines += outline.before_products(script)
        products = outline.products_of(script)
        own = {item.name: as_keywords(outline.own_flags[item.name]) for item in products}
        counts = Counter(map(repr, own.values()))
        named: dict[str, str] = {}  # the variables for flags that several products have
        for product in products:
            lines.append("")
            flags = own[product.name]
            key = repr(flags)
            if flags and counts[key] > 1:
                if key not in named:
                    named[key] = self._variables.new(f"{product.name}_flags")
                    lines.append(python.call(f"{named[key]} = dict", **flags))
                flags = {"_": Code(named[key])}
            lines.append(self._product(product, python, flags))
        return function("build(bld)", [*lines, *outline.after_products(script)])

    def _product(self, product: Product, python: Expressions, flags: dict[str, Any]) -> str:
        method = _METHODS[product.kind]
        # With no C++ source, Waf would not choose the C++ compiler for generated code and the link.
        features = "cxx" if product.kind is Kind.OBJECTS else f"cxx cxx{method}"
        paths = (item.patterns[0] if isinstance(item, Glob) else item for item in product.sources)
        is_plain = any(path.name.endswith(PLAIN_SOURCE_SUFFIXES) for path in paths)
        target = python.relative(product.stem or product.file)
        return python.call(
            f"bld.{method}",
            features="qt automoc" if is_plain else f"{features} qt automoc",
            name=product.name if product.name != target else "",
            target=target,
            file_name="" if product.stem else posixpath.basename(product.file),
            version=product.version,
            soversion=product.soversion,
            is_plugin=product.kind is Kind.MODULE or None,
            source=product.sources,
            use=self._uses[product.name],
            has_cycle=product.has_cycle or None,
            needs=product.needs,
            default=None if product.is_default else False,
            **{name.lower(): value for name, value in product.settings.items()},
            **flags,
        )


def _uses_without_cycles(project: Project) -> dict[str, list[str]]:
    """Waf refuses a cycle in `use`. The links that take such libraries name them all."""
    uses: dict[str, list[str]] = {product.name: [] for product in project.products}

    def reaches(start: str, goal: str, seen: set[str]) -> bool:
        seen.add(start)
        return start == goal or any(
            reaches(name, goal, seen) for name in uses[start] if name not in seen
        )

    for product in sorted(project.products, key=lambda product: not product.kind.links):
        for name in product.uses:
            if not reaches(name, product.name, set()):
                uses[product.name].append(name)
    return uses
