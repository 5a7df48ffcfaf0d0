"""Follows the pragmas that would silently change the code that is compiled after their file."""

from __future__ import annotations

import re

# Each matches a pragma that saves, restores, clears or sets one kind of state.
_KINDS = (
    re.compile(rb"pack ?\( ?(?:(?P<push>push)\b|(?P<pop>pop)\b|(?P<clear>\)))?(?P<set>.*\d)?"),
    re.compile(
        rb"GCC (?:(?P<push>push_options)|(?P<pop>pop_options)"
        rb"|(?P<clear>reset_options)|(?P<set>target))"
    ),
    re.compile(rb"GCC (?:visibility (?:(?P<push>(?P<set>push))|(?P<pop>pop)))"),
)


def lasting_pragma(pragmas: list[bytes]) -> str:
    """The name of one of a file's pragmas that is still in force at its end, if any."""
    texts = [b" ".join(pragma.split()) for pragma in pragmas]
    for kind in _KINDS:
        stack = [b""]
        for match in filter(None, map(kind.match, texts)):
            effects = {name for name, text in match.groupdict().items() if text}
            if "push" in effects:
                stack.append(stack[-1])
            elif "pop" in effects and len(stack) > 1:
                stack.pop()
            if "set" in effects:
                stack[-1] = match[0].partition(b"(")[0].strip()
            elif "clear" in effects:
                stack[-1] = b""
        if stack[-1]:
            return stack[-1].decode()
    return ""
