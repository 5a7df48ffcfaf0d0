# The macros of KDE's automoc4, on automoc's replacement for it. See docs/automoc4.md.
#
# The targets that this file creates record its policies, so it sets only the original's one.
# That lets two folders have a target of one name. CMake 4 has dropped it.
if(CMAKE_VERSION VERSION_LESS 4.0)
  set(_automoc4_warned "${CMAKE_WARN_DEPRECATED}")
  set(CMAKE_WARN_DEPRECATED OFF)
  cmake_policy(SET CMP0002 OLD)
  set(CMAKE_WARN_DEPRECATED "${_automoc4_warned}")
  if(_automoc4_warned MATCHES "^$")
    unset(CMAKE_WARN_DEPRECATED)
  endif()
endif()

include("${CMAKE_CURRENT_LIST_DIR}/Automoc4Version.cmake")
set_property(GLOBAL PROPERTY _AUTOMOC4_TEMPLATE "${CMAKE_CURRENT_LIST_DIR}/automoc4.files.in")

get_filename_component(_automoc4_prefix "${CMAKE_CURRENT_LIST_DIR}/../.." ABSOLUTE)
if(EXISTS "${_automoc4_prefix}/bin/automoc4")
  set(AUTOMOC4_EXECUTABLE "${_automoc4_prefix}/bin/automoc4")
else()
  find_program(AUTOMOC4_EXECUTABLE automoc4
    HINTS "${_automoc4_prefix}/Scripts" NO_CMAKE_FIND_ROOT_PATH)
endif()
set(AUTOMOC4_FOUND TRUE)

function(automoc4_moc_headers target)
  set(headers)
  foreach(file ${ARGN})
    get_filename_component(path "${file}" ABSOLUTE)
    if(path MATCHES "\\.(h|hpp|hxx|H)$")
      list(APPEND headers "${path}")
    else()
      message(STATUS "automoc4_moc_headers: ignoring ${file}, which is not a header")
    endif()
  endforeach()
  # As in the original, subfolders see these too.
  set_property(DIRECTORY PROPERTY _AUTOMOC4_HEADERS_${target} "${headers}")
endfunction()

function(_automoc4_named_headers target result)
  get_property(headers DIRECTORY PROPERTY _AUTOMOC4_HEADERS_${target})
  get_property(folder DIRECTORY PROPERTY PARENT_DIRECTORY)
  while(folder AND NOT headers)
    get_property(headers DIRECTORY "${folder}" PROPERTY _AUTOMOC4_HEADERS_${target})
    get_property(folder DIRECTORY "${folder}" PROPERTY PARENT_DIRECTORY)
  endwhile()
  set(${result} "${headers}" PARENT_SCOPE)
endfunction()

# Writes <output>.files. Sets _automoc4_rule to the arguments of a custom command or target that
# makes <output>, and _automoc4_stamps to its other products. With no file to look at, the rule is
# empty.
function(_automoc4_prepare target output)
  _automoc4_named_headers(${target} _automoc4_files)
  set(stamps)
  set(generated_headers)
  foreach(file ${ARGN})
    if(file MATCHES "\\$<")
      continue()
    endif()
    get_filename_component(path "${file}" ABSOLUTE)
    get_source_file_property(generated "${file}" GENERATED)
    get_source_file_property(skip "${file}" SKIP_AUTOMOC)
    if(generated AND IS_ABSOLUTE "${file}" AND path MATCHES "\\.(h|hpp|hxx|H|json)$"
        AND NOT path MATCHES "/ui_[^/]*$")
      list(APPEND generated_headers "${path}")
    elseif(NOT generated AND NOT skip AND path MATCHES "\\.(cpp|cc|cxx|C|mm)$")
      list(APPEND _automoc4_files "${path}")
      # Ninja reads the times of included files before it runs anything, so it needs a product
      # to watch.
      if(CMAKE_GENERATOR MATCHES "Ninja")
        string(SHA256 name "${path}")
        string(SUBSTRING "${name}" 0 16 name)
        list(APPEND stamps "${output}.stamps/${name}")
        set_property(SOURCE "${path}" APPEND PROPERTY OBJECT_DEPENDS "${output}.stamps/${name}")
      endif()
    endif()
  endforeach()
  if(NOT _automoc4_files)
    set(_automoc4_rule "" PARENT_SCOPE)
    return()
  endif()
  if(NOT QT_MOC_EXECUTABLE)
    message(FATAL_ERROR
      "automoc4 needs QT_MOC_EXECUTABLE. Find Qt before this call, or set it to Qt's moc.")
  endif()
  if(stamps)
    list(REMOVE_DUPLICATES stamps)
    file(MAKE_DIRECTORY "${output}.stamps")
  endif()

  get_directory_property(_automoc4_definitions COMPILE_DEFINITIONS)
  get_directory_property(_automoc4_includes INCLUDE_DIRECTORIES)
  list(APPEND _automoc4_includes "${CMAKE_CURRENT_SOURCE_DIR}" "${CMAKE_CURRENT_BINARY_DIR}")
  string(GENEX_STRIP "${_automoc4_definitions}" _automoc4_definitions)
  string(GENEX_STRIP "${_automoc4_includes}" _automoc4_includes)
  get_property(template GLOBAL PROPERTY _AUTOMOC4_TEMPLATE)
  configure_file("${template}" "${output}.files" @ONLY)

  set(moc "${QT_MOC_EXECUTABLE}")
  if(TARGET "${moc}")
    set(moc "$<TARGET_FILE:${moc}>")
  endif()
  set(_automoc4_stamps "${stamps}" PARENT_SCOPE)
  set(_automoc4_rule
    COMMAND "${AUTOMOC4_EXECUTABLE}" "${output}" "${CMAKE_CURRENT_SOURCE_DIR}"
      "${CMAKE_CURRENT_BINARY_DIR}" "${moc}" "${CMAKE_COMMAND}"
    VERBATIM
    DEPENDS "${output}.files" ${generated_headers}
    PARENT_SCOPE)
