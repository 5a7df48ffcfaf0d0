"""Answers the core's questions about targets: turns each declaration into a Target."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any, NamedTuple

from automoc_core import api

from . import _internals, _qt
from ._environment import env_flags, environ_of, top_of
from ._files import NodeFiles, SConsignStore, tree_of
from ._internals import compiled_path, variant_root
from ._object_flags import may_vary_by_source, object_flags
from ._settings import settings_of
from ._state import STATE, Declaration, Named


class Model(NamedTuple):
    """What SCons needs to compile one more source under a config."""

    builder: Any
    env: Any
    cwd: Any
    like: Any  # one of the script's objects under that config, if there is any


class Description(NamedTuple):
    target: api.Target
    objects: dict[Any, api.Unit]  # in the order of the units
    models: list[Model]  # one for each config


class Host:
    def __init__(self, env: Any, store: Any = None) -> None:
        top = _internals.top_folder(env)
        self.files = NodeFiles(top, self._link_inputs)
        self.store = SConsignStore(top) if store is None else store
        self._descriptions: dict[Declaration, Description] = {}
        self._settings: dict[tuple[int, int], api.Settings] = {}
        self._has_qt: dict[api.Flags, bool] = {}
        self._is_plain: dict[Declaration, bool] = {}

    def describe(self, declared: Declaration) -> api.Target:
        target = self.description(declared).target
        return target._replace(units=(), is_plain=True) if self.is_plain(declared) else target

    def description(self, declared: Declaration) -> Description:
        if declared not in self._descriptions:
            try:
                self._descriptions[declared] = _Describer(self, declared).description()
            except api.AutomocError as failure:
                raise failure.at(*declared.place) from None
        return self._descriptions[declared]

    def handles(self) -> list[Declaration]:
        return list(dict.fromkeys(STATE.links.values()))

    def links(self, declared: Declaration) -> Iterator[Declaration]:
        if declared.kind not in ("program", "shared"):  # an archive links nothing, despite LIBS
            return
        libraries = _internals.libraries_of(
            declared.node, declared.env, declared.cwd, declared.inputs
        )
        libraries += (node for node in declared.inputs if node not in STATE.objects)
        for library in libraries:
            node = library  # which may be an installed copy, or a link to a versioned library
            while node not in STATE.links and node.has_builder() and len(node.sources) == 1:
                node = node.sources[0]
            if node in STATE.links:
                yield STATE.links[node]

    def settings(self, env: Any, cwd: Any) -> api.Settings:
        key = id(env), id(cwd)  # declarations and nodes keep both alive
        if key not in self._settings:
            self._settings[key] = settings_of(env, cwd)
        return self._settings[key]

    def folder(self, declared: Declaration) -> str:
        build_dir = self.settings(declared.env, declared.cwd).build_dir
        beside = declared.node.dir.get_abspath()
        return api.folders.of_target(declared.name, beside, build_dir, top_of(declared.env))

    def is_plain(self, declared: Declaration) -> bool:
        """Whether the target has nothing of Qt, nor has any that shares objects with it."""
        if declared not in self._is_plain:
            group = [declared]
            for member in group:
                if self._uses_qt(member):
                    self._is_plain[declared] = False
                    return False
                for unit in self.description(member).target.units:
                    group += (
                        user for user in STATE.users.get(unit.object, ()) if user not in group
                    )
            self._is_plain.update(dict.fromkeys(group, True))
        return self._is_plain[declared]

    def _uses_qt(self, declared: Declaration) -> bool:
        target = self.description(declared).target
        if target.listed or target.named or any(config.settings for config in target.configs):
            return True
        for config in target.configs:
            if config.flags not in self._has_qt:
                self._has_qt[config.flags] = api.qt.qt_on_path(config.flags) is not None
        return any(self._has_qt[config.flags] for config in target.configs)

    def _link_inputs(self, node: Any) -> list[Any]:
        declared = STATE.links.get(node)
        if declared is None:
            return []
        return [*declared.inputs, *(library.node for library in self.links(declared))]


class _Describer:
    """Describes one target."""

    def __init__(self, host: Host, declared: Declaration) -> None:
        self._host = host
        self._declared = declared
        self._objects = [node for node in declared.inputs if self._is_own_object(node)]
        folders = {declared.node.dir, *(node.dir for node in self._objects)}
        self._variant_roots = set(filter(None, map(variant_root, folders)))
        self._trees = self._find_trees()
        self._own_settings = host.settings(declared.env, declared.cwd)
        self._settings = self._own_settings  # with what the objects add
        self._models: dict[api.Config, Model] = {}
        self._indexes: dict[api.Config, int] = {}

    def description(self) -> Description:
        declared = self._declared
        configs: dict[Any, int] = {}
        for group in self._groups():
            configs.update(self._read_group(group))
        if not self._models:
            self._add_config_without_object()
        holders = {declared, *(STATE.objects[node] for node in self._objects)}
        folders = {holder: self._host.folder(holder) for holder in holders}
        units = {
            node: api.Unit(
                compiled_path(node.sources[0]),
                configs[node],
                folders[STATE.objects[node]],
                node.get_abspath(),
                is_shared=len(STATE.users.get(node.get_abspath(), ())) > 1,
            )
            for node in self._objects
        }
        product = declared.node.get_abspath()
        target = api.Target(
            name=declared.name,
            key=product.removeprefix(os.path.join(top_of(declared.env), "")).replace(os.sep, "/"),
            kind=declared.kind,
            folder=folders[declared],
            settings=self._settings,
            configs=tuple(self._models),
            units=tuple(units.values()),
            listed=tuple(map(compiled_path, declared.listed)),
            named=tuple(map(_named_output, declared.named)),
            by_script=self._by_script(),
            trees=self._trees,
            script_folder=declared.cwd.srcnode().get_abspath(),
            takes_extras=declared.kind != "objects",
            product=product,
            link_flags=self._link_flags(),
            place=declared.place,
            environs=tuple(environ_of(model.env) for model in self._models.values()),
        )
        return Description(target, units, list(self._models.values()))

    def _is_own_object(self, node: Any) -> bool:
        if self._declared.kind == "objects":  # a link may have taken it since
            return STATE.objects[node] is self._declared
        return node in STATE.objects

    def _find_trees(self) -> api.Trees:
        builds = sorted(map(tree_of, self._variant_roots), reverse=True)
        top = _internals.top_folder(self._declared.env)
        repositories = [
            api.Tree(folder.get_abspath(), top.get_abspath())
            for folder in _internals.repositories(top)
        ]
        return api.Trees(tuple(builds), tuple(repositories))

    def _groups(self) -> list[list[Any]]:
        """The objects, by the builder call that they come from."""
        groups: dict[tuple[int, ...], list[Any]] = {}
        for node in self._objects:
            call = (node.env, *_internals.declared_with(node))
            groups.setdefault(tuple(map(id, call)), []).append(node)
        return list(groups.values())

    def _read_group(self, nodes: list[Any]) -> dict[Any, int]:
        """Returns the config of each object."""
        builder, cwd = _internals.declared_with(nodes[0])
        model = Model(builder, nodes[0].env, cwd, nodes[0])
        settings = self._own_settings
        if model.env is not self._declared.env:
            settings = settings.merge(self._host.settings(model.env, cwd))
            self._settings = api.GENERATORS.with_objects_settings(self._settings, settings)
        flags = object_flags(nodes[0])
        # This comes first even if no object has it, since generated sources take the first config.
        common = self._index(flags, settings, model)
        varies = len(nodes) > 1 and may_vary_by_source(nodes[0])
        configs = dict.fromkeys(nodes, common)
        if varies or settings.has_source_exceptions:
            for node in nodes:
                own = settings.for_source(compiled_path(node.sources[0]), self._trees)
                configs[node] = self._index(object_flags(node) if varies else flags, own, model)
        return configs

    def _add_config_without_object(self) -> None:
        declared = self._declared
        is_shared = declared.kind == "shared"
        flags = env_flags(declared.env, declared.node, is_shared)
        if declared.kind == "outputs":
            flags = _qt.with_qt(declared.env, flags)
        builder = declared.env["BUILDERS"].get("SharedObject" if is_shared else "StaticObject")
        self._index(flags, self._own_settings, Model(builder, declared.env, declared.cwd, None))

    def _index(self, flags: api.Flags, settings: api.Settings, model: Model) -> int:
        folder = self._declared.node.dir
        shared_root = (variant_root(folder) or folder).get_abspath()
        header = settings.prefix_header and compiled_path(
            self._host.files.node(settings.prefix_header)
        )
        config = api.Config.create(flags, settings, shared_root, header)
        self._models.setdefault(config, model)
        return self._indexes.setdefault(config, len(self._indexes))

    def _by_script(self) -> tuple[api.NamedOutput, ...]:
        """The calls of generators' builders that are for this target's variant, or for all."""
        if self._declared.kind == "outputs":
            return ()
        roots = (*self._variant_roots, None)
        calls = (named for named in STATE.by_script if variant_root(named.output.dir) in roots)
        return tuple(map(_named_output, calls))

    def _link_flags(self) -> tuple[str, ...]:
        declared = self._declared
        if declared.kind != "shared":
            return ()
        values = [
            declared.env.get(name) or () for name in ("LINKFLAGS", "SHLINKFLAGS", "LDMODULEFLAGS")
        ]
        words = [word for word in api.flatten(values) if isinstance(word, str)]
        return (*words, *(node.name for node in declared.inputs if str(node).endswith(".def")))


def _named_output(named: Named) -> api.NamedOutput:
    return api.NamedOutput(named.generator, compiled_path(named.source), named.output.get_abspath())
