"""The wrapper: the small main file of a folded compile. The source comes before it, by -include."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..base.files import read_output
from ..base.outputs import include_name
from ..model.plan import Fold
from ..scan.source_text import Text, identifiers

# Comes before the source, since compilers give these warnings only for included files.
PRELUDE = """#if defined(__clang__)
#pragma clang diagnostic ignored "-Wheader-hygiene"
#pragma clang diagnostic ignored "-Wnullability-completeness"
#elif defined(__GNUC__) && __GNUC__ >= 6
#pragma GCC diagnostic ignored "-Wsubobject-linkage"
#endif
"""


def wrapper_text(wrapper: str, folds: Sequence[Fold], first: Iterable[str] = ()) -> str:
    """Includes the files in `first`, and then each output."""
    lines = [f"#include {include_name(path, wrapper)}" for path in first]
    for fold in folds:
        guarded = _without_leaked_macros(fold, wrapper, is_last=fold is folds[-1])
        lines += [f"#if {fold.condition}", *guarded, "#endif"] if fold.condition else guarded
    return "".join(line + "\n" for line in lines)


def _without_leaked_macros(fold: Fold, wrapper: str, is_last: bool) -> list[str]:
    suspects = []
    if fold.suspects:
        used = identifiers(Text(read_output(fold.output) or b"").code)
        suspects = [name for name in fold.suspects if name in used]
    saved = [] if is_last else [*fold.undefine, *suspects]  # the next header may need them
    lines = [f'#pragma push_macro("{name}")' for name in saved]
    lines += [f"#undef {name}" for name in fold.undefine]
    if suspects:
        # windows.h renames members such as SendMessage, perhaps before the class was declared.
        lines += ["#ifndef _WIN32", *(f"#undef {name}" for name in suspects), "#endif"]
    lines.append(f"#include {include_name(fold.output, wrapper)}")
    return lines + [f'#pragma pop_macro("{name}")' for name in saved]
