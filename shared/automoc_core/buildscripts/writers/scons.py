"""Writes a project as a SConstruct, with a SConscript in each folder."""

from __future__ import annotations

import posixpath
import re
from collections import Counter
from typing import Any

from ...base.names import SOURCE_SUFFIXES
from ..model import Glob, Kind, Path, Product, Project, Tree, Word, joined, parts_of
from .outline import SUPPORT_FOLDER, TOP, Outline, imports, script_path, support_files
from .python import Code, Expressions, Variables, laid_out
from .sharing import as_keywords

_BUILDERS = {
    Kind.PROGRAM: "Program",
    Kind.STATIC: "StaticLibrary",
    Kind.SHARED: "SharedLibrary",
    Kind.MODULE: "LoadableModule",
    Kind.OBJECTS: "SharedObject",
}
_NAME_VARIABLES = {Kind.STATIC: "LIB", Kind.SHARED: "SHLIB", Kind.MODULE: "LDMODULE"}


def scons_files(project: Project) -> dict[str, bytes]:
    scripts = _Writer(project).scripts()
    return {**{name: text.encode() for name, text in scripts.items()}, **support_files("scons")}


class _Writer:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._outline = Outline(project)
        self._products = self._outline.products
        self._variables = Variables(["env"])
        self._names = {name: self._variables.new(name) for name in self._products}
        self._declared: dict[str, str] = {}  # the script of each product that is written
        self._started: set[str] = set()  # scripts
        self._visited: set[str] = set()  # products
        self._environments: dict[tuple[str, str], str] = {}  # by script and flags
        self._exported: set[str] = set()
        self._imported: dict[str, list[str]] = {}
        self._bodies: dict[str, list[str]] = {}
        self._object_names = Counter(
            _object_name(source)
            for product in project.products
            for source in product.sources
            if _is_compiled(source)
        )
        self._programs = {item.file for item in project.products if item.kind is Kind.PROGRAM}

    def scripts(self) -> dict[str, str]:
        """SCons runs scripts in order, so each is read after those whose libraries it links."""
        outline = self._outline
        self._bodies[TOP] = outline.before_products(TOP)
        for product in outline.products_of(TOP):
            self._declare(product)
        for script in outline.scripts:
            self._read(script)
        self._bodies[TOP] += outline.after_products(TOP)
        texts = {"SConstruct": laid_out(self._sconstruct())}
        for script in outline.scripts:
            texts[script_path(script, "SConscript")] = laid_out(self._sconscript(script))
        return texts

    def _sconstruct(self) -> list[str]:
        project = self._project
        python = Expressions(TOP)
        tools = ["default", "automoc", "compilation_db"]
        environ = Code("dict(os.environ)")
        body = [
            python.call("env = Environment", tools=tools, ENV=environ, QT_VERSION=project.qt_major),
            python.call("setup = Setup", Code("env"), modes=project.modes, prefix=project.prefix),
            *self._outline.values(),
            *self._shared_environment(TOP),
        ]
        if self._outline.scripts:
            body.append("Export('env', 'setup')")
        body += [*self._bodies[TOP], "", "setup.finish()"]
        support = f"from {SUPPORT_FOLDER}.for_scons import Setup"
        return [*self._outline.heading(), *imports(body), "", support, "", *body]

    def _sconscript(self, script: str) -> list[str]:
        python = Expressions(script)
        body = [*self._shared_environment(script), *self._bodies[script]]
        exported = [self._names[name] for name in self._exported if self._declared[name] == script]
        if exported:
            body += ["", python.call("Export", *sorted(exported))]
        wanted = python.call("Import", "env", "setup", *self._imported.get(script, []))
        return [*imports(body), wanted, *body]

    def _shared_environment(self, script: str) -> list[str]:
        flags = as_keywords(self._outline.shared_flags[script])
        call = Expressions(script).call("env = setup.environment", Code("env"), **flags)
        return ["", call] if flags else []

    def _read(self, script: str) -> None:
        if script in self._started:
            return
        self._started.add(script)
        products = self._outline.products_of(script)
        for name in (name for product in products for name in product.uses):
            used = self._products[name]
            if used.script == TOP:
                self._declare(used)
            else:
                self._read(used.script)
        self._bodies[script] = self._outline.before_products(script)
        for product in products:
            self._declare(product, script)
        self._bodies[script] += self._outline.after_products(script)
        self._bodies[TOP].append(f"SConscript({_escaped(script + '/SConscript')!r})")

    def _declare(self, product: Product, script: str = TOP) -> None:
        if product.name in self._visited:
            return
        self._visited.add(product.name)
        for used in (self._products[name] for name in product.uses):
            if used.script == script:
                self._declare(used, script)
            elif script == TOP:
                self._read(used.script)
        # Objects have no file to stand for them, so where folders need each other they come early.
        for used in (self._products[name] for name in product.uses):
            if used.kind is Kind.OBJECTS and used.name not in self._declared:
                self._write(used, script)
        if product.name not in self._declared:
            self._write(product, script)

    def _write(self, product: Product, script: str) -> None:
        python = Expressions(script)
        lines = self._bodies[script]
        lines.append("")
        env = self._environment(product, script)
        used = [self._products[name] for name in product.uses]
        arguments: list[Any] = [self._sources(product, python, env)]
        if product.kind is not Kind.OBJECTS:
            arguments.insert(0, self._target(product, python))
        libraries = []
        if product.kind.links:
            libraries = [self._use(item, script) for item in used if item.kind is not Kind.OBJECTS]
        if product.has_cycle:
            libraries += libraries
        call = python.call(
            f"{env}.{_BUILDERS[product.kind]}",
            *arguments,
            LIBS=[*libraries, "$LIBS"] if libraries else None,
            **self._object_prefix(product),
            **_file_name(product),
            **{name: _setting(name, value) for name, value in product.settings.items()},
        )
        variable = self._names[product.name]
        default = None if product.is_default else False
        lines.append(f"{variable} = {call}")
        named = (product.name, Code(variable))
        lines.append(python.call("setup.target", *named, needs=product.needs, default=default))
        self._declared[product.name] = script

    def _environment(self, product: Product, script: str) -> str:
        """The variable with the product's flags. Products with equal ones share it."""
        python = Expressions(script)
        call = "env"
        layers = [self._outline.own_flags[product.name]]
        if script != product.script and product.script != TOP:
            layers.insert(0, self._outline.shared_flags[product.script])
        for flags in filter(None, map(as_keywords, layers)):
            call = python.call("setup.environment", Code(call), **flags)
        if call != "env" and (script, call) not in self._environments:
            self._environments[script, call] = self._variables.new(f"{product.name}_env")
            self._bodies[script].append(f"{self._environments[script, call]} = {call}")
        return self._environments.get((script, call), "env")

    def _use(self, product: Product, script: str) -> Code:
        if product.name not in self._declared:
            file = f"{product.file}.{product.version}" if product.version else product.file
            return Code(f"File(setup.built({file!r}))")
        variable = self._names[product.name]
        home = self._declared[product.name]
        if home == TOP and script != TOP and product.name not in self._exported:
            self._bodies[TOP].append(f"Export({variable!r})")
        if home != script:
            self._exported.add(product.name)
            imported = self._imported.setdefault(script, [])
            if variable not in imported:
                imported.append(variable)
                if script == TOP:
                    self._bodies[TOP].append(f"Import({variable!r})")
        return Code(variable)

    def _target(self, product: Product, python: Expressions) -> Any:
        """SCons adds a prefix and a suffix only where it sees none, so odd names are spelt out."""
        name = posixpath.basename(product.stem or "")
        is_plain = name and "." not in name and not name.startswith("lib")
        path = product.stem if product.stem and is_plain else product.file
        return _escaped(python.relative(path))

    def _sources(self, product: Product, python: Expressions, env: str) -> list[Any]:
        sources: list[Any] = []
        for source in product.sources:
            # An object builder takes no other files, so the link that takes the objects lists them.
            if product.kind is not Kind.OBJECTS or _is_compiled(source):
                sources.append(self._source(source, product, python, env))
        for used in (self._products[name] for name in product.uses):
            if used.kind is Kind.OBJECTS and product.kind is not Kind.OBJECTS:
                sources.append(self._use(used, python.script))
                others = (source for source in used.sources if not _is_compiled(source))
                sources += [self._source(source, product, python, env) for source in others]
        return sources

    def _source(self, source: Path | Glob, product: Product, python: Expressions, env: str) -> Any:
        if isinstance(source, Glob):
            return source
        clashes = source.name.endswith(".c") and any(
            other != source and _is_compiled(other) and _object_name(other) == _object_name(source)
            for other in product.sources
        )
        if not clashes and (source.tree is Tree.BUILD or not self._lacks_twin(source)):
            return Path(source.tree, _escaped(source.name))
        path = python.call("setup.source", Path(source.tree, _escaped(source.name)))
        if not _is_compiled(source):
            return Code(path)
        builder = "StaticObject" if product.kind in (Kind.PROGRAM, Kind.STATIC) else "SharedObject"
        name = re.sub(r"[^\w/+-]", "_", f"{product.name}_objects/{source.name}")
        return Code(f"{env}.{builder}({name!r}, {path})")

    def _lacks_twin(self, source: Path) -> bool:
        """Whether the source's object cannot lie at the same place in the build folder."""
        if source.tree is Tree.SYSTEM or source.name.startswith(".."):
            return True
        return any(source.name.startswith(f"{program}/") for program in self._programs)

    def _object_prefix(self, product: Product) -> dict[str, str]:
        compiled = [source for source in product.sources if _is_compiled(source)]
        names = [_object_name(source) for source in compiled]
        if not any(self._object_names[name] > 1 or name == "*" for name in names):
            return {}
        is_static = product.kind in (Kind.PROGRAM, Kind.STATIC)
        prefix = re.sub(r"\W", "_", product.name) + "-"
        return {"OBJPREFIX" if is_static else "SHOBJPREFIX": prefix}


