"""Writes a project as a wscript."""

from __future__ import annotations

import posixpath
import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from ..base.names import PLAIN_SOURCE_SUFFIXES
from . import layout
from .layout import Value, call, literal, text, texts, uses
from .project import BUILD, PREFIX, TOP, Product, Project, Rule, own

BUILD_FOLDER = "build/waf"
_METHODS = {
    "program": "program",
    "static": "stlib",
    "shared": "shlib",
    "module": "shlib",
    "objects": "objects",
}
_ARGUMENTS = {
    "includes": "includes",
    "defines": "defines",
    "cxxflags": "cxxflags",
    "cflags": "cflags",
    "linkflags": "linkflags",
    "library_folders": "libpath",
    "libraries": "lib",
}
_ONE_VALUE = ("AUTOPCH", "AUTOQML_URI", "AUTOQML_VERSION")
_INDENT = "    "
_VARIABLES = {
    "top_dir": "bld.srcnode.abspath()",
    "build_dir": "bld.bldnode.abspath()",
    "prefix": "bld.env.PREFIX",
    "mode": "bld.env.MODE",
    "qt_tool": "bld.qt_tool",
    "built": "bld.bldnode.make_node",
}
_FUNCTIONS = {
    "configure_file": '''def configure_file(bld, template, output, values=None, at_only=False):
    """With no values, the output is a copy."""

    def write(task):
        text = task.inputs[0].read('rb').decode('utf-8', 'surrogateescape')
        text = text if values is None else substitute(text, values, at_only)
        task.outputs[0].write(text.encode('utf-8', 'surrogateescape'), 'wb')
        task.outputs[0].chmod(os.stat(task.inputs[0].abspath()).st_mode | 0o200)

    source, target = bld.srcnode.make_node(template), bld.bldnode.find_or_declare(output)
    bld(rule=write, source=[source], target=[target], vars=['VALUES']).env.VALUES = repr((values, at_only))''',
    "rule": '''def rule(bld, commands, folder, outputs=(), inputs=(), goal=None):
    """Commands that make files; or a goal, whose commands run each time that it is built."""
    line = shell_line([['mkdir', '-p', folder], ['cd', folder], *commands])
    sources, targets = [bld.srcnode.make_node(it) if isinstance(it, str) else it for it in inputs], list(outputs)
    for node in targets:
        node.parent.mkdir()
    name, always = goal or targets[0].bldpath(), bool(goal)
    generator = bld(rule=lambda task: task.exec_command(line), name=name, source=sources, target=targets, always=always)
    generator.vars, generator.env.LINE = ['LINE'], line''',
}
_TEST_COMMAND = [
    "class TestContext(BuildContext):",
    '    """builds, and runs the tests"""',
    "",
    "    cmd, fun = 'test', 'build'",
]


def wscript(project: Project, vendored: bool) -> str:
    has_c = any(source.endswith(".c") for product in project.products for source in product.sources)
    compilers = "compiler_c compiler_cxx" if has_c else "compiler_cxx"
    loads = [
        f"load({compilers!r})",
        "load('automoc', tooldir='waf_tools')" if vendored else "load('automoc')",
    ]
    modules = sorted({module for product in project.products for module in product.modules})
    check: list[tuple[str, Value]] = [
        ("", texts(modules)),
        ("version=", str(project.qt_major or "")),
    ]
    packages = sorted({package for product in project.products for package in product.packages})
    body = _Writer(project, has_c).body()
    functions = [
        line
        for name, code in _FUNCTIONS.items()
        if uses(body, name)
        for line in (*code.splitlines(), "", "")
    ]
    lines = [
        *layout.heading(project, [*functions, *body], ["os"] * uses(functions, "os")),
        f"out = {BUILD_FOLDER!r}",
        "",
        "",
        *layout.copied_helpers([*functions, *body]),
        *functions,
        *([*_TEST_COMMAND, "", ""] if project.tests else []),
        "def options(opt):",
        *(f"    opt.{each}" for each in loads),
        *(
            [f"    opt.add_option('--mode', choices=list(MODES), default={project.mode!r})"]
            if project.mode
            else []
        ),
        "",
        "",
        "def configure(conf):",
        *(f"    conf.{each}" for each in loads),
        *(call("conf.check_qt", check, _INDENT) if modules else []),
        *(
            f"    conf.check_cfg(package={it!r}, uselib_store={it!r}, args='--cflags --libs')"
            for it in packages
        ),
        *(["    conf.env.MODE = conf.options.mode"] if project.mode else []),
        "",
        "",
        "def build(bld):",
        *(f"    {name} = {value}" for name, value in _VARIABLES.items() if uses(body, name)),
        *body,
    ]
    if project.tests:
        lines.insert(
            max(n for n, it in enumerate(lines) if it.startswith("import ")) + 1,
            "\nfrom waflib.Build import BuildContext",
        )
    return "\n".join(lines) + "\n"


