file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(weft-train ${sources})
target_link_libraries(weft-train PRIVATE weft_build weft_cli ${CMAKE_DL_LIBS})
add_subdirectory(mpi)
