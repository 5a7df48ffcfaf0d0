"""The wrapper: the small main file of a folded compile. The source comes before it, by -include."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ...base.files import read_output
from ...base.outputs import include_name
from ...model.plan import Fold
from ...scan.source_text import Text
from .leaked_macros import identifiers

# Comes before the source. Compilers give these warnings only for included files, which the source now is.
PRELUDE = """#if defined(__clang__)
#pragma clang diagnostic ignored "-Wheader-hygiene"
#pragma clang diagnostic ignored "-Wnullability-completeness"
#elif defined(__GNUC__) && __GNUC__ >= 6
#pragma GCC diagnostic ignored "-Wsubobject-linkage"
#endif
"""


def wrapper_text(wrapper: str, folds: Sequence[Fold], first: Iterable[str] = ()) -> str:
    """Includes the files in `first`, and then each output without the macros that the source has left behind."""
    text = "".join(f"#include {include_name(path, wrapper)}\n" for path in first)
    for fold in folds:
        used = identifiers(Text(read_output(fold.output) or b"").code) if fold.suspects else set()
        suspects = [name for name in fold.suspects if name in used]
        saved = (
            (*fold.undefine, *suspects) if fold is not folds[-1] else ()
        )  # the next header may need them
        lines = _for_each('#pragma push_macro("{}")', saved) + _for_each("#undef {}", fold.undefine)
        if suspects:
            # windows.h renames members such as SendMessage, and may have done so before the class was declared.
            lines += f"#ifndef _WIN32\n{_for_each('#undef {}', suspects)}#endif\n"
        lines += f"#include {include_name(fold.output, wrapper)}\n" + _for_each(
            '#pragma pop_macro("{}")', saved
        )
        text += f"#if {fold.condition}\n{lines}#endif\n" if fold.condition else lines
    return text


def _for_each(template: str, names: Iterable[str]) -> str:
    return "".join(template.format(name) + "\n" for name in names)
