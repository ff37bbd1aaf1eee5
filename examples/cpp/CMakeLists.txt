cmake_minimum_required(VERSION 3.21)
project(translate LANGUAGES CXX)

set(WEFT_GIT_URL "" CACHE STRING "Build the client from this repository, and not an installed one")
set(WEFT_GIT_TAG main CACHE STRING "Its branch, tag or commit")

if(WEFT_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(weft GIT_REPOSITORY ${WEFT_GIT_URL} GIT_TAG ${WEFT_GIT_TAG})
  FetchContent_MakeAvailable(weft)
else()
  find_package(weft 1.0 REQUIRED)
endif()

add_executable(translate translate.cc)
target_link_libraries(translate PRIVATE weft::client)
