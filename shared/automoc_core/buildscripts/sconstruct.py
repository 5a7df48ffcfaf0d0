"""Writes a project as a SConstruct."""

from __future__ import annotations

import posixpath
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

from ..base.names import SOURCE_SUFFIXES
from . import layout
from .layout import Value, call, literal, text, texts, uses
from .project import BUILD, TOP, Product, Project, Rule, own

BUILD_FOLDER = "build/scons"
_BUILDERS = {
    "program": "Program",
    "static": "StaticLibrary",
    "shared": "SharedLibrary",
    "module": "LoadableModule",
    "objects": "SharedObject",
}
_PLAIN = re.compile(r"[\w./:=,+@%-]*")
_ONE_VALUE = ("AUTOPCH", "AUTOQML_URI", "AUTOQML_VERSION")
_VARIABLES = {
    "top_dir": "Dir('#').abspath",
    "build_dir": f"Dir({BUILD_FOLDER!r}).abspath",
    "prefix": "os.path.abspath(ARGUMENTS.get('prefix', '/usr/local'))",
    "destdir": "ARGUMENTS.get('destdir', os.environ.get('DESTDIR', ''))",
}
_FUNCTIONS = {
    "built": f'''def built(paths):
    """The paths as seen from the build folder, which keeps objects out of the sources."""
    return [os.path.join({BUILD_FOLDER!r}, path) for path in paths]''',
    "configure_file": '''def configure_file(template, output, values=None, at_only=False):
    """With no values, the output is a copy."""

    def write(target, source, env):
        with open(source[0].abspath, encoding='utf-8', errors='surrogateescape', newline='') as file:
            text = file.read() if values is None else substitute(file.read(), values, at_only)
        with open(target[0].abspath, 'w', encoding='utf-8', errors='surrogateescape', newline='') as file:
            file.write(text)
        os.chmod(target[0].abspath, os.stat(source[0].abspath).st_mode | 0o200)

    sources = [File(template), Value(repr((values, at_only)))]
    Default(Alias('configure_files', env.Command(built([output]), sources, Action(write, 'Configuring $TARGET'))))''',
    "rule": '''def rule(commands, folder, outputs=(), inputs=(), goal=None):
    """Commands that make files; or a goal, whose commands run each time that it is built."""
    line = shell_line([['mkdir', '-p', folder], ['cd', folder], *commands])
    action = Action(lambda target, source, env: subprocess.call(line, shell=True), lambda *_: line)
    nodes = env.Command(list(outputs), Value(line), action) if outputs else env.Alias(goal, [], action)
    env.Depends(nodes, list(inputs))
    env.Requires(nodes, Alias('configure_files'))
    if goal:
        env.AlwaysBuild(nodes)
    return env.Alias(goal, nodes) if goal and outputs else nodes''',
    "qt_tool": "def qt_tool(name):\n    return env.QtTool(name)",
}


def sconstruct(project: Project) -> str:
    writer = _Writer(project)
    body, common = writer.body(), project.common()
    functions = [
        line
        for name, code in _FUNCTIONS.items()
        if uses(body, name)
        for line in (*code.splitlines(), "", "")
    ]
    if uses(functions, "built") and not uses(body, "built"):
        functions = [*_FUNCTIONS["built"].splitlines(), "", "", *functions]
    version = f", QT_VERSION={project.qt_major}" if project.qt_major else ""
    start = [f"env = Environment(tools=['default', 'automoc'], ENV=dict(os.environ){version})"]
    start += _environment(
        "env", _flags(common, Product("", "", "")), common.modules, common.packages
    )
    start += ["env.Append(CCFLAGS=[Literal(flag) for flag in MODES[mode]])"] if project.mode else []
    if any(each.kind == "shared" for each in project.products) and project.is_installable:
        start.append("env.Append(SHLINKFLAGS=['-Wl,-soname=${TARGET.file}'])")
        start.append(
            "env.Replace(SHLIBVERSIONFLAGS=['-Wl,-soname=$_SHLIBSONAME'])  # without SCons's -Bsymbolic"
        )
    lines = [
        *layout.heading(
            project, [*functions, *body], ["os", *["subprocess"] * uses(functions, "subprocess")]
        ),
        *(_mode(project.mode) if project.mode else []),
        *(f"{name} = {value}" for name, value in _VARIABLES.items() if uses([*start, *body], name)),
        f"VariantDir({BUILD_FOLDER!r}, '.', duplicate=False)",
        "",
        "",
        *layout.copied_helpers([*functions, *body]),
        *functions,
        *start,
        *body,
    ]
    return "\n".join(lines) + "\n"


def _mode(default: str) -> list[str]:
    return [
        f"mode = ARGUMENTS.get('mode', {default!r})",
        "if mode not in MODES:",
        "    Exit(f\"mode must be one of: {', '.join(MODES)}\")",
    ]