def _is_compiled(source: Path | Glob) -> bool:
    path = source.patterns[0] if isinstance(source, Glob) else source
    return path.name.endswith((*SOURCE_SUFFIXES, ".c"))


def _object_name(source: Path | Glob) -> str:
    return "*" if isinstance(source, Glob) else posixpath.splitext(source.name)[0]


def _file_name(product: Product) -> dict[str, Any]:
    keywords: dict[str, Any] = {}
    name = posixpath.basename(product.file)
    if product.stem is None:
        start = _NAME_VARIABLES[product.kind]
        keywords[f"{start}PREFIX"] = Code("''")
        keywords[f"{start}SUFFIX"] = Code(repr(posixpath.splitext(name)[1]))
    if product.version:
        keywords["SHLIBVERSION"] = product.version
        if product.soversion != product.version.partition(".")[0]:
            keywords["SONAME"] = f"{name}.{product.soversion}"
    return keywords


def _escaped(text: str) -> str:
    return text.replace("$", "$$")


def _escaped_word(word: Word) -> Word:
    return joined(*(_escaped(part) if isinstance(part, str) else part for part in parts_of(word)))


def _setting(name: str, value: Any) -> Any:
    """SCons expands a $ in every setting but the depend filters."""
    if name == "AUTOMOC_DEPEND_FILTERS":
        return value
    if isinstance(value, Path):
        return Path(value.tree, _escaped(value.name))
    if isinstance(value, list):
        return [_setting(name, item) for item in value]
    if isinstance(value, dict):
        return {
            _setting(name, key) if isinstance(key, Path) else key: _setting(name, item)
            for key, item in value.items()
        }
    return value if isinstance(value, bool) else _escaped_word(value)
