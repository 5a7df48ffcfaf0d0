"""Reads an object's flags from the command that will compile it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import SCons.Util

from automoc_core import api

from . import _internals
from ._environment import env_flags, parsed_flags, top_of
from ._state import MARKER

_REFERENCE = re.compile(r"\$\{([^}]*)\}|\$(\w+)")
_FILE_VARIABLE = re.compile(r"(?:CHANGED_)?(?:SOURCE|TARGET)S?")
# These name a compile's own files, and so cannot change what the preprocessor does.
_HARMLESS_USE = re.compile(
    r"(?<!\S)(?:-M[FTQJ] *|[/-]F[odp]|-o *|-frandom-seed=)\S+"
    rf"|(?<![^\s\"'])\${_FILE_VARIABLE.pattern}(?![\w.])"
    r"|, TARGET, SOURCE\b"
)


class PlainCommand:
    """Stands in for TEMPFILE, and leaves the command as it is."""

    def __init__(self, command: Any, _description: Any = None) -> None:
        self._command = command

    def __call__(self, target: Any, source: Any, env: Any, for_signature: bool) -> Any:
        return self._command


def command_words(node: Any, env: Any) -> list[str]:
    """An object's command, quoted for the shell. Empty if it is more than one line of text."""
    template = env.get(_command_variable(node))
    if not isinstance(template, str) or "\n" in template:
        return []
    env = _internals.with_overrides(env, {"TEMPFILE": PlainCommand})
    return _internals.quoted_words(env, template.lstrip("@-"), node, node.sources[0])


def object_flags(node: Any) -> api.Flags:
    """The flags that the object has without the tool."""
    env = _internals.with_overrides(_internals.build_env(node), {MARKER: ""})
    is_shared = _internals.is_shared_object(node)
    shell = api.PlatformShell
    source = _internals.compiled_path(node.sources[0])
    words = command_words(node, env)
    command = api.parse_command(
        words, source, node.get_abspath(), top_of(env), shell.quote, shell.unquote
    )
    if command is None:
        return env_flags(env, node, is_shared)
    compiler = _internals.quoted_words(
        env, "$SHCXX" if is_shared else "$CXX", node, node.sources[0]
    )
    return parsed_flags(env, command.flag_words([*map(shell.unquote, compiler)]))


def may_vary_by_source(node: Any) -> bool:
    """Whether the objects of one builder call may have different flags.

    Expanding a command is slow, so it is done for each of them only if a variable behind the
    command holds a function of the script's, or uses $SOURCE or $TARGET.
    """
    env = node.env
    queue = [_command_variable(node)]
    for name in queue:
        items = list(_items(env.get(name)))
        if any(map(_is_scripts_function, items)):
            return True
        text = _HARMLESS_USE.sub("", " ".join(item for item in items if isinstance(item, str)))
        for expression, variable in _REFERENCE.findall(text):
            for word in re.findall(r"\w+", expression or variable):
                if _FILE_VARIABLE.fullmatch(word):
                    return True
                if word not in queue:
                    queue.append(word)
    return False


def _command_variable(node: Any) -> str:
    return "SHCXXCOM" if _internals.is_shared_object(node) else "CXXCOM"


def _items(value: Any) -> Iterator[Any]:
    if isinstance(value, dict):
        value = list(value.items())
    if SCons.Util.is_Sequence(value):
        for item in value:
            yield from _items(item)
    else:
        yield value


def _is_scripts_function(item: Any) -> bool:
    """A script's own functions count as members of SCons.Script."""
    module = getattr(item, "__module__", None) or ""
    is_known = module.startswith(("SCons.", f"{__package__}.")) and module != "SCons.Script"
    return callable(item) and not is_known
