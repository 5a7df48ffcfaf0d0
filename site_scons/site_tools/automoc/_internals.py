"""All that leans on what SCons's manual does not promise. Test it with the oldest and newest SCons.

Elsewhere the tool uses only these further members of a node, which scripts everywhere rely on:
name, dir, env, sources, get_abspath, has_builder, exists and srcnode.
"""

from __future__ import annotations

import copy
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import SCons
import SCons.Action
import SCons.Builder
import SCons.Environment
import SCons.Node
import SCons.Node.Alias
import SCons.Node.FS
import SCons.SConsign
import SCons.Script
import SCons.Subst
import SCons.Tool
import SCons.Util
from SCons.Script.Main import GetOption

_LIBRARY = re.compile(r"\.(a|lib|dylib|so[.\d]*)$")
_NOT_SCRIPTS = (os.path.dirname(SCons.__file__), os.path.dirname(__file__))

# The run as a whole.


def is_configuring() -> bool:
    """Configure checks are built while the scripts are still being read, too early to plan."""
    return getattr(sys.modules.get("SCons.SConf"), "sconf_global", None) is not None


def is_reading_scripts() -> bool:
    return bool(SCons.Script.sconscript_reading)


def is_dry_run() -> bool:
    return not SCons.Action.execute_actions


def shows_commands() -> bool:
    return bool(SCons.Action.print_actions)


def has_implicit_cache() -> bool:
    return bool(SCons.Node.implicit_cache)


def added_option(name: str) -> Any:
    """Unlike GetOption, this takes a name that no script has added."""
    return getattr(SCons.Script.Main.OptionsParser.values, name, None)


def script_place() -> tuple[str, int]:
    """The line of the user's script that is running."""
    frame: Any = sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(_NOT_SCRIPTS):
        frame = frame.f_back
    return os.path.abspath(frame.f_code.co_filename), frame.f_lineno


# Environments and builders.


def top_folder(env: Any) -> Any:
    return env.fs.Top


def script_folder(env: Any) -> Any:
    return env.fs.getcwd()


def from_top_folder(env: Any, work: Callable[[], Any]) -> Any:
    """SCons spells paths, and opens its database, from the folder that is current in a build."""
    scripts_folder = env.fs.getcwd()
    working_folder = os.getcwd()
    env.fs.chdir(env.fs.Top, True)
    try:
        return work()
    finally:
        env.fs.chdir(scripts_folder)
        os.chdir(working_folder)


def variable_names(env: Any) -> list[str]:
    """A copy, since a worker thread adds and deletes a key whenever it expands a command."""
    return [*list(env.gvars()), *env.lvars()]


def with_overrides(env: Any, values: Mapping[str, Any]) -> Any:
    return env.Override(values)


def as_nodes(env: Any, items: Any) -> list[Any]:
    return list(env.arg2nodes(items, env.fs.Entry))


def quoted_words(env: Any, template: str, target: Any, source: Any) -> list[str]:
    """The words of a command, as the shell will get them."""
    nodes = ([target], [source]) if target is not None else (None, None)
    words = env.subst_list(template, SCons.Subst.SUBST_CMD, *nodes)[0]
    return [*map(str, SCons.Subst.escape_list(words, env.get("ESCAPE", str)))]


def own_builder(env: Any, builder: Any) -> Any:
    """Gives `env` a copy of a builder to change, since clones without the tool share theirs."""
    is_composite = isinstance(builder, SCons.Builder.CompositeBuilder)
    own = copy.copy(builder.get() if is_composite else builder)
    replacement = SCons.Builder.CompositeBuilder(own, builder.cmdgen) if is_composite else own
    for name, other in list(env["BUILDERS"].items()):
        if other is builder:
            env["BUILDERS"][name] = replacement
    return own


def builder_method(env: Any, name: str) -> Any:
    """The method that calls a builder, even where another method has taken its name."""
    return SCons.Environment.BuilderWrapper(env, env["BUILDERS"][name], name)


def builder_with_action(action: Any, **more: Any) -> Any:
    """As an argument of Builder, SCons would take one of our proxies for a plain function."""
    builder = SCons.Builder.Builder(action="", **more)
    builder.action = action
    return builder


