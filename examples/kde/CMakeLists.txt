# A project as KDE 4 would have written it. docs/automoc4.md builds it as it is, and then migrates it.
cmake_minimum_required(VERSION 2.8.12)
project(notes CXX)

option(WITH_QT4 "Build with Qt 4 instead of Qt 5" OFF)
find_package(Automoc4 0.9.88 REQUIRED)

if(WITH_QT4)
  find_package(Qt4 REQUIRED QtCore QtGui)
  include(${QT_USE_FILE})
else()
  find_package(Qt5Widgets REQUIRED)
  include_directories(${Qt5Widgets_INCLUDE_DIRS})
  add_definitions(-fPIC)
  get_target_property(QT_MOC_EXECUTABLE Qt5::moc LOCATION)
  set(QT_LIBRARIES Qt5::Widgets)
endif()

set(CMAKE_INCLUDE_CURRENT_DIR ON)
add_definitions(-DNOTES_WITH_UNDO)
include_directories(core)

add_subdirectory(core)
add_subdirectory(app)
