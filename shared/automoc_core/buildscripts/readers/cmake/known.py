"""Reports each command, property and variable that shapes the build and that no reader knows."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator

from ..old_build import OldBuild
from .configured import Configured
from .trace import Command, is_true

# What these do shows in the file API or in build.ninja, or is read from the trace.
_COMMANDS = """
    add_compile_definitions add_compile_options add_custom_command add_custom_target
    add_definitions add_dependencies add_executable add_library add_link_options add_subdirectory
    add_test aux_source_directory block break build_command cmake_host_system_information
    cmake_language cmake_minimum_required cmake_parse_arguments cmake_path cmake_pkg_config
    cmake_policy configure_file continue create_test_sourcelist define_property else elseif
    enable_language enable_testing endblock endforeach endfunction endif endmacro endwhile
    exec_program execute_process export file find_file find_library find_package find_path
    find_program foreach function get_cmake_property get_directory_property get_filename_component
    get_property get_source_file_property get_target_property get_test_property if include
    include_directories include_guard include_regular_expression install install_files
    install_programs install_targets link_directories link_libraries list macro make_directory
    mark_as_advanced math message option project qt_wrap_cpp qt_wrap_ui remove remove_definitions
    return separate_arguments set set_directory_properties set_property
    set_source_files_properties set_target_properties set_tests_properties site_name source_group
    string subdirs target_compile_definitions target_compile_features target_compile_options
    target_include_directories target_link_directories target_link_libraries target_link_options
    target_precompile_headers target_sources try_compile try_run unset variable_watch while
""".split()
_PROPERTIES = re.compile(
    r"""
    # These show in the flags, the link line, the files' names or the settings of Qt's tools.
    (INTERFACE|IMPORTED|MAP_IMPORTED|COMPATIBLE_INTERFACE|COMPILE|EXPORT|PRECOMPILE|UNITY|SKIP)\w*
    | (C|CXX)_(STANDARD\w*|EXTENSIONS|VISIBILITY_PRESET) | VISIBILITY_INLINES_HIDDEN
    | \w*OUTPUT_(DIRECTORY|NAME)\w* | \w*(PREFIX|SUFFIX|POSTFIX) | (SO)?VERSION | DEFINE_SYMBOL
    | LINK_(FLAGS\w*|OPTIONS|LIBRARIES\w*|DIRECTORIES|INTERFACE\w*|SEARCH\w*|DEPENDS\w*)
    | LINKER_(LANGUAGE|TYPE) | INCLUDE_DIRECTORIES | SOURCES | SYSTEM | NO_SYSTEM_FROM_IMPORTED
    | POSITION_INDEPENDENT_CODE | INTERPROCEDURAL_OPTIMIZATION\w* | ENABLE_EXPORTS | LANGUAGE
    | \w*RPATH\w* | EXCLUDE_FROM_\w+ | GENERATED | HEADER_FILE_ONLY | OBJECT_(DEPENDS|OUTPUTS)
    | EXTERNAL_OBJECT | (PUBLIC|PRIVATE)_HEADER | RESOURCE | DISABLE_PRECOMPILE_HEADERS | PCH_\w+
    | AUTO(MOC|UIC|RCC|GEN)(?!_EXECUTABLE|_TARGET_DEPENDS)\w* | STATIC_LIBRARY_\w+ | SYMBOLIC
    | CXX_SCAN_FOR_MODULES | OPTIMIZE_DEPENDENCIES | CMAKE_CONFIGURE_DEPENDS | LOCATION\w*
    # These serve other platforms, IDEs, cleaning, or CMake itself.
    | (MACOSX|MACHO|OSX|XCODE|VS|MSVC|WIN32|WINDOWS|ANDROID|BUNDLE|FRAMEWORK|PDB|IOS|DOTNET)\w*
    | INSTALL_NAME_DIR | BUILD_WITH_INSTALL_NAME_DIR | \w*FOLDERS? | PROJECT_LABEL | LABELS
    | \w*CLEAN\w* | JOB_POOL\w* | \w*_(FEATURES|FOUND) | \w*MESSAGES
    | \w*SOURCE_GROUP | DEPRECATION
    | FIND_LIBRARY_\w+ | ALLOW_DUPLICATE_CUSTOM_TARGETS | \w*VERIFY_\w+
    | TARGET_SUPPORTS_SHARED_LIBS
    """,
    re.VERBOSE,
)
_QML_PROPERTIES = ("QT_QML_SOURCE_VERSIONS",)
_QML_ARGUMENTS = ("NO_GENERATE_QMLDIR", "ENABLE_TYPE_COMPILER")
_PACKAGING = ("CPack", "CPack.cmake")


def report_unknown(
    configured: Configured, old: OldBuild, commands: Collection[str], properties: Collection[str]
) -> None:
    """`commands` and `properties` are all that CMake itself has."""
    own = (re.sub("<(LANG|CONFIG)>", r"[A-Za-z]+", name) for name in properties)
    is_cmakes = re.compile("|".join(own)).fullmatch
    for command in configured.commands:
        if command.name == "include" and os.path.basename(command.raw[0]) in _PACKAGING:
            old.report("packaging", command.place, "include(CPack)")
        elif command.name == "qt6_add_qml_module":
            for word in (word for word in _QML_ARGUMENTS if word in command.arguments):
                old.report("qml", command.place, f"{word} of {command.arguments[0]}")
        if not command.in_project:
            continue
        if command.name in commands and command.name not in _COMMANDS:
            old.report("unknown", command.place, f"{command.name}({' '.join(command.arguments)})")
        for name, value in _properties_set(command):
            if name in _QML_PROPERTIES:
                old.report("qml", command.place, f"{name} {value}")
            elif is_cmakes(name) and not _PROPERTIES.fullmatch(name) and _is_on(value):
                old.report("unknown", command.place, f"{name} {value}")


def _properties_set(command: Command) -> Iterator[tuple[str, str]]:
    words = command.raw
    if command.name == "set" and words[0].startswith("CMAKE_"):
        # Such a variable is the default of the property of its name.
        name = words[0].removeprefix("CMAKE_")
        if name.startswith(("C_", "CXX_", "LINK_", "AUTO", "CROSSCOMPILING_", "TEST_")):
            yield name, " ".join(words[1:])
    elif command.name == "set_property" and "PROPERTY" in words:
        name, *values = words[words.index("PROPERTY") + 1 :]
        if words[0] not in ("CACHE", "TEST"):
            yield name, " ".join(values)
    elif command.name in ("set_target_properties", "set_source_files_properties"):
        pairs = words[words.index("PROPERTIES") + 1 :] if "PROPERTIES" in words else []
        yield from zip(pairs[::2], pairs[1::2])
    elif command.name == "set_directory_properties":
        yield from zip(words[1::2], words[2::2])


def _is_on(value: str) -> bool:
    return is_true(value) or value.upper() not in ("", "0", "OFF", "NO", "FALSE", "N")
