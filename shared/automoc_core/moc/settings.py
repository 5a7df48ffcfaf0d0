"""The settings that decide which files get moc, and how."""

from ..model.settings import (
    Setting,
    executable_setting,
    options_setting,
    paths_setting,
    read_choice,
    switch_setting,
)

ENABLED = switch_setting("AUTOMOC")
MODE = Setting("AUTOMOC_MODE", "relaxed", read_choice("relaxed", "strict"))
# By default the kind of compiler decides.
COMPILE = Setting("AUTOMOC_COMPILE", "", read_choice("fold", "unity", "separate"))
NO_FOLD = paths_setting("AUTOMOC_NO_FOLD")
DEPENDS = paths_setting("AUTOMOC_DEPENDS")
PREDEFINES = switch_setting("AUTOMOC_COMPILER_PREDEFINES")
SKIP = paths_setting("AUTOMOC_SKIP")
OPTIONS = options_setting("AUTOMOC_MOC_OPTIONS")
EXECUTABLE = executable_setting("AUTOMOC_EXECUTABLE")
