"""The Waf tool: `conf.load('automoc')` and `features='qt automoc'`. See docs/waf.md.

Waf calls the three functions below by name. They import late, so `import automoc` needs no Waf.
"""

from __future__ import annotations

import os
import sys
from typing import Any

# A copy made by `automoc init` carries the core with it, as does a checkout.
# That core must win over an installed one.
_HERE = os.path.dirname(os.path.abspath(__file__))
for _folder in (os.path.join(_HERE, "_vendored"), os.path.join(_HERE, "..", "..", "shared")):
    if os.path.isdir(os.path.join(_folder, "automoc_core")):
        sys.path.insert(0, _folder)
        __import__("automoc_core")  # now, since the host restores sys.path
        sys.path.remove(_folder)


def options(opt: Any) -> None:
    from . import _commands, _old_configure  # noqa: F401 - the first adds commands

    _old_configure.add_options(opt)
    if not opt.parser.get_option("--automoc-explain"):
        opt.add_option(
            "--automoc-explain", action="store_true", help="say why each file is or is not moc'ed"
        )


def configure(conf: Any) -> None:
    # The first two register themselves with Waf.
    from . import _check, _features, _old_configure  # noqa: F401

    _old_configure.configure(conf)


def setup(_bld: Any) -> None:
    from . import _check, _features  # noqa: F401
