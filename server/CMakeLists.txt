add_subdirectory(core)

find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/index.html)
file(READ page/index.html page)
configure_file(page/page.cc.in page.cc @ONLY)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(weft-server ${sources} ${CMAKE_CURRENT_BINARY_DIR}/page.cc)
target_link_libraries(weft-server PRIVATE weft_server_core weft_cli weft_model weft_grpc
  absl::synchronization gRPC::grpc++_reflection OpenSSL::SSL
  PkgConfig::httplib PkgConfig::prometheus)
