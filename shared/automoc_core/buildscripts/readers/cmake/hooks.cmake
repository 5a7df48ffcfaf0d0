# Shows `automoc migrate` what the file API does not give. It reads that from CMake's trace, as the
# arguments of the two functions that do nothing.
include_guard(GLOBAL)

function(_automoc_property)
endfunction()

function(_automoc_value)
endfunction()

# A template's variables may change after the call, so their values are shown at once.
function(configure_file _automoc_input)
  _configure_file("${_automoc_input}" ${ARGN})
  get_filename_component(_automoc_input "${_automoc_input}" ABSOLUTE)
  list(FIND ARGN COPYONLY _automoc_copy)
  if(_automoc_copy EQUAL -1)
    file(READ "${_automoc_input}" _automoc_text)
    set(_automoc_word "[A-Za-z0-9_.+-]+")
    string(REGEX MATCHALL
      "[@]${_automoc_word}[@]|[$][{]${_automoc_word}[}]|cmakedefine(01)?[ \t]+${_automoc_word}"
      _automoc_uses "${_automoc_text}")
    foreach(_automoc_use IN LISTS _automoc_uses)
      string(REGEX REPLACE "^cmakedefine(01)?[ \t]+|[@{}$]" "" _automoc_name "${_automoc_use}")
      _automoc_value("${_automoc_name}" "${${_automoc_name}}")
    endforeach()
  endif()
endfunction()

function(_automoc_show_properties folder)
  get_property(targets DIRECTORY "${folder}" PROPERTY BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_property(type TARGET "${target}" PROPERTY TYPE)
    if(type MATCHES "^INTERFACE_LIBRARY$")
      continue()
    endif()
    foreach(name VERSION SOVERSION INSTALL_RPATH)
      get_property(value TARGET "${target}" PROPERTY ${name})
      _automoc_property("${target}" ${name} "${value}")
    endforeach()
    # That would put CMake's own files in the place of the sources.
    set_target_properties("${target}" PROPERTIES UNITY_BUILD OFF)
  endforeach()
  get_property(subfolders DIRECTORY "${folder}" PROPERTY SUBDIRECTORIES)
  foreach(subfolder IN LISTS subfolders)
    _automoc_show_properties("${subfolder}")
  endforeach()
endfunction()

function(_automoc_show)
  foreach(name CMAKE_INSTALL_PREFIX CMAKE_PREFIX_PATH CMAKE_CXX_COMPILER)
    _automoc_property("" ${name} "${${name}}")
  endforeach()
  _automoc_show_properties("${CMAKE_SOURCE_DIR}")
endfunction()

cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL _automoc_show)