class _Writer:
    def __init__(self, project: Project, has_c: bool) -> None:
        self._project, self._common, self._has_c = project, project.common(), has_c
        self._products = {each.name: each for each in project.products}
        self._taken = {"bld", "library", "tests", *_VARIABLES, *_FUNCTIONS}
        self._repeats = Counter(repr(self._flags(each)) for each in project.products)
        self._flag_names: dict[str, str] = {}
        self._declared: set[str] = set()

    def body(self) -> list[str]:
        project, lines = self._project, []
        for name, argument in _ARGUMENTS.items():
            if values := getattr(self._common, name):
                lines += call(
                    "bld.env.append_value",
                    [("", repr(argument.upper())), ("", texts(values))],
                    _INDENT,
                )
        for name in ("CXXFLAGS", "CFLAGS")[: 1 + self._has_c] if project.mode else ():
            lines.append(f"    bld.env.append_value({name!r}, MODES[mode])")
        for template in project.templates:
            lines += call(
                "configure_file",
                [("", "bld"), *layout.template_arguments(project, template)],
                _INDENT,
            )
        lines += ["    bld.add_group()"] if project.templates else []
        items: list[Product | Rule] = [*project.products, *project.rules]
        defaults = project.in_order(each for each in items if each.is_default)
        lines += [*self._groups(defaults, _INDENT), *self._installs()]
        if project.tests:
            lines += [*layout.tests_table(project, _INDENT), "    if bld.cmd == 'test':"]
            lines.append(
                "        bld.add_post_fun(lambda _: run_tests(tests) and bld.fatal('Some tests failed.'))"
            )
        if others := [
            each for each in project.in_order() if not any(each is it for it in defaults)
        ]:
            lines += [
                "    if bld.targets:  # these are built only when they are named",
                "        bld.add_group()",
            ]
            lines += self._groups(others, _INDENT * 2)
        return lines

    def _groups(self, items: list[Product | Rule], indent: str) -> Iterator[str]:
        """Waf finishes a group before it looks at the next, so a rule's files are there for all that follows."""
        levels: dict[int, int] = {}
        for item in items:
            needs = (each for each in self._project.needs(item) if id(each) in levels)
            steps = (
                levels[id(it)] + (isinstance(it, Rule) or isinstance(item, Rule)) for it in needs
            )
            levels[id(item)] = max(steps, default=0)
        for level, group in groupby(
            sorted(items, key=lambda it: levels[id(it)]), lambda it: levels[id(it)]
        ):
            yield from [f"{indent}bld.add_group()"] if level else []
            for item in group:
                yield from (
                    self._product(item, indent)
                    if isinstance(item, Product)
                    else _rule(item, indent)
                )

    def _flags(self, product: Product) -> list[tuple[str, Value]]:
        values: dict[str, Value] = {
            word: texts(own(product, self._common, it)) for it, word in _ARGUMENTS.items()
        }
        values["linkflags"] = [*values["linkflags"], *["'-Wl,--start-group'"] * product.has_cycle]
        values["ldflags"] = texts(
            [*product.library_files, *["-Wl,--end-group"] * product.has_cycle]
        )
        flags = layout.by_mode(product.mode_flags, self._common.mode_flags)
        more = {
            "cxxflags": flags,
            "cflags": flags * self._has_c,
            "linkflags": layout.by_mode(product.mode_linkflags, {}),
        }
        for name in (name for name, expression in more.items() if expression):
            values[name] = [*values[name], f"*{more[name]}"]
        return [
            ("qt_modules=", texts(product.modules)),
            *((f"{name}=", value) for name, value in values.items()),
        ]

    def _product(self, product: Product, indent: str) -> Iterator[str]:
        flags = self._flags(product)
        if (
            self._repeats[repr(flags)] > 1
            and sum(bool(value) for _, value in flags) > 1
            and product.is_default
        ):
            if repr(flags) not in self._flag_names:
                self._flag_names[repr(flags)] = layout.variable(
                    f"{product.name}_flags", self._taken
                )
                yield from call(f"{self._flag_names[repr(flags)]} = dict", flags, indent)
            flags = [("**", self._flag_names[repr(flags)])]
        has_cxx = any(source.endswith(PLAIN_SOURCE_SUFFIXES) for source in product.sources)
        link = {"program": " cxxprogram", "static": " cxxstlib", "objects": ""}.get(
            product.kind, " cxxshlib"
        )
        # Waf refuses a cycle in `use`, and the links that take such libraries name them all.
        used = [name for name in product.uses if name in self._declared or product.links]
        folders = [each.replace(PREFIX, "${PREFIX}") for each in product.install_folders]
        arguments: list[tuple[str, Value]] = [
            ("features=", repr("qt automoc" if has_cxx else f"cxx{link} qt automoc")),
            ("name=", repr(product.name) if product.name != product.path else ""),
            ("target=", repr(product.path)),
            ("source=", texts(product.sources)),
            ("use=", texts([*used, *product.packages])),
            ("rpath=", texts(layout.run_path(product, self._products))),
            *_version(product),
            (
                "install_path=",
                text(folders[0])
                if folders
                else "None" * (self._project.is_installable and product.links),
            ),
            *(
                (f"{it.lower()}=", _setting(it, values))
                for it, values in sorted(product.settings.items())
            ),
            *flags,
        ]
        self._declared.add(product.name)
        yield from call(
            f"{'library = ' * bool(product.file_name)}bld.{_METHODS[product.kind]}",
            arguments,
            indent,
        )
        if product.file_name:
            pattern = product.file_name.replace(posixpath.basename(product.path), "%s", 1)
            yield f"{indent}library.env.cxx{_METHODS[product.kind]}_PATTERN = {pattern!r}"

    def _installs(self) -> Iterator[str]:
        for product in self._project.products:
            name = posixpath.basename(product.file)
            for folder in product.install_folders[1:]:
                arguments = f"{text(folder)}, [built({product.file!r})], chmod=0o755"
                yield f"    bld.install_files({arguments})"
            for folder in (
                product.install_folders[:1]
                if product.version and not _has_usual_version(product)
                else ()
            ):
                link, real = (
                    text(f"{folder}/{name}.{product.version}"),
                    f"{name}.{product.soversion}",
                )
                yield f"    bld.symlink_as({link}, {real!r})"
        installs = self._project.installs
        plain = [
            it for it in installs if not it.is_folder and _name(it.source) == _name(it.destination)
        ]
        for (folder, is_program), group in groupby(
            plain, lambda it: (posixpath.dirname(it.destination), it.is_program)
        ):
            files = [_node(each.source) for each in group]
            yield from call(
                "bld.install_files",
                [("", text(folder)), ("", files), ("chmod=", "0o755" * is_program)],
                _INDENT,
            )
        for each in (it for it in installs if it not in plain):
            if each.is_folder:
                folder = f"bld.srcnode.find_dir({_node(each.source)})"
                pairs = [
                    ("", f"{folder}.ant_glob('**')"),
                    ("cwd=", folder),
                    ("relative_trick=", "True"),
                ]
            else:
                pairs = [("", _node(each.source)), ("chmod=", "0o755" * each.is_program)]
            method = "bld.install_files" if each.is_folder else "bld.install_as"
            yield from call(method, [("", text(each.destination)), *pairs], _INDENT)


