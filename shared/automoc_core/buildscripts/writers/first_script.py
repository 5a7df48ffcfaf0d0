"""The single plain script with which `automoc init` starts a project."""

from __future__ import annotations

from ..model import Kind, Path, Project
from .outline import TOP
from .python import Code, Expressions, laid_out
from .waf import function, load_lines

_HEADING = "# Written by `automoc init` from the sources that it found. It is yours to edit."
_BUILT = '''def built(paths):
    """The paths as seen from the build folder, which keeps objects out of the sources."""
    return [os.path.join("build/scons", path) for path in paths]'''


def first_sconstruct(project: Project) -> str:
    python = Expressions(TOP)
    lines = [_HEADING, "", "import os", _BUILT]
    lines.append("env = Environment(tools=['default', 'automoc'], ENV=dict(os.environ))")
    lines.append("env.VariantDir('build/scons', '.', duplicate=False)")
    includes = _in_build_folder(list(project.products[0].flags.includes))
    lines.append(python.call("env.Append", CPPPATH=includes))
    lines.append(python.call("env.EnableQtModules", _modules(project)))
    for product in project.products:
        builder = "Program" if product.kind is Kind.PROGRAM else "StaticLibrary"
        lines.append(
            python.call(
                f"env.{builder}",
                f"build/scons/{product.file}",
                _in_build_folder(list(product.sources)),
                OBJPREFIX=f"{product.name}-" if len(project.products) > 1 else "",
                **product.settings,
            )
        )
    return laid_out(lines)


def first_wscript(project: Project) -> str:
    python = Expressions(TOP)
    configure = load_lines("conf", has_c=False, vendored=True)
    configure.append(python.call("conf.check_qt", _modules(project)))
    build = [
        python.call(
            "bld.program" if product.kind is Kind.PROGRAM else "bld.stlib",
            features="qt automoc",
            target=product.stem,
            source=product.sources,
            includes=product.flags.includes,
            qt_modules=product.flags.qt_modules,
            **{name.lower(): value for name, value in product.settings.items()},
        )
        for product in project.products
    ]
    return laid_out(
        [
            _HEADING,
            "",
            "out = 'build/waf'",
            *function("options(opt)", load_lines("opt", has_c=False, vendored=True)),
            *function("configure(conf)", configure),
            *function("build(bld)", build),
        ]
    )


def _modules(project: Project) -> list[str]:
    return sorted({name for product in project.products for name in product.flags.qt_modules})


def _in_build_folder(paths: list[object]) -> Code:
    names = [path.name.replace("$", "$$") for path in paths if isinstance(path, Path)]
    return Code(f"built({names!r})")
