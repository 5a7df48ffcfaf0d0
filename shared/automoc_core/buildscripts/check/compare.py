"""Names the differences between the old build and a new one."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence, Set

from ..model import Kind
from ..readers.old_build import Target
from .binaries import Binary
from .outcome import CompileFacts, Outcome

# The differences that we intend, by what they concern. "+" is only new, and "-" only old.
_INTENDED = {
    "define": [
        r"\+QT_\w+_LIB",  # a module brings those that it needs, and in Waf those of `use=`
        r"\+QT_SHARED",  # Qt 4's qmake gives this, and its CMake files do not
        r".QT_TESTCASE_BUILDDIR=.*",  # it names the folder in which each tool starts the compiler
    ],
    "flag": [
        r".-fPI[CE]",  # Qt's modules and the hosts choose this
        r".-f(no-)?diagnostics-.*",
    ],
    "symbol": [
        r".*q(Init|Cleanup)Resources_.*",  # a resource is judged by its files
        r".*(QmlCacheGeneratedCode|qml_register_types_).*",  # automoc compiles QML in its own way
        r"\+.*automoc_.*",  # by these, a link keeps what registers itself
        r".*@.*|.(_init|_fini|_edata|_end|__bss_start)",  # the linker's own
    ],
    "library": [
        r"\+libQt.*",  # as for the defines
        r"\+lib(m|c|gcc_s|stdc\+\+)\.so.*",  # every product is linked by the C++ compiler
    ],
    "resource": [
        r".:.*/qmldir",  # automoc writes its own, also for a module's subfolders
    ],
}
_LIMIT = 8  # of the names in one line


def differences(old: Outcome, new: Outcome, targets: Sequence[Target]) -> list[str]:
    found = [*_compiles(old, new), *_products(old, new, targets), *_generated(old, new)]
    for path in sorted({*old.installed, *new.installed}):
        before = _installed(path, old)
        after = _installed(path, new)
        if before != after:
            found.append(f"installed {path}: was {before}, is {after}")
    found += [f"test {name}: is missing" for name in sorted(old.tests - new.tests)]
    return found


def _installed(path: str, outcome: Outcome) -> str:
    """A folder is listed only if it is empty."""
    if path in outcome.installed:
        return outcome.installed[path]
    has_files = any(other.startswith(f"{path}/") for other in outcome.installed)
    return "a folder" if has_files else "nothing"


def _unintended(kind: str, sign: str, names: Iterable[str]) -> list[str]:
    patterns = _INTENDED.get(kind, [])
    return sorted(
        name for name in names if not any(re.fullmatch(p, sign + name, re.S) for p in patterns)
    )


def _changes(kind: str, old: Set[str], new: Set[str]) -> Iterator[str]:
    for verb, sign, names in (("lacks", "-", old - new), ("adds", "+", new - old)):
        if left := _unintended(kind, sign, names):
            more = f" and {len(left) - _LIMIT} more" if len(left) > _LIMIT else ""
            yield f"{verb} the {kind} {', '.join(left[:_LIMIT])}{more}"


def _compiles(old: Outcome, new: Outcome) -> Iterator[str]:
    """Sources of a target that differ in the same way share a line."""
    sources: dict[tuple[str, str], list[str]] = {}
    for source, compiles in old.compiles.items():
        for facts in compiles:
            others = new.compiles.get(source) or _moved(source, new)
            choices = [list(_compile(facts, other)) for other in others]
            for change in min(choices, key=len, default=["is not compiled"]):
                sources.setdefault((facts.target, change), []).append(source.removeprefix("./"))
    for (target, change), names in sources.items():
        more = f" and {len(names) - 1} more" if len(names) > 1 else ""
        yield f"{target}: {names[0]}{more}: {change}"


def _moved(source: str, new: Outcome) -> list[CompileFacts]:
    """A generated source may lie in another folder."""
    name = os.path.basename(source)
    for path, compiles in new.compiles.items():
        is_generated = any(not place.startswith(".") for place in (source, path))
        if is_generated and os.path.basename(path) == name:
            return compiles
    return []


def _compile(old: CompileFacts, new: CompileFacts) -> Iterator[str]:
    flags = new.flags
    if not any(flag.startswith("-std=") for flag in old.flags):
        flags -= {"-std=c++17", "-std=gnu++17"}  # automoc asks for what compilers now take anyway
    if "QT_NO_DEBUG" not in old.defines:
        flags -= {"-UQT_NO_DEBUG"} - old.flags
    yield from _changes("define", old.defines, new.defines)
    yield from _changes("flag", old.flags, flags - ({"-x", "c", "c++"} - old.flags))
    old_folders = {*old.own_folders, *old.other_folders}
    yield from _changes("include folder", old_folders, {*new.own_folders, *new.other_folders})
    if old.own_folders != new.own_folders and set(old.own_folders) == set(new.own_folders):
        yield f"searches {', '.join(new.own_folders)} in another order"


def _products(old: Outcome, new: Outcome, targets: Sequence[Target]) -> Iterator[str]:
    # A link takes from an archive what it needs, which moc's code can change. So what an archive
    # holds is compared only there.
    archives = [target.name for target in targets if target.kind is Kind.STATIC]
    archived = Binary()
    for outcome in (old, new):
        for name in (name for name in archives if name in outcome.products):
            archived.symbols |= outcome.products[name].symbols
            archived.resources.update(outcome.products[name].resources)
    for target in targets:
        label = f"{target.name}: {os.path.basename(target.file)}"
        if target.name not in new.products:
            yield f"{label}: is not built"
            continue
        before = old.products[target.name]
        after = new.products[target.name]
        elsewhere = Binary() if target.kind is Kind.STATIC else archived
        for change in _product(before, after, elsewhere, target.kind):
            yield f"{label}: {change}"


def _product(old: Binary, new: Binary, archived: Binary, kind: Kind) -> Iterator[str]:
    yield from _changes("symbol", old.symbols - archived.symbols, new.symbols - archived.symbols)
    yield from _changes("library", old.needed, new.needed)
    if old.soname != new.soname and kind is Kind.SHARED:
        yield f"has the soname {new.soname or 'none'}, not {old.soname or 'none'}"
    if old.is_stripped or new.is_stripped:
        yield "is stripped, so its resources cannot be compared"
        return
    # A resource of an archive is now always in the programs that link it.
    added = new.resources.keys() - archived.resources.keys() if kind.links else set()
    kept = new.resources.keys() & old.resources.keys()
    yield from _changes("resource", old.resources.keys(), kept | added)
    edited = [path for path in kept if old.resources[path] != new.resources[path]]
    for path in _unintended("resource", "~", edited):
        yield f"has other content in the resource {path}"


def _generated(old: Outcome, new: Outcome) -> Iterator[str]:
    """automoc keeps the files of Qt's tools in folders of its own, so those go by their names."""
    by_name: dict[str, set[str]] = {}
    for path, digest in new.generated.items():
        by_name.setdefault(os.path.basename(path), set()).add(digest)
    for path, digest in sorted(old.generated.items()):
        name = os.path.basename(path)
        is_form = name.startswith("ui_")
        if is_form or name.endswith(".qm"):
            digests = by_name.get(name, set())
        else:
            digests = {new.generated[path]} if path in new.generated else set()
        if digests and digest not in digests:
            yield f"generated {path}: has other content"
        elif not digests and not is_form:  # a form that nothing includes is not used
            yield f"generated {path}: is missing"
