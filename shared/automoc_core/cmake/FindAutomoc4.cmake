# For projects that look for automoc4 through CMAKE_MODULE_PATH.
# Works beside the package, or copied into a project.
find_package(Automoc4 CONFIG QUIET HINTS "${CMAKE_CURRENT_LIST_DIR}")

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(Automoc4
  REQUIRED_VARS AUTOMOC4_EXECUTABLE VERSION_VAR AUTOMOC4_VERSION)