def _rule(rule: Rule, indent: str) -> list[str]:
    arguments: list[tuple[str, Value]] = [
        ("", "bld"),
        ("", [*map(literal, rule.commands)] or "[]"),
        ("", text(rule.folder)),
        ("outputs=", [*map(_node, rule.outputs)]),
        (
            "inputs=",
            [_node(each) for each in rule.inputs if "\0" in each],
        ),  # the groups see to the goals
        ("goal=", repr(rule.name) if rule.name else ""),
    ]
    return call("rule", arguments, indent)


def _name(path: str) -> str:
    return posixpath.basename(path)


def _node(path: str) -> str:
    """An expression for a source's name or a built file's node."""
    if path.startswith(BUILD):
        return f"built({path.removeprefix(BUILD + '/')!r})"
    return (
        repr(path.removeprefix(TOP + "/"))
        if path.startswith(TOP)
        else f"bld.root.make_node({path!r})"
    )


def _has_usual_version(product: Product) -> bool:
    """Waf takes up to three numbers, of which the soname must be the first ones."""
    is_start = f"{product.version}.".startswith(f"{product.soversion}.")
    return is_start and re.fullmatch(r"\d+(\.\d+){0,2}", product.version) is not None


def _version(product: Product) -> Iterator[tuple[str, Value]]:
    if product.version:
        version = product.version if _has_usual_version(product) else product.soversion
        yield "vnum=", repr(version)
        yield (
            "cnum=",
            repr(product.soversion) if product.soversion != version.partition(".")[0] else "",
        )


def _setting(name: str, values: list[str]) -> Value:
    return text(values[0]) if name in _ONE_VALUE and values else texts(values)
