# AUTO builds the module if MPI is installed.
set(WEFT_MPI AUTO CACHE STRING "Build the module for training under mpirun: ON, OFF or AUTO")
if(WEFT_MPI STREQUAL "AUTO")
  pkg_check_modules(ompi QUIET IMPORTED_TARGET ompi-c)
elseif(WEFT_MPI)
  pkg_check_modules(ompi REQUIRED IMPORTED_TARGET ompi-c)
endif()
if(NOT TARGET PkgConfig::ompi)
  return()
endif()

add_library(weft_mpi MODULE mpi_ranks.cc)
target_include_directories(weft_mpi PRIVATE ${PROJECT_SOURCE_DIR}/lib ${PROJECT_SOURCE_DIR})
target_compile_definitions(weft_mpi PRIVATE OMPI_SKIP_MPICXX)
target_link_libraries(weft_mpi PRIVATE PkgConfig::ompi absl::span)
set_target_properties(weft_mpi PROPERTIES
  PREFIX "" OUTPUT_NAME weft-mpi LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/weft)
add_dependencies(weft-train weft_mpi)
