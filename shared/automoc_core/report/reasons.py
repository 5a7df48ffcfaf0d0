"""The words for each code of a Reason."""

from __future__ import annotations

from ..base.diagnostics import shown
from ..moc.fold.sources import REFUSALS
from ..model.plan import Reason

_REASONS = {
    # Why a file gets moc.
    "listed": "listed among the sources",
    "forced": "listed in moc=",
    "beside": "beside {}",
    "source": "a source with a Qt macro",
    "included": '{}:{} includes "{}"',
    "owned": "owned: {} defines {}",
    "qml_class": "the module includes this QML class, which no other target has",
    # Why it does not.
    "by_hand": "the target already has its moc output",
    "other_owner": "the target {!r} owns it",
    "skipped": "it is in AUTOMOC_SKIP or AUTOGEN_SKIP",
    "off": "AUTOMOC is off",
    "unowned": "no source of the target defines a member of its class, and it is not listed",
    "strict": "in strict mode it must be listed, or lie beside a source",
    "hidden_macro": "{} stands for a Qt macro, but is not in AUTOMOC_MACRO_NAMES",
    # Why its output is not folded.
    "mode": "AUTOMOC_COMPILE is {!r}",
    "no_source": "no source of the target both includes and implements it",
    **REFUSALS,
    "shared_object": "another target links the same object and cannot take it",
    "unguarded": "it has no include guard, and {} may or may not include it",
    "unguarded_precompiled": "the precompiled header of {} has no include guard",
    "class_flag": "only {} is compiled with {}",
    "archive": "it would change which programs take {} from the archive",
    "main_file": "{} has {}, so it must be the compiler's main file",
    "pragma": "{} leaves #pragma {} in force",
    "hidden_type": "{} declares another {}",
    "unlinked_class": "{} completes the class {}, whose moc output is not linked",
    # Which precompiled header a source gets.
    "entry": "<{}>",
    "own_header": "{}",
    # Why it gets none.
    "other_compiler": "{} is neither GCC nor Clang",
    "distributed": "{} sends only preprocessed text",
    "other_forced": "another header is forced in before that of AUTOPCH",
    "no_qt": "Qt is not on the include path",
    "no_entry": "it includes none of the Qt headers that automoc precompiles",
    "too_few": "too few sources start with <{}> for that to pay",
    "macro": "it defines {} before <{}>, which may read that macro",
    "code": "{}:{} has code before any of the Qt headers that automoc precompiles",
    "directive": "the directive at {}:{} comes before any Qt header that automoc precompiles",
    "unknown_header": "{}:{} first includes {}, which may change what Qt's headers mean",
    "own_precompiled": "it starts with {}, which is precompiled already",
    # Which batch a source is in.
    "batch": "in the batch {}, of {} sources",
    # Why it is in none.
    "unity_skip": "it is in AUTOUNITY_SKIP",
    "unread": "it is generated, or in AUTOGEN_SKIP",
    "linked_twice": "several targets link its object",
    "own_flags": "its compile needs flags of its own",
    "computed_include": "{} has an #include whose name comes from a macro",
    "unbalanced": "the braces of {} do not pair up across its #ifs",
    "undefines": "{} undefines {}",
    "configures": "{} defines {}, which a header may read",
    "archive_variable": "it is in an archive, and has a variable whose initializer would run",
    "shared_state": "it would share the variable {1} with {0}",
    "name": "it and {} would see each other's {}",
    "no_fellow": "no other source has the same flags, using-directives and special headers",
    "edited": "it has been edited lately",
}


def in_words(reason: Reason, top: str) -> str:
    code, *details = reason
    words = [shown(detail, top) if isinstance(detail, str) else detail for detail in details]
    return _REASONS[code].format(*words)
