# Shows `automoc migrate` the target properties that the file API does not give. It reads them from
# CMake's trace, as the arguments of _automoc_property, once the whole project has been read.
include_guard(GLOBAL)

function(_automoc_property)
endfunction()

function(_automoc_show_properties folder)
  get_property(targets DIRECTORY "${folder}" PROPERTY BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_property(type TARGET "${target}" PROPERTY TYPE)
    if(type MATCHES "^(UTILITY|INTERFACE_LIBRARY)$")
      continue()
    endif()
    foreach(name IN LISTS _AUTOMOC_PROPERTIES)
      get_property(value TARGET "${target}" PROPERTY ${name})
      _automoc_property("${target}" ${name} "${value}")
    endforeach()
    get_property(excluded DIRECTORY "${folder}" PROPERTY EXCLUDE_FROM_ALL)
    if(excluded)
      _automoc_property("${target}" EXCLUDE_FROM_ALL TRUE)
    endif()
    _automoc_property("${target}" CMAKE_CXX_COMPILER "${CMAKE_CXX_COMPILER}")
    # Either would put CMake's own files among the sources and flags.
    set_target_properties("${target}" PROPERTIES UNITY_BUILD OFF DISABLE_PRECOMPILE_HEADERS ON)
  endforeach()
  get_property(subfolders DIRECTORY "${folder}" PROPERTY SUBDIRECTORIES)
  foreach(subfolder IN LISTS subfolders)
    _automoc_show_properties("${subfolder}")
  endforeach()
endfunction()

cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL _automoc_show_properties "${CMAKE_SOURCE_DIR}")