endfunction()

function(automoc4 _automoc4_target _automoc4_variable)
  set(_automoc4_output "${CMAKE_CURRENT_BINARY_DIR}/${_automoc4_target}_automoc.cpp")
  _automoc4_prepare(${_automoc4_target} "${_automoc4_output}" ${${_automoc4_variable}})
  if(_automoc4_rule)
    # Never made, so the command runs in every build: only it knows which headers matter.
    add_custom_command(OUTPUT "${_automoc4_output}.always"
      COMMAND "${CMAKE_COMMAND}" -E true COMMENT "" VERBATIM)
    set_source_files_properties("${_automoc4_output}.always" PROPERTIES SYMBOLIC TRUE)
    add_custom_command(OUTPUT "${_automoc4_output}"
      ${_automoc4_rule} "${_automoc4_output}.always"
      BYPRODUCTS ${_automoc4_stamps} COMMENT "")
    set(${_automoc4_variable} "${_automoc4_output}" ${${_automoc4_variable}} PARENT_SCOPE)
  endif()
endfunction()

function(_add_automoc4_target _automoc4_name _automoc4_variable)
  set(_automoc4_output "${CMAKE_CURRENT_BINARY_DIR}/${_automoc4_name}.cpp")
  # automoc4_moc_headers may have been given this name, or that of the target which this serves.
  _automoc4_named_headers(${_automoc4_name} _automoc4_named)
  set(_automoc4_target "${_automoc4_name}")
  if(NOT _automoc4_named)
    string(REGEX REPLACE "_automoc$" "" _automoc4_target "${_automoc4_name}")
  endif()
  _automoc4_prepare(${_automoc4_target} "${_automoc4_output}" ${${_automoc4_variable}})
  if(_automoc4_rule)
    add_custom_target(${_automoc4_name} ${_automoc4_rule}
      BYPRODUCTS "${_automoc4_output}" ${_automoc4_stamps})
    set_source_files_properties("${_automoc4_output}" PROPERTIES GENERATED TRUE)
    set_property(DIRECTORY APPEND PROPERTY ADDITIONAL_CLEAN_FILES "${_automoc4_output}")
    set(${_automoc4_variable} "${_automoc4_output}" ${${_automoc4_variable}} PARENT_SCOPE)
  endif()
endfunction()

macro(add_automoc4_target _automoc4_name _automoc4_variable)
  _add_automoc4_target(${_automoc4_name} ${_automoc4_variable})
endmacro()

macro(_automoc4_kde4_pre_target_handling _automoc4_target _automoc4_variable)
  _add_automoc4_target(${_automoc4_target}_automoc ${_automoc4_variable})
endmacro()

function(_automoc4_kde4_post_target_handling target)
  if(TARGET ${target}_automoc)
    add_dependencies(${target} ${target}_automoc)
  endif()
endfunction()

# Splits arguments into _automoc4_keywords and _automoc4_sources; a keyword may stand anywhere.
macro(_automoc4_split_arguments _automoc4_known)
  set(_automoc4_sources ${ARGN})
  set(_automoc4_keywords)
  foreach(_automoc4_word ${_automoc4_known})
    list(FIND _automoc4_sources ${_automoc4_word} _automoc4_index)
    if(_automoc4_index GREATER -1)
      list(REMOVE_ITEM _automoc4_sources ${_automoc4_word})
      list(APPEND _automoc4_keywords ${_automoc4_word})
    endif()
  endforeach()
endmacro()

function(automoc4_add_executable _automoc4_target)
  _automoc4_split_arguments("WIN32;MACOSX_BUNDLE;EXCLUDE_FROM_ALL" ${ARGN})
  _automoc4_kde4_pre_target_handling(${_automoc4_target} _automoc4_sources)
  add_executable(${_automoc4_target} ${_automoc4_keywords} ${_automoc4_sources})
  _automoc4_kde4_post_target_handling(${_automoc4_target})
endfunction()

function(automoc4_add_library _automoc4_target)
  _automoc4_split_arguments("STATIC;SHARED;MODULE;EXCLUDE_FROM_ALL" ${ARGN})
  _automoc4_kde4_pre_target_handling(${_automoc4_target} _automoc4_sources)
  add_library(${_automoc4_target} ${_automoc4_keywords} ${_automoc4_sources})
  _automoc4_kde4_post_target_handling(${_automoc4_target})
endfunction()
