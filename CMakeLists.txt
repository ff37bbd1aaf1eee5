cmake_minimum_required(VERSION 3.21)
project(weft VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Statistical translation, n-best scoring and language models over gRPC")

option(WEFT_CLIENT_ONLY "Build the client library alone" OFF)
option(WEFT_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
set(WEFT_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

include(cmake/compiler.cmake)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

if(WEFT_CLIENT_ONLY)
  set(WEFT_TESTS OFF)
  add_subdirectory(proto)
  add_subdirectory(client)
  return()
endif()

if(WEFT_TESTS)
  enable_testing()
  add_subdirectory(tests/support)
endif()
# A part that has not been written yet has no CMakeLists.txt.
foreach(part proto lib cli client server trainer tests/e2e tests/bench tests/fuzz)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${part}/CMakeLists.txt)
    add_subdirectory(${part})
  endif()
endforeach()