class _Writer:
    def __init__(self, project: Project) -> None:
        self._project, self._common = project, project.common()
        self._products = {each.name: each for each in project.products}
        self._taken = {"env", "mode", "tests", "subprocess", *_VARIABLES, *_FUNCTIONS}
        self._names = {
            id(each): layout.variable(each.name, self._taken) for each in project.products
        }
        self._environments: dict[str, str] = {}  # the variable of each, by its lines
        self._compiles = Counter(
            source for product in project.products for source in product.sources
        )

    def body(self) -> list[str]:
        project, lines = self._project, [""] * bool(self._project.templates)
        for template in project.templates:
            lines += call("configure_file", layout.template_arguments(project, template))
        for item in project.in_order():
            lines += ["", *(self._product(item) if isinstance(item, Product) else self._rule(item))]
        if project.is_installable:
            items: list[Product | Rule] = [*project.products, *project.rules]
            defaults = [self._names[id(each)] for each in items if each.is_default]
            lines += ["", *call("Default", [("", defaults)]), *self._installs()]
        if project.tests:
            action = "Action(lambda target, source, env: run_tests(tests), None)"
            lines += [
                "",
                *layout.tests_table(project),
                f"AlwaysBuild(Alias('test', list(DEFAULT_TARGETS), {action}))",
            ]
        return lines

    def _rule(self, rule: Rule) -> list[str]:
        name = self._names[id(rule)] = layout.variable(
            rule.name or posixpath.basename(rule.key), self._taken
        )
        goals = {
            each.name: self._names.get(id(each), "") for each in self._project.rules if each.name
        }
        arguments: list[tuple[str, Value]] = [
            ("", [*map(literal, rule.commands)] or "[]"),
            ("", text(rule.folder)),
            ("outputs=", _paths(rule.outputs)),
            ("inputs=", [goals.get(each) or _paths([each])[0] for each in rule.inputs]),
            ("goal=", repr(rule.name) if rule.name else ""),
        ]
        return call(f"{name} = rule", arguments)

    def _product(self, product: Product) -> list[str]:
        name, used = self._names[id(product)], [self._products[each] for each in product.uses]
        env, lines = self._environment(product)
        objects = [each for each in used if each.kind == "objects"]
        libraries = [self._library(each) for each in used if each.kind != "objects"] * product.links
        libraries = [
            *libraries * (1 + product.has_cycle),
            *(f"File({it})" for it in _paths(product.library_files)),
        ]
        # An object builder takes no file for a generator, so the link that takes the objects lists those.
        sources = [it for it in product.sources if product.kind != "objects" or _is_compiled(it)]
        sources += (it for each in objects for it in each.sources if not _is_compiled(it))
        is_repeated = any(
            self._compiles[each] > 1 for each in filter(_is_compiled, product.sources)
        )
        prefix = "SHOBJPREFIX=" if product.kind in ("shared", "module", "objects") else "OBJPREFIX="
        before = "".join(f"{self._names[id(each)]} + " for each in objects)
        rpath = _words([f"-Wl,-rpath,{each}" for each in layout.run_path(product, self._products)])
        linkflags = " + ".join(
            filter(None, [_list(rpath), layout.by_mode(product.mode_linkflags, {})])
        )
        arguments: list[tuple[str, Value]] = [
            (
                "",
                ""
                if product.kind == "objects"
                else _paths([posixpath.join(BUILD_FOLDER, _file(product))])[0],
            ),
            (f"{before}built(", _paths(sources) or ("[])" if objects else "")),
            ("LIBS=", f"{_list(libraries)} + {env}.get('LIBS', [])" if libraries else ""),
            ("LINKFLAGS=", f"{env}['LINKFLAGS'] + {linkflags}" if linkflags else ""),
            (prefix, repr(re.sub(r"\W", "_", product.name) + "-") if is_repeated else ""),
            *_name_arguments(product),
            *(
                (f"{key}=", _setting(key, values))
                for key, values in sorted(product.settings.items())
            ),
        ]
        lines += call(f"{name} = {env}.{_BUILDERS[product.kind]}", arguments)
        if goals := [self._names[id(it)] for it in self._project.rules if it.key in product.after]:
            first = name if product.kind == "objects" else f"{name}[0].sources"
            lines.append(f"Requires({first}, {_list(goals)})")
        return [*lines, f"Alias({product.name!r}, {name})"] if product.kind != "objects" else lines

    def _environment(self, product: Product) -> tuple[str, list[str]]:
        """The environment with the product's own flags, and the lines that make it unless an earlier product has."""
        flags = [
            *_flags(product, self._common),
            ("CCFLAGS=", layout.by_mode(product.mode_flags, self._common.mode_flags)),
        ]
        modules, packages = (own(product, self._common, name) for name in ("modules", "packages"))
        key = repr(_environment("", flags, modules, packages))
        if key == "[]" or key in self._environments:
            return self._environments.get(key, "env"), []
        name = self._environments[key] = layout.variable(f"{product.name}_env", self._taken)
        return name, [f"{name} = env.Clone()", *_environment(name, flags, modules, packages)]

    def _library(self, product: Product) -> str:
        return f"{self._names[id(product)]}[0]"

    def _installs(self) -> Iterator[str]:
        for product in self._project.products:
            builder = "InstallVersionedLib" if product.version else "Install"
            for folder in product.install_folders:
                yield f"Alias('install', env.{builder}(destdir + {_paths([folder])[0]}, {self._names[id(product)]}))"
        renamed = [
            it
            for it in self._project.installs
            if it.is_folder or not _keeps_name(it.source, it.destination)
        ]
        plain = (each for each in self._project.installs if each not in renamed)
        for (folder, is_program), group in groupby(
            plain, lambda it: (posixpath.dirname(it.destination), it.is_program)
        ):
            files = [
                ("", f"destdir + {_paths([folder])[0]}"),
                ("", _paths(each.source for each in group)),
            ]
            yield from _installed(call("env.Install", files), is_program)
        for each in renamed:
            source, destination = _paths([each.source, each.destination])
            if each.is_folder:
                yield f"Alias('install', env.Install(destdir + {destination}, Glob({source} + '/*', source=True)))"
            else:
                yield from _installed(
                    [f"env.InstallAs(destdir + {destination}, {source})"], each.is_program
                )


