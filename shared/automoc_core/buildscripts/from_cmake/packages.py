"""Puts the names of pkg-config's packages in place of the folders and libraries that they gave."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from ...base.process import run
from ...base.shell_words import split_command
from ..project import Product
from .context import Context


def name_packages(context: Context, products: Sequence[Product]) -> None:
    calls = (
        each for each in context.commands if each.name in ("pkg_check_modules", "pkg_search_module")
    )
    words = (re.split("[<>=]", word)[0] for each in calls for word in each.arguments[1:])
    for name in dict.fromkeys(
        word for word in words if not (word.isupper() or word.startswith("Qt"))
    ):
        result = run(["pkg-config", "--cflags", "--libs", name], os.environ)
        flags = [] if result.status else split_command(os.fsdecode(result.out))
        includes, folders, libraries = (
            {it[2:] for it in flags if it.startswith(key)} for key in ("-I", "-L", "-l")
        )
        for product in (
            products if includes or folders else ()
        ):  # else -l with the library's name is as portable
            is_linked = libraries and libraries <= set(product.libraries)
            if (includes and includes <= set(product.includes)) or (is_linked and not includes):
                product.packages.append(name)
                product.includes = [each for each in product.includes if each not in includes]
                product.cxxflags = [
                    each
                    for each in product.cxxflags
                    if each.removeprefix("-isystem") not in includes
                ]
                product.library_folders = [
                    each for each in product.library_folders if each not in folders
                ]
                product.libraries = [each for each in product.libraries if each not in libraries]
