# The library needs only gRPC, Protocol Buffers and Abseil.
add_library(weft_client STATIC src/addresses.cc src/client.cc src/target.cc)
add_library(weft::client ALIAS weft_client)
target_include_directories(weft_client
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_features(weft_client PUBLIC cxx_std_17)
target_link_libraries(weft_client
  PUBLIC weft_proto absl::status absl::statusor absl::time
  PRIVATE weft_grpc absl::cord absl::strings Threads::Threads)
set_target_properties(weft_client PROPERTIES EXPORT_NAME client POSITION_INDEPENDENT_CODE ON)

if(WEFT_CLIENT_ONLY)
  return()
endif()

find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS cli/*.cc)
add_executable(weft ${sources})
target_link_libraries(weft PRIVATE weft::client weft_cli weft_corpus weft_decode
  absl::synchronization gRPC::gpr)
# One thread builds a request's many small messages and another frees them, which is slow with
# glibc's allocator. A sanitizer brings its own.
if(NOT WEFT_SANITIZE)
  pkg_check_modules(tcmalloc REQUIRED IMPORTED_TARGET libtcmalloc_minimal)
  target_link_libraries(weft PRIVATE PkgConfig::tcmalloc)
endif()

file(GLOB tests CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/client/*.cc)
if(tests)
  weft_test(client_test SOURCES ${tests} DEPS weft::client)
endif()