def _installed(lines: list[str], is_program: bool) -> list[str]:
    start, end = (
        ("Alias('install', AddPostAction(", ", Chmod('$TARGET', 0o755)))")
        if is_program
        else ("Alias('install', ", ")")
    )
    lines[0] = start + lines[0]
    return [*lines[:-1], lines[-1] + end]


def _keeps_name(source: str, destination: str) -> bool:
    return posixpath.basename(source) == posixpath.basename(destination)


def _list(expressions: list[str]) -> str:
    return f"[{', '.join(expressions)}]" if expressions else ""


def _is_compiled(path: str) -> bool:
    return path.endswith((*SOURCE_SUFFIXES, ".c"))


def _file(product: Product) -> str:
    """SCons adds the prefix and the suffix only where it sees none, so an unusual name is written out."""
    name = posixpath.basename(product.path)
    is_unusual = product.kind != "program" and (
        "." in name or name.startswith("lib") or product.file_name
    )
    return product.file if is_unusual else product.path


def _name_arguments(product: Product) -> Iterator[tuple[str, Value]]:
    start = {"static": "LIB", "module": "LDMODULE"}.get(product.kind, "SHLIB")
    if product.file_name:
        yield f"{start}PREFIX=", "''"
        suffix = posixpath.splitext(product.file_name)[1]
        yield f"{start}SUFFIX=", "" if suffix in (".so", ".a") else repr(suffix)
    if product.version:
        yield "SHLIBVERSION=", repr(product.version)
        is_first_number = product.soversion == product.version.partition(".")[0]
        yield (
            "SONAME=",
            ""
            if is_first_number
            else repr(f"{posixpath.basename(product.file)}.{product.soversion}"),
        )


def _setting(name: str, values: list[str]) -> Value:
    paths = texts(values) if name == "AUTOMOC_DEPEND_FILTERS" else _paths(values)
    return paths[0] if name in _ONE_VALUE and paths else paths


def _paths(paths: Iterable[str]) -> list[str]:
    return texts(path.replace("$", "$$").removeprefix(TOP + "/") for path in paths)


def _words(words: list[str]) -> list[str]:
    """SCons hands flags to a shell; Literal has it quote one."""
    return [text(word) if _PLAIN.fullmatch(word) else f"Literal({text(word)})" for word in words]


def _flags(product: Product, common: Product) -> list[tuple[str, Value]]:
    # QFINDTESTDATA resolves __FILE__ against this folder, and SCons compiles in the top one.
    defines = [
        f'QT_TESTCASE_BUILDDIR="{TOP}"'
        if each.startswith("QT_TESTCASE_BUILDDIR=") and BUILD in each
        else each
        for each in own(product, common, "defines")
    ]
    return [
        ("CPPPATH=built(", _paths(own(product, common, "includes"))),
        ("CPPDEFINES=", texts(filter(_PLAIN.fullmatch, defines))),
        ("CPPFLAGS=", _words([f"-D{each}" for each in defines if not _PLAIN.fullmatch(each)])),
        ("CXXFLAGS=", _words(own(product, common, "cxxflags"))),
        ("CFLAGS=", _words(own(product, common, "cflags"))),
        ("LINKFLAGS=", _words(own(product, common, "linkflags"))),
        ("LIBPATH=", texts(own(product, common, "library_folders"))),
        ("LIBS=", _paths(own(product, common, "libraries"))),
    ]


def _environment(
    name: str, flags: list[tuple[str, Value]], modules: list[str], packages: list[str]
) -> list[str]:
    lines = call(f"{name}.Append", flags) if any(value for _, value in flags) else []
    lines += (f"{name}.ParseConfig({f'pkg-config --cflags --libs {each}'!r})" for each in packages)
    return lines + (call(f"{name}.EnableQtModules", [("", texts(modules))]) if modules else [])