def action_targets(target: Any, options: Mapping[str, Any]) -> list[Any]:
    """SCons hands an action its targets in a list, by themselves, or only through an executor."""
    if options.get("executor"):
        return list(options["executor"].get_all_targets())
    return [target] if isinstance(target, SCons.Node.Node) else list(target or ())


def unwrapped(node: Any) -> Any:
    """The node behind the proxy that a variable's callable gets."""
    return node.get() if isinstance(node, SCons.Util.Proxy) else node


def alias_with_own_work(name: str) -> bool:
    """Whether a script has given the alias of this name an action, or a source beside ours."""
    alias = SCons.Node.Alias.default_ans.lookup(name)
    return len(alias.sources) > 1 or alias.builder is not SCons.Environment.AliasBuilder


# Folders and files.


def entries(folder: Any) -> Mapping[str, Any]:
    """The nodes that a folder has so far."""
    return folder.entries  # type: ignore[no-any-return]


def entry(folder: Any, name: str) -> Any:
    """The node of this name, if there is one. Looking for it adds none."""
    return folder.entries.get(SCons.Node.FS._my_normcase(name))


def variant_root(folder: Any) -> Any:
    """The VariantDir that `folder` lies in, or None."""
    while folder is not None and not folder.srcdir:
        parent = folder.entries[".."]
        folder = parent if parent is not folder else None
    return folder


def is_copied(node: Any) -> bool:
    """Whether SCons copies this file or folder from the sources."""
    return bool(node.duplicate)


def repositories(folder: Any) -> list[Any]:
    return list(folder.repositories)


def found_in_repository(node: Any) -> Any:
    """The node itself, unless only a Repository has its file."""
    return node.rfile()


def compiled_path(node: Any) -> str:
    """The path that a command line gets for a source node."""
    if not node.has_builder():
        source = node if node.duplicate else node.srcnode()
        if source.has_builder() or source.rexists() or not node.exists():
            node = source.rfile()
    return str(node.get_abspath())


def is_made(node: Any) -> bool:
    return node.get_state() in (SCons.Node.up_to_date, SCons.Node.executed)


def content_signature(node: Any) -> object:
    return node.get_csig()


def last_action(node: Any) -> str:
    """How SCons has described the action that made the file as it is now. Empty if none did."""
    stored = node.get_stored_info()
    action = str(getattr(stored.binfo, "bact", ""))
    return action if action and getattr(stored.ninfo, "csig", None) == node.get_csig() else ""


def forget(node: Any) -> None:
    node.clear()


def read_entry(folder: Any, name: str) -> str | None:
    """What `write_entry` has put into SCons's database."""
    try:
        return str(folder.sconsign().get_entry(name).binfo.bact)
    except (KeyError, AttributeError):
        return None


def write_entry(folder: Any, name: str, text: str) -> None:
    """It is an ordinary entry, so `sconsign` and other versions of SCons still read the file."""
    stored = SCons.SConsign.SConsignEntry()
    stored.ninfo = SCons.Node.FS.FileNodeInfo()
    stored.binfo = SCons.Node.FS.FileBuildInfo()
    stored.binfo.bact = text
    folder.sconsign().set_entry(name, stored)


# Objects and links.


def is_object(node: Any) -> bool:
    return hasattr(node.attributes, "shared")


def is_shared_object(node: Any) -> bool:
    return bool(node.attributes.shared)


def declared_with(node: Any) -> tuple[Any, Any]:
    """The builder of a node, and the folder of the script that has called it."""
    return node.builder, node.cwd


def set_object_details(node: Any, cwd: Any, is_shared: bool) -> None:
    """`cwd` is where relative folders in CPPPATH start."""
    node.cwd = cwd
    node.attributes.shared = is_shared


def build_env(node: Any) -> Any:
    return node.get_build_env()


def explicit_dependencies(node: Any) -> list[Any]:
    return list(node.depends or ())


def version_links(library: Any) -> list[Any]:
    """The links, such as libx.so, that SCons makes for a versioned library."""
    return [link for link, _ in getattr(library.attributes, "shliblinks", None) or ()]


