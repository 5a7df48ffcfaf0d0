automoc4_add_library(notescore SHARED notebook.cpp)
target_link_libraries(notescore ${QT_LIBRARIES})
install(TARGETS notescore DESTINATION lib)
