"""What the methods of task generators have in common."""

from __future__ import annotations

from typing import Any

from waflib import Errors, TaskGen

from automoc_core import api

from ._describe import script_place


def register(method: Any, features: str, before: str = "", after: str = "") -> None:
    TaskGen.feature(*features.split())(method)
    TaskGen.before_method(*before.split())(method)
    TaskGen.after_method(*after.split())(method)


def waf_error(generator: Any, failure: api.AutomocError, *words: str) -> Any:
    place = script_place(generator.path, *words, generator.get_name())
    return Errors.WafError(failure.at(*place).render(generator.bld.srcnode.abspath()))