def libraries_of(link: Any, env: Any, cwd: Any, sources: list[Any]) -> list[Any]:
    """The nodes that LIBS and LIBPATH give."""
    scanner = SCons.Tool.ProgramScanner
    return list(scanner(link, env, scanner.path(env, cwd, [link], sources)))


def links_of_other_environments(env: Any) -> Iterator[tuple[Any, str]]:
    """Each program and shared library that was declared without the tool, and its kind."""
    folders = list(dict.fromkeys(env.fs.Root.values()))
    for folder in folders:
        for name, node in list(folder.entries.items()):
            if isinstance(node, SCons.Node.FS.Dir):
                if name not in (".", "..") and node is not folder:
                    folders.append(node)
            elif node.has_builder() and node.builder.target_scanner is SCons.Tool.ProgramScanner:
                is_program = node.builder is node.env["BUILDERS"].get("Program")
                yield node, "program" if is_program else "shared"


def known_children(node: Any, with_programs: bool) -> list[Any]:
    """What a node needs, as far as that is known without a scan."""
    programs = node.get_executor().get_implicit_deps() if with_programs else []
    return [*node.all_children(scan=False), *programs]


# Changes to the graph during a build.


def scan_in_every_build(node: Any, needs_scan: Callable[[Any], bool]) -> None:
    """With --implicit-cache SCons skips scanners, so our jobs would have no nodes."""
    if GetOption("implicit_cache") or GetOption("implicit_deps_unchanged"):
        node.must_be_same(SCons.Node.FS.File)  # an Entry would later make itself a plain File
        node.__class__ = _ScannedFile
        node.attributes.automoc_needs_scan = needs_scan


class _ScannedFile(SCons.Node.FS.File):  # type: ignore[misc]
    __slots__ = ()

    def get_stored_implicit(self) -> Any:
        return None if self.attributes.automoc_needs_scan(self) else super().get_stored_implicit()


def prepare_job(outputs: list[Any], depends: list[Any], is_stale: bool) -> None:
    """A job also runs if an output is not what SCons has recorded, as after a killed build."""
    outputs[0].add_dependency(depends)
    is_altered = False
    for output in outputs:
        output.set_local()  # compiles look for it here, and not in a Repository
        if is_stale:
            output.set_nocache()
            output.clear_memoized_values()  # it may have been deleted since
        elif output.exists():
            recorded = getattr(output.get_stored_info().ninfo, "csig", None)
            is_altered |= output.get_csig() != recorded
    outputs[0].set_always_build(is_stale or is_altered)


def forget_visit(node: Any) -> None:
    """SCons may have passed a file as a source before it was known to be generated."""
    if node.get_state() == SCons.Node.up_to_date:
        node.set_state(SCons.Node.no_state)
        node.clear()


def set_sources(link: Any, inputs: list[Any], late: list[Any]) -> None:
    """Changes the inputs of a link that is already declared, and adds `late` objects to them."""
    # A linker looks in a library only for what the objects before it need.
    libraries = [index for index, node in enumerate(inputs) if _LIBRARY.search(str(node))]
    end = libraries[0] if libraries else len(inputs)
    executor = link.get_executor()
    for holder in (*executor.get_all_targets(), executor.batches[0]):
        holder.sources = [*inputs[:end], *late, *inputs[end:]]
    for target in executor.get_all_targets():
        target.sources_set = set(target.sources)
        target._children_reset()


def drop_dependencies(node: Any, is_dropped: Callable[[Any], bool]) -> None:
    """Undoes some calls of Depends."""
    if node.depends:
        node.depends = [child for child in node.depends if not is_dropped(child)]
        node.depends_set = set(node.depends)
        node._children_reset()


def drop_scanned(node: Any, children: Iterable[Any]) -> None:
    """Takes these out of what scanners have found for a node so far."""
    if node.implicit and not node.implicit_set.isdisjoint(children):
        node.implicit_set.difference_update(children)
        node.implicit[:] = [child for child in node.implicit if child in node.implicit_set]
        node._children_reset()


def undeclare(node: Any) -> None:
    """Undoes the call of a builder."""
    node.builder_set(None)
    node.is_explicit = False
    node.sources = []
    node.sources_set = set()
    node.depends = []
    node.depends_set = set()
    node.reset_executor()
    node.clear()
