"""The shape of the code: packages import in one direction, and the adapters have one door."""

import ast
import re

import pytest

import machine
from automoc_core import api

CORE = machine.ROOT / "shared/automoc_core"
ADAPTERS = [
    path
    for tool in ("site_scons/site_tools", "waf_tools")
    for path in (machine.ROOT / tool).rglob("*.py")
]
ORDER = """
    base model qt scan planning jobs moc generators report compile engine api automoc4 buildscripts cli
    __main__
""".split()
PRIVATE_NAMES = set(
    """
    _children_reset _my_normcase attributes duplicate get_executor get_state get_stored_info implicit
    sconsign srcdir cache_sig cur_tasks raw_deps table task_sigs tmp_use_objects tmp_use_seen uid_
    """.split()
)


def imports(path):
    """The core's packages that a file imports, late imports and those for type checks included."""
    package = path.relative_to(CORE).parts[:-1] if CORE in path.parents else None
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            names = [each.name.split(".") for each in node.names]
        elif isinstance(node, ast.ImportFrom) and (package is not None or not node.level):
            start = (
                ["automoc_core", *package[: len(package) + 1 - node.level]] if node.level else []
            )
            names = [
                [*start, *filter(None, (node.module or "").split(".")), each.name]
                for each in node.names
            ]
        else:
            continue
        yield from (
            name[1] for name in names if name[0] == "automoc_core" and name[1] != "__version__"
        )


def test_a_package_imports_only_those_before_it():
    found = {
        (path.relative_to(CORE).parts[0].removesuffix(".py"), other)
        for path in CORE.rglob("*.py")
        for other in imports(path)
    }
    assert ("engine", "generators") in found
    assert [pair for pair in found if ORDER.index(pair[0]) < ORDER.index(pair[1])] == []


def test_the_adapters_import_only_the_api():
    assert {other for path in ADAPTERS for other in imports(path)} == {"api"}


@pytest.mark.parametrize(
    "path", [path for path in ADAPTERS if "_old_" not in path.name], ids=lambda it: it.name
)
def test_no_adapter_names_a_generator(path):
    """moc is left out, as its name is in the product's own."""
    names = {each.name for each in api.GENERATORS if each.program} - {"moc"}
    assert not names & set(re.findall(r"[a-z]+", path.read_text().lower()))


def test_the_api_offers_just_what_the_adapters_use():
    used = {name for path in ADAPTERS for name in re.findall(r"\bapi\.(\w+)", path.read_text())}
    assert used == set(api.__all__)


@pytest.mark.parametrize(
    "path", [path for path in ADAPTERS if path.name != "_internals.py"], ids=lambda path: path.name
)
def test_only_one_file_of_an_adapter_uses_the_hosts_private_names(path):
    attributes = {
        node.attr for node in ast.walk(ast.parse(path.read_text())) if hasattr(node, "attr")
    }
    assert not attributes & PRIVATE_NAMES
